"""People in a grid's cells, from a raster of people in each pixel."""

import math
from pathlib import Path

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.rasters.files import files_of
from geocov.files.rasters.finding import find_rasters
from geocov.files.rasters.mosaic import Box, build_layers
from geocov.grid.grid import Grid

MOST_SPLITS = 40
MOST_PARTS = 1_000_000
"""Of pixels, at one time."""


class Population:
    """A pixel is split into equal parts, and each goes to the one cell that holds its centre."""

    def __init__(self, path: Input, grid: Grid) -> None:
        self._grid = grid
        rasters = find_rasters(path, Path(), "population", None)
        self.files = files_of(rasters)
        self._layer, *others = build_layers([rasters])
        if others:
            raise InputError(f"the population rasters in {path} must share one lattice of pixels")
        pixel_m = max(self._layer.pixel_size_m(grid.centre))
        splits = min(math.ceil(2.0 * pixel_m / grid.resolution_m), MOST_SPLITS)
        self._parts = (np.mgrid[:splits, :splits].reshape(2, -1) + 0.5) / splits - 0.5
        self._side = math.isqrt(MOST_PARTS) // splits

    def over(self, tile: Box) -> Floats:
        """The people in each cell of a tile."""
        lattice = np.meshgrid(
            np.linspace(tile.left, tile.right, 9), np.linspace(tile.top, tile.bottom, 9)
        )
        box = self._layer.box_around(*self._pixels(*lattice), margin=2)
        people = np.zeros(math.prod(tile.shape))
        for piece in box.tiles(self._side) if box else ():
            counts = self._counts(piece)
            rows, cols = np.nonzero(counts)
            part_cols = cols[:, None] + piece.left + self._parts[0]
            part_rows = rows[:, None] + piece.top + self._parts[1]
            x, y = np.floor(self._grid.place(*self._layer.positions(part_cols, part_rows)))
            here = tile.holds(x, y)
            shares = np.broadcast_to(counts[rows, cols, None] / self._parts.shape[1], here.shape)
            cells = (y[here] - tile.top) * tile.shape[1] + x[here] - tile.left
            people += np.bincount(cells.astype(int), shares[here], people.size)
        return people.reshape(tile.shape)

    def reaches(self, cols: Floats, rows: Floats) -> Mask:
        """Whether places on the grid lie within the raster's edges."""
        pixel_cols, pixel_rows = np.rint(self._pixels(cols, rows))
        within = np.zeros(np.shape(cols), bool)
        for _, box in self._layer.placed:
            within |= box.holds(pixel_cols, pixel_rows)
        return within

    def _pixels(self, cols: Floats, rows: Floats) -> tuple[Floats, Floats]:
        return self._layer.pixels(*self._grid.positions(cols, rows), self._grid.centre)

    def _counts(self, box: Box) -> Floats:
        counts = np.zeros(box.shape)
        for file, window, place in self._layer.pieces(box):
            values, absent = file.read(window)
            if (values[~absent] < 0).any():
                raise InputError(
                    f"{file.name} has a population of {values[~absent].min():g}; set its no-data "
                    f"value"
                )
            counts[place] = np.where(absent, counts[place], values * file.scale + file.offset)
        return counts
