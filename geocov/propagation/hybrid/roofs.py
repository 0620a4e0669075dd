"""What the buildings and trees along a path mean for it, in a few numbers.

An antenna among them is lifted to their top. From there, the ray is measured against the tops.
Along a radial, each point is taken in once. Lengths are in metres.
"""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, aligned
from geocov.clutter.classes import BUILT_CLASSES, NAMES, USUAL_HEIGHTS_M
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.reductions import greater, lesser, plus
from geocov.propagation.hybrid.surroundings import (
    SHORTEST_CLUTTERED_M,
    STREET_WIDTH_M,
    height_gain_loss_db,
)
from geocov.propagation.p1812.sight import (
    Ray,
    Skyline,
    above_m,
    detour_m,
    new_skyline,
    ray_between,
    restart,
    sight_over,
)
from geocov.propagation.standing import Standing, height_m, in_terrain_m

NEAR_M = 100.0
"""An antenna's own clutter is what stands across the street from it, and less so out to here."""
HOUSE_M = USUAL_HEIGHTS_M["residential"]
DENSEST_M = USUAL_HEIGHTS_M["mixed urban"]
"""Taller buildings stand closer. Built ground counts by its height over a house's, up to this."""
_BUILT = sum(1 << NAMES.index(name) for name in (*BUILT_CLASSES, "none"))
"""A bit for each class."""
_FOREST = NAMES.index("forest")
_TAKEN, _FIRST_RAISED, _BUILT_STEPS = range(3)
_NEAR_X, _NEAR_TOP, _FAR_X, _FAR_TOP, _BUILT_LENGTH = range(5)
_LANES = 32
"""A loop over a multiple of this many steps is all whole vectors."""
_NONE_RAISED = 2**62


class Roofs(NamedTuple):
    street_db: float
    """The loss from the tops down to the antennas, at both ends together."""
    tx_trees_db: float
    """That loss at the transmitter, if it stands in a forest."""
    rx_trees_db: float
    detour_m: float
    """Of Bullington's edge over the tops, as P.1812's summary has it; −∞ if nothing stands."""
    skimming_per_m: float
    """∫ dx / (c + δ)² over the built ground, where c is the ray's height over the roofs."""
    built_m: float
    """The length of the built ground. Here and in the integral, it is weighted by its density."""
    screen_detour_m: float
    """On a short path, that of the measured top which best hides one antenna from the other, at
    their own heights; −∞ if there is none."""


class LinkEnds(NamedTuple):
    """What `Roofs` depend on, besides the profile."""

    frequency_mhz: float
    tx_height_m: float
    rx_height_m: float
    bulge: float
    """1 / 2a."""
    depth_m: float
    """δ: how far under the roofs a wave that skims them would vanish."""


class Townscape(NamedTuple):
    """Working memory, which is carried along a radial."""

    tops: Floats
    """The ground with what stands in the path."""
    density: Floats
    """Of the buildings at each point."""
    built_steps: Floats
    """The shared steps that cross built ground, a column each: the distance and the top at either
    end, and the built length. Those after the last have no length."""
    skyline: Skyline
    marks: Ints
    """How many points are shared with further receivers, the first that has a top, and the number
    of `built_steps`."""
    tx_clutter_m: Floats
    """One value: that around the transmitter, once the shared points settle it; until then NaN."""


def new_townscape(points: int) -> Townscape:
    tops, density = aligned((2, points), np.float64)
    built_steps = aligned((5, points + _LANES), np.float64)
    built_steps[:] = 0.0
    marks = np.zeros(3, np.int64)
    return Townscape(tops, density, built_steps, new_skyline(points), marks, np.empty(1))


@inline_kernel
def no_roofs() -> Roofs:
    return Roofs(0.0, 0.0, 0.0, -math.inf, 0.0, 0.0, -math.inf)


@inline_kernel
def forget(town: Townscape) -> None:
    """Before a profile that shares nothing with the last."""
    town.built_steps[_BUILT_LENGTH, : town.marks[_BUILT_STEPS]] = 0.0
    town.marks[_TAKEN] = town.marks[_BUILT_STEPS] = 0
    town.marks[_FIRST_RAISED] = _NONE_RAISED
    town.skyline.z[0] = town.tx_clutter_m[0] = math.nan


