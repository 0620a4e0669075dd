"""What the map's script is told, as values that JSON can hold."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from geocov.arrays import Floats
from geocov.geodesy import unwrap
from geocov.grid.grid import Grid
from geocov.places import PLACES_CREDIT
from geocov.plots.overlays import Overlay, outlines_of
from geocov.plots.shading import LOOK
from geocov.plots.webmap.tiles import TileSource
from geocov.results.styles import Style

Json = dict[str, Any]
NODE_SPACING_M = 4000.0
"""Of a frame's lattice. Straight lines between its nodes then stray by under a metre."""
MOST_NODES = 65
NEAR_POLE_DEG = 80.0


def scene_of(grid: Grid, overlays: Sequence[Overlay], tiles: TileSource | None) -> Json:
    """All that stays the same from layer to layer."""
    return {
        "look": LOOK._asdict(),
        "places_credit": PLACES_CREDIT,
        "overlays": [_overlay(overlay, grid) for overlay in overlays],
        "base_map": tiles and tiles._asdict() | {"needs_referrer": tiles.needs_referrer},
    }


def frame_of(grid: Grid, most_nodes: int = MOST_NODES) -> Json:
    """A lattice in latitude and longitude around a grid, with the column and row of each node."""
    rim = _positions(grid, *grid.rim(margin=0.0))
    south, west = rim.min(axis=0)
    north, east = rim.max(axis=0)
    nodes = min(math.ceil(max(grid.box.shape) * grid.resolution_m / NODE_SPACING_M) + 2, most_nodes)
    if max(north, -south) > NEAR_POLE_DEG:
        nodes = 2 * most_nodes
        pole = math.copysign(90.0, north)
        if grid.box.holds(*grid.cells_at(np.array([pole]), np.array([0.0]))).all():
            south, north = min(south, pole), max(north, pole)
            west, east = grid.centre.lon - 180.0, grid.centre.lon + 180.0
    lon, lat = np.meshgrid(np.linspace(west, east, nodes), np.linspace(south, north, nodes))
    cols, rows = grid.place(lat.ravel(), lon.ravel())
    return {
        "width": grid.width,
        "height": grid.height,
        "centre": list(map(float, grid.centre)),
        "rim": rim.round(6).tolist(),
        "south": float(south),
        "west": float(west),
        "north": float(north),
        "east": float(east),
        "nodes": nodes,
        "cols": cols.round(3).tolist(),
        "rows": rows.round(3).tolist(),
    }


def legend_of(style: Style) -> Json:
    """With its breaks in the unit that is shown."""
    return dataclasses.asdict(style) | {
        "breaks": [round(each * style.factor, 9) for each in style.breaks],
        "heading": style.heading,
        "note": style.note,
    }


def _overlay(overlay: Overlay, grid: Grid) -> Json:
    def positions(cells: Floats) -> Any:
        return _positions(grid, *grid.positions(*cells.T)).round(5).tolist()

    outlines = outlines_of(overlay, grid)
    points = zip(positions(outlines.points), outlines.labels, strict=True)
    return {
        "name": overlay.name,
        "colour": overlay.colour,
        "lines": [positions(line) for line in outlines.lines],
        "points": [[*position, label] for position, label in points],
    }


def _positions(grid: Grid, lat: Floats, lon: Floats) -> Floats:
    """In rows, with longitudes that run on across the antimeridian."""
    return np.column_stack([lat, unwrap(lon, grid.centre.lon)])
