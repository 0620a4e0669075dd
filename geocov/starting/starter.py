"""A first study for a list of sites."""

import contextlib
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from geocov.antenna.files import pattern_files
from geocov.engine.opening.landscape import open_terrain
from geocov.engine.opening.position_errors import likely_slips
from geocov.errors import GeocovError, InputError, OutputError, check_choice, warn
from geocov.files.downloads.sources import named
from geocov.files.memory.inputs import InMemory, RasterLike, ShapesLike, TableLike, each_held
from geocov.files.memory.saving import names_beside, written
from geocov.files.rasters.finding import expand
from geocov.files.rasters.side_files import files_behind
from geocov.files.tables.naming import as_text
from geocov.files.text import is_file, read_text, split_layer, user_path
from geocov.files.writing import refuse_inputs, replace_file
from geocov.measures import UNIT_SYSTEMS
from geocov.propagation.loss import MODELS
from geocov.starting.outline import Outline
from geocov.starting.purposes import GENERAL, PURPOSES
from geocov.starting.splat_model import model_keys
from geocov.study.file_names import objects_in
from geocov.study.schema import Study, origin_of, parse_study
from geocov.study.sites.files import NEEDS, Lack, SiteFiles, read_sites

MOST_SLIPS_NAMED = 5
Sources: TypeAlias = "RasterLike | TableLike | ShapesLike | Sequence[RasterLike | TableLike]"


@dataclass(frozen=True)
class StarterStudy:
    """A study file that `start_study` wrote."""

    path: Path
    study: Study
    placeholders: dict[str, float]
    """The keys that the sites lack, with the values that stand in until you set them."""


def start_study(
    sites: Sources,
    path: str | os.PathLike[str] = ".",
    *,
    purpose: str | None = None,
    terrain: Sources = "copernicus-90",
    missing: str = "error",
    clutter: "Sources | None" = "worldcover",
    scheme: str | None = None,
    model: str = "hybrid",
    radius_km: float | None = None,
    resolution_m: float = 90.0,
    columns: Mapping[str, str] | None = None,
    site_defaults: Mapping[str, float] | None = None,
    units: str | None = None,
    replace: bool = False,
) -> StarterStudy:
    """Write a study file, with comments, for a list of sites.

    Data that is given in memory is written beside the study, as `Study.save` writes it.

    Args:
        sites: Tables, DataFrames, GeoDataFrames, vector files or SPLAT! sites.
        path: The file to write, or a folder for study.toml.
        purpose: "land-mobile", "repeater", "lora" or "fm", for the receiver, the service and the
            placeholders that are usual in that work.
        terrain: Files, folders, globs, data sets or DataArrays. The first that covers a point wins.
        missing: "error", or "sea" to put ground that nothing covers at 0 m.
        clutter: Land cover, likewise; None for none.
        scheme: Of the land cover's codes.
        model: The name of the propagation model.
        radius_km: Of the area around each site. By default 50, or what suits the purpose.
        resolution_m: Of the map.
        columns: From a key of a site to its heading or its column's number, where that cannot be
            guessed. Under "ignore", the columns to set aside, parted by bars.
        site_defaults: Keys for the sites that lack them, such as height_m.
        units: "us" writes that key, for figures in feet, miles and watts of ERP.
        replace: Whether an existing file may be replaced. An input never is.

    Returns:
        The file, its study, and the placeholders in it, each of which also gets a warning.
    """
    check_choice("model", model, MODELS)
    planned = GENERAL if purpose is None else PURPOSES[check_choice("purpose", purpose, PURPOSES)]
    if units is not None:
        check_choice("units", units, UNIT_SYSTEMS)
    site_entries = _entries(sites, "sites")
    terrain_entries = _entries(terrain, "terrain")
    clutter_entries = [] if clutter is None else _entries(clutter, "land-cover")
    scheme = scheme or ("worldcover" if clutter_entries == ["worldcover"] else "nlcd")
    site_defaults = dict(site_defaults or {})
    columns = as_text(columns or {})
    for name, value in site_defaults.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{name} must be a finite number, not {value}")

    site_files = read_sites(site_entries, Path(), columns, site_defaults, may_lack=True)
    inputs = _inputs(site_files, [*terrain_entries, *clutter_entries, scheme])
    path = _destination(Path(path), replace, inputs)
    lacks = [
        lack for lack in site_files.lacks if site_defaults.keys().isdisjoint(NEEDS[lack.name][1])
    ]
    placeholders = {lack.name: planned.usual[lack.name] for lack in lacks}
    warnings = [_placeholder_warning(lack, placeholders[lack.name], path) for lack in lacks]
    splat_keys, splat_warnings = model_keys(site_files.models, model)
    warnings += splat_warnings

    with contextlib.suppress(OSError):  # paths relative to the study lead through its folder
        path.parent.mkdir(parents=True, exist_ok=True)
    folder = path.absolute().parent
    data_files = names_beside(path, objects_in([site_entries, terrain_entries, clutter_entries]))
    first = site_entries[0]
    name = path.stem if isinstance(first, InMemory) else split_layer(Path(first))[0].stem
    text = Outline(
        name=name,
        purpose=planned,
        site_tables=_sources(site_entries, folder, data_files),
        columns=columns,
        site_defaults=site_defaults,
        placeholders=placeholders,
        terrain=_sources(terrain_entries, folder, data_files, "terrain"),
        missing=missing,
        clutter=_sources(clutter_entries, folder, data_files, "land-cover"),
        scheme=_relative(scheme, folder) if is_file(Path(scheme)) else scheme,
        units=units,
        extent={"radius_km": planned.radius_km if radius_km is None else radius_km},
        resolution_m=resolution_m,
        model=model,
        model_keys=splat_keys,
    ).text()
    with written(folder, data_files):
        study = parse_study(text, path, [])
        replace_file(path, text.encode(errors="replace"))
    warnings += origin_of(study).warnings
    warnings += _slip_warnings(study)
    warn(dict.fromkeys(warnings))
    return StarterStudy(path, study, placeholders)


