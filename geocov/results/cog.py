"""Writing one cloud-optimised GeoTIFF while its rows are still arriving.

GDAL makes a COG only from a finished raster, and so could not start until a run had ended.
Here GDAL writes the header, with the georeferencing and the layout, for an empty raster. The tiles
are compressed as soon as their rows are there, and are then put after the header.

References:
    OGC 21-026, Cloud Optimized GeoTIFF; the notes of GDAL's COG driver, for each tile's leader
    and trailer; TIFF 6.0, sections 2, 14 and 15.
"""

import struct
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from geocov.results.bare_rows import BareRows

TILE_SIDE = 256
_WIDTH_TAG = 256
_HEIGHT_TAG = 257
_OFFSETS_TAG = 324
_SIZES_TAG = 325
_SHORT = 3
_ENTRY_BYTES = 12

COG_OPTIONS = {
    "driver": "COG",
    "blocksize": TILE_SIDE,
    "compress": "deflate",
    "predictor": "yes",
    "overview_resampling": "nearest",  # an overview shows only computed values
    "sparse_ok": True,
    "bigtiff": "no",  # the largest grid is far short of 4 GB
}
"""With which GDAL is to write the header."""


@dataclass
class _Image:
    """The raster itself, or one of its overviews."""

    width: int
    height: int
    offsets_at: int
    """Where in the header its tiles' offsets are listed."""
    sizes_at: int
    rows_done: int = 0
    tiles: list[tuple[int, int]] = field(default_factory=list)
    """Where each waits in the file of compressed tiles, and its size."""


class CogWriter:
    """Bare rows wait in one scratch file and compressed tiles in another, so memory stays small."""

    def __init__(self, header: bytes, dtype: str, no_data: float, scratch: Path) -> None:
        self._header = header
        self._images = _images_of(header)
        self._width = self._images[0].width
        self._height = self._images[0].height
        self.dtype = np.dtype(dtype)
        self._no_data = no_data
        self.rows = BareRows(scratch.with_suffix(".rows"), (self._height, self._width), dtype)
        self._tiles_path = scratch.with_suffix(".tiles")

    def compress_above(self, whole_rows: int) -> None:
        """Compress every tile that needs only the first `whole_rows` rows."""
        for image in self._images:
            all_rows = _nearest(image.height, self._height)
            while image.rows_done < image.height:
                rows = all_rows[image.rows_done : image.rows_done + TILE_SIDE]
                if rows[-1] >= whole_rows:
                    break
                self._compress_band(image, self._read_band(image, rows))
                image.rows_done += rows.size

    def finish(self, path: Path) -> None:
        """Write the file: the header, and then the tiles, from the smallest overview up."""
        self.compress_above(self._height)
        header = bytearray(self._header)
        with self._tiles_path.open("rb") as tiles, path.open("wb") as file:
            file.seek(len(header))
            for image in reversed(self._images):
                for number, (start, size) in enumerate(image.tiles):
                    tiles.seek(start)
                    tile = tiles.read(size)
                    file.write(struct.pack("<I", size))
                    struct.pack_into("=I", header, image.offsets_at + 4 * number, file.tell())
                    struct.pack_into("=I", header, image.sizes_at + 4 * number, size)
                    file.write(tile)
                    file.write(tile[-4:])
            file.seek(0)
            file.write(header)
        self._tiles_path.unlink()

    def _read_band(self, image: _Image, rows: NDArray[np.int64]) -> NDArray[Any]:
        """One row of an image's tiles, padded to whole tiles."""
        band = np.empty((TILE_SIDE, image.width + -image.width % TILE_SIDE), self.dtype)
        band[rows.size :] = self._no_data
        band[:, image.width :] = self._no_data
        cols = slice(None) if image is self._images[0] else _nearest(image.width, self._width)
        band[: rows.size, : image.width] = self.rows.read(rows.tolist(), cols)
        return band

    def _compress_band(self, image: _Image, band: NDArray[Any]) -> None:
        with self._tiles_path.open("ab") as file:
            for left in range(0, image.width, TILE_SIDE):
                tile = _deflated(_differenced(band[:, left : left + TILE_SIDE]))
                image.tiles.append((file.tell(), len(tile)))
                file.write(tile)


def _nearest(size: int, full_size: int) -> NDArray[np.int64]:
    """The row or column of the raster that holds the centre of each of an overview's."""
    return (2 * np.arange(size, dtype=np.int64) + 1) * full_size // (2 * size)


def _deflated(tile: NDArray[Any]) -> bytes:
    """The same bytes in every run.

    Where ISA-L's quick loop starts a stream, its output varies with the compressor's address in
    memory, at about one address in 10,000. Flushing the first byte starts the stream without it.
    """
    data = tile.data.cast("B")
    compressor = isal_zlib.compressobj(level=1)
    start = compressor.compress(data[:1]) + compressor.flush(isal_zlib.Z_SYNC_FLUSH)
    return start + compressor.compress(data[1:]) + compressor.flush()


def _differenced(tile: NDArray[Any]) -> NDArray[Any]:
    """TIFF's predictor: each value less the one on its left.

    For floats it works on bytes. A row has every value's highest byte, then every value's next.
    """
    if tile.dtype.kind == "f":
        by_value = tile.view(np.uint8).reshape(*tile.shape, -1)
        if sys.byteorder == "little":
            by_value = by_value[:, :, ::-1]
        tile = by_value.transpose(0, 2, 1).reshape(len(tile), -1)
    steps = np.empty(tile.shape, tile.dtype)
    steps[:, 0] = tile[:, 0]
    np.subtract(tile[:, 1:], tile[:, :-1], out=steps[:, 1:])
    return steps


def _images_of(header: bytes) -> list[_Image]:
    """From the chain of directories of a TIFF in this machine's byte order."""
    images = []
    (directory,) = struct.unpack_from("=I", header, 4)
    while directory:
        (entries,) = struct.unpack_from("=H", header, directory)
        end = directory + 2 + entries * _ENTRY_BYTES
        first_value = {}
        values_at = {}
        for entry in range(directory + 2, end, _ENTRY_BYTES):
            tag, kind, count = struct.unpack_from("=HHI", header, entry)
            (value,) = struct.unpack_from("=H" if kind == _SHORT else "=I", header, entry + 8)
            first_value[tag] = value
            values_at[tag] = entry + 8 if count == 1 else value  # one value is in the entry itself
            assert kind != _SHORT or tag not in (_OFFSETS_TAG, _SIZES_TAG)
        images.append(
            _Image(
                width=first_value[_WIDTH_TAG],
                height=first_value[_HEIGHT_TAG],
                offsets_at=values_at[_OFFSETS_TAG],
                sizes_at=values_at[_SIZES_TAG],
            )
        )
        (directory,) = struct.unpack_from("=I", header, end)
    return images
