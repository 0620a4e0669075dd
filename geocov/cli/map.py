"""geocov map"""

from pathlib import Path
from typing import Annotated

import typer

from geocov.cli import map_options, options
from geocov.errors import InputError


def picture(
    results: options.Results,
    layer: options.Layer = "reliability",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="PNG or PDF.  [default: DIR/LAYER.png]"
        ),
    ] = None,
    dpi: Annotated[int, typer.Option(min=50, max=600)] = 300,
    overlay: map_options.Overlays = None,
    subscriber: options.Subscriber = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="In place of the study's name and layer.")
    ] = None,
    extent: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="Show only this part, in degrees.")
    ] = None,
    thresholds: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The bands' edges, in the legend's unit."),
    ] = None,
    colours: Annotated[
        str | None,
        typer.Option(
            "--colours",
            "--colors",
            metavar="A,B,...",
            help="One for each band, from the lowest; or a colour map, such as viridis.",
        ),
    ] = None,
) -> None:
    """Draw a layer for print, with its legend, scale, north and credits."""
    from geocov.export.pictures import draw_map

    path = draw_map(
        results,
        output,
        layer=layer,
        dpi=dpi,
        overlays=overlay or (),
        subscriber=subscriber,
        title=title,
        extent=_numbers("--extent", extent),
        thresholds=_numbers("--thresholds", thresholds),
        colours=None if colours is None else [name.strip() for name in colours.split(",")],
    )
    print(f"Wrote {path}")


def _numbers(option: str, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(each) for each in text.replace("−", "-").split(",")]
    except ValueError:
        raise InputError(f'{option} must be numbers with commas between, not "{text}"') from None
