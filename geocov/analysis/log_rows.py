"""A field log's odd rows. A few are skipped and named; many show a fault in the whole log."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import InputError
from geocov.files.tables import Row, Table
from geocov.files.tables.faults import are_few
from geocov.files.tables.table import places

Value = TypeVar("Value")


def systematic(table: Table, first: InputError, count: int, remedy: str) -> InputError:
    """The error for a fault of too many rows, from that of the first."""
    if count == 1:
        return InputError(f"{first}; {remedy}")
    return InputError(
        f"{first}. {count:,} of {len(table.rows):,} rows have such a fault, which is too many to "
        f"skip; {remedy}"
    )


def skip_warnings(table: Table, skipped: Mask, reason: str) -> list[str]:
    """The warning, if any is due, that counts and names some of a table's rows."""
    rows = [table.rows[index] for index in np.flatnonzero(skipped)]
    if not rows:
        return []
    total = len(table.rows) + table.skipped
    return [f"{table.path}: skipped {len(rows):,} of {total:,} rows {reason}: {places(rows)}"]


def read_cells(
    table: Table, column: str, name: str, read: Callable[[Row], Value]
) -> tuple[list[Value | None], list[str]]:
    """Each row's value in one column, with None for the few that cannot be read, and warnings.

    Args:
        name: By which the user can name another column.
        read: Gives a row's value from that cell alone, or raises `InputError`.
    """
    by_cell: dict[str, Value | None] = {}
    errors = []
    for row in table.rows:
        if row.cells[column] not in by_cell:
            try:
                by_cell[row.cells[column]] = read(row)
            except InputError as error:
                by_cell[row.cells[column]] = None
                errors.append(error)
    values = [by_cell[row.cells[column]] for row in table.rows]
    if not errors:
        return values, []
    is_unread = np.array([value is None for value in values])
    if not are_few(int(is_unread.sum()), len(values)):
        remedy = f"correct or delete them, or name another column with --column {name}=HEADING"
        raise systematic(table, errors[0], int(is_unread.sum()), remedy)
    example = str(errors[0]).removeprefix(f"{table.path}, ")
    [warning] = skip_warnings(table, is_unread, f"whose {table.headings[column]} cannot be read")
    return values, [f"{warning} ({example})"]


def positions_of(table: Table) -> tuple[Floats, Floats]:
    lat, lon = np.array([table.position(row) for row in table.rows]).reshape(-1, 2).T
    return lat, lon
