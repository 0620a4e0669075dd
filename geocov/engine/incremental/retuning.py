"""Losses traced at one frequency, standing in for those a few channels away."""

import dataclasses
import math
from collections.abc import Iterable

from geocov.grid.losses import Mast, PathLosses

NEAR_SHARE = 0.005
"""Of the frequency: 2.25 MHz at 450 MHz."""


def nearest_traced(mast: Mast, traced: Iterable[Mast]) -> Mast | None:
    """The mast that differs from this one in frequency alone, and least, if any is near enough."""
    frequency_mhz = mast.frequency_mhz

    def offset_mhz(other: Mast) -> float:
        return abs(other.frequency_mhz - frequency_mhz)

    near = [
        other
        for other in traced
        if offset_mhz(other) <= NEAR_SHARE * frequency_mhz
        and other._replace(frequency_mhz=frequency_mhz) == mast
    ]
    return min(near, key=offset_mhz, default=None)


def retuned(losses: PathLosses, mast: Mast) -> PathLosses:
    """Path loss for a mast at a nearby frequency. It changes by 20 log f, as in free space."""
    if losses.mast == mast:
        return losses
    ratio = mast.frequency_mhz / losses.mast.frequency_mhz
    return dataclasses.replace(losses, mast=mast, loss_db=losses.loss_db + 20.0 * math.log10(ratio))
