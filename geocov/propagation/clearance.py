"""How well the direct ray clears the curved ground. It is geometry, and the same for any model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.jit.kernel import kernel
from geocov.jit.reductions import first_at, greater, lesser
from geocov.notebook import ShownAsTables
from geocov.propagation.anderson2d.constants import CLEAR_FRACTION
from geocov.propagation.link import Link
from geocov.propagation.standing import measured_tops_m, raise_measured
from geocov.terrain.profile import Profile, even_distances_m
from geocov.terrain.profile_table import ProfileLike, as_profile
from geocov.terrain.tracer import Tracer, trace
from geocov.units import EARTH_RADIUS_M, STANDARD_K_FACTOR, wavelength_m

SAME_POINT_M = 1e-3
"""A point this near an end is that end, where the Fresnel zone has no width."""


@dataclass(frozen=True, kw_only=True)
class Clearance(ShownAsTables):
    """Of the straight ray between two antennas. Each height leaves the other end as it is."""

    line_of_sight: bool
    fresnel_clearance: float
    """The least, in radii of the first Fresnel zone. It is negative if the ray is blocked."""
    tightest_m: float
    """How far from the transmitter that is."""
    tx_height_los_m: float
    """The lowest transmitter, above its ground, that has line of sight."""
    rx_height_los_m: float
    tx_height_fresnel_m: float
    """The lowest that clears 0.6 of the first zone."""
    rx_height_fresnel_m: float
    tx_elevation_deg: float
    """Above the horizontal: toward the receiver or, if that is hidden, the horizon."""
    rx_elevation_deg: float


class Clearances(NamedTuple):
    """The figures of `Clearance` for many paths, with angles as their tangents."""

    fresnel_clearance: Floats
    tightest_m: Floats
    tx_height_los_m: Floats
    rx_height_los_m: Floats
    tx_height_fresnel_m: Floats
    rx_height_fresnel_m: Floats
    tx_slope: Floats
    rx_slope: Floats


class _Ray(NamedTuple):
    tx_height_m: float
    wavelength_m: float
    radius_m: float
    """The earth's effective radius."""


def path_clearance(
    profile: ProfileLike,
    *,
    frequency_mhz: float,
    tx_height_m: float,
    rx_height_m: float,
    k_factor: float = STANDARD_K_FACTOR,
) -> Clearance:
    """The direct ray's clearance over a profile, and the masts that would clear it.

    At d1 from one end and d2 from the other, the earth bulges by d1 d2 / (2 k a), and the first
    Fresnel zone has the radius √(λ d1 d2 / d). Buildings and trees count where their heights
    are measured, as a profile's own `clutter_height_m` are, and not by their class of land cover.
    An antenna that is under a roof stands in the street: up to 30 m of its building is taken away.

    Args:
        profile: The ground, which is taken as straight between its points before it is curved.
            It may be a DataFrame, as for `path_loss`.
        frequency_mhz: The carrier frequency.
        tx_height_m: Above the profile's first point.
        rx_height_m: Above its last.
        k_factor: The effective earth radius over the true one.

    Returns:
        The least clearance and where it is, the heights needed at either end, and the angles.

    References:
        ITU-R P.526-8, annex 1, equation 2, for the zone's radius.
    """
    profile = as_profile(profile)
    return clearance_over(profile, Link(frequency_mhz, tx_height_m, rx_height_m, k_factor=k_factor))


