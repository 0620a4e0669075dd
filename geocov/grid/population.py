"""People in a grid's cells, from a raster of people in each pixel."""

import math
from pathlib import Path

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, titled
from geocov.files.rasters.files import files_of
from geocov.files.rasters.finding import find_rasters
from geocov.files.rasters.mosaic import Box, build_layers
from geocov.geodesy import GEOD
from geocov.grid.grid import Grid

MOST_SPLITS = 40
MOST_PARTS = 1_000_000
"""Of pixels, at one time."""
DENSEST_PER_KM2 = 200_000
"""More people than live on any one km²."""
MOST_PEOPLE = 1e10


class Population:
    """The people in a grid's cells, from a raster of people in each pixel or in each km².

    A pixel is split into equal parts, and each goes to the one cell that holds its centre.
    """

    def __init__(self, path: Input, grid: Grid, is_density: bool = False) -> None:
        self._path = path
        self._is_density = is_density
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
        box = self._box_under(tile)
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

    def density_warnings(self, remedy: str) -> list[str]:
        """A warning, if the raster puts more people on some km² than live on any.

        `remedy` is how the user says that it holds densities.
        """
        box = self._box_under(self._grid.box)
        if box is None or self._is_density:
            return []
        side = max(round(1000.0 / max(self._layer.pixel_size_m(self._grid.centre))), 1)
        densest = 0.0
        for piece in box.tiles(side * max(1024 // side, 1)):
            counts = self._counts(piece)
            for axis, size in enumerate(counts.shape):
                counts = np.add.reduceat(counts, np.arange(0, size, side), axis)
            densest = max(densest, counts.max() / (side**2 * self._pixel_km2(piece).mean()))
        if densest <= DENSEST_PER_KM2:
            return []
        return [
            f"{titled('the population raster', self._path)} puts {densest:,.0f} people on one km², "
            f"and no place is so dense. If it holds people per km², and not per pixel, {remedy}"
        ]

    def reaches(self, cols: Floats, rows: Floats) -> Mask:
        """Whether places on the grid lie within the raster's edges."""
        pixel_cols, pixel_rows = np.rint(self._pixels(cols, rows))
        within = np.zeros(np.shape(cols), bool)
        for _, box in self._layer.placed:
            within |= box.holds(pixel_cols, pixel_rows)
        return within

    def _box_under(self, tile: Box) -> Box | None:
        """The raster's pixels that lie under a tile of the grid."""
        lattice = np.meshgrid(
            np.linspace(tile.left, tile.right, 9), np.linspace(tile.top, tile.bottom, 9)
        )
        return self._layer.box_around(*self._pixels(*lattice), margin=2)

    def _pixel_km2(self, box: Box) -> Floats:
        """The area of a pixel in each row of a box, at its middle column."""
        rows = np.arange(box.top, box.bottom, dtype=np.float64)
        cols = np.full(rows.size, (box.left + box.right) / 2.0)
        lat, lon = self._layer.positions(cols, rows)
        azimuths_deg, sides_m = [], []
        for step in (0.5, 0.0), (0.0, 0.5):
            end_lat, end_lon = self._layer.positions(cols + step[0], rows + step[1])
            azimuth_deg, _, half_m = GEOD.inv(lon, lat, end_lon, end_lat)
            azimuths_deg.append(azimuth_deg)
            sides_m.append(2.0 * half_m)
        sine = np.abs(np.sin(np.radians(azimuths_deg[1] - azimuths_deg[0])))
        return np.asarray(sides_m[0] * sides_m[1] * sine / 1e6)

    def _pixels(self, cols: Floats, rows: Floats) -> tuple[Floats, Floats]:
        return self._layer.pixels(*self._grid.positions(cols, rows), self._grid.centre)

    def _counts(self, box: Box) -> Floats:
        counts = np.zeros(box.shape)
        for file, window, place in self._layer.pieces(box):
            values, absent = file.read(window)
            people = np.where(absent, 0.0, values * np.float64(file.scale) + file.offset)
            if (odd := people[~((people >= 0) & (people <= MOST_PEOPLE))]).size:
                raise InputError(
                    f"{file.name} has a population of {odd[0]:g}; set its no-data value"
                )
            counts[place] = np.where(absent, counts[place], people)
        return counts * self._pixel_km2(box)[:, None] if self._is_density else counts
