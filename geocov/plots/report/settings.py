"""A result's settings, as the report lists them."""

import json
from typing import Any

from geocov.engine.summary.summary import Summary, measures_in
from geocov.files.us_keys import record_as_read
from geocov.measures import Measures


def settings_tables(summary: Summary) -> dict[str, dict[str, str]]:
    """Each table's keys, with their values as text. Lengths are in the study's units."""
    measures = measures_in(summary)
    return {
        table: {key: _plain(value) for key, value in _in_units(keys, measures).items()}
        for table, keys in summary.settings.items()
        if isinstance(keys, dict)
    }


def _in_units(keys: dict[str, Any], measures: Measures) -> dict[str, Any]:
    return {
        key: _in_units(value, measures) if isinstance(value, dict) else value
        for key, value in record_as_read(keys, measures).items()
    }


def _plain(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
