"""Exact reliability with independent shadowing, by the quickest way that holds."""

import statistics
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.stats.cases import Cases
from geocov.stats.fading import RAYLEIGH, STEADY, Fade
from geocov.stats.normal import chance_above_zero
from geocov.stats.quantiles import quantile_reliability
from geocov.stats.total_power import total_power_reliability
from geocov.stats.transforms import LEAST_LOGNORMAL_SIGMA_DB, product_reliability
from geocov.units import NEPERS_PER_DB


class Answer(NamedTuple):
    reliability: Floats
    margin_db: Floats | None = None
    """At the target, if one was given and the method finds it without a search."""


class Fades(NamedTuple):
    wanted: Fade
    interfering: Fade
    separate: bool
    branches: int = 1
    diversity: str = "s/i"


def against_lognormal(surplus_db: Floats, sigma_db: Floats, target: float | None) -> Answer:
    """Φ(τ / σ), for a ratio that is itself lognormal."""
    margin_db = surplus_db - statistics.NormalDist().inv_cdf(target) * sigma_db if target else None
    return Answer(chance_above_zero(surplus_db, sigma_db), margin_db)


def exact(cases: Cases, signals: Fades, target: float | None) -> Answer:
    wanted, interfering, separate, branches, diversity = signals
    if cases.interferers == 0:
        separate, interfering, diversity = False, wanted, "s/i"
        if wanted == STEADY:
            return against_lognormal(cases.wanted_dbm - cases.floor_dbm, cases.sigma_db, target)
    if branches > 1 and diversity == "s+i":
        return Answer(total_power_reliability(cases, separate, branches))
    if branches > 1 and not cases.shadowed:
        single = exact(
            cases, signals._replace(branches=1), target and 1 - (1 - target) ** (1 / branches)
        )
        return Answer(1.0 - (1.0 - single.reliability) ** branches, single.margin_db)
    if separate or not {wanted, interfering} <= {RAYLEIGH, STEADY}:
        return _by_quantiles(cases, signals, target)
    if wanted == RAYLEIGH and not cases.shadowed:
        return Answer(_rayleigh(cases, interfering == RAYLEIGH))
    fades = wanted == RAYLEIGH, interfering == RAYLEIGH
    narrow = (cases.sigma_db < LEAST_LOGNORMAL_SIGMA_DB) & (wanted == STEADY)
    if narrow.all():
        return _by_quantiles(cases, signals, target)
    if not narrow.any():
        return Answer(product_reliability(cases, *fades, branches))
    reliability = np.empty(narrow.size)
    reliability[~narrow] = product_reliability(cases.part(~narrow), *fades, branches)
    reliability[narrow] = _by_quantiles(cases.part(narrow), signals, None).reliability
    return Answer(reliability)


def _by_quantiles(cases: Cases, signals: Fades, target: float | None) -> Answer:
    reliability, margin_db = quantile_reliability(cases, *signals[:3], target)
    return Answer(reliability, margin_db if target else None)


def _rayleigh(cases: Cases, interferers_fade: bool) -> Floats:
    """exp(−N / S) Π 1 / (1 + I / S)."""
    ratios = np.exp(NEPERS_PER_DB * (cases.interferers_dbm - cases.wanted_dbm[:, None]))
    floor = np.exp(NEPERS_PER_DB * (cases.floor_dbm - cases.wanted_dbm))
    return np.asarray(
        np.exp(-floor - (np.log1p(ratios) if interferers_fade else ratios).sum(axis=1))
    )
