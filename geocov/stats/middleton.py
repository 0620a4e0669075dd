"""Middleton's probability of communication in Class A noise (NTIA Report 80-41)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.errors import InputError, check_number
from geocov.stats.cases import checked, shaped
from geocov.stats.distribution import Distribution, class_a_terms
from geocov.stats.normal import normal_nodes
from geocov.units import NEPERS_PER_DB

LEAST_PEAK_GAP_DB = 10.0


class ClassA(NamedTuple):
    """The arguments of `Distribution.class_a`."""

    mean_power_db: float
    impulsive_index: float
    gamma: float


def random_walk_density(u: Floats, offset: float) -> Floats:
    """2u exp(−u² − r²) I0(2ur)."""
    if offset == 0.0:
        return np.asarray(2.0 * u * np.exp(-u * u))
    from scipy.special import i0e

    return np.asarray(2.0 * u * np.exp(-((u - offset) ** 2)) * i0e(2.0 * u * offset))


def communication_probability(
    y_db: ArrayLike,
    *,
    index: float,
    gamma: float,
    exponent: float = 2.0,
    offset: float = 0.0,
    sigma_db: float = 0.0,
) -> Any:
    """P(S / N ≥ required), for a random walk in Class A noise.

    It is 1 − Σ P(m) E[exp(−g_m y / u^exponent)], over the distance u in units of the walk's d0.

    Args:
        y_db: The power received at d0, over the mean noise power and the required ratio.
        index: A.
        gamma: Γ.
        exponent: Of the loss with distance; the report's 2γ.
        offset: r, the walk's centre from the receiver, in units of d0.
        sigma_db: The loss's own spread.
    """
    levels_db, (weights, powers) = (
        checked("y_db", y_db, (-500.0, 500.0)),
        class_a_terms(index, gamma),
    )
    offset, sigma_db = (
        check_number("offset", offset, 0.0, 1000.0),
        check_number("sigma_db", sigma_db, 0.0, 30.0),
    )
    u = np.geomspace(max(offset - 6.0, 1e-4), offset + 6.0, 1500)
    density = random_walk_density(u, offset) * u
    z, chances = normal_nodes(min(0.5, 2.0 / sigma_db)) if sigma_db else (np.zeros(1), np.ones(1))
    received = np.outer(
        np.exp(NEPERS_PER_DB * sigma_db * z), u ** -check_number("exponent", exponent, 0.5, 10.0)
    )
    shares = np.outer(chances, density / density.sum())
    failing = [
        sum(
            weight * (shares * np.exp(-y * received / power)).sum()
            for weight, power in zip(weights, powers, strict=True)
        )
        for y in np.exp(NEPERS_PER_DB * levels_db.ravel())
    ]
    return shaped(1.0 - np.array(failing), levels_db.shape)


def fit_class_a(noise: Distribution | tuple[float, float], index: float) -> ClassA:
    """From the two peaks b0 and b1 of a distribution, or from their levels in dB.

    Γ = b0 / (A (b1 − b0)), and the mean power is (1 − A) b0 + A b1. It is optimistic in the tail.
    """
    index = check_number("index", index, 1e-6, 1.0)
    low_db, high_db = _peaks_db(noise) if isinstance(noise, Distribution) else noise
    low, high = (
        10.0 ** (check_number("a peak", each, -1000.0, 1000.0) / 10.0) for each in (low_db, high_db)
    )
    if high <= low:
        raise InputError("the second peak must be above the first")
    return ClassA(
        10.0 * float(np.log10((1.0 - index) * low + index * high)),
        index,
        low / (index * (high - low)),
    )


def _peaks_db(noise: Distribution) -> tuple[float, float]:
    p = np.pad(noise.probabilities, 1)
    peaks = np.flatnonzero((p[1:-1] > p[:-2]) & (p[1:-1] >= p[2:]) & (p[1:-1] > 1e-4 * p.max()))
    levels_db = noise.levels_db[peaks[np.argsort(-p[peaks + 1])]]
    others_db = levels_db[np.abs(levels_db - levels_db[0]) >= LEAST_PEAK_GAP_DB]
    if others_db.size == 0:
        raise InputError(
            "noise and interference have one peak together, so Class A cannot be fitted"
        )
    low_db, high_db = sorted([float(levels_db[0]), float(others_db[0])])
    return low_db, high_db
