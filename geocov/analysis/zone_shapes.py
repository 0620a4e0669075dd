"""Named polygons, laid on a grid."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from geocov.analysis.tables import NAME_FIELDS
from geocov.arrays import Floats, Mask
from geocov.errors import warn
from geocov.files.memory.inputs import ShapesLike, as_input, on_disk
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.side_files import files_behind
from geocov.files.text import listed, without_controls
from geocov.files.vectors import field_named, read_polygons
from geocov.geodesy import GEOD
from geocov.grid.grid import Grid


@dataclass(frozen=True, eq=False)
class Zones:
    names: list[str]
    shapes: Any
    """An array of geometries, in the grid's columns and rows."""
    grid: Grid
    files: list[Path]

    def within(self, tile: Box) -> Iterator[tuple[int, Mask]]:
        """The number of each zone that meets a tile, and the cells whose centres it holds."""
        outline = shapely.box(tile.left, tile.top, tile.right, tile.bottom)
        corner = Affine.translation(tile.left, tile.top)
        for number in np.flatnonzero(shapely.intersects(self.shapes, outline)):
            cells = rasterize([self.shapes[number]], tile.shape, transform=corner, dtype="uint8")
            yield int(number), cells > 0

    def ground_km2(self) -> Floats:
        """The whole area of each, whether or not it is on the grid."""

        def to_degrees(points: Floats) -> Floats:
            lat, lon = self.grid.positions(*points.T)
            return np.column_stack([lon, lat])

        shapes = shapely.orient_polygons(shapely.transform(self.shapes, to_degrees))
        return np.array([abs(GEOD.geometry_area_perimeter(shape)[0]) / 1e6 for shape in shapes])

    def warn_of_empty(self, area_km2: Floats) -> None:
        if empty := [name for name, km2 in zip(self.names, area_km2, strict=True) if not km2]:
            quoted = listed([f'"{name}"' for name in empty])
            warn([f"these zones are outside the area, or smaller than a cell: {quoted}"])


def open_zones(
    source: ShapesLike, grid: Grid, field: str | None, layer: str | None = None
) -> Zones:
    """Polygons of one name are one zone. A feature with no name is numbered by its place."""
    label = as_input(source, "zones")
    polygons = read_polygons(label, layer if isinstance(label, Path) else None)
    warn(polygons.attrs["warnings"])

    column = field_named(label, polygons, field, NAME_FIELDS, needed=False)
    given = [_name(value) for value in polygons[column]] if column else [""] * len(polygons)
    taken = set(given)
    members: dict[str, list[int]] = {}
    for part, (name, feature) in enumerate(zip(given, polygons.index, strict=True)):
        number = str(feature + 1)
        stand_in = f"{number} (unnamed)" if number in taken else number
        members.setdefault(name or stand_in, []).append(part)
    if column and (unnamed := [name for name in members if name not in taken]):
        warn([f"{label}: features with no {column} are named by their numbers: {listed(unnamed)}"])

    parts = grid.shapes_in_cells(polygons.geometry.to_numpy())
    parts = shapely.make_valid(parts, method="structure")
    shapes = np.array([shapely.union_all(parts[numbers]) for numbers in members.values()])
    return Zones(list(members), shapes, grid, files_behind(on_disk(label)))


def _name(value: Any) -> str:
    """Empty for a blank. A column of whole numbers with a blank in it comes as floats."""
    if np.ndim(value) == 0 and pandas.isna(value):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return without_controls(str(value)).strip()
