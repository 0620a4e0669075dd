"""Reading one raster file."""

import contextlib
import functools
import warnings
from collections.abc import Iterator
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
from geocov.files.memory.inputs import InMemory
from geocov.files.rasters.archives import Location
from geocov.files.rasters.height_units import StatedUnit, stated_units
from geocov.files.rasters.side_files import files_behind, read_vrt
from geocov.files.rasters.side_files import stamps as stamps
from geocov.geodesy import parse_crs

RESULT_TAG = "GEOCOV_LAYER"
"""Marks the rasters that geocov writes, so that they are never taken for input."""
TILE_TAG = "GEOCOV_TILE"
"""In an array that was opened from a known data set's tile: the name of that tile."""
MOST_VRT_SOURCES_ASKED = 20
"""For their unit of height, where the VRT itself states none."""

_BAND_NAMES = {
    "terrain": ("elevation", "elev", "dem", "dtm", "dsm", "height", "altitude", "topo", "z"),
    "heights": ("height", "heights", "chm", "ndsm", "dsm", "canopy_height", "building_height"),
    "land-cover": ("label", "landcover", "land_cover", "lccs_class", "lc_type1", "map"),
}
"""Among several bands or variables, one with such a name is the one meant."""
_OF_HEIGHTS = ("terrain", "heights")
_PICTURE_ADVICE = {
    "terrain": "If its colours encode heights, decode them into a georeferenced GeoTIFF of one "
    "band, as gdal_calc can: Terrarium is 256 R + G + B / 256 - 32768, and Terrain-RGB is "
    '(65536 R + 256 G + B) / 10 - 10000. Or use source = "copernicus-30"',
    "land-cover": "Get the product's file of class codes, which has one band, or use "
    'source = "worldcover"',
}


class NotARasterError(InputError):
    """GDAL does not recognise the file."""


class PictureError(InputError):
    """The file holds colours, where values were wanted."""

    def __init__(self, name: object, kind: str) -> None:
        advice = _PICTURE_ADVICE.get(kind, "Get a file of the values themselves")
        super().__init__(f"{name} is a picture, not {kind} data. {advice}")

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


@dataclass(frozen=True)
class RasterFile:
    """What a file's header says of the one band that is used."""

    path: Path
    address: str | InMemory | None
    """What GDAL opens, which may be within the file. None stands for a tile of zeros."""
    crs: pyproj.CRS
    transform: Any
    width: int
    height: int
    name: str = ""
    """For messages: the path, and the way to it within an archive."""
    tile_name: str = ""
    """By which a known data set's tile is told: `name`, or that of an array's file."""
    band: int = 1
    units: tuple[StatedUnit, ...] = ()
    """Of height: each statement of it, the most direct first."""
    scale: float = 1.0
    offset: float = 0.0
    is_8_bit: bool = False
    is_in_strips: bool = False
    """Whether it is compressed in blocks of its whole width."""
    has_palette: bool = False
    has_own_crs: bool = True
    parts: tuple[str, ...] = ()
    """What GDAL says that it reads; `files_of` completes it."""
    source: str | None = None
    """For messages: the file, folder, glob or array that the user gave. None for a download."""
    warnings: tuple[str, ...] = ()

    def read(self, window: Any) -> tuple[Any, Mask]:
        """The stored values in a window, and which of them are no-data."""
        if self.address is None:
            shape = window.height, window.width
            return np.zeros(shape, np.float32), np.zeros(shape, bool)
        with _opened(self.name, self.address) as dataset:
            values = dataset.read(self.band, window=window)
            flags = dataset.mask_flag_enums[self.band - 1]
            if MaskFlags.all_valid in flags:
                absent = np.zeros(values.shape, bool)
            elif MaskFlags.nodata in flags and values.dtype.kind != "f":
                no_data = int(dataset.nodatavals[self.band - 1])
                absent = values == no_data  # spares GDAL a second pass
            else:
                absent = dataset.read_masks(self.band, window=window) == 0
        if values.dtype.kind == "f":
            absent |= ~np.isfinite(values)
        return values, absent


