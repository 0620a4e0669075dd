"""An acceptance test's files: its field log, tile by tile, and its list of inaccessible tiles."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from geocov.analysis import field_log
from geocov.analysis.acceptance.plan_file import AcceptancePlan, tile_grid
from geocov.analysis.field_log import SkippedRows
from geocov.analysis.level_columns import LEVEL_COLUMNS, level_warnings
from geocov.analysis.log_rows import positions_of, read_cells, skip_warnings
from geocov.arrays import Floats, Ints
from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.tables import Row, Table, read_table
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS, places, quoted
from geocov.files.text import listed, read_text
from geocov.geodesy import Position, offsets_m
from geocov.network.correction import free_space_db

MOST_OVER_FREE_SPACE_DB = 20.0
"""A test's receiver is calibrated, so not even a crowd of readings is believed above this."""
NO_TILE = 0
_PASSES = {"pass", "passed", "yes"}
_FAILS = {"fail", "failed", "no"}


@dataclass(frozen=True, kw_only=True)
class TileLog:
    measure: str
    """One of level_dbm, ber and result."""
    tiles: pd.DataFrame
    """By tile: its `samples`, and their `mean`: of power in mW, of error rate, or of passes."""
    skipped: SkippedRows
    warnings: list[str]


def read_log(
    path: Input,
    plan: AcceptancePlan,
    *,
    by_ber: bool,
    receiver_gain_db: float,
    columns: Mapping[str, str] | None,
) -> TileLog:
    measures = (*LEVEL_COLUMNS, "result", "ber")
    required = [LAT_COLUMNS, LON_COLUMNS, measures]
    table = read_table(path, required, columns=columns, optional=()).with_positions()
    column = "ber" if by_ber else table.column(measures)
    if column == "ber" and not (by_ber and "ber" in table.headings):
        raise InputError(f"{path}: a column named ber and --max-ber go together")
    lat, lon = positions_of(table)

    too_strong = np.zeros(lat.size, bool)
    if column in LEVEL_COLUMNS:
        level_dbm, is_bound, is_blank, remarks = field_log.read_levels(table)
        remarks += level_warnings(table, np.isfinite(level_dbm)) + _lost_warnings(table, level_dbm)
        values = np.where(is_bound, 0.0, 10.0 ** (level_dbm / 10.0))
        measured = values > 0.0
        if plan.sites and measured.any():
            free_space_dbm = _free_space_dbm(plan, lat[measured], lon[measured]) + receiver_gain_db
            over_db = level_dbm[measured] - free_space_dbm
            too_strong[measured] = field_log.forbidden_by_free_space(over_db)
            too_strong[measured] |= over_db > MOST_OVER_FREE_SPACE_DB
    else:
        read = _error_rate if by_ber else _result
        cells, remarks = read_cells(table, column, column, lambda row: read(table, row))
        values = np.array(cells, float)
        is_blank = np.array([cell is not None and math.isnan(cell) for cell in cells], bool)
    no_value = np.isnan(values)
    tile = _tiles_at(plan, lat, lon)
    is_good = ~(no_value | too_strong)

    warnings = table.warnings + table.unused_warnings([column, "tile"]) + remarks
    reason = field_log.NO_LEVEL if column in LEVEL_COLUMNS else f"with no {column}"
    warnings += skip_warnings(table, is_blank, reason)
    warnings += skip_warnings(table, too_strong, field_log.ABOVE_FREE_SPACE)
    if outside := np.count_nonzero(is_good & (tile == NO_TILE)):
        warnings.append(f"{outside:,} readings lie outside the tiles")
    used = is_good & (tile != NO_TILE)
    return TileLog(
        measure="level_dbm" if column in LEVEL_COLUMNS else column,
        tiles=pd.Series(values[used]).groupby(tile[used]).agg(samples="size", mean="mean"),
        skipped=SkippedRows(
            no_position=table.skipped,
            no_level=int(no_value.sum()),
            above_free_space=int(too_strong.sum()),
        ),
        warnings=warnings,
    )


