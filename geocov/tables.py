"""The one reader of delimited tables, as people and spreadsheets save them."""

import csv
import functools
import io
import itertools
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from geocov.errors import InputError
from geocov.text import read_text

DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 50

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}


def key(text: str) -> str:
    """A heading or label without its case and punctuation: "Height (m)" is height_m."""
    return "_".join(re.findall(r"[^\W_]+", text.casefold()))


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]
    """By the `key` of the heading."""


@dataclass(frozen=True)
class Table:
    path: Path
    headings: dict[str, str]
    """From each heading's `key` to the heading as written."""
    rows: list[Row]
    warnings: list[str]

    def column(self, names: Collection[str]) -> str:
        """The first of some keys that the table has."""
        return next(name for name in names if name in self.headings)

    def error(self, row: Row, problem: str) -> InputError:
        return InputError(f"{self.path}, line {row.line}: {problem}")

    def number(self, row: Row, column: str) -> float:
        """A cell as a number, with whichever decimal mark the table uses."""
        written = row.cells[column]
        readings = _readings(written)
        if len(set(readings.values())) > 1:
            if len(self._decimal_marks) == 1:
                return readings[self._decimal_marks]
            if "." in written and not self._decimal_marks:
                return readings["."]
            raise self.error(
                row,
                f'{self.headings[column]} "{written}" could be {readings[","]:g} or '
                f"{readings['.']:g}; write it with a decimal point and no thousands separator",
            )
        if not readings:
            found = f'"{written}" is not a number' if written else "is empty"
            raise self.error(row, f"{self.headings[column]} {found}")
        return next(iter(readings.values()))

    @functools.cached_property
    def _decimal_marks(self) -> str:
        """The marks that some cell shows, beyond doubt, to be decimal."""
        readings = (_readings(cell) for row in self.rows for cell in row.cells.values())
        return "".join({next(iter(found)) for found in readings if len(found) == 1})


def _readings(written: str) -> dict[str, float]:
    """The value of a text under each decimal mark that makes it a number."""
    text = _SPACED.sub("", written.replace("−", "-"))
    found = {}
    for decimal, thousands in (".,", ",."):
        if thousands in text and not _GROUPED[thousands].fullmatch(text):
            continue
        plain = text.replace(thousands, "").replace(decimal, ".")
        if _PLAIN.fullmatch(plain) and math.isfinite(float(plain)):
            found[decimal] = float(plain)
    return found


def read_table(path: Path, required: Collection[Collection[str]]) -> Table:
    """Read a table whose header has one column from each group of `required` keys.

    The header is the first row that does so under some delimiter; titles above it are skipped.
    """
    text, warnings = read_text(path)
    for delimiter in DELIMITERS:
        records = _records(path, text, delimiter)
        for line, cells in itertools.islice(records, HEADER_SEARCH_ROWS):
            keys = [key(cell) for cell in cells]
            if len(keys) > 1 and all(set(group) & set(keys) for group in required):
                named = [name for name in keys if name]
                for name in named:
                    if named.count(name) > 1:
                        raise InputError(f'{path}, line {line}: two columns are named "{name}"')
                headings = {name: cell for name, cell in zip(keys, cells, strict=True) if name}
                return Table(path, headings, list(_rows(path, keys, records)), warnings)
    wanted = ", ".join(" or ".join(group) for group in required)
    raise InputError(f"{path}: found no header row with these columns: {wanted}")


def _records(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            cells = [cell.strip().strip("\ufeff\u200b") for cell in record]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from None


def _rows(path: Path, keys: list[str], records: Iterator[tuple[int, list[str]]]) -> Iterator[Row]:
    width = max(index for index, name in enumerate(keys) if name) + 1
    for line, cells in records:
        if any(cells[width:]):
            raise InputError(
                f"{path}, line {line}: more values than the header has columns; "
                "a value that holds the separator needs quotes"
            )
        pairs = itertools.zip_longest(keys[:width], cells[:width], fillvalue="")
        yield Row(line, {name: cell for name, cell in pairs if name})
