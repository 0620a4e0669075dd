"""SPLAT! patterns: a .az file, a .el file, or both under one name."""

import math
from dataclasses import replace
from pathlib import Path

from geocov.antenna.lines import Line, check_circle, cut_values, read_lines
from geocov.antenna.pattern import (
    Pattern,
    field_to_loss_db,
    horizontal_cut,
    rotation,
    sector,
    vertical_cut,
)
from geocov.arrays import Floats
from geocov.files.text import sibling

LEAST_REACH_DEG = 10.0
"""An .el file's rows begin at least this far from the horizon."""
GREATEST_FIELD = 1.01


def read_splat(path: Path) -> Pattern:
    """Aimed as its files say: turned by the .az file, and then tipped by the .el file.

    A file that lacks the first line, which aims it, is not aimed.
    """
    pattern = sector(None, None, 0.0, 0.0)
    warnings = []
    if azimuths := sibling(path, ".az"):
        head, *rows = read_lines(azimuths, ";")
        rotation_deg = 0.0
        if len(head.text.split()) == 2:
            rows.insert(0, head)
            warnings.append(f"{azimuths} has no first line of rotation, so it was not turned")
        else:
            rotation_deg = head.values(1)[0]
        angles, loss_db = _cut(head, rows)
        check_circle(head, angles)
        pattern = replace(pattern, horizontal_db=horizontal_cut(angles, loss_db))
        pattern = pattern.aimed(rotation_deg, 0.0)
    if elevations := sibling(path, ".el"):
        head, *rows = read_lines(elevations, ";")
        tilt_deg, toward_deg = head.values(2)
        if _is_point(head, rows):
            rows.insert(0, head)
            tilt_deg = 0.0
            warnings.append(
                f"{elevations} has no first line of tilt and bearing, so it was not tilted"
            )
        angles, loss_db = _cut(head, rows)
        tipping = rotation(toward_deg, 0.0).T @ rotation(toward_deg, tilt_deg)
        pattern = replace(
            pattern, vertical_db=vertical_cut(-angles, loss_db), mount=pattern.mount @ tipping
        )
    return replace(pattern, warnings=tuple(warnings))


def _is_point(head: Line, rows: list[Line]) -> bool:
    """Whether an .el file's first line is an angle and a field, and not a tilt and a bearing.

    Its angle then leads into those that follow. A field of 0 looks like a bearing of north, so
    it must also be a whole step before them, and where rows do begin.
    """
    if len(rows) < 2:
        return False
    angle_deg, field = head.values(2)
    next_deg = rows[0].values(2)[0]
    first_step_deg = next_deg - angle_deg
    second_step_deg = rows[1].values(2)[0] - next_deg
    if field == 0.0:
        is_in_step = math.isclose(first_step_deg, second_step_deg, rel_tol=0.01)
        return is_in_step and abs(angle_deg) >= LEAST_REACH_DEG
    return 0.0 < field <= GREATEST_FIELD and first_step_deg * second_step_deg > 0.0


def _cut(head: Line, rows: list[Line]) -> tuple[Floats, Floats]:
    angles, field = cut_values(head, rows)
    for row, value in zip(rows, field, strict=True):
        if not 0.0 <= value <= GREATEST_FIELD:
            raise row.error(f"a relative field is from 0 to 1, not {value:g}")
    return angles, field_to_loss_db(field)
