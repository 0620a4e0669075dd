"""The stepped radial engine.

The ground around a site is cut into rings, each a fixed ratio wider than the last. A ring has
its own radials, enough that their ends are no more than a cell apart, sampled so that a
receiver anywhere in the ring has close to the standard number of points behind it.

A cell shares the profile of its nearest radial, but the last few points, which decide the loss
at a low antenna, are those of its own path, raised or lowered to meet the radial. Nothing is
interpolated between losses, and a cell's result does not depend on which other cells are
computed with it.
"""

import math

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.grid.tiled import tiled_losses
from geocov.jit.kernel import kernel
from geocov.propagation.model import Model, columns_of
from geocov.terrain.fan import Fan
from geocov.terrain.profile import standard_intervals
from geocov.terrain.tracer import Rays

RING_RATIO = 1.25
FIRST_RING_CELLS = 24
"""Nearer the site a radial would serve so few cells that each gets its own profile."""
OWN_POINTS = 2


def radial_losses(fan: Fan, model: Model, east_m: Floats, north_m: Floats, cell_m: float) -> Floats:
    """The model's figures, a row for each, to points given as offsets from the site."""
    out = np.full((columns_of(model), east_m.size), np.nan)
    distance_m = np.sqrt(east_m**2 + north_m**2)
    # A snapped cell has one point of its own, and what stands just before that would be missed.
    can_share = not (fan.snapped and fan.has_heights)
    if can_share and distance_m.max(initial=0.0) >= FIRST_RING_CELLS * cell_m:
        cells, radials, starts = _assign(
            east_m, north_m, distance_m, cell_m, model.radials_per_cell
        )
        paths = Rays(
            east_m.take(cells), north_m.take(cells), standard_intervals(distance_m.take(cells))
        )
        ends = fan.ends(paths, 1 if fan.snapped else OWN_POINTS)
        swept = np.empty((cells.size, len(out)))
        model.sweep(fan.tracer(radials), starts, ends, swept)
        _put_back(swept, cells, out)
    # Left over: cells near the site, and any whose radial strays off the edge of the terrain.
    rest = np.flatnonzero(np.isnan(out[0]))
    out[:, rest] = tiled_losses(fan, model, east_m[rest], north_m[rest])
    return out


def _assign(
    east_m: Floats, north_m: Floats, distance_m: Floats, cell_m: float, per_cell: float
) -> tuple[Ints, Rays, Ints]:
    """The cells in order of radial and distance, the radials, and where each one's cells start.

    Cells within the first ring are left out.
    """
    first_m = FIRST_RING_CELLS * cell_m
    with np.errstate(divide="ignore"):
        depth = np.log(distance_m / first_m) / math.log(RING_RATIO)
    outer_m = first_m * RING_RATIO ** np.arange(1, int(depth.max()) + 2)
    spokes = np.ceil(math.tau * outer_m * per_cell / cell_m).astype(np.int64)
    middle_m = outer_m / math.sqrt(RING_RATIO)
    intervals = np.rint(standard_intervals(middle_m) * outer_m / middle_m).astype(np.int64)
    ring_starts = np.cumsum(spokes) - spokes

    radial_of = np.empty(east_m.size, np.int64)
    least = _number_radials(depth, np.arctan2(east_m, north_m), spokes, ring_starts, radial_of)
    next_place = np.zeros(radial_of.max() - least + 1, np.int64)
    _count(radial_of, least, next_place)
    used = np.flatnonzero(next_place > 0)
    starts = np.append(0, np.cumsum(next_place[used]))
    next_place[used] = starts[:-1]
    cells = np.empty(starts[-1], np.int64)
    _sort(radial_of, distance_m, next_place, starts, cells)

    used += least
    ring = np.searchsorted(ring_starts, used, side="right") - 1
    azimuth = math.tau * (used - ring_starts[ring]) / spokes[ring]
    length_m = outer_m[ring]
    radials = Rays(length_m * np.sin(azimuth), length_m * np.cos(azimuth), intervals[ring])
    return cells, radials, starts


@kernel
def _number_radials(
    depth: Floats, azimuth: Floats, spokes: Ints, ring_starts: Ints, radial_of: Ints
) -> int:
    """Find each cell's radial, or −1, and return the least. `depth` is the distance in rings.

    Radials are numbered from the first ring out, and clockwise.
    """
    least = ring_starts[-1] + spokes[-1]
    for cell in range(depth.size):
        radial = -1
        if depth[cell] >= 0.0:
            ring = np.uint64(int(depth[cell]))
            spoke = int(np.rint(azimuth[cell] * spokes[ring] * (1.0 / math.tau)))
            radial = ring_starts[ring] + spoke + (spokes[ring] if spoke < 0 else 0)
            least = min(least, radial)
        radial_of[cell] = radial
    return int(least)


@kernel
def _count(radial_of: Ints, least: int, cells: Ints) -> None:
    """Number the radials from the least, and count the cells of each."""
    for cell in range(radial_of.size):
        radial_of[cell] -= least
        if radial_of[cell] >= 0:
            cells[np.uint64(radial_of[cell])] += 1


@kernel
def _sort(radial_of: Ints, distance_m: Floats, next_place: Ints, starts: Ints, order: Ints) -> None:
    """By radial, and then outward. A radial's cells come nearly in order, one way or the other."""
    for cell in range(radial_of.size):
        if radial_of[cell] >= 0:
            radial = np.uint64(radial_of[cell])
            order[np.uint64(next_place[radial])] = cell
            next_place[radial] += 1
    for number in range(starts.size - 1):
        cells = order[starts[number] : starts[number + 1]]
        if distance_m[cells[0]] > distance_m[cells[-1]]:
            for i in range(cells.size // 2):
                cells[i], cells[-1 - i] = cells[-1 - i], cells[i]
        for i in range(1, cells.size):
            cell, place = cells[i], i
            while place > 0 and distance_m[cells[place - 1]] > distance_m[cell]:
                cells[place] = cells[place - 1]
                place -= 1
            cells[place] = cell


@kernel
def _put_back(swept: Floats, cells: Ints, out: Floats) -> None:
    for column in range(swept.shape[1]):
        for i in range(cells.size):
            out[column, np.uint64(cells[i])] = swept[i, column]
