"""Hints for a mistyped key that do not invite its number under another unit."""

import difflib
import math
from collections.abc import Collection
from typing import NamedTuple

from geocov.errors import suggest
from geocov.units import DIPOLE_GAIN_DBI, FOOT_M


class _Unit(NamedTuple):
    words: str
    """As a message names it."""
    quantity: str
    size: float = 1.0
    """In the quantity's base unit. For a unit in decibels, that of its 0 dB."""
    is_in_db: bool = False


_BY_SPELLINGS = {
    "m metres meters metre meter": _Unit("metres", "length"),
    "ft feet foot": _Unit("feet", "length", FOOT_M),
    "cm": _Unit("centimetres", "length", 0.01),
    "km": _Unit("kilometres", "length", 1000.0),
    "mi mile miles": _Unit("miles", "length", 5280 * FOOT_M),
    "yd yards": _Unit("yards", "length", 3 * FOOT_M),
    "nmi nm": _Unit("nautical miles", "length", 1852.0),
    "hz": _Unit("Hz", "frequency"),
    "khz": _Unit("kHz", "frequency", 1e3),
    "mhz": _Unit("MHz", "frequency", 1e6),
    "ghz": _Unit("GHz", "frequency", 1e9),
    "w watt watts": _Unit("watts", "power"),
    "mw": _Unit("milliwatts", "power", 1e-3),
    "kw": _Unit("kilowatts", "power", 1e3),
    "dbw": _Unit("dBW", "power", is_in_db=True),
    "dbm": _Unit("dBm", "power", 1e-3, is_in_db=True),
    "uv": _Unit("microvolts", "voltage"),
    "dbuv": _Unit("dBµV", "voltage", is_in_db=True),
    "dbu dbuvm": _Unit("dBµV/m", "field", is_in_db=True),
    "dbi": _Unit("dBi", "gain", is_in_db=True),
    "dbd": _Unit("dBd", "gain", 10.0 ** (DIPOLE_GAIN_DBI / 10.0), is_in_db=True),
    "deg degrees": _Unit("degrees", "angle"),
    "rad radians": _Unit("radians", "angle", math.degrees(1.0)),
    "s sec seconds": _Unit("seconds", "time"),
    "ms": _Unit("milliseconds", "time", 1e-3),
    "us": _Unit("microseconds", "time", 1e-6),
    "ns": _Unit("nanoseconds", "time", 1e-9),
    "percent pct": _Unit("percent", "share", 0.01),
    "fraction": _Unit("fractions of 1", "share"),
}
_UNITS = {word: unit for words, unit in _BY_SPELLINGS.items() for word in words.split()}


def suggest_key(name: str, keys: Collection[str], value: object = None) -> str:
    """The likely meaning of an unknown key. If that has another unit, the hint says so.

    Args:
        name: As it was typed.
        keys: Those that there are.
        value: What it was given, to be converted if it is a number.
    """
    name = str(name).lower()
    if with_unit := [key for key in keys if key.startswith(f"{name}_")]:
        return "did you mean " + " or ".join(f'"{key}"' for key in with_unit) + "?"
    subject, unit = _split(name)
    if unit is None:
        return suggest(name, keys)
    namesakes = [key for key in keys if _split(key)[0] == subject]
    alike = namesakes or difflib.get_close_matches(name, keys)
    if not alike:
        return suggest(name, keys)
    in_same_unit = [key for key in alike if _split(key) == (_split(alike[0])[0], unit)]
    meant = (in_same_unit or alike)[0]
    return f'did you mean "{meant}"?{_conversion(unit, meant, value)}'


def _split(name: str) -> tuple[str, _Unit | None]:
    """A key less its unit, and that unit."""
    subject, _, ending = name.rpartition("_")
    return (subject, _UNITS[ending]) if subject and ending in _UNITS else (name, None)


def _conversion(unit: _Unit, meant: str, value: object) -> str:
    own = _split(meant)[1]
    if own == unit:
        return ""
    if own is None:
        return f" That is not in {unit.words}, so convert the value"
    warning = f" That is in {own.words}, not {unit.words}"
    converted = _converted(value, unit, own)
    if converted is None:
        return f"{warning}, so convert the value"
    return f"{warning}: {value:g} {unit.words} is {converted:.6g} {own.words}"


def _converted(value: object, unit: _Unit, to: _Unit) -> float | None:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    if unit.quantity != to.quantity or not abs(value) < (300 if unit.is_in_db else 1e15):
        return None
    ratio = (10.0 ** (value / 10.0) if unit.is_in_db else value) * unit.size / to.size
    if not to.is_in_db:
        return ratio
    return 10.0 * math.log10(ratio) if ratio > 0.0 else None
