"""Land-cover classes under whole paths, for a model that stands clutter on the profile."""

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import NO_COVER
from geocov.clutter.source import Clutter
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import in_order
from geocov.grid.grid import Grid
from geocov.terrain.fan import CodeRaster


def class_overlay(clutter: Clutter, grid: Grid, threads: int) -> CodeRaster:
    classes = np.empty(grid.box.shape, np.uint8)
    blocks = grid.box.tiles(256)
    by_block = in_order(clutter.classes, blocks, threads)
    for block, in_block in zip(blocks, by_block, strict=True):
        classes[block.slices] = in_block
    return CodeRaster(classes, grid.place)


def classes_at(clutter: Clutter, grid: Grid, lat: Floats, lon: Floats) -> Bytes:
    """The classes of the cells that some points lie in."""
    cols, rows = grid.cells_at(lat, lon)
    classes = np.full(lat.size, NO_COVER, np.uint8)
    side = 64
    for left, top in np.unique([cols // side, rows // side], axis=1).T * side:
        block = Box(int(left), int(top), int(left) + side, int(top) + side)
        here = block.holds(cols, rows)
        classes[here] = clutter.classes(block)[rows[here] - top, cols[here] - left]
    return classes
