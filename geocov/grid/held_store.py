"""Path loss kept in memory, by mast and block, as `LossStore` keeps it on disk."""

from collections.abc import Collection

from geocov.files.rasters.mosaic import Box
from geocov.grid.store import SIDES, Patch, squares_of

SPARE_CELLS = 4_000_000
"""Masts that have gone from a study are kept up to this many cells, so that undoing is quick."""
MOST_SPARE_MASTS = 8


class HeldStore:
    """Threads may read and write it at once, each for blocks of its own."""

    def __init__(self) -> None:
        self._patches: dict[str, dict[Box, Patch]] = {}
        """By key, the longest unused first, and then by square of the lattice."""

    def __contains__(self, key: str) -> bool:
        return key in self._patches

    def read(self, key: str, patch: Patch) -> None:
        for square in squares_of(patch.box, SIDES[-1]):
            if held := self._patches.get(key, {}).get(square):
                patch.fill_from(held)

    def write(self, key: str, patch: Patch) -> None:
        by_square = self._patches.setdefault(key, {})
        for square in squares_of(patch.box, SIDES[-1]):
            by_square.setdefault(square, patch.blank_over(square)).fill_from(patch)

    def keep(self, keys: Collection[str]) -> None:
        """These are in use. Of the others, only those last used stay."""
        spare = [key for key in self._patches if key not in keys]
        for key in self._patches.keys() & keys:
            self._patches[key] = self._patches.pop(key)
        spare_cells = 0
        for count, key in enumerate(reversed(spare), 1):
            spare_cells += len(self._patches[key]) * SIDES[-1] ** 2
            if count > 1 and (spare_cells > SPARE_CELLS or count > MOST_SPARE_MASTS):
                del self._patches[key]
