"""A contour as 360 wedges about its site, and the walk of another's edge through them.

Pulling each point of the other's edge in along its radial, until it is within the contour, gives a
ring around just the ground that they share. One walk so finds an overlap, and the room that is left
in each wedge, some fifty times sooner than a general intersection of polygons.
"""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.contours.radials import AZIMUTHS_DEG, RADIALS
from geocov.jit.kernel import inline_kernel, kernel

_NORTH = np.cos(np.radians(np.append(AZIMUTHS_DEG, 0.0)))
_EAST = np.sin(np.radians(np.append(AZIMUTHS_DEG, 0.0)))
_MOST_RING_POINTS = 2 * RADIALS * (RADIALS // 2 + 2) + 2
"""An edge crosses at most half of the radials, and the contour once in each wedge."""


class Wedges(NamedTuple):
    """Wedge k lies between radials k and k + 1. Radial 360 is radial 0 again."""

    north: Floats
    """Of each radial's unit vector."""
    east: Floats
    radius_km: Floats
    x: Floats
    """Of each radial's end."""
    y: Floats
    normal_x: Floats
    """Of each wedge's outer side, scaled so that its product with a point on that side is 1."""
    normal_y: Floats

    @classmethod
    def of(cls, distances_km: Floats) -> "Wedges":
        radius_km = np.append(distances_km, distances_km[0])
        x, y = radius_km * _NORTH, radius_km * _EAST
        twice_area = x[:-1] * y[1:] - y[:-1] * x[1:]
        normals = np.diff(y) / twice_area, -np.diff(x) / twice_area
        return cls(_NORTH, _EAST, radius_km, x, y, *normals)


class Walk(NamedTuple):
    """The other contour, on the site's plane, and what walking it leaves."""

    x: Floats
    y: Floats
    ring_x: Floats
    ring_y: Floats
    scale: Floats
    """By wedge: the factor by which it could grow before it met the other's edge."""

    @classmethod
    def empty(cls) -> "Walk":
        x, y, scale = np.empty((3, RADIALS))
        ring_x, ring_y = np.empty((2, _MOST_RING_POINTS))
        return cls(x, y, ring_x, ring_y, scale)


@kernel
def walk_edge(wedges: Wedges, walk: Walk) -> tuple[int, bool]:
    """Fill `scale` and the ring. Returns the ring's points, and whether the site is inside."""
    for wedge in range(RADIALS):
        walk.scale[wedge] = math.inf
    x, y = walk.x[RADIALS - 1], walk.y[RADIALS - 1]
    wedge = math.floor(math.atan2(y, x) * RADIALS / (2.0 * math.pi)) % RADIALS
    scale = wedges.normal_x[wedge] * x + wedges.normal_y[wedge] * y
    count = _add(walk, 0, x, y, scale)
    turned = 0
    for corner in range(RADIALS):
        to_x, to_y = walk.x[corner], walk.y[corner]
        sense = 1 if x * to_y >= y * to_x else -1
        for _ in range(RADIALS // 2 + 2):
            radial = wedge + 1 if sense > 0 else wedge
            north, east = wedges.north[radial], wedges.east[radial]
            beyond = sense * (north * to_y - east * to_x)
            next_x, next_y = to_x, to_y
            if beyond > 0.0:
                short = max(sense * (east * x - north * y), 0.0)
                share = short / (short + beyond)
                next_x, next_y = x + share * (to_x - x), y + share * (to_y - y)
            next_scale = wedges.normal_x[wedge] * next_x + wedges.normal_y[wedge] * next_y
            walk.scale[wedge] = min(walk.scale[wedge], scale, next_scale)
            if (scale < 1.0) != (next_scale < 1.0):
                share = (1.0 - scale) / (next_scale - scale)
                count = _add(walk, count, x + share * (next_x - x), y + share * (next_y - y), 1.0)
            x, y, scale = next_x, next_y, next_scale
            count = _add(walk, count, x, y, scale)
            if not beyond > 0.0:
                break
            turned += sense
            wedge += sense
            wedge = 0 if wedge == RADIALS else RADIALS - 1 if wedge < 0 else wedge
    return count, abs(turned) > RADIALS // 2


@inline_kernel
def _add(walk: Walk, count: int, x: float, y: float, scale: float) -> int:
    pull = 1.0 / max(scale, 1.0)
    walk.ring_x[count] = x * pull
    walk.ring_y[count] = y * pull
    return count + 1
