"""A study's lengths are checked in metric. Their errors are told in the unit that was typed."""

import re
from collections.abc import Collection
from typing import Any

from geocov.files.us_keys import UsKey, us_key

_LIMITS = {"gt": False, "ge": False, "lt": True, "le": True}
"""Whether each of pydantic's is an upper one."""
_NUMBER = r"-?[\d.]+(?:e[+-]\d+)?"


def in_typed_unit(error: Any, given: Any, tags: Collection[str]) -> Any:
    """An error with the keys, values and limits of lengths as they were typed.

    `tags` are those parts of an error's place that are no key.
    """
    loc, context = list(error["loc"]), dict(error.get("ctx", {}))
    unit = None
    for depth, part in enumerate(loc):
        if twin := _typed_twin(part, given):
            unit, loc[depth] = twin, twin.name
        if part not in tags:
            given = _within(given, loc[depth])
    if "error" in context:
        context["error"] = _retold(str(context["error"]), unit, given)
    if unit is None:
        return error | {"ctx": context}
    context |= {
        bound: unit.limit(context[bound], is_upper)
        for bound, is_upper in _LIMITS.items()
        if bound in context
    }
    return error | {"loc": tuple(loc), "ctx": context, "input": given}


def _typed_twin(key: object, table: Any) -> UsKey | None:
    """The twin of a metric key, if a table gives that in its place."""
    if not (isinstance(key, str) and isinstance(table, dict)) or table.get(key) is not None:
        return None
    twin = us_key(key)
    return twin if twin and table.get(twin.name) is not None else None


def _within(given: Any, part: str | int) -> Any:
    try:
        return given[part]
    except (LookupError, TypeError):
        return None


def _retold(text: str, unit: UsKey | None, given: Any) -> str:
    """A check's own words: of a key typed in `unit`, or of a table that has such keys."""
    if unit:
        limits = re.search(rf"from ({_NUMBER}) to ({_NUMBER}), not ", text)
        if limits is None:
            return text
        low = unit.limit(float(limits[1]), is_upper=False)
        high = unit.limit(float(limits[2]), is_upper=True)
        return f"{text[: limits.start()]}from {low:g} to {high:g}, not {given}"

    def as_typed_key(match: re.Match[str]) -> str:
        twin = _typed_twin(match[1], given)
        if twin is None or f'"{match[1]}"' in text:
            return match[0]
        return f"{twin.name}, {given[twin.name]}" if match[2] else twin.name

    return re.sub(rf"(\w+)(, {_NUMBER})?", as_typed_key, text)
