"""From the keys that a user gave, or the text of a file, to a checked study."""

import os
from pathlib import Path
from typing import Any, TypeVar

import pydantic

from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory, each_held
from geocov.files.tables.faults import Fault, are_few, skip_or_refuse
from geocov.files.tables.naming import IGNORE, as_text, naming_advice
from geocov.study.contents import FORMAT_VERSION, Origin, StudyContents, StudyFile
from geocov.study.section import keys_of, problems, validated
from geocov.study.site import GAINS, MOST_SITES, POWERS, Site
from geocov.study.site import given as first_given
from geocov.study.site_defaults import (
    check_defaults,
    filled,
    still_shared,
)
from geocov.study.sites.files import TOO_MANY, SiteFiles, SiteList, read_sites
from geocov.study.sites.splat import unused_settings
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
    splat_models = {}
    if entries and all(isinstance(entry, str | InMemory) for entry in entries):
        read = read_sites(entries, origin.folder, columns or None, defaults)
        given["sites"] = list(checked_sites(read, defaults).values())
        splat_models = read.models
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
    if splat_models:
        unused_keys = unused_settings(splat_models, keys_of(study.model))
        origin = origin._replace(warnings=(*origin.warnings, *unused_keys))
    study._origin = origin
    return study


def _is_typo(name: str) -> bool:
    return name not in StudyContents.model_fields


def _check_columns(columns: Any, label: str) -> dict[str, str]:
    advice = (
        f'{label}: [columns] gives each key its heading in quotes, as in height_m = "Mast", or its '
        "column's number"
    )
    if not isinstance(columns, dict):
        raise InputError(advice)
    try:
        return as_text(columns)
    except InputError:
        raise InputError(advice) from None


def site_from(keys: dict[str, Any], place: str) -> Site:
    """A checked site. `place` says in errors where its keys came from."""
    try:
        return Site.model_validate(keys)
    except pydantic.ValidationError as error:
        text = problems(error, keys)
        if "required" in text or "needs a" in text:
            text += " (give it here or in [site_defaults], or name its heading in [columns])"
        raise InputError(f"{place}: {text}") from None


def checked_sites(read: SiteFiles, defaults: dict[str, Any]) -> dict[int, Site]:
    """By their index in `read.sites`. A few faulty rows are left out, and join its warnings."""
    sites: dict[int, Site] = {}
    for site_list in read.lists:
        if site_list.places:
            sites |= _checked_rows(read, site_list, defaults)
        else:
            for index in site_list.indexes:
                place, keys = read.sites[index]
                sites[index] = site_from(filled(keys, defaults), place)
    return sites


def _checked_rows(
    read: SiteFiles, site_list: SiteList, defaults: dict[str, Any]
) -> dict[int, Site]:
    sites = {}
    faults = {}
    gainless = {}
    for index, place in zip(site_list.indexes, site_list.places, strict=True):
        keys = filled(read.sites[index][1], defaults)
        try:
            sites[index] = Site.model_validate(keys)
        except pydantic.ValidationError as error:
            problem = problems(error, keys)
            faults[index] = Fault(place, problem, _row_advice(problem))
        else:
            if _lacks_gain(sites[index]):
                gainless[index] = Fault(place, "its power is into the feeder, and it has no gain")
    row_count = len(site_list.indexes)
    if are_few(len(faults) + len(gainless), row_count):  # or else opening the study refuses them
        faults |= gainless
    in_order = [faults[index] for index in sorted(faults)]
    read.warnings += skip_or_refuse(site_list.path, in_order, row_count)
    return {index: site for index, site in sites.items() if index not in faults}


def _lacks_gain(site: Site) -> bool:
    name, _ = first_given(site, POWERS) or ("", 0.0)
    is_fed = name.startswith("power_") and site.role != "receiver"
    return is_fed and not site.antenna and not first_given(site, GAINS)


def _row_advice(problem: str) -> str:
    if "required" in problem or "needs a" in problem:
        return (
            " (give it here or in [site_defaults], or name its heading in [columns]; geocov init "
            "takes --height-m, --frequency-mhz and --erp-w)"
        )
    if problem.startswith("name:"):
        return ""
    return f" (to do without a column, give {naming_advice(IGNORE)})"
