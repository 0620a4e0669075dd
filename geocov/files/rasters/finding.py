"""From a file, folder, glob or archive to the rasters in it."""

import dataclasses
import glob
import itertools
import os
from dataclasses import dataclass, field
from pathlib import Path

import pyproj

from geocov.errors import InputError, warn
from geocov.files.memory.inputs import ARRAY, Entry, InMemory
from geocov.files.rasters.archives import Location, is_archive, unpacked
from geocov.files.rasters.companions import some_of, without_companions
from geocov.files.rasters.files import NotARasterError, PictureError, RasterFile, describe
from geocov.files.rasters.sdf import SDF_ENDINGS, describe_sdf, is_sdf
from geocov.files.rasters.side_files import SIDE_ENDINGS
from geocov.files.text import split_layer, user_path

MOST_FILES_GLANCED_AT = 2000
"""In a subfolder, to tell whether it holds rasters."""

# Among other files, one with such an ending must open: it is not skipped as a stray, which
# would turn a damaged tile into missing ground.
_RASTER_ENDINGS = (
    *(".tif", ".tiff", ".hgt", ".dt0", ".dt1", ".dt2", ".dem", ".asc", ".vrt"),
    *(".img", ".bil", ".flt", ".jp2", ".nc", ".grd", ".bt", ".gz"),
    *SDF_ENDINGS,
)
_PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp")
_NOT_DATA_ENDINGS = (*SIDE_ENDINGS, ".pdf", ".kml", ".kmz", ".json", ".toml", ".csv", ".num")
"""Never opened, since GDAL would take some of them for rasters."""
_PAPERWORK_ENDINGS = ("", ".txt", ".md", ".htm", ".html", ".gml", ".qml", ".log", ".ini", ".db")
"""Not worth a warning, if they prove to be no rasters."""
_VECTOR_ENDINGS = (
    *(".shp", ".geojson", ".json", ".kml", ".kmz"),
    *(".fgb", ".gml", ".gdb", ".tab", ".mif"),
)
_EITHER_ENDINGS = (".gpkg", ".sqlite", ".dxf", ".parquet", ".zip")
"""Read as polygons if they hold no raster."""


@dataclass(frozen=True)
class RasterSource:
    """The rasters that one file, folder, glob or archive gives."""

    files: list[RasterFile]
    warnings: list[str]
    """Of what was not used, or is in doubt."""


def is_pattern(entry: str | os.PathLike[str]) -> bool:
    return any(mark in os.fspath(entry) for mark in "*?[")


def could_be_raster(path: Path) -> bool:
    """By its name alone."""
    return is_archive(path.name) or path.name.lower().endswith(_RASTER_ENDINGS)


def expand(entry: str | os.PathLike[str], folder: Path, what: str) -> list[Path] | None:
    """The files of a folder or glob relative to `folder`, or None if the entry is one file."""
    written = user_path(entry)
    path = folder / written
    try:
        if path.is_file() or _is_grid(path):
            return None
        if path.is_dir():
            paths = list(path.iterdir())
        elif is_pattern(written):
            names = glob.glob(str(written), root_dir=folder, recursive=True)  # noqa: PTH207
            paths = [folder / name for name in names]
        else:
            raise InputError(f"the {what} source {path} does not exist")
        paths = [each for each in paths if not each.is_dir() or _is_grid(each)]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return sorted(each for each in paths if not each.name.startswith("."))


def open_rasters(
    entry: Entry, folder: Path, kind: str, crs: pyproj.CRS | None = None
) -> RasterSource:
    """Read the headers of the rasters that an entry names.

    Args:
        entry: An array; or a file, folder, glob or archive, relative to `folder`.
        kind: What they should hold: "terrain", "heights", "land-cover" or "population".
        crs: Of files that have none.
    """
    if isinstance(entry, InMemory):
        array = dataclasses.replace(describe(entry, kind, crs), source=str(entry))
        return RasterSource(*without_companions([array], kind))
    path = user_path(entry, folder)
    paths = expand(entry, folder, kind)
    search = _Search(kind, crs)
    if paths is None and not is_archive(path.name):
        search.files.append(search.describe(Location.on_disk(path)))
    else:
        for each in [path] if paths is None else paths:
            search.add(each)
    subfolders = _subfolders_with_rasters(path) if paths is not None and path.is_dir() else []
    if not search.files:
        raise _nothing_found(path, search, subfolders)

    files, warnings = without_companions(search.files, kind)
    if search.pictures:
        warnings.append(f"not used, as they are pictures: {some_of(search.pictures)}")
    if search.strays:
        warnings.append(f"not used, as they are no rasters: {some_of(search.strays)}")
    if subfolders:
        names = some_of([str(each) for each in subfolders])
        warnings.append(
            f"the rasters in these subfolders were not used: {names}; "
            "to search subfolders, use a glob with **"
        )
    notes = [note for file in files for note in file.warnings]
    if notes:
        warnings.append(some_of(notes, most=2))
    source = f"the {kind} source {path}"
    return RasterSource([dataclasses.replace(file, source=source) for file in files], warnings)


