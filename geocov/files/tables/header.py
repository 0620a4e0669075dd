"""Telling a table's header from its other rows, and giving each column a key."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import InMemory, Input
from geocov.files.tables import positions
from geocov.files.tables.numbers import readings
from geocov.files.tables.positions import LAT_COLUMNS, LON_COLUMNS, POSITION_COLUMNS
from geocov.files.tables.table import naming_advice, quoted
from geocov.files.tables.words import is_null, key, unit_of
from geocov.files.text import listed


class NoHeaderError(InputError):
    """No row has the columns that are needed."""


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

    def check_names(self) -> None:
        by_heading: dict[str, str] = {}
        for name, heading in (self.columns or {}).items():
            if not isinstance(heading, str) or not heading.strip():
                raise InputError(f"the column {name} must be given a heading, as text")
            if self.optional is not None and name not in self.known:
                raise InputError(f'unknown column name "{name}"; {suggest(name, self.known)}')
            if (first := by_heading.setdefault(heading, name)) != name:
                raise InputError(f'the heading "{heading}" is named as both {first} and {name}')

    def named(self, header: list[str]) -> dict[int, str]:
        """By its index, the name of each column that the user named."""
        names = {}
        for name, heading in (self.columns or {}).items():
            exact = [index for index, cell in enumerate(header) if cell == heading]
            alike = [index for index, cell in enumerate(header) if key(cell) == key(heading) != ""]
            for index in exact or alike:
                names[index] = name
        return names

    def keys(self, header: list[str]) -> list[str]:
        """The key of each column. One that a named column displaces gets a key of no meaning."""
        plain = list(map(key, header))
        placing = positions.position_keys(plain) if self.has_positions else [None] * len(plain)
        guessed = [place or self.rename(name) for place, name in zip(placing, plain, strict=True)]
        named = self.named(header)
        keys = []
        for index, guess in enumerate(guessed):
            if index in named:
                # A heading such as "Longitude (W)" still says which way its angles run.
                is_sided = guess in _axis_of(named[index])
                keys.append(guess if is_sided else named[index])
            elif any(guess == name or guess in _axis_of(name) for name in named.values()):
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
        present = self.named(header).values()
        for name, heading in (self.columns or {}).items():
            if name not in present:
                return f'there is no column "{heading}" to be {name}; {_headings(header)}'
        return None

    def no_header(self, path: Input, rows: list[list[str]]) -> NoHeaderError:
        """The error for a file in which none of these rows fits, in terms of the nearest."""
        if not rows:
            return NoHeaderError(f"{path} is empty: found no header row")
        nearest = min(rows, key=lambda row: (len(self.missing(row)), -sum(map(bool, row))))
        if problem := self.absent(nearest):
            return NoHeaderError(f"{path}: {problem}")
        missing = self.missing(nearest)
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


def _axis_of(name: str) -> Collection[str]:
    return {"lat": LAT_COLUMNS, "lon": LON_COLUMNS}.get(name, ())


def _headings(header: list[str]) -> str:
    return f"the headings are {listed([quoted(cell) for cell in header if cell], 40)}"
