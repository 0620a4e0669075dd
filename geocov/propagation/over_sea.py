"""Paths over the sea, where ducts carry a signal far for small percentages of the time."""

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.terrain.profile import SEA, Profile

LEAST_CROSSING_M = 10_000.0
"""A shorter stretch of sea is not worth a warning."""
SEA_LEVEL_M = 0.5
ITM_OVER_SEA = (
    "itm knows nothing of ducts over the sea, and for small percentages of time it may make a "
    "signal that crosses it 20 dB too weak; use p1812, with land cover"
)
P1812_WITHOUT_SEA = (
    "p1812 tells sea from land by the land cover, so with none it takes the sea as land, and for "
    "small percentages of time it makes a signal that crosses it too weak; add [clutter]"
)


def is_at_sea_level(ground_m: Floats) -> Mask:
    """The sea, as far as terrain alone can tell it. Ground that is not known counts."""
    return np.asarray(~(ground_m > SEA_LEVEL_M))


def crosses_sea(profile: Profile) -> bool:
    is_sea = is_at_sea_level(profile.elevation_m) if profile.zone is None else profile.zone == SEA
    return bool(np.diff(profile.distance_m)[is_sea[1:]].sum() >= LEAST_CROSSING_M)
