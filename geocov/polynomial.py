"""Polynomials that stand in for smooth changes of coordinates.

An exact geodesic or projection costs about a microsecond a point, and a map needs hundreds of
points for each cell. Over a study's extent these functions are so smooth that a polynomial
fitted to a few hundred exact points agrees with them to a fraction of a millimetre.
"""

import numpy as np
from numpy.polynomial.polynomial import polyvander2d

from geocov.arrays import Floats

DEGREE = 7
TOLERANCE_M = 0.25
"""A fit that strays further than this on the ground is refused."""


def fit(u: Floats, v: Floats, values: Floats) -> tuple[Floats, float]:
    """Least-squares c[i, j] of u^i v^j, i + j ≤ DEGREE, and the largest error left.

    u and v should lie within ±1. The error is infinite if a value is not finite.
    """
    coefficients = np.zeros((DEGREE + 1, DEGREE + 1))
    if not np.isfinite(values).all():
        return coefficients, np.inf
    powers = np.arange(DEGREE + 1)
    used = np.add.outer(powers, powers) <= DEGREE
    basis = polyvander2d(u.ravel(), v.ravel(), [DEGREE, DEGREE])[:, used.ravel()]
    mean = values.mean()
    centred = values.ravel() - mean
    solution = np.linalg.lstsq(basis, centred, rcond=1e-13)[0]
    coefficients[used] = solution
    coefficients[0, 0] += mean
    return coefficients, float(np.abs(basis @ solution - centred).max())