def files_of(rasters: list[RasterFile]) -> list[Path]:
    """Every file on disk that some rasters are read from, with side files and a VRT's sources."""
    real = [raster for raster in rasters if isinstance(raster.address, str)]
    return files_behind(part for raster in real for part in (str(raster.path), *raster.parts))


def is_whole_tiff(path: Path, sparse: bool = True) -> bool:
    """Whether a GeoTIFF opens and holds the blocks that it lists: all, unless it may be sparse."""
    try:
        with rasterio.open(path, driver="GTiff") as dataset:
            blocks = list(dataset.block_windows(1))
            ends = [
                sum(
                    int(dataset.get_tag_item(f"BLOCK_{item}_{col}_{row}", "TIFF", 1) or 0)
                    for item in ("OFFSET", "SIZE")
                )
                for (row, col), _ in blocks
            ]
            dataset.read(1, window=blocks[-1][1])
    except RasterioError:
        return False
    return (sparse or min(ends) > 0) and 0 < max(ends) <= path.stat().st_size


def describe(
    source: Location | InMemory, kind: str, fallback_crs: pyproj.CRS | None = None
) -> RasterFile:
    """Read a raster's header. `kind` is what it should hold, such as "terrain"."""
    location = Location.nowhere(str(source)) if isinstance(source, InMemory) else source
    address = source if isinstance(source, InMemory) else source.address
    if location.ending == ".gz":
        address = f"/vsigzip/{address}"
    notes: list[str] = []
    with contextlib.ExitStack() as stack:
        stack.enter_context(
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning)
        )
        dataset = stack.enter_context(_opened(str(location), address))
        if dataset.count == 0:
            address = _choose_variable(location, dataset.subdatasets, kind, notes)
            dataset = stack.enter_context(_opened(str(location), address))
        if RESULT_TAG in dataset.tags():
            raise InputError(f"{location} is a result of geocov; keep results apart from input")
        band = _choose_band(location, dataset, kind, notes)
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(f"{location} is not georeferenced; restore its world file or header")
        own_crs = _own_crs(dataset)
        crs = own_crs or fallback_crs
        if crs is None:
            remedy = "crs"
            if isinstance(source, InMemory):
                remedy = "rio.write_crs" if kind == "population" else "rio.write_crs or with crs"
            raise InputError(
                f'{location} has no CRS; state it with {remedy}, such as "EPSG:4326" for degrees'
            )
        units = _height_units(dataset, band, crs, location) if kind in _OF_HEIGHTS else []
        is_depth = kind == "terrain" and dataset.tags(band).get("positive", "").lower() == "down"
        sign = -1.0 if is_depth else 1.0
        _, block_width = dataset.block_shapes[band - 1]
        return RasterFile(
            path=location.path.absolute(),
            address=address,
            crs=crs,
            transform=dataset.transform,
            width=dataset.width,
            height=dataset.height,
            name=str(location),
            tile_name=dataset.tags().get(TILE_TAG, str(location)),
            band=band,
            units=tuple(units),
            scale=sign * dataset.scales[band - 1],
            offset=sign * dataset.offsets[band - 1],
            is_8_bit=dataset.dtypes[band - 1] in ("uint8", "int8"),
            is_in_strips=bool(dataset.compression) and block_width == dataset.width,
            has_palette=dataset.colorinterp[band - 1] == ColorInterp.palette,
            has_own_crs=own_crs is not None,
            parts=tuple(dataset.files),
            warnings=tuple(notes),
        )


