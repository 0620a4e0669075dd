"""--column, for every command that reads a table."""

from typing import Annotated

import typer

from geocov.errors import InputError

Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADING",
        help='Say which column is which, as in lat="Y coord" or lat=2, or set one aside, as in '
        "ignore=Power. May be repeated.",
    ),
]


def parse_columns(pairs: list[str] | None) -> dict[str, str]:
    """From geocov's name for each column to the user's heading."""
    from geocov.files.tables.naming import IGNORE, SEPARATOR

    columns: dict[str, str] = {}
    for pair in pairs or []:
        name, _, heading = (part.strip() for part in pair.partition("="))
        if not name or not heading:
            raise InputError(f'--column must be NAME=HEADING, as in lat="Y coord", not "{pair}"')
        if name == IGNORE and name in columns:
            columns[name] += SEPARATOR + heading
        elif columns.setdefault(name, heading) != heading:
            raise InputError(f"--column names {name} twice")
    return columns
