"""What the correction needs to know of the ground, beyond P.1812's summary."""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.tables import RecordTable, write_record
from geocov.propagation.p1812.sight import Skyline, above_m, ray_between
from geocov.propagation.p1812.summary import Course, Skylines, Summary, Survey, summarise

FOREGROUND_M = 300.0
_ROUNDING_M = 1e-6
"""A summary has its horizons in kilometres."""


class Obstruction(NamedTuple):
    """Mean heights over the direct ray. They are equal for one edge, and 0 for a clear path."""

    triangle_m: float
    """Of the straight lines from the antennas to the highest point."""
    string_m: float
    """Of a string pulled taut over the ground, from antenna to antenna."""


class Terminal(NamedTuple):
    rise_m: float
    """Of its ground, over the mean of its foreground."""
    woodedness: float


class Shape(NamedTuple):
    obstruction: Obstruction
    tx: Terminal
    rx: Terminal


class Records(NamedTuple):
    """P.1812's summaries of some paths over bare ground, each with its shape."""

    summaries: RecordTable[Summary]
    shapes: RecordTable[Shape]


class Recorder(NamedTuple):
    """Where a kernel writes `Records`."""

    summaries: Floats
    shapes: Floats
    corners: Floats
    """Two rows of working memory."""


def new_records(points: int) -> tuple[Records, Recorder]:
    """For profiles of up to so many points."""
    records = Records(RecordTable(Summary), RecordTable(Shape))
    return records, Recorder(records.summaries.values, records.shapes.values, np.empty((2, points)))


@inline_kernel
def record(
    course: Course,
    survey: Survey,
    skylines: Skylines,
    ends: tuple[Terminal, Terminal],
    recorder: Recorder,
    place: int,
) -> float:
    """Write one path's record at a place in the tables, and return its departure slope."""
    summary = summarise(course, survey, skylines)
    bulge = 0.0005 / survey.radius_km
    obstruction = obstruction_of(summary, skylines.bare, bulge, recorder.corners)
    write_record(recorder.summaries, place, summary)
    write_record(recorder.shapes, place, Shape(obstruction, ends[0], ends[1]))
    return 0.001 * summary.tx.horizon_slope


@inline_kernel
def tx_terminal(course: Course, woodedness: float) -> Terminal:
    return Terminal(_rise_m(course.x, course.z, 0, 1), woodedness)


@inline_kernel
def rx_terminal(course: Course, woodedness: float) -> Terminal:
    return Terminal(_rise_m(course.x, course.z, course.x.size - 1, -1), woodedness)


@inline_kernel
def _rise_m(x: Floats, z: Floats, end: int, step: int) -> float:
    """How far the ground at one end stands over the mean of its foreground.

    The profile is taken as straight between its points, so that their spacing matters little.
    """
    reach_m = min(FOREGROUND_M, x[x.size - 1])
    area = near_m = near_rise_m = 0.0
    for point in range(end + step, end + step * x.size, step):
        far_m = abs(x[np.uint64(point)] - x[end])
        far_rise_m = z[end] - z[np.uint64(point)]
        if far_m >= reach_m:
            width_m = reach_m - near_m
            slope = (far_rise_m - near_rise_m) / (far_m - near_m)
            area += width_m * (near_rise_m + 0.5 * slope * width_m)
            break
        area += 0.5 * (near_rise_m + far_rise_m) * (far_m - near_m)
        near_m = far_m
        near_rise_m = far_rise_m
    return area / reach_m


@kernel
def obstruction_of(path: Summary, skyline: Skyline, bulge: float, corners: Floats) -> Obstruction:
    """Of the path that `skyline` has just seen. `corners` is two rows of working memory."""
    if not path.is_obstructed:
        return Obstruction(0.0, 0.0)
    length_m = 1000.0 * path.distance_km
    ray = ray_between(path.tx.amsl_m, path.rx.amsl_m, length_m, bulge)
    first = _point_at(skyline.x, 1, 1000.0 * path.tx.horizon_km)
    final = _point_at(skyline.x, first, length_m - 1000.0 * path.rx.horizon_km)
    first_x = skyline.x[first]
    final_x = skyline.x[final]
    first_m = above_m(ray, first_x, skyline.z[first])
    final_m = above_m(ray, final_x, skyline.z[final])

    # The string's corners between the horizons, by Andrew's monotone chain.
    x = corners[0]
    y = corners[1]
    x[0] = first_x
    y[0] = first_m
    top = 0
    for point in range(np.uint64(first + 1), np.uint64(final + 1)):
        next_x = skyline.x[point]
        next_m = above_m(ray, next_x, skyline.z[point])
        if next_x < final_x and _is_under(x[top], y[top], next_x, next_m, final_x, final_m):
            continue
        while top > 0 and _is_under(x[top - 1], y[top - 1], x[top], y[top], next_x, next_m):
            top -= 1
        top += 1
        x[top] = next_x
        y[top] = next_m

    area = 0.5 * (first_x * first_m + (length_m - final_x) * final_m)
    highest_m = first_m
    for corner in range(top):
        area += 0.5 * (y[corner] + y[corner + 1]) * (x[corner + 1] - x[corner])
        highest_m = max(highest_m, y[corner + 1])
    return Obstruction(0.5 * highest_m, area / length_m)


@inline_kernel
def _point_at(x: Floats, start: int, at_m: float) -> int:
    point = start
    while x[np.uint64(point)] < at_m - _ROUNDING_M:
        point += 1
    return point


@inline_kernel
def _is_under(x0: float, y0: float, x1: float, y1: float, x2: float, y2: float) -> bool:
    """Whether point 1 is on or under the straight line from point 0 to point 2."""
    return (y1 - y0) * (x2 - x0) <= (y2 - y0) * (x1 - x0)
