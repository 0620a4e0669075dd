"""Readings that look like any other, and that the rest of a drive shows to be false."""

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.files.tables.faults import are_few

STRAY_RATIO = 2.0
STRAY_GAP_M = 5000.0
MOST_STRAY_PLACES = 3
STRAY_SHARE = 0.01
"""Readings at more places than both of those are another part of the drive."""
FEWEST_OF_A_SITE = 20
"""With fewer readings, a site's reach is judged by those of all the sites."""

FEWEST_STUCK = 10
STUCK_CLEARANCE_DB = 6.0
STUCK_SPAN_DEG = 0.002
"""About 200 m, over which no true level stays the same."""


def stray_fixes(site: Ints, distance_m: Floats) -> Mask:
    """The few readings that are much further from their site than all its others."""
    strays = _beyond_gap(distance_m)
    for index in np.unique(site):
        own = site == index
        if own.sum() >= FEWEST_OF_A_SITE:
            strays[own] = _beyond_gap(distance_m[own])
    return strays


def _beyond_gap(distance_m: Floats) -> Mask:
    ordered_m = np.sort(distance_m)
    is_gap = (ordered_m[1:] > STRAY_RATIO * ordered_m[:-1]) & (np.diff(ordered_m) > STRAY_GAP_M)
    for last_inside in np.flatnonzero(is_gap):
        beyond_m = ordered_m[last_inside + 1 :]
        places = np.unique(beyond_m.round(-2)).size  # a receiver may repeat one false fix
        is_lone = places <= max(MOST_STRAY_PLACES, STRAY_SHARE * distance_m.size)
        if is_lone and are_few(beyond_m.size, distance_m.size):
            return np.asarray(distance_m > ordered_m[last_inside])
    return np.zeros(distance_m.size, bool)


def stuck_level_dbm(level_dbm: Floats, lat: Floats, lon: Floats) -> float | None:
    """The strong level that a logger writes when it has no reading, as phones write −24 for 3G.

    It is the commonest of the strong levels, is met far apart, and has hardly any others near it.
    """
    levels_dbm, counts = np.unique(level_dbm, return_counts=True)
    if levels_dbm.size < FEWEST_STUCK:
        return None
    commonest = int((counts * (levels_dbm > np.median(levels_dbm))).argmax())
    is_near = np.abs(levels_dbm - levels_dbm[commonest]) <= STUCK_CLEARANCE_DB
    neighbours = counts[is_near].sum() - counts[commonest]
    if counts[commonest] < FEWEST_STUCK * max(neighbours, 1):
        return None
    is_stuck = level_dbm == levels_dbm[commonest]
    span_deg = max(np.ptp(lat[is_stuck]), np.ptp(lon[is_stuck]))
    return float(levels_dbm[commonest]) if span_deg > STUCK_SPAN_DEG else None
