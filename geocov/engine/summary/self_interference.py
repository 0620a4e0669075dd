"""How much ground a network loses to its own servers, and the hint that says what to do."""

from collections.abc import Sequence

import numpy as np

from geocov.grid.cells import Cells
from geocov.network.evaluate import evaluate
from geocov.network.layers import Layers
from geocov.network.network import Network
from geocov.network.served import Cause
from geocov.network.site_losses import SiteLoss
from geocov.network.target import meets_target

SAMPLE_CELLS = 1000
"""Of each block's."""


def needs_losses(network: Network) -> bool:
    """Whether `regained_km2` does. If only servers interfere, the layer of causes tells it."""
    if not network.with_servers_taking_turns:
        return False
    return any(site.role == "interferer" or site.group for site in network.sites)


def regained_km2(
    cells: Cells, network: Network, losses: Sequence[SiteLoss], layers: Layers
) -> float:
    """The unserved area that would have talk-out if no server interfered. It may be a sample's."""
    quiet = network.with_servers_taking_turns
    if not quiet:
        return 0.0
    if not needs_losses(network):
        return float(cells.area_km2[layers["cause"] == Cause.INTERFERENCE + 1].sum())
    target = quiet.service.target
    is_lost = ~meets_target(layers["reliability"], target) & (layers["best_server"] > 0)
    lost = np.flatnonzero(is_lost)
    if lost.size == 0:
        return 0.0
    chosen = lost[:: (lost.size // SAMPLE_CELLS) | 1]  # odd, so as not to follow columns
    sample = [loss.part(chosen) for loss in losses]
    reliability = evaluate(cells.part(chosen), quiet, sample, {"reliability"})["reliability"]
    share = meets_target(reliability, target).mean()
    return float(share * cells.area_km2[chosen].mean() * lost.size)


def hint(area_km2: float, served_km2: float, regained_km2: float) -> str | None:
    """A warning, if most of the coverage is lost."""
    if regained_km2 <= served_km2:
        return None
    return (
        f"most coverage is lost to the study's own servers: {100 * served_km2 / area_km2:.0f} % "
        f"is served, and about {100 * (served_km2 + regained_km2) / area_km2:.0f} % would be if "
        'they did not interfere; if they take turns, as a mesh does, set access = "shared" under '
        "[service], or give each site its duty_cycle"
    )
