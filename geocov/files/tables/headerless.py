"""Lists that have no header: two that are known by their rows, and any with numbered columns."""

import contextlib
import re
from collections.abc import Iterable

from geocov.files.tables.coordinates import is_locator, parse_position
from geocov.files.tables.numbers import parse_degrees, readings

# fmt: off
_FM_QUERY = (
    "", "Call", "Frequency", "Service", "Channel", "DA", "Hours", "Class", "Class abroad", "Status",
    "City", "State", "Country", "File number", "ERP horizontal", "ERP vertical", "HAAT horizontal",
    "HAAT vertical", "Facility ID", "Lat hemisphere", "Lat deg", "Lat min", "Lat sec",
    "Lon hemisphere", "Lon deg", "Lon min", "Lon sec", "Licensee", "Distance (km)", "Distance (mi)",
    "Bearing from search", "RCAMSL horizontal", "RCAMSL vertical",
)
_RADIO_MOBILE = (
    "Unit", "Latitude", "Longitude", "Zoom", "Ground elevation", "Name", "Description", "Locator",
    "UTM",
)
# fmt: on


def known_headings(cells: list[str]) -> tuple[str, ...]:
    """For a row of the FCC's FM Query text or of Radio Mobile Online's unit.csv; else none."""
    shift = 1 if cells[0] else 0  # a spreadsheet may have dropped the bar in front
    fm = [""] * shift + cells
    if len(fm) > 26 and fm[2].endswith("MHz") and fm[19] in ("N", "S") and fm[23] in ("E", "W"):
        return _FM_QUERY[shift:]
    is_unit = len(cells) > 7 and all(map(readings, cells[1:5])) and is_locator(cells[7])
    has_zoom = is_unit and re.fullmatch(r"\d\d?([.,]0)?", cells[3])
    return _RADIO_MOBILE if has_zoom else ()


def made_header(rows: Iterable[list[str]], known: tuple[str, ...] = ()) -> list[str]:
    """Headings for the widest of some rows: those that are known, and then Column 7 and so on."""
    width = max(map(len, rows))
    return [known[index] if index < len(known) else f"Column {index + 1}" for index in range(width)]


def is_value(cell: str, is_whole_position: bool = False) -> bool:
    """Whether a cell is a number or an angle, or else a whole position, as no heading is."""
    if readings(cell):
        return True
    for hemispheres in "NS", "EW":
        with contextlib.suppress(ValueError):
            parse_position(cell) if is_whole_position else parse_degrees(cell, hemispheres)
            return True
    return False


def lacks_header(rows: list[list[str]]) -> bool:
    """Whether the fullest of some first rows, under any delimiter, are all of values."""
    counts = [sum(map(bool, row)) for row in rows]
    least = 0.75 * max(counts)
    full = [row for row, count in zip(rows, counts, strict=True) if count >= least]
    return all(sum(map(is_value, row)) >= 2 for row in full)
