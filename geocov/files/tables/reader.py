"""Reading a table from a file of any kind."""

import itertools
import statistics
from collections.abc import Callable, Collection, Iterator, Mapping

from geocov.errors import InputError
from geocov.files.memory.inputs import TABLE, InMemory, Input
from geocov.files.tables.delimited import frame_sheet, text_sheets
from geocov.files.tables.faults import Fault, skip_or_refuse
from geocov.files.tables.header import NoHeaderError, Start, WantedColumns
from geocov.files.tables.json_records import record_sheet
from geocov.files.tables.naming import IGNORE, as_text, handle_of, naming_advice
from geocov.files.tables.numbers import readings
from geocov.files.tables.points import point_sheet
from geocov.files.tables.sheet import Sheet
from geocov.files.tables.table import Row, Table, places
from geocov.files.tables.words import key
from geocov.files.tables.workbook import workbook_sheets
from geocov.files.text import listed, split_layer

__all__ = ["VECTOR_ENDINGS", "NoHeaderError", "first_rows", "read_table"]

HEADER_SEARCH_ROWS = 50
MOST_ROWS = 2_000_000
VECTOR_ENDINGS = (".geojson", ".json", ".gpkg", ".kml", ".kmz", ".shp", ".fgb", ".gpx")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm")
_OPEN_END = ["az", "fv"]
"""TVStudy's last headings. A row has as many of those pairs as its pattern needs."""


def read_table(
    path: Input,
    required: Collection[Collection[str]],
    rename: Callable[[str], str] = str,
    most_rows: int = MOST_ROWS,
    *,
    columns: Mapping[str, str] | None = None,
    optional: Collection[str] | None = None,
    all_named: bool = True,
) -> Table:
    """Read delimited text, an XLSX workbook, JSON records or a vector file of points.

    Args:
        path: A table in memory; or a file, perhaps with a sheet or layer: sites.xlsx:North.
        required: Groups of keys. The header is the first row with a column from each group;
            titles above it are skipped. `LAT_COLUMNS` and `LON_COLUMNS` stand for a position
            in any form.
        rename: From the `key` of a heading to the key that the caller knows it by.
        most_rows: More are refused.
        columns: From the caller's key to the user's heading, for those that the user named.
            A number from 1, such as "3" or "#3", serves as a heading, also in a list that has no
            header. The key "ignore" has the columns to set aside, parted by bars.
        optional: All other keys that the caller reads. If they are given, `columns` may name no
            others, and other headings may repeat.
        all_named: Whether a heading of `columns` that the table lacks is an error.

    Returns:
        The table. Its warnings name every row, sheet and feature that is not among its rows.
    """
    wanted = WantedColumns(required, optional, rename, columns and as_text(columns))
    wanted.check_names()
    seen: list[list[str]] = []
    failure = None
    for sheet in _sheets(path, wanted):
        head, error = _head(sheet)
        start = wanted.start([cells for _, cells in head])
        if start is None:  # under another delimiter, the quotes may pair up
            failure = failure or error
            seen += [cells for _, cells in head]
            continue
        if error:
            raise error
        header = _take_header(path, sheet, head, start, wanted)
        if all_named and (problem := wanted.absent(header)):
            raise InputError(f"{path}: {problem}")
        keys = _distinct_keys(f"{path}, {head[start.row][0]}", header, sheet, wanted)
        rows = _rows(path, sheet, keys, [start.header, header], most_rows, wanted.has_positions)
        named = wanted.named(header)
        return Table(
            path,
            {
                name: header[index] or f"Column {index + 1}"
                for index, name in enumerate(keys)
                if name
            },
            rows,
            sheet.warnings,
            named=frozenset(keys[index] for index in named if named[index] != IGNORE),
            has_positions=wanted.has_positions,
            set_aside=frozenset(keys[index] for index in named if named[index] == IGNORE),
            header=header,
            indexes={name: index for index, name in enumerate(keys) if name},
        )
    raise failure or wanted.no_header(path, seen)


def first_rows(path: Input) -> list[list[str]]:
    """A table's first rows from its header on, as best they can be told with no column known.

    They are for a person who is to say what the columns hold.
    """
    best: list[list[str]] = []
    best_fit = (0, 0)
    for sheet in _sheets(path, WantedColumns((), None, str, None)):
        rows = [cells for _, cells in _head(sheet)[0]]
        width = statistics.median_high(map(len, rows)) if rows else 0
        whole = [cells for cells in rows if 2 * sum(map(bool, cells)) > width]
        numbers = sum(bool(readings(cell)) for cells in whole for cell in cells)
        fit = (len(whole), numbers) if width > 1 else (0, 0)
        if fit > best_fit or (fit == best_fit and sheet.is_text):  # commas may be decimal marks
            best, best_fit = whole, fit
    return best


def _head(sheet: Sheet) -> tuple[list[tuple[str, list[str]]], InputError | None]:
    """The first rows of a sheet, and the error that cut them short, if one did."""
    head = []
    try:
        for record in itertools.islice(sheet.records, HEADER_SEARCH_ROWS):
            head.append(record)
    except InputError as error:
        return head, error
    return head, None


