"""Files that a page sends. They land under uploads/ in the study's folder, and replace nothing.

One request holds one set of files, such as a Shapefile's parts. Each set gets a folder of its own,
such as uploads/boundary-2, so that its files keep their names and meet no side file of another set.
A set arrives whole and is read once, or else nothing of it stays.

The request's body is the length of a JSON list, in four bytes with the lowest first; that list,
of each file's name and size; and then the files. static/uploads.js makes it.
"""

import contextlib
import filecmp
import itertools
import os
import re
import shutil
import tempfile
import unicodedata
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pydantic
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from geocov.antenna.files import open_patterns
from geocov.errors import InputError, OutputError
from geocov.files.tables.reader import VECTOR_ENDINGS, WORKBOOK_ENDINGS
from geocov.files.text import listed
from geocov.files.vectors import read_polygons
from geocov.files.writing import in_words
from geocov.planner.tasks import explained

FOLDER = "uploads"
MEGABYTE = 1_000_000
LONGEST_LIST_BYTES = 100_000
LONGEST_NAME_BYTES = 150
ROOM_LEFT_BYTES = 100 * MEGABYTE
"""An upload that would leave less than this on the disk is refused."""

_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".xml")
_PATTERNS = (
    *(".msi", ".pln", ".pla", ".ptn", ".prn", ".pafx", ".adf", ".nsm", ".nsma", ".ant", ".pat"),
    *(".az", ".el", ".out"),
)
_RASTERS = (
    *(".tif", ".tiff", ".hgt", ".dt0", ".dt1", ".dt2", ".dem", ".asc", ".img", ".bil", ".flt"),
    *(".jp2", ".nc", ".sdf", ".zip", ".gz", ".bz2"),
)
_RASTER_PARTS = (".prj", ".hdr", ".tfw", ".blw", ".xml", ".ovr", ".ige", ".dbf")
_UNSAFE_IN_NAMES = re.compile(r"[^\w .,+()&=#@'-]|^[.\s-]|[.\s]$")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)
_NAMES_OTHER_FILES = re.compile(rb"<(VRTDataset|OGRVRTDataSource|GDAL_WMT?S|GDALTileIndex)")


class Kind(NamedTuple):
    """What may be sent for one purpose."""

    label: str
    endings: tuple[str, ...]
    """Of the files that a study can name. Where several are in a set, the first ending leads."""
    part_endings: tuple[str, ...]
    """Of the files that only go with one of those."""
    most_files: int
    most_bytes: int
    """Of a whole set."""
    check: Callable[[Path], object] | None = None
    """Reads the leading file, and raises an error if it is of no use."""


KINDS = {
    "antenna": Kind(
        "an antenna pattern",
        (*_PATTERNS, ".csv", ".txt"),
        (),
        most_files=2,
        most_bytes=20 * MEGABYTE,
        check=open_patterns,
    ),
    "boundary": Kind(
        "a boundary",
        (".gpkg", ".geojson", ".json", ".kml", ".kmz", ".shp", ".fgb", ".zip"),
        _SHAPEFILE_PARTS,
        most_files=10,
        most_bytes=100 * MEGABYTE,
        check=read_polygons,
    ),
    "sites": Kind(
        "a site table",
        (".csv", ".tsv", ".txt", *WORKBOOK_ENDINGS, *VECTOR_ENDINGS, ".qth"),
        (*_SHAPEFILE_PARTS, ".lrp", *_PATTERNS),
        most_files=200,
        most_bytes=20 * MEGABYTE,
    ),
    "terrain": Kind("terrain", _RASTERS, _RASTER_PARTS, 200, 4000 * MEGABYTE),
    "land-cover": Kind("land cover", _RASTERS, _RASTER_PARTS, 200, 4000 * MEGABYTE),
}


class _Listed(pydantic.BaseModel):
    name: str
    size: pydantic.NonNegativeInt


