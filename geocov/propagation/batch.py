"""Both map engines for a model that is given each receiver's profile in turn."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, aligned
from geocov.clutter.classes import NO_COVER
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.reductions import LAST_TAG, greater, tag_of, tagged
from geocov.propagation.link import Link
from geocov.propagation.standing import Standing
from geocov.terrain.tracer import Ends, Tracer, trace

_RADIAL, _TRACED, _SHARED = range(3)


class Batch(NamedTuple):
    """Receivers, and room for the profile of one. They must be loaded in order."""

    tracer: Tracer
    """Its rays are the receivers' own paths, or their radials."""
    north_m: Floats
    on_radials: bool
    radial: Ints
    """Of each receiver. This and the next two are used on radials only."""
    ends: Ends
    progress: Ints
    """The radial that the tracer holds, its size, and how many of its points are in `x`."""
    x: Floats
    z: Floats
    cover: Bytes
    measured_m: Floats


class WholeProfileModel(ABC):
    """A model whose kernel calls `load` for each receiver, whichever the engine."""

    takes_clutter_loss = True
    uses_heights = False
    needs_even_steps = False
    radials_per_cell = 1.0

    def __init__(self, link: Link) -> None:
        self.link = link
        self.has_enhancement = link.options.interferer_time_percent is not None

    @abstractmethod
    def _totals(self, batch: Batch, out: Floats) -> None: ...

    def losses(self, paths: Tracer, out: Floats) -> None:
        no_rows = np.empty((0, 0))
        no_classes = np.empty((0, 0), np.uint8)
        batch = Batch(
            tracer=paths,
            north_m=paths.rays.north_m,
            on_radials=False,
            radial=np.empty(0, np.int64),
            ends=Ends(no_rows, no_rows, no_classes, no_rows, np.empty(0, np.bool_), np.empty(0)),
            progress=np.array([-1, 0, 1]),
            x=paths.distance_m,
            z=paths.elevation_m,
            cover=paths.cover,
            measured_m=paths.measured_m,
        )
        self._totals(batch, out)

    def sweep(self, radials: Tracer, starts: Ints, ends: Ends, out: Floats) -> None:
        x, z = aligned((2, radials.distance_m.size + ends.distance_m.shape[1]), np.float64)
        batch = Batch(
            tracer=radials,
            north_m=ends.north_m,
            on_radials=True,
            radial=np.repeat(np.arange(starts.size - 1), np.diff(starts)),
            ends=ends,
            progress=np.array([-1, 0, 1]),
            x=x,
            z=z,
            cover=np.full(x.size, NO_COVER, np.uint8),
            measured_m=np.full(x.size, np.nan),
        )
        self._totals(batch, out)


@inline_kernel
def load(batch: Batch, receiver: int, out: Floats) -> int:
    """Put a receiver's profile in `x`, `z`, `cover` and `measured_m`, and return its size.

    Its row of `out` is set to NaN. If its ground is not known, the size is 0.
    """
    out[receiver, 0] = out[receiver, 1] = math.nan
    if batch.on_radials:
        return _load_from_radial(batch, receiver)
    size, is_whole = _trace(batch.tracer, receiver)
    return size if is_whole else 0


def is_covered(batch: Batch) -> bool:
    """Whether its profiles have land cover or measured heights on them."""
    return batch.tracer.overlay.size > 0 or batch.tracer.heights.codes.size > 0


@inline_kernel
def standing_in(batch: Batch) -> Standing:
    """On the profile just loaded."""
    return Standing(batch.cover, batch.measured_m, batch.tracer.is_surface)


@inline_kernel
def shared_points(batch: Batch) -> tuple[int, int]:
    """The radial of the profile just loaded, and how many of its first points are that radial's.

    Further receivers on the radial have those points too. In the tiled engine, whose profiles
    share the transmitter alone, the radial is −1.
    """
    return batch.progress[_RADIAL], batch.progress[_SHARED]


