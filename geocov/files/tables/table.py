"""A table whose header has been found."""

import functools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.tables import coordinates
from geocov.files.tables.numbers import parse_degrees, readings
from geocov.files.tables.positions import FORMS, LAT_COLUMNS, LON_COLUMNS, position_forms
from geocov.files.tables.words import is_null, key
from geocov.files.text import listed

__all__ = ["LAT_COLUMNS", "LON_COLUMNS", "Row", "Table", "key", "naming_advice", "places", "quoted"]

FIX_COLUMNS = ("fix", "gps_fix", "fix_type", "fix_quality", "fix_status", "gps_status", "gps_valid")
_NO_FIX = {"0", "no", "none", "no_fix", "nofix", "false", "invalid", "void", "v"}
_LONGEST_QUOTE = 60


@dataclass(frozen=True)
class Row:
    place: str
    """Such as "line 3"."""
    cells: dict[str, str]
    """By the key of the heading."""


def places(rows: Sequence[Row]) -> str:
    """For a message: "line 3, 7, 9"."""
    kind = rows[0].place.rpartition(" ")[0]
    return f"{kind} {listed([row.place.rpartition(' ')[2] for row in rows])}"


def quoted(cell: str) -> str:
    return f'"{cell}"' if len(cell) <= _LONGEST_QUOTE else f'"{cell[:_LONGEST_QUOTE]}…"'


def naming_advice(name: str, heading: str = "HEADING") -> str:
    return f'--column {name}="{heading}", or {name} = "{heading}" under [columns] in a study'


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

    def column(self, names: Collection[str]) -> str:
        """Of some keys, the one that the user named, or else the first that the table has."""
        present = [name for name in names if name in self.headings]
        return min(present, key=lambda name: name not in self.named)

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.path}, {row.place}: {problem}")

    def is_blank(self, row: Row, column: str) -> bool:
        """Whether a cell is empty, or holds a mark for no value, such as - or N/A."""
        return is_null(row.cells.get(column, ""))

    def unused(self, used: Collection[str | None]) -> list[str]:
        """The key of each column but the `used` and those that gave positions."""
        placing = self._position_columns
        return [name for name in self.headings if name not in used and name not in placing]

    def unused_warnings(self, used: Collection[str | None]) -> list[str]:
        """The warning, if any is due, that names the `unused` columns."""
        headings = [" ".join(self.headings[name].split()) for name in self.unused(used)]
        if not headings:
            return []
        return [f"{self.path}: these columns were not used: {listed(headings, 60)}"]

    def number(self, row: Row, column: str, written: str | None = None) -> float:
        """A cell, or the `written` part of it, with whichever decimal mark the table uses."""
        written = row.cells[column] if written is None else written
        values = readings(written)
        if not values:
            problem = f"{quoted(written)} is not a number" if written else "is empty"
            raise self.error(row, f"{self.headings[column]} {problem}")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self._decimal_marks) == 1:
            return values[self._decimal_marks]
        if "." in written and not self._decimal_marks:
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
            lat = self._degrees(row, self._main_columns[form][0], "NS")
            lon = self._degrees(row, self._main_columns[form][1], "EW")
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
        """Without the rows that a logger wrote when it had no fix; a warning counts them."""
        fix = next((name for name in FIX_COLUMNS if name in self.headings), None)
        kept: list[Row] = []
        lost: list[Row] = []
        for row in self.rows:
            is_lost = (fix and key(row.cells[fix]) in _NO_FIX) or self._lacks_position(row)
            (lost if is_lost else kept).append(row)
        if not lost:
            return self
        warning = (
            f"{self.path}: skipped {len(lost):,} of {len(self.rows):,} rows with no position "
            f"(blank, at 0, 0, or with no fix): {places(lost)}"
        )
        return replace(self, rows=kept, skipped=len(lost), warnings=[*self.warnings, warning])

    def _lacks_position(self, row: Row) -> bool:
        form = self.position_form(row)
        if form is None or any(is_null(row.cells[name]) for name in self._main_columns[form]):
            return True
        if form == "grid" and not any(self.number(row, name) for name in self._main_columns[form]):
            return True
        return self.position(row) == (0.0, 0.0)

    def _degrees(self, row: Row, column: str, hemispheres: str) -> float:
        text = row.cells[column]
        if not text:
            raise self.error(row, f"{self.headings[column]} is empty")
        axis, _, letter = column.partition("_")
        for part, blank in ("min", "0"), ("sec", "0"), ("side", ""):
            if f"{axis}_{part}" in row.cells:
                text += " " + (row.cells[f"{axis}_{part}"] or blank)
        try:
            return parse_degrees(text, hemispheres, assumed=letter.upper())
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

    @functools.cached_property
    def _decimal_marks(self) -> str:
        """The marks that some cell of text shows, beyond doubt, to be decimal."""
        cells = {cell for row in self.rows for cell in row.cells.values() if type(cell) is str}
        sure = (values for values in map(readings, cells) if len(values) == 1)
        return "".join({mark for values in sure for mark in values})
