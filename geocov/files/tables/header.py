"""Telling a table's header from its other rows, and giving each column a key."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory, Input
from geocov.files.tables import positions
from geocov.files.tables.headerless import is_value, known_headings, lacks_header, made_header
from geocov.files.tables.naming import IGNORE, indexes_of, is_number, naming_advice, pairs_of
from geocov.files.tables.numbers import readings
from geocov.files.tables.positions import ANGLE_COLUMNS, LAT_COLUMNS, LON_COLUMNS, POSITION_COLUMNS
from geocov.files.tables.table import quoted
from geocov.files.tables.words import is_null, key, unit_of
from geocov.files.text import listed
from geocov.files.unit_hints import suggest_key


class NoHeaderError(InputError):
    """No row has the columns that are needed."""


class Start(NamedTuple):
    """Where a table begins among the first rows of a sheet."""

    header: list[str]
    row: int
    """The index of the header; or of the first row of values, if the header was made up."""
    is_made_up: bool = False


@dataclass(frozen=True)
class WantedColumns:
    """The columns that a caller wants, as `read_table` describes them."""

    required: Collection[Collection[str]]
    optional: Collection[str] | None
    rename: Callable[[str], str]
    columns: Mapping[str, str] | None

    @property
    def has_positions(self) -> bool:
        return LAT_COLUMNS in self.required

    @property
    def known(self) -> list[str]:
        names = [name for group in self.required for name in group]
        names += self.optional or ()
        if self.has_positions:
            names += POSITION_COLUMNS
        return list(dict.fromkeys(names))

    @property
    def is_numbered(self) -> bool:
        """Whether the user named a column by what may be its number."""
        return any(is_number(heading) for _, heading in self._pairs)

    @property
    def _pairs(self) -> list[tuple[str, str]]:
        return pairs_of(self.columns or {})

    def check_names(self) -> None:
        by_heading: dict[str, str] = {}
        for name, heading in self._pairs:
            if self.optional is not None and name not in (IGNORE, *self.known):
                advice = suggest_key(name, [*self.known, IGNORE])
                raise InputError(f'unknown column name "{name}"; {advice}')
            if (first := by_heading.setdefault(heading, name)) != name:
                raise InputError(f'the heading "{heading}" is named as both {first} and {name}')

    def named(self, header: list[str]) -> dict[int, str]:
        """By its index, the name of each column that the user named or set aside."""
        return {
            index: name for name, heading in self._pairs for index in indexes_of(heading, header)
        }

    def keys(self, header: list[str]) -> list[str]:
        """The key of each column. One that a named column displaces gets a key of no meaning."""
        named = self.named(header)
        plain = ["" if named.get(i) == IGNORE else key(cell) for i, cell in enumerate(header)]
        placing = positions.position_keys(plain) if self.has_positions else [None] * len(plain)
        guessed = [place or self.rename(name) for place, name in zip(placing, plain, strict=True)]
        keys = []
        for index, guess in enumerate(guessed):
            if named.get(index) == IGNORE:
                keys.append(f"other_{index}")
            elif index in named:
                # A heading such as "Longitude (W)" still says which way its angles run.
                is_sided = guess in _axis_of(named[index])
                keys.append(guess if is_sided else named[index])
            elif any(guess == name or guess in _rivals_of(name) for name in named.values()):
                keys.append(f"other_{index}")
            else:
                keys.append(guess)
        return keys

    def missing(self, header: list[str]) -> list[str]:
        """A name for each required column that a row lacks."""
        keys = set(self.keys(header))
        groups = list(self.required)
        if self.has_positions and positions.position_forms(keys):
            groups = [group for group in groups if group not in (LAT_COLUMNS, LON_COLUMNS)]
        return [next(iter(group)) for group in groups if keys.isdisjoint(group)]

    def fits(self, header: list[str]) -> bool:
        if len(header) < 2 and not self.has_positions:
            return False
        return not self.missing(header)

    def start(self, rows: list[list[str]]) -> Start | None:
        """The header among some first rows, or one made for rows that have none."""
        blank = [""] * max(map(len, rows), default=0)
        is_numbered = self.is_numbered and self.fits(blank)
        for index, cells in enumerate(rows):
            if self.has_positions and (known := known_headings(cells)):
                header = made_header(rows[index:], known)
                if self.fits(header):
                    return Start(header, index, is_made_up=True)
            if not is_numbered and self.fits(cells):
                return Start(cells, index)
        return self._numbered_start(rows, blank) if is_numbered else None

    def _numbered_start(self, rows: list[list[str]], blank: list[str]) -> Start | None:
        """Every row fits columns that are named by number, so the values tell where they begin."""
        needed = POSITION_COLUMNS if self.has_positions else self.known
        telling = {
            index: name not in ANGLE_COLUMNS
            for index, name in self.named(blank).items()
            if name in needed and not name.endswith(("_side", "zone", "hemisphere"))
        }
        padded = [cells + blank for cells in rows]
        are_values = [
            [is_value(cells[index], is_whole) for index, is_whole in telling.items()]
            for cells in padded
        ]
        first = next((row for row, flags in enumerate(are_values) if all(flags)), None)
        if first is None:
            return None
        width = max(index for index, cell in enumerate(rows[first]) if cell) + 1
        for row in range(first):
            has_gap = any(is_null(padded[row][index]) for index in telling)
            if not has_gap and not any(are_values[row]) and len(rows[row]) >= width:
                return Start(rows[row], row)
        return Start(made_header(rows[first:]), first, is_made_up=True)

    def joined(self, header: list[str], below: list[str]) -> list[str] | None:
        """The header with the row below it, if that holds units or the rest of merged headings."""
        filled = [cell for cell in below if not is_null(cell)]
        are_units = bool(filled) and all(map(unit_of, filled))
        shares_cells = any(top and top == cell for top, cell in zip(header, below, strict=False))
        is_merged = self.has_positions and shares_cells and not any(map(readings, below))
        if header == below or not (are_units or is_merged):
            return None
        padded = below + [""] * (len(header) - len(below))
        joined = [
            top if is_null(cell) or cell == top else f"{top} {cell}".strip()
            for top, cell in zip(header, padded, strict=False)
        ]
        return joined if self.fits(joined) else None

    def absent(self, header: list[str]) -> str | None:
        """What to say if a heading that the user named is not in the header."""
        for name, heading in self._pairs:
            if not indexes_of(heading, header):
                return f"{no_column(name, heading)}; {_headings(header)}"
        return None

    def no_header(self, path: Input, rows: list[list[str]]) -> NoHeaderError:
        """The error for a file in which none of these rows fits, in terms of the nearest."""
        if not rows:
            return NoHeaderError(f"{path} is empty: found no header row")
        nearest = min(rows, key=lambda row: (len(self.missing(row)), -sum(map(bool, row))))
        if problem := self.absent(nearest):
            return NoHeaderError(f"{path}: {problem}")
        missing = self.missing(nearest)
        if self.has_positions and not missing:
            return NoHeaderError(
                f"{path}: found no row with a position in the columns of those numbers; "
                f"one row has {_numbered(nearest)}"
            )
        if self.has_positions and not isinstance(path, InMemory) and lacks_header(rows):
            return NoHeaderError(
                f"{path}: found no header row with a column for {' and '.join(missing)}. Add one, "
                f"or name each column by its number: {naming_advice(missing[0], 'NUMBER')}. "
                f"One row has {_numbered(nearest)}"
            )
        if "lat" in missing and {"easting", "northing"} <= set(self.keys(nearest)):
            return NoHeaderError(
                f"{path}: eastings and northings need a column named zone, with a UTM zone such "
                "as 10N or an EPSG code such as 27700"
            )
        if isinstance(path, InMemory) and missing:
            needed = " and ".join(map(quoted, missing))
            naming = ", or say which is which in columns" if self.has_positions else ""
            return NoHeaderError(
                f"{path} needs the column{'s' * (len(missing) > 1)} {needed}; "
                f"{_headings(rows[0])}. Rename yours{naming}"
            )
        advice = f"Give the column the heading {missing[0]}" if missing else "Add a header row"
        if missing and (self.has_positions or self.columns is not None):
            advice = f"Say which it is: {naming_advice(missing[0])}"
        needed = " and ".join(missing) or "each value"
        return NoHeaderError(
            f"{path}: found no header row with a column for {needed}; {_headings(nearest)}. "
            f"{advice}"
        )


def no_column(name: str, heading: str) -> str:
    """What to say of a heading that the user named, and that no table has."""
    return f'there is no column "{heading}" to {"ignore" if name == IGNORE else f"be {name}"}'


def _rivals_of(name: str) -> Collection[str]:
    return next((axis for axis in (LAT_COLUMNS, LON_COLUMNS) if name in axis), ())


def _numbered(cells: list[str]) -> str:
    return listed([f"{number} {quoted(cell)}" for number, cell in enumerate(cells, 1) if cell], 40)


def _axis_of(name: str) -> Collection[str]:
    return {"lat": LAT_COLUMNS, "lon": LON_COLUMNS}.get(name, ())


def _headings(header: list[str]) -> str:
    return f"the headings are {listed([quoted(cell) for cell in header if cell], 40)}"
