"""Radio-climatic zones along a path. Lengths here are in metres."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Mask
from geocov.clutter.classes import NAMES, NO_COVER
from geocov.jit.kernel import inline_kernel, kernel
from geocov.terrain.profile import COASTAL, INLAND, SEA

WATER = NAMES.index("water")
HIGHEST_SEA_M = 2.0
HIGHEST_COAST_M = 100.0
WIDEST_COAST_M = 50e3
_NO_ZONE = 0
_CHUNK = 128


class ZoneStretches(NamedTuple):
    """A running account of a path's zones. The lengths are of the stretches that have ended."""

    zone: np.int64
    """Of the stretch under way."""
    zone_start_m: float
    sea_m: float
    longest_land_m: float
    longest_inland_m: float
    first_sea_m: float
    """Where the first sea starts; infinite with none."""
    shore_m: float
    """Where the last sea ends; −∞ with none."""
    last_sea_point_m: float


@inline_kernel
def _is_sea(cover: int, z: float) -> bool:
    """Sea is water at sea level, or ground at 0 m with no cover."""
    return ((cover == WATER) & (z <= HIGHEST_SEA_M)) | ((cover == NO_COVER) & (z == 0.0))


def sea_points(cover: Bytes, z: Floats) -> Mask:
    """Which of some places are sea."""
    zones = np.empty(z.size, np.uint8)
    read_zones(np.zeros(z.size), z, cover, zones)
    return np.asarray(zones == SEA)


@inline_kernel
def _land_zone(z: float, from_sea_m: float) -> int:
    """Coastal land is low, and near the sea along the path."""
    return COASTAL if (from_sea_m < WIDEST_COAST_M) & (z < HIGHEST_COAST_M) else INLAND


@kernel
def read_zones(x: Floats, z: Floats, cover: Bytes, zones: Bytes) -> None:
    """The zone of each point, from its land-cover class."""
    size, seas = x.size, 0
    for i in range(size):
        is_sea = _is_sea(cover[i], z[i])
        zones[i] = SEA if is_sea else INLAND
        seas += is_sea
    start = 0
    while 0 < seas < size and start < size:
        stop = _stretch_end(zones[:size], start)
        if zones[start] != SEA:
            sea_before_m = x[start - 1] if start > 0 else -math.inf
            sea_after_m = x[stop] if stop < size else math.inf
            for i in range(np.uint64(start), np.uint64(stop)):
                zones[i] = _land_zone(z[i], min(x[i] - sea_before_m, sea_after_m - x[i]))
        start = stop


@kernel
def _stretch_end(zones: Bytes, start: int) -> int:
    """Where the zone first differs from that at `start`, sought in chunks that vectorise."""
    zone = zones[start]
    for first in range(start, zones.size, _CHUNK):
        chunk, differs = zones[first : first + _CHUNK], False
        for i in range(chunk.size):
            differs |= chunk[i] != zone
        if differs:
            for i in range(chunk.size):
                if chunk[i] != zone:
                    return first + i
    return zones.size


@inline_kernel
def starting_in(zone: int) -> ZoneStretches:
    return ZoneStretches(np.int64(zone), 0.0, 0.0, 0.0, 0.0, math.inf, -math.inf, -math.inf)


@inline_kernel
def _entering(zones: ZoneStretches, zone: int, before_m: float, after_m: float) -> ZoneStretches:
    """End the stretch under way, half-way between two points, and start one of another zone."""
    at_m = 0.5 * (before_m + after_m)
    _, start_m, sea_m, land_m, inland_m, first_sea_m, shore_m, sea_point_m = zones
    if zones.zone == SEA:
        sea_m += at_m - start_m
        first_sea_m = min(first_sea_m, start_m)
        shore_m = at_m
        sea_point_m = before_m
    else:
        land_m = max(land_m, at_m - max(shore_m, 0.0))
    if zones.zone == INLAND:
        inland_m = max(inland_m, at_m - start_m)
    return ZoneStretches(
        np.int64(zone), at_m, sea_m, land_m, inland_m, first_sea_m, shore_m, sea_point_m
    )


@inline_kernel
def ending_at(zones: ZoneStretches, length_m: float) -> ZoneStretches:
    """The account of a whole path."""
    return _entering(zones, _NO_ZONE, length_m, length_m)


@kernel
def account_of(x: Floats, codes: Bytes) -> ZoneStretches:
    """The zones up to the last of `x`, from each point's."""
    zones = starting_in(codes[0])
    start = _stretch_end(codes[: x.size], 0)
    while start < x.size:
        zones = _entering(zones, codes[start], x[start - 1], x[start])
        start = _stretch_end(codes[: x.size], start)
    return zones


@inline_kernel
def extended(
    zones: ZoneStretches, start: int, x: Floats, z: Floats, cover: Bytes, room: Bytes
) -> ZoneStretches:
    """The account of the points before `start`, carried on to the last of `x`.

    It is made afresh on reaching the sea, which turns land already passed into coast.
    """
    is_afresh = start <= 1
    for i in range(np.uint64(start), np.uint64(0 if is_afresh else x.size)):
        if _is_sea(cover[i], z[i]):
            is_afresh |= zones.zone != SEA
            continue
        before_m = x[i - np.uint64(1)]
        sea_point_m = before_m if zones.zone == SEA else zones.last_sea_point_m
        zone = _land_zone(z[i], x[i] - sea_point_m)
        if zone != zones.zone:
            zones = _entering(zones, zone, before_m, x[i])
    if is_afresh:
        read_zones(x, z, cover, room)
        return account_of(x, room)
    return zones