def _slip_warnings(study: Study) -> list[str]:
    """Of sites that seem misplaced, against each other and any terrain that is on disk."""
    try:
        terrain = open_terrain(study).local
    except GeocovError:  # geocov check tells of that
        terrain = None
    slips = [f'site "{name}": {slip}' for name, slip in likely_slips(study.sites, terrain).items()]
    if len(slips) > MOST_SLIPS_NAMED:
        others = len(slips) - MOST_SLIPS_NAMED
        slips[MOST_SLIPS_NAMED:] = [
            f"{others:,} more sites seem misplaced; geocov check lists them"
        ]
    return slips


def _entries(sources: Sources, role: str) -> list[str | InMemory]:
    entries = each_held(sources, role)
    if not entries or not all(isinstance(each, str | os.PathLike | InMemory) for each in entries):
        raise InputError(f"{role} must be the name of a file, or a list of them, or data in memory")
    return [each if isinstance(each, InMemory) else os.fspath(each) for each in entries]


def _inputs(site_files: SiteFiles, sources: list[str | InMemory]) -> list[Path]:
    """The files that the study will read."""
    files = list(site_files.files)
    for _, keys in site_files.sites:
        files += pattern_files(Path(keys["antenna"])) if "antenna" in keys else []
    for source in (each for each in sources if isinstance(each, str)):
        file = split_layer(user_path(source))[0]
        with contextlib.suppress(InputError):  # a data set's name, or a file that is still to come
            files += files_behind(expand(file, Path(), "data") or [file])
    return files


def _destination(path: Path, replace: bool, inputs: list[Path]) -> Path:
    is_folder = os.path.isdir(path) or not path.suffix  # noqa: PTH112 - Path's raises on long names
    path = path / "study.toml" if is_folder else path
    refuse_inputs([path], inputs)
    if not os.path.lexists(path):
        return path
    if is_folder and not is_study(path):
        raise OutputError(f"{path} exists, and is no study; choose another name with -o")
    if not replace:
        raise OutputError(f"{path} exists; choose another name with -o, or replace it with --force")
    return path


def is_study(path: Path) -> bool:
    """Whether a file seems a study by its text, since one that needs replacing may not parse."""
    try:
        text, _ = read_text(path)
    except InputError:
        return False
    return bool(re.search(r"^\s*(\[terrain\]|terrain\s*[.=])", text, re.M))


def _placeholder_warning(lack: Lack, placeholder: float, path: Path) -> str:
    """Refuses a placeholder for something that a column seems to hold."""
    if lack.is_in_a_column:
        flag = "" if lack.name == "gain_dbi" else f"; if not, give --{lack.name.replace('_', '-')}"
        raise InputError(f"{lack.path}: found no column for {lack.name}; {lack.advice()}{flag}")
    warning = (
        f"the sites give no {lack.name}; {path} has {placeholder:g} as a placeholder, "
        "so set it there"
    )
    return f"{warning}, or name its column with --column" if lack.unused else warning


def _sources(
    entries: Sequence[str | InMemory],
    folder: Path,
    data_files: Mapping[InMemory, str],
    kind: str | None = None,
) -> list[str]:
    """Paths as seen from the study's folder. The name of a data set of that `kind` stays."""
    names = []
    for entry in entries:
        if isinstance(entry, InMemory):
            names.append(data_files[entry])
        else:
            names.append(entry if kind and named(entry, Path(), kind) else _relative(entry, folder))
    return names


def _relative(entry: str, folder: Path) -> str:
    path = user_path(entry)
    if path.is_absolute():
        return path.as_posix()
    try:
        return Path(os.path.relpath(Path.cwd().resolve() / path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()
