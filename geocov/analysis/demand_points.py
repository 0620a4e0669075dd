"""The points of a result's [demand], read again from their table."""

import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.engine.opening.demand_places import NAME_COLUMNS, WEIGHT_COLUMNS
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, recalled
from geocov.files.tables import read_table
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS
from geocov.files.text import is_file, split_layer, without_controls


class DemandPoints(NamedTuple):
    """In the table's order. A point that has no name has its number, from 1."""

    names: list[str]
    lat: Floats
    lon: Floats
    weights: Floats | None
    """None if the table has none, and each point counts as 1."""


def demand_points(summary: Summary) -> DemandPoints | None:
    """The points of a result's demand, or None if it has none.

    Raises:
        InputError: If their table has gone or changed since the run.
    """
    settings = summary.settings.get("demand", {})
    if "points" not in settings:
        return None
    columns = dict(settings.get("columns", {}))
    if "weight" in settings:
        columns["weight"] = settings["weight"]
    if in_memory := recalled(settings["points"]):
        return _read(in_memory, columns)
    file, layer = split_layer(Path(settings["points"]))
    for each in summary.inputs:
        path = Path(each.path)
        is_theirs = each.role == "demand" and path.name == file.name
        if is_theirs and is_file(path) and path.stat().st_size == each.bytes:
            named = Path(f"{path}:{layer}") if layer else path
            return _read_file(named, tuple(columns.items()), path.stat().st_mtime_ns)
    raise InputError("the table of the demand's points has gone or changed since the map was made")


@functools.lru_cache(maxsize=1)
def _read_file(path: Path, columns: tuple[tuple[str, str], ...], modified_ns: int) -> DemandPoints:
    """The planner asks after every edit, so a file is read again only if `modified_ns` differs."""
    return _read(path, dict(columns))


def _read(source: Input, columns: dict[str, str]) -> DemandPoints:
    optional = WEIGHT_COLUMNS + NAME_COLUMNS
    table = read_table(source, [LAT_COLUMNS, LON_COLUMNS], columns=columns, optional=optional)
    lat, lon = np.reshape([table.position(row) for row in table.rows], (-1, 2)).T
    naming = next((column for column in NAME_COLUMNS if column in table.headings), "")
    names = [
        without_controls(" ".join(row.cells.get(naming, "").split())) or f"Point {number}"
        for number, row in enumerate(table.rows, 1)
    ]
    if not table.headings.keys() & WEIGHT_COLUMNS:
        return DemandPoints(names, lat, lon, None)
    weighing = table.column(WEIGHT_COLUMNS)
    weights = np.array([table.number(row, weighing) for row in table.rows])
    return DemandPoints(names, lat, lon, weights)
