"""Reliability against noise alone, which depends on one variable and can be tabulated."""

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.stats.cases import lay_out
from geocov.stats.solver import Solver

_SURPLUS_DB = np.arange(-100.0, 200.0, 0.05)


class NoiseCurves:
    """One for each of some σ, against the wanted level over its floor."""

    def __init__(self, solver: Solver, sigma_db: Floats, target: float) -> None:
        sigmas_db, self._which = np.unique(sigma_db, return_inverse=True)
        zero, none = np.zeros(()), np.zeros(0)
        curves = [
            solver.reliability(lay_out(_SURPLUS_DB, zero, zero, np.array(each), none, none)[0])
            for each in sigmas_db
        ]
        self._curves = np.maximum.accumulate(curves, axis=1)
        self._needed_db = np.array(
            [np.interp(target, curve, _SURPLUS_DB) for curve in self._curves]
        )

    def reliability(self, surplus_db: Floats, places: Bytes) -> Floats:
        """`places` picks each case's σ."""
        at = ((surplus_db - _SURPLUS_DB[0]) / 0.05).clip(0.0, _SURPLUS_DB.size - 1.001)
        whole = at.astype(np.int64)
        index, flat = whole + self._which[places] * _SURPLUS_DB.size, self._curves.ravel()
        return np.asarray(flat[index] + (flat[index + 1] - flat[index]) * (at - whole))

    def margin_db(self, surplus_db: Floats, places: Bytes) -> Floats:
        return np.asarray(surplus_db - self._needed_db[self._which[places]])
