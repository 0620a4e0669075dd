"""A cell of a site table, as a key of a site and its value."""

import math
import re

from geocov.files.tables import Row, Table, key
from geocov.files.tables.naming import IGNORE
from geocov.files.tables.numbers import Exact, readings
from geocov.files.tables.table import naming_advice, quoted
from geocov.files.tables.words import is_null, unit_of
from geocov.study.site import POWER_KINDS, Site
from geocov.study.sites.columns import (
    KIND_OF_STATION,
    ROLES,
    YES_OR_NO,
    YES_OR_NO_KEYS,
    SiteColumn,
    split_unit,
    units_of,
)
from geocov.units import DIPOLE_GAIN_DBI, FOOT_M, FREQUENCY_RANGE_MHZ

UNITLESS_MHZ = (20.0, 20_000.0)
"""A frequency with no unit can only be in MHz if it lies here."""
MOST_MEGAWATTS = 10.0
"""No station radiates more, so a larger number of "MW" is milliwatts in capitals."""
OMNIDIRECTIONAL = {"od", "nd", "nda", "omni", "omnidirectional", "omni_directional"}
OMNIDIRECTIONAL |= {"non_directional", "nondirectional"}
BOTH_POLARIZATIONS = {"c", "cp", "circ", "circular", "rhcp", "lhcp", "cr", "cl", "e", "elliptical"}
BOTH_POLARIZATIONS |= {"m", "mixed", "d", "dual", "s", "slant", "x", "cross", "45", "h_v", "v_h"}
BOTH_POLARIZATIONS |= {"l", "linear"}

_IN_MHZ = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}
_AMATEUR_BANDS_MHZ = {"10m": 29.0, "6m": 51.0, "4m": 70.0, "2m": 145.0, "70cm": 435.0}
_AMATEUR_BANDS_MHZ |= {"1.25m": 223.0, "33cm": 915.0, "23cm": 1270.0}
_BAND = re.compile(r"(?:\w+ )*?(?:[a-z]{2,})?(\d{3,4})(?: ?mhz)?", re.ASCII)
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_NAMES = ("name", "antenna", "spectrum", "simulcast", "contour_group")
_IN_CAPITALS = ("fm_class", "contour_service_curve", "contour_interference_curve")
_POLARIZATIONS = {"v": "vertical", "vert": "vertical", "h": "horizontal", "horiz": "horizontal"}
_POLARIZATIONS |= {"0": "horizontal", "1": "vertical"}  # as SPLAT! and ITM number them
_CHOICES = {"polarization": _POLARIZATIONS, "role": ROLES, "ground": {}}
_CHOICES |= {"contour_rule": {}, "contour_band": {}}
_WITH_UNIT = re.compile(r"(.*?[\d.,])\s*([^\W\d_]+\.?|[°'′%])")
_USUAL_UNITS = {"height": "m", "power": "W", "gain": "dBi", "frequency": "MHz"}
_OTHER_UNITS = {"height": "ft", "power": "kW, dBW or dBm", "gain": "dBd", "frequency": "kHz or Hz"}
_ZERO = re.compile(r"[+-]?(0+[.,]?|[.,]0)0*\s*[a-z']*", re.I)
_NEVER_ZERO = (
    "height",
    "height_amsl",
    "frequency",
    "us_channel",
    "beamwidth",
    "vertical_beamwidth",
)
_US_TV_BANDS = ((2, 4, 54.0), (5, 6, 76.0), (7, 13, 174.0), (14, 83, 470.0))
"""The first and last of each run of 6 MHz channels, and its lower edge in MHz."""


def has_value(row: Row, column: SiteColumn) -> bool:
    cell = row.cells[column.key]
    if column.meaning == "name":  # a site may be called NA
        return cell.isalpha() or not is_null(cell)
    if column.key in KIND_OF_STATION:  # a transmitter may still be a server or an interferer
        return ROLES.get(cell.lower()) == "receiver"
    if column.meaning == "band":
        return _band_mhz(cell) is not None
    if column.meaning in ("azimuth", "beamwidth") and key(cell) in OMNIDIRECTIONAL:
        return False
    return not is_null(cell)


