"""Polygons that each give a value to the cells, or the points, that they hold."""

from typing import Any

import numpy as np

from geocov.arrays import Floats
from geocov.files.rasters.mosaic import Box
from geocov.grid.cells import Cells
from geocov.grid.grid import Grid
from geocov.grid.points import Points


class Regions:
    """A cell belongs to a polygon that holds its centre. Of several, the greatest value counts."""

    def __init__(self, shapes: Any, values: Floats) -> None:
        """`shapes` is an array of shapely polygons in WGS 84, with a value for each."""
        order = np.argsort(values, kind="stable")
        self._shapes = shapes[order]
        self._values = values[order]
        self._placed: tuple[Grid, Any] | None = None
        """The last grid that was asked about, with a tree of the shapes in its columns and rows."""

    def at(self, cells: Cells) -> Floats:
        """Each cell's value, or NaN if no polygon holds it."""
        import shapely

        tree = self._tree_on(cells.grid)
        if not isinstance(cells, Points):
            return cells.picked(lambda block: self._over(tree, block))
        points = shapely.points(*cells.grid.place(*cells.positions()))
        point, shape = tree.query(points, "intersects")
        values = np.full(cells.size, np.nan)
        np.fmax.at(values, point, self._values[shape])
        return values

    def _tree_on(self, grid: Grid) -> Any:
        import shapely

        placed = self._placed
        if placed is None or placed[0] is not grid:
            shapes = shapely.make_valid(grid.shapes_in_cells(self._shapes), method="structure")
            placed = self._placed = grid, shapely.STRtree(shapes)
        return placed[1]

    def _over(self, tree: Any, block: Box) -> Floats:
        import shapely
        from rasterio.features import rasterize
        from rasterio.transform import Affine

        near = np.sort(tree.query(shapely.box(block.left, block.top, block.right, block.bottom)))
        values = np.full(block.shape, np.nan)
        if near.size:
            burnt = zip(tree.geometries[near], self._values[near].tolist(), strict=True)
            rasterize(burnt, out=values, transform=Affine.translation(block.left, block.top))
        return values
