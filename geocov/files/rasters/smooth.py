"""Smooth functions of a raster's columns and rows, such as a change of coordinates."""

from collections.abc import Callable

import numpy as np

from geocov import polynomial
from geocov.arrays import Floats, Ints
from geocov.files.rasters.mosaic import Box


class PolynomialField:
    """Smooth functions of place, at cell centres: by polynomial if that is within `tolerance`."""

    def __init__(
        self, box: Box, exact: Callable[[Floats, Floats], tuple[Floats, ...]], tolerance: float
    ) -> None:
        self._exact = exact
        self._corner = box.left, box.top
        self._half = box.shape[1] / 2, box.shape[0] / 2
        nodes = np.cos(np.linspace(0.0, np.pi, 2 * polynomial.DEGREE))
        v, u = np.meshgrid(nodes, nodes)
        values = exact(box.left + (u + 1.0) * self._half[0], box.top + (v + 1.0) * self._half[1])
        self._coefficients, errors = polynomial.fit(v, u, values)
        self._close = (errors <= tolerance).all()

    def over(self, cells: Box) -> tuple[Floats, ...]:
        cols, rows = (
            np.arange(cells.left, cells.right) + 0.5,
            np.arange(cells.top, cells.bottom) + 0.5,
        )
        if not self._close:
            return self._exact(*np.meshgrid(cols, rows))
        u = (cols - self._corner[0]) / self._half[0] - 1.0
        v = (rows - self._corner[1]) / self._half[1] - 1.0
        return tuple(polynomial.over_grid(c, v, u) for c in self._coefficients)

    def at(self, cols: Ints, rows: Ints) -> tuple[Floats, ...]:
        """The values that `over` gives for some single cells."""
        across, down = cols.astype(np.float64) + 0.5, rows.astype(np.float64) + 0.5
        if not self._close:
            return self._exact(across, down)
        u = (across - self._corner[0]) / self._half[0] - 1.0
        v = (down - self._corner[1]) / self._half[1] - 1.0
        values = np.empty((len(self._coefficients), u.size))
        for coefficients, out in zip(self._coefficients, values, strict=True):
            polynomial.at_points(coefficients, v, u, out)
        return tuple(values)
