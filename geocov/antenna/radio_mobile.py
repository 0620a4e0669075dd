"""Radio Mobile files: .ant."""

import re
from pathlib import Path

import numpy as np

from geocov.antenna.lines import read_lines
from geocov.antenna.pattern import Pattern, horizontal_cut, vertical_cut
from geocov.errors import InputError

LINE_COUNTS = (360, 540, 541, 720)
_HORIZON = 90
"""Its place in the vertical cut."""


def is_radio_mobile(lines: list[str], commas_part_values: bool) -> bool:
    """Whether some lines are as many as such a file has, with one number on each."""
    number = r"[-+−]?[\d.]+" if commas_part_values else r"[-+−]?(\d+,\d*|[\d.]+)"
    one_number = re.compile(number + r"([eE][-+]?\d+)?[,;]*")
    return len(lines) in LINE_COUNTS and all(map(one_number.fullmatch, lines))


def read_radio_mobile(path: Path) -> Pattern:
    """360 azimuths, and then elevations a degree apart from the zenith down the front.

    The azimuths are a level cut, and not one through the peak. With a tilted beam both cuts hold
    the loss at the horizon, so it is taken out of the horizontal one.

    References:
        Radio Mobile's "Antenna .ant format (V3)", at radiomobile.pe1mew.nl.
    """
    lines = read_lines(path, "#")
    loss_db = -np.array([line.values(1)[0] for line in lines])
    if loss_db.size not in LINE_COUNTS:
        raise InputError(f"{path} has {loss_db.size} values; a .ant file has 360, 540, 541 or 720")
    if loss_db.min() < -0.5:
        raise lines[int(loss_db.argmin())].error("a value is dB below the peak, so 0 or negative")
    level_db = loss_db[:360]
    front_db = loss_db[360:541] if loss_db.size > 360 else np.zeros(181)
    in_both_db = max(min(level_db.min(), front_db[_HORIZON]), 0.0)
    return Pattern(
        horizontal_cut(np.arange(360), level_db - in_both_db),
        vertical_cut(90 - np.arange(front_db.size), front_db),
    )
