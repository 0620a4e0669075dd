"""A study's boundary and contours, and the user's vector files, as lines and points on a map."""

import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from geocov.arrays import Floats
from geocov.engine.summary.contour_outlines import polygons_of
from geocov.engine.summary.summary import Summary
from geocov.errors import GeocovError, warn
from geocov.files.memory.inputs import (
    TABLE,
    InMemory,
    Input,
    ShapesLike,
    TableLike,
    as_input,
    each_held,
    is_data,
    on_disk,
    recalled,
)
from geocov.files.tables import read_table
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS
from geocov.files.text import split_layer, without_controls
from geocov.files.vectors import check_degrees, field_named, read_features, read_polygons
from geocov.geodesy import unwrap
from geocov.grid.grid import Grid

OverlaysLike: TypeAlias = "ShapesLike | TableLike | Iterable[ShapesLike | TableLike]"

COLOURS = ("#b0125b", "#1f3fbf", "#7a4a00", "#6a1b9a")
BOUNDARY_COLOUR = "#1d2528"
CONTOUR_COLOURS = {"service": "#0b2a6b", "interference": "#c2410c"}
LABEL_FIELDS = ("name", "label", "title")
MOST_VERTICES = 50_000
MOST_POINTS = 5_000
LONGEST_SIDE_DEG = 0.05
"""Sides are cut to this, so that they keep their course in the map's projection."""


class Overlay(NamedTuple):
    name: str
    colour: str
    source: Input
    shapes: Any
    """Shapely geometries in WGS 84."""
    labels: Sequence[str]
    is_whole: bool = False
    """Whether its lines are kept however far they run from the map."""


class Outlines(NamedTuple):
    """An overlay in a grid's columns and rows."""

    lines: list[Floats]
    points: Floats
    labels: list[str]


def read_overlays(sources: OverlaysLike) -> list[Overlay]:
    """Vector files of any format, shapes, or tables of points; one, or a list of them.

    A layer is named after its file, as in county.gpkg:roads.
    """
    if not is_data(sources) and isinstance(sources, Iterable) and not isinstance(sources, str):
        sources = list(sources)
    overlays = []
    for entry, colour in zip(each_held(sources, "overlay"), itertools.cycle(COLOURS)):
        path = entry if isinstance(entry, InMemory) else as_input(entry, "overlay")
        is_table = isinstance(path, InMemory) and path.ending == TABLE
        features = _table_points(path) if is_table else read_features(path)
        warn(features.attrs["warnings"])
        features = features[features.geometry.notna() & ~features.is_empty]
        check_degrees(path, features)
        field = field_named(path, features, None, LABEL_FIELDS, needed=False)
        labels = features[field].fillna("").astype(str) if field else [""] * len(features)
        shapes = features.to_crs(4326).geometry.to_numpy()
        name = without_controls(_legend_name(path))
        overlays.append(Overlay(name, colour, path, shapes, list(map(without_controls, labels))))
    return overlays


def overlay_files(overlays: Iterable[Overlay]) -> list[Path]:
    """The files that some overlays were read from, which no output may replace."""
    return [file for overlay in overlays for file in on_disk(overlay.source)]


def _table_points(table_in_memory: Input) -> Any:
    """A table's rows as features, like those of `read_features`."""
    import geopandas

    table = read_table(table_in_memory, [LAT_COLUMNS, LON_COLUMNS], optional=LABEL_FIELDS)
    lat, lon = np.reshape([table.position(row) for row in table.rows], (-1, 2)).T
    cells = [row.cells for row in table.rows]
    features = geopandas.GeoDataFrame(cells, geometry=geopandas.points_from_xy(lon, lat), crs=4326)
    features.attrs["warnings"] = table.warnings
    return features


def _legend_name(source: Input) -> str:
    if isinstance(source, InMemory):
        return f"Overlay {source.number}" if source.number else "Overlay"
    file, layer = split_layer(source)
    return layer or file.stem


