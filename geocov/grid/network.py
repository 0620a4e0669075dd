"""What the map engines need to know of the sites and the service, as bare numbers."""

from dataclasses import dataclass

from geocov.antenna.pattern import Pattern
from geocov.geodesy import Position
from geocov.propagation.link import Link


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
    noise_dbm: float
    required_db: float
    sigma_db: float
    uncertainty_db: float
    method: str
    draws: int
    seed: int
