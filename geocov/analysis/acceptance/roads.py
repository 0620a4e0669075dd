"""The roads along which a test is driven, cut at the edges of its tiles."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geocov.arrays import Floats, Ints
from geocov.errors import InputError, warn
from geocov.files.memory.inputs import Input, ending_of
from geocov.files.vectors import (
    LONGEST_SIDE_DEG,
    METRES_PER_DEGREE,
    check_degrees,
    field_named,
    read_features,
)
from geocov.grid.grid import Grid

NAME_FIELDS = ("name", "fullname", "full_name", "road", "street", "ref", "label")
LONGEST_STRETCH = 1 / 32
"""Of a tile's side."""


class Roads(NamedTuple):
    lines: Any
    """An array of shapely lines in WGS 84."""
    names: list[str]
    """One for each line, which is empty if it has none."""


class Stretches(NamedTuple):
    """Short straight pieces of road, each within one tile, as rows of a column and a row."""

    starts: Floats
    ends: Floats
    lines: Ints
    """Which of the roads' lines each is part of."""


def read_roads(path: Input, near: Grid) -> Roads:
    """The lines of a vector file that meet a grid."""
    features = read_features(path, lines=True)
    parts = features.explode(index_parts=False).explode(index_parts=False)
    lines = parts[(parts.geom_type == "LineString") & ~parts.is_empty]
    if lines.empty:
        raise InputError(f"{path} holds no lines; roads are given by their centre lines")
    check_degrees(path, lines)
    warn(features.attrs["warnings"])
    is_track = ending_of(path) == ".gpx"  # which lists each track's points too
    if len(lines) < len(parts) and not is_track:
        warn([f"{path}: {len(parts) - len(lines):,} shapes that are not lines were not used"])

    longest = LONGEST_SIDE_DEG
    if not lines.crs.is_geographic:
        longest *= METRES_PER_DEGREE / lines.crs.axis_info[0].unit_conversion_factor
    lines = lines[shapely.length(lines.geometry.to_numpy()) > 0.0]
    shapes = lines.force_2d().segmentize(longest).to_crs(4326).to_numpy()
    is_near = shapely.intersects(near.shapes_in_cells(shapes), shapely.box(*_extent(near)))
    if not is_near.any():
        raise InputError(f"no line of {path} lies in the study's area; check its CRS")
    field = field_named(path, lines, None, NAME_FIELDS, needed=False)
    names = lines[field].astype("string").fillna("").tolist() if field else [""] * len(lines)
    return Roads(shapes[is_near], [_one_line(names[index]) for index in np.flatnonzero(is_near)])


def stretches_of(roads: Roads, tiles: Grid) -> Stretches:
    """All of some roads that lies on a lattice of tiles."""
    on_lattice = shapely.clip_by_rect(tiles.shapes_in_cells(roads.lines), *_extent(tiles))
    pieces, line_of_piece = shapely.get_parts(on_lattice, return_index=True)
    has_length = shapely.length(pieces) > 0.0
    pieces, line_of_piece = pieces[has_length], line_of_piece[has_length]
    corners, piece = shapely.get_coordinates(
        shapely.segmentize(pieces, LONGEST_STRETCH), return_index=True
    )
    steps = np.flatnonzero(piece[1:] == piece[:-1])
    starts, ends = corners[steps], corners[steps + 1]

    # So short a step crosses one edge of a column at most, and one of a row.
    edges = np.floor(np.maximum(starts, ends))
    crosses = np.floor(starts) != np.floor(ends)
    shares = np.divide(edges - starts, ends - starts, out=np.ones_like(starts), where=crosses)
    cuts = np.column_stack([np.zeros(steps.size), np.sort(shares), np.ones(steps.size)])
    step, part = np.nonzero(np.diff(cuts) > 0.0)
    along = ends[step] - starts[step]
    return Stretches(
        starts=starts[step] + along * cuts[step, part, None],
        ends=starts[step] + along * cuts[step, part + 1, None],
        lines=line_of_piece[piece[steps[step]]],
    )


def _extent(grid: Grid) -> tuple[int, int, int, int]:
    return 0, 0, grid.width, grid.height


def _one_line(name: str) -> str:
    """With no control characters, which XML cannot hold."""
    return " ".join("".join(each if each.isprintable() else " " for each in name).split())
