"""The FCC's propagation curves, of 47 CFR 73.333 and 73.699: field against distance and height.

curves.csv has the FCC's own digitising of its charts, in dBu for 1 kW ERP. It is a work of the
US Government.
"""

import csv
import functools
import math
from pathlib import Path

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.contours import akima
from geocov.jit.kernel import inline_kernel, kernel

MEDIAN = "F(50,50)"
RARE = "F(50,10)"
USUAL = "F(50,90)"
LIMITS_KM = {MEDIAN: 300.0, RARE: 500.0, USUAL: 300.0}
CURVES = tuple(LIMITS_KM)
BANDS_MHZ = {"low-vhf": (54.0, 108.0), "high-vhf": (150.0, 222.0), "uhf": (421.0, 941.0)}
"""The frequencies for which a rule names each set of curves."""
BANDS = tuple(BANDS_MHZ)

HAAT_RANGE_M = (30.0, 1600.0)
FREE_SPACE_KM = 1.5
"""Nearer than this, every curve is free space."""
FREE_SPACE_DBU = 106.92
"""At 1 km from 1 kW ERP."""
RARE_FROM_KM = 15.0
"""Nearer than this, F(50,10) is F(50,50). The rules say 16 km, and the FCC's programs use 15."""
STEP_KM = 0.5


def band_of(frequency_mhz: float) -> str | None:
    """The set of curves for a frequency, if a rule names one."""
    return next(
        (band for band, (low, high) in BANDS_MHZ.items() if low <= frequency_mhz <= high), None
    )


def field_dbu(band: str, curve: str, haat_m: Floats, distance_km: Floats) -> Floats:
    """The field of 1 kW ERP, for pairs of a height and a distance within the curve's limit."""
    heights = _in_height(band, haat_m)
    terms = np.take_along_axis(_sections(band, curve, distance_km), heights.place, axis=1)
    on_curve_dbu = (terms * heights.weight).sum(axis=1)
    return np.where(distance_km < FREE_SPACE_KM, _free_space_dbu(distance_km), on_curve_dbu)


class Falloff:
    """The field of 1 kW ERP along some radials, at the steps by which the FCC searches it."""

    def __init__(self, band: str, curve: str, haat_m: Floats) -> None:
        self._steps = _steps(band, curve)
        self._heights = _in_height(band, haat_m)
        self._first_dbu = (self._steps[self._heights.place, 0] * self._heights.weight).sum(axis=1)

    def distance_km(self, level_dbu: Floats) -> Floats:
        """Where each radial's field first falls to its level, or else the curve's limit."""
        distance_km = np.empty(level_dbu.size)
        _search(self._steps, *self._heights, level_dbu, distance_km)
        return np.where(level_dbu > self._first_dbu, _free_space_km(level_dbu), distance_km)

    def is_in_step(self, level_dbu: Floats) -> Mask:
        """Whether a level lies in the field's drop from free space to the curve, at 1.5 km.

        The FCC's programs then give the distance in free space, which is over 1.5 km.
        """
        is_free_space = level_dbu > self._first_dbu
        return np.asarray(is_free_space & (_free_space_km(level_dbu) > FREE_SPACE_KM))

    def least_level_dbu(self, distance_km: Floats) -> Floats:
        """The level from which every contour lies within a distance; −∞ beyond the curve's end."""
        on_curve_dbu = np.empty(distance_km.size)
        _least_within(self._steps, *self._heights, distance_km, on_curve_dbu)
        free_dbu = _free_space_dbu(distance_km)
        return np.where(free_dbu > self._first_dbu, free_dbu, on_curve_dbu)


@inline_kernel
def _at_step_dbu(steps: Floats, place: Ints, weight: Floats, radial: int, step: int) -> float:
    field_dbu = 0.0
    for term in range(4):
        field_dbu += weight[radial, term] * steps[place[radial, term], step]
    return field_dbu


@kernel
def _search(steps: Floats, place: Ints, weight: Floats, level_dbu: Floats, out_km: Floats) -> None:
    """Interpolate between the first step at or below the level, and the one before."""
    last = steps.shape[1] - 1
    for radial in range(level_dbu.size):
        found = float(last)
        before_dbu = _at_step_dbu(steps, place, weight, radial, 0)
        for step in range(last):
            after_dbu = _at_step_dbu(steps, place, weight, radial, step + 1)
            if after_dbu <= level_dbu[radial]:
                found = step + (before_dbu - level_dbu[radial]) / (before_dbu - after_dbu)
                break
            before_dbu = after_dbu
        out_km[radial] = FREE_SPACE_KM + STEP_KM * found


@kernel
def _least_within(
    steps: Floats, place: Ints, weight: Floats, distance_km: Floats, out_dbu: Floats
) -> None:
    """The least field out to a distance, since F(50,10) may rise where its own table begins."""
    for radial in range(distance_km.size):
        reach = max(distance_km[radial] - FREE_SPACE_KM, 0.0) / STEP_KM
        if reach >= steps.shape[1] - 1:
            out_dbu[radial] = -math.inf
            continue
        least_dbu = before_dbu = math.inf
        for step in range(int(reach) + 1):
            before_dbu = _at_step_dbu(steps, place, weight, radial, step)
            least_dbu = min(least_dbu, before_dbu)
        after_dbu = _at_step_dbu(steps, place, weight, radial, int(reach) + 1)
        out_dbu[radial] = min(least_dbu, before_dbu + reach % 1.0 * (after_dbu - before_dbu))


def _free_space_dbu(distance_km: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(FREE_SPACE_DBU - 20.0 * np.log10(distance_km))


def _free_space_km(level_dbu: Floats) -> Floats:
    return np.asarray(10.0 ** ((FREE_SPACE_DBU - level_dbu) / 20.0))


def _in_height(band: str, haat_m: Floats) -> akima.Cubics:
    return akima.cubics(_table(band, MEDIAN).y, np.clip(haat_m, *HAAT_RANGE_M))


def _sections(band: str, curve: str, distance_km: Floats) -> Floats:
    """A row for each distance, which `_in_height` turns into fields."""
    median = akima.sections(_table(band, MEDIAN), distance_km)
    if curve == MEDIAN:
        return median
    rare = akima.sections(_table(band, RARE), distance_km)
    rare = np.where(distance_km[:, None] < RARE_FROM_KM, median, rare)
    return rare if curve == RARE else 2.0 * median - rare


@functools.cache
def _steps(band: str, curve: str) -> Floats:
    """A column of `_sections` for each step of the search."""
    steps_km = np.arange(FREE_SPACE_KM, LIMITS_KM[curve] + STEP_KM, STEP_KM, dtype=float)
    return np.ascontiguousarray(_sections(band, curve, steps_km).T)


@functools.cache
def _table(band: str, curve: str) -> akima.Nodes:
    """Field over distance in km and height in metres."""
    with Path(__file__).with_name("curves.csv").open(encoding="utf-8", newline="") as file:
        headings, *rows = csv.reader(file)
    heights_m = np.array([heading.split("_")[1] for heading in headings[4:]], float)
    numbers = np.array([row[3:] for row in rows if row[:2] == [band, curve]], float)
    return akima.fit(numbers[:, 0], heights_m, numbers[:, 1:])
