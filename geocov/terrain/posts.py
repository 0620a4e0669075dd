"""Reading elevation posts in metres, with NaN where there is none."""

from pathlib import Path
from typing import Any

import numpy as np

from geocov.arrays import Singles
from geocov.errors import InputError
from geocov.rasters.files import RasterFile
from geocov.rasters.mosaic import Box, Layer
from geocov.tables import key
from geocov.units import ELEVATION_RANGE_M, FOOT_M

UNITS = {"m": 1.0, "ft": FOOT_M}

_TAGGED_UNITS = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["ft", "foot", "feet", "international_foot"], FOOT_M),
    **dict.fromkeys(["us_survey_foot", "us_survey_feet", "ftus", "us_ft", "foot_us"], 1200 / 3937),
    **dict.fromkeys(["dm", "decimetre", "decimeter"], 0.1),
    **dict.fromkeys(["cm", "centimetre", "centimeter"], 0.01),
}
_CUSTOMARY_NO_DATA = (-32768, -32767, -9999, -99999, -999999, 32767)
"""Taken as no-data whether the file says so or not."""


def metres_per_unit(file: RasterFile, units: str | None) -> float:
    """The user's `units` if given, else the file's own, else metres."""
    if units is not None:
        return UNITS[units]
    name = key(file.unit or "")
    if name in ("", "unknown", "unspecified"):
        return 1.0
    if name not in _TAGGED_UNITS:
        raise InputError(
            f'{file.path} gives its heights in "{file.unit}"; state units as "m" or "ft"'
        )
    return _TAGGED_UNITS[name]


def read_posts(layer: Layer, box: Box, units: str | None) -> tuple[Singles, list[Path]]:
    """The posts of a box, each from the first file that has it, and the files that were read."""
    posts = np.full(box.shape, np.nan, np.float32)
    paths = []
    for file, window, place in layer.pieces(box):
        np.copyto(posts[place], _heights_m(file, window, units), where=np.isnan(posts[place]))
        paths.append(file.path)
    return posts, paths


def _heights_m(file: RasterFile, window: Any, units: str | None) -> Singles:
    stored, absent = file.read(window)
    with np.errstate(over="ignore"):
        heights: Singles = stored.astype(np.float32)
    if np.abs(heights).max(where=~absent, initial=0.0) >= 9999:
        absent |= np.isin(heights, _CUSTOMARY_NO_DATA) | (np.abs(heights) > 1e30)
    heights[absent] = np.nan
    unit_m = metres_per_unit(file, units)
    if (file.scale, file.offset, unit_m) != (1.0, 0.0, 1.0):
        heights[:] = (heights.astype(np.float64) * file.scale + file.offset) * unit_m
    lowest, highest = ELEVATION_RANGE_M
    if (wild := (heights < lowest) | (heights > highest)).any():
        raise InputError(
            f"{file.path} has a height of {heights[wild][0]:g} m, which no ground has; "
            'if its heights are in feet state units = "ft", or else set its no-data value'
        )
    return heights
