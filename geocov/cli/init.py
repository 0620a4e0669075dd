"""geocov init"""

from pathlib import Path
from typing import Annotated

import typer

import geocov
from geocov.cli import console, options
from geocov.cli.columns import Columns, parse_columns

Default = Annotated[float | None, typer.Option(metavar="N", help="For sites that give none.")]


def init(
    sites: Annotated[
        list[str],
        typer.Argument(
            metavar="SITES", help="CSV, XLSX, JSON, GeoJSON, GeoPackage, KML, GPX or SPLAT! .qth."
        ),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The study file to write.  [default: study.toml]",
            show_default=False,
        ),
    ] = Path(),
    column: Columns = None,
    purpose: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="land-mobile, repeater, lora or fm: its receiver and service."
        ),
    ] = None,
    terrain: options.Terrain = None,
    missing: options.Missing = "error",
    clutter: Annotated[
        list[str] | None,
        typer.Option(metavar="SRC", help='Land cover, or "none".  [default: worldcover]'),
    ] = None,
    scheme: Annotated[str | None, typer.Option(metavar="NAME|CSV", help="Its codes.")] = None,
    model: Annotated[
        str,
        typer.Option(metavar="NAME", help="The propagation model. The standard's is anderson2d."),
    ] = "hybrid",
    radius_km: Annotated[
        float | None, typer.Option(metavar="KM", help="[default: 50, or the purpose's]")
    ] = None,
    resolution_m: Annotated[float, typer.Option(metavar="M")] = 90.0,
    frequency_mhz: Default = None,
    height_m: Default = None,
    erp_w: Default = None,
    units: Annotated[
        str | None,
        typer.Option(metavar="us|metric", help="us has the study read in feet, miles and watts."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the study file.")] = False,
    run: Annotated[
        bool, typer.Option("--run", help="Run it too, into results/ beside it.")
    ] = False,
) -> None:
    """Write a study for a list of sites. By default it uses downloaded data."""
    from geocov.cli.run import run_study

    if units:
        console.print_in(units)
    flags = {"frequency_mhz": frequency_mhz, "height_m": height_m, "erp_w": erp_w}
    starter = geocov.start_study(
        sites,
        output,
        purpose=purpose,
        terrain=terrain or "copernicus-90",
        missing=missing,
        clutter=None if clutter == ["none"] else clutter or "worldcover",
        scheme=scheme,
        model=model,
        radius_km=radius_km,
        resolution_m=resolution_m,
        columns=parse_columns(column),
        site_defaults={name: value for name, value in flags.items() if value is not None},
        units=units,
        replace=force,
    )
    output = starter.path
    count = len(starter.study.sites)
    print(f"Wrote {output}, with {count} {'site' if count == 1 else 'sites'}.")
    if model == "hybrid":
        print(
            "Its model is hybrid, which lies closest to measurements. For the land-mobile "
            'standard\'s model, set name = "anderson2d" under [model].'
        )
    if run:
        run_study(output, output.parent / "results", False)
    else:
        print(f"Next: geocov check {output}, and then geocov run {output}")
