"""The tiled engine: one standard profile from the site to each cell centre."""

import numpy as np

from geocov.arrays import Floats
from geocov.propagation.model import Model
from geocov.terrain.fan import Fan, Rays
from geocov.terrain.profile import standard_intervals
from geocov.units import SHORTEST_PATH_M

PROFILES_AT_ONCE = 80
"""Few enough to stay in the processor's cache between tracing and the model."""


def tiled_losses(fan: Fan, model: Model, east_m: Floats, north_m: Floats) -> Floats:
    """Loss and departure slope, as two rows, to points given as offsets from the site."""
    out = np.empty((east_m.size, 2))
    if east_m.size:
        rays = standard_rays(east_m, north_m)
        room = fan.room(rays, PROFILES_AT_ONCE)
        for start in range(0, east_m.size, PROFILES_AT_ONCE):
            batch = slice(start, start + PROFILES_AT_ONCE)
            model.losses(fan.trace(rays.part(batch), room), out[batch])
    return out.T


def standard_rays(east_m: Floats, north_m: Floats) -> Rays:
    """Paths at the standard spacing. A point on the site itself is moved 1 m north."""
    distance_m = np.sqrt(east_m**2 + north_m**2)
    on_site = distance_m < SHORTEST_PATH_M
    return Rays(
        np.where(on_site, 0.0, east_m),
        np.where(on_site, SHORTEST_PATH_M, north_m),
        standard_intervals(distance_m),
    )
