"""Both map engines for a model that takes each profile whole."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints
from geocov.kernel import inline_kernel, kernel
from geocov.propagation.link import Link
from geocov.reductions import greater
from geocov.terrain.fan import Profiles


class Batch(NamedTuple):
    """Receivers, and room for the profile of one."""

    profiles: Profiles
    rows: Ints
    """The profile or radial of each receiver."""
    ends: Profiles
    on_radials: bool
    x: Floats
    z: Floats
    cover: Bytes


class WholeProfileModel(ABC):
    takes_clutter_loss = True
    needs_even_steps = False

    def __init__(self, link: Link) -> None:
        self.link = link

    @abstractmethod
    def _totals(self, batch: Batch, out: Floats) -> None: ...

    def losses(self, profiles: Profiles, out: Floats) -> None:
        self._totals(_batch(profiles, np.arange(len(out)), profiles, False), out)

    def sweep(self, radials: Profiles, starts: Ints, ends: Profiles, out: Floats) -> None:
        rows = np.repeat(np.arange(starts.size - 1), np.diff(starts))
        self._totals(_batch(radials, rows, ends, True), out)


def _batch(profiles: Profiles, rows: Ints, ends: Profiles, on_radials: bool) -> Batch:
    width = profiles.distance_m.shape[1] + ends.distance_m.shape[1] * on_radials
    x, z = np.empty((2, width))
    return Batch(profiles, rows, ends, on_radials, x, z, np.empty(width, np.uint8))


@inline_kernel
def load(batch: Batch, receiver: int, out: Floats) -> int:
    """Put a receiver's profile in `x`, `z` and `cover`, and return its size.

    If its ground is not known, the size is 0 and its row of `out` is NaN.
    """
    out[receiver, 0] = out[receiver, 1] = math.nan
    profiles, ends, row = batch.profiles, batch.ends, batch.rows[receiver]
    x, z, shared = profiles.distance_m[row], profiles.elevation_m[row], profiles.points[row]
    if not ends.whole[receiver] or shared < 2:
        return 0
    own = 0
    if batch.on_radials:
        own_x, own_z = ends.distance_m[receiver], ends.elevation_m[receiver]
        if own_x[0] > x[shared - 1]:
            return 0
        low, high = 0, shared - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if x[middle] < own_x[0] else (low, middle)
        share = (own_x[0] - x[low]) / (x[high] - x[low])
        own, shared = own_x.size, max(low + (share >= 0.5), 1)
        shift_m = z[low] + (z[high] - z[low]) * share - own_z[0] if own > 1 else 0.0
        for i in range(own):
            batch.x[shared + i], batch.z[shared + i] = own_x[i], own_z[i] + shift_m
        for i in range(ends.cover.shape[1]):
            batch.cover[shared + i] = ends.cover[receiver, i]
    for i in range(shared):
        batch.x[i] = x[i]
    for i in range(shared):
        batch.z[i] = z[i]
    for i in range(min(shared, profiles.cover.shape[1])):
        batch.cover[i] = profiles.cover[row, i]
    return int(shared + own)


@kernel
def departure_slope(
    x: Floats, z: Floats, tx_height_m: float, rx_height_m: float, radius_m: float
) -> float:
    """The steepest of the slopes from the transmitter to the ground and to the receiver."""
    tx_m, bulge = z[0] + tx_height_m, 0.5 / radius_m
    slope = (z[-1] + rx_height_m - tx_m) / x[-1] - bulge * x[-1]
    xs, zs = x[1:-1], z[1:-1]
    for i in range(xs.size):
        slope = greater(slope, (zs[i] - tx_m) / xs[i] - bulge * xs[i])
    return float(slope)
