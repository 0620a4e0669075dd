"""Sites from files of any kind, as the keys that a study file would give them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory, Input, located, on_disk
from geocov.files.rasters.finding import expand
from geocov.files.tables import Table
from geocov.files.tables.header import no_column
from geocov.files.tables.naming import as_text, indexes_of, pairs_of
from geocov.files.tables.reader import MOST_ROWS
from geocov.files.tables.table import naming_advice, quoted
from geocov.files.text import check_name, is_file, listed, split_layer, user_path
from geocov.files.vectors import vector_files
from geocov.study.site import GAINS, HEIGHTS, MOST_SITES, POWERS, ROOF_HEIGHTS
from geocov.study.sites.acma import site_file_of
from geocov.study.sites.doubts import SiteRow
from geocov.study.sites.splat import ModelKeys, read_qth
from geocov.study.sites.table import SiteTable, height_above_ground_m
from geocov.units import DIPOLE_GAIN_DBI

TOO_MANY = f"there are more sites than the limit of {MOST_SITES:,}"
NEEDS = {
    "frequency_mhz": ("frequency", ("frequency_mhz",)),
    "height_m": ("height", HEIGHTS),
    "erp_w": ("power", POWERS),
    "gain_dbi": ("gain", (*GAINS, "antenna")),
}
"""By its usual key, what a site needs: the quantity, and all the keys that give it."""
_OTHER_FORMS = {
    "frequency_mhz": "frequency_khz or frequency_hz",
    "height_m": "height_ft or height_amsl_m",
    "erp_w": "erp_kw, eirp_dbm, power_w or the like",
    "gain_dbi": "gain_dbd",
}


class Lack(NamedTuple):
    """Something that sites need, and that no row of a file gives."""

    path: Input
    name: str
    """A key of `NEEDS`."""
    likely: list[str]
    """The headings of unused columns that look as if they held it."""
    unused: list[str]
    channel: str | None = None
    """The heading of a column of channel numbers, if a frequency is lacking."""

    @property
    def is_in_a_column(self) -> bool:
        """Whether the table seems to hold it after all."""
        return bool(self.likely or self.channel)

    def advice(self) -> str:
        forms = f" (or {_OTHER_FORMS[self.name]}, if that is what it holds)"
        if self.likely:
            naming = naming_advice(self.name, self.likely[0])
            return f"if {' or '.join(map(quoted, self.likely))} holds it, say so: {naming}{forms}"
        if self.channel:
            naming = naming_advice("us_channel", self.channel)
            return f"if {quoted(self.channel)} holds US television or FM channels, say so: {naming}"
        if self.unused:
            headings = listed([quoted(heading) for heading in self.unused], 20)
            return f"if one of {headings} holds it, say which: {naming_advice(self.name)}{forms}"
        return ""


class SiteList(NamedTuple):
    """The sites that came from one file."""

    path: Input
    indexes: range
    """In `SiteFiles.sites`."""
    places: list[str]
    """Of each in the file, such as "line 3". A SPLAT! site has none."""


@dataclass
class SiteFiles:
    sites: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    """Where each site was found, and its keys."""
    files: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    lacks: list[Lack] = field(default_factory=list)
    costs: list[float | None] | None = None
    """By site, if they were asked for."""
    lists: list[SiteList] = field(default_factory=list)
    models: dict[Path, ModelKeys] = field(default_factory=dict)
    """For each of SPLAT!'s .lrp files, its settings as keys of [model]."""


class Place(NamedTuple):
    name: str
    lat: float
    lon: float
    height_m: float | None
    """Above ground."""
    gain_dbi: float | None


class Places(NamedTuple):
    places: list[Place]
    files: list[Path]
    warnings: list[str]


def read_sites(
    entries: Sequence[str | InMemory],
    folder: Path,
    columns: Mapping[str, str] | None = None,
    defaults: Collection[str] | None = None,
    with_costs: bool = False,
    may_lack: bool = False,
) -> SiteFiles:
    """Read the sites of a study.

    Args:
        entries: Each a table in memory, a file, a glob, or a folder of SPLAT! sites.
        folder: Which they are relative to.
        columns: From a key of a site to the heading that holds it, in any of the tables.
        defaults: The keys of [site_defaults]. If they are given, a table is refused that lacks
            what they lack too.
        with_costs: Read a column of costs too, as for candidates.
        may_lack: Refuse no table for what it lacks, and leave `lacks` to the caller.
    """
    site_files = SiteFiles(costs=[] if with_costs else None)
    headers: list[list[str]] = []
    found = [_paths(entry, folder, site_files.warnings) for entry in entries]
    joined = _joined_site_files([each for paths in found for each in paths])
    for entry, all_paths in zip(entries, found, strict=True):
        path = located(entry, folder)
        count = len(site_files.sites)
        paths = [each for each in all_paths if each not in joined]
        if all_paths and not paths:
            continue
        for each in paths:
            if isinstance(each, Path) and each.suffix.lower() == ".qth":
                _add_splat_site(each, site_files)
            else:
                headers.append(_add_table(each, folder, site_files, columns, defaults))
            if len(site_files.sites) > MOST_SITES:
                raise InputError(f"{path}: {TOO_MANY}")
        if len(site_files.sites) == count:
            raise InputError("; ".join([f"found no sites in {path}", *site_files.warnings]))
    for name, heading in pairs_of(as_text(columns or {})):
        if not any(indexes_of(heading, header) for header in headers):
            unused = [heading for lack in site_files.lacks for heading in lack.unused]
            others = f"; not used: {listed(list(dict.fromkeys(unused)), 20)}" if unused else ""
            raise InputError(f"{listed(entries, 20)}: {no_column(name, heading)}{others}")
    if defaults is not None and not may_lack:
        for lack in site_files.lacks:
            _judge_lack(lack, defaults, site_files.warnings)
    return site_files