@kernel
def roofs_along(
    x: Floats,
    z: Floats,
    standing: Standing,
    shared: int,
    antennas: LinkEnds,
    own_clutter_m: tuple[float, float],
    town: Townscape,
) -> Roofs:
    """Of a profile whose first `shared` points are also those of later profiles.

    Args:
        own_clutter_m: The least height of the clutter at each end, whatever the profile has.
    """
    last = x.size - 1
    first_raised = _take_in(x, z, standing, shared, town)
    tx_clutter_m = town.tx_clutter_m[0]
    if math.isnan(tx_clutter_m):
        tx_clutter_m = max(_clutter_around_m(x, z, standing, 0, 1), own_clutter_m[0])
        if x[shared - 1] >= NEAR_M:
            town.tx_clutter_m[0] = tx_clutter_m
    rx_clutter_m = max(_clutter_around_m(x, z, standing, last, -1), own_clutter_m[1])
    tx_db = height_gain_loss_db(antennas.frequency_mhz, antennas.tx_height_m, tx_clutter_m)
    rx_db = height_gain_loss_db(antennas.frequency_mhz, antennas.rx_height_m, rx_clutter_m)
    street_db = tx_db + rx_db
    tx_trees_db = tx_db if standing.cover[0] == _FOREST else 0.0
    rx_trees_db = rx_db if standing.cover[last] == _FOREST else 0.0
    if first_raised > last:
        return Roofs(street_db, tx_trees_db, rx_trees_db, -math.inf, 0.0, 0.0, -math.inf)

    tx_foot_m = z[0] - in_terrain_m(standing, 0)
    rx_foot_m = z[last] - in_terrain_m(standing, last)
    screen_m = -math.inf
    if x[last] < SHORTEST_CLUTTERED_M:
        ends_m = tx_foot_m + antennas.tx_height_m, rx_foot_m + antennas.rx_height_m
        direct = ray_between(ends_m[0], ends_m[1], x[last], antennas.bulge)
        screen_m = _screen_detour_m(x, town.tops, standing, direct)

    tx_m = tx_foot_m + max(antennas.tx_height_m, tx_clutter_m)
    rx_m = rx_foot_m + max(antennas.rx_height_m, rx_clutter_m)
    if town.skyline.z[0] != tx_m:
        restart(town.skyline, tx_m)
    ray = ray_between(tx_m, rx_m, x[last], antennas.bulge)
    sight = sight_over(town.skyline, x, town.tops, shared, ray)
    rises = max(sight.tx_rise, 0.0), max(sight.rx_rise, 0.0)
    own = max(first_raised, shared)
    skimming_per_m, built_m = _skimming(x, town, own, ray, rises, antennas.depth_m)
    edge_m = detour_m(ray, sight.tx_rise, sight.rx_rise)
    return Roofs(street_db, tx_trees_db, rx_trees_db, edge_m, skimming_per_m, built_m, screen_m)


@inline_kernel
def _screen_detour_m(x: Floats, tops: Floats, standing: Standing, ray: Ray) -> float:
    """A top counts by its height over the path's lowest. Heights that are level, as a class's or a
    coarse raster's are, do not say where the buildings stand."""
    lowest_m = math.inf
    for i in range(np.uint64(0), np.uint64(x.size)):
        lowest_m = min(lowest_m, _in_path_m(standing, i))
    greatest_m = -math.inf
    for i in range(np.uint64(1), np.uint64(x.size - 1)):
        if standing.measured_m[i] > lowest_m and 0.0 < x[i] < ray.length_m:
            over_m = above_m(ray, x[i], tops[i] - lowest_m)
            own_m = detour_m(ray, over_m / x[i], over_m / (ray.length_m - x[i]))
            greatest_m = max(greatest_m, own_m)
    return greatest_m


@inline_kernel
def _is_built(standing: Standing, point: int | np.uint64) -> bool:
    """With no land cover to tell trees from buildings, a measured height is a building's."""
    return (_BUILT >> int(standing.cover[point])) & 1 == 1


@inline_kernel
def _in_path_m(standing: Standing, point: int | np.uint64) -> float:
    """The height of what stands in the path at a point.

    Woods that are known by their class alone do not: the paths that the correction was fitted to
    crossed such woods, so it has their loss in it.
    """
    stands = _is_built(standing, point) | (not math.isnan(standing.measured_m[point]))
    return height_m(standing, point) if stands else 0.0


@inline_kernel
def _density(standing: Standing, point: int | np.uint64) -> float:
    density = lesser(height_m(standing, point), DENSEST_M) * (1.0 / HOUSE_M)
    return density if _is_built(standing, point) else 0.0


