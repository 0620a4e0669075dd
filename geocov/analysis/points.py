"""A result's values at some places, or along a route."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import geopandas
import numpy as np
import pandas

from geocov.analysis.tables import NAME_FIELDS, note_inputs
from geocov.arrays import Floats, Singles
from geocov.errors import InputError, check_number, warn
from geocov.files.memory.inputs import (
    Input,
    ShapesLike,
    TableLike,
    as_input,
    ending_of,
    is_data,
    on_disk,
)
from geocov.files.rasters.side_files import files_behind
from geocov.files.tables import read_table
from geocov.files.tables.reader import VECTOR_ENDINGS
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS
from geocov.files.text import check_name
from geocov.files.vectors import read_features
from geocov.geodesy import GEOD, check_position
from geocov.network.layers import kind_of
from geocov.network.target import meets_target
from geocov.results.reader import Results, ResultsLike, as_results

MOST_ROUTE_POINTS = 1_000_000
DECIMALS = 4

PlacesLike: TypeAlias = "TableLike | ShapesLike | Sequence[tuple[float, float]]"


def points(
    results: ResultsLike,
    places: PlacesLike,
    *,
    route: bool = False,
    spacing_m: float | None = None,
    columns: Mapping[str, str] | None = None,
    subscriber: str | None = None,
) -> geopandas.GeoDataFrame:
    """Give every layer's value in the cells that hold some places, or along a route.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned.
        places: A table or vector file; a DataFrame with the same columns; a GeoDataFrame,
            GeoSeries or geometry; or pairs of latitude and longitude.
        route: Follow its lines or, if it has none, its points in order.
        spacing_m: Along the route, which it implies. By default, a cell's side.
        columns: The headings of `name`, `lat` or `lon`, if they cannot be guessed.
        subscriber: One of the study's subscribers, in place of its [receiver].

    Returns:
        A row for each place, with `name`, `lat`, `lon` and a column for each layer, to four
        decimals. `best_server` has the site's name, and `cause` is in words, such as "too weak".
        A place outside the area has no values.
        A route has `route`, its number, and `distance_m` in place of `name`.
        `attrs["subscriber"]` says whose the values are.
    """
    opened = as_results(results, subscriber)
    is_table = isinstance(places, str | os.PathLike) or is_data(places)
    source: Any = as_input(places, "points") if is_table else places
    if route or spacing_m is not None:
        spacing_m = opened.grid.resolution_m if spacing_m is None else spacing_m
        spacing_m = check_number("spacing_m", spacing_m, 0.1, 1e7)
        table = _along_routes(_routes(source, columns), spacing_m)
    else:
        table = _places(source, columns)

    lat = table["lat"].to_numpy()
    lon = table["lon"].to_numpy()
    for layer, values in opened.sample(opened.layers, lat, lon).items():
        table[layer] = _column(opened, layer, values)
    if outside := int(table["reliability"].isna().sum()):
        warn([f"{outside:,} of {len(table):,} points are outside the study's area"])
    located = geopandas.GeoDataFrame(table, geometry=geopandas.points_from_xy(lon, lat), crs=4326)
    own_files = files_behind(on_disk(source)) if is_table else []
    note_inputs(located, [*opened.input_files, *own_files])
    located.attrs["subscriber"] = opened.summary.subscriber
    return located


def _column(results: Results, layer: str, values: Singles) -> Any:
    if layer == "best_server":
        names = np.array([None, *(site.name for site in results.summary.sites)])
        return names[np.nan_to_num(values).astype(int)]
    if labels := kind_of(layer).labels:
        classes = np.array([None, *map(str.lower, labels)])
        return classes[np.nan_to_num(values).astype(int)]
    shown = values.astype(np.float64).round(DECIMALS)
    if results.is_reliability(layer):  # a place that falls short must not round up to the target
        target = results.summary.target_reliability
        shown[~meets_target(values, target) & (shown >= target)] -= 10.0**-DECIMALS
    return shown.round(DECIMALS)


def _places(
    source: Any, columns: Mapping[str, str] | None, is_log: bool = False
) -> pandas.DataFrame:
    """`name`, `lat` and `lon`. A log's rows that have no fix are left out."""
    if isinstance(source, Input):
        names, positions = _read_places(source, columns, is_log)
    else:
        positions = _checked_pairs(source)
        names = [""] * len(positions)
    if not positions:
        raise InputError(f"{source if isinstance(source, Input) else 'the list'} has no points")
    table = pandas.DataFrame(positions, columns=["lat", "lon"])
    table.insert(0, "name", [name or str(number) for number, name in enumerate(names, 1)])
    return table


