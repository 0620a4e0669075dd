"""The share of a transmitter's power that gets into a receiver (WG8.8 report, 6.6)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geocov.arrays import Floats

FILTERS = ("butterworth", "rectangular")
_PARTS = (np.arange(20) + 0.5) / 20 - 0.5
"""Places within a bin, so that a filter's edge may cut through one."""

Selectivity = Callable[[Floats], Floats]
"""From offsets in kHz to the power response, which is 1 at its peak."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    offset_khz: Floats
    """Of each bin's centre, in order."""
    power: Floats
    """In each bin, in any unit."""

    def coupled_db(self, selectivity: Selectivity, offset_khz: float) -> float:
        """For a transmitter that far above the receiver. It is 0 dB if all the power gets in."""
        places = (self.offset_khz + offset_khz)[:, None] + np.gradient(self.offset_khz)[
            :, None
        ] * _PARTS
        share = float((selectivity(places).mean(axis=1) * self.power).sum() / self.power.sum())
        return 10.0 * math.log10(share) if share > 0.0 else -math.inf


def standard_filter(shape: str, bandwidth_khz: float, order: int) -> Selectivity:
    """With this equivalent noise bandwidth. A Butterworth's order is its low-pass prototype's."""
    if shape == "rectangular":
        return lambda khz: (np.abs(khz) <= bandwidth_khz / 2.0).astype(float)
    corner_khz = bandwidth_khz / 2.0 * float(np.sinc(0.5 / order))
    return lambda khz: 1.0 / (1.0 + (khz / corner_khz) ** (2 * order))
