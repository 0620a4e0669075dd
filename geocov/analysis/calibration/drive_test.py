"""A drive test's readings, checked, and averaged by site and cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from geocov.analysis import field_log
from geocov.analysis.calibration import floors, sites_heard
from geocov.analysis.calibration.false_readings import stray_fixes, stuck_level_dbm
from geocov.analysis.calibration.sites_heard import OTHER_SITE, Paths
from geocov.analysis.field_log import SkippedRows
from geocov.analysis.level_columns import LEVEL_COLUMNS, level_warnings
from geocov.analysis.log_rows import positions_of, skip_warnings, systematic
from geocov.arrays import Floats, Ints, Mask
from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.tables import Table, read_table
from geocov.files.tables.faults import are_few
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS
from geocov.geodesy import offsets_m
from geocov.grid.grid import Grid
from geocov.network.correction import free_space_db
from geocov.study.site import Site, position
from geocov.units import NEPERS_PER_DB

MOST_LOST_SHARE = 0.25
"""To skip more rows of no signal would leave the fit only the places where the signal is good."""
_OPTIONAL_COLUMNS = (
    *sites_heard.SITE_COLUMNS,
    *sites_heard.LOGGER_SITE_COLUMNS,
    *sites_heard.NODE_COLUMNS,
    floors.FLOOR_COLUMN,
)


@dataclass(frozen=True, kw_only=True)
class Readings:
    lat: Floats
    lon: Floats
    level_dbm: Floats
    site: Ints
    at_floor: Mask
    level_column: str
    """The heading of the column that the levels are from."""
    skipped: SkippedRows
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Means:
    """One entry for each site and cell that has readings."""

    site: Ints
    row: Ints
    col: Ints
    level_dbm: Floats
    censored: Mask
    """Where most readings were at the floor, so that the level is only an upper bound."""
    of_reading: Ints
    """The entry that each reading went into."""


class _Sifting:
    """Which of a log's rows are still kept, and why the others are not."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.kept = np.ones(len(table.rows), bool)
        self.warnings: list[str] = []

    def skip(self, rows: Mask, reason: str | None = None) -> int:
        """Leave out some rows, and count those that were still kept.

        Args:
            reason: None if a warning has named them already.
        """
        rows = rows & self.kept
        self.kept &= ~rows
        if reason:
            self.warnings += skip_warnings(self.table, rows, reason)
        return int(rows.sum())


def read_drive_test(
    path: Input,
    sites: Sequence[Site],
    lossless_dbm: Sequence[float],
    *,
    floor_dbm: floors.Floors = None,
    columns: Mapping[str, str] | None = None,
    only_site: str | None = None,
    has_terrain: Callable[[Floats, Floats], Mask] | None = None,
) -> Readings:
    """The readings that can be true.

    Args:
        lossless_dbm: For each site, the level that the receiver would have with no path loss.
        only_site: The name of the site that every reading is of.
        has_terrain: Tells which of some latitudes and longitudes the study's terrain covers.
    """
    names = [site.name for site in sites]
    site_floors_dbm = floors.site_floors_dbm(floor_dbm, names)
    required = [LAT_COLUMNS, LON_COLUMNS, LEVEL_COLUMNS]
    table = read_table(path, required, columns=columns, optional=_OPTIONAL_COLUMNS).with_positions()
    lat, lon = positions_of(table)
    levels = field_log.read_levels(table)
    is_measured = np.isfinite(levels.dbm) & ~levels.is_bound
    stuck_dbm = stuck_level_dbm(levels.dbm[is_measured], lat[is_measured], lon[is_measured])
    is_stuck = levels.dbm == stuck_dbm
    measured_dbm = np.where(is_measured & ~is_stuck, levels.dbm, np.nan)

    def paths_to(index: int, rows: Mask) -> Paths:
        distance_m = np.hypot(*offsets_m(position(sites[index]), lat[rows], lon[rows]))
        free_space_dbm = lossless_dbm[index] - free_space_db(sites[index].frequency_mhz, distance_m)
        return Paths(distance_m, measured_dbm[rows] - free_space_dbm)

    heard = sites_heard.sites_heard(table, sites, only_site, paths_to)
    paths = Paths(np.zeros(lat.size), np.full(lat.size, np.nan))
    for index in np.unique(heard.site[heard.site != OTHER_SITE]):
        own = heard.site == index
        paths.distance_m[own], paths.over_free_space_db[own] = paths_to(index, own)
    row_floors_dbm, floor_warnings = floors.logged_floors_dbm(table)
    is_given = ~np.isnan(site_floors_dbm[heard.site])
    row_floors_dbm[is_given] = site_floors_dbm[heard.site][is_given]

    sifting = _Sifting(table)
    other_site = sifting.skip(heard.site == OTHER_SITE)
    no_level = sifting.skip(levels.is_blank, field_log.NO_LEVEL)
    no_level += sifting.skip(np.isnan(levels.dbm) | np.isinf(row_floors_dbm))
    if stuck_dbm is not None:
        reason = f"at {stuck_dbm:g} dBm, where the logger sticks when it has no reading"
        no_level += sifting.skip(is_stuck, reason)
    no_level += _skip_lost(sifting, np.isinf(levels.dbm) & np.isnan(row_floors_dbm))
    strays = _skip_strays(sifting, heard.site, paths.distance_m)
    if has_terrain and sifting.kept.any():
        is_off = sifting.kept & ~has_terrain(lat, lon)
        if are_few(int(is_off.sum()), int(sifting.kept.sum())):
            strays += sifting.skip(is_off, "that lie beyond the study's terrain")
    too_strong = _skip_too_strong(sifting, names, heard.site, paths.over_free_space_db)

    kept = sifting.kept
    level_column = table.column(LEVEL_COLUMNS)
    used_columns = [level_column, floors.FLOOR_COLUMN, *heard.columns]
    warnings = table.warnings + table.unused_warnings(used_columns)
    warnings += heard.warnings + levels.warnings + floor_warnings + sifting.warnings
    if not kept.any():
        raise InputError("; ".join([f"{path} has no readings that can be used", *warnings]))
    floored = floors.apply_floors(
        names, heard.site[kept], levels.dbm[kept], levels.is_bound[kept], row_floors_dbm[kept]
    )
    return Readings(
        lat=lat[kept],
        lon=lon[kept],
        level_dbm=floored.level_dbm,
        site=heard.site[kept],
        at_floor=floored.at_floor,
        level_column=table.headings[level_column],
        skipped=SkippedRows(
            no_position=table.skipped + strays,
            no_level=no_level,
            above_free_space=too_strong,
            other_site=other_site,
        ),
        warnings=warnings + floored.warnings + level_warnings(table, kept),
    )


