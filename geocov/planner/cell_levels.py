"""Each site's level in one cell, and the part that it plays there."""

import math

import numpy as np

from geocov.network.outdoors import EVERY_CELL
from geocov.network.signals import Signals
from geocov.plots.webmap.scene import Json

DIFFERENT_DB = 0.05


def site_levels(signals: Signals, server: int, worst_interferer: str | None) -> list[Json]:
    """Every site that reaches the one cell of `signals`, the strongest first.

    `server` is the cell's best, or −1. A site `matters` if it is that, or interferes with it.
    """
    sites = signals.network.sites
    levels_dbm = signals.levels_dbm(np.arange(len(sites)), EVERY_CELL)[:, 0].tolist()
    group = next((each for each in signals.groups if server in each), None)
    parts = {}
    matter = {server}
    if group is not None:
        parts = dict.fromkeys(group.tolist(), "in the group") | {server: "best server"}
        interferers = signals.interferers(group, EVERY_CELL)
        coupled = zip(interferers.sites.tolist(), interferers.levels_dbm[0].tolist(), strict=True)
        for site, coupled_dbm in coupled:
            if math.isfinite(coupled_dbm):
                matter.add(site)
                parts[site] = (
                    "interferes most" if sites[site].name == worst_interferer else "interferes"
                )
                if abs(coupled_dbm - levels_dbm[site]) > DIFFERENT_DB:
                    parts[site] += f", as {coupled_dbm:.1f} dBm".replace("-", "−")
    heard = [site for site, level_dbm in enumerate(levels_dbm) if math.isfinite(level_dbm)]
    return [
        {
            "site": sites[site].name,
            "level_dbm": levels_dbm[site],
            "part": parts.get(site, ""),
            "matters": site in matter,
        }
        for site in sorted(heard, key=lambda site: -levels_dbm[site])
    ]
