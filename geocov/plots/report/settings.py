"""A result's settings, as the report lists them."""

import json
from typing import Any

from geocov.engine.summary.summary import Summary, measures_in
from geocov.measures import Measures


def settings_tables(summary: Summary) -> dict[str, dict[str, str]]:
    """Each table's keys, with their values as text. Lengths are in the study's units."""
    settings = _in_units(summary.settings, measures_in(summary))
    return {
        table: {key: _plain(value) for key, value in keys.items()}
        for table, keys in settings.items()
        if isinstance(keys, dict)
    }


def _in_units(keys: dict[str, Any], measures: Measures) -> dict[str, Any]:
    if not measures.is_us:
        return keys
    conversions = {
        "m": (measures.length_unit, measures.length),
        "km": (measures.distance_unit, measures.distance),
    }
    shown: dict[str, Any] = {}
    for key, value in keys.items():
        stem, _, ending = key.rpartition("_")
        if isinstance(value, dict):
            shown[key] = _in_units(value, measures)
        elif stem and ending in conversions and isinstance(value, int | float):
            unit, convert = conversions[ending]
            shown[f"{stem}_{unit}"] = round(convert(value), 2)
        else:
            shown[key] = value
    return shown


def _plain(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
