"""Reliability against noise alone, which depends on one variable and can be tabulated."""

import functools
import math
from dataclasses import replace

import numpy as np

from geocov.arrays import Floats, Ints, distinct
from geocov.jit.kernel import kernel
from geocov.stats.cases import lay_out
from geocov.stats.distribution import Distribution
from geocov.stats.solver import Solver

STEP_DB = 0.05
NEGLIGIBLE = 1e-9
"""A chance too small to show in single precision."""
_SURPLUS_DB = np.arange(-100.0, 200.0, STEP_DB)


class NoiseCurves:
    """Against the wanted level over its floor. Each σ gets its curve when it is first met."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._curves: dict[float, Floats] = {}

    def reliability(self, surplus_db: Floats, sigma_db: Floats, wall_db: float = 0.0) -> Floats:
        """`wall_db` is the σ of a further lognormal loss, such as a building's."""
        sigmas_db, which = distinct(sigma_db)
        curves = np.array([self._curve(each, wall_db) for each in sigmas_db]).ravel()
        place = ((surplus_db - _SURPLUS_DB[0]) / STEP_DB).clip(0.0, _SURPLUS_DB.size - 1.001)
        below = place.astype(np.int64)
        index = below + which * _SURPLUS_DB.size
        return np.asarray(curves[index] + (curves[index + 1] - curves[index]) * (place - below))

    def fail_together(
        self, surplus_db: Floats, sigma_db: Floats, losses_db: Floats, failing: Floats
    ) -> None:
        """Multiply chances of failing by one more signal's, with a column for each further loss.

        `losses_db` must rise.
        """
        sigmas_db, which = distinct(sigma_db)
        curves = np.array([self._curve(each) for each in sigmas_db])
        rows = np.ascontiguousarray(np.broadcast_to(which, surplus_db.shape), np.int64)
        places = (surplus_db - _SURPLUS_DB[0]) / STEP_DB
        _multiply_failing(curves, rows, places, losses_db / STEP_DB, failing)

    def margin_db(self, surplus_db: Floats, sigma_db: Floats, target: float) -> Floats:
        sigmas_db, which = distinct(sigma_db)
        needed_db = [np.interp(target, self._curve(each), _SURPLUS_DB) for each in sigmas_db]
        return np.asarray(surplus_db - np.array(needed_db)[which])

    def _curve(self, sigma_db: float, wall_db: float = 0.0) -> Floats:
        solver = self._solver
        if wall_db and solver.channel.fading == "rayleigh":  # which has no σ to widen
            spread = Distribution.normal(0.0, wall_db)
            return noise_curves(replace(solver, method="exact", floor_spread=spread))._curve(0.0)
        sigma_db = math.hypot(sigma_db, wall_db)
        if sigma_db not in self._curves:
            zero = np.zeros(())
            none = np.zeros(0)
            cases, _ = lay_out(_SURPLUS_DB, zero, zero, np.array(sigma_db), none, none)
            self._curves[sigma_db] = np.maximum.accumulate(solver.reliability(cases))
        return self._curves[sigma_db]


@kernel
def _multiply_failing(
    curves: Floats, rows: Ints, places: Floats, steps: Floats, failing: Floats
) -> None:
    """`places` and `steps` are in entries of the curves."""
    last = curves.shape[1] - 1.001
    for cell in range(places.size):
        curve = curves[rows[cell]]
        for column in range(steps.size):
            if failing[cell, column] < NEGLIGIBLE:
                continue
            place = min(max(places[cell] - steps[column], 0.0), last)
            below = int(place)
            chance = curve[below] + (curve[below + 1] - curve[below]) * (place - below)
            failing[cell, column] *= 1.0 - chance
            if chance < NEGLIGIBLE:
                break


@functools.lru_cache(32)
def noise_curves(solver: Solver) -> NoiseCurves:
    """Shared, so that an edited study does not tabulate them again."""
    return NoiseCurves(solver)
