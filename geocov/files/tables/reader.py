"""Reading a table from a file of any kind."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping

from geocov.errors import InputError
from geocov.files.memory.inputs import TABLE, InMemory, Input
from geocov.files.tables.delimited import frame_sheet, text_sheets
from geocov.files.tables.header import NoHeaderError, WantedColumns
from geocov.files.tables.numbers import readings
from geocov.files.tables.points import point_sheet
from geocov.files.tables.sheet import Sheet
from geocov.files.tables.table import Row, Table, naming_advice, places
from geocov.files.tables.workbook import workbook_sheets
from geocov.files.text import listed, split_layer

__all__ = ["VECTOR_ENDINGS", "NoHeaderError", "read_table"]

HEADER_SEARCH_ROWS = 50
MOST_ROWS = 2_000_000
VECTOR_ENDINGS = (".geojson", ".json", ".gpkg", ".kml", ".kmz", ".shp", ".fgb", ".gpx")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm")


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
    """Read delimited text, an XLSX workbook or a vector file of points.

    Args:
        path: A table in memory; or a file, perhaps with a sheet or layer: sites.xlsx:North.
        required: Groups of keys. The header is the first row with a column from each group;
            titles above it are skipped. `LAT_COLUMNS` and `LON_COLUMNS` stand for a position
            in any form.
        rename: From the `key` of a heading to the key that the caller knows it by.
        most_rows: More are refused.
        columns: From the caller's key to the user's heading, for those that the user named.
        optional: All other keys that the caller reads. If they are given, `columns` may name no
            others, and other headings may repeat.
        all_named: Whether a heading of `columns` that the table lacks is an error.

    Returns:
        The table. Its warnings name every row, sheet and feature that is not among its rows.
    """
    wanted = WantedColumns(required, optional, rename, columns)
    wanted.check_names()
    seen: list[list[str]] = []
    failure = None
    for sheet in _sheets(path):
        above: list[Row] = []
        try:
            for place, cells in itertools.islice(sheet.records, HEADER_SEARCH_ROWS):
                if wanted.fits(cells):
                    break
                seen.append(cells)
                if sum(1 for cell in cells if readings(cell)) > 1:
                    above.append(Row(place, {}))
            else:
                continue
        except InputError as error:  # under another delimiter, the quotes may pair up
            failure = failure or error
            continue
        if above:
            sheet.warnings.append(f"{path}: rows above the header were not used: {places(above)}")
        header = _whole_header(sheet, cells, wanted)
        if all_named and (problem := wanted.absent(header)):
            raise InputError(f"{path}: {problem}")
        keys = _distinct_keys(f"{path}, {place}", header, sheet, wanted)
        rows = _rows(path, sheet, keys, [cells, header], most_rows)
        return Table(
            path,
            {name: heading for name, heading in zip(keys, header, strict=True) if name},
            rows,
            sheet.warnings,
            named=frozenset(keys[index] for index in wanted.named(header)),
            has_positions=wanted.has_positions,
        )
    raise failure or wanted.no_header(path, seen)


def _sheets(path: Input) -> Iterator[Sheet]:
    if isinstance(path, InMemory):
        return iter([frame_sheet(path) if path.ending == TABLE else point_sheet(path)])
    file, part = split_layer(path)
    ending = file.suffix.lower()
    if ending in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"cannot read {path}; save it as XLSX or CSV")
    if ending in VECTOR_ENDINGS:
        return iter([point_sheet(path)])
    if ending in WORKBOOK_ENDINGS:
        return workbook_sheets(file, part)
    return text_sheets(path)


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
        if header[first] != header[index] and (wanted.has_positions or wanted.columns is not None):
            problem += f"; say which to use: {naming_advice(name, header[first])}"
        raise InputError(problem)
    return keys


def _rows(
    path: Input, sheet: Sheet, keys: list[str], headers: list[list[str]], most_rows: int
) -> list[Row]:
    """The rows under the header. What is left out of them is added to the sheet's warnings."""
    width = len(keys)
    unheaded = [index for index, name in enumerate(keys) if not name]
    unheaded_in_use: set[int] = set()
    rows = []
    comments = []
    for place, cells in sheet.records:
        if cells in headers:
            continue
        if cells[0].startswith("#") and sheet.is_text and not any(map(readings, cells)):
            comments.append(Row(place, {}))
            continue
        if any(cells[width:]):
            if sheet.is_text:
                raise InputError(
                    f"{path}, {place}: more values than the header has columns; "
                    "a value that holds the separator needs quotes"
                )
            unheaded_in_use.update(index for index in range(width, len(cells)) if cells[index])
        cells.extend([""] * (width - len(cells)))
        by_key = dict(zip(keys, cells, strict=False))
        if unheaded:
            unheaded_in_use.update(index for index in unheaded if cells[index])
            del by_key[""]
        rows.append(Row(place, by_key))
        if len(rows) > most_rows:
            raise InputError(f"{path} has more rows than the limit of {most_rows:,}")
    if comments:
        sheet.warnings.append(f"{path}: comments were not used: {places(comments)}")
    if unheaded_in_use:
        numbers = listed([index + 1 for index in sorted(unheaded_in_use)])
        sheet.warnings.append(f"{path}: values with no heading were not used: column {numbers}")
    return rows
