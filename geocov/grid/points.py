"""Exact positions, which losses and layers take in place of the centres of cells."""

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Mask
from geocov.geodesy import Position, offsets_m
from geocov.grid.cells import Cells
from geocov.grid.grid import Grid


class Points(Cells):
    """Exact positions. With no blocks or area, they can be evaluated but not stored or tallied."""

    def __init__(self, grid: Grid, lat: Floats, lon: Floats, classes: Bytes) -> None:
        super().__init__(grid, (), classes)
        self._lat = lat
        self._lon = lon

    def part(self, chosen: Mask | Ints) -> "Points":
        return Points(self.grid, self._lat[chosen], self._lon[chosen], self.classes[chosen])

    def indices(self) -> tuple[Ints, Ints]:
        return self.grid.cells_at(self._lat, self._lon)

    def positions(self) -> tuple[Floats, Floats]:
        return self._lat, self._lon

    def offsets_m(self, origin: Position) -> tuple[Floats, Floats]:
        return offsets_m(origin, self._lat, self._lon)

    def span_m(self, origin: Position) -> tuple[float, float]:
        distance_m = self.distance_m(origin)
        return float(np.min(distance_m)), float(np.max(distance_m))
