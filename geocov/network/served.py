"""Whether a place is served and, if it is not, why."""

import enum
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Mask
from geocov.grid.cells import Cells
from geocov.network.evaluate import evaluate
from geocov.network.layers import EXPECTED, STANDARD, Directions, Layers
from geocov.network.network import Network
from geocov.network.noise_limit import NoiseLimit, noise_limit
from geocov.network.outdoors import EVERY_CELL, OutdoorLevels
from geocov.network.reliability import Wanted, expected_reliability, standard_reliability
from geocov.network.signals import Signals
from geocov.network.site_losses import SiteLoss
from geocov.network.target import meets_target

_ROUNDED_UP = np.float32(1.000001)
"""In single precision, a delay spread that is just over its limit may be stored as the limit."""


class Criterion(NamedTuple):
    """What makes a place served: the target reliability, in the layers that this names.

    Attributes:
        is_expected: Whether reliability counts the model's measured error.
        two_way: Whether talk-back must meet the target, as well as talk-out.
        min_servers: How many servers must each meet it in talk-out.
    """

    is_expected: bool = False
    two_way: bool = False
    min_servers: int = 1

    @classmethod
    def of(cls, network: Network) -> "Criterion":
        """That by which a place is explained: both ways, if the network has talk-back."""
        return cls(two_way=network.talkback is not None)

    @property
    def directions(self) -> Directions:
        return EXPECTED if self.is_expected else STANDARD

    @property
    def layer(self) -> str:
        """The layer of reliability that must meet the target."""
        return self.directions.two_way if self.two_way else self.directions.talk_out

    @property
    def layers(self) -> list[str]:
        """All the layers that `is_served` reads."""
        return [self.layer, "server_count"] if self.min_servers > 1 else [self.layer]

    def is_served(self, layers: Layers, target: float) -> Mask:
        """Which cells of some layers are served. Reliability holds the limit on delay spread."""
        is_served = meets_target(layers[self.layer], target)
        if self.min_servers > 1:
            is_served &= layers["server_count"] >= self.min_servers
        return is_served


class Cause(enum.IntEnum):
    """Why a place is not served. Where several hold, the first of them is given."""

    NONE = 0
    TOO_WEAK = 1
    """Talk-out would fail against noise alone."""
    INTERFERENCE = 2
    """Talk-out would meet the target if nothing interfered."""
    DELAY_SPREAD = 3
    """Talk-out would meet the target but for the simulcast group's delay spread."""
    TALK_BACK = 4
    TOO_FEW_SERVERS = 5