def rasters_in(
    entry: Entry, folder: Path, kind: str, crs: pyproj.CRS | None, has_field: bool
) -> RasterSource | None:
    """The rasters that an entry names; or None for polygons, as a zip is if a field is named."""
    if isinstance(entry, InMemory):
        return open_rasters(entry, folder, kind, crs) if entry.ending == ARRAY else None
    path, layer = split_layer(user_path(entry, folder))
    ending = path.suffix.lower()
    if layer or ending in _VECTOR_ENDINGS or (ending == ".zip" and has_field):
        return None
    try:
        return open_rasters(entry, folder, kind, crs)
    except NotARasterError as error:
        holds_polygons = ending != ".zip" or ".shp" in str(error).lower()
        if ending in _EITHER_ENDINGS and holds_polygons:
            return None
        raise


def find_rasters(entry: Entry, folder: Path, what: str, crs: pyproj.CRS | None) -> list[RasterFile]:
    """The rasters that an entry names, with the warnings about them issued."""
    source = open_rasters(entry, folder, what, crs)
    warn(source.warnings)
    return source.files


def unused_crs_warnings(files: list[RasterFile], crs: pyproj.CRS | None) -> list[str]:
    """The warning, if one is due, that a stated `crs` is overruled by every file's own."""
    if crs is None or not all(file.has_own_crs for file in files):
        return []
    if files and all(file.crs.equals(crs, ignore_axis_order=True) for file in files):
        return []
    own = f": {files[0].name} is in {files[0].crs.name}" if files else ""
    return [f"crs has no effect, as it is only for rasters that have none{own}"]


@dataclass
class _Search:
    """Sorts many files into rasters and the rest."""

    kind: str
    crs: pyproj.CRS | None
    files: list[RasterFile] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)

    def add(self, path: Path) -> None:
        if not is_archive(path.name):
            self._sort(Location.on_disk(path))
            return
        with unpacked(path) as members:
            for member in members:
                self._sort(member)

    def describe(self, location: Location) -> RasterFile:
        if not is_sdf(location.name):
            return describe(location, self.kind, self.crs)
        if self.kind not in ("terrain", "heights"):
            raise InputError(f"{location} is SPLAT!'s terrain, not {self.kind} data")
        return describe_sdf(location)

    def _sort(self, location: Location) -> None:
        name = location.name.lower()
        if name.endswith(_PICTURE_ENDINGS):
            self.pictures.append(str(location))
            return
        is_part_of_grid = location.ending == ".adf" and name != "hdr.adf"
        if name.endswith(_NOT_DATA_ENDINGS) or is_part_of_grid:
            return
        try:
            self.files.append(self.describe(location))
        except PictureError:
            self.pictures.append(str(location))
        except NotARasterError:
            if location.ending in _RASTER_ENDINGS:
                raise
            if location.ending not in _PAPERWORK_ENDINGS:
                self.strays.append(str(location))


def _is_grid(path: Path) -> bool:
    """An Arc/Info grid is a folder."""
    return (path / "hdr.adf").is_file()


def _endings_under(folder: Path) -> set[str]:
    glanced_at = itertools.islice(folder.rglob("*"), MOST_FILES_GLANCED_AT)
    return {each.suffix.lower() for each in glanced_at}


def _subfolders_with_rasters(folder: Path) -> list[Path]:
    return [
        each
        for each in sorted(folder.iterdir())
        if each.is_dir()
        and not (each.name.startswith(".") or _is_grid(each))
        and not (each / "summary.json").exists()  # a folder of results
        and _endings_under(each) & {*_RASTER_ENDINGS, ".zip", ".bz2"}
    ]


def _nothing_found(path: Path, search: _Search, subfolders: list[Path]) -> InputError:
    nothing = f"found no {search.kind} rasters in {path}"
    if subfolders:
        return InputError(f"{nothing}; to search subfolders, use a glob with **")
    if search.pictures:
        return PictureError(search.pictures[0], search.kind)
    if path.is_dir() and _endings_under(path) & set(_PICTURE_ENDINGS):
        return PictureError(f"each tile under {path}", search.kind)
    if search.strays:
        return NotARasterError(f"{nothing}; GDAL reads no raster in {some_of(search.strays)}")
    return InputError(nothing)
