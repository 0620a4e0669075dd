"""geocov path"""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from geocov.cli import console, options
from geocov.errors import InputError, check_number
from geocov.units import STANDARD_K_FACTOR


def path(
    frequency_mhz: Annotated[float, typer.Option(metavar="F")],
    tx_height_m: Annotated[float, typer.Option(metavar="H", help="Above ground.")],
    rx_height_m: Annotated[float, typer.Option(metavar="H", help="Above ground.")],
    terrain: options.Terrain = None,
    tx: Annotated[str | None, typer.Option(metavar="LAT,LON", help="The transmitter.")] = None,
    rx: Annotated[str | None, typer.Option(metavar="LAT,LON", help="The receiver.")] = None,
    profile: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="In place of terrain: distance_m and elevation_m."),
    ] = None,
    resample: Annotated[
        bool, typer.Option("--resample", help="Give --profile the standard spacing.")
    ] = False,
    model: Annotated[str, typer.Option(metavar="NAME")] = "anderson2d",
    polarization: Annotated[str, typer.Option(metavar="vertical|horizontal")] = "vertical",
    k_factor: Annotated[
        float, typer.Option(metavar="K", help="[default: 4/3]", show_default=False)
    ] = STANDARD_K_FACTOR,
    ground: Annotated[
        str, typer.Option(metavar="NAME", help="average, good, poor, fresh-water or sea.")
    ] = "average",
    missing: options.Missing = "error",
    sampling: Annotated[str, typer.Option(metavar="bilinear|nearest")] = "bilinear",
    spacing_m: Annotated[
        float | None, typer.Option(metavar="M", help="A spacing finer than the standard one.")
    ] = None,
    units: options.Units = None,
    crs: options.Crs = None,
    floor_m: options.Floor = None,
    clutter: Annotated[
        list[str] | None, typer.Option(metavar="SRC", help="Land cover, for loss at the receiver.")
    ] = None,
    scheme: Annotated[str, typer.Option(metavar="NAME|CSV", help="Its codes.")] = "nlcd",
    table: Annotated[str, typer.Option(metavar="NAME|CSV", help="Its losses.")] = "land-mobile",
    resolution_m: Annotated[
        float, typer.Option(metavar="M", help="The cell whose commonest class counts.")
    ] = 90.0,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the profile: PNG, PDF or SVG.")
    ] = None,
    json: console.Json = False,
) -> None:
    """Give the loss over one path, term by term."""
    if profile and (terrain or tx or rx or clutter):
        raise InputError("--profile takes the place of --terrain, --tx, --rx and --clutter")
    from geocov.propagation.link import Link
    from geocov.propagation.loss import path_loss
    from geocov.terrain.profile_table import as_given, read_profile

    link = Link(frequency_mhz, tx_height_m, rx_height_m, polarization, k_factor, ground)
    cover, clutter_db = None, 0.0
    with console.compile_notice(), console.download_bar() as download:
        if profile:
            points = read_profile(profile)
            points = points.resample(spacing_m) if resample or spacing_m else as_given(points)
        elif terrain and tx and rx:
            ends = options.parse_position("--tx", tx), options.parse_position("--rx", rx)
            source = options.open_terrain(
                terrain, download, sampling, missing=missing, units=units, crs=crs, floor_m=floor_m
            )
            points = source.profile(*ends, spacing_m=spacing_m)
            if clutter:
                from geocov.study.settings import ClutterSettings
                from geocov.study.single_path import clutter_at

                settings = ClutterSettings(source=clutter, scheme=scheme, table=table)
                cell_m = check_number("--resolution-m", resolution_m, 1.0, 10_000.0)
                cover, clutter_db = clutter_at(
                    settings, *ends, cell_m, link.frequency_mhz, download
                )
        else:
            raise InputError("give --terrain, --tx and --rx, or else --profile")
        loss = path_loss(points, model=model, clutter_db=clutter_db, **dataclasses.asdict(link))
    figures: dict[str, Any] = dataclasses.asdict(loss) | {
        "clutter_class": cover,
        "distance_m": points.length_m,
        "points": points.distance_m.size,
        "tx_ground_m": float(points.elevation_m[0]),
        "rx_ground_m": float(points.elevation_m[-1]),
    }
    if cover == "none":
        figures["warnings"] += ("the receiver has no land cover, and 0 dB of clutter loss",)
    if plot:
        from geocov.export.figures import picture_format
        from geocov.export.folder import replace_file
        from geocov.export.profile_plot import draw_profile

        replace_file(plot, draw_profile(points, link, loss, picture_format(plot)))
    console.print_warnings(figures["warnings"])
    (console.print_json if json else _print_terms)(figures)


def _print_terms(figures: dict[str, Any]) -> None:
    print(
        f"{figures['model']} over {figures['distance_m'] / 1000:.3f} km, "
        f"{figures['points']} points; "
        f"ground {figures['tx_ground_m']:.0f} m to {figures['rx_ground_m']:.0f} m; "
        f"{'line of sight' if figures['line_of_sight'] else 'obstructed'}\n"
    )
    labels = {
        "free_space_db": "Free space",
        "reflection_db": "Reflection",
        "fresnel_db": "Fresnel zone",
        "diffraction_db": "Diffraction",
        "clutter_db": f"Clutter ({figures['clutter_class'] or 'not given'})",
        "total_db": "Total",
    }
    console.print_table(
        ["Term", "Loss dB"], [[label, f"{figures[name]:.2f}"] for name, label in labels.items()]
    )
    if figures["obstacles"]:
        print()
        formats = {"elevation_m": ".1f", "v": ".3f", "rho": ".4f", "loss_db": ".2f"}
        rows = [
            [str(number), f"{each['distance_m'] / 1000:.3f}"]
            + [format(each[name], style) for name, style in formats.items()]
            for number, each in enumerate(figures["obstacles"], 1)
        ]
        console.print_table(["Obstacle", "km", "Ground m", "v", "rho", "Loss dB"], rows)
