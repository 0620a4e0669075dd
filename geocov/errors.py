"""Errors, warnings, and the checks that raise them at the boundary."""

import difflib
import math
import numbers
import warnings
from collections.abc import Collection, Iterable


class GeocovError(Exception):
    """Something the user can put right. The message names the cause."""


class InputError(GeocovError, ValueError):
    """A file, setting or argument cannot be used."""


class OutOfRangeError(InputError):
    """A number is outside its limits, which are kept so that they can be told in another unit."""

    def __init__(self, name: str, value: float, low: float, high: float) -> None:
        super().__init__(name, value, low, high)
        self.name, self.value, self.low, self.high = name, value, low, high

    def __str__(self) -> str:
        return f"{self.name} must be from {self.low:g} to {self.high:g}, not {self.value:g}"


class MissingTerrainError(GeocovError):
    """A path crosses ground that no terrain file covers."""


class DownloadError(GeocovError):
    """A data set's file could not be had."""


class OutputError(GeocovError):
    """Results cannot be written."""


class GeocovWarning(UserWarning):
    """The result stands, with a reservation."""


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a warning, pointing at the caller of the public function."""
    for message in messages:
        warnings.warn(message, GeocovWarning, stacklevel=3)


def suggest(word: object, choices: Collection[str]) -> str:
    """The likely meaning of a mistyped word, or else the whole list."""
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    if close:
        return f'did you mean "{close[0]}"?'
    return "choose from " + ", ".join(f'"{choice}"' for choice in choices)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f'unknown {name} "{value}"; {suggest(value, choices)}')
    return value


def check_number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number) or not low <= number <= high:
        raise OutOfRangeError(name, number, low, high)
    return number


def check_whole(name: str, value: object, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low:,} to {high:,}, not {value}")
    return int(value)