def is_zero_for_unknown(row: Row, column: SiteColumn) -> bool:
    """Whether a cell has a 0 that no station could have, as registers write for "not known"."""
    if not _ZERO.fullmatch(row.cells[column.key]):
        return False
    if column.meaning in POWER_KINDS:
        return "db" not in _unit_words(row, column)
    return column.meaning in _NEVER_ZERO


def has_gain_unit(row: Row, column: SiteColumn) -> bool:
    """Whether anything says dBi or dBd."""
    return bool(re.search("db[id]", _unit_words(row, column)))


def _unit_words(row: Row, column: SiteColumn) -> str:
    """All the text that may state a cell's unit, in small letters."""
    cell = row.cells[column.key]
    unit_cell = row.cells.get(column.unit_column or "", "")
    stated = [column.unit, column.assumed_unit, cell, getattr(cell, "unit", ""), unit_cell]
    return " ".join(stated).lower()


def site_value(table: Table, row: Row, column: SiteColumn) -> tuple[str, str | float]:
    """For a cell that `has_value`."""
    cell = row.cells[column.key]
    if column.meaning in _NAMES:
        return column.meaning, re.sub(r"[\n\t\xa0]", " ", cell)
    if column.meaning in _CHOICES:
        return column.meaning, _CHOICES[column.meaning].get(cell.lower(), cell.lower())
    if column.meaning in _IN_CAPITALS:
        return column.meaning, "".join(cell.upper().split())
    if column.meaning in YES_OR_NO_KEYS:
        if cell.lower() not in YES_OR_NO:
            raise table.error(row, f"{column.heading} {quoted(cell)} is neither yes nor no")
        return column.meaning, YES_OR_NO[cell.lower()]
    if column.meaning == "band" and (band_mhz := _band_mhz(cell)):
        return "frequency_mhz", band_mhz
    if column.meaning == "azimuth" and cell.upper() in _COMPASS.split():
        return "azimuth_deg", 22.5 * _COMPASS.split().index(cell.upper())
    value, unit = _number_and_unit(table, row, column)
    if unit and unit not in units_of(column.meaning):
        problem = f"{column.heading} {quoted(cell)} cannot be in {unit}"
        raise table.error(row, problem, _unit_advice(table, column))
    if column.meaning == "us_channel":
        return "frequency_mhz", _us_channel_mhz(table, row, column, value)
    if column.meaning == "uptilt":
        return "downtilt_deg", 0.0 - value
    if unit == "%":
        return column.meaning, value / 100.0
    if unit == "mw":
        return f"{column.meaning}_w", value / 1000.0
    if column.meaning == "frequency" and (unit or UNITLESS_MHZ[0] <= value <= UNITLESS_MHZ[1]):
        return "frequency_mhz", round(value * _IN_MHZ[unit or "mhz"], 9)
    if column.meaning == "duty_cycle" and value > 1.0:
        problem = f"{column.heading} {quoted(cell)} is a share from 0 to 1, unless it has a % sign"
        raise table.error(row, f"{problem}, or its heading has")
    for name in f"{column.meaning}_{unit or 'deg'}", f"{column.meaning}_db", column.meaning:
        if name in Site.model_fields:
            return name, value
    raise table.error(
        row, f"{column.heading} {quoted(cell)} has no unit", _unit_advice(table, column)
    )


def agree(first: tuple[str, str | float], second: tuple[str, str | float]) -> bool:
    """Whether two keys with their values say the same, but for rounding between units."""
    if first[0] == second[0] or isinstance(first[1], str) or isinstance(second[1], str):
        return first == second
    return math.isclose(
        _in_base_unit(first[0], first[1]), _in_base_unit(second[0], second[1]), rel_tol=0.06
    )


