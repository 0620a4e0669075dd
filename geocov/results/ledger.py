"""Which files in a folder are geocov's own.

A folder that geocov writes has a ledger, with each file's checksum and the product that it is
part of. A file that is not in the ledger, or that has changed since, is the user's.
"""

import json
import zlib
from pathlib import Path
from typing import NamedTuple

from geocov.files.writing import is_inside
from geocov.results.format1 import format1_files

LEDGER = ".geocov-files.json"
_SQLITE_HEADER_BYTES = 100
"""A GIS rewrites these when it merely opens a GeoPackage."""


class Entry(NamedTuple):
    product: str
    checksum: str | None
    """None until the ledger is first written."""
    is_guessed: bool = False
    """Whether the file is of the release that kept no ledger, and was told by its content."""


class Ledger:
    """A folder's entries, by the names of its files."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._checksums: dict[tuple[str, int, int], str] = {}
        self.entries = _read(folder / LEDGER) or {
            name: Entry(product, None, is_guessed=True)
            for name, product in format1_files(folder).items()
        }

    def is_ours(self, name: str) -> bool:
        """Whether the file of that name is there, and is as geocov wrote it."""
        path = self._folder / name
        if name not in self.entries or not path.is_file():
            return False
        if self.entries[name].checksum is None:
            return True
        facts = path.stat()
        state = name, facts.st_size, facts.st_mtime_ns
        if state not in self._checksums:
            self._checksums[state] = checksum(path)
        return self._checksums[state] == self.entries[name].checksum

    def is_guessed(self, name: str) -> bool:
        """Whether the file of that name only looks like geocov's, and may have been edited."""
        return self.is_ours(name) and self.entries[name].is_guessed

    def names_of(self, product: str) -> list[str]:
        """Those of its files that are still there."""
        return [
            name
            for name, entry in self.entries.items()
            if entry.product == product and (self._folder / name).is_file()
        ]

    def rewritten(self, removed: list[str], added: dict[str, Entry]) -> bytes:
        """The ledger's text, as it is to be after a change."""
        entries = {
            name: entry._replace(checksum=entry.checksum or checksum(self._folder / name))
            for name, entry in self.entries.items()
            if name not in added and name not in removed and (self._folder / name).is_file()
        }
        files = {
            name: {key: value for key, value in entry._asdict().items() if value}
            for name, entry in sorted((entries | added).items())
        }
        about = "The files that geocov wrote here. It replaces no others."
        return json.dumps({"format_version": 1, "about": about, "files": files}, indent=1).encode()


def checksum(path: Path) -> str:
    """A file's size and CRC-32. It is to tell an edit, and need not withstand a forger."""
    with path.open("rb") as file:
        start = file.read(_SQLITE_HEADER_BYTES)
        crc = 0 if start.startswith(b"SQLite format 3\0") else zlib.crc32(start)
        while chunk := file.read(2**20):
            crc = zlib.crc32(chunk, crc)
        return f"{file.tell()}-{crc:08x}"


def _read(path: Path) -> dict[str, Entry]:
    """A damaged ledger counts as none."""
    try:
        files = json.loads(path.read_bytes())["files"]
        return {
            name: Entry(str(entry["product"]), str(entry["checksum"]), "is_guessed" in entry)
            for name, entry in files.items()
            if is_inside(name)
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}
