"""Layers as cloud-optimised GeoTIFFs."""

from collections.abc import Mapping
from typing import Any

import rasterio
from rasterio.io import MemoryFile

from geocov.grid.grid import Grid
from geocov.grid.layers import LayerKind
from geocov.rasters.files import RESULT_TAG


def encode(name: str, kind: LayerKind, values: Any, grid: Grid, tags: Mapping[str, str]) -> bytes:
    """The file's bytes. GDAL does not report every failure to write, so it is kept off the disk."""
    with rasterio.Env(COG_TMP_COMPRESSION="NONE"), MemoryFile() as memory:
        with memory.open(
            driver="COG",
            width=grid.width,
            height=grid.height,
            count=1,
            dtype=kind.dtype,
            nodata=kind.no_data,
            crs=grid.crs.to_wkt(),
            transform=grid.transform,
            blocksize=256,
            compress="deflate",
            level=1,
            predictor="yes",
            overview_resampling="nearest",  # an overview shows only values that were computed
            bigtiff="if_safer",
        ) as dataset:
            dataset.write(values, 1)
            dataset.set_band_description(1, kind.description)
            dataset.set_band_unit(1, kind.unit)
            dataset.update_tags(**{RESULT_TAG: name}, **tags)
        return bytes(memory.read())
