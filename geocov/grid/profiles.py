"""A mast's paths to single antennas. Each has its own profile, whatever the study's engine."""

import itertools

import numpy as np

from geocov.arrays import Floats
from geocov.grid.losses import PathLosses
from geocov.grid.paths import STEEPEST_SLOPE, MastPaths
from geocov.grid.tiled import standard_rays
from geocov.interruption import checkpoint
from geocov.jit.kernel import kernel
from geocov.propagation.covering import with_cover
from geocov.propagation.link import Link
from geocov.propagation.model import Model
from geocov.terrain.profile import Profile
from geocov.terrain.tracer import Rays, Tracer, trace
from geocov.units import METRES_PER_DEG


def losses_to(paths: MastPaths, east_m: Floats, north_m: Floats, heights_m: Floats) -> PathLosses:
    """To antennas at some offsets from the mast, and heights above their ground."""
    checkpoint()
    order = np.argsort(heights_m, kind="stable")
    tracer = paths.fan.tracer(standard_rays(east_m[order], north_m[order]))
    each_height_m, starts = np.unique(heights_m[order], return_index=True)
    spans = itertools.pairwise([*starts.tolist(), order.size])
    out = np.empty((order.size, 2))
    for height_m, (start, end) in zip(each_height_m.tolist(), spans, strict=True):
        rays = Rays._make([column[start:end] for column in tracer.rays])
        model_for(paths, height_m).losses(tracer._replace(rays=rays), out[start:end])
    loss_db, slope = out[np.argsort(order)].T
    lost = np.flatnonzero(np.isnan(loss_db))
    if lost.size:
        raise paths.why_lost(east_m[lost], north_m[lost])
    slope = slope.clip(-STEEPEST_SLOPE, STEEPEST_SLOPE)
    return PathLosses(paths.mast, loss_db.astype(np.float32), slope.astype(np.float16))


def model_for(paths: MastPaths, rx_height_m: float) -> Model:
    """The mast's model, for a receiver at any height that is within `HEIGHT_RANGE_M`."""
    link = paths.mast.link
    if rx_height_m == link.rx_height_m:
        return paths.model
    # The mast's link was checked, and the height too. Checking again costs more than a path does.
    lifted = object.__new__(Link)
    vars(lifted).update(vars(link), rx_height_m=rx_height_m)
    return type(paths.model)(lifted)


def profile_to(paths: MastPaths, east_m: float, north_m: float) -> Profile:
    """The very points that the tiled engine takes, with the measured heights, and with the land
    cover if its model reads that."""
    offsets_m = np.array([east_m]), np.array([north_m])
    tracer = paths.sight_fan.tracer(standard_rays(*offsets_m))
    size, is_whole = _trace_first(tracer)
    if not is_whole:
        raise paths.why_lost(*offsets_m)
    tracer.distance_m[size - 1] = tracer.distance_m[size - 1].round(3)  # as ITM's maps take it
    profile = Profile(
        tracer.distance_m[:size],
        tracer.elevation_m[:size],
        latitude_deg=float(
            np.clip(paths.mast.position.lat + 0.5 * north_m / METRES_PER_DEG, -90, 90)
        ),
    )
    if not (paths.tracing.overlay or paths.sight_fan.has_heights):
        return profile
    link = paths.mast.link
    return with_cover(
        profile,
        tracer.cover[:size].copy() if paths.tracing.overlay else None,
        tracer.measured_m[:size].copy(),
        (link.tx_height_m, link.rx_height_m),
        tracer.is_surface,
    )


@kernel
def _trace_first(tracer: Tracer) -> tuple[int, bool]:
    return trace(tracer, 0)
