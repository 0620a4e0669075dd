"""Demand at points and along routes, as weights in a grid's cells."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, ending_of
from geocov.files.tables import read_table
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS, Table
from geocov.files.text import listed
from geocov.files.vectors import check_degrees, field_named, read_features, vector_files
from geocov.geodesy import GEOD
from geocov.grid.area import Area

WEIGHT_COLUMNS = ("weight", "weights", "demand")
NAME_COLUMNS = ("name", "label", "id", "site")
GREATEST_WEIGHT = 1e15
"""Sums of weights must stay finite."""
ROUTE_STEP_CELLS = 0.25


class Weighted(NamedTuple):
    """Weights in cells of the area. A cell may come more than once."""

    cols: Ints
    rows: Ints
    weights: Floats


def read_points(
    path: Input, weight: str | None, columns: Mapping[str, str], area: Area, provenance: Provenance
) -> Weighted:
    named = {**columns, "weight": weight} if weight else columns
    table = read_table(
        path, [LAT_COLUMNS, LON_COLUMNS], columns=named, optional=WEIGHT_COLUMNS + NAME_COLUMNS
    )
    if not table.rows:
        raise InputError(f"{path} has no points")
    lat, lon = np.transpose([table.position(row) for row in table.rows])
    column = table.column(WEIGHT_COLUMNS) if table.headings.keys() & WEIGHT_COLUMNS else None
    weights = _table_weights(table, column) if column else np.ones(lat.size)
    inside = area.holds(lat, lon)
    provenance.inputs.setdefault("demand", []).extend(vector_files(path))
    provenance.warnings += [*table.warnings, *table.unused_warnings([column, *NAME_COLUMNS])]
    if not inside.all():
        rows = [table.rows[index].place for index in np.flatnonzero(~inside)]
        provenance.warnings.append(
            f"{path}: {len(rows):,} of {lat.size:,} points are outside the study's area, and do "
            f"not count as demand: {listed(rows)}"
        )
    return Weighted(*area.grid.cells_at(lat[inside], lon[inside]), weights[inside])


def read_routes(path: Input, weight: str | None, area: Area, provenance: Provenance) -> Weighted:
    """Each cell gets the km of line within it, times the line's weight."""
    import shapely

    features = read_features(path, lines=True)
    parts = features.explode(index_parts=False).explode(index_parts=False)
    lines = parts[(parts.geom_type == "LineString") & ~parts.is_empty]
    if lines.empty:
        raise InputError(f"{path} holds no lines; for single places, use points under [demand]")
    check_degrees(path, lines)
    field = field_named(path, lines, weight, WEIGHT_COLUMNS, needed=False)
    per_km = _field_weights(path, field, lines[field].tolist()) if field else np.ones(len(lines))
    provenance.inputs.setdefault("demand", []).extend(vector_files(path))
    provenance.warnings += features.attrs["warnings"]
    is_track = ending_of(path) == ".gpx"  # which lists each track's points too
    if len(lines) < len(parts) and not is_track:
        others = len(parts) - len(lines)
        provenance.warnings.append(f"{path}: {others:,} shapes that are not lines were not used")

    grid = area.grid
    in_degrees = lines.to_crs(4326).geometry.force_2d().to_numpy()
    on_grid = shapely.clip_by_rect(grid.shapes_in_cells(in_degrees), 0, 0, grid.width, grid.height)
    pieces, line_of_piece = shapely.get_parts(on_grid, return_index=True)
    corners, piece = shapely.get_coordinates(
        shapely.segmentize(pieces, ROUTE_STEP_CELLS), return_index=True
    )
    steps = np.flatnonzero(piece[1:] == piece[:-1])
    lat, lon = grid.positions(*corners.T)
    step_km = GEOD.inv(lon[steps], lat[steps], lon[steps + 1], lat[steps + 1])[2] / 1000.0
    middles = (corners[steps] + corners[steps + 1]) / 2.0
    cols, rows = np.minimum(middles.astype(np.int64), [grid.width - 1, grid.height - 1]).T
    inside = area.inside[rows, cols]

    whole_km = sum(map(GEOD.geometry_length, in_degrees)) / 1000.0
    if (outside_km := whole_km - step_km[inside].sum()) > 0.001 * whole_km:
        provenance.warnings.append(
            f"{path}: {outside_km:,.1f} of {whole_km:,.1f} km are outside the study's area, and "
            "do not count as demand"
        )
    weights = step_km * per_km[line_of_piece[piece[steps]]]
    return Weighted(cols[inside], rows[inside], weights[inside])


def _table_weights(table: Table, column: str) -> Floats:
    weights = np.array([table.number(row, column) for row in table.rows])
    for index in np.flatnonzero(~((weights >= 0) & (weights <= GREATEST_WEIGHT))):
        raise table.error(
            table.rows[index],
            f"{table.headings[column]} must be 0 or more, up to {GREATEST_WEIGHT:g}",
        )
    return weights


def _field_weights(path: Input, field: str, values: list[object]) -> Floats:
    weights = []
    for value in values:
        try:
            weights.append(float(str(value)))
        except ValueError:
            weights.append(math.nan)
        if not 0 <= weights[-1] <= GREATEST_WEIGHT:
            raise InputError(
                f"{path}: every line needs a {field} of 0 or more, up to {GREATEST_WEIGHT:g}, "
                f'not "{value}"'
            )
    return np.array(weights)