_LIST = pydantic.TypeAdapter(list[_Listed])


def upload_route(study_folder: Path) -> Route:
    """GET gives a kind's limits. POST takes a set, and gives the names for a study to use."""

    async def endpoint(request: Request) -> Response:
        kind_name = request.path_params["kind"]
        if kind_name not in KINDS:
            return JSONResponse({"error": "there is no such kind of file"}, 404)
        kind = KINDS[kind_name]
        if request.method != "POST":
            limits = {"most_files": kind.most_files, "most_bytes": kind.most_bytes}
            endings = [*kind.endings, *kind.part_endings]
            return JSONResponse({"label": kind.label, "endings": endings, **limits})
        try:
            names = await _receive(_Body(request.stream()), kind_name, study_folder)
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            return JSONResponse({"error": explained(error)}, 422)
        return JSONResponse({"files": names})

    return Route("/upload/{kind:path}", endpoint, methods=["GET", "POST"])


def uploaded_files(study_folder: Path, kind_name: str) -> list[str]:
    """The files of one kind that pages have sent, by the names that a study would give them."""
    return [
        name
        for folder in _sets(study_folder, kind_name)
        for name in _names_for_study(folder, KINDS[kind_name])
    ]


def check_uploaded(study_folder: Path, kind_name: str, name: str) -> str:
    """A name from a request, if it is that of an upload. So no request can name another file."""
    if name not in uploaded_files(study_folder, kind_name):
        raise InputError(f"that file is not among the uploads; choose {KINDS[kind_name].label}")
    return name


def uploaded_with(study_folder: Path, kind_name: str, name: str) -> list[str]:
    """The files of the set that an upload is in."""
    folder = (study_folder / check_uploaded(study_folder, kind_name, name)).parent
    return _names_for_study(folder, KINDS[kind_name])


def safe_name(name: str) -> str:
    """A file's own name, without what a system or a study would read as more than a name."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", name)[-1])
    name = _UNSAFE_IN_NAMES.sub("_", name)
    if len(name.encode()) > LONGEST_NAME_BYTES:
        raise InputError(f"the name {name[:30]}… is too long; give the file a shorter one")
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name


class _Body:
    """A request's body, read a stated number of bytes at a time."""

    def __init__(self, chunks: AsyncIterator[bytes]) -> None:
        self._chunks = chunks
        self._held = b""

    async def pieces(self, size: int) -> AsyncIterator[bytes]:
        while size:
            self._held = self._held or await anext(self._chunks, b"")
            if not self._held:
                raise InputError("the upload was cut short; try it again")
            piece, self._held = self._held[:size], self._held[size:]
            size -= len(piece)
            yield piece

    async def read(self, size: int) -> bytes:
        return b"".join([piece async for piece in self.pieces(size)])


async def _receive(body: _Body, kind_name: str, study_folder: Path) -> list[str]:
    kind = KINDS[kind_name]
    files = await _read_list(body)
    _check_list(files, kind)
    with _arrival_folder(study_folder, sum(file.size for file in files)) as arrivals:
        for file in files:
            with (arrivals / file.name).open("xb") as written:
                async for piece in body.pieces(file.size):
                    await run_in_threadpool(written.write, piece)
        await run_in_threadpool(_check_contents, arrivals, kind)
        kept = await run_in_threadpool(_keep, arrivals, study_folder, kind_name)
    return _names_for_study(kept, kind)


async def _read_list(body: _Body) -> list[_Listed]:
    length = int.from_bytes(await body.read(4), "little")
    with contextlib.suppress(pydantic.ValidationError):
        if length <= LONGEST_LIST_BYTES:
            files = _LIST.validate_json(await body.read(length))
            return [_Listed(name=safe_name(file.name), size=file.size) for file in files]
    raise InputError("the request is not one that the page makes")


