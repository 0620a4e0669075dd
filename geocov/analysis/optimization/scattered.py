"""Cells that are few, and lie all over a grid."""

import functools

from geocov.arrays import Floats, Ints, Mask
from geocov.geodesy import Position
from geocov.grid.cells import Cells


class ScatteredCells(Cells):
    """Their offsets are worked out cell by cell, and not picked from those of whole blocks.

    So a site's work on a sample does not grow with the size of the grid.
    """

    @classmethod
    def of(cls, cells: Cells) -> "ScatteredCells":
        return cls(cells.grid, cells.pieces, cells.classes)

    def part(self, chosen: Mask | Ints) -> "ScatteredCells":
        return self.of(super().part(chosen))

    def offsets_m(self, origin: Position) -> tuple[Floats, Floats]:
        east_m, north_m = self.grid.offsets_from(origin).at(*self._indices)
        return east_m, north_m

    @functools.cached_property
    def _indices(self) -> tuple[Ints, Ints]:
        return self.indices()
