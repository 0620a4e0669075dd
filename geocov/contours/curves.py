"""The FCC's propagation curves, of 47 CFR 73.333 and 73.699: field against distance and height.

curves.csv has the FCC's own digitising of its charts, in dBu for 1 kW ERP. It is a work of the
US Government.
"""

import csv
import functools
from pathlib import Path

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.contours import akima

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
    on_curve = _sections(band, curve, distance_km) * _height_weights(band, haat_m)
    return np.where(distance_km < FREE_SPACE_KM, _free_space_dbu(distance_km), on_curve.sum(axis=1))


class Falloff:
    """The field of 1 kW ERP along some radials, at the steps by which the FCC searches it."""

    def __init__(self, band: str, curve: str, haat_m: Floats) -> None:
        self._steps_km, sections = _steps(band, curve)
        self._fields_dbu = _height_weights(band, haat_m) @ sections
        self._radials = np.arange(haat_m.size)

    def distance_km(self, level_dbu: Floats) -> Floats:
        """Where each radial's field first falls to its level, or else the curve's limit."""
        has_fallen = self._fields_dbu <= level_dbu[:, None]
        first = has_fallen.argmax(axis=1)
        is_found = has_fallen[self._radials, first]
        after = np.maximum(first, 1)
        before_dbu = self._fields_dbu[self._radials, after - 1]
        drop_db = before_dbu - self._fields_dbu[self._radials, after]
        on_curve_km = self._steps_km[after - 1] + STEP_KM * (before_dbu - level_dbu) / drop_db
        distance_km = np.where(is_found, on_curve_km, self._steps_km[-1])
        return np.where(self._is_free_space(level_dbu), _free_space_km(level_dbu), distance_km)

    def is_in_step(self, level_dbu: Floats) -> Mask:
        """Whether a level lies in the field's drop from free space to the curve, at 1.5 km.

        The FCC's programs then give the distance in free space, which is over 1.5 km.
        """
        return self._is_free_space(level_dbu) & (_free_space_km(level_dbu) > FREE_SPACE_KM)

    def least_level_dbu(self, distance_km: Floats, *, and_above: bool = False) -> Floats:
        """The least level whose contour lies within a distance; −∞ beyond the curve's limit.

        Args:
            distance_km: On each radial.
            and_above: Every higher level must lie within it too, even one in the step at 1.5 km.
        """
        place = (np.clip(distance_km, *self._steps_km[[0, -1]]) - FREE_SPACE_KM) / STEP_KM
        before = np.minimum(place.astype(int), self._steps_km.size - 2)
        before_dbu = self._fields_dbu[self._radials, before]
        after_dbu = self._fields_dbu[self._radials, before + 1]
        is_passed = np.arange(self._steps_km.size) <= before[:, None]
        level_dbu = np.minimum(
            before_dbu + (place - before) * (after_dbu - before_dbu),
            self._fields_dbu.min(axis=1, where=is_passed, initial=np.inf),
        )
        level_dbu[distance_km >= self._steps_km[-1]] = -np.inf
        free_dbu = _free_space_dbu(distance_km)
        is_free_space = self._is_free_space(free_dbu) if and_above else distance_km < FREE_SPACE_KM
        return np.where(is_free_space, np.maximum(free_dbu, self._fields_dbu[:, 0]), level_dbu)

    def _is_free_space(self, level_dbu: Floats) -> Mask:
        return np.asarray(level_dbu > self._fields_dbu[:, 0])


def _free_space_dbu(distance_km: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(FREE_SPACE_DBU - 20.0 * np.log10(distance_km))


def _free_space_km(level_dbu: Floats) -> Floats:
    return np.asarray(10.0 ** ((FREE_SPACE_DBU - level_dbu) / 20.0))


def _height_weights(band: str, haat_m: Floats) -> Floats:
    return akima.hermite_weights(_table(band, MEDIAN).y, np.clip(haat_m, *HAAT_RANGE_M))


def _sections(band: str, curve: str, distance_km: Floats) -> Floats:
    """A row for each distance, which `_height_weights` turn into fields."""
    median = akima.sections(_table(band, MEDIAN), distance_km)
    if curve == MEDIAN:
        return median
    rare = akima.sections(_table(band, RARE), distance_km)
    rare = np.where(distance_km[:, None] < RARE_FROM_KM, median, rare)
    return rare if curve == RARE else 2.0 * median - rare


@functools.cache
def _steps(band: str, curve: str) -> tuple[Floats, Floats]:
    """The distances of the search, and a column of `_sections` for each."""
    steps_km = np.arange(FREE_SPACE_KM, LIMITS_KM[curve] + STEP_KM, STEP_KM, dtype=float)
    return steps_km, np.ascontiguousarray(_sections(band, curve, steps_km).T)


@functools.cache
def _table(band: str, curve: str) -> akima.Nodes:
    """Field over distance in km and height in metres."""
    with Path(__file__).with_name("curves.csv").open(encoding="utf-8", newline="") as file:
        headings, *rows = csv.reader(file)
    heights_m = np.array([heading.split("_")[1] for heading in headings[4:]], float)
    numbers = np.array([row[3:] for row in rows if row[:2] == [band, curve]], float)
    return akima.fit(numbers[:, 0], heights_m, numbers[:, 1:])
