"""SPLAT!'s terrain tiles, which GDAL does not read: .sdf and -hd.sdf.

A tile is text. Four lines give its greatest west, least north, least west and greatest north, with
west from 0 to 360°. Whole metres follow, one to a line, in rows from south to north, each from east
to west. The posts on its north and east edges are left to the next tiles.
"""

import bz2
import contextlib
import functools
import gzip
import io
import itertools
import threading
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from rasterio.transform import Affine

from geocov.arrays import Mask
from geocov.errors import InputError
from geocov.files.rasters.archives import Location, unpacked
from geocov.files.rasters.files import RasterFile
from geocov.files.rasters.height_units import StatedUnit
from geocov.files.rasters.side_files import stamps
from geocov.geodesy import parse_crs

SDF_ENDINGS = (".sdf", ".sdf.bz2", ".sdf.gz")
POSTS_PER_DEG = 1200
HD_POSTS_PER_DEG = 3600
VOID_M = -32768
TILES_KEPT = 12
"""In memory, since text cannot be read by window. A 1″ tile takes 26 MB."""

_LONGEST_LINE = 80
_parsing = threading.Lock()


@dataclass(frozen=True)
class SdfFile(RasterFile):
    members: tuple[str, ...] = ()
    """The way to the tile, if `path` is an archive."""

    def read(self, window: Any) -> tuple[Any, Mask]:
        with _parsing:  # so that threads do not each parse the same tile
            posts_m = _posts_m(self.path, self.members, self.width, tuple(stamps([self.path])))
        heights_m = posts_m[window.toslices()].copy()
        return heights_m, heights_m == VOID_M


def is_sdf(name: str) -> bool:
    return name.lower().endswith(SDF_ENDINGS)


def describe_sdf(location: Location) -> SdfFile:
    """Read a tile's four lines of bounds. Its name tells whether its posts are 3″ or 1″ apart."""
    with _text(location) as text:
        west_deg, south_deg = _corner(location, text)
    posts = HD_POSTS_PER_DEG if "-hd" in location.name.lower() else POSTS_PER_DEG
    step_deg = 1.0 / posts
    left_deg = west_deg - step_deg / 2.0
    top_deg = south_deg + 1.0 - step_deg / 2.0
    return SdfFile(
        path=location.path.absolute(),
        address=location.address,
        crs=parse_crs("EPSG:4326"),
        transform=Affine(step_deg, 0.0, left_deg, 0.0, -step_deg, top_deg),
        width=posts,
        height=posts,
        name=str(location),
        tile_name=str(location),
        units=(StatedUnit("m", "its format"),),
        members=location.members,
    )


def _corner(location: Location, text: IO[str]) -> tuple[int, int]:
    """The longitude, east positive, and the latitude of the south-west corner."""
    lines = [text.readline(_LONGEST_LINE) for _ in range(4)]
    with contextlib.suppress(ValueError):
        most_west, least_north, least_west, most_north = map(float, lines)
        is_one_degree = (most_west - least_west) % 360.0 == 1.0 and most_north - least_north == 1.0
        if is_one_degree and most_west % 1 == least_north % 1 == 0 and -90 <= least_north < 90:
            return (180 - int(most_west)) % 360 - 180, int(least_north)
    raise InputError(
        f"{location} is no SPLAT! tile, which begins with four lines that bound one degree: the "
        "greatest west, least north, least west and greatest north"
    )


@functools.lru_cache(TILES_KEPT)
def _posts_m(path: Path, members: tuple[str, ...], side: int, _stamp: object) -> NDArray[np.int16]:
    """A tile's heights, with north at the top and west at the left."""
    with _found(path, members) as location, _text(location) as text:
        _corner(location, text)
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # of no rows
                heights_m = np.loadtxt(itertools.islice(text, 2 * side**2), np.int16, ndmin=2)
        except ValueError as error:
            raise InputError(
                f"{location} must have one height in whole metres on each line: {error}"
            ) from None
    if heights_m.shape != (side**2, 1):
        raise InputError(
            f"{location} does not have the {side**2:,} heights of such a tile. It may be cut "
            "short; and a tile's name has -hd in it if, and only if, its posts are 1″ apart"
        )
    return heights_m.reshape(side, side)[::-1, ::-1]


@contextlib.contextmanager
def _found(path: Path, members: tuple[str, ...]) -> Iterator[Location]:
    """A tile's location, with any archive that holds it open."""
    if not members:
        yield Location.on_disk(path)
        return
    with unpacked(path) as locations:
        for location in locations:
            if location.members == members:
                yield location
                return
    raise InputError(f"{path} no longer holds {members[-1]}")


@contextlib.contextmanager
def _text(location: Location) -> Iterator[IO[str]]:
    try:
        with contextlib.ExitStack() as stack:
            member = location.archive.open(location.members[-1]) if location.archive else None
            stream: Any = stack.enter_context(member or location.path.open("rb"))
            if location.ending in (".bz2", ".gz"):
                unpack = bz2.open if location.ending == ".bz2" else gzip.open
                stream = stack.enter_context(unpack(stream))
            yield io.TextIOWrapper(stream, "utf-8-sig", errors="replace")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"cannot read {location}, which may be damaged or cut short: {error}"
        ) from None
