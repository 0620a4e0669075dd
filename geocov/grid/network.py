"""What the map engines need to know of the sites and the service, as bare numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.antenna.pattern import Pattern
from geocov.arrays import Floats
from geocov.geodesy import Position
from geocov.propagation.link import Link
from geocov.stats.solver import Solver


class Trend(NamedTuple):
    """A calibration's addition to path loss: a straight line in log distance, held at its ends."""

    offset_db: float
    slope_db_per_decade: float
    reference_km: float
    nearest_km: float
    farthest_km: float

    def loss_db(self, distance_m: Floats) -> Floats:
        km = np.clip(distance_m / 1000.0, self.nearest_km, self.farthest_km)
        return np.asarray(
            self.offset_db + self.slope_db_per_decade * np.log10(km / self.reference_km)
        )


@dataclass(frozen=True, eq=False)
class Transmitter:
    name: str
    position: Position
    ground_m: float
    link: Link
    eirp_dbm: float
    """At the peak of the pattern."""
    pattern: Pattern | None
    class_loss_db: Floats
    """The loss at a receiver in each clutter class."""
    trend: Trend | None
    serves: bool
    """False for a site that only interferes."""

    @property
    def channel_hz(self) -> int:
        """Sites interfere with those that have the same value."""
        return round(self.link.frequency_mhz * 1e6)


@dataclass(frozen=True)
class Service:
    gain_dbi: float
    noise_dbm: tuple[float, ...]
    """At each site's frequency."""
    required_db: float
    minimum_dbm: float | None
    sigma_db: Floats
    """By clutter class."""
    uncertainty_db: float
    target: float
    solver: Solver
