"""A cell of a site table, as a key of a site and its value."""

import math
import re

from geocov.files.tables import Row, Table, key
from geocov.files.tables.numbers import Exact
from geocov.files.tables.table import naming_advice, quoted
from geocov.files.tables.words import is_null, unit_of
from geocov.study.site import Site
from geocov.study.sites.columns import ROLES, SiteColumn, split_unit, units_of
from geocov.units import DIPOLE_GAIN_DBI, FOOT_M

UNITLESS_MHZ = (20.0, 20_000.0)
"""A frequency with no unit can only be in MHz if it lies here."""
MOST_MEGAWATTS = 10.0
"""No station radiates more, so a larger number of "MW" is milliwatts in capitals."""
OMNIDIRECTIONAL = {"od", "nd", "nda", "omni", "omnidirectional", "omni_directional"}
OMNIDIRECTIONAL |= {"non_directional", "nondirectional"}
BOTH_POLARIZATIONS = {"c", "cp", "circ", "circular", "rhcp", "lhcp", "cr", "cl", "e", "elliptical"}
BOTH_POLARIZATIONS |= {"m", "mixed", "d", "dual", "s", "slant", "x", "cross", "45", "h_v", "v_h"}

_IN_MHZ = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}
_AMATEUR_BANDS_MHZ = {"10m": 29.0, "6m": 51.0, "4m": 70.0, "2m": 145.0, "70cm": 435.0}
_AMATEUR_BANDS_MHZ |= {"1.25m": 223.0, "33cm": 915.0, "23cm": 1270.0}
_BAND = re.compile(r"(?:\w+ )*?(?:[a-z]{2,})?(\d{3,4})(?: ?mhz)?", re.ASCII)
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_NAMES = ("name", "antenna", "spectrum", "simulcast")
_POLARIZATIONS = {"v": "vertical", "vert": "vertical", "h": "horizontal", "horiz": "horizontal"}
_CHOICES = {"polarization": _POLARIZATIONS, "role": ROLES, "ground": {}}
_WITH_UNIT = re.compile(r"(.*?[\d.,])\s*([^\W\d_]+\.?|[°'′%])")
_USUAL_UNITS = {"height": "m", "power": "W", "gain": "dBi", "frequency": "MHz"}


def has_value(row: Row, column: SiteColumn) -> bool:
    cell = row.cells[column.key]
    if column.meaning == "name":  # a site may be called NA
        return cell.isalpha() or not is_null(cell)
    if column.key == "station_type":  # a transmitter may still be a server or an interferer
        return ROLES.get(cell.lower()) == "receiver"
    if column.meaning == "band":
        return _band_mhz(cell) is not None
    if column.meaning in ("azimuth", "beamwidth") and key(cell) in OMNIDIRECTIONAL:
        return False
    return not is_null(cell)


def has_gain_unit(row: Row, column: SiteColumn) -> bool:
    """Whether anything says dBi or dBd."""
    cell = row.cells[column.key]
    unit_cell = row.cells.get(column.unit_column or "", "")
    stated = [column.unit, column.assumed_unit, cell, getattr(cell, "unit", ""), unit_cell]
    return bool(re.search("db[id]", " ".join(stated), re.I))


def site_value(table: Table, row: Row, column: SiteColumn) -> tuple[str, str | float]:
    """For a cell that `has_value`."""
    cell = row.cells[column.key]
    if column.meaning in _NAMES:
        return column.meaning, re.sub(r"[\n\t\xa0]", " ", cell)
    if column.meaning in _CHOICES:
        return column.meaning, _CHOICES[column.meaning].get(cell.lower(), cell.lower())
    if column.meaning == "band" and (band_mhz := _band_mhz(cell)):
        return "frequency_mhz", band_mhz
    if column.meaning == "azimuth" and cell.upper() in _COMPASS.split():
        return "azimuth_deg", 22.5 * _COMPASS.split().index(cell.upper())
    value, unit = _number_and_unit(table, row, column)
    if unit and unit not in units_of(column.meaning):
        problem = f"{column.heading} {quoted(cell)} cannot be in {unit}"
        raise table.error(row, problem + _unit_advice(column))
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
    raise table.error(row, f"{column.heading} {quoted(cell)} has no unit{_unit_advice(column)}")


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
    value = table.number(row, column.key, number)
    unit = units.pop() if units else column.assumed_unit
    is_in_capitals = any("MW" in written for written in (*written_units, column.heading))
    if unit == "mw" and is_in_capitals and column.assumed_unit != "mw" and value <= MOST_MEGAWATTS:
        raise table.error(
            row, f"{column.heading} {quoted(cell)} could be milliwatts or megawatts; write mW or kW"
        )
    return value, unit


def _unit_advice(column: SiteColumn) -> str:
    units = sorted(units_of(column.meaning))
    if units in ([], ["%"]):
        return ""
    unit = _USUAL_UNITS.get(column.quantity, units[0])
    naming = naming_advice(f"{column.meaning}_{unit.lower()}", column.heading)
    return f'; put its unit in the heading, as in "{column.heading} ({unit})", or give {naming}'


def _band_mhz(cell: str) -> float | None:
    """The frequency that a band is named after, such as LTE 800 or 70cm."""
    text = cell.casefold()
    if band := _BAND.fullmatch(text[:60]):
        return float(band[1])
    return _AMATEUR_BANDS_MHZ.get(text.replace(" ", ""))
