"""The keys of a study that take an array, a table or shapes as well as the name of a file."""

import dataclasses
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import GetPydanticSchema, PlainSerializer, PlainValidator

from geocov.files.memory.inputs import InMemory, each_held, held, is_data
from geocov.geodesy import check_position


def one_input(role: str) -> GetPydanticSchema:
    """For a key that takes a name or an object. `role` is the part that it plays."""

    def check(value: Any) -> Any:
        entry = held(value, role)
        if not isinstance(entry, str | InMemory):
            raise ValueError(f"must be text in quotes, not {in_words(value)}")
        return entry

    return _checked_by(check)


def input_or_places(role: str) -> GetPydanticSchema:
    """For a key that takes a name or an object, or a list of [latitude, longitude]."""

    def check(value: Any) -> Any:
        entry = held(value, role)
        if isinstance(entry, str | InMemory):
            return entry
        if not (
            isinstance(entry, list) and entry and all(isinstance(each, list) for each in entry)
        ):
            raise ValueError("must be a file in quotes, or a list of [latitude, longitude]")
        return [list(check_position("a point", each)) for each in entry]

    return _checked_by(check)


def sources(role: str) -> GetPydanticSchema:
    """For a key that takes a name or an object, or a list of them."""

    def check(value: Any) -> Any:
        entries = each_held(value, role)
        if not entries or not all(map(_is_source, entries)):
            raise ValueError(
                "must be a file, folder, glob or data set in quotes, or a list of them"
                + ("" if isinstance(value, str) else "; from Python, it may be a DataArray")
            )
        return entries if isinstance(value, list) and not is_data(value) else entries[0]

    return _checked_by(check)


def in_words(value: object) -> str:
    """A value that was refused, for a message."""
    if isinstance(value, str):
        return f'"{value[:60]}"'
    text = str(value).lower()
    if is_data(value) or dataclasses.is_dataclass(value) or "\n" in text:
        return f"a {type(value).__name__}"
    return text[:60]


def _is_source(entry: object) -> bool:
    return isinstance(entry, InMemory) or (isinstance(entry, str) and bool(entry.strip()))


def _checked_by(check: Callable[[Any], Any]) -> GetPydanticSchema:
    """A dump keeps each object, and one for JSON has its `reference`."""
    checked = Annotated[Any, PlainValidator(check), PlainSerializer(_as_text, when_used="json")]
    return GetPydanticSchema(lambda _source, handler: handler.generate_schema(checked))


def _as_text(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_text, value))
    return value.reference if isinstance(value, InMemory) else value
