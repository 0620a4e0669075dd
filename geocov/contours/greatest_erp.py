"""The greatest ERP at which a station's contours would clear those that they must."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.definitions import Definition
from geocov.contours.meeting import Surveyor, room_km
from geocov.contours.radials import RADIALS, Radials

PRECISION_DB = 0.01
RANGE_DB = 150.0
"""A greater rise is taken as no limit, and a greater cut as no power at all."""


class Constraint(NamedTuple):
    """One of a station's contours, and the contours that it may not overlap."""

    outline: int
    definition: Definition
    others: Ints
    room_km: Floats
    """How far each radial could reach."""

    @classmethod
    def of(
        cls, outline: int, definition: Definition, others: Ints, own_km: Floats, scale: Floats
    ) -> "Constraint":
        return cls(outline, definition, others, room_km(own_km, scale))


class Headroom(NamedTuple):
    """By how many dB the ERP may rise. It is −∞ if no power would clear, and ∞ if any would."""

    whole_db: float
    """With the pattern as it is."""
    by_radial_db: Floats
    """Any pattern that keeps under all of these clears."""


def headroom(
    radials: Radials, constraints: Sequence[Constraint], surveyor: Surveyor, is_clear_now: bool
) -> Headroom:
    """A station's headroom, with every other station as it is."""
    if any(not each.room_km.all() for each in constraints):
        return Headroom(-math.inf, np.full(RADIALS, -np.inf))
    by_radial_db = np.full(RADIALS, np.inf)
    for each in constraints:
        by_radial_db = np.minimum(by_radial_db, each.definition.headroom_db(radials, each.room_km))

    def is_clear(rise_db: float) -> bool:
        raised = radials.raised(rise_db)
        return all(
            surveyor.is_clear(each.outline, each.definition.distances_km(raised), each.others)
            for each in constraints
        )

    guess_db = float(np.clip(by_radial_db.min(), -RANGE_DB, RANGE_DB)) - PRECISION_DB / 10.0
    guess_db = max(guess_db, 0.0) if is_clear_now else min(guess_db, 0.0)
    return Headroom(_last_clear_db(is_clear, guess_db), by_radial_db)


def _last_clear_db(is_clear: Callable[[float], bool], guess_db: float) -> float:
    """Step away from a guess, by ever longer steps, until the answer changes; then halve."""
    starts_clear = is_clear(guess_db)
    step_db = PRECISION_DB if starts_clear else -PRECISION_DB
    near_db, far_db = guess_db, guess_db + step_db
    while is_clear(far_db) == starts_clear:
        if far_db * np.sign(step_db) > RANGE_DB:
            return math.copysign(math.inf, step_db)
        step_db *= 3.0
        near_db, far_db = far_db, far_db + step_db
    clear_db, barred_db = sorted([near_db, far_db])
    while barred_db - clear_db > 1.5 * PRECISION_DB:
        middle_db = (clear_db + barred_db) / 2.0
        if is_clear(middle_db):
            clear_db = middle_db
        else:
            barred_db = middle_db
    return clear_db
