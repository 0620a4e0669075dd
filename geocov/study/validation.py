"""From the keys that a user gave, or the text of a file, to a checked study."""

import os
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory, each_held
from geocov.study.contents import FORMAT_VERSION, Origin, StudyContents, StudyFile
from geocov.study.section import problems, validated
from geocov.study.site import MOST_SITES, Site
from geocov.study.site_defaults import (
    check_defaults,
    filled,
    still_shared,
)
from geocov.study.sites.files import TOO_MANY, read_sites
from geocov.study.toml_values import parse_toml

AnyStudy = TypeVar("AnyStudy", bound=StudyContents)


def study_from_text(kind: type[AnyStudy], text: str, path: Path, warnings: list[str]) -> AnyStudy:
    """The study that `text` would be, were it the file at `path`."""
    given = {"name": path.stem} | parse_toml(text, path)
    folder = Path(os.path.realpath(path.parent))
    study = study_from_keys(kind, given, Origin(folder, warnings=tuple(warnings)), str(path))
    file = StudyFile(path.absolute(), text, study.model_copy())
    study._origin = study._origin._replace(file=file)
    return study


def study_from_keys(
    kind: type[AnyStudy], given: dict[str, Any], origin: Origin, label: str
) -> AnyStudy:
    """A checked study, with its site tables read. `label` names it in errors."""
    given = {name: value for name, value in given.items() if value is not None or _is_typo(name)}
    version = given.get("format_version", FORMAT_VERSION)
    if type(version) is int and version != FORMAT_VERSION:
        raise InputError(
            f"{label} has format_version {version}, but this geocov reads {FORMAT_VERSION}; "
            "upgrade geocov"
        )
    defaults = check_defaults(given.pop("site_defaults", None), label)
    columns = _check_columns(given.pop("columns", {}), label)
    sites = given.get("sites")
    entries = each_held(sites, "sites")
    if entries and all(isinstance(entry, str | InMemory) for entry in entries):
        read = read_sites(entries, origin.folder, columns or None, defaults)
        given["sites"] = [site_from(filled(keys, defaults), place) for place, keys in read.sites]
        origin = origin._replace(
            site_files=tuple(read.files) or origin.site_files,
            warnings=(*origin.warnings, *read.warnings),
        )
    elif isinstance(sites, list):
        if len(sites) > MOST_SITES:
            raise InputError(f"{label}: {TOO_MANY}")
        given["sites"] = [
            filled(keys, defaults) if isinstance(keys, dict) else keys for keys in sites
        ]
        if columns:
            unused = "[columns] was not used, since the sites are not read from a table"
            origin = origin._replace(warnings=(*origin.warnings, unused))
    study = validated(kind, given, label)
    study = study.model_copy(
        update={"site_defaults": still_shared(defaults, study.all_sites) or None}
    )
    study._origin = origin
    return study


def _is_typo(name: str) -> bool:
    return name not in StudyContents.model_fields


def _check_columns(columns: Any, label: str) -> dict[str, str]:
    if not isinstance(columns, dict) or not all(isinstance(v, str) for v in columns.values()):
        raise InputError(
            f'{label}: [columns] gives each key its heading in quotes, as in height_m = "Mast"'
        )
    return columns


def site_from(keys: dict[str, Any], place: str) -> Site:
    """A checked site. `place` says in errors where its keys came from."""
    try:
        return Site.model_validate(keys)
    except pydantic.ValidationError as error:
        text = problems(error, keys)
        if "required" in text or "needs a" in text:
            text += " (give it here or in [site_defaults], or name its heading in [columns])"
        raise InputError(f"{place}: {text}") from None
