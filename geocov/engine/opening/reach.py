"""Which of a mast's paths have to be computed."""

import functools
import math

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.grid.cells import Cells
from geocov.grid.losses import Mast
from geocov.network.network import Network
from geocov.network.receiver import received_dbm
from geocov.propagation.free_space import LOSS_AT_1_MHZ_1_KM_DB
from geocov.study.schema import Study
from geocov.units import LONGEST_PATH_M

UNDER_NOISE_DB = 30.0
"""All that is left out, together, is at least this far under the noise."""
BEST_GAIN_DB = 12.0
"""No model gives a loss further below free space than this."""


def faint_ranges_m(study: Study, network: Network) -> dict[Mast, float]:
    """For each mast, the distance past which even its best case is negligible."""
    has_no_bound = (
        network.talkback
        or study.model.calibration
        or study.background
        or network.receiver.minimum_dbm is not None
    )
    return {
        mast: math.inf if has_no_bound else max(_faint_m(study, network, site) for site in sites)
        for mast, sites in network.sites_by_mast().items()
    }


def _faint_m(study: Study, network: Network, index: int) -> float:
    site = network.sites[index]
    heard_on = np.isfinite(network.channels.coupling_db[:, index])
    heard_on[index] = True
    noise_dbm = min(network.channels.noise[other].median_dbm for other in np.flatnonzero(heard_on))
    negligible_dbm = noise_dbm - UNDER_NOISE_DB - 10.0 * math.log10(len(network.sites))
    least_clutter_db = network.class_loss_db(index).min()
    least_clutter_db += min(study.model.clutter_factor_db or 0.0, 0.0)
    best_dbm = received_dbm(
        site.eirp_dbm, least_clutter_db - BEST_GAIN_DB, network.receiver.net_gain_db
    )
    free_space_db = best_dbm - negligible_dbm
    km_mhz = 10.0 ** ((free_space_db - LOSS_AT_1_MHZ_1_KM_DB) / 20.0)
    return float(1000.0 * km_mhz / site.mast.frequency_mhz)


class Reach:
    """The cells of one set that each of a network's masts has to be traced to."""

    def __init__(self, cells: Cells, network: Network, range_m: float) -> None:
        """Beyond `range_m`, which is the user's, every site is left out."""
        self._cells = cells
        self._range_m = range_m
        self._servers = {site.mast.position for site in network.sites if site.serves}

    def wanted(self, mast: Mast, faint_m: float) -> Mask:
        """A faint mast is still computed where it is the nearest server."""
        surely_m = min(self._range_m, faint_m)
        if surely_m > LONGEST_PATH_M:
            return np.ones(self._cells.size, bool)
        nearest_m, farthest_m = self._cells.span_m(mast.position)
        if farthest_m <= surely_m:
            return np.ones(self._cells.size, bool)
        if nearest_m > self._range_m:
            return np.zeros(self._cells.size, bool)
        distance_m = self._cells.distance_m(mast.position)
        wanted = distance_m <= faint_m
        if mast.position in self._servers and not wanted.all():
            wanted |= distance_m <= self._nearest_server_m
        return wanted & (distance_m <= self._range_m)

    @functools.cached_property
    def _nearest_server_m(self) -> Floats:
        return functools.reduce(np.minimum, map(self._cells.distance_m, self._servers))