def _in_base_unit(name: str, value: float) -> float:
    """Metres, watts, or a gain as a ratio."""
    unit = split_unit(name)[1]
    offsets_db = {"dbw": 0.0, "dbm": -30.0, "dbi": 0.0, "dbd": DIPOLE_GAIN_DBI}
    if unit in offsets_db:
        return float(10.0 ** (min(value + offsets_db[unit], 300.0) / 10.0))
    return value * {"ft": FOOT_M, "kw": 1000.0}.get(unit, 1.0)


def _number_and_unit(table: Table, row: Row, column: SiteColumn) -> tuple[float, str]:
    """The unit may be in the heading, the cell, the cell's format or a column of its own."""
    cell = row.cells[column.key]
    number = cell
    written_units = [getattr(cell, "unit", ""), row.cells.get(column.unit_column or "", "")]
    text = re.sub(r" ?agl$", "", cell, flags=re.I) if column.meaning == "height" else cell
    if match := _WITH_UNIT.fullmatch(text):
        number = Exact(match[1]) if isinstance(cell, Exact) else match[1]
        written_units.append(match[2])
    written_units = [written for written in written_units if not is_null(written)]
    units = {unit_of(written) or written for written in written_units} | {column.unit}
    units.discard("")
    if len(units) > 1:
        source = "its heading" if column.unit else "its column of units"
        raise table.error(row, f"{column.heading} {quoted(cell)} has another unit than {source}")
    unit = units.pop() if units else column.assumed_unit
    value = _number(table, row, column, number, unit)
    is_in_capitals = any("MW" in written for written in (*written_units, column.heading))
    if unit == "mw" and is_in_capitals and column.assumed_unit != "mw" and value <= MOST_MEGAWATTS:
        raise table.error(
            row, f"{column.heading} {quoted(cell)} could be milliwatts or megawatts; write mW or kW"
        )
    return value, unit


def _number(table: Table, row: Row, column: SiteColumn, written: str, unit: str) -> float:
    """Of the two readings of a frequency such as 225.648, mostly only one is possible."""
    values = readings(written)
    if not values:
        problem = f"{column.heading} {quoted(row.cells[column.key])} is not a number"
        ignoring = naming_advice(IGNORE, table.handle(column.key))
        raise table.error(row, problem, f"; to do without the column, give {ignoring}")
    if column.meaning == "frequency" and unit in ("", "mhz"):
        highest_mhz = FREQUENCY_RANGE_MHZ[1] if unit else UNITLESS_MHZ[1]
        if max(values.values()) > highest_mhz:
            return min(values.values())
    return table.number(row, column.key, written)


def _us_channel_mhz(table: Table, row: Row, column: SiteColumn, channel: float) -> float:
    """The centre of a North American television or FM channel."""
    if channel.is_integer():
        for first, last, edge_mhz in _US_TV_BANDS:
            if first <= channel <= last:
                return edge_mhz + 6.0 * (channel - first) + 3.0
        if 200 <= channel <= 300:
            return round(87.9 + 0.2 * (channel - 200), 1)
    raise table.error(
        row, f"{column.heading} {channel:g} is no US channel: TV has 2 to 83, and FM 200 to 300"
    )


def _unit_advice(table: Table, column: SiteColumn) -> str:
    units = sorted(units_of(column.meaning))
    if units in ([], ["%"]):
        return ""
    unit = _USUAL_UNITS.get(column.quantity, units[0])
    naming = naming_advice(f"{column.meaning}_{unit.lower()}", table.handle(column.key))
    advice = f'; if it is in {unit}, head it "{column.heading} ({unit})", or give {naming}'
    if other_units := _OTHER_UNITS.get(column.quantity):
        advice += f". If it is in {other_units}, put that in the heading or the name instead"
    return advice


def _band_mhz(cell: str) -> float | None:
    """The frequency that a band is named after, such as LTE 800 or 70cm."""
    text = cell.casefold()
    if band := _BAND.fullmatch(text[:60]):
        return float(band[1])
    return _AMATEUR_BANDS_MHZ.get(text.replace(" ", ""))
