"""The buildings and trees that stand on a profile: as measured, or else as usual for the class."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import NAMES, NO_COVER, USUAL_HEIGHTS_M
from geocov.jit.kernel import inline_kernel, kernel
from geocov.terrain.profile import Profile

CLEARING_M = 30.0
"""The street around an antenna whose own building or tree is not known singly, or is over it."""
_HEIGHT_BITS = 5
_USUAL_HEIGHTS = sum(
    int(height_m) << _HEIGHT_BITS * NAMES.index(name) for name, height_m in USUAL_HEIGHTS_M.items()
)
"""Every class's height in whole metres, in one integer: reading an array would not vectorise."""
assert all(height_m in range(2**_HEIGHT_BITS) for height_m in USUAL_HEIGHTS_M.values())


class Standing(NamedTuple):
    """At each point of a profile."""

    cover: Bytes
    measured_m: Floats
    """NaN where nothing was measured."""
    is_surface: bool
    """Whether the terrain has the classes' trees and roofs in it already."""


def standing_on(profile: Profile) -> Standing:
    """The arrays are copies: read-only ones would have the kernels compiled anew."""
    size = profile.distance_m.size
    measured_m = profile.measured_height_m
    if measured_m is None:
        measured_m = profile.clutter_height_m
    return Standing(
        cover=np.full(size, NO_COVER, np.uint8) if profile.cover is None else profile.cover.copy(),
        measured_m=np.full(size, np.nan) if measured_m is None else measured_m.copy(),
        is_surface=profile.is_surface,
    )


def under_clutter_warning(antenna_m: float, cover: int, measured_m: float) -> str | None:
    """For a mast that stands below the clutter at its own place. `measured_m` may be NaN."""
    is_measured = not math.isnan(measured_m)
    clutter_m = measured_m if is_measured else USUAL_HEIGHTS_M.get(NAMES[cover], 0.0)
    if antenna_m >= clutter_m:
        return None
    if is_measured:
        return (
            f"the antenna, at {antenna_m:.3g} m, is below the {clutter_m:.3g} m building or trees "
            "at its place, and is taken to stand in the street; if it is on the roof, give "
            "height_above_roof_m"
        )
    return (
        f"the antenna, at {antenna_m:.3g} m, is below the {clutter_m:g} m clutter of its land "
        f'cover, "{NAMES[cover]}", which can cost 20 dB on every path; if it stands clear, give '
        "heights, or put land cover of your own first"
    )


@inline_kernel
def height_m(standing: Standing, point: int | np.uint64) -> float:
    """Of the buildings or trees at a point, over the ground."""
    shift = _HEIGHT_BITS * int(standing.cover[point])
    usual_m = float((_USUAL_HEIGHTS >> shift) & (2**_HEIGHT_BITS - 1))
    measured_m = float(standing.measured_m[point])
    return usual_m if math.isnan(measured_m) else measured_m


@inline_kernel
def in_terrain_m(standing: Standing, point: int | np.uint64) -> float:
    """How much of that is in the terrain's own height. Measured heights stand on bare earth."""
    is_in_terrain = standing.is_surface & math.isnan(standing.measured_m[point])
    return height_m(standing, point) if is_in_terrain else 0.0


@inline_kernel
def _street_m(x: Floats, measured_m: Floats, antenna_m: float, end: int, step: int) -> float:
    """How far from an antenna the building or trees that it is under are taken away, if any."""
    for point in range(end, end + step * x.size, step):
        away_m = float(abs(x[point] - x[end]))
        if away_m >= CLEARING_M or not measured_m[point] > antenna_m:
            return min(away_m, CLEARING_M)
    return CLEARING_M


@inline_kernel
def raise_clutter(
    x: Floats,
    z: Floats,
    standing: Standing,
    antennas_m: tuple[float, float],
    start: int,
    tops: Floats,
) -> None:
    """Put the ground with its clutter in `tops`, from point `start` on.

    Land cover says nothing of single obstacles, so it raises none in the clearing around an
    antenna. Measured ones do stand there, but for a building or trees that the antenna itself is
    under: it is taken to stand in the street.

    Args:
        antennas_m: The heights of the transmitter and the receiver over the ground.
    """
    last = x.size - 1
    tx_street_m = _street_m(x, standing.measured_m, antennas_m[0], 0, 1)
    rx_street_m = _street_m(x, standing.measured_m, antennas_m[1], last, -1)
    for i in range(np.uint64(start), np.uint64(x.size)):
        is_usual = math.isnan(standing.measured_m[i])
        by_tx = x[i] < (CLEARING_M if is_usual else tx_street_m)
        by_rx = x[last] - x[i] < (CLEARING_M if is_usual else rx_street_m)
        raised_m = 0.0 if by_tx | by_rx else height_m(standing, i)
        tops[i] = z[i] + (raised_m - in_terrain_m(standing, i))


@kernel
def raise_measured(
    x: Floats, z: Floats, measured_m: Floats, antennas_m: tuple[float, float], tops: Floats
) -> None:
    """As `raise_clutter`, with the measured heights alone, and none at the antennas' own feet."""
    last = x.size - 1
    tx_street_m = _street_m(x, measured_m, antennas_m[0], 0, 1)
    rx_street_m = _street_m(x, measured_m, antennas_m[1], last, -1)
    for i in range(np.uint64(1), np.uint64(last)):
        is_cleared = (x[i] < tx_street_m) | (x[last] - x[i] < rx_street_m)
        tops[i] = z[i] + (0.0 if is_cleared | math.isnan(measured_m[i]) else measured_m[i])
    tops[0] = z[0]
    tops[last] = z[last]


def measured_tops_m(profile: Profile, antennas_m: tuple[float, float]) -> Floats:
    """The ground with whatever was measured on it, which is what a ray has to clear."""
    x, z = profile.distance_m.copy(), profile.elevation_m.copy()
    raise_measured(x, z, standing_on(profile).measured_m, antennas_m, z)
    return z


@kernel
def fill_in_terrain(standing: Standing, out: Floats) -> None:
    for i in range(out.size):
        out[i] = in_terrain_m(standing, i)


@inline_kernel
def points_before_clearing(x: Floats, most: int) -> int:
    """How many of the first `most` points keep their clutter for this and further receivers."""
    while most > 1 and x[x.size - 1] - x[most - 1] < CLEARING_M:
        most -= 1
    return most
