"""Keeping the solver's own printing out of a command's output."""

import contextlib
import ctypes
import os
import threading
from collections.abc import Iterator
from pathlib import Path

_STDOUT = 1
_lock = threading.Lock()


@contextlib.contextmanager
def without_c_stdout() -> Iterator[None]:
    """Discard what C code prints meanwhile. HiGHS prints some lines whatever its options say."""
    with _lock:
        try:
            kept = os.dup(_STDOUT)
        except OSError:  # the process has no standard output
            kept = None
        if kept is None:
            yield
            return
        _flush_c_streams()
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), _STDOUT)
        try:
            yield
        finally:
            _flush_c_streams()
            os.dup2(kept, _STDOUT)
            os.close(kept)


def _flush_c_streams() -> None:
    """C holds back what it prints to a pipe or a file."""
    with contextlib.suppress(OSError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
