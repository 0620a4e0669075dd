"""TOML text, or Python's values, as plain tables of bounded depth and size."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geocov.errors import InputError
from geocov.files.memory.inputs import is_data

DEEPEST = 24
MOST_DIGITS = 100

_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)"""
_NEXT_PART = rf"(?:[ \t]*+\.[ \t]*+{_PART})"
_TOKENS = re.compile(
    "|".join(
        [
            r"#[^\n]*+",
            r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}',
            r"'''(?:[^']|'(?!''))*+'{0,5}",
            rf"{_PART}{_NEXT_PART}{{0,{DEEPEST}}}+(?P<too_deep>{_NEXT_PART})?",
        ]
    )
)
"""Comments, long strings and dotted keys. tomllib needs memory as the square of a key's depth."""


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    """The tables of a file's text. `path` names it in errors."""
    for token in _TOKENS.finditer(text):
        if token["too_deep"]:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"{path}, line {line}: a key is nested too deeply")
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}{_hint(text, error)}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError:  # Python's own limit on the digits of a whole number
        digits = re.search(rf"\d[\d_]{{{MOST_DIGITS}}}", text)
        line = text.count("\n", 0, digits.start() if digits else 0) + 1
        raise InputError(f"{path}, line {line}: a number has over {MOST_DIGITS} digits") from None
    return plain_tables(tables, path)


def plain_tables(tables: Mapping[str, Any], label: object) -> dict[str, Any]:
    """A copy of some tables, with paths, tuples and numpy's numbers as the types that TOML has."""

    def plain(value: Any, key: object, depth: int) -> Any:
        if value is None or type(value) in (str, float, bool):
            return value
        if depth > DEEPEST:
            raise InputError(f"{label} is nested too deeply")
        if is_data(value):  # a Dataset is a Mapping, and a GeoSeries has tolist
            return value
        if isinstance(value, Mapping):
            return {name: plain(item, name, depth + 1) for name, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item, key, depth + 1) for item in value]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, int) and abs(value) >= 10**MOST_DIGITS:
            raise InputError(f"{label}: {key} has over {MOST_DIGITS} digits")
        return value.tolist() if hasattr(value, "tolist") else value

    if not isinstance(tables, Mapping):
        raise InputError(f"{label} must be a table of keys, not a {type(tables).__name__}")
    return {name: plain(value, name, 1) for name, value in tables.items()}


def _hint(text: str, error: Exception) -> str:
    message = str(error).lower()
    if "\\" in message or ("\\" in text and ("hex" in message or "escape" in message)):
        return "; write a Windows path with / or in single quotes"
    if any(quote in text for quote in "“”‘’"):
        return "; if that line has curly quotes, make them straight"
    return ""
