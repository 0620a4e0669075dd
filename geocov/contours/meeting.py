"""How one contour meets some others: the ground that they share, or the gap between them."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.gaps import Sight, gap_km, look_along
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
        self._sight = Sight.empty()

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
        _meet(frame, Wedges.of(distances_km), corners, others, self._walk, self._sight, meetings)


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
    sight: Sight,
    out: Meetings,
) -> None:
    """With no room in `out` for the figures of each pair, it finds only the scale."""
    has_room = True
    for place in range(others.size):
        project(frame, corners[others[place]], walk.x, walk.y)
        is_parted = look_along(wedges, walk, sight)
        overlaps = is_inside = False
        count = 0
        if has_room or not is_parted:
            count, is_inside = walk_edge(wedges, walk)
            has_room &= not is_inside
            overlaps = is_inside
            for wedge in range(RADIALS):
                overlaps |= walk.scale[wedge] < 1.0
                out.scale[wedge] = min(out.scale[wedge], walk.scale[wedge]) if has_room else 0.0
        if out.area_km2.size == 0:
            if not has_room:
                return
        elif overlaps:
            out.area_km2[place] = _ring_area_km2(walk, count)
            out.clearance_km[place] = -max(_depth_km(wedges, walk, is_inside), 1e-9)
        else:
            out.area_km2[place] = 0.0
            out.clearance_km[place] = gap_km(wedges, walk, sight)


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