def boundary_overlays(summary: Summary) -> list[Overlay]:
    """The outlines that every map of a result has: its area's boundary, and its contours."""
    return [*_area_boundary(summary), *_contours(summary)]


def _contours(summary: Summary) -> list[Overlay]:
    """An overlay for each kind."""
    overlays = []
    for kind, colour in CONTOUR_COLOURS.items():
        if outlines := [each for each in summary.contours if each.kind == kind]:
            name = f"{kind} contour{'s' * (len(outlines) > 1)}"
            shapes = np.array(list(map(_without_seam, polygons_of(outlines))))
            labels = [""] * len(shapes)
            overlays.append(
                Overlay(name.capitalize(), colour, Path(name), shapes, labels, is_whole=True)
            )
    return overlays


def _without_seam(polygon: Any) -> Any:
    """A polygon that the antimeridian has cut, joined again, so that the cut is not drawn."""
    import shapely

    def run_on(points: Floats) -> Floats:
        return np.column_stack([unwrap(points[:, 0], 180.0), points[:, 1]])

    west, _, east, _ = polygon.bounds
    if east - west < 360.0:
        return polygon
    return shapely.union_all(shapely.get_parts(shapely.transform(polygon, run_on)))


def _area_boundary(summary: Summary) -> list[Overlay]:
    """The boundary of a result's area, if it has one and its file or object is still there."""
    area = summary.settings.get("area", {})
    files = [Path(each.path) for each in summary.inputs if each.role == "boundary"]
    source = files[0] if files else recalled(area.get("boundary", ""))
    if source is None:
        return []
    layer = split_layer(Path(area["boundary"]))[1] or area.get("layer")
    try:
        shapes = read_polygons(source, layer).geometry.to_numpy()
    except GeocovError:
        return []  # the veil over the ground outside still shows the area's edge
    return [Overlay("Boundary", BOUNDARY_COLOUR, source, shapes, [""] * len(shapes))]


def outlines_of(overlay: Overlay, grid: Grid) -> Outlines:
    """What lies on or near a grid, with no more detail than its cells have."""
    import shapely

    shapes, owners = overlay.shapes, np.arange(len(overlay.shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, index = shapely.get_parts(shapes, return_index=True)
        owners = owners[index]
    shapes = grid.shapes_in_cells(shapely.segmentize(shapes, LONGEST_SIDE_DEG))
    margin = max(grid.box.shape) / 4
    near = shapely.box(-margin, -margin, grid.width + margin, grid.height + margin)
    dimensions = shapely.get_dimensions(shapes)

    rings = shapely.get_rings(shapes[dimensions == 2])
    lines = np.concatenate([shapes[dimensions == 1], rings])
    if not overlay.is_whole:
        lines = shapely.clip_by_rect(lines, *near.bounds)
    lines = _simplified(shapely.get_parts(lines))
    chosen = np.flatnonzero((dimensions == 0) & shapely.intersects(shapes, near))
    if not len(lines) and not len(chosen):
        warn([f"nothing in {overlay.source} lies near the study's area, so it is not drawn"])
    if len(chosen) > MOST_POINTS:
        warn([f"{overlay.source} has {len(chosen):,} points; the first {MOST_POINTS:,} are drawn"])
        chosen = chosen[:MOST_POINTS]
    return Outlines(
        lines=[shapely.get_coordinates(line) for line in lines],
        points=shapely.get_coordinates(shapes[chosen]),
        labels=[overlay.labels[owner] for owner in owners[chosen]],
    )


def _simplified(lines: Any) -> Any:
    """To a tenth of a cell; or more roughly, and without the shortest, if that leaves too much."""
    import shapely

    tolerance = 0.1
    while True:
        lines = shapely.simplify(lines[shapely.length(lines) > tolerance], tolerance)
        if shapely.get_num_coordinates(lines).sum() <= MOST_VERTICES:
            return lines
        tolerance *= 2
