"""From every site's loss to a block's layers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.grid.network import Service, Transmitter
from geocov.propagation.free_space import lossless_field_dbuv_m
from geocov.rasters.mosaic import Box
from geocov.stats.cases import Cases
from geocov.stats.equivalent import equivalent, equivalent_as_printed
from geocov.stats.monte_carlo import monte_carlo
from geocov.units import NEPERS_PER_DB, eirp_dbm_to_erp_dbw

SEED_TILE = 32
"""Each square of this many cells has its own random stream, whatever the blocks' size."""


class Cells(NamedTuple):
    """The cells of a block that are inside the area. Arrays of values list them row by row."""

    block: Box
    inside: Mask

    def seed_tiles(self) -> Ints:
        rows, cols = np.nonzero(self.inside)
        return ((rows + self.block.top) // SEED_TILE << 32) + (cols + self.block.left) // SEED_TILE


def combine(
    loss_db: Floats, sites: Sequence[Transmitter], service: Service, cells: Cells
) -> dict[str, Floats | Ints]:
    """The layers, from a row for each site of its loss: path, clutter and antenna pattern.

    The strongest server is wanted, the first of them in a tie, and every other site on its
    frequency interferes.
    """
    level_dbm = np.array([site.eirp_dbm + service.gain_dbi for site in sites])[:, None] - loss_db
    count = level_dbm.shape[1]
    best, signal_dbm = np.zeros(count, np.int64), np.full(count, -np.inf)
    for index, site in enumerate(sites):
        if site.serves:
            best[level_dbm[index] > signal_dbm] = index
            np.maximum(signal_dbm, level_dbm[index], out=signal_dbm)

    cinr_db, reliability = np.empty((2, count))
    tiles = cells.seed_tiles() if service.method == "monte-carlo" else None
    for server, served, interferers in _by_server(best, sites):
        cases = _cases(signal_dbm[served], level_dbm[np.ix_(interferers, served)].T, service)
        unwanted = np.exp(NEPERS_PER_DB * (cases.interferers_dbm - service.noise_dbm)).sum(axis=1)
        cinr_db[served] = (
            signal_dbm[served] - service.noise_dbm - np.log1p(unwanted) / NEPERS_PER_DB
        )
        if tiles is not None:
            reliability[served] = _simulate(cases, service, server, tiles[served])
        else:
            method = equivalent if service.method == "equivalent" else equivalent_as_printed
            reliability[served] = method(cases)

    # Field strength less received level depends on the frequency alone.
    to_field_db = np.array(
        [
            lossless_field_dbuv_m(eirp_dbm_to_erp_dbw(-service.gain_dbi), site.link.frequency_mhz)
            for site in sites
        ]
    )
    return {
        "signal_dbm": signal_dbm,
        "field_strength_dbuv_m": signal_dbm + to_field_db[best],
        "best_server": best + 1,
        "cinr_db": cinr_db,
        "reliability": reliability,
    }


def _by_server(best: Ints, sites: Sequence[Transmitter]) -> Iterator[tuple[int, Ints, Ints]]:
    """Each server that is best somewhere, its cells, and the sites that interfere with it."""
    channels = np.array([site.channel_hz for site in sites])
    for server in np.flatnonzero(np.bincount(best)):
        sharing = np.flatnonzero(channels == channels[server])
        yield int(server), np.flatnonzero(best == server), sharing[sharing != server]


def _cases(signal_dbm: Floats, interferers_dbm: Floats, service: Service) -> Cases:
    shape = signal_dbm.shape
    return Cases(
        wanted_dbm=signal_dbm - service.uncertainty_db,
        noise_dbm=np.broadcast_to(service.noise_dbm, shape),
        required_db=np.broadcast_to(service.required_db, shape),
        sigma_db=np.broadcast_to(service.sigma_db, shape),
        interferers_dbm=np.ascontiguousarray(interferers_dbm),
        interferer_sigma_db=np.broadcast_to(service.sigma_db, interferers_dbm.shape),
    )


def _simulate(cases: Cases, service: Service, server: int, tiles: Ints) -> Floats:
    reliability = np.empty(tiles.size)
    for tile in np.unique(tiles):
        rows = np.flatnonzero(tiles == tile)
        rng = np.random.default_rng([service.seed, server, tile])
        reliability[rows] = monte_carlo(cases.part(rows), service.draws, rng)
    return reliability
