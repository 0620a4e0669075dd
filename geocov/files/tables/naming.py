"""How a user says which column is which, or that one is to be set aside."""

import re
from collections.abc import Mapping

from geocov.errors import InputError
from geocov.files.tables.words import key

IGNORE = "ignore"
"""The name under which `columns` lists those to set aside."""
SEPARATOR = " | "
"""Between the headings of `IGNORE`."""

_NUMBER = re.compile(r"(?:#|column |col )? ?([1-9]\d{0,4})", re.ASCII | re.I)


def as_text(columns: Mapping[str, object]) -> dict[str, str]:
    """With a column's number, and a list of columns to set aside, written as text."""
    texts = {}
    for name, given in columns.items():
        parts = given if name == IGNORE and isinstance(given, list | tuple) else [given]
        headings = [f"#{part}" if type(part) is int else part for part in parts]
        if not all(isinstance(heading, str) and heading.strip() for heading in headings):
            raise InputError(f"the column {name} must be given a heading, as text, or a number")
        if headings:
            texts[name] = SEPARATOR.join(map(str, headings))
    return texts


def pairs_of(columns: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each name with one heading. `IGNORE` comes once for each of its own."""
    pairs = [(name, heading) for name, heading in columns.items() if name != IGNORE]
    ignored = (part.strip() for part in columns.get(IGNORE, "").split(SEPARATOR.strip()))
    return pairs + [(IGNORE, heading) for heading in ignored if heading]


def is_number(heading: str) -> bool:
    """Whether a user's words may be a column's number: 3, #3 or Column 3."""
    return bool(_NUMBER.fullmatch(heading))


def indexes_of(heading: str, header: list[str]) -> list[int]:
    """The columns that a user's words stand for: by their heading, or else by a number from 1."""
    if exact := [index for index, cell in enumerate(header) if cell == heading]:
        return exact
    number = _NUMBER.fullmatch(heading)
    if not (number and heading.startswith("#")):
        alike = [index for index, cell in enumerate(header) if key(cell) == key(heading) != ""]
        if alike:
            return alike
    return [int(number[1]) - 1] if number and int(number[1]) <= len(header) else []


def naming_advice(name: str, heading: str = "HEADING") -> str:
    return f'--column {name}="{heading}", or {name} = "{heading}" under [columns] in a study'


def handle_of(index: int, header: list[str]) -> str:
    """What advice should call a column: its heading, or its number if that would not serve."""
    heading = header[index]
    is_typable = heading.isprintable() and not re.search(r'["\\|$`!]', heading)
    return heading if heading and is_typable and header.count(heading) == 1 else f"#{index + 1}"
