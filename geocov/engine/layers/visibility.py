"""The layers of sight: how many sites a receiver sees, and how high it must be to see one."""

from collections.abc import Mapping

import numpy as np

from geocov.arrays import Floats
from geocov.grid.cells import Cells
from geocov.grid.losses import Mast
from geocov.grid.paths import SURVEY_RAYS, MastPaths
from geocov.grid.radial import radial_losses
from geocov.grid.tiled import tiled_losses
from geocov.interruption import checkpoint
from geocov.jit.kernel import kernel
from geocov.network.layers import LAYERS, Layers
from geocov.network.network import Network
from geocov.propagation.batch import Batch, departure_slope, load
from geocov.propagation.formulas import FreeSpace
from geocov.propagation.standing import raise_measured
from geocov.units import EARTH_RADIUS_M

ROUNDING_M = 1e-6
"""A height under this is 0: the ground itself is in sight."""


def visibility_layers(network: Network, paths: Mapping[Mast, MastPaths], cells: Cells) -> Layers:
    """The layers of sight, of the study's own sites within its range: all but the interferers."""
    counts = LAYERS["sites_in_sight"].unserved(cells.size)
    least_m = LAYERS["height_for_sight_m"].unserved(cells.size)
    for mast, sites in network.sites_by_mast().items():
        own_sites = sum(network.sites[site].is_own for site in sites)
        if own_sites:
            height_m = _height_for_sight_m(paths[mast], cells)
            counts[height_m <= network.receiver.height_m] += own_sites
            np.fmin(least_m, height_m, out=least_m)
    return {"sites_in_sight": counts, "height_for_sight_m": least_m}


def _height_for_sight_m(paths: MastPaths, cells: Cells) -> Floats:
    """The least height that sees a mast, by the study's engine; NaN beyond the study's range."""
    checkpoint()
    tracing = paths.tracing
    east_m, north_m = cells.offsets_m(paths.mast.position)
    in_range = np.hypot(east_m, north_m) <= tracing.range_m
    east_m = east_m[in_range]
    north_m = north_m[in_range]
    sight = _Sight(paths.link)
    if tracing.engine == "radial":
        needed_m = radial_losses(
            paths.sight_fan, sight, east_m, north_m, tracing.grid.resolution_m
        )[0]
    else:
        needed_m = tiled_losses(paths.sight_fan, sight, east_m, north_m)[0]
    lost = np.flatnonzero(np.isnan(needed_m))[:SURVEY_RAYS]
    if lost.size:
        raise paths.why_lost(east_m[lost], north_m[lost])
    height_m = np.full(cells.size, np.nan)
    height_m[in_range] = needed_m
    return height_m


class _Sight(FreeSpace):
    """The engines run it as they do a model, and it gives a height in place of a loss."""

    def _totals(self, batch: Batch, out: Floats) -> None:
        antennas_m = self.link.tx_height_m, self.link.rx_height_m
        radius_m = self.link.k_factor * EARTH_RADIUS_M
        _heights_m(batch, antennas_m, radius_m, np.empty(batch.x.size), out)


@kernel
def _heights_m(
    batch: Batch, antennas_m: tuple[float, float], radius_m: float, tops: Floats, out: Floats
) -> None:
    """Where the ray that grazes the ground, or what was measured on it, passes over each end."""
    tx_height_m = antennas_m[0]
    for receiver in range(out.shape[0]):
        size = load(batch, receiver, out)
        if size > 0:
            x, z = batch.x[:size], batch.z[:size]
            if batch.tracer.heights.codes.size:
                raise_measured(x, z, batch.measured_m, antennas_m, tops)
                z = tops[:size]
            grazing = departure_slope(x, z, tx_height_m, 0.0, radius_m)
            to_ground = (z[-1] - z[0] - tx_height_m) / x[-1] - 0.5 * x[-1] / radius_m
            height_m = (grazing - to_ground) * x[-1]
            out[receiver, 0] = height_m if height_m > ROUNDING_M else 0.0
