"""A set of a grid's cells, to which losses and layers give one value each."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Mask
from geocov.files.rasters.mosaic import Box
from geocov.geodesy import Position
from geocov.grid.grid import Grid
from geocov.jit.kernel import kernel

KEPT_DISTANCES = 2_000_000
"""How many distances, to all positions together, a set of cells remembers."""


class Piece(NamedTuple):
    """The cells of a set that lie in one block."""

    block: Box
    inside: Mask

    def pick(self, values: Any) -> Any:
        """From values for the whole block, those of these cells, row by row."""
        return values.ravel() if self.inside.all() else values[self.inside]


class Cells:
    """Arrays of values list the cells piece by piece, and row by row within a piece."""

    def __init__(self, grid: Grid, pieces: Sequence[Piece], classes: Bytes) -> None:
        self.grid = grid
        self.pieces = tuple(pieces)
        self.classes = classes
        """The clutter class of each."""
        self.size = int(classes.size)
        self._distances_m: dict[Position, Floats] = {}

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        pieces = [piece for part in parts for piece in part.pieces]
        return cls(parts[0].grid, pieces, np.concatenate([part.classes for part in parts]))

    def part(self, chosen: Mask | Ints) -> "Cells":
        """Those that a mask chooses, or those at some places, in rising order."""
        is_chosen = np.zeros(self.size, bool)
        is_chosen[chosen] = True
        pieces = []
        for piece, span in zip(self.pieces, self.spans, strict=True):
            inside = piece.inside.copy()
            inside[piece.inside] = is_chosen[span]
            pieces.append(Piece(piece.block, inside))
        return Cells(self.grid, pieces, self.classes[chosen])

    @functools.cached_property
    def spans(self) -> list[slice]:
        """Where each piece lies in an array of values."""
        counts = [int(np.count_nonzero(piece.inside)) for piece in self.pieces]
        ends = np.cumsum(counts).tolist()
        return [slice(end - count, end) for count, end in zip(counts, ends, strict=True)]

    @functools.cached_property
    def area_km2(self) -> Floats:
        return self.picked(lambda block: self.grid.areas_km2().over(block)[0])

    def picked(self, over: Callable[[Box], Floats]) -> Floats:
        """These cells' values, from a function that gives those of a whole block."""
        return np.asarray(self._gathered(lambda block: (over(block),))[0])

    def indices(self) -> tuple[Ints, Ints]:
        """Columns and rows of the grid."""
        rows, cols = self._gathered(lambda block: tuple(np.mgrid[block.slices]))
        return cols, rows

    def positions(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of the centres."""
        cols, rows = self.indices()
        return self.grid.positions(cols + 0.5, rows + 0.5)

    def offsets_m(self, origin: Position) -> tuple[Floats, Floats]:
        """East and north of each centre, as `geodesy.offsets_m` gives them."""
        east_m, north_m = self._gathered(self.grid.offsets_from(origin).over)
        return east_m, north_m

    def distance_m(self, origin: Position) -> Floats:
        distance_m = self._distances_m.get(origin)
        if distance_m is None:
            distance_m = np.empty(self.size)
            _lengths_m(*self.offsets_m(origin), distance_m)
            if len(self._distances_m) * self.size < KEPT_DISTANCES:
                self._distances_m[origin] = distance_m
        return distance_m

    def forget_distances(self) -> None:
        """For a set that is kept while sites come and go."""
        self._distances_m.clear()

    def span_m(self, origin: Position) -> tuple[float, float]:
        """Bounds on the distances, found without working them all out."""
        offsets = self.grid.offsets_from(origin)
        corners = [
            offsets.over(Box(col, row, col + 1, row + 1))
            for block, _ in self.pieces
            for col in (block.left, block.right)
            for row in (block.top, block.bottom)
        ]
        east_m, north_m = np.reshape(corners, (-1, 2)).T
        distance_m = np.hypot(east_m, north_m)
        across_m = np.hypot(np.ptp(east_m), np.ptp(north_m))
        return float(distance_m.min() - across_m), float(distance_m.max() * 1.01)

    def _gathered(self, over: Callable[[Box], tuple[Any, ...]]) -> list[Any]:
        """`over` gives one or more arrays for a whole block."""
        by_piece = [[piece.pick(values) for values in over(piece.block)] for piece in self.pieces]
        if len(by_piece) == 1:
            return by_piece[0]
        return [np.concatenate(parts) for parts in zip(*by_piece, strict=True)]


@kernel
def _lengths_m(east_m: Floats, north_m: Floats, out: Floats) -> None:
    for i in range(out.size):
        out[i] = math.sqrt(east_m[i] ** 2 + north_m[i] ** 2)