def _check_list(files: Sequence[_Listed], kind: Kind) -> None:
    if len(files) > kind.most_files:
        raise InputError(f"{kind.label} may be {kind.most_files} files at most, not {len(files)}")
    if (size := sum(file.size for file in files)) > kind.most_bytes:
        raise InputError(
            f"{kind.label} may be {kind.most_bytes / MEGABYTE:,.0f} MB at most, not "
            f"{size / MEGABYTE:,.1f} MB; cut it down to what the study needs"
        )
    advice = f"choose a file that ends in {', '.join(kind.endings)}"
    for file in files:
        if Path(file.name).suffix.lower() not in (*kind.endings, *kind.part_endings):
            raise InputError(f"{file.name} cannot be used as {kind.label}; {advice}")
    leading = [file for file in files if Path(file.name).suffix.lower() in kind.endings]
    if not leading:
        raise InputError(f"none of those files holds {kind.label}; {advice}")
    if empty := [file.name for file in leading if not file.size]:
        raise InputError(f"there is nothing in {listed(empty)}")
    if len({file.name.casefold() for file in files}) < len(files):
        raise InputError("two of those files have the same name; rename one")


@contextlib.contextmanager
def _arrival_folder(study_folder: Path, size: int) -> Iterator[Path]:
    """A hidden folder for a set that is arriving. What is still in it afterwards is removed."""
    uploads = study_folder / FOLDER
    try:
        if uploads.resolve().parent != study_folder.resolve():
            raise OutputError(f"{uploads} is a link to another folder; move it out of the way")
        if shutil.disk_usage(study_folder).free < size + ROOM_LEFT_BYTES:
            raise OutputError(f"the disk that holds {study_folder} has no room for that; free some")
        uploads.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".arriving-", dir=uploads) as private:
            arrivals = Path(private, "files")  # unlike its parent, it has the usual permissions
            arrivals.mkdir()
            yield arrivals
    except OSError as error:
        raise OutputError(f"cannot write in {uploads}: {in_words(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            uploads.rmdir()  # only if it is empty


def _check_contents(arrivals: Path, kind: Kind) -> None:
    for path in arrivals.iterdir():
        with path.open("rb") as file:
            if _NAMES_OTHER_FILES.search(file.read(4096)):
                raise InputError(f"{path.name} only points to other files; choose those instead")
    if kind.check:
        try:
            kind.check(_leading_files(arrivals, kind)[0])
        except InputError as error:
            raise InputError(str(error).replace(f"{arrivals}{os.sep}", "")) from None


def _keep(arrivals: Path, study_folder: Path, kind_name: str) -> Path:
    """Give a set a folder whose name is free, unless the same set is there already."""
    names = sorted(path.name for path in arrivals.iterdir())
    for earlier in _sets(study_folder, kind_name):
        has_same_names = sorted(path.name for path in earlier.iterdir()) == names
        if has_same_names and filecmp.cmpfiles(earlier, arrivals, names, shallow=False)[0] == names:
            return earlier
    folders = (study_folder / FOLDER / f"{kind_name}-{number}" for number in itertools.count(1))
    return arrivals.rename(next(folder for folder in folders if not os.path.lexists(folder)))


def _sets(study_folder: Path, kind_name: str) -> list[Path]:
    """The folders of one kind, oldest first."""
    folders = (study_folder / FOLDER).glob(f"{kind_name}-[0-9]*")
    real = [folder for folder in folders if folder.is_dir() and not folder.is_symlink()]
    return sorted(real, key=lambda folder: (len(folder.name), folder.name))


def _leading_files(folder: Path, kind: Kind) -> list[Path]:
    files = sorted(path for path in folder.iterdir() if path.is_file() and not path.is_symlink())
    return [path for ending in kind.endings for path in files if path.suffix.lower() == ending]


def _names_for_study(folder: Path, kind: Kind) -> list[str]:
    return [f"{FOLDER}/{folder.name}/{path.name}" for path in _leading_files(folder, kind)]
