"""The names of towns, on any picture of the ground."""

from collections.abc import Callable
from typing import Any

import numpy as np

from geocov.arrays import Floats
from geocov.geodesy import unwrap
from geocov.grid.grid import Grid
from geocov.places import towns_within
from geocov.plots.fonts import is_in_own_font
from geocov.plots.labels import SQUARE_INCHES_A_TOWN, label_town

Conversion = Callable[[Floats, Floats], tuple[Floats, Floats]]
CANDIDATES_A_LABEL = 4
"""Many lack room, or lie outside the picture."""
TYPE_POINTS = ((250_000, 8.0), (25_000, 7.0), (0, 6.5))
"""The least population of each size of type."""


def name_towns(axes: Any, to_degrees: Conversion, from_degrees: Conversion) -> None:
    """Name the chief towns that have room, and credit their source. Set the axes' limits first.

    Args:
        axes: The map.
        to_degrees: From its x and y to latitudes and longitudes.
        from_degrees: The reverse.
    """
    left, bottom, right, top = axes.viewLim.extents
    x, y = np.meshgrid(np.linspace(left, right, 9), np.linspace(bottom, top, 9))
    lat, lon = to_degrees(x.ravel(), y.ravel())
    is_known = np.isfinite(lat) & np.isfinite(lon)
    if not is_known.any():
        return
    lat, lon = lat[is_known], unwrap(lon[is_known], lon[is_known][0])
    square_inches = np.prod(axes.bbox.size / axes.figure.dpi)
    most = round(CANDIDATES_A_LABEL * square_inches / SQUARE_INCHES_A_TOWN)
    for town in towns_within(lat.min(), lon.min(), lat.max(), lon.max(), most):
        (x,), (y,) = from_degrees(np.array([town.lat]), np.array([town.lon]))
        if axes.viewLim.contains(x, y) and is_in_own_font(town.name):
            size = next(points for least, points in TYPE_POINTS if town.population >= least)
            label_town(axes, town.name, (x, y), size)


def name_towns_on_grid(axes: Any, grid: Grid, cell_side: float | None = None) -> None:
    """On axes from the grid's lower left corner, where a cell is so long; by default, in km."""
    side = cell_side or grid.resolution_m / 1000

    def from_degrees(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        cols, rows = grid.place(lat, lon)
        return cols * side, (grid.height - rows) * side

    name_towns(axes, lambda x, y: grid.positions(x / side, grid.height - y / side), from_degrees)
