"""All that P.1812 needs to know of a profile, in a few numbers (Attachment 1 and section 3).

Nothing in a summary depends on the frequency.
"""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.reductions import greater, plus
from geocov.propagation.p1812.sight import (
    Ray,
    Sight,
    Skyline,
    above_m,
    detour_m,
    ray_between,
    sight_over,
    smooth_detour_m,
)
from geocov.propagation.p1812.zones import ZoneStretches, ending_at
from geocov.terrain.profile import SEA

EARTH_KM = 6371.0
RARE_RADIUS_KM = 3.0 * EARTH_KM
"""The effective radius that is exceeded for β0 % of the time (Equation 7b)."""


class End(NamedTuple):
    amsl_m: float
    horizon_km: float
    horizon_slope: float
    """In m/km: 1000 tan θ, to the horizon or, on a clear path, to the other antenna."""
    diffraction_height_m: float
    """Above the smooth surface of the diffraction model."""
    ducting_height_m: float
    """Above that of the ducting model."""
    coast_km: float
    """To the sea along the path; infinite with none."""
    cover: float
    """The land-cover class under the antenna."""


class Edges(NamedTuple):
    """Bullington's equivalent edge, as the length that it adds to the path; negative if clear."""

    detour_m: float
    """Over the ground and its clutter."""
    smooth_detour_m: float
    """Over the smooth surface."""


class Summary(NamedTuple):
    distance_km: float
    is_obstructed: bool
    """By the bare ground."""
    roughness_m: float
    """h_m."""
    sea_share: float
    """ω."""
    longest_land_km: float
    """d_tm."""
    longest_inland_km: float
    """d_lm."""
    ends_at_sea: bool
    latitude_deg: float
    """Of the middle of the path."""
    median: Edges
    """On the median effective earth."""
    rare: Edges
    """On that of `RARE_RADIUS_KM`, if the survey asks for it."""
    tx: End
    rx: End


class Survey(NamedTuple):
    """What a summary depends on, besides the profile."""

    tx_height_m: float
    rx_height_m: float
    radius_km: float
    has_clutter: bool
    needs_rare: bool


class Skylines(NamedTuple):
    bare: Skyline
    cluttered: Skyline
    rare: Skyline


class Moments(NamedTuple):
    """v1 and v2 (Equations 83 and 84) over the first so many points of a profile."""

    points: int
    v1: float
    v2: float


class Course(NamedTuple):
    """One receiver's profile, and what is known from the start that it shares with others."""

    x: Floats
    z: Floats
    tops: Floats
    """The ground with its clutter."""
    shared_tops: int
    """How many of those are shared. Of the ground, as many are as `moments` covers."""
    sunk_m: tuple[float, float]
    """How far the ground at each end is under `z`, where that is a surface model."""
    moments: Moments
    zones: ZoneStretches
    """Up to the receiver."""
    latitude_deg: float
    tx_cover: float
    rx_cover: float


@inline_kernel
def _step_moments(x: Floats, z: Floats, after: int) -> tuple[float, float]:
    """What the step that ends at a point adds to v1 and v2."""
    far, near = np.uint64(after), np.uint64(after - 1)  # unsigned: no test for negative indices
    step_m = x[far] - x[near]
    weighted = z[far] * (2.0 * x[far] + x[near]) + z[near] * (x[far] + 2.0 * x[near])
    return step_m * (z[far] + z[near]), step_m * weighted


@inline_kernel
def moments_to(moments: Moments, x: Floats, z: Floats, points: int) -> Moments:
    """Carry the sums on. They are added in order, so it is the same where they paused."""
    _, v1, v2 = moments
    for i in range(moments.points, points):
        area, moment = _step_moments(x, z, i)
        v1 += area
        v2 += moment
    return Moments(points, v1, v2)


@inline_kernel
def _fitted_ends_m(moments: Moments, x: Floats, z: Floats) -> tuple[float, float]:
    """The least-squares line at the two ends (Equations 85 and 86).

    h_st = (2 v1 d − v2) / d² and h_sr = (v2 − v1 d) / d².
    """
    _, v1, v2 = moments
    for i in range(moments.points, x.size):
        area, moment = _step_moments(x, z, i)
        v1 = plus(v1, area)
        v2 = plus(v2, moment)
    length_m = x[x.size - 1]
    scale = 1.0 / (length_m * length_m)
    return (2.0 * v1 * length_m - v2) * scale, (v2 - v1 * length_m) * scale


@inline_kernel
def _lowering_m(skyline: Skyline, sight: Sight, ray: Ray) -> tuple[float, float]:
    """How far an obstruction lowers each end of the smooth surface (Equations 87 and 88).

    Its height over the ray, on a flat earth, is shared as the angles that it makes at the ends.
    The points that decide those lie between the horizons.
    """
    flat = Ray(ray.tx_m, ray.tilt, ray.length_m, 0.0)
    highest_m = tx_angle = rx_angle = 0.0
    for i in range(np.uint64(sight.first), np.uint64(sight.final + 1)):
        out_m, back_m = skyline.x[i], ray.length_m - skyline.x[i]
        height_m = above_m(flat, out_m, skyline.z[i])
        scaled = height_m / (out_m * back_m)
        highest_m = greater(highest_m, height_m)
        tx_angle = greater(tx_angle, scaled * back_m)
        rx_angle = greater(rx_angle, scaled * out_m)
    if highest_m <= 0.0:
        return 0.0, 0.0
    tx_m = highest_m * tx_angle / (tx_angle + rx_angle)
    return tx_m, highest_m - tx_m