def _take_header(
    path: Input,
    sheet: Sheet,
    head: list[tuple[str, list[str]]],
    start: Start,
    wanted: WantedColumns,
) -> list[str]:
    """The whole header. The sheet is left at its first row of values."""
    above = [
        Row(place, {})
        for place, cells in head[: start.row]
        if start.is_made_up or sum(1 for cell in cells if readings(cell)) > 1
    ]
    if above:
        first = "first row of values" if start.is_made_up else "header"
        sheet.warnings.append(f"{path}: rows above the {first} were not used: {places(above)}")
    if start.is_made_up:
        sheet.records = itertools.chain(head[start.row :], sheet.records)
        return start.header
    sheet.records = itertools.chain(head[start.row + 1 :], sheet.records)
    return _whole_header(sheet, start.header, wanted)


def _sheets(path: Input, wanted: WantedColumns) -> Iterator[Sheet]:
    if isinstance(path, InMemory):
        return iter([frame_sheet(path) if path.ending == TABLE else point_sheet(path)])
    file, part = split_layer(path)
    ending = file.suffix.lower()
    if ending in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"cannot read {path}; save it as XLSX or CSV")
    if ending == ".json" and part is None and (records := record_sheet(file)):
        return iter([records])
    if ending in VECTOR_ENDINGS:
        return iter([point_sheet(path)])
    if ending in WORKBOOK_ENDINGS:
        return workbook_sheets(file, part)
    return text_sheets(path, comma_last=wanted.is_numbered)


def _whole_header(sheet: Sheet, header: list[str], wanted: WantedColumns) -> list[str]:
    below = next(sheet.records, None)
    if below is None:
        return header
    if joined := wanted.joined(header, below[1]):
        return joined
    sheet.records = itertools.chain([below], sheet.records)
    return header


def _distinct_keys(place: str, header: list[str], sheet: Sheet, wanted: WantedColumns) -> list[str]:
    """The keys of the columns, none twice. A hidden column gives way to one that shows."""
    keys = wanted.keys(header)
    showing = {name for index, name in enumerate(keys) if index not in sheet.hidden_columns}
    hidden = []
    for index, name in enumerate(keys):
        if name and index in sheet.hidden_columns:
            if name in showing:
                keys[index] = f"other_{index}"
            else:
                hidden.append(header[index])
    if hidden:
        sheet.warnings.append(f"{place}: hidden columns are read like the rest: {listed(hidden)}")
    known = wanted.known
    first_at: dict[str, int] = {}
    for index, name in enumerate(keys):
        first = first_at.setdefault(name, index)
        if not name or first == index:
            continue
        if wanted.optional is not None and name not in known:
            keys[index] = f"{name}__{index}"
            continue
        problem = f'{place}: two columns, "{header[first]}" and "{header[index]}", are both {name}'
        if wanted.has_positions or wanted.columns is not None:
            problem += f"; say which to use: {naming_advice(name, handle_of(first, header))}"
        raise InputError(problem)
    return keys


def _rows(
    path: Input,
    sheet: Sheet,
    keys: list[str],
    headers: list[list[str]],
    most_rows: int,
    may_skip: bool,
) -> list[Row]:
    """The rows under the header. What is left out of them is added to the sheet's warnings."""
    width = len(keys)
    unheaded = [index for index, name in enumerate(keys) if not name]
    unheaded_in_use: set[int] = set()
    rows = []
    comments = []
    shifted = []
    may_shift = sheet.is_text and list(map(key, headers[-1][-2:])) != _OPEN_END
    for place, cells in sheet.records:
        if cells in headers:
            continue
        if cells[0].startswith("#") and sheet.is_text and not any(map(readings, cells)):
            comments.append(Row(place, {}))
            continue
        if any(cells[width:]):
            if may_shift:
                problem = (
                    "more values than the header has columns; a value that holds the separator "
                    "needs quotes"
                )
                if not may_skip:
                    raise InputError(f"{path}, {place}: {problem}")
                shifted.append(Fault(place, problem))
                continue
            unheaded_in_use.update(index for index in range(width, len(cells)) if cells[index])
        cells.extend([""] * (width - len(cells)))
        by_key = dict(zip(keys, cells, strict=False))
        if unheaded:
            unheaded_in_use.update(index for index in unheaded if cells[index])
            del by_key[""]
        rows.append(Row(place, by_key))
        if len(rows) > most_rows:
            raise InputError(
                f"{path} has more rows than the limit of {most_rows:,}; keep only those that the "
                "study needs"
            )
    sheet.warnings += skip_or_refuse(path, shifted, len(rows) + len(shifted))
    if comments:
        sheet.warnings.append(f"{path}: comments were not used: {places(comments)}")
    if unheaded_in_use:
        numbers = listed([index + 1 for index in sorted(unheaded_in_use)])
        sheet.warnings.append(f"{path}: values with no heading were not used: column {numbers}")
    return rows
