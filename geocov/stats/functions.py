"""The public functions: arguments are checked here, and the methods work on bare arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geocov.errors import check_choice, check_whole
from geocov.stats.cases import lay_out, shaped
from geocov.stats.equivalent import equivalent, equivalent_as_printed, wilkinson
from geocov.stats.monte_carlo import DEFAULT_DRAWS, MOST_DRAWS, monte_carlo

FADINGS = ("lognormal",)
METHODS = ("equivalent", "equivalent-as-printed", "monte-carlo")
DEFAULT_SIGMA_DB = 5.6


def reliability(
    wanted_dbm: ArrayLike,
    interferers_dbm: ArrayLike = (),
    *,
    noise_dbm: ArrayLike | None = None,
    required_db: ArrayLike,
    sigma_db: ArrayLike = DEFAULT_SIGMA_DB,
    fading: str = "lognormal",
    method: str = "equivalent",
    draws: int = DEFAULT_DRAWS,
    seed: int = 0,
) -> Any:
    """P(C / (I + N) ≥ required_db): a float, or an array as the arguments broadcast.

    Args:
        wanted_dbm: The median of the wanted signal's local mean power. No margin is applied.
        interferers_dbm: Their medians, along the last axis. −inf is an absent one.
        noise_dbm: Steady noise, or None for none.
        required_db: The least C / (I + N) that gives service.
        sigma_db: The standard deviation of every signal's shadowing.
        fading: "lognormal".
        method: "equivalent", "equivalent-as-printed" or "monte-carlo".
        draws: For Monte Carlo, in each case.
        seed: For Monte Carlo.
    """
    check_choice("fading", fading, FADINGS)
    check_choice("method", method, METHODS)
    cases, shape = lay_out(wanted_dbm, interferers_dbm, noise_dbm, required_db, sigma_db)
    if method == "monte-carlo":
        rng = np.random.default_rng(check_whole("seed", seed, 0, 2**63))
        return shaped(monte_carlo(cases, check_whole("draws", draws, 1, MOST_DRAWS), rng), shape)
    return shaped((equivalent if method == "equivalent" else equivalent_as_printed)(cases), shape)


def equivalent_interferer(
    interferers_dbm: ArrayLike,
    *,
    noise_dbm: ArrayLike | None = None,
    sigma_db: ArrayLike = DEFAULT_SIGMA_DB,
) -> tuple[Any, Any]:
    """The median in dBm and the σ in dB of the one lognormal signal that stands for them all."""
    cases, shape = lay_out(0.0, interferers_dbm, noise_dbm, 0.0, sigma_db)
    median_dbm, spread_db = wilkinson(cases)
    return shaped(median_dbm.copy(), shape), shaped(spread_db, shape)