@contextlib.contextmanager
def _opened(name: str, address: str | InMemory) -> Iterator[Any]:
    if isinstance(address, InMemory):
        with rasterio.MemoryFile(address.data) as file, _opened(name, file.name) as dataset:
            yield dataset
        return
    try:
        with rasterio.Env(CPL_VSIL_GZIP_WRITE_PROPERTIES="NO"):  # leave no index beside it
            dataset = rasterio.open(address)
    except RasterioError as error:
        if ".hgt" in Path(name).name.lower():
            raise NotARasterError(
                f"cannot read {name}: a .hgt file must be named for its corner, as N37W123.hgt is, "
                "and be whole (2,884,802 or 25,934,402 bytes)"
            ) from None
        raise NotARasterError(f"cannot read {name} as a raster: {error}") from None
    try:
        with dataset:
            yield dataset
    except RasterioError as error:
        cause = error.__cause__ or error
        raise InputError(
            f"cannot read {name}, which may be damaged or cut short: {cause}"
        ) from None


def _meant(names: list[str], kind: str) -> int | None:
    """The place of the only name that says what is wanted."""
    fitting = [i for i, name in enumerate(names) if name.lower() in _BAND_NAMES.get(kind, ())]
    return fitting[0] if len(fitting) == 1 else None


def _choose_variable(location: Location, addresses: list[str], kind: str, notes: list[str]) -> str:
    names = [address.rpartition(":")[2].rpartition("/")[2] for address in addresses]
    chosen = _meant(names, kind)
    if chosen is None:
        raise InputError(
            f"{location} holds several data sets ({', '.join(names)}); "
            "extract one with gdal_translate"
        )
    others = ", ".join(name for name in names if name != names[chosen])
    notes.append(f'{location}: "{names[chosen]}" was read, and these were not used: {others}')
    return addresses[chosen]


def _choose_band(location: Location, dataset: Any, kind: str, notes: list[str]) -> int:
    """Refuses a picture."""
    count = dataset.count - dataset.colorinterp.count(ColorInterp.alpha)
    if count <= 1:
        return 1
    chosen = _meant([name or "" for name in dataset.descriptions], kind)
    has_colours = ColorInterp.red in dataset.colorinterp or (
        count in (3, 4) and dataset.dtypes[0] == "uint8"
    )
    if chosen is None and has_colours:
        raise PictureError(location, kind)
    band = 1 if chosen is None else chosen + 1
    notes.append(
        f"{location} has {count} bands, and only band {band} was used; "
        "for another, extract it with gdal_translate -b"
    )
    return band


def _own_crs(dataset: Any) -> pyproj.CRS | None:
    if dataset.crs:
        return _parsed_crs(dataset.crs.to_wkt())
    # By the CF conventions, these units make a NetCDF file's axes longitude and latitude.
    axis_units = {
        value.lower().replace("degrees", "degree")
        for name, value in dataset.tags().items()
        if name.endswith("#units")
    }
    if axis_units & {"degree_north", "degree_n"} and axis_units & {"degree_east", "degree_e"}:
        return _parsed_crs("EPSG:4326")
    return None


def _height_units(dataset: Any, band: int, crs: pyproj.CRS, location: Location) -> list[StatedUnit]:
    """A VRT that states no unit, and passes its sources' values on, has theirs."""
    units = stated_units(dataset, band, crs, location)
    if units or dataset.driver != "VRT" or dataset.scales[band - 1] != 1.0:
        return units
    waiting = [location.path]
    for _ in range(MOST_VRT_SOURCES_ASKED):
        if not waiting:
            break
        source = Location.on_disk(waiting.pop())
        with contextlib.suppress(InputError), _opened(str(source), source.address) as inner:
            stated = stated_units(inner, 1, _own_crs(inner) or crs, source) if inner.count else []
            units += [StatedUnit(unit.name, f"{source.name}, {unit.place}") for unit in stated[:1]]
            vrt = None if stated else read_vrt(source.path)
            if vrt and not vrt.rescales:
                waiting += [Path(name) for name in reversed(vrt.sources) if Path(name).exists()]
    return units


_parsed_crs = functools.cache(parse_crs)