@inline_kernel
def _load_from_radial(batch: Batch, receiver: int) -> int:
    """Only the points past the last receiver's are copied."""
    tracer, ends, progress = batch.tracer, batch.ends, batch.progress
    if progress[_RADIAL] != batch.radial[receiver]:
        progress[_RADIAL] = batch.radial[receiver]
        progress[_TRACED] = _trace(tracer, progress[_RADIAL])[0]
        progress[_SHARED] = 0
    x, z = tracer.distance_m[: progress[_TRACED]], tracer.elevation_m
    if not joins_radial(ends, receiver, x):
        return 0
    copied = progress[_SHARED]
    shared, lift_m = junction(ends, receiver, x, z, copied)
    progress[_SHARED] = shared
    for i in range(np.uint64(copied), np.uint64(shared)):
        batch.x[i] = x[i]
        batch.z[i] = z[i]
        batch.cover[i] = tracer.cover[i]
    own = ends.distance_m.shape[1]
    for i in range(own):
        batch.x[shared + i] = ends.distance_m[receiver, i]
        batch.z[shared + i] = ends.elevation_m[receiver, i] + lift_m
        if tracer.overlay.size:
            batch.cover[shared + i] = ends.cover[receiver, i]
    if tracer.heights.codes.size:
        for i in range(np.uint64(copied), np.uint64(shared)):
            batch.measured_m[i] = tracer.measured_m[i]
        for i in range(own):
            batch.measured_m[shared + i] = ends.measured_m[receiver, i]
    return int(shared + own)


@inline_kernel
def joins_radial(ends: Ends, receiver: int, x: Floats) -> bool:
    """Whether a receiver's own ground is known, and a radial's points, at `x`, reach it."""
    return bool(ends.whole[receiver] and x.size > 1 and ends.distance_m[receiver, 0] <= x[-1])


@inline_kernel
def junction(ends: Ends, receiver: int, x: Floats, z: Floats, least: int) -> tuple[int, float]:
    """Where a receiver's own points join a radial, which is not before point `least`.

    Returns:
        The radial's point that is nearest to the first of them, and which that replaces; and how
        far they must be raised for the first to lie on the radial.
    """
    at_m = ends.distance_m[receiver, 0]
    after = point_beyond(x, at_m)
    share = (at_m - x[after - 1]) / (x[after] - x[after - 1])
    nearest = max(after - (share < 0.5), max(least, 1))
    if ends.distance_m.shape[1] == 1:
        return nearest, 0.0
    ground_m = z[after - 1] + (z[after] - z[after - 1]) * share
    return nearest, ground_m - ends.elevation_m[receiver, 0]


@inline_kernel
def point_beyond(x: Floats, at_m: float) -> int:
    """The first point but the transmitter that is at or past a distance within a profile.

    The search starts where it would be if the steps were even, as they mostly are.
    """
    last = x.size - 1
    after = min(int(at_m * (last / x[last])) + 1, last)
    while after > 1 and x[after - 1] >= at_m:
        after -= 1
    while after < last and x[after] < at_m:
        after += 1
    return after


@inline_kernel
def slope_to(x: float, z: float, tx_m: float, bulge: float) -> float:
    """From the transmitter's horizontal to a point. The `bulge` is 1 / 2a."""
    return (z - tx_m) / x - bulge * x


@inline_kernel
def steepest_point(x: Floats, z: Floats, tx_m: float, bulge: float) -> int:
    """As seen from the transmitter. No point before it is as steep."""
    last = x.size - 1
    base = slope_to(x[last], z[last], tx_m, bulge)
    steepest = LAST_TAG - last
    for i in range(1, last):
        at = np.uint64(i)
        steepest = max(steepest, tagged(slope_to(x[at], z[at], tx_m, bulge) - base, LAST_TAG - i))
    return LAST_TAG - tag_of(steepest)


@kernel
def _trace(tracer: Tracer, ray: int) -> tuple[int, bool]:
    """Not inlined, so that it is compiled once for all these models."""
    return trace(tracer, ray)


@kernel
def departure_slope(
    x: Floats, z: Floats, tx_height_m: float, rx_height_m: float, radius_m: float
) -> float:
    """The steepest of the slopes from the transmitter to the ground and to the receiver."""
    tx_m, bulge = z[0] + tx_height_m, 0.5 / radius_m
    slope = slope_to(x[-1], z[-1] + rx_height_m, tx_m, bulge)
    xs, zs = x[1:-1], z[1:-1]
    for i in range(xs.size):
        slope = greater(slope, slope_to(xs[i], zs[i], tx_m, bulge))
    return float(slope)