def read_places(path: Input, columns: Mapping[str, str] | None = None) -> Places:
    """Named points, with the height and gain of a receiver at each if the table has them."""
    reader = SiteTable(path, columns, MOST_ROWS, all_named=True)
    table = reader.table
    numbers = {row.place: number for number, row in enumerate(table.rows, 1)}
    read = {site.row.place: site for site in reader.read(table.rows, ("name", "height", "gain"))}
    placed = replace(table, rows=[site.row for site in read.values()])
    places, skipped = placed.read_rows(
        lambda row: _place(table, read[row.place], numbers[row.place])
    )
    if not places:
        raise InputError("; ".join([f"found no points in {path}", *reader.warnings()]))
    return Places(places, [*on_disk(path), *table.joined_files], [*skipped, *reader.warnings()])


def _place(table: Table, site: SiteRow, number: int) -> Place:
    row, keys = site
    if "height_amsl_m" in keys or "height_amsl_ft" in keys:
        raise table.error(row, "a point's height must be above ground, not sea level")
    if not keys.keys().isdisjoint(ROOF_HEIGHTS):
        raise table.error(row, "a point's height must be above ground, not a roof")
    gain_dbi = keys.get("gain_dbi")
    if "gain_dbd" in keys:
        gain_dbi = keys["gain_dbd"] + DIPOLE_GAIN_DBI
    try:
        name = check_name(keys.get("name", str(number)))
    except InputError as error:
        raise table.error(row, str(error)) from None
    return Place(name, keys["lat"], keys["lon"], height_above_ground_m(keys), gain_dbi)


def _paths(entry: str | InMemory, folder: Path, warnings: list[str]) -> Sequence[Input]:
    if isinstance(entry, InMemory):
        return [entry]
    path = user_path(entry, folder)
    if is_file(split_layer(path)[0]) or (paths := expand(entry, folder, "sites")) is None:
        return [path]
    if not path.is_dir():
        # Office keeps a lock, ~$sites.xlsx, beside a workbook that is open.
        return [each for each in paths if not each.name.startswith("~$")]
    others = [each.name for each in paths if each.suffix.lower() in (".csv", ".xlsx")]
    if others:
        warnings.append(f"{path}: only a folder's .qth files are used, and not: {listed(others)}")
    return [each for each in paths if each.suffix.lower() == ".qth"]


def _joined_site_files(paths: list[Input]) -> set[Input | None]:
    """The site.csv of Australia's register only places the devices that are listed with it."""
    devices = [each for each in paths if isinstance(each, Path) and "device_details" in each.stem]
    return set(map(site_file_of, devices))


def _add_splat_site(path: Path, site_files: SiteFiles) -> None:
    splat = read_qth(path.absolute())
    count = len(site_files.sites)
    site_files.lists.append(SiteList(path, range(count, count + 1), []))
    site_files.sites.append((str(path), splat.keys))
    site_files.models |= splat.models
    if site_files.costs is not None:
        site_files.costs.append(None)
    site_files.files += splat.files
    site_files.warnings += splat.warnings
    site_files.lacks += [Lack(path, name, [], []) for name in _lacking([splat.keys])]


def _add_table(
    path: Input,
    folder: Path,
    site_files: SiteFiles,
    columns: Mapping[str, str] | None,
    defaults: Collection[str] | None,
) -> list[str]:
    """Returns the table's header."""
    reader = SiteTable(path, columns, MOST_SITES, folder=folder)
    count = len(site_files.sites)
    sites = reader.sites(count + 1, defaults or ())
    places = [site.row.place for site in sites]
    site_files.lists.append(SiteList(path, range(count, count + len(sites)), places))
    site_files.sites += [(f"{path}, {site.row.place}", site.keys) for site in sites]
    if site_files.costs is not None:
        site_files.costs += reader.costs([site.row for site in sites])
    site_files.files += [*vector_files(path), *reader.table.joined_files]
    site_files.warnings += reader.warnings()
    for name in _lacking([site.keys for site in sites]) if sites else []:
        likely = reader.likely_headings(NEEDS[name][0])
        channel = reader.channel_heading() if name == "frequency_mhz" else None
        site_files.lacks.append(Lack(path, name, likely, reader.unused_headings(), channel))
    return reader.table.header


def _lacking(sites: list[dict[str, Any]]) -> list[str]:
    """The `NEEDS` that none of these sites meets. One blank cell is an error, not a lack."""
    present = {name for keys in sites for name in keys}
    lacking = [name for name, (_, group) in NEEDS.items() if present.isdisjoint(group)]
    if not any(name.startswith("power_") for name in present) and "gain_dbi" in lacking:
        lacking.remove("gain_dbi")
    if all(keys.get("role") == "receiver" for keys in sites) and "erp_w" in lacking:
        lacking.remove("erp_w")
    return lacking


def _judge_lack(lack: Lack, defaults: Collection[str], warnings: list[str]) -> None:
    quantity, group = NEEDS[lack.name]
    problem = f"{lack.path}: found no column for the {quantity}"
    if any(name in defaults for name in group):
        if lack.is_in_a_column:
            warnings.append(f"{problem}, so the default is used; {lack.advice()}")
    elif lack.unused and not (quantity == "power" and "role" in defaults):
        raise InputError(f"{problem}; give {lack.name} in [site_defaults], or, {lack.advice()}")
