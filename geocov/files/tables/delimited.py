"""Text with separators: CSV and its kin."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from geocov.errors import InputError
from geocov.files.memory.inputs import InMemory
from geocov.files.tables.numbers import readings
from geocov.files.tables.sheet import Records, Sheet, cell_text
from geocov.files.text import listed, read_text

DELIMITERS = ",;\t|"


def text_sheets(path: Path, comma_last: bool = False) -> Iterator[Sheet]:
    """The text under each delimiter in turn. Spaces serve in a file that has no other.

    Args:
        comma_last: For when no heading will show that the commas are decimal marks.
    """
    text, warnings = read_text(path)
    # The last, empty line shows whether a quote is still open at the end.
    lines = [f"{line}\n" for line in text.split("\n")] + ["\n"]
    delimiters = reversed(DELIMITERS) if comma_last else DELIMITERS
    for delimiter in [each for each in delimiters if each in text] or " ":
        yield Sheet(_records(path, lines, delimiter), list(warnings), is_text=True)


def frame_sheet(table: InMemory) -> Sheet:
    """The rows of a DataFrame, counted from 1 under its headings."""
    records = []
    blank = []
    try:
        for number, record in enumerate(csv.reader(io.StringIO(table.data.decode(), newline=""))):
            if any(cells := list(map(cell_text, record))):
                records.append((f"row {number}" if number else "its headings", cells))
            else:
                blank.append(number)
    except csv.Error as error:
        raise InputError(f"cannot read {table}: {error}") from None
    warnings = [f"{table}: blank rows were not used: row {listed(blank)}"] if blank else []
    return Sheet(iter(records), warnings)


def _records(path: Path, lines: list[str], delimiter: str) -> Records:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        for record in reader:
            if reader.line_num > first:
                _check_quotes(lines[first - 1 : reader.line_num], record, delimiter)
            cells = list(map(cell_text, record))
            if any(cells):
                yield f"line {first}", cells
            first = reader.line_num + 1
    except csv.Error as error:
        problem = str(error)
        if reader.line_num > first:
            problem = 'a quote (") is not closed, so the lines after it would be lost'
        raise InputError(f"{path}, line {first}: {problem}") from None


def _check_quotes(lines: list[str], record: list[str], delimiter: str) -> None:
    """Raise csv.Error unless a record of several lines has a cell that is meant to be so.

    A stray quote runs to the end of the file, or to the next quote, and swallows whole rows.
    """
    list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    for cell in record:
        if "\n" in cell and cell.count(delimiter) >= len(record) - 1:
            pieces = cell.replace("\n", delimiter).split(delimiter)
            if sum(1 for piece in pieces if readings(piece.strip())) >= 2:
                raise csv.Error
