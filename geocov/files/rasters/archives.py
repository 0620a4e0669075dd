"""Where a raster lies: on disk, or in an archive, which may itself be in an archive."""

import contextlib
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO

from geocov.errors import InputError

TAR_ENDINGS = (".tar", ".tar.gz", ".tgz")
DEEPEST_NESTING = 3
LONGEST_SIDE_FILE_BYTES = 1_000_000


@dataclass(frozen=True)
class Archive:
    """An open zip or tar file."""

    names: Mapping[str, str]
    """Its members, from their names in lower case."""
    open: Callable[[str], IO[bytes] | None]


@dataclass(frozen=True)
class Location:
    path: Path
    """The file on disk."""
    address: str
    """What GDAL opens."""
    members: tuple[str, ...] = ()
    """The way in from `path`: a name for each archive."""
    archive: Archive | None = field(default=None, compare=False)
    """The innermost, which stays open only until the next is reached."""

    @classmethod
    def on_disk(cls, path: Path) -> "Location":
        return cls(path, str(path.absolute()))

    @classmethod
    def nowhere(cls, name: str) -> "Location":
        """For a raster in memory, which has a name for messages and no files beside it."""
        return cls(Path(name), "")

    def __str__(self) -> str:
        return "/".join([str(self.path), *self.members])

    @property
    def name(self) -> str:
        return PurePosixPath(self.members[-1]).name if self.members else self.path.name

    @property
    def ending(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def text_beside(self, name: str) -> str:
        """The start of a file in the same folder, or nothing if there is none."""
        data = b""
        if self.archive:
            wanted = str(PurePosixPath(self.members[-1]).with_name(name)).lower()
            member = self.archive.names.get(wanted)
            if member and (stream := self.archive.open(member)):
                with stream:
                    data = stream.read(LONGEST_SIDE_FILE_BYTES)
        elif self.address:
            folder = self.path if self.path.is_dir() else self.path.parent
            side = folder / name
            for spelling in side, side.with_suffix(side.suffix.upper()):
                with contextlib.suppress(OSError), spelling.open("rb") as file:
                    data = file.read(LONGEST_SIDE_FILE_BYTES)
        return data.replace(b"\0", b"").decode("latin-1")  # enough for ASCII in any encoding


def is_archive(name: str) -> bool:
    return name.lower().endswith((".zip", *TAR_ENDINGS))


@contextlib.contextmanager
def unpacked(path: Path) -> Iterator[Iterator[Location]]:
    """Each file in an archive, and in the archives within it."""
    import tarfile
    import zipfile

    damage = OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile, tarfile.TarError
    try:
        with path.open("rb") as stream:
            yield _members(Location.on_disk(path), stream)
    except damage as error:
        raise InputError(
            f"cannot read {path}, which may be damaged or cut short: {error}"
        ) from None


def _members(outer: Location, stream: IO[bytes]) -> Iterator[Location]:
    if len(outer.members) >= DEEPEST_NESTING:
        raise InputError(f"{outer} lies too deep among archives; unpack {outer.path} first")
    is_zip = outer.ending == ".zip"
    system = "/vsizip" if is_zip else "/vsitar"
    inside = f"{system}/{{{outer.address}}}" if outer.members else f"{system}/{outer.address}"
    with _opened(stream, is_zip) as archive:
        for name in sorted(archive.names.values()):
            if PurePosixPath(name).name.startswith("."):
                continue
            address = f"{inside}/{name.removeprefix('./')}"
            member = Location(outer.path, address, (*outer.members, name), archive)
            if is_archive(name) and (inner := archive.open(name)):
                with inner:
                    yield from _members(member, inner)
            else:
                yield member


@contextlib.contextmanager
def _opened(stream: IO[bytes], is_zip: bool) -> Iterator[Archive]:
    import tarfile
    import zipfile

    if is_zip:
        with zipfile.ZipFile(stream) as zipped:
            names = [name for name in zipped.namelist() if not name.endswith("/")]
            yield Archive(_by_lower_case(names), zipped.open)
    else:
        with tarfile.open(fileobj=stream) as tar:
            names = [member.name for member in tar if member.isfile()]
            yield Archive(_by_lower_case(names), tar.extractfile)


def _by_lower_case(names: list[str]) -> dict[str, str]:
    return {str(PurePosixPath(name)).lower(): name for name in names}
