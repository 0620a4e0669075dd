"""A study as the text of a file.

A study that came from a file is written as that file, with only the changes made to it. The text
is always read back, and used only if it gives the same study.
"""

import contextlib
import os
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit
from tomlkit.exceptions import TOMLKitError

from geocov.errors import GeocovError, InputError, OutputError
from geocov.files.memory.inputs import InMemory
from geocov.files.memory.saving import names_beside, written
from geocov.files.rasters.finding import expand
from geocov.files.text import split_layer, user_path
from geocov.files.us_keys import us_key
from geocov.files.writing import inputs_among, replace_file
from geocov.study.contents import LARGEST_FILE_BYTES, StudyContents, StudyFile, origin_of
from geocov.study.file_names import (
    Renamer,
    moving,
    names_a_file,
    objects_in,
    rename_in,
    renamed_keys,
    with_files_for,
)
from geocov.study.saving.site_edits import edit_sites, list_sites, new_site_keys
from geocov.study.saving.table_notes import TableNotes, table_notes
from geocov.study.saving.toml_edits import apply_changes
from geocov.study.section import as_typed
from geocov.study.site import Site
from geocov.study.toml_values import parse_toml
from geocov.study.validation import study_from_text


class StudyText(NamedTuple):
    text: str
    warnings: list[str]
    data_files: dict[InMemory, str]
    """The names that the text gives to the objects in memory, whose files must lie beside it."""


def save_study(
    study: StudyContents, path: Path, last_check: Callable[[], None] = lambda: None
) -> list[str]:
    """Write a study's file and its objects, whole or not at all, and give the warnings.

    `last_check` is called when the text is ready, and may raise an error to leave the file alone.
    """
    text, warnings, data_files = study_text(study, path)
    target = Path(os.path.realpath(path))
    with contextlib.suppress(OSError), target.open("rb") as old:
        if old.readline(1000).endswith(b"\r\n"):
            text = text.replace("\n", "\r\n")
    mode = target.stat().st_mode if target.is_file() else None
    with written(path.parent, data_files) as new_files:
        inputs = named_files(study)
        if swept_up := inputs_among(new_files, inputs):
            raise OutputError(
                f"{path} was not written, since a folder or glob that the study reads would take "
                f"in {swept_up[0].name} too; save it in another folder"
            )
        last_check()
        replace_file(target, text.encode(), inputs)
    if mode is not None:
        with contextlib.suppress(OSError):
            target.chmod(mode)
    return warnings


def study_text(study: StudyContents, path: Path) -> StudyText:
    """The text that makes a study when it is read at `path`."""
    at_home = study.folder / path.name
    meaning = _meaning(study)
    data_files = names_beside(path, objects_in(study))
    has_moved = os.path.realpath(path.parent) != os.path.realpath(study.folder)
    rename = moving(study.folder, path.parent) if has_moved else _unchanged
    for write, warnings in _ways_to_write(study, path):
        with contextlib.suppress(InputError, TOMLKitError):
            text = write(_unchanged)
            if len(text.encode()) + text.count("\n") > LARGEST_FILE_BYTES:  # with \r\n too
                continue
            if _meaning(study_from_text(type(study), text, at_home, [])) == meaning:
                if has_moved or data_files:
                    text = write(with_files_for(data_files, rename))
                return StudyText(text, warnings, data_files)
    raise OutputError(f"{path} was not written, since it would not give the same study")


def lists_sites_itself(study: StudyContents, path: Path) -> bool:
    """Whether a study whose sites came from tables can no longer be saved as reading those."""
    try:
        text = study_text(study, path).text
    except OutputError:
        return True
    return not _table_names(parse_toml(text, path))


def named_files(study: StudyContents) -> list[Path]:
    """The files that a study reads, but for its own."""
    origin = origin_of(study)
    files = list(origin.site_files)

    def note(name: str, built_in: Collection[str]) -> str:
        if names_a_file(name, built_in, origin.folder):
            files.append(split_layer(user_path(name, origin.folder))[0])
            with contextlib.suppress(GeocovError):
                within = expand(name, origin.folder, "input") or []
                files.extend(each for each in within if each.suffix.lower() != ".toml")
        return name

    _all_keys(study, note)
    return files


def _ways_to_write(
    study: StudyContents, path: Path
) -> Iterator[tuple[Callable[[Renamer], str], list[str]]]:
    """The ways to write a study, with their warnings, from the one that keeps most of its file."""
    origin = origin_of(study)
    warnings = []
    if origin.site_files:
        moved = (
            f"the sites are now listed in {path.name} itself; {origin.site_files[0].name} was "
            "left as it is, and that study no longer reads it"
        )
        warnings = [f"{moved}; any other columns and unused rows are in that table alone"]
    if origin.file and origin.site_files:
        yield partial(_with_tables_named, study, origin.file, path), []
        if notes := _notes_of(origin.file):
            kept = "; its other columns and unused rows are kept as comments" if any(notes) else ""
            yield partial(_with_tables_listed, study, origin.file, path, notes), [moved + kept]
        yield partial(_with_tables_listed, study, origin.file, path, TableNotes({}, [])), warnings
    elif origin.file:
        yield partial(_with_sites_edited, study, origin.file, path), warnings
    if origin.file:
        warnings = [*warnings, f"the comments and layout of {origin.file.path} could not be kept"]
    yield partial(_afresh, study), warnings


