"""Reading many windows of a file that is stored in strips, without unpacking each many times."""

import threading
from typing import Any

import numpy as np
from rasterio.windows import Window

from geocov.arrays import Mask
from geocov.files.memory.inputs import InMemory
from geocov.files.rasters.files import RasterFile

BAND_ROWS = 400
WIDEST_PIXELS = 8000
BANDS_KEPT = 3


class StripCache:
    """Keeps the last few bands of whole rows. It may be used from several threads.

    GDAL unpacks a strip across the file's whole width, for however narrow a window. The blocks
    of a map come row by row, so their neighbours want the same strips next.
    """

    def __init__(self) -> None:
        self._bands: dict[tuple[str | InMemory | None, int], tuple[Any, Mask]] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return StripCache, ()  # another process starts with an empty one

    def read(self, file: RasterFile, window: Any) -> tuple[Any, Mask]:
        """As `RasterFile.read`."""
        rows, cols = window.toslices()
        tops = range(rows.start - rows.start % BAND_ROWS, rows.stop, BAND_ROWS)
        is_tall = window.height >= BAND_ROWS // 8 and len(tops) <= BANDS_KEPT
        if not (file.is_in_strips and file.is_8_bit and file.width <= WIDEST_PIXELS and is_tall):
            return file.read(window)
        values, absent = [], []
        with self._lock:
            for top in tops:
                band_values, band_absent = self._band(file, top)
                part = slice(max(rows.start - top, 0), rows.stop - top), cols
                values.append(band_values[part])
                absent.append(band_absent[part])
        return np.concatenate(values), np.concatenate(absent)

    def _band(self, file: RasterFile, top: int) -> tuple[Any, Mask]:
        key = file.address, top
        if key not in self._bands:
            if len(self._bands) == BANDS_KEPT:
                del self._bands[next(iter(self._bands))]  # the one read longest ago
            window = Window(0, top, file.width, min(BAND_ROWS, file.height - top))
            self._bands[key] = file.read(window)
        return self._bands[key]
