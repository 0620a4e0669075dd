"""Writing one file so that nothing is lost."""

import contextlib
import errno
import os
from collections.abc import Iterable
from pathlib import Path

from geocov.errors import OutputError

_PROBE_BYTES = 2**22
_SQLITE_SIDE_FILES = ("-wal", "-shm", "-journal")


def replace_file(path: Path, data: bytes, inputs: Iterable[Path] = ()) -> None:
    """Write one file so that it is either whole or as it was. It may not be one of `inputs`."""
    refuse_inputs([path], inputs)
    refuse_open_databases([path])
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_durably(part, data)
        move(part, path, path)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {in_words(error)}") from None
    finally:
        with contextlib.suppress(OSError):
            part.unlink()


def in_words(error: OSError) -> str:
    """Why a file could not be written, with what to do about a lack of room."""
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        return (
            f"the disk has no room for it ({error.strerror}); free some, or choose another output"
        )
    return str(error.strerror or error)


def refuse_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs, by whatever link or spelling."""
    if shared := inputs_among(outputs, inputs):
        raise OutputError(f"{shared[0]} is an input, and would be replaced; choose another output")


def refuse_open_databases(paths: Iterable[Path]) -> None:
    """Refuse a GeoPackage that a program has open, or left with changes that are not yet in it.

    SQLite keeps those beside the file. They would be lost, and would corrupt its successor.
    """
    for path in paths:
        for ending in _SQLITE_SIDE_FILES:
            if os.path.lexists(f"{path}{ending}"):
                raise OutputError(
                    f"will not replace {path}, which a GIS has open ({path.name}{ending} is beside "
                    "it); close it there, or choose another output. If the GIS has crashed, open "
                    "and close the file once, which keeps its last edits"
                )


def move(source: Path, destination: Path, output: Path) -> None:
    """Rename a file into, or out of, the place of an `output`, which Windows may hold."""
    try:
        source.replace(destination)
    except PermissionError:
        raise OutputError(
            f"cannot replace {output}: another program has it open, or it may not be changed. "
            "Close it, or choose another output; what was there is as it was"
        ) from None


def inputs_among(paths: Iterable[Path], inputs: Iterable[Path]) -> list[Path]:
    existing = {path: identity for path in paths if (identity := _identity(path))}
    if not existing:
        return []
    identities = set(map(_identity, inputs))
    return [path for path, identity in existing.items() if identity in identities]


def is_inside(name: object) -> bool:
    """Whether a name that was read from a file stays within its folder."""
    return isinstance(name, str) and not Path(name).anchor and ".." not in Path(name).parts


def check_room(failed: Path) -> None:
    """Raise the system's own error if a file that a library failed to write had no room to grow.

    GDAL and SQLite report a full disk in words of their own, or as some other fault.
    """
    probe = failed.with_name(f"{failed.name}.probe")
    sizes = [each.stat().st_size for each in failed.parent.glob(f"{failed.stem}.*")]
    try:
        write_durably(probe, bytes(max(sizes, default=0) + _PROBE_BYTES))
    finally:
        probe.unlink(missing_ok=True)


def write_durably(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        facts = path.stat()
    except (OSError, ValueError):
        return None
    return facts.st_dev, facts.st_ino