def _notes_of(file: StudyFile) -> TableNotes | None:
    """Those of the site tables that a file names. None if they can no longer be read."""
    keys = parse_toml(file.text, file.path)
    if not (entries := _table_names(keys)):
        return None
    try:
        return table_notes(file.study, entries, keys.get("columns"))
    except InputError:
        return None


def _table_names(keys: dict[str, Any]) -> list[str]:
    """The site tables that a file's keys name, if it does not list its sites."""
    entries = [keys["sites"]] if isinstance(keys.get("sites"), str) else keys.get("sites", [])
    return entries if all(isinstance(entry, str) for entry in entries) else []


def _afresh(study: StudyContents, rename: Renamer) -> str:
    usual = as_typed(study, study.model_dump(mode="json", exclude_defaults=True, exclude={"sites"}))
    tables = as_typed(study, _settings(study, rename))
    document: dict[str, Any] = {"format_version": study.format_version, "name": study.name}
    for name, keys in tables.items():
        if isinstance(keys, dict) and name in usual:
            document[name] = {key: value for key, value in keys.items() if key in usual[name]}
        elif name in usual:
            document[name] = keys
    if study.all_sites:
        document["sites"] = [new_site_keys(study, site, rename) for site in study.all_sites]
    return tomlkit.dumps(document)


def _with_tables_named(study: StudyContents, file: StudyFile, path: Path, rename: Renamer) -> str:
    document = _with_settings(study, file, path, rename)
    named = document["sites"].unwrap()
    moved = rename(named, ()) if isinstance(named, str) else [rename(e, ()) for e in named]
    apply_changes(document, {"sites": named}, {"sites": moved})
    return tomlkit.dumps(document)


def _with_tables_listed(
    study: StudyContents, file: StudyFile, path: Path, notes: TableNotes, rename: Renamer
) -> str:
    document = _with_settings(study, file, path, rename)
    list_sites(document, file.study.all_sites, study, rename, notes)
    return tomlkit.dumps(document)


def _with_sites_edited(study: StudyContents, file: StudyFile, path: Path, rename: Renamer) -> str:
    document = _with_settings(study, file, path, rename)
    edit_sites(document, file.study.all_sites, study, rename)
    return tomlkit.dumps(document)


def _with_settings(study: StudyContents, file: StudyFile, path: Path, rename: Renamer) -> Any:
    """The file's document, changed in all but its sites to be the study."""
    document = tomlkit.parse(file.text if file.text.endswith("\n") else f"{file.text}\n")
    old = as_typed(file.study, _settings(file.study, _unchanged))
    if "name" not in document:
        old["name"] = path.stem
    new = as_typed(study, _settings(study, rename))
    for name, keys in new.items():
        if isinstance(keys, dict) and name not in document and keys != old.get(name):
            unusual = study.model_dump(mode="json", exclude_defaults=True, include={name})
            stated = as_typed(study, unusual).get(name, {})
            new[name] = {key: value for key, value in keys.items() if key in stated}
    apply_changes(document, old, _in_old_units(new, old))
    return document


def _in_old_units(new: Any, old: Any) -> Any:
    """A length that has not changed stays in feet or miles, though it came back as metric."""
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return list(map(_in_old_units, new, old))
    if not (isinstance(new, dict) and isinstance(old, dict)):
        return new
    keys = {}
    for key, value in new.items():
        twin = us_key(key)
        if twin and twin.name in old and twin.to_metric(old[twin.name]) == value:
            keys[twin.name] = old[twin.name]
        else:
            keys[key] = _in_old_units(value, old.get(key))
    return keys


def _settings(study: StudyContents, rename: Renamer) -> dict[str, Any]:
    """All of a study's keys but its sites."""
    keys = renamed_keys(study.model_copy(update={"sites": []}), rename)
    del keys["sites"]
    if study.site_defaults:
        keys["site_defaults"] = rename_in(Site, study.site_defaults, rename)
    return keys


def _all_keys(study: StudyContents, rename: Renamer) -> dict[str, Any]:
    sites = [renamed_keys(site, rename) for site in study.all_sites]
    return _settings(study, rename) | {"sites": sites}


def _meaning(study: StudyContents) -> dict[str, Any]:
    """A study's keys, however their files' names are spelt."""

    def absolute(name: str, built_in: Collection[str]) -> str:
        return name if name in built_in else os.path.realpath(user_path(name, study.folder))

    return _all_keys(study, absolute)


def _unchanged(name: str, built_in: Collection[str]) -> str:
    return name
