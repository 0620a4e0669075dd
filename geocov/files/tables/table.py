"""A table whose header has been found."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from geocov.files.memory.inputs import Input
from geocov.files.tables import coordinates
from geocov.files.tables.faults import Fault, RowError, places_of, skip_or_refuse
from geocov.files.tables.naming import handle_of, naming_advice
from geocov.files.tables.numbers import parse_ddmmss, parse_degrees, readings
from geocov.files.tables.positions import FORMS, LAT_COLUMNS, LON_COLUMNS, position_forms
from geocov.files.tables.words import is_null, key
from geocov.files.text import escaped, listed

__all__ = ["LAT_COLUMNS", "LON_COLUMNS", "Row", "Table", "key", "naming_advice", "places", "quoted"]

FIX_COLUMNS = ("fix", "gps_fix", "fix_type", "fix_quality", "fix_status", "gps_status", "gps_valid")
_NO_FIX = {"0", "no", "none", "no_fix", "nofix", "false", "invalid", "void", "v"}
_LONGEST_QUOTE = 60
_STRAY_MARK_RATIO = 10
"""A decimal mark prevails over the other if it is so many times as common."""

Value = TypeVar("Value")


@dataclass(frozen=True)
class Row:
    place: str
    """Such as "line 3"."""
    cells: dict[str, str]
    """By the key of the heading."""


def places(rows: Sequence[Row]) -> str:
    """For a message: "line 3, 7, 9"."""
    return places_of([row.place for row in rows])


def quoted(cell: str) -> str:
    shown = escaped(cell[:_LONGEST_QUOTE].replace("\n", " "))
    return f'"{shown}"' if len(cell) <= _LONGEST_QUOTE else f'"{shown}…"'


@dataclass(frozen=True)
class Table:
    path: Input
    headings: dict[str, str]
    """From each heading's key to the heading as written."""
    rows: list[Row]
    warnings: list[str] = field(default_factory=list)
    named: frozenset[str] = frozenset()
    """The keys of the columns that the user named."""
    has_positions: bool = True
    skipped: int = 0
    """Rows that `with_positions` left out."""
    set_aside: frozenset[str] = frozenset()
    """The keys of the columns that the user asked to ignore."""
    header: list[str] = field(default_factory=list)
    """Every heading in order, blank or not."""
    indexes: dict[str, int] = field(default_factory=dict)
    """From each key to its place in `header`."""
    joined_files: tuple[Path, ...] = ()
    """Other files that some of its columns came from."""
    is_west: bool = False
    """Whether its publisher writes western longitudes with no sign or letter."""

    def column(self, names: Collection[str]) -> str:
        """Of some keys, the one that the user named, or else the first that the table has."""
        present = [name for name in names if name in self.headings]
        return min(present, key=lambda name: name not in self.named)

    def error(self, row: Row, problem: str, advice: str = "") -> RowError:
        """`advice` says how to go on, and is left out if the row is only skipped."""
        fault = Fault(row.place, problem, advice)
        return RowError(f"{self.path}, {fault}", fault)

    def handle(self, column: str) -> str:
        """The words by which a user can name this column and no other."""
        if column not in self.indexes:
            return self.headings[column]
        return handle_of(self.indexes[column], self.header)

    def read_rows(self, read: Callable[[Row], Value]) -> tuple[list[Value], list[str]]:
        """What `read` makes of each row, and a warning that names a few that it could not read.

        Raises:
            InputError: If `read` raises `error` for more rows than may be skipped.
        """
        values = []
        faults = []
        for row in self.rows:
            try:
                values.append(read(row))
            except RowError as error:
                faults.append(error.fault)
        return values, skip_or_refuse(self.path, faults, len(self.rows))

    def is_blank(self, row: Row, column: str) -> bool:
        """Whether a cell is empty, or holds a mark for no value, such as - or N/A."""
        return is_null(row.cells.get(column, ""))

    def unused(self, used: Collection[str | None]) -> list[str]:
        """The key of each column but the `used`, those set aside, and those that gave positions."""
        settled = self._position_columns | self.set_aside
        return [name for name in self.headings if name not in used and name not in settled]

    def unused_warnings(self, used: Collection[str | None]) -> list[str]:
        """The warning, if any is due, that names the `unused` columns."""
        headings = [" ".join(self.headings[name].split()) for name in self.unused(used)]
        if not headings:
            return []
        return [f"{self.path}: these columns were not used: {escaped(listed(headings, 60))}"]

    def number(self, row: Row, column: str, written: str | None = None) -> float:
        """A cell, or the `written` part of it, with whichever decimal mark the table uses."""
        written = row.cells[column] if written is None else written
        values = readings(written)
        if not values:
            problem = f"{quoted(written)} is not a number" if written else "is empty"
            raise self.error(row, f"{self.headings[column]} {problem}")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if mark := self.decimal_mark(column):
            return values[mark]
        if "." in written and not self._marks_by_column:
            return values["."]
        raise self.error(
            row,
            f'{self.headings[column]} "{written}" could be {values[","]:g} or '
            f"{values['.']:g}; write it with a decimal point and no thousands separator",
        )

    def position(self, row: Row) -> tuple[float, float]:
        """Latitude and longitude, from the most trusted form that the row has filled in."""
        form = self.position_form(row) or self._forms[0]
        if form == "angles":
            lat, lon = self._angles(row)
        else:
            lat, lon = self._other_position(row, form)
        if not (abs(lat) <= 90.0 and abs(lon) <= 180.0):
            hint = "they must be WGS 84 degrees, with west and south negative"
            if abs(lat) <= 180.0 and abs(lon) <= 90.0:
                hint = "are latitude and longitude swapped?"
            raise self.error(row, f"latitude {lat:.9g}, longitude {lon:.9g} is no place; {hint}")
        return lat, lon

    def position_form(self, row: Row) -> str | None:
        """Which of the `FORMS` gives a row's position. None if the row has nothing in any."""
        for form, columns in self._main_columns.items():
            for column in columns:
                if not is_null(row.cells[column]):
                    return form
        return None

    def with_positions(self) -> "Table":
        """Without the rows that a logger wrote when it had no fix, and a few that are garbled.

        Its warnings count and name them.
        """
        fix = next((name for name in FIX_COLUMNS if name in self.headings), None)
        kept: list[Row] = []
        lost: list[Row] = []

        def sort(row: Row) -> None:
            is_lost = (fix and key(row.cells[fix]) in _NO_FIX) or self.lacks_position(row)
            (lost if is_lost else kept).append(row)

        _, warnings = self.read_rows(sort)
        if lost:
            warnings.append(
                f"{self.path}: skipped {len(lost):,} of {len(self.rows):,} rows with no position "
                f"(blank, at 0, 0, or with no fix): {places(lost)}"
            )
        if not warnings:
            return self
        skipped = len(self.rows) - len(kept)
        return replace(self, rows=kept, skipped=skipped, warnings=[*self.warnings, *warnings])

    def lacks_position(self, row: Row) -> bool:
        """Whether a row's position is blank, or is 0, 0."""
        form = self.position_form(row)
        if form is None or any(is_null(row.cells[name]) for name in self._main_columns[form]):
            return True
        if form == "grid" and not any(self.number(row, name) for name in self._main_columns[form]):
            return True
        return self.position(row) == (0.0, 0.0)

    def _angles(self, row: Row) -> tuple[float, float]:
        lat_column, lon_column = self._main_columns["angles"]
        lat_side = lat_column.partition("_")[2].upper()
        lon_side = lon_column.partition("_")[2].upper() or "W" * self.is_west
        packed = parse_ddmmss(row.cells[lat_column], row.cells[lon_column])
        if not packed or "lat_side" in row.cells:
            return (
                self._degrees(row, lat_column, "NS", lat_side),
                self._degrees(row, lon_column, "EW", lon_side),
            )
        lat, lon = packed
        heading = self.headings[lon_column]
        if not (lon_side or (lon < 0.0 and re.search("dms|mmss", heading, re.I))):
            raise self.error(
                row,
                f"{row.cells[lat_column]}, {row.cells[lon_column]} is not in degrees. If it is "
                f"DDMMSS, say which way the longitude runs, with lon_w for west or lon_e for east: "
                f"{naming_advice('lon_w', self.handle(lon_column))}",
            )
        return -abs(lat) if lat_side == "S" else lat, -abs(lon) if lon_side == "W" else lon

    def _degrees(self, row: Row, column: str, hemispheres: str, side: str) -> float:
        text = row.cells[column]
        if not text:
            raise self.error(row, f"{self.headings[column]} is empty")
        axis = column.partition("_")[0]
        for part, blank in ("min", "0"), ("sec", "0"), ("side", ""):
            if f"{axis}_{part}" in row.cells:
                text += " " + (row.cells[f"{axis}_{part}"] or blank)
        try:
            return parse_degrees(text, hemispheres, assumed=side)
        except ValueError as error:
            raise self.error(row, f"{self.headings[column]} {quoted(text)} {error}") from None

    def _other_position(self, row: Row, form: str) -> tuple[float, float]:
        columns = [name for name in FORMS[form] if name in row.cells]
        cells = [row.cells[name] for name in columns]
        grid = [self.number(row, name) for name in columns[:2]] if form == "grid" else None
        try:
            if grid:
                return coordinates.from_grid(grid[0], grid[1], " ".join(cells[2:]))
            return coordinates.parse_position(cells[0], lon_first=form == "lon_lat")
        except ValueError as error:
            headings = ", ".join(self.headings[name] for name in columns)
            problem = f"{headings} {quoted(', '.join(cells))} {error}"
            if not grid:
                problem += f"; if other columns hold lat and lon, name each: {naming_advice('lat')}"
            raise self.error(row, problem) from None

    @functools.cached_property
    def _forms(self) -> list[str]:
        """A form that the user named is the only one."""
        forms = position_forms(self.headings) if self.has_positions else []
        return [form for form in forms if self.named.intersection(FORMS[form])] or forms

    @functools.cached_property
    def _main_columns(self) -> dict[str, tuple[str, ...]]:
        """For each form, the columns that every position needs."""
        return {
            form: (self.column(LAT_COLUMNS), self.column(LON_COLUMNS))
            if form == "angles"
            else FORMS[form][:2]
            for form in self._forms
        }

    @functools.cached_property
    def _position_columns(self) -> set[str]:
        forms = self._forms
        if len(forms) > 1:
            in_use = set(map(self.position_form, self.rows))
            forms = [form for form in forms if form in in_use]
        columns = {name for form in forms for name in FORMS[form]}
        return columns.union(FIX_COLUMNS) if self.skipped else columns

    def decimal_mark(self, column: str) -> str | None:
        """The table's only decimal mark; or else the prevailing one, in the column first."""
        by_column = self._marks_by_column
        in_table = sum(by_column.values(), Counter[str]())
        if len(in_table) < 2:
            return next(iter(in_table), None)
        counts = by_column.get(column, in_table)
        mark, other = sorted(".,", key=lambda mark: -counts[mark])
        return mark if counts[mark] >= _STRAY_MARK_RATIO * max(counts[other], 1) else None

    @functools.cached_property
    def _marks_by_column(self) -> dict[str, Counter[str]]:
        """How many cells of text show, beyond doubt, that each mark is decimal."""
        by_column = {}
        for column in self.headings.keys() - self.set_aside:
            cells = (row.cells[column] for row in self.rows)
            marks: Counter[str] = Counter()
            for cell, count in Counter(cell for cell in cells if type(cell) is str).items():
                if len(values := readings(cell)) == 1:
                    marks[next(iter(values))] += count
            if marks:
                by_column[column] = marks
        return by_column
