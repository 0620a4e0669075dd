"""The tiles of a data set, from the user's cache or else from its host."""

import contextlib
import functools
import hashlib
import os
import re
import time
import warnings
from pathlib import Path, PurePosixPath

import rasterio

from geocov.errors import DownloadError
from geocov.files.downloads.catalogue import DataSet, Tile
from geocov.files.downloads.fetch import fetch
from geocov.files.rasters.files import is_whole_tiff
from geocov.folders import cache_root

ABSENCE_TRUSTED_S = 30 * 86_400
_LISTED = re.compile(r"Copernicus_DSM_COG_\d\d_[NS]\d\d_00_[EW]\d{3}_00_DEM")


class DownloadCache:
    def __init__(self, data_set: DataSet) -> None:
        self.data_set = data_set
        self._folder = cache_root() / "data" / data_set.name
        offline = os.environ.get("GEOCOV_OFFLINE", "").lower()
        self._offline = offline not in ("", "0", "false", "no")
        self.base_url = data_set.host
        if mirror := os.environ.get("GEOCOV_MIRROR"):
            if not mirror.startswith(("http://", "https://")):
                raise DownloadError(
                    f'GEOCOV_MIRROR must start with http:// or https://, not "{mirror}"'
                )
            self.base_url = f"{mirror.rstrip('/')}/{data_set.name}"
        # What one host lacks says nothing of another, so its lists and absences are kept apart.
        self._notes = self._folder / hashlib.sha256(self.base_url.encode()).hexdigest()[:12]
        self._whole: set[Path] = set()

    def lists(self, tile: Tile) -> bool:
        return PurePosixPath(self.data_set.tile_path(tile)).stem in self._listing

    def cached(self, tile: Tile) -> Path | None:
        path = self._path(tile)
        if path not in self._whole and path.is_file() and not self._tile_fault(tile, path):
            self._whole.add(path)
        return path if path in self._whole else None

    def get(self, tile: Tile) -> Path | None:
        """A whole tile, or None if the host says that it has none."""
        if path := self.cached(tile):
            return path
        with contextlib.suppress(OSError):
            absence_age_s = time.time() - self._absence(tile).stat().st_mtime
            if absence_age_s < ABSENCE_TRUSTED_S or self._offline:
                return None
        name = self.data_set.tile_path(tile)
        path = self._path(tile)
        try:
            arrived = fetch(self._url(name), path, functools.partial(self._tile_fault, tile))
        except DownloadError:
            if self._absence(tile).exists():
                return None
            raise
        if not arrived and self.data_set.listing:
            raise DownloadError(
                f"{self._url(name)} is in its host's list of tiles, but is not there"
            )
        return path if arrived else None

    def note_absence(self, tile: Tile) -> None:
        with contextlib.suppress(OSError):
            self._notes.mkdir(parents=True, exist_ok=True)
            self._absence(tile).open("x").close()

    @functools.cached_property
    def _listing(self) -> set[str]:
        assert self.data_set.listing
        path = self._notes / self.data_set.listing
        count = path.with_suffix(".bytes")  # a list cut at a line's end would look whole
        with contextlib.suppress(OSError, ValueError):
            if int(count.read_text()) == path.stat().st_size and not _listing_fault(path):
                return set(path.read_text().split())
        url = self._url(self.data_set.listing)
        if not fetch(url, path, _listing_fault):
            raise DownloadError(f"cannot download {url}: the server has no such file")
        with contextlib.suppress(OSError):
            count.write_text(str(path.stat().st_size))
        return set(path.read_text().split())

    def _url(self, name: str) -> str:
        if self._offline:
            raise DownloadError(
                f"GEOCOV_OFFLINE is set, and {self._folder} has no whole {PurePosixPath(name).name}"
            )
        return f"{self.base_url}/{name}"

    def _path(self, tile: Tile) -> Path:
        return self._folder / PurePosixPath(self.data_set.tile_path(tile)).name

    def _absence(self, tile: Tile) -> Path:
        return self._notes / f"{self._path(tile).stem}.absent"

    def _tile_fault(self, tile: Tile, path: Path) -> str | None:
        with warnings.catch_warnings(action="ignore"):
            if not is_whole_tiff(path):
                return "what arrived is not a whole GeoTIFF"
            with rasterio.open(path, driver="GTiff") as dataset:
                lon, lat = dataset.xy(dataset.height / 2, dataset.width / 2)
        side = self.data_set.tile_deg
        if not (0 < lat - tile.south < side and 0 < lon - tile.west < side):
            return "the file covers another place than its name says"
        return None


def _listing_fault(path: Path) -> str | None:
    names = path.read_text(errors="replace").split()
    return (
        None if names and all(map(_LISTED.fullmatch, names)) else "it is not a whole list of tiles"
    )
