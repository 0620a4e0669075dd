"""What the map engines need to know of the sites and the service, as bare numbers."""

from dataclasses import dataclass

from geocov.antenna.pattern import Pattern
from geocov.arrays import Floats
from geocov.geodesy import Position
from geocov.propagation.link import Link
from geocov.stats.solver import Solver


@dataclass(frozen=True)
class Transmitter:
    name: str
    position: Position
    ground_m: float
    link: Link
    eirp_dbm: float
    """At the peak of the pattern."""
    pattern: Pattern | None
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
