"""A file for HDF5 to write to, which holds back a failure until HDF5 has closed it."""

import io
from pathlib import Path
from typing import Any


class PatientFile(io.FileIO):
    """HDF5 crashes the process if it must close a file that it could not write.

    So once a write has failed, as on a full disk, this keeps the later ones in memory, and HDF5
    sees a sound file. Its user calls `check` between pieces of work.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._error: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []
        """Each with its offset in the file."""

    def check(self) -> None:
        """Raise the error of the first write that failed, if any has."""
        if self._error:
            raise self._error

    def write(self, data: Any) -> int:
        view = memoryview(data).cast("B")
        start = self.tell()
        try:
            while not self._error and (done := self.tell() - start) < len(view):
                super().write(view[done:])
        except OSError as error:
            self._error = error
        if self._error:
            self._unwritten.append((start, bytes(view)))
            self.seek(start + len(view))
        return len(view)

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        start = self.tell()
        count = super().readinto(view) or 0
        view[count:] = bytes(len(view) - count)
        for offset, data in self._unwritten:
            first, last = max(offset, start), min(offset + len(data), start + len(view))
            if first < last:
                view[first - start : last - start] = data[first - offset : last - offset]
        self.seek(start + len(view))
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._error = self._error or error
            return size or 0
