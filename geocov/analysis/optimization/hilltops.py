"""The highest places of an area, well spread."""

import math

import numpy as np
from scipy import ndimage

from geocov.arrays import Floats, Ints
from geocov.engine.opening.ground import CellHeights, is_water
from geocov.files.downloads.footprint import Footprint
from geocov.files.rasters.mosaic import Box
from geocov.geodesy import Position
from geocov.grid.area import Area
from geocov.grid.blocks import in_order
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Surface

MOST_POSTS = 4_000_000
FINEST_STEP_M = 15.0
LEAST_SPACING_M = 300.0
SPACING_GROWTH = 1.08
TILE = 512


def search_step_m(area: Area) -> float:
    """A cell's side for a search of the same ground: as fine as is quick."""
    grid = area.grid
    return max(grid.resolution_m * math.sqrt(grid.width * grid.height / MOST_POSTS), FINEST_STEP_M)


def find_hilltops(terrain: TerrainSources, area: Area, most: int, threads: int) -> list[Position]:
    """Summits from the highest down, each kept if no higher one that was kept is near.

    The spacing is the least that leaves no more than `most`. So low country keeps its own
    hilltops, which a list of the highest alone would lack. Where a hill stands just outside the
    area, the highest place inside counts as its summit.
    """
    grid = area.grid
    heights_m = _dry_heights_m(terrain, area, threads)
    window = 2 * math.ceil(LEAST_SPACING_M / grid.resolution_m) + 1
    is_summit = np.isfinite(heights_m) & (heights_m == ndimage.maximum_filter(heights_m, window))
    rows, cols = np.nonzero(is_summit)
    highest_first = np.argsort(-heights_m[rows, cols], kind="stable")
    summits = np.column_stack([cols, rows])[highest_first]
    even_spacing = math.sqrt(np.count_nonzero(np.isfinite(heights_m)) / most)
    spacing = max(LEAST_SPACING_M / grid.resolution_m, 0.3 * even_spacing, 1.0)
    while (kept := _spread(summits, spacing, most)) is None:
        spacing *= SPACING_GROWTH
    lat, lon = grid.positions(*(summits[kept].T + 0.5))
    return [Position(round(float(y), 6), round(float(x), 6)) for y, x in zip(lat, lon, strict=True)]


def _dry_heights_m(terrain: TerrainSources, area: Area, threads: int) -> Floats:
    """−∞ outside the area, at sea, and where there is no terrain."""
    grid = area.grid
    mosaic = terrain.mosaic(Footprint([area.outline()], margin_m=grid.resolution_m))
    heights = CellHeights(Surface(mosaic, *grid.rim(), slack=0.01), grid)
    heights_m = np.full(grid.box.shape, -np.inf)

    def over(tile: Box) -> Floats:
        ground_m = heights.over(tile)
        is_dry = area.inside[tile.slices] & np.isfinite(ground_m) & ~is_water(ground_m, None)
        return np.where(is_dry, ground_m, -np.inf)

    tiles = area.blocks(TILE)
    for tile, tile_m in zip(tiles, in_order(over, tiles, threads), strict=True):
        heights_m[tile.slices] = tile_m
    return heights_m


def _spread(summits: Ints, spacing: float, most: int) -> list[int] | None:
    """Those that are kept at a spacing in cells; None if they are too many."""
    # Two in a square this small cannot both be kept, so each square's highest will do.
    squares = summits // max(int(spacing / 2), 1)
    left = np.sort(np.unique(squares[:, 0] * 2**31 + squares[:, 1], return_index=True)[1])
    kept: list[int] = []
    while left.size:
        if len(kept) == most:
            return None
        kept.append(int(left[0]))
        left = left[np.hypot(*(summits[left] - summits[left[0]]).T) >= spacing]
    return kept
