"""Every site's level outdoors on an isotropic antenna, which all receivers at one height share."""

import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.grid.cells import Cells
from geocov.jit.kernel import kernel
from geocov.network.network import Transmitter
from geocov.network.receiver import received_dbm
from geocov.network.simulcast import Arrivals, server_groups, summed_dbm
from geocov.network.site_losses import SiteLoss

EVERY_CELL = slice(None)
Chosen = Ints | slice
"""Some of the cells, by their places in the set, in rising order."""
Value = TypeVar("Value")


class Overlap(NamedTuple):
    """How the sites of a simulcast group overlap, in some cells."""

    strongest_site: Ints
    delay_spread_us: Floats
    capture_ratio_db: Floats


class OutdoorLevels:
    """Which server is strongest in each cell, and how a simulcast group's signals overlap there.

    A receiver's gain and walls change every signal alike, so they change none of that.
    """

    def __init__(
        self, cells: Cells, sites: Sequence[Transmitter], losses: Sequence[SiteLoss]
    ) -> None:
        self.cells = cells
        self.losses = losses
        self._sites = sites
        self.groups = server_groups(sites)
        eirp_dbm = np.array([site.eirp_dbm for site in sites])
        least_loss_db = np.array([loss.total_db.min(initial=np.inf) for loss in losses])
        self.is_heard = np.isfinite(least_loss_db - eirp_dbm)
        """By site: whether it reaches any of the cells."""
        self._known: dict[Hashable, Any] = {}

    def level_dbm(self, site: int, chosen: Chosen, is_unbiased: bool = False) -> Floats:
        """One site's level in some cells, less the model's measured bias if `is_unbiased`."""
        loss, chosen = self.losses[site], self._simplest(chosen)
        level_dbm = received_dbm(self._sites[site].eirp_dbm, loss.total_db[chosen])
        if is_unbiased and loss.has_bias:
            bias_db = loss.bias_db
            level_dbm -= bias_db[chosen] if isinstance(bias_db, np.ndarray) else bias_db
        return level_dbm

    def levels_dbm(self, sites: Ints, chosen: Chosen, is_unbiased: bool = False) -> Floats:
        """The levels in some cells, with a row for each of some sites."""
        levels_dbm = np.empty((sites.size, self.cells.classes[chosen].size))
        for row, site in enumerate(sites.tolist()):
            levels_dbm[row] = self.level_dbm(site, chosen, is_unbiased)
        return levels_dbm

    def group_dbm(self, group: Ints, chosen: Chosen, is_unbiased: bool = False) -> Floats:
        """The level of a server, or of a simulcast group, whose medians add as powers."""
        if group.size == 1:
            return self.level_dbm(int(group[0]), chosen, is_unbiased)
        is_unbiased = is_unbiased and any(self.losses[site].has_bias for site in group)

        def work_out() -> Floats:
            levels_dbm = (self.level_dbm(site, chosen, is_unbiased) for site in group.tolist())
            return summed_dbm(levels_dbm, self.cells.classes[chosen].size)

        return self._kept(("level", group[0], is_unbiased), chosen, work_out)

    def overlap(self, group: Ints, chosen: Ints) -> Overlap:
        def work_out() -> Overlap:
            arrivals = Arrivals(chosen.size)
            first_us = min(self._sites[site].launch_delay_us for site in group)
            for site in group.tolist():
                distance_m = self.distance_m(site)[self._simplest(chosen)]
                launch_us = self._sites[site].launch_delay_us - first_us
                arrivals.add(site, self.level_dbm(site, chosen), distance_m, launch_us)
            return Overlap(arrivals.strongest, arrivals.spread_us(), arrivals.capture_db())

        return self._kept(("overlap", group[0]), chosen, work_out)

    def distance_m(self, site: int) -> Floats:
        return self.cells.distance_m(self._sites[site].mast.position)

    def _simplest(self, chosen: Chosen) -> Chosen:
        """Picking every cell needs no copy."""
        if isinstance(chosen, slice) or chosen.size != self.cells.size or chosen.size == 0:
            return chosen
        return EVERY_CELL if chosen[-1] == chosen.size - 1 else chosen

    def _kept(self, key: Hashable, chosen: Chosen, work_out: Callable[[], Value]) -> Value:
        """The last value of a key, if that was for the same cells."""
        cells = np.arange(self.cells.size)[chosen]
        last_cells, value = self._known.get(key, (None, None))
        if last_cells is None or not np.array_equal(last_cells, cells):
            value = work_out()
            self._known[key] = cells, value
        return value  # type: ignore[no-any-return]

    @functools.cached_property
    def strongest(self) -> tuple[Ints, Floats]:
        """Each cell's best of `groups`, the first in a tie and −1 for none; and its level."""
        best = np.full(self.cells.size, -1)
        signal_dbm = np.full(self.cells.size, -np.inf)
        for number, group in enumerate(self.groups):
            if self.is_heard[group].any():
                _keep_stronger(self.group_dbm(group, EVERY_CELL), number, signal_dbm, best)
        return best, signal_dbm


@kernel
def _keep_stronger(level_dbm: Floats, number: int, signal_dbm: Floats, best: Ints) -> None:
    for cell in range(level_dbm.size):
        is_stronger = level_dbm[cell] > signal_dbm[cell]
        best[cell] = number if is_stronger else best[cell]
        signal_dbm[cell] = level_dbm[cell] if is_stronger else signal_dbm[cell]
