"""Interferers and noise as one lognormal signal (Wilkinson; WG8.8 report, 5.8 and 5.9)."""

import numpy as np

from geocov.arrays import Floats
from geocov.stats.cases import Cases
from geocov.stats.normal import chance_above_zero
from geocov.units import NEPERS_PER_DB


def wilkinson(cases: Cases, as_printed: bool = False) -> tuple[Floats, Floats]:
    """The median and σ, in dB, of the lognormal that has the sum's mean and variance.

    μ = exp(κm + κ²σ²/2), D² = μ² (exp(κ²σ²) − 1), s² = ln(1 + ΣD² / (Σμ)²), and then
    m_eq = (ln Σμ − s²/2) / κ and σ_eq = s / κ. Noise is one more term, with σ = 0.
    The report's worked example has κσ in place of κ²σ².
    """
    if cases.interferers_dbm.shape[1] == 0:
        return cases.noise_dbm, np.zeros(cases.noise_dbm.size)
    variance = (NEPERS_PER_DB * cases.interferer_sigma_db) ** (1 if as_printed else 2)
    means = np.exp(NEPERS_PER_DB * cases.interferers_dbm + variance / 2.0)
    total = means.sum(axis=1) + np.exp(NEPERS_PER_DB * cases.noise_dbm)
    shares = means / np.where(total > 0.0, total, 1.0)[:, None]
    spread = np.log1p((shares**2 * np.expm1(variance)).sum(axis=1))
    with np.errstate(divide="ignore"):
        median_dbm = (np.log(total) - spread / 2.0) / NEPERS_PER_DB
    return median_dbm, np.sqrt(spread) / NEPERS_PER_DB


def equivalent(cases: Cases) -> Floats:
    """Φ(τ / √(σ_wanted² + σ_eq²)), with τ = m_wanted − m_eq − required."""
    median_dbm, sigma_db = wilkinson(cases)
    margin_db = cases.wanted_dbm - median_dbm - cases.required_db
    return chance_above_zero(margin_db, np.sqrt(cases.sigma_db**2 + sigma_db**2))


def equivalent_as_printed(cases: Cases) -> Floats:
    """1 − ½ erfc(τ / 2σ_wanted), which gives even noise alone the wanted signal's σ."""
    median_dbm, _ = wilkinson(cases, as_printed=True)
    margin_db = cases.wanted_dbm - median_dbm - cases.required_db
    return chance_above_zero(margin_db, np.sqrt(2.0) * cases.sigma_db)
