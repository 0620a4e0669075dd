"""geocov optimize"""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import geocov
from geocov.cli import console, options

if TYPE_CHECKING:
    from geocov import Optimization
    from geocov.engine.summary.summary import SiteSummary
    from geocov.measures import Measures
    from geocov.study.optimize_settings import OptimizeSettings


def optimize(
    study: options.Study,
    output: options.Folder = Path("optimized"),
    time_limit_s: Annotated[
        float | None, typer.Option(metavar="S", help="For the search, in place of the study's.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="In place of the study's.")] = None,
    threads: console.Threads = None,
    json: console.Json = False,
) -> None:
    """Choose sites, channels, powers and aims, as the study's [optimize] table asks."""
    from geocov.outputs.optimization import STUDY, check_folder

    loaded = geocov.Study.load(study)
    flags = {"time_limit_s": time_limit_s, "seed": seed}
    if loaded.optimize and (given := {k: v for k, v in flags.items() if v is not None}):
        loaded = loaded.replace(optimize=given)
    check_folder(loaded, output)
    with console.notices(), _stages() as progress:
        result = geocov.optimize(loaded, threads=threads, progress=progress)
    files = geocov.write_optimization(result, output)
    if json:
        console.print_json(result.to_dict())
        return
    assert loaded.optimize
    _print_figures(result, loaded.optimize)
    _print_changes(result)
    print(f"\nWrote to {output}: {', '.join(path.name for path in files)}")
    print(f"Next: geocov run {output / STUDY}")


@contextlib.contextmanager
def _stages() -> Iterator[Callable[[str, int, int], None]]:
    """A line for each stage and, on a terminal, a bar."""
    with contextlib.ExitStack() as stack:
        bars: dict[str, Callable[[int, int], None]] = {}

        def show(stage: str, done: int, total: int) -> None:
            if stage not in bars:
                stack.close()
                bars.clear()
                console.note(stage + (" (Ctrl-C gives the best so far)" * (stage == "Searching")))
                bars[stage] = stack.enter_context(console.progress_bar(""))
            bars[stage](done, total)

        yield show


def _print_figures(result: "Optimization", settings: "OptimizeSettings") -> None:
    from geocov.study.contents import measures_of

    if result.measure == "area_reliability":
        print(
            f"Area reliability: {100 * result.area_reliability_before:.1f} % before, "
            f"{100 * result.area_reliability:.1f} % after"
        )
    if result.measure == "requirements" or result.allows_failure:
        _print_targets(result)
    if result.measure != "requirements":
        print(
            f"Demand served at {result.served_means}: {100 * result.share_before:.1f} % before, "
            f"{100 * result.served_share:.1f} % after"
        )
    if result.candidates:
        spent = "" if result.cost is None else f", at a cost of {result.cost:,.10g}"
        print(f"Added {len(result.added)} of {result.candidates:,} candidates{spent}")
    if result.bound_share is not None:
        gap = 100 * (result.bound_share - result.served_share)
        print(
            f"No design serves more than {100 * result.bound_share:.1f} %, even with no "
            f"interference between servers, so this one is within {gap:.1f} points of the best"
        )
    if result.least_cost and result.cost is not None:
        print(f"No design that reaches the target costs less than {result.least_cost:,.10g}")
    elif result.least_cost:
        sites = "site" if result.least_cost == 1 else "sites"
        print(
            f"Any design that reaches the target needs at least {result.least_cost:g} new {sites}"
        )
    if result.islands == 1 and (result.added or settings.linked == "all"):
        print(_joined_in_words(settings))
    measures = measures_of(result.study)
    for row in result.neighbours.itertuples():
        print(
            f"{row.site} loses {measures.area(row.lost_km2):,.1f} of its "
            f"{measures.area_text(row.ground_km2)} "
            f"({100 * row.lost_share:.1f} %)"
        )
    for note in result.notes:
        print(note)


def _print_targets(result: "Optimization") -> None:
    from geocov.percents import percent_against

    headings = ["Requirement", "Met", "Needs", "Has"]
    if result.allows_failure:
        headings += ["At worst", "With this site off"]
    rows = []
    for row in result.targets.itertuples():
        stated = ["-", "-"]
        if row.required is not None:
            stated = ["yes" if row.met else "NO", f"{100 * row.required:g} %"]
        rows.append([row.name, *stated, percent_against(row.achieved, row.required)])
        if result.allows_failure:
            rows[-1] += [percent_against(row.after_failure, row.required), row.worst_failure]
    console.print_table(headings, rows, text_columns=2)
    print()


def _joined_in_words(settings: "OptimizeSettings") -> str:
    from geocov.analysis.links.working import needs_in_words

    needs = needs_in_words(settings.link_margin_db, settings.link_chance)
    if settings.linked == "all":
        return f"All the servers are joined in one network, by links with {needs} both ways"
    return f"Every new site is joined to the network, by links with {needs} both ways"


def _print_changes(result: "Optimization") -> None:
    from geocov.study.contents import measures_of

    if result.changes.empty:
        found = "had been found yet" if result.stopped else "was found that would serve more"
        print(
            "\nNo change is needed."
            if result.goal_met and (result.islands or result.measure == "requirements")
            else f"\nNo change {found}."
        )
        return
    measures = measures_of(result.study)
    was = {site.name: site for site in result.before.sites} if result.before else {}
    rows = []
    for row in result.changes.itertuples():
        if row.change == "added":
            change = (
                f"added at {row.lat:.5f}, {row.lon:.5f}: {row.frequency_mhz:.10g} MHz, "
                f"{_height(row.height_m, measures)}, {_power(row.eirp_dbm, measures)}"
            )
        elif measures.is_us:
            parts = row.details.split("; ")
            change = "; ".join(_in_measures(part, was[row.site], row, measures) for part in parts)
        else:
            change = row.details
        rows.append([row.site, change])
    print()
    console.print_table(["Site", "Change"], rows, text_columns=2)


def _in_measures(detail: str, was: "SiteSummary", now: Any, measures: "Measures") -> str:
    """A change such as "height_m 30 to 45", in the study's units and not those of its key."""
    from geocov.study.site import HEIGHTS, POWERS

    key = detail.split()[0]
    if key in HEIGHTS:
        return f"height {_height(was.height_m, measures)} to {_height(now.height_m, measures)}"
    if key in POWERS and was.eirp_dbm is not None:
        return f"power {_power(was.eirp_dbm, measures)} to {_power(now.eirp_dbm, measures)}"
    return detail


def _power(eirp_dbm: float, measures: "Measures") -> str:
    """EIRP is kept to 0.01 dB, which is good for three figures in watts."""
    if not measures.is_us:
        return measures.power_text(eirp_dbm)
    return f"{float(f'{measures.power(eirp_dbm):.3g}'):,.10g} {measures.power_unit}"


def _height(height_m: float, measures: "Measures") -> str:
    return measures.length_text(height_m, ",.0f" if measures.is_us else "g")
