"""Keys and flags in feet and miles. Each that ends in _m, _km or _km2 has such a twin."""

from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

from geocov.measures import MILE_KM, Measures
from geocov.units import FOOT_M

_US_UNITS = {"m": ("ft", FOOT_M), "km": ("mi", MILE_KM), "km2": ("mi2", MILE_KM**2)}
"""By a key's metric ending: the ending of its twin, and the size of that unit in the metric one."""


class UsKey(NamedTuple):
    """The twin of a metric key, such as height_ft of height_m."""

    name: str
    size: float
    """Of its unit, in the metric key's."""

    def to_metric(self, value: Any) -> Any:
        """A number or a list of them. Anything else is left for its key's own check to refuse."""
        return _scaled(value, self.size, digits=15)

    def from_metric(self, value: Any, digits: int = 12) -> Any:
        return _scaled(value, 1.0 / self.size, digits)

    def limit(self, metric: float | None, is_upper: bool) -> Any:
        """A limit to six digits, rounded inward so that the number which is shown is allowed."""
        if metric is None:
            return None
        inward = Context(prec=6, rounding=ROUND_FLOOR if is_upper else ROUND_CEILING)
        return float(inward.create_decimal(repr(self.from_metric(metric))))


def us_key(key: str) -> UsKey | None:
    """The twin of a key that is a length or an area. per_km2 and a field's dbuv_m are neither."""
    *words, ending = key.split("_")
    if ending not in _US_UNITS or words[-1:] in (["per"], ["dbuv"]):
        return None
    us_ending, size = _US_UNITS[ending]
    return UsKey("_".join([*words, us_ending]), size)


def are_twins(key: str, other: str) -> bool:
    """Whether two keys are one length in its two units."""
    pairs = (key, other), (other, key)
    return any((twin := us_key(metric)) and twin.name == name for metric, name in pairs)


def plainest_form(key: str, value: Any) -> tuple[str, Any]:
    """A metric key and its value; or its twin, if that says the same in fewer digits."""
    twin = us_key(key)
    if twin is None or not isinstance(value, float):
        return key, value
    in_us = twin.from_metric(value)
    is_plainer = twin.to_metric(in_us) == value and _digits(in_us) < _digits(value)
    return (twin.name, in_us) if is_plainer else (key, value)


def name_as_read(key: str, measures: Measures) -> str:
    """The heading of a figure for a person to read, in the units of `figure_as_read`."""
    if not measures.is_us:
        return key
    if key == "eirp_dbm":
        return "erp_w"
    twin = us_key(key)
    return twin.name.replace("mi2", "mi²") if twin else key


def figure_as_read(key: str, value: Any, measures: Measures) -> Any:
    """The value of a metric key, for a person to read."""
    if not measures.is_us or value is None:
        return value
    if key == "eirp_dbm":
        return float(f"{measures.power(value):.4g}")
    twin = us_key(key)
    return twin.from_metric(value, digits=6) if twin else value


def record_as_read(record: Mapping[str, Any], measures: Measures) -> dict[str, Any]:
    """Some metric keys and their values, for a person to read."""
    return {
        name_as_read(key, measures): figure_as_read(key, value, measures)
        for key, value in record.items()
    }


def _digits(number: float) -> int:
    return len(repr(abs(number)).replace(".", "").strip("0"))


def _scaled(value: Any, factor: float, digits: int) -> Any:
    """Rounded to some digits, so that 5 ft is 1.524 m and not a hair more."""
    if isinstance(value, list | tuple):
        return type(value)(_scaled(each, factor, digits) for each in value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    return float(f"{value * factor:.{digits}g}")
