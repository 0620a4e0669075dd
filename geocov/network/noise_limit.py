"""The level at which talk-out starts to work, where nothing but noise stands in its way."""

import math
import weakref
from typing import NamedTuple

import numpy as np

from geocov.arrays import Ints
from geocov.network.network import Network
from geocov.network.reliability import Wanted, standard_reliability
from geocov.network.signals import Signals
from geocov.network.target import meets_target

SEARCHED_DB = 100.0
"""Either side of the receiver's threshold."""
STEPS = 64
ROUNDS = 3
ROUNDING_DB = 0.001
"""More than a level loses by being stored in single precision."""


class NoiseLimit(NamedTuple):
    """Against noise alone, a level under `weak_dbm` fails, and one of `strong_dbm` serves.

    A level between the two must be tried.
    """

    weak_dbm: float = -math.inf
    strong_dbm: float = math.inf


_KNOWN = weakref.WeakKeyDictionary[Network, NoiseLimit]()


def noise_limit(network: Network, quiet: Signals) -> NoiseLimit:
    """One limit for all of a network's servers, by the standard's reliability.

    `quiet` are its signals in any cells, with no interferer. The limit says nothing where
    reliability depends on more than the level: on the land cover, or on random draws.
    """
    if network.channels.method == "monte-carlo" or np.ptp(network.service.sigma_db):
        return NoiseLimit()
    if network not in _KNOWN:
        noise = network.channels.noise
        groups = {
            (noise[group[0]].median_dbm, noise[group[0]].curves is None): group
            for group in quiet.groups
        }
        limits = [_search(quiet, group) for group in groups.values()] or [NoiseLimit()]
        _KNOWN[network] = NoiseLimit(
            min(limit.weak_dbm for limit in limits) - ROUNDING_DB,
            max(limit.strong_dbm for limit in limits) + ROUNDING_DB,
        )
    return _KNOWN[network]


def _search(quiet: Signals, group: Ints) -> NoiseLimit:
    """Narrow the limit of one server or group, by trying evenly spaced levels."""
    threshold_dbm = quiet.network.threshold_dbm(group[0])
    limit = NoiseLimit(threshold_dbm - SEARCHED_DB, threshold_dbm + SEARCHED_DB)
    first_cell = np.zeros(STEPS, np.int64)
    nobody = quiet.interferers(group, first_cell)
    for _ in range(ROUNDS):
        levels_dbm = np.linspace(*limit, STEPS)
        answer = standard_reliability(quiet, Wanted(group, first_cell, levels_dbm), nobody, False)
        first = int(meets_target(answer.reliability, quiet.network.service.target).argmax())
        if first == 0:
            return NoiseLimit()
        limit = NoiseLimit(levels_dbm[first - 1], levels_dbm[first])
    return limit
