"""The normal distribution function, without the start-up cost of importing scipy.special."""

import math

import numpy as np

from geocov.arrays import Floats
from geocov.kernel import kernel


def chance_above_zero(mean: Floats, sigma: Floats) -> Floats:
    """Φ(mean / σ), which with no spread is 1 from a mean of 0 up."""
    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.where(sigma > 0.0, mean / sigma, np.where(mean >= 0.0, np.inf, -np.inf))
    _normal_cdf(z.reshape(-1))
    return z


@kernel
def _normal_cdf(z: Floats) -> None:
    for i in range(z.size):
        z[i] = 0.5 * math.erfc(-z[i] * math.sqrt(0.5))
