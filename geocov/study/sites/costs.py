"""The cost of building on each site of a table of candidates."""

import re
import unicodedata

from geocov.errors import InputError
from geocov.files.tables import Row, Table
from geocov.files.tables.numbers import Exact, readings
from geocov.files.tables.table import naming_advice, quoted

COST = "cost"
_HEADING = re.compile(r"(^|_)(costs?|price|capex)(_|$)")
_CURRENCY = re.compile(r"USD|EUR|GBP|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|BRL|ZAR|INR|JPY|kr\.?|zł")
_NO_CENTS = re.compile(r"[.,][-–—]+$")


def cost_column(table: Table) -> str | None:
    if COST in table.named:
        return COST
    columns = [name for name in table.headings if _HEADING.search(name)]
    if len(columns) > 1:
        headings = [quoted(table.headings[name]) for name in columns]
        raise InputError(
            f"{table.path}: the cost could be {' or '.join(headings)}; say which: "
            f"{naming_advice(COST, table.handle(columns[0]))}"
        )
    return columns[0] if columns else None


def read_costs(table: Table, rows: list[Row], column: str) -> list[float | None]:
    """For each row; None for a blank cell."""
    amounts = (readings(_amount(row.cells[column])) for row in table.rows)
    sure_marks = {mark for values in amounts if len(values) == 1 for mark in values}
    return [_cost(table, row, column, sure_marks) for row in rows]


def _cost(table: Table, row: Row, column: str, sure_marks: set[str]) -> float | None:
    """Money seldom has three decimals, so the marks of other columns cannot make 125.000 into 125.

    Args:
        sure_marks: Those that other costs show to be decimal.
    """
    if table.is_blank(row, column):
        return None
    cell = row.cells[column]
    amount = _amount(cell)
    values = readings(amount)
    if len(set(values.values())) < 2:
        cost = table.number(row, column, amount)
    else:
        mark = "." if "." in amount else ","
        as_decimal, as_thousands = values[mark], max(values.values())
        is_money = amount != cell
        if is_money and mark not in sure_marks:
            cost = as_thousands
        elif not is_money and sure_marks == {mark}:
            cost = as_decimal
        elif mark not in sure_marks and (
            sure_marks or table.decimal_mark(column) not in (mark, None)
        ):
            cost = as_thousands
        else:
            raise table.error(
                row,
                f"{table.headings[column]} {quoted(cell)} could be {as_decimal:g} or "
                f"{as_thousands:g}; write the costs with no thousands separator, and with fewer or "
                "more decimals than three",
            )
    if cost < 0.0:
        raise table.error(row, f"{table.headings[column]} must be 0 or more")
    return cost


def _amount(cell: str) -> str:
    """A cell less its currency."""
    if isinstance(cell, Exact):
        return cell
    signs = "".join({letter for letter in cell if unicodedata.category(letter) == "Sc"})
    bare = re.sub(r"^[A-Z]{1,2}\$", "", _CURRENCY.sub("", cell))
    return _NO_CENTS.sub("", bare.strip(f"{signs} \xa0\u202f"))
