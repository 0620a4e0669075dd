"""Least squares where some values are only lower bounds, as readings at a receiver's floor give.

The errors are taken to be normal, and the likelihood is maximised by expectation and maximisation.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from geocov.arrays import Floats, Mask

MOST_STEPS = 300
SETTLED = 1e-3
LEAST_SIGMA = 1e-6


class Regression(NamedTuple):
    coefficients: Floats
    residuals: Floats
    """For a censored value, the residual that is expected of it."""


def censored_regression(
    design: Any, values: Floats, censored: Mask, penalties: Floats
) -> Regression:
    """Tobit regression on a sparse design. Each coefficient's square costs its penalty."""
    inverse = np.linalg.pinv((design.T @ design).toarray() + np.diag(penalties), hermitian=True)
    filled = values.copy()
    unknown_variance = np.zeros(0)
    for _ in range(MOST_STEPS):
        coefficients = inverse @ (design.T @ filled)
        expected = design @ coefficients
        sigma = _sigma(filled - expected, unknown_variance)
        beyond, unknown_variance = _beyond((values - expected)[censored], sigma)
        moved = np.abs(expected[censored] + beyond - filled[censored]).max(initial=0.0)
        filled[censored] = expected[censored] + beyond
        if moved < SETTLED:
            break
    return Regression(coefficients, filled - expected)


def censored_rms(errors: Floats, censored: Mask) -> float:
    """The σ about zero. Leaving the bounds out would hide the worst errors."""
    filled = errors.copy()
    sigma = _sigma(errors, np.zeros(0))
    for _ in range(MOST_STEPS):
        filled[censored], unknown_variance = _beyond(errors[censored], sigma)
        before = sigma
        sigma = _sigma(filled, unknown_variance)
        if abs(sigma - before) < SETTLED:
            break
    return sigma


def _sigma(errors: Floats, unknown_variance: Floats) -> float:
    return max(
        float(np.sqrt((errors @ errors + unknown_variance.sum()) / errors.size)), LEAST_SIGMA
    )


def _beyond(bounds: Floats, sigma: float) -> tuple[Floats, Floats]:
    """The mean and variance of a normal error that is known to exceed a bound."""
    z = np.minimum(bounds / sigma, 1e3)
    hazard = np.exp(-0.5 * z * z - log_ndtr(-z)) / np.sqrt(2.0 * np.pi)
    mean = np.maximum(sigma * hazard, bounds)
    return mean, sigma**2 * np.clip(1.0 + hazard * (z - hazard), 0.0, 1.0)
