"""A folder of measured paths, laid out as benchmarks/paths/its is."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geocov.clutter.classes import NO_COVER
from geocov.clutter.schemes import SCHEMES
from geocov.errors import InputError, check_number, suggest
from geocov.files.tables import Row, Table, read_table
from geocov.propagation.link import POLARIZATIONS, Link
from geocov.terrain.profile import Profile
from geocov.terrain.profile_table import read_profile
from geocov.units import FREQUENCY_RANGE_MHZ, HEIGHT_RANGE_M

LOSS_RANGE_DB = (10.0, 400.0)
WIDEST_HEIGHT_RANGE_M = 100.0
LENGTH_TOLERANCE = 0.1
ENDS = ("tx", "rx")
_NEEDED = ("path", "frequency_mhz", "tx_height_m", "rx_height_min_m", "rx_height_max_m", "loss_db")
_ANSWERS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class EndCover:
    """The land cover at one end of a path."""

    cover: int = NO_COVER
    forest_share: float | None = None
    """Within 100 m."""


@dataclass(frozen=True)
class MeasuredPath:
    name: str
    profile: Profile
    """At the standard spacing."""
    terminals: tuple[EndCover, ...]
    in_report: bool
    """Whether it is one of the WG8.8 report's 31."""


@dataclass(frozen=True)
class Reading:
    path: MeasuredPath
    frequency_mhz: float
    tx_height_m: float
    rx_height_min_m: float
    rx_height_max_m: float
    polarization: str
    loss_db: float
    """The median over the receiver's heights."""
    complete: bool
    place: str
    """Its file and line."""

    def links(self) -> list[Link]:
        """One for each of the receiver's heights, a metre apart."""
        return [
            Link(self.frequency_mhz, self.tx_height_m, rx_height_m, self.polarization)
            for rx_height_m in np.arange(self.rx_height_min_m, self.rx_height_max_m + 0.5)
        ]


@dataclass(frozen=True)
class PathFolder:
    readings: list[Reading]
    files: list[Path]
    warnings: list[str]


def shipped_folder() -> Path:
    """In a wheel the paths are within the package, and in a checkout, beside it."""
    package = Path(__file__).parents[2]
    installed = package / "benchmark_paths"
    return installed if installed.is_dir() else package.parent / "benchmarks" / "paths"


def read_path_folder(folder: Path) -> PathFolder:
    """Read paths.csv, measurements.csv, profiles/ and, if it is there, terminals.csv."""
    _check_layout(folder)
    listing = read_table(folder / "paths.csv", [["path"], ["distance_km"]])
    measurements = read_table(folder / "measurements.csv", [[name] for name in _NEEDED])
    if not measurements.rows:
        raise InputError(f"{measurements.path} has no rows")
    listed = _rows_by_path(listing)
    files = [folder / "paths.csv", folder / "measurements.csv"]
    warnings = [*listing.warnings, *measurements.warnings]
    warnings += measurements.unused_warnings([*_NEEDED, "complete", "polarization"])

    terminals = {}
    if (terminals_file := folder / "terminals.csv").exists():
        files.append(terminals_file)
        terminals = _read_terminals(terminals_file, listed, warnings)

    paths: dict[str, MeasuredPath] = {}
    readings = []
    for row in measurements.rows:
        name = _listed_name(measurements, row, listed)
        if name not in paths:
            profile_file = folder / "profiles" / f"{name}.csv"
            files.append(profile_file)
            paths[name] = MeasuredPath(
                name,
                _profile(profile_file, listing, listed[name]),
                terminals.get(name, (EndCover(), EndCover())),
                in_report=listed[name].cells.get("benchmark") == "yes",
            )
        readings.append(_reading(measurements, row, paths[name]))
    if unmeasured := [name for name in listed if name not in paths]:
        warnings.append(f"{measurements.path} has no row for: {', '.join(unmeasured)}")
    return PathFolder(readings, files, warnings)


def _check_layout(folder: Path) -> None:
    layout = "paths.csv, measurements.csv and profiles/, with a CSV file for each path"
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give one that holds {layout}")
    for name in "paths.csv", "measurements.csv", "profiles":
        if not (folder / name).exists():
            raise InputError(f"{folder} has no {name}; a folder of measured paths holds {layout}")


