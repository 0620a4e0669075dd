"""Every site's median level in a set of cells: which is wanted, and which interfere."""

import copy
import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.grid.cells import Cells
from geocov.jit.kernel import kernel
from geocov.network.network import Network
from geocov.network.receiver import received_dbm
from geocov.network.simulcast import server_groups
from geocov.network.site_losses import SiteLoss
from geocov.stats.sums import power_sum_db

ADJACENT_RANGE_M = 297_000.0
"""A site on another channel interferes no further than this."""
EVERY_CELL = slice(None)

Chosen = Ints | slice
"""Some of the cells, by their places in the set."""


class Interferers(NamedTuple):
    sites: Ints
    levels_dbm: Floats
    """After coupling, with a row for each cell."""
    duty_cycles: Floats
    keyed_with_next: tuple[int, ...]
    """As `Cases` has it: the sites of a simulcast group are on together."""


class Signals:
    """A network's levels in a set of cells, from each site's whole loss there."""

    def __init__(self, cells: Cells, network: Network, losses: Sequence[SiteLoss]) -> None:
        self.cells = cells
        self.network = network
        self.losses = losses
        self.groups = server_groups(network.sites)
        eirp_dbm = np.array([site.eirp_dbm for site in network.sites])
        least_loss_db = np.array([loss.total_db.min(initial=np.inf) for loss in losses])
        self.is_heard = np.isfinite(least_loss_db - eirp_dbm)
        """By site: whether it reaches any of the cells."""
        self._is_unbiased = False

    @functools.cached_property
    def unbiased(self) -> "Signals":
        """The same signals, with the model's measured bias taken out of their levels."""
        signals = copy.copy(self)
        signals._is_unbiased = True
        return signals

    def level_dbm(self, site: int, chosen: Chosen) -> Floats:
        """One site's level at the network's receiver, in some cells."""
        loss = self.losses[site]
        eirp_dbm = self.network.sites[site].eirp_dbm
        level_dbm = received_dbm(eirp_dbm, loss.total_db[chosen], self.network.receiver.net_gain_db)
        if self._is_unbiased:
            level_dbm -= (
                loss.bias_db[chosen] if isinstance(loss.bias_db, np.ndarray) else loss.bias_db
            )
        return level_dbm

    def levels_dbm(self, sites: Ints, chosen: Chosen) -> Floats:
        """The levels in some cells, with a row for each of some sites."""
        levels_dbm = np.empty((sites.size, self.cells.classes[chosen].size))
        for row, site in enumerate(sites.tolist()):
            levels_dbm[row] = self.level_dbm(site, chosen)
        return levels_dbm

    def distance_m(self, site: int) -> Floats:
        return self.cells.distance_m(self.network.sites[site].mast.position)

    def wanted_dbm(self, group: Ints, chosen: Chosen) -> Floats:
        """The level of a server, or of a simulcast group, whose medians add as powers."""
        if group.size == 1:
            return self.level_dbm(int(group[0]), chosen)
        return power_sum_db(self.levels_dbm(group, chosen).T)

    def strongest(self) -> tuple[Ints, Floats]:
        """Each cell's best of `groups`, the first in a tie and −1 for none; and its level."""
        best = np.full(self.cells.size, -1)
        signal_dbm = np.full(self.cells.size, -np.inf)
        for number, group in enumerate(self.groups):
            if self.is_heard[group].any():
                level_dbm = self.wanted_dbm(group, EVERY_CELL)
                _keep_stronger(level_dbm, number, signal_dbm, best)
        return best, signal_dbm

    def interferers(self, group: Ints, chosen: Chosen) -> Interferers:
        """Every site outside a group that couples into its channel."""
        coupling_db = self.network.channels.coupling_db[group[0]]
        interferes = np.isfinite(coupling_db) & self.is_heard
        interferes[group] = False
        keyings = self._keyings(np.flatnonzero(interferes).tolist())
        sites = np.array([site for keying in keyings for site in keying], np.int64)
        levels_dbm = self.levels_dbm(sites, chosen)
        for row, site in zip(levels_dbm, sites.tolist(), strict=True):
            if coupling_db[site]:
                is_near = self.distance_m(site)[chosen] <= ADJACENT_RANGE_M
                row += np.where(is_near, coupling_db[site], -np.inf)
        ends = set(itertools.accumulate(map(len, keyings)))
        return Interferers(
            sites=sites,
            levels_dbm=levels_dbm.T,
            duty_cycles=self.network.duty_cycles[sites],
            keyed_with_next=tuple(column for column in range(sites.size) if column + 1 not in ends),
        )

    def _keyings(self, sites: Sequence[int]) -> list[list[int]]:
        """Some sites, with those together that key up together and are not always on."""
        keyings: dict[str | int, list[int]] = {}
        for index in sites:
            group = self.network.sites[index].group
            key = group if group and self.network.duty_cycles[index] < 1.0 else index
            keyings.setdefault(key, []).append(index)
        return list(keyings.values())


@kernel
def _keep_stronger(level_dbm: Floats, number: int, signal_dbm: Floats, best: Ints) -> None:
    for cell in range(level_dbm.size):
        is_stronger = level_dbm[cell] > signal_dbm[cell]
        best[cell] = number if is_stronger else best[cell]
        signal_dbm[cell] = level_dbm[cell] if is_stronger else signal_dbm[cell]
