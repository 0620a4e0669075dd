"""Path loss kept on disk between runs, by site and block.

An entry's name is a digest of all that its loss depends on, so a stale one is never found. Its
checksum covers that name, so a damaged or misplaced one is never used.
"""

import contextlib
import functools
import hashlib
import os
import re
import secrets
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from isal import isal_zlib

from geocov.arrays import Floats, Halves, Mask, Singles
from geocov.errors import InputError
from geocov.files.rasters.mosaic import Box
from geocov.folders import cache_root

DEFAULT_LIMIT_GB = 10.0
SPARE_DISK_BYTES = 2_000_000_000
"""The store gives way before it fills the disk that results may need."""
SIDES = (32, 64, 128, 256)
"""An entry is a square of the grids' common lattice, with one of these sides."""
_ENTRY = re.compile(r"[0-9a-f]{32}/(\d+_-?\d+_-?\d+|[0-9a-f]{16}\.part)")
"""The folder and name of an entry, or of one that was left half written."""
_SOURCES = ("files/rasters", "jit", "terrain", "clutter", "propagation", "grid")
"""The packages whose code or data decide a loss, besides the single modules."""


class Patch(NamedTuple):
    """The figures of `PathLosses` over a box of the lattice. The loss is NaN where not known."""

    box: Box
    loss_db: Singles
    slope: Halves
    enhancement_db: Singles | None

    @classmethod
    def unknown(cls, box: Box, has_enhancement: bool = False) -> "Patch":
        return cls(
            box=box,
            loss_db=np.full(box.shape, np.nan, np.float32),
            slope=np.zeros(box.shape, np.float16),
            enhancement_db=np.zeros(box.shape, np.float32) if has_enhancement else None,
        )

    @property
    def planes(self) -> list[Any]:
        """The figures that it has, in a model's order."""
        return [plane for plane in self[1:] if plane is not None]

    def blank_over(self, box: Box) -> "Patch":
        """A patch for the same figures, none of them known."""
        return Patch.unknown(box, self.enhancement_db is not None)

    def put(self, chosen: Mask, figures: Floats) -> None:
        """Set some cells, from a row of values for each plane."""
        for plane, values in zip(self.planes, figures, strict=True):
            plane[chosen] = values

    def fill_from(self, other: "Patch") -> None:
        """Take the cells that another knows."""
        if shared := self.box.overlap(other.box):
            here = shared.within(self.box)
            there = shared.within(other.box)
            known = ~np.isnan(other.loss_db[there])
            for own, others in zip(self.planes, other.planes, strict=True):
                np.copyto(own[here], others[there], where=known)


class Store(Protocol):
    """Boxes are on the lattice, and a key stands for a mast and its ground."""

    def read(self, key: str, patch: Patch) -> None:
        """Fill a patch with what is known of its box."""

    def write(self, key: str, patch: Patch) -> None: ...


@functools.cache
def source_digest(folders: tuple[str, ...]) -> str:
    """Of the package's single modules, and of the code and data within some of its folders."""
    package = Path(__file__).parents[1]
    paths = set(package.glob("*.py"))
    for folder in folders:
        paths |= {*(package / folder).rglob("*.py"), *(package / folder).rglob("*.json")}
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def digest_of(*parts: object) -> str:
    """Of some values' reprs, and of the code that computes loss."""
    text = repr((source_digest(_SOURCES), *parts))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


