"""A drive test's readings, checked, and averaged by site and cell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.analysis import field_log
from geocov.analysis.field_log import LEVEL_COLUMNS, SkippedRows, skip_warnings
from geocov.arrays import Floats, Ints, Mask
from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import Input
from geocov.files.tables import Table, read_table
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS, quoted
from geocov.files.text import listed
from geocov.geodesy import offsets_m
from geocov.grid.grid import Grid
from geocov.network.correction import free_space_db
from geocov.study.site import Site, position
from geocov.units import NEPERS_PER_DB

SITE_COLUMNS = ("site", "site_name", "server", "transmitter")
LOGGER_SITE_COLUMNS = (
    *("gateway", "gateway_id", "gateway_name", "gateway_eui", "gw", "gw_id", "gwid", "gwaddr"),
    *("gtw_id", "sender_name", "sender", "from", "repeater", "base_station", "station", "site_id"),
    *("cell", "cell_id", "cellid", "cell_name", "cid", "eci", "pci", "bssid"),
)
"""Headings under which loggers say what they heard, which may be no site of the study."""
OTHER_SITE = -1
CROWD_DB = 4.0


@dataclass(frozen=True, kw_only=True)
class Readings:
    lat: Floats
    lon: Floats
    level_dbm: Floats
    site: Ints
    at_floor: Mask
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


class _Heard(NamedTuple):
    site: Ints
    """For each row, its site's place in the study, or `OTHER_SITE`."""
    column: str | None
    strangers: list[str]


def read_drive_test(
    path: Input,
    sites: Sequence[Site],
    lossless_dbm: Sequence[float],
    *,
    floor_dbm: float | None = None,
    columns: Mapping[str, str] | None = None,
    only_site: str | None = None,
) -> Readings:
    """The readings that can be true.

    Args:
        lossless_dbm: For each site, the level that the receiver would have with no path loss.
        only_site: The name of the site that every reading is of.
    """
    table = read_table(
        path,
        [LAT_COLUMNS, LON_COLUMNS, LEVEL_COLUMNS],
        columns=columns,
        optional=SITE_COLUMNS + LOGGER_SITE_COLUMNS,
    ).with_positions()
    lat, lon = field_log.positions_of(table)
    level_dbm, is_bound = field_log.read_levels(table, floor_dbm)
    heard = _sites_heard(table, [site.name for site in sites], only_site)

    of_other_site = heard.site == OTHER_SITE
    no_level = np.isnan(level_dbm) & ~of_other_site
    too_strong = np.zeros(lat.size, bool)
    warnings = table.warnings + table.unused_warnings([table.column(LEVEL_COLUMNS), heard.column])
    is_measured = ~(of_other_site | no_level | is_bound)
    for index in np.unique(heard.site[~of_other_site]):
        site = sites[index]
        if site.role == "receiver":
            raise InputError(f'{path} has readings of site "{site.name}", which only receives')
        own = is_measured & (heard.site == index)
        if not own.any():
            continue
        distance_m = np.hypot(*offsets_m(position(site), lat[own], lon[own]))
        free_space_dbm = lossless_dbm[index] - free_space_db(site.frequency_mhz, distance_m)
        over_db = level_dbm[own] - free_space_dbm
        too_strong[own] = field_log.forbidden_by_free_space(over_db)
        if np.median(over_db) > field_log.OVER_FREE_SPACE_DB:
            warnings.append(
                f'most readings of site "{site.name}" are stronger than free space allows, by '
                f"{np.median(over_db):.0f} dB; check its power and place, and the receiver's gain"
            )
    warnings += skip_warnings(
        table, of_other_site, f"of sites that the study lacks ({listed(heard.strangers)})"
    )
    warnings += skip_warnings(table, no_level, field_log.NO_LEVEL)
    warnings += skip_warnings(table, too_strong, field_log.ABOVE_FREE_SPACE)

    kept = ~(of_other_site | no_level | too_strong)
    if not kept.any():
        raise InputError("; ".join([f"{path} has no readings that can be used", *warnings]))
    level_dbm = level_dbm[kept]
    at_floor = is_bound[kept]
    if floor_dbm is None and not at_floor.any() and _piled_at_bottom(level_dbm):
        floor_dbm = float(level_dbm.min())
        warnings.append(
            f"readings pile up at {floor_dbm:g} dBm, which was taken as the receiver's floor; set "
            f"--floor-dbm to say otherwise"
        )
    if floor_dbm is None and not at_floor.any():
        warnings += _noise_warnings(sites, heard.site[kept], level_dbm)
    if floor_dbm is not None:
        at_floor |= level_dbm <= floor_dbm
        level_dbm = np.maximum(level_dbm, floor_dbm)
    return Readings(
        lat=lat[kept],
        lon=lon[kept],
        level_dbm=level_dbm,
        site=heard.site[kept],
        at_floor=at_floor,
        skipped=SkippedRows(
            no_position=table.skipped,
            no_level=int(no_level.sum()),
            above_free_space=int(too_strong.sum()),
            other_site=int(of_other_site.sum()),
        ),
        warnings=warnings,
    )


