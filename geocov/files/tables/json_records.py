"""JSON that is a list of records, such as RepeaterBook's, as a table."""

import json
from pathlib import Path
from typing import Any

from geocov.errors import InputError
from geocov.files.tables.sheet import Sheet, cell_text
from geocov.files.text import LARGEST_FILE_BYTES, is_file, read_text

_SHAPE_KEYS = {"features", "geometry", "geometries", "coordinates", "arcs"}
"""At the top of GeoJSON and its kin."""


def record_sheet(path: Path) -> Sheet | None:
    """A column for each key of the records. None if the file is for the reader of vector files."""
    if not is_file(path) or path.stat().st_size > LARGEST_FILE_BYTES:
        return None
    text, warnings = read_text(path)
    try:
        document = json.loads(text)
        if isinstance(document, dict) and not _SHAPE_KEYS.isdisjoint(document):
            return None
        records = [_flat(record) for record in _records(path, document)]
    except json.JSONDecodeError as error:
        if '"geometry"' in text:  # GDAL reads more than strict JSON
            return None
        raise InputError(f"{path}, line {error.lineno}: it is not JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError, OverflowError):
        raise InputError(f"{path} is nested too deeply, or has too long a number") from None
    header = list(dict.fromkeys(name for record in records for name in record))
    rows = [
        (f"record {number}", [record.get(name, "") for name in header])
        for number, record in enumerate(records, 1)
    ]
    return Sheet(iter([("its keys", header), *rows] if header else []), warnings)


def _records(path: Path, document: Any) -> list[dict[str, Any]]:
    """The document itself, or the one list of records that it holds."""
    members = document.values() if isinstance(document, dict) else [document]
    lists = [
        member
        for member in members
        if isinstance(member, list) and member and all(isinstance(each, dict) for each in member)
    ]
    if len(lists) != 1:
        raise InputError(
            f"{path} has {len(lists) or 'no'} lists of records; it must be GeoJSON, or have one "
            'list such as [{"lat": 37.5, "lon": -122}]'
        )
    return lists[0]


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """A record within a record gives headings such as "position lat"."""
    cells: dict[str, str] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flat(value, f"{prefix}{name} ")
        else:
            cells[f"{prefix}{name}"] = cell_text(value)
    return cells
