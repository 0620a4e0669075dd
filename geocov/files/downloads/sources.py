"""A list of sources, each of them local files or the name of a data set."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from rasterio.transform import Affine

from geocov.errors import DownloadError, InputError, suggest
from geocov.files.downloads.catalogue import DATA_SETS, DataSet, Tile
from geocov.files.downloads.footprint import Footprint
from geocov.files.downloads.progress import TILES
from geocov.files.downloads.store import DownloadCache
from geocov.files.memory.inputs import Entry, InMemory, RasterLike, each_held
from geocov.files.rasters.archives import Location
from geocov.files.rasters.files import RasterFile, describe
from geocov.files.rasters.finding import is_pattern
from geocov.files.rasters.height_units import StatedUnit
from geocov.files.text import user_path
from geocov.geodesy import parse_crs

MOST_TILES = 500
_METRES = (StatedUnit("m", "its documentation"),)
Source: TypeAlias = "RasterLike | InMemory | Sequence[RasterLike | InMemory]"


@dataclass(frozen=True)
class Tiles:
    """What a data set has under some ground."""

    files: list[RasterFile]
    credits: list[str]
    warnings: list[str]


def entries_of(source: Source, kind: str) -> list[Entry]:
    """One source or a list of them, as a list. `kind` is "terrain" or "land-cover"."""
    entries = each_held(source, kind)
    if not entries or not all(isinstance(e, str | os.PathLike | InMemory) for e in entries):
        raise InputError(
            f"a {kind} source must be a file, folder, glob or data set, or a list of them; from "
            "Python, it may be a DataArray"
        )
    if any(isinstance(entry, str) and not entry.strip() for entry in entries):
        raise InputError(f"a {kind} source is empty; name a file, folder, glob or data set")
    return entries


def named(entry: Entry, folder: Path, kind: str) -> DataSet | None:
    """The data set that an entry names. A file or folder of that name comes first."""
    if (
        not isinstance(entry, str)
        or os.path.exists(user_path(entry, folder))  # noqa: PTH110 - Path's raises for a long name
        or is_pattern(entry)
    ):
        return None
    names = [name for name, each in DATA_SETS.items() if each.kind == kind]
    if entry in names:
        return DATA_SETS[entry]
    if not any(mark in entry for mark in "./\\"):
        raise InputError(
            f"the {kind} source {folder / entry} does not exist; for a data set, "
            f"{suggest(entry, names)}"
        )
    return None


class Downloads:
    """One data set's tiles, as they are needed."""

    def __init__(self, data_set: DataSet) -> None:
        self._store = self._all_land = DownloadCache(data_set)
        if data_set.complete_in not in (None, data_set.name):
            self._all_land = DownloadCache(DATA_SETS[data_set.complete_in])

    def tiles_under(self, footprint: Footprint) -> Tiles:
        store = self._store
        data_set = store.data_set
        tiles = footprint.tiles(data_set.tile_deg)
        if len(tiles) > MOST_TILES:
            raise DownloadError(
                f"this would download {len(tiles):,} tiles of {data_set.name}, over the limit of "
                f"{MOST_TILES}; check that no site is far from the others by mistake"
            )
        present: dict[Tile, RasterFile] = {}
        withheld: dict[Tile, RasterFile] = {}
        absent: list[Tile] = []
        for done, tile in enumerate(tiles):
            TILES.tell(data_set.kind, done, len(tiles))
            if not data_set.listing or store.cached(tile) or store.lists(tile):
                if path := store.get(tile):
                    present[tile] = _describe(path, data_set)
                else:
                    absent.append(tile)
            elif self._all_land.lists(tile) and (path := self._all_land.get(tile)):
                withheld[tile] = _describe(path, data_set)
            else:
                absent.append(tile)

        TILES.tell(data_set.kind, len(tiles), len(tiles))

        files = [*present.values(), *withheld.values()]
        credits = [data_set.credit] if present else []
        warnings = []
        if withheld:
            credits.append(self._all_land.data_set.credit)
            warnings.append(
                f"{data_set.name} withholds some of this land, so {self._all_land.data_set.name} "
                f"was used there: {', '.join(file.path.stem for file in withheld.values())}"
            )
        if data_set.listing:
            files += [_sea(tile, present or withheld) for tile in absent]
        elif present:  # with none at all, the host's 404s could be a wrong mirror's
            for tile in absent:
                store.note_absence(tile)
        else:
            warnings.append(f"{store.base_url} has no tile of {data_set.name} here")
        return Tiles(files, credits, warnings)


def _describe(path: Path, data_set: DataSet) -> RasterFile:
    return dataclasses.replace(describe(Location.on_disk(path), data_set.kind), units=_METRES)


def _sea(tile: Tile, land: dict[Tile, RasterFile]) -> RasterFile:
    """A tile at 0 m, on the pixels of its nearest land so that the two join."""
    if not land:
        transform = Affine(0.01, 0, tile.west, 0, -0.01, tile.south + 1)
        return RasterFile(Path("sea"), None, parse_crs(4326), transform, 100, 100, units=_METRES)
    near = min(land, key=lambda each: (abs(each.south - tile.south), abs(each.west - tile.west)))
    like = land[near]
    t = like.transform
    transform = Affine(t.a, 0, t.c + tile.west - near.west, 0, t.e, t.f + tile.south - near.south)
    return RasterFile(
        Path("sea"), None, like.crs, transform, like.width, like.height, units=_METRES
    )
