"""The people within a contour, or within its overlap with another, from a raster of people.

By Green's theorem, they are the integral round its edge of the people to the left of that edge in
each row. So the work grows with the edge and not the area, and a pixel counts by its share inside.
"""

import math

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.outlines import project
from geocov.contours.wedges import Walk, Wedges, walk_edge
from geocov.jit.kernel import inline_kernel, kernel


def cubic_terms(x: Floats, y: Floats) -> Floats:
    """A row for each point, of the terms whose weights `add_people` takes as `to_pixels`."""
    return np.column_stack([x**i * y**j for i in range(4) for j in range(4 - i)])


def running_sums(people: Floats) -> Floats:
    """For each row of pixels, the people to the left of each pixel's edge."""
    sums = np.zeros((people.shape[0], people.shape[1] + 1))
    np.cumsum(people, axis=1, out=sums[:, 1:])
    return sums


@kernel
def add_people(
    frame: Floats,
    wedges: Wedges,
    corners: Floats,
    others: Ints,
    walk: Walk,
    to_pixels: Floats,
    sums: Floats,
    out: Floats,
) -> None:
    """Add those of one tile of pixels who are within a contour and each of some others.

    Args:
        to_pixels: Two rows of weights, from the site's plane to the tile's columns and rows.
        sums: The tile's `running_sums`.
    """
    for place in range(others.size):
        project(frame, corners[others[place]], walk.x, walk.y)
        count, _ = walk_edge(wedges, walk)
        for i in range(count):
            x, y = walk.ring_x[i], walk.ring_y[i]
            walk.ring_x[i] = _cubic(to_pixels, 0, x, y)
            walk.ring_y[i] = _cubic(to_pixels, 1, x, y)
        people = 0.0
        for i in range(count - 1):
            people += _left_of_side(
                sums, walk.ring_x[i], walk.ring_y[i], walk.ring_x[i + 1], walk.ring_y[i + 1]
            )
        out[place] += abs(people)  # the sign is that of the raster's handedness


@inline_kernel
def _cubic(weights: Floats, axis: int, x: float, y: float) -> float:
    level = weights[axis, 0] + y * (
        weights[axis, 1] + y * (weights[axis, 2] + y * weights[axis, 3])
    )
    linear = weights[axis, 4] + y * (weights[axis, 5] + y * weights[axis, 6])
    square = weights[axis, 7] + y * weights[axis, 8]
    return float(level + x * (linear + x * (square + x * weights[axis, 9])))


@inline_kernel
def _left_of_side(sums: Floats, col: float, row: float, to_col: float, to_row: float) -> float:
    """The people to the left of one side, in the rows that it spans; negative if it runs up."""
    top = max(min(row, to_row), 0.0)
    bottom = min(max(row, to_row), float(sums.shape[0]))
    if not top < bottom:
        return 0.0
    slope = (to_col - col) / (to_row - row)
    people = 0.0
    for line in range(int(top), math.ceil(bottom)):
        upper, lower = max(top, float(line)), min(bottom, line + 1.0)
        first, second = col + slope * (upper - row), col + slope * (lower - row)
        people += (lower - upper) * _mean_sum(sums, line, min(first, second), max(first, second))
    return people if to_row > row else -people


@inline_kernel
def _mean_sum(sums: Floats, line: int, left: float, right: float) -> float:
    """The mean of a row's running sum between two places. It is linear within each pixel."""
    if math.floor(left) == math.floor(right) or right - left < 1e-9:
        return _sum_at(sums, line, (left + right) / 2.0)
    total = 0.0
    start = left
    while start < right:
        end = min(math.floor(start) + 1.0, right)
        total += (end - start) * _sum_at(sums, line, (start + end) / 2.0)
        start = end
    return total / (right - left)


@inline_kernel
def _sum_at(sums: Floats, line: int, col: float) -> float:
    width = sums.shape[1] - 1
    col = min(max(col, 0.0), float(width))
    pixel = min(int(col), width - 1)
    return float(sums[line, pixel] + (col - pixel) * (sums[line, pixel + 1] - sums[line, pixel]))
