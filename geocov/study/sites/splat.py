"""A site from SPLAT!'s files: a .qth, with the .lrp, .az and .el that lie beside it."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

from geocov.antenna.files import SPLAT_ENDINGS
from geocov.antenna.lines import Line, read_lines
from geocov.errors import InputError
from geocov.files.tables.numbers import parse_degrees
from geocov.files.text import read_text, sibling

_VALUE = re.compile(r"([+-]?(?:\d+[.,]?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)\.?", re.I)


class SplatSite(NamedTuple):
    keys: dict[str, Any]
    files: list[Path]
    warnings: list[str]


def read_qth(path: Path) -> SplatSite:
    """Its four lines are the name, the latitude, degrees west, and the height."""
    lines = read_lines(path, ";")
    if len(lines) < 4:
        raise InputError(f"{path} needs four lines: name, latitude, longitude and height")
    west_deg = _degrees(lines[2], "WE")
    if abs(west_deg) > 360.0:
        raise lines[2].error("a longitude is in degrees west, from 0 to 360")
    if abs(west_deg) > 180.0:
        west_deg -= math.copysign(360.0, west_deg)
    height, unit = _value(lines[3], ("", "ft", "feet", "m", "meter", "meters", "metre", "metres"))
    keys = {
        "name": lines[0].text,
        "lat": _degrees(lines[1], "NS"),
        "lon": 0.0 - west_deg,
        "height_m" if unit.startswith("m") else "height_ft": height,
    }
    files = [path]
    warnings = read_text(path)[1]
    if len(lines) > 4:
        warnings.append(f"{path}: a .qth holds one site; line {lines[4].number} on was not used")
    if radio := sibling(path, ".lrp") or sibling(path.with_name("splat.qth"), ".lrp"):
        keys |= _read_lrp(radio)
        files.append(radio)
    if pattern := next(filter(None, (sibling(path, ending) for ending in SPLAT_ENDINGS)), None):
        keys["antenna"] = str(pattern)
    return SplatSite(keys, files, warnings)


def _read_lrp(path: Path) -> dict[str, Any]:
    """Refractivity, climate and the two fractions belong to a study's model, not to a site."""
    lines = read_lines(path, ";")
    if len(lines) < 8:
        raise InputError(f"{path} has {len(lines)} values, where a .lrp file has 8 or 9")
    values = [_value(line, ("",))[0] for line in lines[:8]]
    if values[5] not in (0.0, 1.0):
        raise lines[5].error("the polarization is 0 for horizontal or 1 for vertical")
    keys = {
        "ground": values[:2],
        "frequency_mhz": values[3],
        "polarization": "vertical" if values[5] else "horizontal",
    }
    if len(lines) > 8 and lines[8].is_data:
        power, unit = _value(lines[8], ("", "w", "watts", "dbm"))
        if unit == "dbm" or power:  # to SPLAT!, 0 W means that none is given
            keys["eirp_dbm" if unit == "dbm" else "erp_w"] = power
    return keys


def _degrees(line: Line, hemispheres: str) -> float:
    try:
        return parse_degrees(line.text, hemispheres)
    except ValueError as error:
        raise line.error(f'"{line.text}" {error}') from None


def _value(line: Line, units: tuple[str, ...]) -> tuple[float, str]:
    match = _VALUE.fullmatch(line.text)
    if not match or match[2].lower() not in units or re.fullmatch(r"[1-9]\d*,\d{3}", match[1]):
        raise line.error(f'cannot read "{line.text[:40]}" as a number')
    return float(match[1].replace(",", ".")), match[2].lower()
