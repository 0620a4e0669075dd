"""A station as a contour sees it: a height and a power on each of 360 radials."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geocov.antenna.pattern import Pattern, rotation
from geocov.arrays import Floats

RADIALS = 360
AZIMUTHS_DEG = np.arange(RADIALS, dtype=float)
CARDINAL = slice(None, None, 45)
"""The eight radials from true north."""
NEAR_PEAK_DB = -20.0 * math.log10(0.9)
HORIZON_DEG_PER_ROOT_M = 0.0277


@dataclass(frozen=True, eq=False)
class Radials:
    haat_m: Floats
    """As the terrain gives it, before any rule's floor."""
    erp_dbw: Floats

    def raised(self, by_db: float) -> "Radials":
        """With more power on every radial."""
        return replace(self, erp_dbw=self.erp_dbw + by_db)


def main_lobe_loss_db(pattern: Pattern) -> Floats:
    """On each radial, at the peak of the vertical pattern: tilt is ignored (47 CFR 73.313(c))."""
    right = pattern.mount[0]
    level = replace(
        pattern,
        mount=rotation(math.degrees(math.atan2(-right[1], right[0])), 0.0),
        vertical_db=np.full_like(pattern.vertical_db, pattern.vertical_db.min()),
    )
    return _loss_db(level, np.zeros(RADIALS))


def horizon_loss_db(pattern: Pattern, haat_m: Floats) -> Floats:
    """On each radial, toward the radio horizon, as for television (47 CFR 73.625(b)(2)).

    Where the relative field there is 0.9 or more, it is the main lobe's.
    """
    depression = np.radians(HORIZON_DEG_PER_ROOT_M * np.sqrt(haat_m))
    loss_db = _loss_db(pattern, -np.tan(depression))
    main_db = main_lobe_loss_db(pattern)
    return np.where(loss_db - main_db <= NEAR_PEAK_DB, main_db, loss_db)


def _loss_db(pattern: Pattern, slope: Floats) -> Floats:
    azimuth = np.radians(AZIMUTHS_DEG)
    return pattern.loss_db(np.sin(azimuth), np.cos(azimuth), slope)
