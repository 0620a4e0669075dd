"""geocov acceptance"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import geocov
from geocov.cli import console, field_receiver, options
from geocov.cli.columns import Columns, parse_columns
from geocov.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Size, plan and judge a coverage acceptance test.",
)

Error = Annotated[float, typer.Option(metavar="E", help="The sampling error, such as 0.02.")]
Confidence = Annotated[float, typer.Option(metavar="C")]
Test = Annotated[str, typer.Option(metavar="greater-than|window")]


@app.command()
def size(
    reliability: Annotated[float, typer.Option(metavar="P", help="The criterion, such as 0.95.")],
    error: Error,
    confidence: Confidence = 0.99,
    test: Test = "greater-than",
    json: console.Json = False,
) -> None:
    """Give the number of tiles that a test needs."""
    criterion = geocov.size_acceptance_test(reliability, error, confidence=confidence, test=test)
    design = criterion.design_reliability
    if json:
        console.print_json(
            {"tiles": criterion.tiles, "z": criterion.z, "design_reliability": design}
        )
        return
    print(
        f"{criterion.tiles} tiles (Z = {criterion.z:.3f}); "
        f"design for {100 * design:g} % over the area"
    )


@app.command()
def plan(
    results: options.Results,
    reliability: Annotated[
        float | None,
        typer.Option(metavar="P", help="By default, the requirement's, or the study's target."),
    ] = None,
    error: Error = 0.02,
    confidence: Confidence = 0.99,
    test: Test = "greater-than",
    boundary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The service area, within the study's.")
    ] = None,
    tile_m: Annotated[
        float | None, typer.Option(min=1, metavar="M", help="By default, the widest that will do.")
    ] = None,
    tile_ft: Annotated[
        float | None, typer.Option(min=4, metavar="FT", help="The same, in feet.")
    ] = None,
    tile_mi: Annotated[
        float | None, typer.Option(min=0.001, metavar="MI", help="The same, in miles.")
    ] = None,
    roads: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Lines on which the places lie. Tiles with none are marked."
        ),
    ] = None,
    include_water: Annotated[
        bool, typer.Option("--include-water", help="Test water like land, as from a boat.")
    ] = False,
    subscriber: options.Subscriber = None,
    requirement: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="One of the study's [[requirements]]: its subscriber, direction, ground and "
            "criterion.",
        ),
    ] = None,
    layer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="By default, reliability or the requirement's."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N")] = 0,
    output: options.Folder = Path("acceptance"),
    json: console.Json = False,
) -> None:
    """Lay the test tiles, and a random place in each, over the service area."""
    from geocov.analysis.acceptance import wording
    from geocov.analysis.acceptance.plan_file import accessible_places
    from geocov.network.layers import TALK_BACK

    laid = geocov.plan_acceptance_test(
        results,
        reliability=reliability,
        error=error,
        confidence=confidence,
        test=test,
        boundary=boundary,
        tile_m=_tile_m(tile_m, tile_ft, tile_mi),
        layer=layer,
        seed=seed,
        roads=roads,
        include_water=include_water,
        subscriber=subscriber,
        requirement=requirement,
    )
    written = geocov.write_acceptance_plan(laid, output)
    if json:
        console.print_json(laid.to_dict())
        return
    if laid.requirement or laid.subscriber:
        print(f"{wording.subject(laid)}.")
    print(*wording.tiles(laid), wording.prediction(laid), sep="\n")
    print(laid.expected_reliability_note)
    if laid.layer not in TALK_BACK:
        to_visit = accessible_places(laid)
        _print_threshold(to_visit.get("threshold_dbm", laid.threshold_dbm), laid.readings_taken)
    print(f"Wrote to {output}: {', '.join(path.name for path in written)}")


@app.command()
def evaluate(
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="The folder that plan wrote.")],
    log: Annotated[
        Path,
        typer.Argument(metavar="LOG", help="A table of lat, lon and level_dbm, ber or result."),
    ],
    inaccessible: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Tile numbers, one a line.")
    ] = None,
    treatment: Annotated[
        str, typer.Option(metavar="left-out|passed|estimated", help="Of those tiles.")
    ] = "left-out",
    threshold_dbm: Annotated[
        float | None,
        typer.Option(metavar="N", help="The level that passes. By default, the plan's."),
    ] = None,
    max_ber: Annotated[
        float | None, typer.Option(min=0, max=0.5, metavar="N", help="Judge by bit error rate.")
    ] = None,
    column: Columns = None,
    antenna_gain_dbi: field_receiver.Gain = None,
    indoors: field_receiver.Indoors = False,
    on_body: field_receiver.OnBody = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default, beside the plan."),
    ] = None,
    json: console.Json = False,
) -> None:
    """Judge a field log, by tile and overall."""
    outcome = geocov.evaluate_acceptance_test(
        plan,
        log,
        inaccessible=inaccessible or (),
        treatment=treatment,
        threshold_dbm=threshold_dbm,
        max_ber=max_ber,
        columns=parse_columns(column),
        antenna_gain_dbi=antenna_gain_dbi,
        indoors=indoors,
        on_body=on_body,
    )
    folder = output or (plan if plan.is_dir() else plan.parent)
    geocov.write_acceptance_outcome(outcome, folder)
    if json:
        console.print_json(outcome.to_dict())
        return
    if "level_dbm" in outcome.tiles:
        tested = outcome.tiles[outcome.tiles["result"] != "inaccessible"]
        _print_threshold(tested.get("threshold_dbm", outcome.threshold_dbm), outcome.readings_taken)
        print()
    _print_treatments(outcome)
    if outcome.unfinished:
        verdict = f"NO VERDICT: {outcome.unfinished}"
    else:
        verdict = "ACCEPTED" if outcome.accepted else "NOT ACCEPTED"
        verdict += f", with inaccessible tiles {treatment}"
    print(f"\n{verdict}. See {folder / 'outcome.png'}")


def _tile_m(metres: float | None, feet: float | None, miles: float | None) -> float | None:
    from geocov.measures import MILE_KM
    from geocov.units import FOOT_M

    sides = (metres, 1.0), (feet, FOOT_M), (miles, 1000.0 * MILE_KM)
    given_m = [side * unit_m for side, unit_m in sides if side is not None]
    if len(given_m) > 1:
        raise InputError("give one of --tile-m, --tile-ft and --tile-mi")
    return given_m[0] if given_m else None


def _print_threshold(threshold_dbm: "ArrayLike", readings_taken: str | None) -> None:
    from geocov.analysis.acceptance import wording

    if readings_taken:
        print(f"Readings are taken to be {readings_taken}.")
    print(wording.passing(threshold_dbm))


def _print_treatments(outcome: "geocov.AcceptanceOutcome") -> None:
    answers = {True: "yes", False: "no", None: "-"}
    rows = [
        [
            row["treatment"],
            str(row["passed"]),
            str(row["tests"]),
            *(f"{row[name]:.1%}" for name in ("reliability", "low", "high")),
            answers[row["accepted"]],
        ]
        for row in outcome.treatments.to_dict("records")
    ]
    headings = ["inaccessible tiles", "passed", "tests", "reliability", "from", "to", "accepted"]
    console.print_table(headings, rows)
