"""For each flag in metres or kilometres, a twin in feet or miles."""

import copy
import inspect
import typing
from collections.abc import Collection
from typing import Annotated, Any, NamedTuple

from typer.models import OptionInfo

from geocov.errors import InputError, OutOfRangeError
from geocov.files.us_keys import UsKey, us_key

_WORDS = {"ft": "feet", "mi": "miles", "mi2": "square miles"}


class Twins(NamedTuple):
    """A command's metric option, and the one in US units that may be given in its place."""

    metric: inspect.Parameter
    us: inspect.Parameter
    unit: UsKey
    flags: tuple[str, str]
    is_required: bool

    def settle(self, arguments: dict[str, Any], typed: Collection[str]) -> None:
        """Leave only the metric argument, with the value of whichever was `typed`."""
        in_us = arguments.pop(self.us.name)
        is_metric, is_us = self.metric.name in typed, self.us.name in typed
        if is_metric and is_us:
            raise InputError(f"give only one of {' and '.join(self.flags)}")
        if is_us:
            arguments[self.metric.name] = self.unit.to_metric(in_us)
        elif self.is_required and not is_metric:
            raise InputError(f"give {' or '.join(self.flags)}")

    def as_typed(self, error: OutOfRangeError, metric_value: Any) -> OutOfRangeError | None:
        """The same error with the twin's flag and limits, if it is about the twin's value."""
        is_length = us_key(_key(error.name)) is not None
        if not is_length or repr(error.value) != repr(metric_value):  # NaN is its own repr
            return None
        low = self.unit.limit(error.low, is_upper=False)
        high = self.unit.limit(error.high, is_upper=True)
        return OutOfRangeError(self.flags[1], self.unit.from_metric(error.value), low, high)


def twins_of(parameter: inspect.Parameter, taken: Collection[str]) -> Twins | None:
    """Those of an option that is a length or an area, unless its twin's name is `taken`."""
    if typing.get_origin(parameter.annotation) is not Annotated:
        return None
    kind, *_, option = typing.get_args(parameter.annotation)
    if not isinstance(option, OptionInfo) or not _holds_numbers(kind):
        return None
    # In an annotation, Typer keeps the first flag in the place of a default.
    declared = [
        each for each in (option.default, *(option.param_decls or ())) if isinstance(each, str)
    ]
    flags = [flag for flag in declared or [_flag(parameter.name)] if us_key(_key(flag))]
    units = [unit for flag in flags if (unit := us_key(_key(flag)))]
    if not units or units[0].name in taken:
        return None

    unit = units[0]
    us_flags = [_flag(each.name) for each in units]
    ending = unit.name.rpartition("_")[2]
    us_option = copy.copy(option)
    us_option.default, us_option.param_decls = us_flags[0], tuple(us_flags[1:])
    us_option.help = f"Or in {_WORDS[ending]}."
    us_option.metavar = ending.upper()
    us_option.min = unit.limit(option.min, is_upper=False)
    us_option.max = unit.limit(option.max, is_upper=True)
    us = parameter.replace(
        name=unit.name, annotation=Annotated[kind | None, us_option], default=None
    )
    is_required = parameter.default is parameter.empty
    if is_required:
        option = copy.copy(option)
        option.help = f"{option.help or ''}  [required, or {us_flags[0]}]".strip()
        parameter = parameter.replace(annotation=Annotated[kind | None, option], default=None)
    return Twins(parameter, us, unit, (flags[0], us_flags[0]), is_required)


def _holds_numbers(kind: Any) -> bool:
    return kind is float or any(map(_holds_numbers, typing.get_args(kind)))


def _key(flag: str) -> str:
    return flag.lstrip("-").replace("-", "_")


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"
