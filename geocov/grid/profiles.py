"""The profile of one of a mast's paths, to draw or to explain."""

import numpy as np

from geocov.grid.paths import MastPaths
from geocov.grid.tiled import standard_rays
from geocov.jit.kernel import kernel
from geocov.propagation.covering import with_cover
from geocov.terrain.profile import Profile
from geocov.terrain.tracer import Tracer, trace
from geocov.units import METRES_PER_DEG


def profile_to(paths: MastPaths, east_m: float, north_m: float) -> Profile:
    """The profile to a place: the very points that the tiled engine takes, with the measured
    heights, and with the land cover if the model reads that."""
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
    link = paths.link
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