def _read_places(
    path: Input, columns: Mapping[str, str] | None, is_log: bool
) -> tuple[list[str], list[tuple[float, float]]]:
    table = read_table(path, [LAT_COLUMNS, LON_COLUMNS], columns=columns, optional=NAME_FIELDS)
    if is_log:
        table = table.with_positions()
    naming = table.column(NAME_FIELDS) if table.headings.keys() & NAME_FIELDS else ""
    warn([*table.warnings, *table.unused_warnings([naming])])
    names = [
        " ".join(row.cells.get(naming, "").replace("\t", " ").split("\n")) for row in table.rows
    ]
    for row, name in zip(table.rows, names, strict=True):
        if name:
            check_name(name, f"{path}, {row.place}: the name")
    return names, [table.position(row) for row in table.rows]


def _checked_pairs(pairs: Any) -> list[tuple[float, float]]:
    if not np.iterable(pairs):
        raise InputError(f"places must be a file, a table or pairs, not a {type(pairs).__name__}")
    return [check_position(f"place {number}", pair) for number, pair in enumerate(pairs, 1)]


def _routes(source: Any, columns: Mapping[str, str] | None) -> list[Floats]:
    """Each route as rows of longitude and latitude."""
    ending = ending_of(source) if isinstance(source, Input) else ""
    if ending in VECTOR_ENDINGS:
        shapes = read_features(source, lines=True).to_crs(4326).geometry.explode()
        lines = shapes[(shapes.geom_type == "LineString") & ~shapes.is_empty]
        if len(lines):
            others = len(shapes) - len(lines)
            if others and ending != ".gpx":  # which lists each track's points too
                warn([f"the route follows the lines alone; {others:,} other shapes were not used"])
            return [np.array(line.coords)[:, :2] for line in lines]
    return [_places(source, columns, is_log=True)[["lon", "lat"]].to_numpy()]


def _along_routes(routes: list[Floats], spacing_m: float) -> pandas.DataFrame:
    """Even steps along the geodesics between each route's corners, and its end."""
    tables = []
    room = MOST_ROUTE_POINTS
    for number, corners in enumerate(routes, 1):
        if len(corners) < 2:
            raise InputError("a route needs two or more points")
        azimuth_deg, _, legs_m = GEOD.inv(*corners[:-1].T, *corners[1:].T)
        starts_m = np.append(0.0, np.cumsum(legs_m))
        length_m = starts_m[-1]
        room -= length_m / spacing_m
        if not room >= 0:
            raise InputError(
                f"the route would have over {MOST_ROUTE_POINTS:,} points; use a wider --spacing-m"
            )
        distance_m = np.append(np.arange(0.0, length_m, spacing_m), length_m)
        leg = np.minimum(np.searchsorted(starts_m, distance_m, "right") - 1, len(legs_m) - 1)
        start_lon, start_lat = corners[leg].T
        lon, lat, _ = GEOD.fwd(start_lon, start_lat, azimuth_deg[leg], distance_m - starts_m[leg])
        steps = {
            "route": number,
            "distance_m": distance_m.round(1),
            "lat": np.ravel(lat).round(7),
            "lon": np.ravel(lon).round(7),
        }
        tables.append(pandas.DataFrame(steps))
    return pandas.concat(tables, ignore_index=True)
