"""Writing objects that are in memory as files beside a study."""

import contextlib
import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from geocov.files.memory.inputs import InMemory
from geocov.files.writing import replace_file


def names_beside(study_file: Path, objects: Iterable[InMemory]) -> dict[InMemory, str]:
    """A file's name for each object, such as county-terrain.tif beside county.toml.

    A name is passed over if anything has it but a file of the same bytes, or if a side file has it,
    which would change how the object is read.
    """
    folder = study_file.parent
    present = []
    with contextlib.suppress(OSError):  # the folder may be still to come
        present = [each.name.casefold() for each in folder.iterdir()]
    names: dict[InMemory, str] = {}
    for each in dict.fromkeys(objects):
        first = f"{study_file.stem}-{each.role}"
        for stem in itertools.chain([first], (f"{first}-{n}" for n in itertools.count(2))):
            name = stem + each.ending
            is_free = not any(other.startswith(f"{stem.casefold()}.") for other in present)
            if is_free or _has_bytes(folder / name, each.data):
                break
        names[each] = name
        present.append(name.casefold())
    return names


@contextlib.contextmanager
def written(folder: Path, names: Mapping[InMemory, str]) -> Iterator[list[Path]]:
    """Write the files that are not there yet, and give those. An error takes them away again."""
    new_files = []
    try:
        for each, name in names.items():
            if not os.path.lexists(folder / name):
                replace_file(folder / name, each.data)
                new_files.append(folder / name)
        yield new_files
    except BaseException:
        for file in new_files:
            file.unlink(missing_ok=True)
        raise


def _has_bytes(path: Path, data: bytes) -> bool:
    try:
        return path.stat().st_size == len(data) and path.read_bytes() == data
    except OSError:
        return False