class Verdicts:
    """Which of some cells a network serves, and why not the others.

    Attributes:
        served: By cell. The causes are worked out only if they are asked for.
    """

    def __init__(
        self,
        cells: Cells,
        network: Network,
        losses: Sequence[SiteLoss],
        criterion: Criterion,
        layers: Layers | None = None,
        outdoors: OutdoorLevels | None = None,
    ) -> None:
        """`layers` and `outdoors` are those of `evaluate`, if it has been called already."""
        self._cells = cells
        self._network = network
        self._losses = losses
        self._criterion = criterion
        self._target = network.service.target
        self._ungarbled = network.without_delay_limit()
        self._outdoors = outdoors or OutdoorLevels(cells, network.sites, losses)
        needed = [*criterion.layers, "signal_dbm", "delay_spread_us"]
        self._layers = layers or evaluate(cells, network, losses, needed, self._outdoors)
        self.served = criterion.is_served(self._layers, self._target)

    @functools.cached_property
    def causes(self) -> Bytes:
        """Each cell's `Cause`."""
        criterion = self._criterion
        lacks_talk_out = ~meets_target(self._layers[criterion.directions.talk_out], self._target)
        is_delayed = self._is_delayed()
        is_interfered = self._has_interferer()
        is_strong = self._beats_noise(lacks_talk_out & (is_delayed | is_interfered))
        is_only_delayed = is_strong & ~is_interfered
        is_only_delayed |= self._would_serve(self._network, is_strong & is_delayed & is_interfered)
        # Each mask lies within the one before, so their sum steps through the first three causes.
        causes = lacks_talk_out.astype(np.uint8) + is_strong + is_only_delayed
        if criterion.two_way:
            lacks_two_way = ~meets_target(self._layers[criterion.layer], self._target)
            causes[lacks_two_way & ~lacks_talk_out] = Cause.TALK_BACK
        if criterion.min_servers > 1:
            causes[~self.served & (causes == Cause.NONE)] = Cause.TOO_FEW_SERVERS
        return causes

    @functools.cached_property
    def interferers(self) -> Ints:
        """Where the cause is interference, the site that would do most harm alone; elsewhere −1.

        Of two that would do the same harm, it is the stronger.
        """
        network = self._ungarbled
        is_interfered = self.causes == Cause.INTERFERENCE
        servers = self._layers["best_server"].astype(np.int64) - 1
        signals = Signals(self._cells, network, self._losses)
        culprits = np.full(self._cells.size, -1)
        least = np.full(self._cells.size, np.inf)
        strongest_dbm = np.full(self._cells.size, -np.inf)
        suspects = network.channels.interferes[np.unique(servers[is_interfered])].any(axis=0)
        for site in np.flatnonzero(suspects).tolist():
            reliability = self._talk_out(self._with_only_interferer(site))
            level_dbm = signals.outdoors.level_dbm(site, EVERY_CELL)
            level_dbm += network.channels.coupling_db[servers, site]
            level_dbm += self._losses[site].enhancement_db
            is_tied = (reliability == least) & (level_dbm > strongest_dbm)
            is_worst = is_interfered & network.channels.interferes[servers, site]
            is_worst &= (reliability < least) | is_tied
            culprits[is_worst] = site
            least[is_worst] = reliability[is_worst]
            strongest_dbm[is_worst] = level_dbm[is_worst]
        return culprits

    def _has_interferer(self) -> Mask:
        """Where any site couples into the best server's channel."""
        by_site = self._network.channels.interferes.any(axis=1)
        best_server = self._layers["best_server"]
        if by_site.all() or not by_site.any():  # which is usual, and much quicker
            return np.asarray(best_server > 0) & by_site.any()
        return np.append(False, by_site).take(best_server)

    def _is_delayed(self) -> Mask:
        """Where a simulcast group's delay spread costs anything."""
        if "delay_spread_us" not in self._layers:
            return np.zeros(self._cells.size, bool)
        service = self._network.service
        spread_us = self._layers["delay_spread_us"] * _ROUNDED_UP
        return service.is_garbled(spread_us) | (service.delay_penalty_db(spread_us) > 0)

    def _beats_noise(self, is_asked: Mask) -> Mask:
        """Which of some cells would have talk-out against noise alone."""
        if not is_asked.any():
            return is_asked
        quiet = self._with_only_interferer(None)
        limit = NoiseLimit()
        if not self._criterion.is_expected:
            limit = noise_limit(self._network, self._signals(quiet))
        signal_dbm = self._layers["signal_dbm"]
        is_surely_strong = is_asked & (signal_dbm >= np.float32(limit.strong_dbm))
        is_in_doubt = is_asked & ~is_surely_strong & (signal_dbm >= np.float32(limit.weak_dbm))
        return np.asarray(is_surely_strong | self._would_serve(quiet, is_in_doubt))

    def _would_serve(self, network: Network, is_asked: Mask) -> Mask:
        """Which of some cells would have a network's talk-out, if delay spread cost nothing."""
        would_serve = np.zeros(self._cells.size, bool)
        asked = np.flatnonzero(is_asked)
        if asked.size == 0:
            return would_serve
        signals = self._signals(network)
        best, signal_dbm = signals.strongest()
        best = best[asked]
        for number in np.flatnonzero(np.bincount(best)):
            chosen = asked[best == number]
            wanted = Wanted(signals.groups[number], chosen, signal_dbm[chosen])
            if self._criterion.is_expected:
                reliability = expected_reliability(signals, wanted)
            else:
                interferers = signals.interferers(wanted.group, chosen)
                reliability = standard_reliability(signals, wanted, interferers, False).reliability
            would_serve[chosen] = meets_target(reliability, self._target)
        return would_serve

    def _signals(self, network: Network) -> Signals:
        return Signals(self._cells, network, self._losses, self._outdoors)

    def _with_only_interferer(self, site: int | None) -> Network:
        is_silent = np.arange(len(self._ungarbled.sites)) != site
        return self._ungarbled.without_interference_from(is_silent)

    def _talk_out(self, network: Network) -> Floats:
        layer = self._criterion.directions.talk_out
        return evaluate(self._cells, network, self._losses, [layer], self._outdoors)[layer]


def cause_layer(
    cells: Cells,
    network: Network,
    losses: Sequence[SiteLoss],
    layers: Layers,
    outdoors: OutdoorLevels | None = None,
) -> Bytes:
    """The layer "cause", from the other layers: each cell's `Cause`, counted from 1."""
    verdicts = Verdicts(cells, network, losses, Criterion.of(network), layers, outdoors)
    return verdicts.causes + np.uint8(1)
