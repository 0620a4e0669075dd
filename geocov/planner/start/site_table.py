"""An uploaded site table, and what the page shows of its columns."""

import contextlib
import re
from collections.abc import Mapping
from pathlib import Path

from geocov.errors import InputError
from geocov.files.tables.coordinates import is_locator
from geocov.files.tables.naming import IGNORE, as_text, handle_of
from geocov.files.tables.reader import first_rows
from geocov.planner.start.wording import MEANINGS
from geocov.plots.webmap.scene import Json

MOST_COLUMNS_SHOWN = 80
_STARTS_AS_VALUE = re.compile(r"[NSEW+−-]? ?\d")
"""Such as 45.1 or N 45°06'. A row of values that was taken for a header would lose its site."""


def named_columns(meanings: Mapping[str, str]) -> dict[str, str]:
    """The study's [columns], from what each column was said to hold."""
    columns: dict[str, object] = {}
    for handle, meaning in meanings.items():
        if meaning in columns:
            raise InputError(f"two columns are both “{MEANINGS.get(meaning, meaning)}”; change one")
        if meaning != IGNORE:
            columns[meaning] = handle
    ignored = [handle for handle, meaning in meanings.items() if meaning == IGNORE]
    return as_text(columns | {IGNORE: ignored})


def columns_of(table: Path) -> list[Json]:
    """Each with its heading, a value, and the handle by which [columns] would name it."""
    rows = []
    with contextlib.suppress(InputError):  # reading its sites tells of that
        rows = [] if table.suffix.lower() == ".qth" else first_rows(table)
    if not rows:
        return []
    has_header = not any(_STARTS_AS_VALUE.match(cell) or is_locator(cell) for cell in rows[0])
    header = rows[0] if has_header else [""] * len(rows[0])
    values = rows[has_header:]
    return [
        {
            "handle": handle_of(index, header),
            "heading": heading or f"Column {index + 1}",
            "example": next((row[index] for row in values if row[index:] and row[index]), ""),
        }
        for index, heading in enumerate(header[:MOST_COLUMNS_SHOWN])
    ]