def _rows_by_path(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table.rows:
        name = row.cells["path"]
        if not name:
            raise table.error(row, "the path has no name")
        if name in rows:
            raise table.error(row, f'the path "{name}" is also on {rows[name].place}')
        rows[name] = row
    return rows


def _listed_name(table: Table, row: Row, listed: dict[str, Row]) -> str:
    name = row.cells["path"]
    if name not in listed:
        raise table.error(row, f'paths.csv has no path "{name}"')
    return name


def _number(table: Table, row: Row, column: str, limits: tuple[float, float]) -> float:
    value = table.number(row, column)
    try:
        return check_number(table.headings[column], value, *limits)
    except InputError as error:
        raise table.error(row, str(error)) from None


def _profile(file: Path, listing: Table, row: Row) -> Profile:
    if not file.is_file():
        raise listing.error(row, f"the path's profile, {file}, is missing")
    profile = read_profile(file).resample()
    if row.cells.get("distance_km"):
        stated_km = listing.number(row, "distance_km")
        length_km = profile.length_m / 1000.0
        if abs(length_km - stated_km) > LENGTH_TOLERANCE * length_km:
            raise listing.error(
                row, f"distance_km is {stated_km:g}, but {file} is {length_km:g} km long"
            )
    return profile


def _reading(table: Table, row: Row, path: MeasuredPath) -> Reading:
    lowest_m = _number(table, row, "rx_height_min_m", HEIGHT_RANGE_M)
    highest_m = _number(table, row, "rx_height_max_m", (lowest_m, lowest_m + WIDEST_HEIGHT_RANGE_M))
    complete = row.cells.get("complete", "").lower() or "yes"
    if complete not in _ANSWERS:
        raise table.error(row, f'complete must be "yes" or "no", not "{row.cells["complete"]}"')
    written = row.cells.get("polarization", "").lower() or "horizontal"
    polarization = {"h": "horizontal", "v": "vertical"}.get(written, written)
    if polarization not in POLARIZATIONS:
        raise table.error(
            row, f'unknown polarization "{written}"; {suggest(written, POLARIZATIONS)}'
        )
    return Reading(
        path=path,
        frequency_mhz=_number(table, row, "frequency_mhz", FREQUENCY_RANGE_MHZ),
        tx_height_m=_number(table, row, "tx_height_m", HEIGHT_RANGE_M),
        rx_height_min_m=lowest_m,
        rx_height_max_m=highest_m,
        polarization=polarization,
        loss_db=_number(table, row, "loss_db", LOSS_RANGE_DB),
        complete=_ANSWERS[complete],
        place=f"{table.path}, {row.place}",
    )


def _read_terminals(
    file: Path, listed: dict[str, Row], warnings: list[str]
) -> dict[str, tuple[EndCover, ...]]:
    table = read_table(file, [["path"], *([f"{end}_forest_share", f"{end}_nlcd"] for end in ENDS)])
    rows = _rows_by_path(table)
    warnings += table.warnings
    if absent := [name for name in listed if name not in rows]:
        warnings.append(f"{file} has no row, and so no land cover, for: {', '.join(absent)}")
    if unlisted := [name for name in rows if name not in listed]:
        warnings.append(f"{file} has rows that paths.csv does not list: {', '.join(unlisted)}")
    return {name: tuple(_terminal(table, row, end) for end in ENDS) for name, row in rows.items()}


def _terminal(table: Table, row: Row, end: str) -> EndCover:
    terminal = EndCover()
    if row.cells.get(column := f"{end}_nlcd"):
        code = table.number(row, column)
        classes = SCHEMES["nlcd"].classes
        if code not in classes:
            raise table.error(row, f"{column} is {code:g}, which is no NLCD class")
        terminal = EndCover(cover=classes[int(code)])
    if row.cells.get(column := f"{end}_forest_share"):
        share = _number(table, row, column, (0.0, 1.0))
        terminal = dataclasses.replace(terminal, forest_share=share)
    return terminal