def _skip_lost(sifting: _Sifting, is_lost: Mask) -> int:
    """Rows of no signal say nothing of the level, unless the receiver's floor is known."""
    is_lost = is_lost & sifting.kept
    lost = int(is_lost.sum())
    if lost > MOST_LOST_SHARE * sifting.kept.sum():
        remedy = (
            "if it marks a lost signal, give the least level that the receiver reports with "
            "--floor-dbm"
        )
        first = field_log.no_level_error(sifting.table, is_lost)
        raise systematic(sifting.table, first, lost, remedy)
    reason = "with a mark for no signal (with --floor-dbm, they count as under the floor)"
    return sifting.skip(is_lost, reason)


def _skip_strays(sifting: _Sifting, site: Ints, distance_m: Floats) -> int:
    is_stray = np.zeros(site.size, bool)
    is_stray[sifting.kept] = stray_fixes(site[sifting.kept], distance_m[sifting.kept])
    if not is_stray.any():
        return 0
    nearest_km = distance_m[is_stray].min() / 1000.0
    reason = f"with a stray fix, far from the rest and {nearest_km:,.0f} km or more from the site"
    return sifting.skip(is_stray, reason)


def _skip_too_strong(sifting: _Sifting, names: list[str], site: Ints, over_db: Floats) -> int:
    """`over_db` is how far each measured level lies over its site's in free space."""
    is_judged = sifting.kept & ~np.isnan(over_db)
    too_strong = np.zeros(site.size, bool)
    for index in np.unique(site[is_judged]):
        own = is_judged & (site == index)
        too_strong[own] = field_log.forbidden_by_free_space(over_db[own])
        usual_db = np.median(over_db[own])
        if usual_db > field_log.OVER_FREE_SPACE_DB:
            sifting.warnings.append(
                f'most readings of site "{names[index]}" are stronger than free space allows, by '
                f"{usual_db:.0f} dB; check its power and place, and the receiver's gain"
            )
    return sifting.skip(too_strong, field_log.ABOVE_FREE_SPACE)


def average(readings: Readings, grid: Grid) -> Means:
    """As power. In a cell that is mostly above the floor, a reading at it counts as half of it."""
    cols, rows = grid.cells_at(readings.lat, readings.lon)
    shape = (int(readings.site.max()) + 1, grid.height, grid.width)
    keys = np.ravel_multi_index((readings.site, rows, cols), shape, mode="clip")
    distinct, entry = np.unique(keys, return_inverse=True)
    site, row, col = np.unravel_index(distinct, shape)
    count = np.bincount(entry)
    censored = np.bincount(entry, readings.at_floor) > count / 2
    power_mw = np.exp(NEPERS_PER_DB * readings.level_dbm)
    power_mw[readings.at_floor & ~censored[entry]] /= 2.0
    level_dbm = np.log(np.bincount(entry, power_mw) / count) / NEPERS_PER_DB
    return Means(
        site=site, row=row, col=col, level_dbm=level_dbm, censored=censored, of_reading=entry
    )
