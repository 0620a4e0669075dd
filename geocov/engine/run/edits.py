"""Which cells an edit of some sites can change."""

from collections.abc import Collection, Sequence

import numpy as np

from geocov.arrays import Mask
from geocov.grid.cells import Cells
from geocov.network.layers import Layers
from geocov.network.network import Network
from geocov.network.outdoors import EVERY_CELL
from geocov.network.signals import Signals
from geocov.network.site_losses import SiteLoss

ROUNDING_DB = 0.001
"""More than a level loses by being stored in single precision."""


def is_local(before: Network, after: Network) -> bool:
    """Whether a cell's layers depend only on its best server and what interferes with that."""
    return (
        len(before.sites) == len(after.sites)
        and before.channels.method == after.channels.method
        and before.has_measured_error == after.has_measured_error
        and not after.service.counts_servers
        and not (after.talkback and after.talkback.voting)
        # A cell's draws depend on which other cells are simulated with it.
        and after.channels.method != "monte-carlo"
    )


def touched_cells(
    cells: Cells,
    before: Network,
    after: Network,
    edited: Collection[int],
    losses: Sequence[SiteLoss],
    layers: Layers,
) -> Mask:
    """Where an edited site served or interfered, and where it does now.

    `layers` are those of the network before, and `losses` those after.
    """
    is_edited = np.zeros(len(after.sites), bool)
    is_edited[list(edited)] = True
    for network in before, after:
        groups = {network.sites[index].group for index in edited} - {None}
        is_edited |= [site.group in groups for site in network.sites]
    interferes = before.channels.interferes | after.channels.interferes
    is_affected = is_edited | interferes[:, is_edited].any(axis=1)
    touched: Mask = np.append(False, is_affected)[layers["best_server"]]
    signals = Signals(cells, after, losses)
    for group in signals.groups:
        if is_edited[group].any() and not touched.all():
            level_dbm = signals.wanted_dbm(group, EVERY_CELL)
            touched |= ~(level_dbm + ROUNDING_DB < layers["signal_dbm"])
    return touched
