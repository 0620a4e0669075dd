"""geocov models"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import geocov
from geocov.cli import console, options

if TYPE_CHECKING:
    from geocov.analysis.models import ModelComparison


def models(
    study: options.Study,
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Repeat it for each.  [default: the terrain models]"),
    ] = None,
    layer: Annotated[
        str, typer.Option(metavar="NAME", help="Or talkback_reliability, or two_way_reliability.")
    ] = "reliability",
    subscriber: options.Subscriber = None,
    output: options.Folder = Path("models"),
    json: console.Json = False,
) -> None:
    """Map a study under each terrain model, and show where they disagree."""
    with console.notices(), console.progress_bar("Mapping") as progress:
        comparison = geocov.compare_models(
            study, output, models=model, layer=layer, subscriber=subscriber, progress=progress
        )
    if json:
        print(comparison.to_json(), end="")
        return
    console.print_whom()
    _print_figures(comparison)
    print(f"\nWrote {output / 'models.png'} and its rasters")


def _print_figures(comparison: "ModelComparison") -> None:
    from geocov.analysis.models import label_of
    from geocov.network.layers import LAYERS

    def percent(share: float | None) -> str:
        return "-" if share is None else f"{100 * share:.1f} %"

    def of_area(area_km2: float | None) -> str:
        return "-" if area_km2 is None else percent(area_km2 / comparison.area_km2)

    direction = LAYERS[comparison.layer].direction or ""
    area = console.measures().area_text(comparison.area_km2)
    print(
        f"{comparison.name}. {direction.capitalize()}, over {area}, "
        f"served at {100 * comparison.target_reliability:g} %\n"
    )
    rows = [
        [
            label_of(each),
            percent(each.area_reliability),
            of_area(each.served_km2),
            percent(each.expected_area_reliability),
            of_area(each.expected_served_km2),
        ]
        for each in comparison.models
    ]
    headings = ["Model", "Area reliability", "Served", "Expected reliability", "Expected served"]
    console.print_table(headings, rows)
    print(
        "\nThe expected figures count each model's measured error. Where they differ, none is "
        "sure.\n"
        f"Served by all the models: {of_area(comparison.all_km2)}; by some: "
        f"{of_area(comparison.disputed_km2)}; by none: {of_area(comparison.none_km2)}.\n"
        f"In the median cell, their signals span {comparison.median_signal_range_db:.0f} dB."
    )
