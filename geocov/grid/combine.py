"""From every site's loss to a block's layers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Mask
from geocov.grid.network import Service, Transmitter
from geocov.propagation.free_space import lossless_field_dbuv_m
from geocov.rasters.mosaic import Box
from geocov.stats.cases import Cases, lay_out
from geocov.units import NEPERS_PER_DB, eirp_dbm_to_erp_dbw

SEED_TILE = 32
"""Each square of this many cells has its own random stream, whatever the blocks' size."""


class Cells(NamedTuple):
    """The cells of a block that are inside the area. Arrays of values list them row by row."""

    block: Box
    inside: Mask
    classes: Bytes
    origin: tuple[int, int]
    """`Grid.origin`."""

    def seed_tiles(self) -> Ints:
        rows, cols = np.nonzero(self.inside)
        left, top = self.block.left + self.origin[0], self.block.top + self.origin[1]
        return ((rows + top) // SEED_TILE % 2**30 << 30) + (cols + left) // SEED_TILE % 2**30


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

    cinr_db, reliability, margin_db = np.empty((3, count))
    tiles = cells.seed_tiles() if service.solver.method == "monte-carlo" else None
    for server, served, interferers in _by_server(best, sites):
        wanted_dbm, noise_dbm = signal_dbm[served], service.noise_dbm[server]
        interferers_dbm = np.ascontiguousarray(level_dbm[np.ix_(interferers, served)].T)
        over_noise = np.exp(NEPERS_PER_DB * (interferers_dbm - noise_dbm)).sum(axis=1)
        cinr_db[served] = wanted_dbm - noise_dbm - np.log1p(over_noise) / NEPERS_PER_DB
        cases = _cases(
            wanted_dbm, interferers_dbm, noise_dbm, service.sigma_db[cells.classes[served]], service
        )
        if tiles is None:
            reliability[served], margin_db[served] = service.solver.with_margin(
                cases, service.target
            )
            continue
        for tile in np.unique(tiles[served]):
            rows = np.flatnonzero(tiles[served] == tile)
            found = service.solver.seeded(server, int(tile)).with_margin(
                cases.part(rows), service.target
            )
            reliability[served[rows]], margin_db[served[rows]] = found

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
        "margin_db": margin_db,
    }


def _by_server(best: Ints, sites: Sequence[Transmitter]) -> Iterator[tuple[int, Ints, Ints]]:
    """Each server that is best somewhere, its cells, and the sites that interfere with it."""
    channels = np.array([site.channel_hz for site in sites])
    for server in np.flatnonzero(np.bincount(best)):
        sharing = np.flatnonzero(channels == channels[server])
        yield int(server), np.flatnonzero(best == server), sharing[sharing != server]


def _cases(
    wanted_dbm: Floats,
    interferers_dbm: Floats,
    noise_dbm: float,
    sigma_db: Floats,
    service: Service,
) -> Cases:
    minimum_dbm = service.minimum_dbm
    return lay_out(
        wanted_dbm - service.uncertainty_db,
        np.array(noise_dbm + service.required_db if minimum_dbm is None else minimum_dbm),
        np.array(service.required_db),
        sigma_db,
        interferers_dbm + service.required_db,
        sigma_db[:, None],
    )[0]
