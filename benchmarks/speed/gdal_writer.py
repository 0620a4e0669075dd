"""GDAL's COG driver behind the methods of `CogWriter`.

GDAL is given its best case. Rows wait in the same bare scratch file, which it reads in place. It
compresses at its quickest level, and the files are shared among the same threads.
"""

from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil

from geocov.files.rasters.files import RESULT_TAG
from geocov.grid.grid import Grid
from geocov.results.bare_rows import BareRows
from geocov.results.cog import COG_OPTIONS, CogWriter
from geocov.results.geotiff import Raster, RasterSpool

_BARE_ROWS = """<VRTDataset rasterXSize="{grid.width}" rasterYSize="{grid.height}">
<GeoTransform>{place}</GeoTransform>
<VRTRasterBand dataType="{type}" band="1" subClass="VRTRawRasterBand">
<SourceFilename relativeToVRT="1">{name}</SourceFilename></VRTRasterBand></VRTDataset>"""
_GDAL_TYPES = {"float32": "Float32", "uint16": "UInt16", "uint8": "Byte"}


class GdalWriter(CogWriter):
    """It keeps only `rows`, the scratch file."""

    def __init__(self, spool: RasterSpool, raster: Raster) -> None:
        self._raster = raster
        self._grid: Grid = spool._grid
        self.dtype = np.dtype(raster.kind.dtype)
        scratch = spool._staging.scratch_path(".rows")
        self.rows = BareRows(scratch, self._grid.box.shape, raster.kind.dtype)

    def compress_above(self, whole_rows: int) -> None:
        """GDAL can start only when the raster is whole."""

    def finish(self, path: Path) -> None:
        kind = self._raster.kind
        text = _BARE_ROWS.format(
            grid=self._grid,
            place=",".join(repr(float(term)) for term in self._grid.transform.to_gdal()),
            type=_GDAL_TYPES[kind.dtype],
            name=self.rows.path.name,
        )
        vrt = self.rows.path.with_suffix(".vrt")
        vrt.write_text(text)
        with (
            rasterio.Env(COG_TMP_COMPRESSION="NONE", GDAL_CACHEMAX=32 * 2**20),
            rasterio.open(vrt, "r+") as rows,
        ):
            rows.crs = self._grid.crs.to_wkt()
            rows.nodata = kind.no_data
            rows.set_band_description(1, kind.description)
            rows.set_band_unit(1, kind.unit)
            rows.update_tags(**{RESULT_TAG: self._raster.layer}, **self._raster.tags)
            rasterio.shutil.copy(rows, path, level=1, **COG_OPTIONS)


def install() -> None:
    RasterSpool._start = lambda spool, raster: GdalWriter(spool, raster)
