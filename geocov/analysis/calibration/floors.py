"""The least level that a drive test's receiver reports, which may differ from site to site."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocov.analysis.field_log import LEVEL_RANGE_DBM
from geocov.analysis.log_rows import read_cells
from geocov.arrays import Floats, Ints, Mask
from geocov.errors import InputError, check_number, suggest
from geocov.files.tables import Row, Table
from geocov.files.text import listed
from geocov.study.site import name_key

Floors = float | Mapping[str, float] | None
"""In dBm: one for all the sites, or one for each by its name."""
OTHER_SITES = "*"
FLOOR_COLUMN = "floor_dbm"
CROWD_DB = 4.0


class Floored(NamedTuple):
    level_dbm: Floats
    at_floor: Mask
    warnings: list[str]


def site_floors_dbm(floors: Floors, names: Sequence[str]) -> Floats:
    """For each site, the floor that the user gave, or NaN."""
    by_name = floors if isinstance(floors, Mapping) else {OTHER_SITES: floors}
    keys = list(map(name_key, names))
    floors_dbm = np.full(len(names), np.nan)
    for name, floor_dbm in by_name.items():
        if floor_dbm is None:
            continue
        floor_dbm = check_number("the floor in dBm", floor_dbm, *LEVEL_RANGE_DBM)
        if name_key(str(name)) in keys:
            floors_dbm[keys.index(name_key(str(name)))] = floor_dbm
        elif name == OTHER_SITES:
            floors_dbm[np.isnan(floors_dbm)] = floor_dbm
        else:
            raise InputError(f'a floor is given for "{name}", no site; {suggest(name, names)}')
    return floors_dbm


def logged_floors_dbm(table: Table) -> tuple[Floats, list[str]]:
    """For each row, the floor in the log's own column, and any warnings.

    It is NaN where there is none, and infinite where it cannot be read.
    """

    def floor_dbm(row: Row) -> float:
        if table.is_blank(row, FLOOR_COLUMN):
            return np.nan
        value = table.number(row, FLOOR_COLUMN)
        if not LEVEL_RANGE_DBM[0] <= value < LEVEL_RANGE_DBM[1]:
            raise table.error(row, f"{value:g} is not a receiver's floor in dBm")
        return value

    if FLOOR_COLUMN not in table.headings:
        return np.full(len(table.rows), np.nan), []
    values, warnings = read_cells(table, FLOOR_COLUMN, FLOOR_COLUMN, floor_dbm)
    return np.array([np.inf if value is None else value for value in values]), warnings


def apply_floors(
    names: Sequence[str], site: Ints, level_dbm: Floats, is_bound: Mask, floor_dbm: Floats
) -> Floored:
    """Raise each reading to its floor, and look for the floor of any site that has none.

    Args:
        names: Of the study's sites.
        site: For each reading, its site's place among them.
        is_bound: Where the log marks a reading as a bound.
        floor_dbm: For each reading, the floor that is known, or NaN.
    """
    floor_dbm = floor_dbm.copy()
    is_open = ~np.isin(site, site[is_bound | ~np.isnan(floor_dbm)])
    shared_dbm = _pile_dbm(level_dbm[is_open])
    piles: dict[float, list[str]] = {}
    crowds = []
    for index in np.unique(site[is_open]):
        own = site == index
        name = f'"{names[index]}"'
        if pile_dbm := _pile_dbm(level_dbm[own]) or shared_dbm:
            floor_dbm[own] = pile_dbm
            piles.setdefault(pile_dbm, []).append(name)
        elif crowd_dbm := _crowd_dbm(level_dbm[own]):
            crowds.append(f"{name} at {crowd_dbm:.0f} dBm")

    warnings = []
    is_one_floor = len(piles) == 1 and not np.isnan(floor_dbm).any() and is_open.all()
    for pile_dbm, piled in piles.items():
        whose = "" if is_one_floor else f" for {listed(piled)}"
        flag = "--floor-dbm" if is_one_floor else "--floor-dbm SITE=N"
        warnings.append(
            f"readings pile up at {pile_dbm:g} dBm, which was taken as the receiver's floor"
            f"{whose}; set {flag} to say otherwise"
        )
    if crowds:
        warnings.append(
            f"readings crowd under one level, as they do in a receiver's noise ({listed(crowds)}); "
            "unless --floor-dbm SITE=N says so, they are fitted as signal, and weak areas look "
            "too strong"
        )
    return Floored(np.fmax(level_dbm, floor_dbm), is_bound | (level_dbm <= floor_dbm), warnings)


def _pile_dbm(level_dbm: Floats) -> float | None:
    """The lowest level, if far more readings have it than have those just above."""
    levels_dbm, counts = np.unique(level_dbm, return_counts=True)
    if counts.size > 3 and counts[0] >= max(5, 2 * counts[1:4].mean()):
        return float(levels_dbm[0])
    return None


def _crowd_dbm(level_dbm: Floats) -> float | None:
    """A receiver that reports its own noise has no sharp floor, but a crowd under some level."""
    low_dbm, high_dbm = np.percentile(level_dbm, [2, 98])
    crowd = np.count_nonzero(level_dbm <= low_dbm + CROWD_DB)
    if high_dbm - low_dbm > 5 * CROWD_DB and crowd > max(0.2 * level_dbm.size, 30):
        return float(low_dbm + CROWD_DB)
    return None
