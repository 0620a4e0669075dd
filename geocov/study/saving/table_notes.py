"""What a site table holds beside its sites' keys, as comments for a study that lists the sites."""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from geocov.errors import InputError
from geocov.files.tables import Row, Table, read_table
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS
from geocov.files.text import read_text
from geocov.study.contents import StudyContents
from geocov.study.site import Site
from geocov.study.sites.files import read_sites

Keys = Mapping[str, Any]


class TableNotes(NamedTuple):
    """Lines of text, which may hold any character."""

    by_site: dict[str, list[str]]
    """A site's other cells, such as its owner and lease, by its name in the table."""
    other_rows: list[str]
    """The rows that gave no site, such as those that are out of service or could not be read."""


def table_notes(
    study: StudyContents, entries: Sequence[str], columns: Mapping[str, Any] | None
) -> TableNotes:
    """Read a study's site tables again, for all that its sites do not hold.

    Args:
        study: As its file gave it.
        entries: The names that the file has under `sites`.
        columns: The file's [columns].
    """
    read = read_sites(entries, study.folder, columns, study.site_defaults or {})
    known_names = {site.name for site in study.all_sites}
    sites_by_table: dict[str, dict[str, Keys]] = defaultdict(dict)
    for place, keys in read.sites:
        table_name, _, row_place = place.rpartition(", ")
        if table_name and Path(place).suffix.lower() != ".qth":
            is_known = keys["name"].strip() in known_names
            sites_by_table[table_name] |= {row_place: keys} if is_known else {}

    notes = TableNotes({}, [])
    for table_name, sites in sites_by_table.items():
        path = Path(table_name)
        _add_table(notes, _whole_table(path, columns or {}), path, sites)
    return notes


def _whole_table(path: Path, columns: Mapping[str, Any]) -> Table:
    known = [*Site.model_fields, *columns]
    read = partial(read_table, path, columns=columns, optional=known, all_named=False)
    try:
        return read([LAT_COLUMNS, LON_COLUMNS])
    except InputError:  # a register may keep the positions in another file
        return read([])


def _add_table(notes: TableNotes, table: Table, path: Path, sites: Mapping[str, Keys]) -> None:
    """`sites` has the keys that each row gave, by the row's place."""
    site_rows = [(row, sites[row.place]) for row in table.rows if row.place in sites]
    repeated = _repeated_columns(table, site_rows)
    for row in table.rows:
        source = f"{path.name}, {row.place}"
        if row.place not in sites:
            if cells := _cells(table, row, ()):
                notes.other_rows.append(f"Not used, from {source}: {'; '.join(cells)}")
        elif cells := _cells(table, row, repeated):
            notes.by_site[sites[row.place]["name"].strip()] = [f"From {source}:", *cells]
    notes.other_rows.extend(text.replace(str(path), path.name) for text in table.warnings)
    if table.warnings and table.rows[0].place.startswith("line "):
        for number, line in _unread_lines(table, path):
            notes.other_rows.append(f"Not used, from {path.name}, line {number}: {line}")


def _unread_lines(table: Table, path: Path) -> Iterator[tuple[int, str]]:
    """Those of a text file that are neither rows nor the header, such as one with a stray comma."""
    places = {row.place for row in table.rows}
    for number, line in enumerate(read_text(path)[0].split("\n"), 1):
        is_header = all(heading in line for heading in table.headings.values())
        if f"line {number}" not in places and not is_header and any(map(str.isalnum, line)):
            yield number, line


def _cells(table: Table, row: Row, left_out: Collection[str]) -> list[str]:
    return [
        f"{heading}: {row.cells[column]}"
        for column, heading in table.headings.items()
        if column not in left_out and row.cells.get(column)
    ]


def _repeated_columns(table: Table, site_rows: Sequence[tuple[Row, Keys]]) -> set[str]:
    """The columns that say just what a key of the sites does. A key accounts for one at most."""
    repeated = set()
    for name in {name for _, keys in site_rows for name in keys}:
        alike = [
            column
            for column in table.headings
            if all(_says(row.cells.get(column, ""), keys.get(name)) for row, keys in site_rows)
        ]
        if name in alike:
            repeated.add(name)
        elif len(alike) == 1:
            repeated.update(alike)
    return repeated


def _says(cell: str, value: object) -> bool:
    """Whether a cell is a key's value, or names the same file."""
    if value is None:
        return not cell
    if isinstance(value, str):
        if Path(value).is_absolute():
            return Path(cell.replace("\\", "/")).name == Path(value).name
        return cell.casefold() == value.casefold()
    with contextlib.suppress(ValueError):
        return float(cell.replace(",", ".")) == value
    return False
