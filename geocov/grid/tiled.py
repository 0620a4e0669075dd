"""The tiled engine: one standard profile from the site to each cell centre."""

import numpy as np

from geocov.arrays import Floats
from geocov.interruption import checkpoint
from geocov.propagation.model import Model, columns_of
from geocov.terrain.fan import Fan
from geocov.terrain.profile import standard_intervals
from geocov.terrain.tracer import Rays
from geocov.units import SHORTEST_PATH_M

RAYS_AT_ONCE = 8192
SNAPPED_RAYS_AT_ONCE = 128
"""Between checkpoints. A long ray that is snapped to fine posts takes milliseconds."""


def tiled_losses(fan: Fan, model: Model, east_m: Floats, north_m: Floats) -> Floats:
    """The model's figures, a row for each, to points given as offsets from the site."""
    out = np.empty((east_m.size, columns_of(model)))
    at_once = SNAPPED_RAYS_AT_ONCE if fan.snapped else RAYS_AT_ONCE
    for start in range(0, east_m.size, at_once):
        checkpoint()
        part = slice(start, start + at_once)
        model.losses(fan.tracer(standard_rays(east_m[part], north_m[part])), out[part])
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
