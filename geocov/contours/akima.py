"""Akima's bivariate interpolation on a grid, as the FCC's programs apply it to their curves.

SciPy has only the method of one variable, which gives other values between the nodes.
"""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints

LEAST_BEND = 1e-7
"""Where the slopes on both sides of a node change by less, they have equal weight."""


class Nodes(NamedTuple):
    """A surface z(x, y) at the nodes of a grid, with its derivatives. Rows go with x."""

    x: Floats
    y: Floats
    z: Floats
    zx: Floats
    zy: Floats
    zxy: Floats

    @property
    def transposed(self) -> "Nodes":
        return Nodes(self.y, self.x, self.z.T, self.zy.T, self.zx.T, self.zxy.T)


def fit(x: Floats, y: Floats, z: Floats) -> Nodes:
    """A table's nodes, with a line of made-up ones outside each edge."""
    x_slopes = _slopes(x, z)
    y_slopes = _slopes(y, z.T)
    twist = np.diff(x_slopes[2:-2], axis=1) / np.diff(y)
    twist = _continued(_continued(twist).T).T
    u = _weights(x_slopes)
    v = _weights(y_slopes).T
    inner = Nodes(
        x,
        y,
        z,
        zx=u * x_slopes[1:-2] + (1 - u) * x_slopes[2:-1],
        zy=v * y_slopes[1:-2].T + (1 - v) * y_slopes[2:-1].T,
        zxy=v * (u * twist[:-1, :-1] + (1 - u) * twist[1:, :-1])
        + (1 - v) * (u * twist[:-1, 1:] + (1 - u) * twist[1:, 1:]),
    )
    nodes = _widened(_widened(inner).transposed).transposed
    for derivative in nodes.zx, nodes.zy, nodes.zxy:
        for row, row_in in (0, 1), (-1, -2):
            for col, col_in in (0, 1), (-1, -2):
                neighbours = derivative[row, col_in] + derivative[row_in, col]
                derivative[row, col] = neighbours - derivative[row_in, col_in]
    return nodes


class Cubics(NamedTuple):
    """A row for each of some places: the four terms of the cubic between the nodes around it."""

    place: Ints
    """Into the nodes' values, which are followed by their slopes."""
    weight: Floats


def cubics(nodes: Floats, at: Floats) -> Cubics:
    cell = np.clip(np.searchsorted(nodes, at, side="right") - 1, 0, nodes.size - 2)
    width = nodes[cell + 1] - nodes[cell]
    t = (at - nodes[cell]) / width
    weights = [
        (1 + 2 * t) * (1 - t) ** 2,
        t**2 * (3 - 2 * t),
        width * t * (1 - t) ** 2,
        width * t**2 * (t - 1),
    ]
    places = cell[:, None] + np.array([0, 1, nodes.size, nodes.size + 1])
    return Cubics(places, np.column_stack(weights))


def sections(nodes: Nodes, x: Floats) -> Floats:
    """A row for each x: the surface at each node in y, and then its slope there."""
    table = np.block([[nodes.z, nodes.zy], [nodes.zx, nodes.zxy]])
    terms = cubics(nodes.x, x)
    return np.asarray(np.einsum("pt,pty->py", terms.weight, table[terms.place]))


def _slopes(x: Floats, z: Floats) -> Floats:
    """Those of the intervals between rows, and two more beyond each end."""
    return _continued(_continued(np.diff(z, axis=0) / np.diff(x)[:, None]))


def _continued(rows: Floats) -> Floats:
    """With one more row at each end, in arithmetic progression."""
    return np.vstack([2 * rows[0] - rows[1], rows, 2 * rows[-1] - rows[-2]])


def _weights(slopes: Floats) -> Floats:
    """At each node, the weight of the interval before it."""
    bends = np.abs(np.diff(slopes, axis=0))
    after, both = bends[2:], bends[2:] + bends[:-2]
    return np.where(both < LEAST_BEND, 0.5, after / np.maximum(both, LEAST_BEND))


def _widened(nodes: Nodes) -> Nodes:
    """With a made-up row before the first and after the last."""
    slopes = _slopes(nodes.x, nodes.z)
    x_low, z_low, zx_low = _row_beyond(nodes.x, nodes.z[0], slopes)
    x_high, z_high, zx_high = _row_beyond(nodes.x[::-1], nodes.z[-1], slopes[::-1])
    return Nodes(
        np.array([x_low, *nodes.x, x_high]),
        nodes.y,
        np.vstack([z_low, nodes.z, z_high]),
        np.vstack([zx_low, nodes.zx, zx_high]),
        _continued(nodes.zy),
        _continued(nodes.zxy),
    )


def _row_beyond(x: Floats, edge: Floats, slopes: Floats) -> tuple[float, Floats, Floats]:
    """The place, values and slopes of a row outside x[0]. `slopes` start from the outermost."""
    outer, inner = abs(x[1] - x[0]), abs(x[2] - x[1])
    step = x[1] - x[2]
    near = (3 / outer + 1 / inner) / inner
    far = near + 2 * (1 / outer - 1 / inner) / outer
    return x[0] + step, edge + step * slopes[1], (near * slopes[1] + far * slopes[0]) / (near + far)
