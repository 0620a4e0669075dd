"""Layers as cloud-optimised GeoTIFFs, written a block at a time."""

import shutil
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
import rasterio.shutil
from numpy.typing import NDArray
from rasterio.io import MemoryFile

from geocov.errors import OutputError
from geocov.files.rasters.files import RESULT_TAG
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import in_order
from geocov.grid.grid import Grid
from geocov.network.layers import LayerKind
from geocov.results.bare_rows import BareRows
from geocov.results.cog import COG_OPTIONS, CogWriter
from geocov.results.folder import Staging
from geocov.results.precision import rounded, step_of

DISK_FACTOR = 1.5
"""Of the bare rows, for the compressed tiles that wait beside them."""
STRIPS_BYTES = 24 * 2**20
_GDAL_TYPES = {"float32": "Float32", "uint16": "UInt16", "uint8": "Byte"}
_EMPTY_RASTER = """<VRTDataset rasterXSize="{width}" rasterYSize="{height}">
<GeoTransform>{place}</GeoTransform><VRTRasterBand dataType="{type}" band="1"/></VRTDataset>"""


class Raster(NamedTuple):
    layer: str
    kind: LayerKind
    tags: Mapping[str, str]
    thresholds: tuple[float, ...] = ()
    """Values that rounding may not carry a cell across."""


class RasterSpool:
    """Rasters on one grid, by file name. They are compressed as their blocks arrive."""

    def __init__(self, staging: Staging, grid: Grid, rasters: Mapping[str, Raster]) -> None:
        self._staging = staging
        self._grid = grid
        self._rasters = rasters
        self._writers: dict[str, CogWriter] = {}
        self._strips: dict[str, NDArray[Any]] = {}
        self._cell_bytes = sum(np.dtype(each.kind.dtype).itemsize for each in rasters.values())
        needed = DISK_FACTOR * grid.width * grid.height * self._cell_bytes
        if (free := shutil.disk_usage(staging.folder).free) < needed:
            raise OutputError(
                f"cannot write to {staging.folder}: the layers need about {needed / 1e6:,.0f} MB "
                f"while they are made, and the disk has {free / 1e6:,.0f} MB"
            )

    def write(self, name: str, block: Box, values: NDArray[Any]) -> None:
        """Blocks come row by row. Where memory allows, each row of them is written at once."""
        raster = self._rasters[name]
        if name not in self._writers:
            self._writers[name] = self._start(raster)
        writer = self._writers[name]
        if step := step_of(raster.kind):
            values = rounded(np.asarray(values, np.float32), step, raster.thresholds)
        rows = block.shape[0]
        ends_row = block.right == self._grid.width
        if rows * self._grid.width * self._cell_bytes > STRIPS_BYTES:
            writer.rows.write(block.top, block.left, values)
        else:
            if block.left == 0:
                self._strips[name] = np.empty((rows, self._grid.width), writer.dtype)
            self._strips[name][:, block.left : block.right] = values
            if ends_row:
                writer.rows.write(block.top, 0, self._strips.pop(name))
        if ends_row and block.bottom < self._grid.height:  # `finish` has threads for the last
            writer.compress_above(block.bottom)

    def finish(self, threads: int, kept: Collection[str] = ()) -> dict[str, Path]:
        """Stage the GeoTIFFs, and return where they wait. Some may keep their `bare_rows`."""
        paths = {name: self._staging.reserve(name) for name in self._rasters}

        def finish_one(name: str) -> None:
            self._writers[name].finish(paths[name])
            if name not in kept:
                self.bare_rows(name).path.unlink()

        list(in_order(finish_one, list(paths), threads))
        return paths

    def bare_rows(self, name: str) -> BareRows:
        """A raster's values as its GeoTIFF has them, which are much quicker to read."""
        return self._writers[name].rows

    def _start(self, raster: Raster) -> CogWriter:
        kind = raster.kind
        header = _header(raster, self._grid)
        return CogWriter(header, kind.dtype, kind.no_data, self._staging.scratch_path(""))


def _header(raster: Raster, grid: Grid) -> bytes:
    """The COG of a raster that has no data, and so no tiles."""
    kind = raster.kind
    text = _EMPTY_RASTER.format(
        width=grid.width,
        height=grid.height,
        place=",".join(repr(float(term)) for term in grid.transform.to_gdal()),
        type=_GDAL_TYPES[kind.dtype],
    )
    with (
        rasterio.Env(COG_TMP_COMPRESSION="NONE", GDAL_TIFF_ENDIANNESS="NATIVE"),
        MemoryFile(text.encode(), ext="vrt") as source,
        MemoryFile(ext="tif") as cog,
        rasterio.open(source.name, "r+") as empty,
    ):
        empty.crs = grid.crs.to_wkt()
        empty.nodata = kind.no_data
        empty.set_band_description(1, kind.description)
        empty.set_band_unit(1, kind.unit)
        empty.update_tags(**{RESULT_TAG: raster.layer}, **raster.tags)
        rasterio.shutil.copy(empty, cog.name, **COG_OPTIONS)
        return bytes(cog.read())
