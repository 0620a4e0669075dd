"""Buildings as polygons, each with a height or a count of floors."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from geocov.arrays import Floats, Singles
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, on_disk
from geocov.files.rasters.files import RasterFile
from geocov.files.rasters.mosaic import Box, Layer
from geocov.files.rasters.side_files import files_behind
from geocov.files.tables.numbers import readings
from geocov.files.tables.words import key, unit_of
from geocov.files.text import listed
from geocov.files.vectors import read_polygons
from geocov.geodesy import Position, utm_crs
from geocov.terrain.heights.sources import HeightsReading, pixels_per_cell
from geocov.terrain.posts import UNITS
from geocov.units import TALLEST_CLUTTER_M

FLOOR_M = 3.0
PIXEL_M = 1.0
CELLS_AT_ONCE = 2048
"""Along each side."""
HEIGHT_FIELDS = (
    *("height_m", "height_ft", "height", "building_height", "building_h", "bldg_height"),
    *("bldg_ht", "measuredheight", "measured_height", "hgt", "hauteur", "hoehe", "altura"),
)
FLOORS_FIELDS = (
    *("floors", "num_floors", "numfloors", "building_levels", "building_l", "levels"),
    *("storeys", "stories", "storeysaboveground"),
)
_NUMBER_AND_UNIT = re.compile(r"([-+−\d.,]+)\s*(.*)")
_FEET_AND_INCHES = re.compile(r"""(\d+)\s*['′]\s*(\d+)\s*["″]""")


class Footprints:
    """A cell has the height of the tallest building that touches it, and the rest have none."""

    def __init__(self, path: Input, shapes: Any, heights_m: Floats, warnings: list[str]) -> None:
        """`shapes` is a GeoSeries in WGS 84."""
        self.files = files_behind(on_disk(path))
        self.warnings = warnings
        first = shapes.iloc[0].centroid
        crs = utm_crs(Position(first.y, first.x))
        lowest_first = np.argsort(heights_m, kind="stable")
        self._heights_m = heights_m[lowest_first]
        self._shapes = shapes.to_crs(crs).to_numpy()[lowest_first]
        self._tree = shapely.STRtree(self._shapes)
        west, south, east, north = shapely.total_bounds(self._shapes).tolist()
        if not math.isfinite(west + south + east + north):
            raise InputError(f"{path} has buildings half the world apart; keep those of one region")
        self._transform = Affine(PIXEL_M, 0, math.floor(west), 0, -PIXEL_M, math.ceil(north))
        width = math.ceil((east - west) / PIXEL_M) + 2
        height = math.ceil((north - south) / PIXEL_M) + 2
        name = str(path)
        self.layer = Layer(RasterFile(Path(name), None, crs, self._transform, width, height, name))
        self.pixels_per_cell = pixels_per_cell(width * height, PIXEL_M)

    def pieces(self, cells: Box) -> Iterator[tuple[Box, Singles]]:
        cell_m = PIXEL_M * self.pixels_per_cell
        for piece in cells.tiles(CELLS_AT_ONCE):
            west = self._transform.c + cell_m * piece.left
            north = self._transform.f - cell_m * piece.top
            height, width = piece.shape
            bounds = shapely.box(west, north - cell_m * height, west + cell_m * width, north)
            near = np.sort(self._tree.query(bounds))
            if near.size:
                tallest_m = rasterize(
                    zip(self._shapes[near], self._heights_m[near], strict=True),
                    piece.shape,
                    fill=np.nan,
                    transform=Affine(cell_m, 0, west, 0, -cell_m, north),
                    all_touched=True,
                    dtype="float32",
                )
                yield piece, tallest_m


def read_footprints(path: Input, reading: HeightsReading) -> Footprints:
    """A building's own height wins over its floors. One with neither is left out, and named."""
    buildings = read_polygons(path)
    warnings = list(buildings.attrs["warnings"])
    height_field = _field(path, buildings, reading.height_field, HEIGHT_FIELDS)
    floors_field = _field(path, buildings, reading.floors_field, FLOORS_FIELDS)
    if not (height_field or floors_field):
        raise InputError(
            f"{path} has no field of heights or of floors; set height_field or floors_field to "
            f"one of: {_field_names(buildings)}"
        )
    heights_m = np.full(len(buildings), np.nan)
    if floors_field and floors_field != height_field:
        heights_m = _metres(buildings[floors_field], FLOOR_M)
    if height_field:
        unit = unit_of(key(height_field).rpartition("_")[2])
        stated_m = _metres(
            buildings[height_field], UNITS.get(unit or "", UNITS[reading.units or "m"])
        )
        heights_m = np.where(np.isnan(stated_m), heights_m, stated_m)

    fields = " or ".join(f'"{name}"' for name in (height_field, floors_field) if name)
    is_known = ~np.isnan(heights_m)
    if not is_known.any():
        raise InputError(f"{path}: no building has a number over 0 in {fields}")
    if (tallest_m := heights_m[is_known].max()) > TALLEST_CLUTTER_M:
        feature = buildings.index[np.nanargmax(heights_m)] + 1
        raise InputError(
            f"{path}: feature {feature} is {tallest_m:,.0f} m high by {fields}, which no building "
            "is; heights must be over the ground, and not over the sea"
        )
    if unknown := list(dict.fromkeys(buildings.index[~is_known] + 1)):
        warnings.append(
            f"{path}: {len(unknown):,} of {buildings.index.nunique():,} buildings have no number "
            f"over 0 in {fields}, and were not used: feature {listed(unknown)}"
        )
    return Footprints(path, buildings.geometry[is_known], heights_m[is_known], warnings)


def _field(path: Input, buildings: Any, named: str | None, usual: tuple[str, ...]) -> str | None:
    """Letter case and punctuation do not matter, so "building:levels" is building_levels."""
    fields = {key(name): str(name) for name in buildings.columns}
    if named and key(named) not in fields:
        raise InputError(f'{path} has no field "{named}"; it has: {_field_names(buildings)}')
    return next(
        (fields[name] for name in ([key(named)] if named else usual) if name in fields), None
    )


def _field_names(buildings: Any) -> str:
    names = [str(name) for name in buildings.columns if name != buildings.geometry.name]
    return ", ".join(names) or "(it has none)"


def _metres(values: Any, unit_m: float) -> Floats:
    texts = values.astype(object).map(str)
    by_text = {text: length_m(text, unit_m) for text in texts.unique()}
    return np.asarray(texts.map(by_text), float)


def length_m(written: str, unit_m: float) -> float:
    """Of a value such as 12, "12,5", "40 ft" or 7'4". NaN for 0 and less, which mean "unknown".

    Args:
        unit_m: What 1 stands for in a value that names no unit.
    """
    written = written.strip()
    if both := _FEET_AND_INCHES.fullmatch(written):
        return (int(both[1]) + int(both[2]) / 12.0) * UNITS["ft"] or math.nan
    match = _NUMBER_AND_UNIT.fullmatch(written)
    if not match or (match[2] and unit_of(match[2]) not in UNITS):
        return math.nan
    number = min(readings(match[1]).values(), default=0.0)  # no building is 12,500 high
    if match[2]:
        unit_m = UNITS[unit_of(match[2]) or ""]
    return number * unit_m if number > 0.0 else math.nan