@inline_kernel
def _take_in(x: Floats, z: Floats, standing: Standing, shared: int, town: Townscape) -> int:
    """Bring the tops and densities up to this profile. Returns its first raised point."""
    taken = town.marks[_TAKEN]
    first_raised = town.marks[_FIRST_RAISED]
    for i in range(np.uint64(taken), np.uint64(x.size)):
        raised_m = _in_path_m(standing, i)
        town.tops[i] = z[i] + (raised_m - in_terrain_m(standing, i))
        town.density[i] = _density(standing, i)
        first_raised = min(first_raised, np.int64(i) if raised_m > 0.0 else _NONE_RAISED)
    _note_built_steps(x[:shared], max(taken, 1), town)
    town.marks[_TAKEN] = shared
    town.marks[_FIRST_RAISED] = first_raised if first_raised < shared else _NONE_RAISED
    return int(first_raised)


@inline_kernel
def _note_built_steps(x: Floats, start: int, town: Townscape) -> None:
    steps, count, one = town.built_steps, np.uint64(town.marks[_BUILT_STEPS]), np.uint64(1)
    for i in range(np.uint64(start), np.uint64(x.size)):
        if town.density[i - one] + town.density[i] > 0.0:
            steps[_NEAR_X, count], steps[_NEAR_TOP, count] = x[i - one], town.tops[i - one]
            steps[_FAR_X, count], steps[_FAR_TOP, count] = x[i], town.tops[i]
            steps[_BUILT_LENGTH, count] = _built_m(x, town, i)
            count += one
    town.marks[_BUILT_STEPS] = count


@inline_kernel
def _built_m(x: Floats, town: Townscape, point: int | np.uint64) -> float:
    """The built length of the step that ends at a point."""
    before = point - np.uint64(1)
    return float(0.5 * (town.density[before] + town.density[point]) * (x[point] - x[before]))


@inline_kernel
def _clutter_around_m(x: Floats, z: Floats, standing: Standing, end: int, step: int) -> float:
    """The height of the clutter that an antenna stands among: at its place, or just ahead."""
    foot_m = z[end] - in_terrain_m(standing, end)
    tallest_m = height_m(standing, end)
    for point in range(end + step, end + step * x.size, step):
        at = np.uint64(point)
        away_m = abs(x[at] - x[end])
        if away_m >= NEAR_M:
            break
        raised_m = _in_path_m(standing, at)
        over_foot_m = z[at] - in_terrain_m(standing, at) + raised_m - foot_m
        nearness = min((NEAR_M - away_m) * (1.0 / (NEAR_M - STREET_WIDTH_M)), 1.0)
        tallest_m = max(tallest_m, nearness * min(raised_m, over_foot_m))
    return tallest_m


@inline_kernel
def _skimming(
    x: Floats, town: Townscape, own: int, ray: Ray, rises: tuple[float, float], depth_m: float
) -> tuple[float, float]:
    """The integral of `Roofs`, and the built length: over `built_steps`, and from point `own` on.

    Over a step in which c is straight the integral is exactly Δx / ((c₁ + δ) (c₂ + δ)), so the
    spacing of the points matters little.
    """
    skimming_per_m = built_m = 0.0
    steps, count, one = town.built_steps, town.marks[_BUILT_STEPS], np.uint64(1)
    for i in range(np.uint64(0), np.uint64(count + -count % _LANES)):
        near_m = _over_tops_m(ray, rises, steps[_NEAR_X, i], steps[_NEAR_TOP, i]) + depth_m
        far_m = _over_tops_m(ray, rises, steps[_FAR_X, i], steps[_FAR_TOP, i]) + depth_m
        skimming_per_m = plus(skimming_per_m, steps[_BUILT_LENGTH, i] / (near_m * far_m))
        built_m = plus(built_m, steps[_BUILT_LENGTH, i])
    for i in range(np.uint64(max(own, 1)), np.uint64(x.size)):
        near_m = _over_tops_m(ray, rises, x[i - one], town.tops[i - one]) + depth_m
        far_m = _over_tops_m(ray, rises, x[i], town.tops[i]) + depth_m
        step_m = _built_m(x, town, i)
        skimming_per_m = plus(skimming_per_m, step_m / (near_m * far_m))
        built_m = plus(built_m, step_m)
    return skimming_per_m, built_m


@inline_kernel
def _over_tops_m(ray: Ray, rises: tuple[float, float], x: float, top_m: float) -> float:
    """c: the height of the direct ray or, if that is blocked, of the lines to the horizons."""
    bent_m = lesser(rises[0] * x, rises[1] * (ray.length_m - x))
    return greater(bent_m - above_m(ray, x, top_m), 0.0)
