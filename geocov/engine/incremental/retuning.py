"""Losses traced at one frequency, standing in for those a few channels away."""

import dataclasses
import math
from collections.abc import Iterable

from geocov.grid.losses import Mast, PathLosses

NEAR_SHARE = 0.005
"""Of the frequency: 2.25 MHz at 450 MHz."""


def nearest_traced(mast: Mast, traced: Iterable[Mast]) -> Mast | None:
    """The mast that differs from this one in frequency alone, and least, if any is near enough."""
    frequency_mhz = mast.link.frequency_mhz

    def offset_mhz(other: Mast) -> float:
        return abs(other.link.frequency_mhz - frequency_mhz)

    near = [
        other
        for other in traced
        if other.position == mast.position
        and offset_mhz(other) <= NEAR_SHARE * frequency_mhz
        and dataclasses.replace(other.link, frequency_mhz=frequency_mhz) == mast.link
    ]
    return min(near, key=offset_mhz, default=None)


def retuned(losses: PathLosses, mast: Mast) -> PathLosses:
    """For a mast at a nearby frequency. The loss changes by 20 log f, as in free space."""
    if losses.mast == mast:
        return losses
    ratio = mast.link.frequency_mhz / losses.mast.link.frequency_mhz
    return dataclasses.replace(losses, mast=mast, loss_db=losses.loss_db + 20.0 * math.log10(ratio))
