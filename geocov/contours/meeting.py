"""How one contour meets some others: the ground that they share, or the gap between them."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.outlines import Layout, project
from geocov.contours.radials import RADIALS
from geocov.contours.wedges import Walk, Wedges, walk_edge
from geocov.jit.kernel import inline_kernel, kernel


class Meetings(NamedTuple):
    area_km2: Floats
    """By other contour."""
    clearance_km: Floats
    """The least distance between the two; or, negative, how far along a radial they overlap."""
    scale: Floats
    """By wedge: the factor by which it could grow before it met any of them."""


class Surveyor:
    """Measures any outline of a layout against any others."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._walk = Walk.empty()
        self._near = np.empty(RADIALS, np.int64)

    def meet(self, own: int, distances_km: Floats, others: Ints) -> Meetings:
        """`own` gives only the site, so that other distances can be tried there."""
        area_km2, clearance_km = np.empty((2, others.size))
        meetings = Meetings(area_km2, clearance_km, np.full(RADIALS, np.inf))
        self._run(own, distances_km, others, meetings)
        return meetings

    def scale(self, own: int, distances_km: Floats, others: Ints) -> Floats:
        """That of `meet`, alone and sooner."""
        meetings = Meetings(np.empty(0), np.empty(0), np.full(RADIALS, np.inf))
        self._run(own, distances_km, others, meetings)
        return meetings.scale

    def is_clear(self, own: int, distances_km: Floats, others: Ints) -> bool:
        """Whether it overlaps none of them."""
        sites = self._layout.frames[:, 0]
        apart_km = np.linalg.norm(sites[others] - sites[own], axis=1)
        near = others[apart_km < distances_km.max() + self._layout.reach_km[others]]
        return not near.size or bool(self.scale(own, distances_km, near).min() >= 1.0)

    def _run(self, own: int, distances_km: Floats, others: Ints, meetings: Meetings) -> None:
        frame, corners = self._layout.frames[own], self._layout.corners
        _meet(frame, Wedges.of(distances_km), corners, others, self._walk, self._near, meetings)


def room_km(distances_km: Floats, scale: Floats) -> Floats:
    """How far each radial could reach, with the wedges on both of its sides still clear."""
    return np.asarray(distances_km * np.minimum(scale, np.roll(scale, 1)))


@kernel
def _meet(
    frame: Floats,
    wedges: Wedges,
    corners: Floats,
    others: Ints,
    walk: Walk,
    near: Ints,
    out: Meetings,
) -> None:
    """With no room in `out` for the figures of each pair, it finds only the scale."""
    for place in range(others.size):
        project(frame, corners[others[place]], walk.x, walk.y)
        count, is_inside = walk_edge(wedges, walk)
        overlaps = is_inside
        for wedge in range(RADIALS):
            overlaps |= walk.scale[wedge] < 1.0
            out.scale[wedge] = 0.0 if is_inside else min(out.scale[wedge], walk.scale[wedge])
        if out.area_km2.size == 0:
            if is_inside:
                return
        elif overlaps:
            out.area_km2[place] = _ring_area_km2(walk, count)
            out.clearance_km[place] = -max(_depth_km(wedges, walk, is_inside), 1e-9)
        else:
            out.area_km2[place] = 0.0
            out.clearance_km[place] = _gap_km(wedges, walk, near)


@inline_kernel
def _ring_area_km2(walk: Walk, count: int) -> float:
    twice = 0.0
    for i in range(count - 1):
        twice += walk.ring_x[i] * walk.ring_y[i + 1] - walk.ring_y[i] * walk.ring_x[i + 1]
    return max(twice / 2.0, 0.0)


@inline_kernel
def _depth_km(wedges: Wedges, walk: Walk, is_inside: bool) -> float:
    """How far the contour passes the other's edge, on a line through its own site.

    From a site inside the other, the line runs away from the nearest edge. For two circles, either
    is the sum of their radii, less the distance between them.
    """
    depth_km = 0.0
    nearest_km = math.inf
    for wedge in range(RADIALS):
        radius_km = (wedges.radius_km[wedge] + wedges.radius_km[wedge + 1]) / 2.0
        edge_km = radius_km * walk.scale[wedge]
        if not is_inside:
            depth_km = max(depth_km, radius_km - edge_km)
        elif edge_km < nearest_km:
            nearest_km = edge_km
            depth_km = edge_km + wedges.radius_km[(wedge + RADIALS // 2) % RADIALS]
    return depth_km


@kernel
def _gap_km(wedges: Wedges, walk: Walk, near: Ints) -> float:
    """The least distance between two contours that do not meet.

    Their foremost corners, along the line between them, bound it. Only the sides that come within
    that bound along the line are tried.
    """
    toward_x, toward_y = walk.x[0] + walk.x[RADIALS // 2], walk.y[0] + walk.y[RADIALS // 2]
    length = math.hypot(toward_x, toward_y)
    toward_x, toward_y = (toward_x / length, toward_y / length) if length else (1.0, 0.0)
    own_front, other_front = -math.inf, math.inf
    own = other = 0
    for i in range(RADIALS):
        x, y = _corner(wedges, i)
        if x * toward_x + y * toward_y > own_front:
            own, own_front = i, x * toward_x + y * toward_y
        if walk.x[i] * toward_x + walk.y[i] * toward_y < other_front:
            other, other_front = i, walk.x[i] * toward_x + walk.y[i] * toward_y
    x, y = _corner(wedges, own)
    gap_km = math.hypot(walk.x[other] - x, walk.y[other] - y)

    count = 0
    for i in range(RADIALS):
        start = walk.x[i - 1] * toward_x + walk.y[i - 1] * toward_y
        if min(start, walk.x[i] * toward_x + walk.y[i] * toward_y) <= own_front + gap_km:
            near[count] = i
            count += 1
    for wedge in range(RADIALS):
        ax, ay = _corner(wedges, wedge)
        bx, by = _corner(wedges, wedge + 1)
        if max(ax * toward_x + ay * toward_y, bx * toward_x + by * toward_y) < other_front - gap_km:
            continue
        side_km = abs(bx - ax) + abs(by - ay)
        for i in near[:count]:
            cx, cy, dx, dy = walk.x[i - 1], walk.y[i - 1], walk.x[i], walk.y[i]
            bound_km = gap_km + side_km + abs(dx - cx) + abs(dy - cy)
            if (ax - cx) ** 2 + (ay - cy) ** 2 < bound_km**2:
                from_own = _squared_to_side(ax, ay, cx, cy, dx, dy)
                from_other = _squared_to_side(cx, cy, ax, ay, bx, by)
                gap_km = min(gap_km, math.sqrt(min(from_own, from_other)))
    return gap_km


@inline_kernel
def _corner(wedges: Wedges, radial: int) -> tuple[float, float]:
    radius_km = wedges.radius_km[radial]
    return radius_km * wedges.north[radial], radius_km * wedges.east[radial]


@inline_kernel
def _squared_to_side(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    """The square of the distance from a point to the side from a to b."""
    along_x, along_y = bx - ax, by - ay
    share = ((x - ax) * along_x + (y - ay) * along_y) / (along_x**2 + along_y**2 + 1e-30)
    share = min(max(share, 0.0), 1.0)
    return (ax + share * along_x - x) ** 2 + (ay + share * along_y - y) ** 2
