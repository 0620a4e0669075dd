"""The one reader of tables, as people and spreadsheets save them."""

from geocov.tables.reader import read_table
from geocov.tables.table import Row, Table, key

__all__ = ["Row", "Table", "key", "read_table"]