@inline_kernel
def _roughness_m(skyline: Skyline, sight: Sight, tx_base_m: float, slope: float) -> float:
    """h_m: the greatest height over the smooth surface between the horizons (Equation 93)."""
    highest_m = skyline.z[sight.final] - slope * skyline.x[sight.final]
    for i in range(np.uint64(sight.first), np.uint64(sight.final)):
        highest_m = greater(highest_m, skyline.z[i] - slope * skyline.x[i])
    return float(highest_m - tx_base_m)


@inline_kernel
def _cluttered_detour_m(skyline: Skyline, course: Course, ray: Ray) -> float:
    tx_sunk_m, rx_sunk_m = course.sunk_m
    tilt = ray.tilt + (tx_sunk_m - rx_sunk_m) / ray.length_m
    ray = Ray(ray.tx_m - tx_sunk_m, tilt, ray.length_m, ray.bulge)
    sight = sight_over(skyline, course.x, course.tops, course.shared_tops, ray)
    return detour_m(ray, sight.tx_rise, sight.rx_rise)


@kernel
def summarise(course: Course, survey: Survey, skylines: Skylines) -> Summary:
    """`skylines` have been restarted, or have seen only the points that `course` shares."""
    x, z, bare = course.x, course.z, skylines.bare
    length_m, tx_ground_m, rx_ground_m = x[x.size - 1], z[0], z[x.size - 1]
    tx_m = tx_ground_m + survey.tx_height_m
    rx_m = rx_ground_m + survey.rx_height_m
    ray = ray_between(tx_m, rx_m, length_m, 0.0005 / survey.radius_km)
    sight = sight_over(bare, x, z, course.moments.points, ray)
    is_obstructed = sight.tx_rise > 0.0

    tx_fit_m, rx_fit_m = _fitted_ends_m(course.moments, x, z)
    tx_lower_m, rx_lower_m = _lowering_m(bare, sight, ray) if is_obstructed else (0.0, 0.0)
    tx_above_m = tx_m - min(tx_fit_m - tx_lower_m, tx_ground_m)  # Equations 89 and 37
    rx_above_m = rx_m - min(rx_fit_m - rx_lower_m, rx_ground_m)
    tx_base_m = min(tx_fit_m, tx_ground_m)  # Equation 90
    rx_base_m = min(rx_fit_m, rx_ground_m)

    if survey.has_clutter:
        actual_m = _cluttered_detour_m(skylines.cluttered, course, ray)
    else:
        actual_m = detour_m(ray, sight.tx_rise, sight.rx_rise)
    median = rare = Edges(actual_m, smooth_detour_m(x, tx_above_m, rx_above_m, ray.bulge))
    if survey.needs_rare:
        rare_ray = Ray(tx_m, ray.tilt, length_m, 0.0005 / RARE_RADIUS_KM)
        rare = Edges(
            _cluttered_detour_m(skylines.rare, course, rare_ray),
            smooth_detour_m(x, tx_above_m, rx_above_m, rare_ray.bulge),
        )

    zones = ending_at(course.zones, length_m)
    dip = ray.bulge * length_m
    tx = End(
        amsl_m=tx_m,
        horizon_km=0.001 * bare.x[sight.first],
        horizon_slope=1000.0 * (max(sight.tx_rise, 0.0) + ray.tilt - dip),
        diffraction_height_m=tx_above_m,
        ducting_height_m=tx_m - tx_base_m,
        coast_km=0.001 * zones.first_sea_m,
        cover=course.tx_cover,
    )
    rx = End(
        amsl_m=rx_m,
        horizon_km=0.001 * (length_m - bare.x[sight.final]),
        horizon_slope=1000.0 * (max(sight.rx_rise, 0.0) - ray.tilt - dip),
        diffraction_height_m=rx_above_m,
        ducting_height_m=rx_m - rx_base_m,
        coast_km=0.001 * (length_m - zones.shore_m),
        cover=course.rx_cover,
    )
    return Summary(
        distance_km=0.001 * length_m,
        is_obstructed=is_obstructed,
        roughness_m=_roughness_m(bare, sight, tx_base_m, (rx_base_m - tx_base_m) / length_m),
        sea_share=zones.sea_m / length_m,
        longest_land_km=0.001 * zones.longest_land_m,
        longest_inland_km=0.001 * zones.longest_inland_m,
        ends_at_sea=bool(course.zones.zone == SEA),
        latitude_deg=course.latitude_deg,
        median=median,
        rare=rare,
        tx=tx,
        rx=rx,
    )
