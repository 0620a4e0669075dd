"""The keys of a study that name files, and those names as seen from another folder."""

import glob
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from geocov.files.memory.inputs import InMemory, recalled
from geocov.files.rasters.finding import is_pattern
from geocov.files.text import is_file, split_layer, user_path
from geocov.study.section import Section, keys_of

Renamer = Callable[[str, Collection[str]], str]
"""From a name, and the built-in names that its key also takes, to the name to use."""


def renamed_keys(section: Section, rename: Renamer) -> dict[str, Any]:
    """A section's keys, to any depth, with each name of a file passed through `rename`."""
    keys = keys_of(section)
    for name, value in section:
        if isinstance(value, Section):
            keys[name] = renamed_keys(value, rename)
        elif isinstance(value, list) and value and isinstance(value[0], Section):
            keys[name] = [renamed_keys(each, rename) for each in value]
        elif isinstance(value, dict):  # a subscriber's keys
            tables = {key: each for key, each in value.items() if isinstance(each, Section)}
            keys[name] |= {key: renamed_keys(each, rename) for key, each in tables.items()}
    return rename_in(type(section), keys, rename)


def rename_in(kind: type[Section], keys: dict[str, Any], rename: Renamer) -> dict[str, Any]:
    """The keys of one table, with each name of a file passed through `rename`."""
    keys = dict(keys)
    for name, built_in in kind.file_keys.items():
        value = keys.get(name)
        if isinstance(value, list):
            keys[name] = [
                rename(each, built_in) if isinstance(each, str) else each for each in value
            ]
        elif isinstance(value, str) and value:
            keys[name] = rename(value, built_in)
    return keys


def objects_in(value: Any) -> list[InMemory]:
    """The arrays, tables and shapes that a section holds in place of files, to any depth."""
    if isinstance(value, Section):
        value = [each for _, each in value]
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return [found for each in value for found in objects_in(each)]
    return [value] if isinstance(value, InMemory) else []


def files_named_in(sections: Iterable[Section], folder: Path) -> list[Path]:
    """The files that some of a study's tables name one by one, whether or not a run reads them."""
    files = []

    def note(name: str, built_in: Collection[str]) -> str:
        if name not in built_in:
            files.append(split_layer(user_path(name, folder))[0])
        return name

    for section in sections:
        renamed_keys(section, note)
    return [file for file in dict.fromkeys(files) if is_file(file)]


def names_a_file(name: str, built_in: Collection[str], folder: Path) -> bool:
    """Whether a key's value names a file. A bare word that no file has is a data set's name."""
    if name in built_in:
        return False
    has_marks = any(mark in name for mark in "./\\") or is_pattern(name)
    return has_marks or os.path.lexists(user_path(name, folder))


def moving(old_folder: Path, new_folder: Path) -> Renamer:
    """Gives relative names from `new_folder` to the same files. Absolute names stay."""
    old_folder = Path(os.path.realpath(old_folder))
    way_back = _way(Path(os.path.realpath(new_folder)), old_folder)

    def rename(name: str, built_in: Collection[str]) -> str:
        if way_back == "." or user_path(name).is_absolute():
            return name
        if not names_a_file(name, built_in, old_folder):
            return name
        is_glob = is_pattern(name) and not os.path.lexists(old_folder / name)
        start = Path(glob.escape(way_back) if is_glob else way_back)
        rest = Path(name).parts
        while rest[:1] == ("..",) and start.name not in ("", ".."):
            start = start.parent
            rest = rest[1:]
        moved = start.joinpath(*rest).as_posix()
        return f"./{moved}" if moved in built_in or moved.startswith("~") else moved

    return rename


def with_files_for(names: Mapping[InMemory, str], rename: Renamer) -> Renamer:
    """Gives each object in memory the name of its file, and leaves other names to `rename`."""

    def rename_all(name: str, built_in: Collection[str]) -> str:
        in_memory = recalled(name)
        return names[in_memory] if in_memory else rename(name, built_in)

    return rename_all


def _way(start: Path, end: Path) -> str:
    """Relative, unless the two folders share no more than a root."""
    if start == end or start.parts[:2] == end.parts[:2]:
        return os.path.relpath(end, start)
    return str(end)
