"""Reliability by drawing every level and counting the passes (WG8.8 report, 5.9)."""

import numpy as np

from geocov.arrays import Floats
from geocov.stats.cases import Cases
from geocov.units import NEPERS_PER_DB

DEFAULT_DRAWS = 500
MOST_DRAWS = 1_000_000_000
LEVELS_AT_ONCE = 100_000


def monte_carlo(cases: Cases, draws: int, rng: np.random.Generator) -> Floats:
    count, signals = cases.wanted_dbm.size, 1 + cases.interferers_dbm.shape[1]
    draws_at_once = min(draws, max(LEVELS_AT_ONCE // signals, 1))
    cases_at_once = max(LEVELS_AT_ONCE // (signals * draws_at_once), 1)
    passes = np.zeros(count)
    for first in range(0, count, cases_at_once):
        rows = slice(first, first + cases_at_once)
        for done in range(0, draws, draws_at_once):
            passes[rows] += _passes(cases.part(rows), min(draws_at_once, draws - done), rng)
    return passes / draws


def _passes(cases: Cases, draws: int, rng: np.random.Generator) -> Floats:
    def powers(median_db: Floats, sigma_db: Floats) -> Floats:
        levels_db = rng.standard_normal((*median_db.shape, draws))
        levels_db *= NEPERS_PER_DB * sigma_db[..., None]
        levels_db += NEPERS_PER_DB * median_db[..., None]
        return np.exp(levels_db, out=levels_db)

    allowed = powers(cases.wanted_dbm - cases.required_db, cases.sigma_db)
    unwanted = powers(cases.interferers_dbm, cases.interferer_sigma_db).sum(axis=1)
    unwanted += np.exp(NEPERS_PER_DB * cases.noise_dbm)[:, None]
    return np.asarray(np.count_nonzero(allowed >= unwanted, axis=1), np.float64)
