"""A list of channels, as it was typed."""

import re

from pydantic import Field

from geocov.errors import InputError
from geocov.planner.edits import DesignRequest
from geocov.units import FREQUENCY_RANGE_MHZ

_ADVICE = "list the channels in MHz, such as 155.1, 155.7"
_NUMBER = re.compile(r"\d+\.?\d*|\.\d+")
_ONE_COMMA = re.compile(r"(\d+),(\d+)")


class ChannelsQuestion(DesignRequest):
    channels: str = Field(max_length=1000)


def channels_mhz(typed: str) -> list[float]:
    """The channels in a list, each once.

    Spaces, semicolons and commas part them. A comma between digits may be a decimal mark instead,
    as in "450,5 451,5"; where it could be either, the list is refused.
    """
    parts = re.split(r"[\s;]+", re.sub("(?i)mhz", " ", typed))
    words = [word for part in parts if (word := part.strip(","))]
    all_have_decimal_commas = len(words) > 1 and all(map(_ONE_COMMA.fullmatch, words))
    numbers: list[str] = []
    for word in words:
        numbers += [word.replace(",", ".")] if all_have_decimal_commas else _numbers_in(word)
    if not numbers or not all(map(_NUMBER.fullmatch, numbers)):
        raise InputError(_ADVICE)
    lowest_mhz, highest_mhz = FREQUENCY_RANGE_MHZ
    for number in numbers:
        if not lowest_mhz <= float(number) <= highest_mhz:
            raise InputError(
                f"a channel must be from {lowest_mhz:g} to {highest_mhz:,.0f} MHz, not {number}"
            )
    return list(dict.fromkeys(map(float, numbers)))


def _numbers_in(word: str) -> list[str]:
    """Those of a word with no spaces, each with a decimal point or none."""
    pieces = word.split(",")
    if len(pieces) == 1 or not all(map(_NUMBER.fullmatch, pieces)):
        return [word]
    # Channels of one band have the same number of whole digits, give or take one.
    whole_digits = [len(piece.partition(".")[0]) for piece in pieces]
    could_be_list = max(whole_digits) - min(whole_digits) <= ("." in word) and not any(
        piece.startswith("0") for piece in pieces
    )
    could_be_decimal = _ONE_COMMA.fullmatch(word) is not None
    if could_be_list and not could_be_decimal:
        return pieces
    if could_be_decimal and not could_be_list and whole_digits[0] > 1:
        return [word.replace(",", ".")]
    raise InputError(
        f'"{word}" can be read in two ways; write decimals with a point, and put a space '
        "between channels"
    )
