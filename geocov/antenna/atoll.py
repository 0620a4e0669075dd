"""Atoll's table of antennas, which has a pattern in each row."""

import functools
import re
from pathlib import Path

import numpy as np

from geocov.antenna.choice import Entry
from geocov.antenna.lines import Part, parse_gain_dbi
from geocov.antenna.msi import Cut, msi_pattern
from geocov.antenna.pattern import Pattern
from geocov.errors import InputError
from geocov.files.tables import Row, Table, key, read_table

_FREQUENCY = ("frequency", "frequency_mhz")
_LOWEST = ("fmin", "fmin_mhz", "min_frequency", "min_frequency_mhz")
_HIGHEST = ("fmax", "fmax_mhz", "max_frequency", "max_frequency_mhz")
_TILT = ("pattern_electrical_tilt", "electrical_tilt")
_GAINS = ("gain_dbi", "gain", "gain_dbd")
_POLARIZATIONS = {"v": "vertical", "h": "horizontal"}
_HORIZONTAL = 0
_VERTICAL = 1


def is_header(line: str) -> bool:
    return {"name", "pattern"} <= set(map(key, re.split(r"[\t;,|]", line)))


def read_atoll(path: Path) -> list[Entry]:
    """The table's patterns. Their angles and losses run as in MSI files."""
    table = read_table(path, [("name",), ("pattern",)], optional=(*_GAINS, *_FREQUENCY, *_TILT))
    rows = [row for row in table.rows if not table.is_blank(row, "pattern")]
    if not rows:
        raise InputError(f"{path} has no row with a pattern")
    return [_entry(table, row) for row in rows]


def _entry(table: Table, row: Row) -> Entry:
    def number(columns: tuple[str, ...]) -> float | None:
        filled = [column for column in columns if not table.is_blank(row, column)]
        return table.number(row, filled[0]) if filled else None

    lowest_mhz = number(_LOWEST)
    highest_mhz = number(_HIGHEST)
    polarization = row.cells.get("polarization", row.cells.get("polarisation", "")).lower()
    return Entry(
        name=row.cells["name"] or row.place,
        read=functools.partial(_pattern, table, row),
        frequency_mhz=number(_FREQUENCY),
        band_mhz=(lowest_mhz, highest_mhz) if lowest_mhz and highest_mhz else None,
        polarization=_POLARIZATIONS.get(polarization, polarization),
        electrical_downtilt_deg=number(_TILT),
        model=row.cells.get("physical_antenna", ""),
    )


def _pattern(table: Table, row: Row) -> Pattern:
    part = Part(Path(str(table.path)), row.place)
    gain_dbi = None
    if columns := [column for column in _GAINS if not table.is_blank(row, column)]:
        gain = f"{table.number(row, columns[0]):f}"
        gain_dbi = parse_gain_dbi(part, gain, in_dbi=columns[0] != "gain_dbd")
    cuts = _cuts(part, row.cells["pattern"])
    if _HORIZONTAL not in cuts or _VERTICAL not in cuts:
        raise part.error("the pattern needs a horizontal and a vertical cut")
    return msi_pattern(cuts[_HORIZONTAL], cuts[_VERTICAL], gain_dbi)


def _cuts(part: Part, text: str) -> dict[float, Cut]:
    """The first cut in each plane.

    The text has the number of cuts. Each then has its plane, its offset, its number of points,
    and their angles and losses.
    """
    try:
        numbers = np.array(text.replace(",", ".").split(), float)
    except ValueError:
        raise part.error("the pattern must be numbers, parted by spaces") from None
    if not (np.abs(numbers) <= 10_000).all():
        raise part.error("the pattern has a number that is neither an angle nor a loss")
    cuts: dict[float, Cut] = {}
    rest = numbers[1:]
    for _ in range(int(numbers[0])):
        count = int(rest[2]) if rest.size > 2 else 0
        points = rest[3 : 3 + 2 * count]
        if count < 1 or points.size < 2 * count:
            raise part.error("the pattern is cut short; export the table again")
        cuts.setdefault(float(rest[0]), Cut(part, points[0::2], points[1::2]))
        rest = rest[3 + 2 * count :]
    return cuts
