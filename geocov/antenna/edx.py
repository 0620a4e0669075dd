"""EDX files: .pat."""

import re
from pathlib import Path

import numpy as np

from geocov.antenna.lines import Line, check_circle, cut_values, parse_gain_dbi, read_lines
from geocov.antenna.pattern import (
    ELEVATIONS_DEG,
    Pattern,
    field_to_loss_db,
    horizontal_cut,
    vertical_cut,
)
from geocov.arrays import Floats
from geocov.errors import InputError

FIRST_LINE = re.compile(
    r"""[^\n]{0,80}['"’][\s,;]*(?P<gain>[-+]?\d+(?:[.,]\d*)?)[\s,;]+(?P<kind>[12])(\.0*)?[\s,;]*"""
)
"""A name in quotes, the gain in dBi, and 1 for relative field or 2 for dB."""
_END_OF_AZIMUTHS = re.compile(r"999(\.0*)?([\s,;]+0(\.0*)?)?[\s,;]*")


def read_edx(path: Path) -> Pattern:
    """The horizontal cut, and the vertical slice that is nearest its peak. Positive is up.

    EDX itself ignores the gain, so a gain of 0 is taken as not stated.

    References:
        EDX's "Understanding EDX Format Antenna Pattern Files".
    """
    head, *lines = read_lines(path, "\0")
    first = FIRST_LINE.fullmatch(head.text)
    if not first:
        raise head.error("expected a name in quotes, the gain in dBi, and 1 for field or 2 for dB")
    is_field = first["kind"] == "1"
    end = next((at for at, line in enumerate(lines) if _END_OF_AZIMUTHS.fullmatch(line.text)), None)
    if end is None:
        raise InputError(f"{path} has no line 999 to end its azimuths; the file may be cut short")
    azimuth_deg, horizontal_db = _cut(head, lines[:end], is_field)
    check_circle(head, azimuth_deg)
    peaks_deg = azimuth_deg[horizontal_db == horizontal_db.min()]

    def off_peak_deg(slice_head: Line) -> float:
        return float(np.abs((slice_head.values(1)[0] - peaks_deg + 180.0) % 360.0 - 180.0).min())

    vertical_db = np.zeros(ELEVATIONS_DEG.size)
    if slices := _slices(lines[end + 1 :]):
        slice_head, *rows = min(slices, key=lambda each: off_peak_deg(each[0]))
        vertical_db = vertical_cut(*_cut(slice_head, rows, is_field))
    gain_dbi = parse_gain_dbi(head, first["gain"], in_dbi=True)
    return Pattern(
        horizontal_cut(azimuth_deg, horizontal_db), vertical_db, gain_dbi or None
    ).from_peak()


def _slices(lines: list[Line]) -> list[list[Line]]:
    """The lines of each vertical slice: its azimuth, and then its points."""
    if not lines:
        return []
    counts, *rest = lines
    slices, points = (int(count) for count in counts.values(2))
    if min(slices, points) < 0 or len(rest) != slices * (points + 1):
        raise counts.error(
            f"{slices} slices of {points} points are announced, but {len(rest)} lines follow"
        )
    return [rest[start : start + points + 1] for start in range(0, len(rest), points + 1)]


def _cut(head: Line, rows: list[Line], is_field: bool) -> tuple[Floats, Floats]:
    """Angles and losses, from values that may be absolute or relative."""
    angles, values = cut_values(head, rows)
    if not is_field:
        return angles, -values
    if values.min() < 0.0 or values.max() == 0.0:
        raise rows[int(values.argmin())].error(
            f"{values.min():g} is no relative field; if the values are dB, end line 1 with 2"
        )
    return angles, field_to_loss_db(values / values.max())
