"""Lengths, areas and powers as a person reads them: metric, or in US customary units."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from geocov.units import FOOT_M, eirp_dbm_to_erp_dbw

UNIT_SYSTEMS = ("metric", "us")
MILE_KM = 1.609344

_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+)?"
_FIGURE = (
    rf"(?<![\w./\\-])(?:(?P<first>{_NUMBER})(?P<joint> (?:of|of its|to|by|×) ))?"
    rf"(?P<number>{_NUMBER}) (?P<unit>km²|km|m|dBm EIRP)(?![\w-])"
)
"""Such as "90 m", or "1.5 of 20.0 km", where two numbers share a unit."""
_QUOTED = r'"[^"\n]*"|“[^”\n]*”|`[^`\n]*`'
_OF_PROSE = r"(?:and|or|in|of|on|at|by|to|from|than|is|are|above|below|under|over) "
_REST_OF_A_PATH = re.compile(
    rf"(?: (?!{_OF_PROSE})[^\s,;:\"]+){{0,4}}?[^\s,;:\"]*?(?:[/\\]|\.[A-Za-z]\w{{1,7}}\b)"
)
"""What follows a figure within a file's name, as in "DEM 10 m north.tif"."""


@dataclass(frozen=True)
class Measures:
    """Turns stored figures, which are always metric, into those that a study's `units` asks for.

    Each kind of figure has a method for the number, a property for the unit, and one for both.
    """

    system: str = "metric"
    names: tuple[str, ...] = field(default=(), compare=False)
    """Those that `in_text` leaves as they are, even where a message does not quote them."""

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

    def keeping(self, names: Iterable[str]) -> "Measures":
        """The same, knowing some names and paths that only look like figures: "2 m repeater"."""
        lookalikes = (name for name in names if self.is_us and re.search(_FIGURE, name))
        return Measures(self.system, (*self.names, *lookalikes))

    def in_text(self, text: str) -> str:
        """A warning, an error or any other sentence, with its metric figures in these units.

        Whatever is in quotes, keys, the names of files and `names` stay as they are.
        """
        if not self.is_us:
            return text
        longest_first = sorted(self.names, key=len, reverse=True)
        names = (rf"(?<![\w.,]){re.escape(name)}(?!\w)" for name in longest_first)
        return re.sub("|".join([_QUOTED, *names, _FIGURE]), self._reworded, text)

    def _reworded(self, match: re.Match[str]) -> str:
        if not match["unit"] or _REST_OF_A_PATH.match(match.string, match.end()):
            return match[0]
        convert, unit = {
            "m": (self.length, self.length_unit),
            "km": (self.distance, self.distance_unit),
            "km²": (self.area, self.area_unit),
            "dBm EIRP": (self.power, self.power_unit),
        }[match["unit"]]
        numbers = [
            _to_three_figures(convert(float(text.replace(",", ""))))
            for text in (match["first"], match["number"])
            if text
        ]
        return f"{(match['joint'] or '').join(numbers)} {unit}"


METRIC = Measures()


def _to_three_figures(number: float) -> str:
    """Or more, so that no whole unit is rounded away."""
    is_large = math.isfinite(number) and abs(number) >= 100.0
    return f"{number:,.0f}" if is_large else f"{number:.3g}"


def _plain(number: float, style: str) -> str:
    """A number in a style, but never with an exponent because it is large."""
    text = format(number, style)
    return f"{number:,.0f}" if "e+" in text else text
