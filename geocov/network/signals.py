"""Every site's median level in a set of cells: which is wanted, and which interfere."""

import copy
import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.grid.cells import Cells
from geocov.network.network import Network
from geocov.network.outdoors import Chosen, OutdoorLevels
from geocov.network.site_losses import SiteLoss

ADJACENT_RANGE_M = 297_000.0
"""A site on another channel interferes no further than this."""


class Interferers(NamedTuple):
    sites: Ints
    levels_dbm: Floats
    """After coupling, with a row for each cell."""
    duty_cycles: Floats
    keyed_with_next: tuple[int, ...]
    """As `Cases` has it: the sites of a simulcast group are on together."""


class Signals:
    """The levels at a network's receiver in a set of cells.

    Attributes:
        gain_db: The receiver's net gain: one number, or one for each cell.
    """

    def __init__(
        self,
        cells: Cells,
        network: Network,
        losses: Sequence[SiteLoss],
        outdoors: OutdoorLevels | None = None,
    ) -> None:
        """`outdoors` may be that of another receiver, with the same sites and losses."""
        self.cells = cells
        self.network = network
        self.losses = losses
        self.outdoors = outdoors or OutdoorLevels(cells, network.sites, losses)
        self.groups = self.outdoors.groups
        self.gain_db = network.receiver.gain_in(cells)
        self._is_unbiased = False

    @functools.cached_property
    def unbiased(self) -> "Signals":
        """The same signals, with the model's measured bias taken out of their levels."""
        signals = copy.copy(self)
        signals._is_unbiased = True
        return signals

    def gain_in(self, chosen: Chosen) -> Floats | float:
        """`gain_db` in some of the cells."""
        return self.gain_db[chosen] if isinstance(self.gain_db, np.ndarray) else self.gain_db

    def levels_dbm(self, sites: Ints, chosen: Chosen) -> Floats:
        """The levels in some cells, with a row for each of some sites."""
        levels_dbm = self.outdoors.levels_dbm(sites, chosen, self._is_unbiased)
        levels_dbm += self.gain_in(chosen)
        return levels_dbm

    def wanted_dbm(self, group: Ints, chosen: Chosen) -> Floats:
        """The level of a server, or of a simulcast group, in some cells."""
        return self.outdoors.group_dbm(group, chosen, self._is_unbiased) + self.gain_in(chosen)

    def strongest(self) -> tuple[Ints, Floats]:
        """Each cell's best of `groups`, the first in a tie and −1 for none; and its level."""
        best, outdoors_dbm = self.outdoors.strongest
        return best, outdoors_dbm + self.gain_db

    def interferers(self, group: Ints, chosen: Chosen) -> Interferers:
        """Every site outside a group that couples into its channel, at the interferers' time."""
        coupling_db = self.network.channels.coupling_db[group[0]]
        interferes = np.isfinite(coupling_db) & self.outdoors.is_heard
        interferes[group] = False
        keyings = self._keyings(np.flatnonzero(interferes).tolist())
        sites = np.array([site for keying in keyings for site in keying], np.int64)
        levels_dbm = self.levels_dbm(sites, chosen)
        for row, site in zip(levels_dbm, sites.tolist(), strict=True):
            if isinstance(enhancement_db := self.losses[site].enhancement_db, np.ndarray):
                row += enhancement_db[chosen]
            if coupling_db[site]:
                is_near = self.outdoors.distance_m(site)[chosen] <= ADJACENT_RANGE_M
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
