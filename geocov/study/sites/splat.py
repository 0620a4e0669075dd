"""A site from SPLAT!'s files: a .qth, with the .lrp, .az and .el that lie beside it."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from geocov.antenna.files import SPLAT_ENDINGS
from geocov.antenna.lines import Line, read_lines
from geocov.errors import InputError
from geocov.files.tables.numbers import parse_degrees
from geocov.files.text import listed, read_text, sibling
from geocov.propagation.options import CLIMATES

_VALUE = re.compile(r"([+-]?(?:\d+[.,]?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-z]*)\.?", re.I)
_USUAL = {
    "climate": "continental-temperate",
    "n0": 301,
    "situation_percent": 50,
    "time_percent": 50,
}
"""What ITM takes if [model] is silent."""

ModelKeys: TypeAlias = dict[str, float | str]


class SplatSite(NamedTuple):
    keys: dict[str, Any]
    files: list[Path]
    warnings: list[str]
    models: dict[Path, ModelKeys]
    """For its .lrp file, if it has one, the settings that belong to a study's [model]."""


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
    models = {}
    if radio := sibling(path, ".lrp") or sibling(path.with_name("splat.qth"), ".lrp"):
        radio_keys, models[radio] = _read_lrp(radio)
        keys |= radio_keys
        files.append(radio)
    if pattern := next(filter(None, (sibling(path, ending) for ending in SPLAT_ENDINGS)), None):
        keys["antenna"] = str(pattern)
    return SplatSite(keys, files, warnings, models)


def unused_settings(models: Mapping[Path, ModelKeys], model: Mapping[str, Any]) -> list[str]:
    """The warnings for what .lrp files set, and a study's [model] does not.

    Args:
        models: The settings of each file.
        model: The keys of [model] that have a value.
    """
    paths_by_settings: dict[str, list[Path]] = {}
    for path, settings in models.items():
        unset = {name: value for name, value in settings.items() if name not in model}
        if model["name"] == "itm":
            unset = {name: value for name, value in unset.items() if value != _USUAL[name]}
        if unset:
            paths_by_settings.setdefault(settings_in_words(unset), []).append(path)
    return [
        f"{listed(paths, 3)}: these settings are not used unless [model] has them: {settings}. "
        'The model that takes them all is "itm", and geocov init --model itm keeps them'
        for settings, paths in paths_by_settings.items()
    ]


def settings_in_words(settings: ModelKeys) -> str:
    """As a study file writes them."""
    return ", ".join(
        f'{name} = "{value}"' if isinstance(value, str) else f"{name} = {value:g}"
        for name, value in settings.items()
    )


def _read_lrp(path: Path) -> tuple[dict[str, Any], ModelKeys]:
    """The keys of the site, and those of the study's model."""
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
    model: ModelKeys = {
        "climate": CLIMATES[int(values[4]) - 1] if values[4] in range(1, 8) else values[4],
        "n0": values[2],
        "situation_percent": round(100.0 * values[6], 9),
        "time_percent": round(100.0 * values[7], 9),
    }
    return keys, model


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
