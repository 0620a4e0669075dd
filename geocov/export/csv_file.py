"""Rows as CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any


def csv_bytes(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """UTF-8, with a mark if Excel would need one to tell."""
    text = io.StringIO()
    writer = csv.writer(text)
    headings = list(dict.fromkeys(name for row in rows for name in row))
    writer.writerow(map(_cell, headings))
    writer.writerows([_cell(row.get(name)) for name in headings] for row in rows)
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or it would be run as a formula
    return value
