"""geocov export"""

from pathlib import Path
from typing import Annotated

import typer

from geocov.cli import console, options


def export(
    results: options.Results,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            "-f",
            metavar="NAME",
            help="Repeat it: gpkg, geojson, shp, kmz, netcdf, qml.  [default: gpkg and kmz]",
        ),
    ] = None,
    layer: options.Layer = "reliability",
    level: Annotated[
        list[float] | None,
        typer.Option(
            metavar="N", help="For polygons; repeat it.  [default: the target reliability]"
        ),
    ] = None,
    subscriber: options.Subscriber = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default, beside the rasters."),
    ] = None,
) -> None:
    """Write a result as polygons, for Google Earth, or as NetCDF."""
    from geocov.export.formats import export_results
    from geocov.results.reader import as_results

    written = export_results(
        results,
        output,
        formats=formats or ("gpkg", "kmz"),
        layer=layer,
        levels=level or None,
        subscriber=subscriber,
    )
    folder = output or as_results(results, subscriber).folder or results
    console.print_whom()
    names = [path.relative_to(folder).as_posix() for path in written]
    print(f"Wrote to {folder}: {', '.join(names) or 'nothing'}")
