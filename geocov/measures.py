"""Lengths, areas and powers as a person reads them: metric, or in US customary units."""

from dataclasses import dataclass

from geocov.units import FOOT_M, eirp_dbm_to_erp_dbw

UNIT_SYSTEMS = ("metric", "us")
MILE_KM = 1.609344


@dataclass(frozen=True)
class Measures:
    """Turns stored figures, which are always metric, into those that a study's `units` asks for.

    Each kind of figure has a method for the number, a property for the unit, and one for both.
    """

    system: str = "metric"

    @property
    def is_us(self) -> bool:
        return self.system == "us"

    @property
    def length_unit(self) -> str:
        return "ft" if self.is_us else "m"

    @property
    def distance_unit(self) -> str:
        return "mi" if self.is_us else "km"

    @property
    def area_unit(self) -> str:
        return "mi²" if self.is_us else "km²"

    @property
    def power_unit(self) -> str:
        return "W ERP" if self.is_us else "dBm EIRP"

    def length(self, metres: float) -> float:
        """A height, or a short length such as a cell's side."""
        return metres / FOOT_M if self.is_us else metres

    def distance(self, km: float) -> float:
        return km / MILE_KM if self.is_us else km

    def area(self, km2: float) -> float:
        return km2 / MILE_KM**2 if self.is_us else km2

    def power(self, eirp_dbm: float) -> float:
        """Radiated power."""
        return 10.0 ** (eirp_dbm_to_erp_dbw(eirp_dbm) / 10.0) if self.is_us else eirp_dbm

    def length_text(self, metres: float, style: str = ",.4g") -> str:
        return f"{_plain(self.length(metres), style)} {self.length_unit}"

    def distance_text(self, km: float, style: str = ",.1f") -> str:
        return f"{_plain(self.distance(km), style)} {self.distance_unit}"

    def area_text(self, km2: float, style: str = ",.1f") -> str:
        return f"{_plain(self.area(km2), style)} {self.area_unit}"

    def power_text(self, eirp_dbm: float) -> str:
        return f"{_plain(self.power(eirp_dbm), ',.4g' if self.is_us else '.1f')} {self.power_unit}"


def _plain(number: float, style: str) -> str:
    """A number in a style, but never with an exponent because it is large."""
    text = format(number, style)
    return f"{number:,.0f}" if "e+" in text else text