def _lost_warnings(table: Table, level_dbm: Floats) -> list[str]:
    """To skip the rows of no signal would pass the tiles that they fail."""
    rows = [table.rows[index] for index in np.flatnonzero(np.isinf(level_dbm))]
    if not rows:
        return []
    return [f"{table.path}: rows with a mark for no signal count as no power: {places(rows)}"]


def _tiles_at(plan: AcceptancePlan, lat: Floats, lon: Floats) -> Ints:
    grid = tile_grid(plan)
    numbers = np.full(grid.box.shape, NO_TILE)
    numbers[plan.places["row"], plan.places["col"]] = plan.places["tile"]
    cols, rows = grid.cells_at(lat, lon)
    on_grid = grid.box.holds(cols, rows)
    tiles = np.full(lat.size, NO_TILE)
    tiles[on_grid] = numbers[rows[on_grid], cols[on_grid]]
    return tiles


def _free_space_dbm(plan: AcceptancePlan, lat: Floats, lon: Floats) -> Floats:
    """Of all the sites together, each at the peak of its pattern."""
    centre = Position(*plan.centre)
    east_m, north_m = offsets_m(centre, lat, lon)
    power_mw = np.zeros(lat.size)
    for site in plan.sites:
        site_east_m, site_north_m = offsets_m(centre, site.lat, site.lon)
        distance_m = np.hypot(east_m - site_east_m, north_m - site_north_m)
        power_mw += 10.0 ** ((site.eirp_dbm - free_space_db(site.frequency_mhz, distance_m)) / 10.0)
    return np.asarray(10.0 * np.log10(power_mw))


def _error_rate(table: Table, row: Row) -> float:
    if table.is_blank(row, "ber"):
        return math.nan
    cell = row.cells["ber"]
    rate = table.number(row, "ber", cell.rstrip("% ") if cell.endswith("%") else None)
    if re.search("%|percent|pct", f"{cell} {table.headings['ber']}", re.IGNORECASE):
        rate /= 100.0
    if not 0.0 <= rate <= 1.0:
        raise table.error(row, "a ber is a fraction from 0 to 1, or is marked with %")
    return rate


def _result(table: Table, row: Row) -> float:
    word = row.cells["result"].casefold()
    if word in _PASSES or word in _FAILS:
        return float(word in _PASSES)
    if table.is_blank(row, "result"):
        return math.nan
    raise table.error(row, f"a result is pass or fail, not {quoted(row.cells['result'])}")


def read_inaccessible(path: Path, tiles: Collection[int]) -> tuple[set[int], list[str]]:
    """The tile numbers, which come first on their lines, and any warnings."""
    text, warnings = read_text(path)
    numbers: set[int] = set()
    has_heading = False
    unread = []
    for line_number, line in enumerate(text.splitlines(), 1):
        first = re.match(r'\s*"?(\d{1,9})\b', line)
        if first is None:
            if not re.search(r"\w", line):
                continue
            if numbers or (has_heading and re.search(r"\d", line)):
                unread.append(line_number)
            has_heading = True
            continue
        is_range = re.match(r"\s*([-–]|to)\s*\d", line[first.end() :])
        is_list = not has_heading and re.fullmatch(r"([\s,;]+\d+)+[\s,;]*", line[first.end() :])
        if is_range or is_list:
            raise InputError(f"{path}, line {line_number}: give one tile number a line")
        if int(first[1]) not in tiles:
            raise InputError(f"{path}: the plan has no tile {first[1]}")
        numbers.add(int(first[1]))
    if unread:
        warnings.append(f"{path}: these lines start with no tile number: {listed(unread)}")
    elif not numbers:
        warnings.append(f"{path} names no tiles: give one number at the start of each line")
    return numbers, warnings
