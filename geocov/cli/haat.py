"""geocov haat"""

import dataclasses
from typing import Annotated

import typer

from geocov.cli import console, options
from geocov.errors import InputError
from geocov.measures import MILE_KM


def haat(
    site: Annotated[str, typer.Option("--site", "--tx", metavar="LAT,LON")],
    height_m: Annotated[
        float, typer.Option("--height-m", "--tx-height-m", metavar="H", help="Above ground.")
    ],
    terrain: options.Terrain = None,
    missing: options.Missing = "error",
    units: options.Units = None,
    crs: options.Crs = None,
    floor_m: options.Floor = None,
    omit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="AZIMUTHS",
            help="Radials to leave out, over water or foreign land, such as 225,270.",
        ),
    ] = None,
    end: Annotated[
        list[str] | None,
        typer.Option(
            metavar="AZIMUTH=KM",
            help="Stop a radial at the last of the land, such as 315=9.5, or 315=6mi. May be "
            "repeated.",
        ),
    ] = None,
    json: console.Json = False,
) -> None:
    """Give an antenna's height above average terrain (47 CFR 73.313)."""
    terrain_units = options.apply_units(units)
    place = options.parse_position("--site", site)
    omit_deg = [_number("--omit", each) for text in omit or () for each in text.split(",")]
    ends_km = dict(map(_parse_end, end or ()))
    with console.notices():
        ground = options.open_terrain(
            terrain or ["copernicus-90"],
            missing=missing,
            units=terrain_units,
            crs=crs,
            floor_m=floor_m,
        )
        height = ground.haat(place, height_m, omit_deg=omit_deg, ends_km=ends_km)
    console.print_warnings(height.warnings)
    if json:
        console.print_json(dataclasses.asdict(height))
        return
    measures = console.measures()
    above_terrain, at_ground, at_antenna = (
        measures.length_text(each, ".1f")
        for each in (height.haat_m, height.ground_m, height.antenna_amsl_m)
    )
    print(
        f"HAAT {above_terrain}; ground at {at_ground} and antenna at {at_antenna} above sea level\n"
    )
    rows = [
        [f"{azimuth}°", f"{measures.length(own_m):.1f}"]
        for azimuth, own_m in height.radials_m.items()
    ]
    console.print_table(["Azimuth", f"HAAT {measures.length_unit}"], rows, text_columns=0)
    print()
    if height.omitted_deg:
        omitted = ", ".join(f"{azimuth}°" for azimuth in height.omitted_deg)
        print(f"Left out: {omitted}. The HAAT is the mean of the other {len(rows)}.")
    for azimuth, end_km in height.ends_km.items():
        print(f"The radial at {azimuth}° ends at {measures.distance_text(end_km, 'g')}.")
    if not (height.omitted_deg or height.ends_km):
        print("All eight radials count in full; for water or foreign land, see --omit and --end.")


def _number(flag: str, text: str) -> float:
    try:
        return float(text.strip().removesuffix("°"))
    except ValueError:
        raise InputError(f'{flag}: "{text}" is not a number') from None


def _parse_end(text: str) -> tuple[int, float]:
    azimuth, mark, end = text.partition("=")
    if not (mark and azimuth.strip().isdecimal() and len(azimuth) < 9):
        raise InputError(f'--end takes AZIMUTH=KM, such as 315=9.5, not "{text}"')
    if end.strip().endswith("mi"):
        return int(azimuth), MILE_KM * _number("--end", end.strip().removesuffix("mi"))
    return int(azimuth), _number("--end", end.strip().removesuffix("km"))
