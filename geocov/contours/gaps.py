"""The least distance between two contours that do not meet.

Two corners that are near each other bound it. Only the sides that come within that bound, along
the line through those corners, are tried.
"""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.radials import RADIALS
from geocov.contours.wedges import Walk, Wedges
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.reductions import greater, lesser, tag_of, tagged


class Sight(NamedTuple):
    """How far along the line the corners of both contours lie, with room to work."""

    own_km: Floats
    other_km: Floats
    bounds_km: Floats
    """The greatest of the first, the least of the second, and the distance between the corners."""
    near: Ints

    @classmethod
    def empty(cls) -> "Sight":
        return cls(np.empty(RADIALS), np.empty(RADIALS), np.empty(3), np.empty(RADIALS, np.int64))


@kernel
def look_along(wedges: Wedges, walk: Walk, sight: Sight) -> bool:
    """Fill `sight`, and tell whether one contour lies wholly beyond the other."""
    own = other = _nearest(walk.x, walk.y, 0.0, 0.0)
    for _ in range(2):
        own = _nearest(wedges.x, wedges.y, walk.x[other], walk.y[other])
        other = _nearest(walk.x, walk.y, wedges.x[own], wedges.y[own])
    x, y = walk.x[other] - wedges.x[own], walk.y[other] - wedges.y[own]
    length = math.sqrt(x * x + y * y)
    x, y = (x / length, y / length) if length else (1.0, 0.0)
    own_km, other_km = -math.inf, math.inf
    for i in range(RADIALS):
        sight.own_km[i] = wedges.x[i] * x + wedges.y[i] * y
        own_km = greater(own_km, sight.own_km[i])
    for i in range(RADIALS):
        sight.other_km[i] = walk.x[i] * x + walk.y[i] * y
        other_km = lesser(other_km, sight.other_km[i])
    sight.bounds_km[0], sight.bounds_km[1], sight.bounds_km[2] = own_km, other_km, length
    return other_km > own_km


@kernel
def gap_km(wedges: Wedges, walk: Walk, sight: Sight) -> float:
    """After `look_along`. Side i of either contour ends at its corner i."""
    own_front_km, other_front_km = sight.bounds_km[0], sight.bounds_km[1]
    least_km = float(sight.bounds_km[2])
    count = 0
    for i in range(RADIALS):
        if min(sight.other_km[i - 1], sight.other_km[i]) <= own_front_km + least_km:
            sight.near[count] = i
            count += 1
    for own in range(RADIALS):
        foremost_km = max(sight.own_km[own - 1], sight.own_km[own])
        if foremost_km < other_front_km - least_km:
            continue
        before = own - 1 if own else RADIALS - 1
        ax, ay, bx, by = wedges.x[before], wedges.y[before], wedges.x[own], wedges.y[own]
        least_km2 = least_km**2
        for place in range(count):
            i = sight.near[place]
            cx, cy, dx, dy = walk.x[i - 1], walk.y[i - 1], walk.x[i], walk.y[i]
            least_km2 = min(
                least_km2,
                _squared_to_side(ax, ay, cx, cy, dx, dy),
                _squared_to_side(cx, cy, ax, ay, bx, by),
            )
        least_km = math.sqrt(least_km2)
    return least_km


@inline_kernel
def _nearest(xs: Floats, ys: Floats, x: float, y: float) -> int:
    """The corner that is nearest to a point."""
    best = tagged(math.inf, 0)
    for i in range(RADIALS):
        best = min(best, tagged((xs[i] - x) ** 2 + (ys[i] - y) ** 2, i))
    return tag_of(best)


@inline_kernel
def _squared_to_side(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    """The square of the distance from a point to the side from a to b."""
    along_x, along_y = bx - ax, by - ay
    share = ((x - ax) * along_x + (y - ay) * along_y) / (along_x**2 + along_y**2 + 1e-30)
    share = min(max(share, 0.0), 1.0)
    return (ax + share * along_x - x) ** 2 + (ay + share * along_y - y) ** 2
