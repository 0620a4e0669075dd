"""Whether a place is served and, if it is not, why."""

import enum
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.grid.cells import Cells
from geocov.network.evaluate import evaluate
from geocov.network.layers import EXPECTED, STANDARD, Directions, Layers
from geocov.network.network import Network
from geocov.network.outdoors import EVERY_CELL
from geocov.network.signals import Signals
from geocov.network.site_losses import SiteLoss
from geocov.network.target import meets_target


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
        self, cells: Cells, network: Network, losses: Sequence[SiteLoss], criterion: Criterion
    ) -> None:
        self._cells = cells
        self._losses = losses
        self._criterion = criterion
        self._target = network.service.target
        self._ungarbled = network.without_delay_limit()
        self._layers = evaluate(cells, network, losses, criterion.layers)
        self.served = criterion.is_served(self._layers, self._target)

    @functools.cached_property
    def causes(self) -> Ints:
        """Each cell's `Cause`."""
        criterion = self._criterion
        failing = {
            Cause.TOO_WEAK: self._talk_out(self._with_only_interferer(None)),
            Cause.INTERFERENCE: self._talk_out(self._ungarbled),
            Cause.DELAY_SPREAD: self._layers[criterion.directions.talk_out],
            Cause.TALK_BACK: self._layers[criterion.layer],
        }
        conditions = [~meets_target(each, self._target) for each in failing.values()]
        return np.select([self.served, *conditions], [Cause.NONE, *failing], Cause.TOO_FEW_SERVERS)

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

    def _with_only_interferer(self, site: int | None) -> Network:
        is_silent = np.arange(len(self._ungarbled.sites)) != site
        return self._ungarbled.without_interference_from(is_silent)

    def _talk_out(self, network: Network) -> Floats:
        layer = self._criterion.directions.talk_out
        return evaluate(self._cells, network, self._losses, [layer])[layer]
