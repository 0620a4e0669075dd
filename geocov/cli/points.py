"""geocov points"""

from pathlib import Path
from typing import Annotated

import typer

from geocov.cli import console, options
from geocov.cli.columns import Columns, parse_columns
from geocov.cli.zones import deliver_table


def points(
    results: options.Results,
    places: Annotated[Path, typer.Argument(metavar="POINTS", help="A table, or a vector file.")],
    route: Annotated[
        bool, typer.Option("--route", help="Follow its lines, or its points in order.")
    ] = False,
    spacing_m: Annotated[
        float | None, typer.Option(min=0.1, metavar="M", help="Along a route.  [default: a cell]")
    ] = None,
    column: Columns = None,
    subscriber: options.Subscriber = None,
    output: options.Csv = None,
    json: console.Json = False,
) -> None:
    """Give every layer's value at a list of points, or along a route."""
    from geocov.analysis import points

    table = points.points(
        results,
        places,
        route=route,
        spacing_m=spacing_m,
        columns=parse_columns(column),
        subscriber=subscriber,
    )
    deliver_table(table, output, json, dict.fromkeys(table.columns.drop("geometry"), ""))