def _sites_heard(table: Table, names: list[str], only_site: str | None) -> _Heard:
    numbers = {name.casefold(): number for number, name in enumerate(names)}

    def no_site(name: str) -> str:
        return f'the study has no site "{name}"; {suggest(name, names)}'

    def numbered(column: str) -> Ints:
        cells = (row.cells[column].casefold() for row in table.rows)
        return np.array([numbers.get(cell, OTHER_SITE) for cell in cells], np.int64)

    if only_site is not None:
        if only_site.casefold() not in numbers:
            raise InputError(no_site(only_site))
        return _Heard(np.full(len(table.rows), numbers[only_site.casefold()]), None, [])
    if not table.headings.keys().isdisjoint(SITE_COLUMNS):
        column = table.column(SITE_COLUMNS)
        site = numbered(column)
        if (site == OTHER_SITE).any():
            row = table.rows[int(site.argmin())]
            raise table.error(row, no_site(row.cells[column]))
        return _Heard(site, column, [])

    heard_by_column = {
        column: list(dict.fromkeys(row.cells[column] for row in table.rows))
        for column in LOGGER_SITE_COLUMNS
        if column in table.headings
    }
    for column, heard in heard_by_column.items():
        strangers = [quoted(name) for name in heard if name.casefold() not in numbers]
        if len(strangers) < len(heard):
            return _Heard(numbered(column), column, strangers)
    for column, heard in heard_by_column.items():
        if len(heard) > 1:
            raise InputError(
                f'{table.path} has readings of several sites under "{table.headings[column]}": '
                f"{listed([quoted(name) for name in heard])}. Give those names to the study's "
                "sites; or, if all the readings are of one site, name it with --site"
            )
    if len(names) > 1:
        raise InputError(
            f"{table.path} needs a site column, since the study has several sites; name it with "
            "--column site=HEADING, or name the one site that was measured with --site"
        )
    return _Heard(np.zeros(len(table.rows), np.int64), None, [])


def _piled_at_bottom(level_dbm: Floats) -> bool:
    _, counts = np.unique(level_dbm, return_counts=True)
    return bool(counts.size > 3 and counts[0] >= max(5, 2 * counts[1:4].mean()))


def _noise_warnings(sites: Sequence[Site], site: Ints, level_dbm: Floats) -> list[str]:
    """A receiver that reports its own noise has no sharp floor, but a crowd of low readings."""
    crowded = []
    for index in np.unique(site):
        own_dbm = level_dbm[site == index]
        low_dbm, high_dbm = np.percentile(own_dbm, [2, 98])
        crowd = np.count_nonzero(own_dbm <= low_dbm + CROWD_DB)
        if high_dbm - low_dbm > 5 * CROWD_DB and crowd > max(0.2 * own_dbm.size, 30):
            crowded.append(f'"{sites[index].name}" at {low_dbm + CROWD_DB:.0f} dBm')
    if not crowded:
        return []
    return [
        f"readings crowd under one level, as they do in a receiver's noise ({listed(crowded)}); "
        "unless --floor-dbm says so, they are fitted as signal, and weak areas look too strong"
    ]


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
