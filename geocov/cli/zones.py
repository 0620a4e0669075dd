"""geocov zones"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from geocov.cli import console, options

if TYPE_CHECKING:
    import pandas

MOST_ROWS_BESIDE_A_FILE = 40
Field = Annotated[str | None, typer.Option(metavar="NAME", help="The field that names a zone.")]


def zones(
    results: options.Results,
    polygons: Annotated[
        Path | None,
        typer.Argument(metavar="[ZONES]", help="A polygon file. Without one, the whole area."),
    ] = None,
    field: Field = None,
    zones_layer: Annotated[
        str | None, typer.Option(metavar="NAME", help="If the polygon file has several layers.")
    ] = None,
    population: Annotated[
        Path | None, typer.Option(metavar="RASTER", help="People in each pixel.")
    ] = None,
    per_km2: Annotated[
        bool, typer.Option("--per-km2", help="The population raster holds people in each km².")
    ] = False,
    layer: options.Layer = "reliability",
    subscriber: options.Subscriber = None,
    output: options.Csv = None,
    json: console.Json = False,
) -> None:
    """Give the area and the population served, in all or by zone."""
    from geocov.analysis import zones

    table = zones.zones(
        results,
        polygons,
        field=field,
        zones_layer=zones_layer,
        population=population,
        per_km2=per_km2,
        layer=layer,
        subscriber=subscriber,
    )
    deliver_table(table, output, json, column_styles(table))


def column_styles(table: "pandas.DataFrame") -> dict[str, str]:
    def style(name: str) -> str:
        if name.endswith("_km2"):
            return ",.1f"
        if name.endswith(("reliability", "share")):
            return ".1%"
        return "" if name == "zone" else ",.0f"

    return {name: style(name) for name in table.columns}


def deliver_table(
    table: "pandas.DataFrame", csv: Path | None, json: bool, styles: dict[str, str]
) -> None:
    from geocov.analysis.tables import inputs_of, records
    from geocov.export.csv_file import csv_bytes
    from geocov.files.writing import replace_file

    rows = records(table)
    if csv:
        replace_file(csv, csv_bytes(rows), inputs_of(table))
        console.note(f"Wrote {csv}")
    if json:
        console.print_json(rows)
        return
    console.print_whom()
    if not csv or len(table) <= MOST_ROWS_BESIDE_A_FILE:
        console.print_records(rows, styles)