def clearance_over(profile: Profile, link: Link) -> Clearance:
    """Between the corners of a sparse profile, the bulge of the earth is tested too."""
    length_m = profile.length_m
    between_m = np.union1d(profile.distance_m, even_distances_m(length_m, None))
    margin_m = min(SAME_POINT_M, length_m / 4.0)
    between_m = between_m[(between_m > margin_m) & (between_m < length_m - margin_m)]
    distance_m = np.concatenate([[0.0], between_m, [length_m]])
    tops_m = measured_tops_m(profile, (link.tx_height_m, link.rx_height_m))
    elevation_m = np.interp(distance_m, profile.distance_m, tops_m)
    row = np.empty(len(Clearances._fields))
    _measure(distance_m, elevation_m, _ray(link), link.rx_height_m, np.empty(distance_m.size), row)
    figures = Clearances(*row)
    return Clearance(
        line_of_sight=bool(figures.fresnel_clearance >= 0.0),
        fresnel_clearance=float(figures.fresnel_clearance),
        tightest_m=float(figures.tightest_m),
        tx_height_los_m=float(figures.tx_height_los_m),
        rx_height_los_m=float(figures.rx_height_los_m),
        tx_height_fresnel_m=float(figures.tx_height_fresnel_m),
        rx_height_fresnel_m=float(figures.rx_height_fresnel_m),
        tx_elevation_deg=math.degrees(math.atan(figures.tx_slope)),
        rx_elevation_deg=math.degrees(math.atan(figures.rx_slope)),
    )


def clearances_along(paths: Tracer, link: Link, rx_heights_m: Floats) -> Clearances:
    """For rays whose ground is all known, each with its own receiver height."""
    out = np.empty((rx_heights_m.size, len(Clearances._fields)))
    _measure_rays(paths, _ray(link), rx_heights_m, np.empty(paths.distance_m.size), out)
    return Clearances(*out.T)


def _ray(link: Link) -> _Ray:
    return _Ray(link.tx_height_m, wavelength_m(link.frequency_mhz), link.k_factor * EARTH_RADIUS_M)


@kernel
def _measure_rays(
    paths: Tracer, ray: _Ray, rx_heights_m: Floats, work: Floats, out: Floats
) -> None:
    for row in range(out.shape[0]):
        size = trace(paths, row)[0]
        x = paths.distance_m[:size]
        z = paths.elevation_m[:size]
        if paths.heights.codes.size:
            raise_measured(x, z, paths.measured_m, (ray.tx_height_m, rx_heights_m[row]), z)
        _measure(x, z, ray, rx_heights_m[row], work, out[row])


@kernel
def _measure(
    x: Floats, z: Floats, ray: _Ray, rx_height_m: float, work: Floats, out: Floats
) -> None:
    """Fill `out` in the order of `Clearances`.

    To lift the ray by s at a point, an end must rise by s d over that point's distance from the
    other end. The `tilt`s are those rises over d.
    """
    length_m = x[-1]
    tx_m = z[0] + ray.tx_height_m
    rise = (z[-1] + rx_height_m - tx_m) / length_m
    bulge = 0.5 / ray.radius_m
    zone = ray.wavelength_m / length_m
    least = math.inf
    tx_tilt = rx_tilt = tx_zone_tilt = rx_zone_tilt = -math.inf
    xs, zs = x[1:-1], z[1:-1]
    for i in range(xs.size):
        near_m = xs[i]
        far_m = length_m - near_m
        product = near_m * far_m
        inverse = 1.0 / product
        gap_m = tx_m + rise * near_m - zs[i] - bulge * product
        radius_m = math.sqrt(zone * product)
        lack_m = CLEAR_FRACTION * radius_m - gap_m
        work[i] = gap_m * radius_m * inverse  # the gap in radii, times `zone`
        least = lesser(least, work[i])
        tx_tilt = greater(tx_tilt, -gap_m * near_m * inverse)
        rx_tilt = greater(rx_tilt, -gap_m * far_m * inverse)
        tx_zone_tilt = greater(tx_zone_tilt, lack_m * near_m * inverse)
        rx_zone_tilt = greater(rx_zone_tilt, lack_m * far_m * inverse)
    out[0] = least / zone
    out[1] = x[1 + first_at(work[: xs.size], least)]
    out[2] = max(ray.tx_height_m + tx_tilt * length_m, 0.0)
    out[3] = max(rx_height_m + rx_tilt * length_m, 0.0)
    out[4] = max(ray.tx_height_m + tx_zone_tilt * length_m, 0.0)
    out[5] = max(rx_height_m + rx_zone_tilt * length_m, 0.0)
    out[6] = rise - bulge * length_m + max(rx_tilt, 0.0)
    out[7] = -rise - bulge * length_m + max(tx_tilt, 0.0)
