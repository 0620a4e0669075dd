"""geocov compare"""

from pathlib import Path
from typing import Annotated

import typer

from geocov.cli import console, options
from geocov.cli.zones import Field, column_styles


def compare(
    before: Annotated[Path, typer.Argument(metavar="A", help="The results before a change.")],
    after: Annotated[Path, typer.Argument(metavar="B", help="The results after it.")],
    zones: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons, to give the change in each.")
    ] = None,
    field: Field = None,
    layer: options.Layer = "reliability",
    subscriber: options.Subscriber = None,
    output: options.Folder = Path("comparison"),
    json: console.Json = False,
) -> None:
    """Show what a change gained and lost."""
    from geocov.analysis.tables import records
    from geocov.outputs import comparison

    change = comparison.compare(
        before, after, output, zones=zones, field=field, layer=layer, subscriber=subscriber
    )
    if json:
        print(change.to_json(), end="")
        return
    if change.before.subscriber == change.after.subscriber:
        console.print_whom()
    else:
        print(change.name)
    area = console.measures().area_text
    for name, figures in ({change.layer: change} | change.other_reliabilities).items():
        was, now = figures.area_reliability
        print(
            f"{'At' if name == 'reliability' else f'By {name}, at'} "
            f"{100 * change.target_reliability:g} %: {area(figures.gained_km2)} gained, "
            f"{area(figures.lost_km2)} lost, {area(figures.both_km2)} served by both\n"
            f"Area reliability: {100 * was:.1f} % to {100 * now:.1f} %\n"
        )
    if change.zones is not None:
        console.print_records(records(change.zones), column_styles(change.zones))
        print()
    print(f"Wrote {output / 'compare.png'} and its rasters")
