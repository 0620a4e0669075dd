"""Australia's register, whose devices are in one file and their positions in another."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from geocov.errors import InputError
from geocov.files.memory.inputs import Input
from geocov.files.tables import Row, Table, read_table
from geocov.files.tables.naming import naming_advice
from geocov.files.tables.reader import NoHeaderError
from geocov.files.text import sibling

SITE_ID = "site_id"
_DEVICE_COLUMNS = [[SITE_ID], ["device_type"]]
_FROM_SITES = {"lat": "latitude", "lon": "longitude", "name": "name"}


def site_file_of(path: Input) -> Path | None:
    """The site.csv that lies beside a file of devices."""
    if not isinstance(path, Path) or path.suffix.lower() != ".csv" or path.stem.lower() == "site":
        return None
    return sibling(path.with_name("site.csv"), ".csv")


def joined_devices(
    path: Input, most_rows: int, columns: Mapping[str, str], optional: Collection[str]
) -> Table | None:
    """The devices, each with the position and name of its site. None for any other list."""
    if not isinstance(path, Path):
        return None
    try:
        devices = read_table(
            path,
            _DEVICE_COLUMNS,
            str,
            most_rows,
            columns=columns,
            optional=optional,
            all_named=False,
        )
    except NoHeaderError:
        return None
    site_file = site_file_of(path)
    if not site_file:
        raise InputError(
            f"{path}: found no column for lat and lon. Put the register's site.csv beside it, or "
            f"say which they are: {naming_advice('lat')}"
        )
    sites = read_table(site_file, [[SITE_ID], *([name] for name in _FROM_SITES.values())])
    by_id = {row.cells[SITE_ID]: row.cells for row in sites.rows}
    added = {name: source for name, source in _FROM_SITES.items() if name not in devices.headings}
    rows = []
    for row in devices.rows:
        site = by_id.get(row.cells[SITE_ID], {})
        cells = {name: site.get(source, "") for name, source in added.items()}
        rows.append(Row(row.place, row.cells | cells))
    return replace(
        devices,
        headings=devices.headings | {name: sites.headings[added[name]] for name in added},
        rows=rows,
        warnings=[*devices.warnings, *sites.warnings],
        has_positions=True,
        joined_files=(site_file,),
    )
