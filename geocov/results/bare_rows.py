"""A raster that waits in a scratch file, uncompressed and row by row."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


class BareRows:
    """It is sliced as an array is. Only the rows that are asked for come into memory."""

    def __init__(self, path: Path, shape: tuple[int, int], dtype: str) -> None:
        self.path = path
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self._row_bytes = shape[1] * self.dtype.itemsize
        path.touch()

    def write(self, top: int, left: int, values: NDArray[Any]) -> None:
        values = np.ascontiguousarray(values, self.dtype)
        pieces = [values] if values.shape[1] == self.shape[1] else values
        with self.path.open("r+b") as file:
            for row, piece in enumerate(pieces, top):
                file.seek(row * self._row_bytes + left * self.dtype.itemsize)
                file.write(piece.data)

    def read(self, rows: Sequence[int], cols: Any = slice(None)) -> NDArray[Any]:
        """Some columns of some rising rows."""
        width = self.shape[1]
        values = np.empty((len(rows), np.empty(width, bool)[cols].size), self.dtype)
        with self.path.open("rb", buffering=0) as file:

            def fill(row: int, out: NDArray[Any]) -> None:
                file.seek(row * self._row_bytes)
                if file.readinto(out.data) != out.nbytes:
                    raise OSError("a scratch file was cut short")

            if values.shape[1] == width and rows[-1] - rows[0] == len(rows) - 1:
                fill(rows[0], values)
                return values
            whole_row = np.empty(width, self.dtype)
            for row, out in zip(rows, values, strict=True):
                fill(row, whole_row)
                out[:] = whole_row[cols]
        return values

    def __getitem__(self, where: tuple[slice, slice]) -> NDArray[Any]:
        rows, cols = where
        return self.read(range(self.shape[0])[rows], cols)
