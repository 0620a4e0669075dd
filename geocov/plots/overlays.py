"""The user's own boundary and vector files, as lines and points to draw over a map."""

import itertools
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.engine.summary.summary import Summary
from geocov.errors import GeocovError, warn
from geocov.files.text import split_layer
from geocov.files.vectors import check_degrees, field_named, read_features, read_polygons
from geocov.grid.grid import Grid

COLOURS = ("#b0125b", "#1f3fbf", "#7a4a00", "#6a1b9a")
BOUNDARY_COLOUR = "#1d2528"
MOST_VERTICES = 50_000
MOST_POINTS = 5_000
LONGEST_SIDE_DEG = 0.05
"""Sides are cut to this, so that they keep their course in the map's projection."""


class Overlay(NamedTuple):
    name: str
    colour: str
    path: Path
    shapes: Any
    """Shapely geometries in WGS 84."""
    labels: Sequence[str]


class Outlines(NamedTuple):
    """An overlay in a grid's columns and rows."""

    lines: list[Floats]
    points: Floats
    labels: list[str]


def read_overlays(
    files: Iterable[str | os.PathLike[str]] | str | os.PathLike[str],
) -> list[Overlay]:
    """Vector files of any format. A layer is named after its file, as in county.gpkg:roads."""
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else map(Path, files)
    overlays = []
    for path, colour in zip(paths, itertools.cycle(COLOURS)):
        features = read_features(path)
        warn(features.attrs["warnings"])
        features = features[features.geometry.notna() & ~features.is_empty]
        check_degrees(path, features)
        field = field_named(path, features, None, ("name", "label", "title"), needed=False)
        labels = features[field].fillna("").astype(str) if field else [""] * len(features)
        file, layer = split_layer(path)
        shapes = features.to_crs(4326).geometry.to_numpy()
        overlays.append(Overlay(layer or file.stem, colour, file, shapes, list(labels)))
    return overlays


def boundary_overlays(summary: Summary) -> list[Overlay]:
    """The boundary of a result's area, if it has one and its file is still there."""
    area = summary.settings.get("area", {})
    for each in summary.inputs:
        if each.role == "boundary":
            path = Path(each.path)
            layer = split_layer(Path(area["boundary"]))[1] or area.get("layer")
            try:
                shapes = read_polygons(path, layer).geometry.to_numpy()
            except GeocovError:
                return []  # the veil over the ground outside still shows the area's edge
            return [Overlay("Boundary", BOUNDARY_COLOUR, path, shapes, [""] * len(shapes))]
    return []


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
    lines = shapely.clip_by_rect(np.concatenate([shapes[dimensions == 1], rings]), *near.bounds)
    lines = _simplified(shapely.get_parts(lines))
    chosen = np.flatnonzero((dimensions == 0) & shapely.intersects(shapes, near))
    if not len(lines) and not len(chosen):
        warn([f"nothing in {overlay.path} lies near the study's area, so it is not drawn"])
    if len(chosen) > MOST_POINTS:
        warn([f"{overlay.path} has {len(chosen):,} points; the first {MOST_POINTS:,} are drawn"])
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
