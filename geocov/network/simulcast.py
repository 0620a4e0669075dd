"""Sites that send one signal together."""

from collections.abc import Iterable, Sequence

import numpy as np

from geocov.arrays import Floats, Ints, Reals
from geocov.jit.elementary import exp
from geocov.jit.kernel import kernel
from geocov.network.network import Transmitter
from geocov.units import METRES_PER_US, NEPERS_PER_DB

MOST_CAPTURE_DB = 99.0
_POWER, _BY_DELAY, _BY_DELAY_SQUARED, _STRONGEST = range(4)


def server_groups(sites: Sequence[Transmitter]) -> list[Ints]:
    """The servers of each simulcast group, and each other server by itself."""
    groups: dict[str | int, list[int]] = {}
    for index, site in enumerate(sites):
        if site.serves:
            groups.setdefault(site.group or index, []).append(index)
    return [np.array(members) for members in groups.values()]


def power_shares(level_dbm: Floats) -> Floats:
    """Each signal's share of the whole power, with the signals along axis 0."""
    power = np.exp(NEPERS_PER_DB * (level_dbm - level_dbm.max(axis=0)))
    return np.asarray(power / power.sum(axis=0))


def arrival_us(distance_m: Reals, launch_us: Reals) -> Reals:
    """When each site's signal arrives, from a row of distances and a launch delay for each."""
    return np.asarray(distance_m / METRES_PER_US + launch_us[:, None])


def rms_spread(shares: Reals, delay_us: Reals) -> Floats:
    """The power-weighted standard deviation of delay, along axis 0."""
    mean_us = (shares * delay_us).sum(axis=0)
    return np.asarray(np.sqrt((shares * (delay_us - mean_us) ** 2).sum(axis=0)))


class Arrivals:
    """A simulcast group's signals in some cells, taken in one site at a time.

    Attributes:
        strongest: Each cell's strongest site, the first in a tie.
    """

    def __init__(self, cells: int) -> None:
        self._sums = np.zeros((4, cells))
        self.strongest = np.zeros(cells, np.int64)

    def add(self, site: int, level_dbm: Floats, distance_m: Floats, launch_us: float) -> None:
        """`launch_us` should count from the group's first launch, which keeps the sums precise."""
        _add_arrival(site, level_dbm, distance_m, float(launch_us), self._sums, self.strongest)

    def spread_us(self) -> Floats:
        """The RMS delay spread."""
        return spread_of_sums_us(*self._sums[:_STRONGEST])

    def capture_db(self) -> Floats:
        """The strongest site over all the rest."""
        share = self._sums[_STRONGEST] / self._sums[_POWER]
        capture = share / np.maximum(1.0 - share, 10.0 ** (-MOST_CAPTURE_DB / 10.0))
        return np.asarray(np.log(capture) / NEPERS_PER_DB)


def spread_of_sums_us(power: Floats, by_delay: Floats, by_delay_squared: Floats) -> Floats:
    """As `rms_spread`, from Σ p, Σ p τ and Σ p τ²."""
    variance = by_delay_squared / power - (by_delay / power) ** 2
    return np.asarray(np.sqrt(np.maximum(variance, 0.0)))


@kernel
def _add_arrival(
    site: int,
    level_dbm: Floats,
    distance_m: Floats,
    launch_us: float,
    sums: Floats,
    strongest: Ints,
) -> None:
    for cell in range(level_dbm.size):
        power_mw = exp(NEPERS_PER_DB * level_dbm[cell])
        delay_us = distance_m[cell] * (1.0 / METRES_PER_US) + launch_us
        sums[_POWER, cell] += power_mw
        sums[_BY_DELAY, cell] += power_mw * delay_us
        sums[_BY_DELAY_SQUARED, cell] += power_mw * delay_us * delay_us
        is_stronger = power_mw > sums[_STRONGEST, cell]
        strongest[cell] = site if is_stronger else strongest[cell]
        sums[_STRONGEST, cell] = power_mw if is_stronger else sums[_STRONGEST, cell]


def summed_dbm(levels_dbm: Iterable[Floats], cells: int) -> Floats:
    """The level of some signals whose medians add as powers."""
    power_mw = np.zeros(cells)
    for level_dbm in levels_dbm:
        _add_power(level_dbm, power_mw)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(power_mw) / NEPERS_PER_DB)


@kernel
def _add_power(level_dbm: Floats, power_mw: Floats) -> None:
    for cell in range(level_dbm.size):
        power_mw[cell] += exp(NEPERS_PER_DB * level_dbm[cell])