class LossStore:
    def __init__(self) -> None:
        self.folder = cache_root() / "losses"
        text = os.environ.get("GEOCOV_STORE_GB") or DEFAULT_LIMIT_GB
        try:
            self.limit_bytes = max(int(float(text) * 1e9), 0)
        except (ValueError, OverflowError):
            raise InputError(
                f'GEOCOV_STORE_GB must be a number, or 0 for no store, not "{text}"'
            ) from None
        self._used_bytes = 0
        self._lock = threading.Lock()
        self._listings: dict[str, set[str]] = {}

    def read(self, key: str, patch: Patch) -> None:
        """Fill a patch with what is known of its box, from entries of any side.

        Blocks are smaller in a study with more sites, which must not orphan what is stored.
        """
        listing = self._listing(key)
        for square, name in _entries_over(patch.box):
            if name in listing and square == patch.box:
                self._load(key, patch)
            elif name in listing:
                patch.fill_from(self._load(key, patch.blank_over(square)))

    def write(self, key: str, patch: Patch) -> None:
        """An entry is a bit for each cell, and the known cells' values, plane by plane."""
        square = _square_around(patch.box)
        entry = patch
        if square != patch.box:  # at the grid's edge, beyond which a wider study may have been
            entry = self._load(key, patch.blank_over(square))
            entry.fill_from(patch)
        known = ~np.isnan(entry.loss_db)
        cells = slice(None) if known.all() else known
        values = (np.asarray(plane[cells], plane.dtype.newbyteorder("<")) for plane in entry.planes)
        body = b"".join(part.data for part in (np.packbits(known), *values))
        self.write_entry(key, square, body)

    def write_entry(self, key: str, block: Box, body: bytes) -> None:
        """Keep any bytes, as those of the square around a block. Nothing comes of failing to."""
        path = self.folder / key / _file_name(_square_around(block))
        part = path.with_name(f"{secrets.token_hex(8)}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if self._claim(len(body)) and shutil.disk_usage(self.folder).free > SPARE_DISK_BYTES:
                part.write_bytes(_checksum(path, body) + body)
                part.replace(path)
                self._listing(key).add(path.name)
        except OSError:
            with contextlib.suppress(OSError):
                part.unlink()

    def read_entry(self, key: str, block: Box) -> memoryview | None:
        """What `write_entry` was given, if its file is there and sound."""
        path = self.folder / key / _file_name(_square_around(block))
        try:
            data = path.read_bytes()
            os.utime(path)
        except OSError:
            return None
        body = memoryview(data)[4:]
        if data[:4] != _checksum(path, body):
            return None
        self._claim(len(data))
        return body

    def _load(self, key: str, entry: Patch) -> Patch:
        """A square of the lattice, with the cells that its file knows."""
        body = self.read_entry(key, entry.box)
        if body is None:
            return entry
        start = entry.loss_db.size // 8
        known = np.unpackbits(np.frombuffer(body, np.uint8, start)).view(bool)
        count = int(np.count_nonzero(known))
        cells = slice(None) if count == known.size else known
        for plane in entry.planes:
            plane.ravel()[cells] = np.frombuffer(body, plane.dtype.newbyteorder("<"), count, start)
            start += count * plane.itemsize
        return entry

    def _listing(self, key: str) -> set[str]:
        if key not in self._listings:
            self._listings[key] = {path.name for path in (self.folder / key).glob("*")}
        return self._listings[key]

    def size_bytes(self) -> int:
        return sum(size for _, size, _ in self._entries())

    def trim(self) -> None:
        """Remove the entries that were used longest ago, down to the limit."""
        total = 0
        for _, size, path in sorted(self._entries(), reverse=True):
            total += size
            if total > self.limit_bytes:
                _remove(path)

    def clear(self) -> None:
        """Remove every entry. Any other file in the store's folder stays."""
        for _, _, path in list(self._entries()):
            _remove(path)

    def _claim(self, size: int) -> bool:
        """Whether this run is still within the limit. Past it, it would evict its own entries."""
        with self._lock:
            self._used_bytes += size
            return self._used_bytes <= self.limit_bytes

    def _entries(self) -> Iterator[tuple[int, int, Path]]:
        """The time of last use, the size and the path of each file that the store has written."""
        for path in self.folder.glob("*/*"):
            if not _ENTRY.fullmatch(f"{path.parent.name}/{path.name}"):
                continue
            with contextlib.suppress(OSError):
                facts = path.stat()
                yield facts.st_mtime_ns, facts.st_size, path


def _remove(entry: Path) -> None:
    with contextlib.suppress(OSError):
        entry.unlink()
        entry.parent.rmdir()


def squares_of(block: Box, side: int) -> list[Box]:
    """Those of one side that a block of the lattice touches."""
    return [
        Box(left, top, left + side, top + side)
        for top in range(block.top // side * side, block.bottom, side)
        for left in range(block.left // side * side, block.right, side)
    ]


@functools.lru_cache(64)
def _square_around(block: Box) -> Box:
    """The least that holds it."""
    return next(squares[0] for side in SIDES if len(squares := squares_of(block, side)) == 1)


@functools.lru_cache(64)
def _entries_over(block: Box) -> list[tuple[Box, str]]:
    """The squares that could hold some of a block, with their files' names."""
    squares = [square for side in reversed(SIDES) for square in squares_of(block, side)]
    return [(square, _file_name(square)) for square in squares]


def _file_name(square: Box) -> str:
    side = square.shape[0]
    return f"{side}_{square.left // side}_{square.top // side}"


def _checksum(path: Path, body: bytes | memoryview) -> bytes:
    name = f"{path.parent.name}/{path.name}"
    return isal_zlib.crc32(body, isal_zlib.crc32(name.encode())).to_bytes(4)


def open_store(wanted: bool = True) -> LossStore | None:
    store = LossStore()
    return store if wanted and store.limit_bytes else None
