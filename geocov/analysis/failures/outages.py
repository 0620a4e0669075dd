"""A network's reliability with each site off in turn, for little more than the work of one map.

Talk-out is `evaluate`'s own. What makes it quick is that the sums over a simulcast group, and the
products over voting receivers, are each worked out once for all the failures.
"""

import dataclasses
import functools
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from geocov.arrays import Floats, Ints, Reals
from geocov.engine.opening.channels import plan_channels
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.service import open_talkback
from geocov.grid.cells import Cells
from geocov.interruption import checkpoint
from geocov.network.evaluate import evaluate
from geocov.network.layers import LAYERS, STANDARD, Layers
from geocov.network.network import Network
from geocov.network.outdoors import EVERY_CELL, Chosen, OutdoorLevels, Overlap
from geocov.network.simulcast import arrival_us, spread_of_sums_us
from geocov.network.site_losses import SiteLoss
from geocov.network.talkback import heard, uplink
from geocov.study.schema import Study
from geocov.units import NEPERS_PER_DB


def network_without(study: Study, network: Network, site: int) -> Network | None:
    """The network of the same study without one site. None if that was its only server."""
    sites = _without(network.sites, site)
    if not any(each.serves for each in sites):
        return None
    study = study.model_copy(update={"sites": list(_without(study.sites, site))})
    channels = plan_channels(study, network.receiver, network.service, Provenance())
    talkback = open_talkback(study, network.service, channels)
    return dataclasses.replace(network, sites=sites, channels=channels, talkback=talkback)


class Outages:
    """One network in some cells, from which any one site can be taken."""

    def __init__(self, cells: Cells, network: Network, losses: Sequence[SiteLoss]) -> None:
        self._cells = cells
        self._network = network
        self._losses = losses
        self._outdoors = OutdoorLevels(cells, network.sites, losses)
        self._group_sums = functools.cache(self._sum_group)

    def layers(self, site: int, rest: Network | None, names: Collection[str]) -> Layers:
        """Some layers with a site off. `rest` is the `network_without` it."""
        checkpoint()
        if rest is None:
            return {name: LAYERS[name].unserved(self._cells.size) for name in names}
        losses = _without(self._losses, site)
        outdoors = self._outdoors_without(site, rest, losses)
        uplinks = {STANDARD.talk_back, STANDARD.two_way}.intersection(names)
        if not (uplinks and self._votes_independently):
            return evaluate(self._cells, rest, losses, names, outdoors)
        talk_out = {STANDARD.talk_out, *names} - uplinks
        layers = evaluate(self._cells, rest, losses, talk_out, outdoors)
        layers[STANDARD.talk_back] = (1.0 - self._unheard_without[site]).astype(np.float32)
        layers[STANDARD.two_way] = np.minimum(layers[STANDARD.talk_out], layers[STANDARD.talk_back])
        return layers

    @property
    def _votes_independently(self) -> bool:
        """An uncertain wall is the same toward every site, so their failures do not multiply."""
        talkback = self._network.talkback
        return bool(talkback and talkback.voting and not self._network.receiver.building_sigma_db)

    @functools.cached_property
    def _unheard_without(self) -> Floats:
        """For each site, the chance that no other hears the mobile."""
        network, cells = self._network, self._cells
        gain_db = network.receiver.gain_in(cells)
        unheard = np.ones((len(network.sites), cells.size))
        for row, site, loss in zip(unheard, network.sites, self._losses, strict=True):
            if site.is_own:
                row -= heard(network, uplink(network, site, loss, cells.classes, gain_db, False))
        return _of_the_others(np.multiply, unheard)

    def _outdoors_without(
        self, site: int, rest: Network, losses: Sequence[SiteLoss]
    ) -> OutdoorLevels:
        for number, group in enumerate(self._outdoors.groups):
            if site in group and group.size > 2:
                sums = self._group_sums(number)
                return _GroupLessOne(self._cells, rest, losses, sums, group, site)
        return OutdoorLevels(self._cells, rest.sites, losses)

    def _sum_group(self, number: int) -> "_GroupSums":
        return _GroupSums(self._outdoors, self._network, self._outdoors.groups[number])


class _GroupSums:
    """For each site of a simulcast group, sums over the others. Each has a row for each site."""

    def __init__(self, outdoors: OutdoorLevels, network: Network, group: Ints) -> None:
        power_mw = np.exp(NEPERS_PER_DB * outdoors.levels_dbm(group, EVERY_CELL))
        distance_m = np.array([outdoors.distance_m(site) for site in group])
        launch_us = np.array([network.sites[site].launch_delay_us for site in group])
        delay_us = arrival_us(distance_m, launch_us - launch_us.min())
        self.power_mw = _of_the_others(np.add, power_mw)
        self.by_delay = _of_the_others(np.add, power_mw * delay_us)
        self.by_delay_squared = _of_the_others(np.add, power_mw * delay_us**2)
        self.strongest = power_mw.argmax(axis=0)
        np.put_along_axis(power_mw, self.strongest[None], -1.0, axis=0)
        self.next_strongest = power_mw.argmax(axis=0)


class _GroupLessOne(OutdoorLevels):
    """The levels of a network that has lost one site of a simulcast group."""

    def __init__(
        self,
        cells: Cells,
        rest: Network,
        losses: Sequence[SiteLoss],
        sums: _GroupSums,
        group: Ints,
        failed: int,
    ) -> None:
        """`group` and `failed` number the sites as the whole network does."""
        super().__init__(cells, rest.sites, losses)
        self._sums = sums
        self._row = group.tolist().index(failed)
        self._numbers = group - (group > failed)
        """Of the group's sites, in `rest`."""
        self._first = np.delete(self._numbers, self._row)[0]

    def group_dbm(self, group: Ints, chosen: Chosen, is_unbiased: bool = False) -> Floats:
        if is_unbiased or group[0] != self._first:
            return super().group_dbm(group, chosen, is_unbiased)
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(self._sums.power_mw[self._row][chosen]) / NEPERS_PER_DB)

    def overlap(self, group: Ints, chosen: Ints) -> Overlap:
        """The capture ratio is left as NaN, since no reliability rests on it."""
        if group[0] != self._first:
            return super().overlap(group, chosen)
        sums, row = self._sums, self._row
        strongest = np.where(sums.strongest == row, sums.next_strongest, sums.strongest)[chosen]
        spread_us = spread_of_sums_us(
            *(each[row][chosen] for each in (sums.power_mw, sums.by_delay, sums.by_delay_squared))
        )
        return Overlap(self._numbers[strongest], spread_us, np.full(chosen.size, np.nan))


def _of_the_others(combine: np.ufunc, rows: Reals) -> Floats:
    """For each row, the sum or product of all the others.

    It joins those before to those after. Taking a row out of the whole would leave only rounding
    error where that row is by far the greatest, which is just where its failure matters.
    """
    others = np.full(rows.shape, combine.identity, np.float64)
    for row in range(1, len(rows)):
        combine(others[row - 1], rows[row - 1], out=others[row])
    after = rows[-1].copy()
    for row in reversed(range(len(rows) - 1)):
        combine(others[row], after, out=others[row])
        combine(after, rows[row], out=after)
    return others


def _without(items: Sequence[Any], index: int) -> tuple[Any, ...]:
    return (*items[:index], *items[index + 1 :])
