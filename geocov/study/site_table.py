"""Sites from a table whose columns are the keys of a site."""

from pathlib import Path
from typing import Any

import pydantic

from geocov.errors import InputError
from geocov.study.section import problems
from geocov.study.site import Site
from geocov.tables import read_table

_TEXT = ("name", "role", "polarization")


def read_sites(path: Path) -> tuple[list[Site], list[str]]:
    """The sites, and warnings about how the file was read."""
    table = read_table(path, [["name"], ["lat"], ["lon"]])
    sites = []
    for row in table.rows:
        given: dict[str, Any] = {
            name: cell if name in _TEXT else table.number(row, name)
            for name, cell in row.cells.items()
            if cell and name in Site.model_fields
        }
        try:
            sites.append(Site.model_validate(given))
        except pydantic.ValidationError as error:
            raise table.error(row, problems(error, given)) from None
    if not sites:
        raise InputError(f"{path} lists no sites")
    unused = [text for name, text in table.headings.items() if name not in Site.model_fields]
    notes = [f"{path}: these columns were not used: {', '.join(unused)}"] if unused else []
    return sites, table.warnings + notes
