"""The height of the ground at a grid's cells, and which of them are water."""

import numpy as np

from geocov.arrays import Bytes, Floats, Mask
from geocov.clutter.classes import CLASSES, NO_COVER
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.smooth import PolynomialField
from geocov.grid.grid import Grid
from geocov.terrain.surface import Surface

SEA_LEVEL_M = 0.01


class CellHeights:
    def __init__(self, surface: Surface, grid: Grid) -> None:
        self._surface = surface
        self._pixels = PolynomialField(
            grid.box, lambda cols, rows: surface.all_pixels(*grid.positions(cols, rows)), 0.01
        )

    def over(self, block: Box) -> Floats:
        """At the centres. Where no file covers, it is NaN, or 0 if that is taken as sea."""
        ground_m = self._surface.heights_at_pixels_m(self._pixels.over(block), block.shape)
        ground_m[np.isnan(ground_m)] = self._surface.ground.uncovered_m
        return ground_m


def is_water(ground_m: Floats, classes: Bytes | None) -> Mask:
    """What the land cover calls water; where there is none, ground at sea level."""
    at_sea_level = np.abs(ground_m) < SEA_LEVEL_M
    if classes is None:
        return at_sea_level
    return np.where(classes == NO_COVER, at_sea_level, classes == CLASSES.index("water"))
