"""Finding raster files, and reading one."""

import contextlib
import functools
import glob
import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geocov.arrays import Mask
from geocov.errors import InputError
from geocov.geodesy import parse_crs

Source = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

RESULT_TAG = "GEOCOV_LAYER"
"""Marks the rasters that geocov writes, so that they are never taken for input."""

# In a folder or glob, a file with one of these endings must open: it is not skipped as a
# stray, which would turn a damaged tile into missing ground.
_RASTER_ENDINGS = {".tif", ".tiff", ".hgt", ".dt0", ".dt1", ".dt2", ".dem", ".asc", ".vrt"}
_RASTER_ENDINGS |= {".img", ".bil", ".flt", ".jp2", ".nc", ".grd", ".bt", ".zip", ".gz"}
# Sidecars, previews and tables, some of which GDAL would open as rasters.
_OTHER_ENDINGS = {".ovr", ".msk", ".aux", ".rrd", ".xml", ".prj", ".hdr", ".tfw", ".csv"}
_OTHER_ENDINGS |= {".png", ".jpg", ".jpeg", ".gif", ".pdf", ".kml", ".kmz", ".json", ".toml"}


class _NotARasterError(InputError):
    """GDAL does not recognise the file."""


@dataclass(frozen=True)
class RasterFile:
    """What a file's header says. Only its first band is used."""

    path: Path
    crs: pyproj.CRS
    transform: Any
    width: int
    height: int
    unit: str | None
    scale: float
    offset: float
    is_picture: bool
    """Whether it holds colours, or codes with a colour table."""

    def read(self, window: Any) -> tuple[Any, Mask]:
        """The stored values in a window, and which of them are no-data."""
        with _opened(self.path) as dataset:
            values = dataset.read(1, window=window)
            flags = dataset.mask_flag_enums[0]
            if MaskFlags.all_valid in flags:
                absent = np.zeros(values.shape, bool)
            elif MaskFlags.nodata in flags and values.dtype.kind != "f":
                absent = values == int(dataset.nodata)  # spares GDAL a second pass
            else:
                absent = dataset.read_masks(1, window=window) == 0
        if values.dtype.kind == "f":
            absent |= ~np.isfinite(values)
        return values, absent


def resolve(source: str | Sequence[str], folder: Path) -> list[str]:
    """Sources written relative to `folder`, whose own name is never taken as a pattern."""
    entries = [source] if isinstance(source, str) else source
    paths = [Path(entry).expanduser() for entry in entries]
    return [
        str(Path(glob.escape(str(folder))) / path if _is_pattern(path, folder) else folder / path)
        for path in paths
    ]


def _is_pattern(path: Path, folder: Path) -> bool:
    return any(mark in str(path) for mark in "*?[") and not (folder / path).exists()


def find_rasters(source: Source, what: str, crs: str | None = None) -> list[list[RasterFile]]:
    """The rasters of each entry of `source`: a file, folder or glob, or a list of them."""
    entries = [source] if isinstance(source, str | os.PathLike) else list(source)
    if not entries:
        raise InputError(f"the list of {what} sources is empty")
    fallback = None if crs is None else parse_crs(crs)
    return [_find(Path(entry).expanduser(), what, fallback) for entry in entries]


def _find(entry: Path, what: str, crs: pyproj.CRS | None) -> list[RasterFile]:
    if entry.is_file() or (entry / "hdr.adf").is_file():  # an Arc/Info grid is a folder
        return [_describe(entry, crs)]
    if entry.is_dir():
        paths = sorted(entry.iterdir())
    elif _is_pattern(entry, Path()):
        paths = sorted(map(Path, glob.glob(str(entry), recursive=True)))  # noqa: PTH207
    else:
        raise InputError(f"the {what} source {entry} does not exist")
    files = []
    for path in paths:
        ending = path.suffix.lower()
        if path.is_dir() or path.name.startswith(".") or ending in _OTHER_ENDINGS:
            continue
        try:
            files.append(_describe(path, crs))
        except _NotARasterError:
            if ending in _RASTER_ENDINGS:
                raise
    if not files:
        raise InputError(
            f"found no {what} rasters in {entry}; to search subfolders, use a glob with **"
        )
    return files


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        dataset = rasterio.open(path)
    except RasterioError as error:
        raise _NotARasterError(f"cannot read {path} as a raster: {error}") from None
    try:
        with dataset:
            yield dataset
    except RasterioError as error:
        cause = error.__cause__ or error
        raise InputError(
            f"cannot read {path}, which may be damaged or cut short: {cause}"
        ) from None


def _describe(path: Path, fallback_crs: pyproj.CRS | None) -> RasterFile:
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        _opened(path) as dataset,
    ):
        if dataset.count == 0:
            raise InputError(f"{path} holds several data sets; extract one with gdal_translate")
        if RESULT_TAG in dataset.tags():
            raise InputError(f"{path} is a result of geocov; keep results apart from input")
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(f"{path} is not georeferenced")
        crs = _crs(dataset.crs.to_wkt()) if dataset.crs else fallback_crs
        if crs is None:
            raise InputError(
                f'{path} has no CRS; state it with crs, such as "EPSG:4326" for degrees'
            )
        upward = [axis.unit_name for axis in crs.axis_info if axis.direction == "up"]
        return RasterFile(
            path=path.absolute(),
            crs=crs,
            transform=dataset.transform,
            width=dataset.width,
            height=dataset.height,
            unit=dataset.units[0] or next(iter(upward), None),
            scale=dataset.scales[0],
            offset=dataset.offsets[0],
            is_picture=dataset.colorinterp[0] in (ColorInterp.palette, ColorInterp.red),
        )


_crs = functools.cache(parse_crs)
