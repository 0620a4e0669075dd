"""What a result's layers do not hold, and its study does: where the water is, and the walls."""

import dataclasses
from pathlib import Path

import numpy as np

from geocov.arrays import Bytes, Floats, Mask
from geocov.clutter.classes import CLASSES, NO_COVER
from geocov.engine.opening.ground import is_water
from geocov.engine.opening.landscape import Landscape, open_clutter, open_landscape
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError
from geocov.files.downloads.footprint import Footprint
from geocov.files.rasters.mosaic import Box
from geocov.files.text import is_file
from geocov.grid.points import Points
from geocov.results.reader import Results
from geocov.results.study_inputs import study_folder
from geocov.study.schema import Study, land_cover_of

FINE_CELL_M = 10.0
"""Land cover is read in cells of this size, as a study's own are too coarse to follow a shore."""
BLOCK = 128
"""The side of a block of such cells."""
_WATER = CLASSES.index("water")


def study_behind(results: Results) -> Study:
    """The study that gave a result, from its summary."""
    return Study.from_dict(results.summary.settings, study_folder(results.summary, results.folder))


def check_unchanged(summary: Summary, *roles: str) -> None:
    """Refuse a file of some roles that is plainly not the one that the run read."""
    for each in summary.inputs:
        path = Path(each.path)
        if each.role in roles and is_file(path) and path.stat().st_size != each.bytes:
            raise InputError(f"{path} has changed since the run")


def landscape_behind(results: Results) -> Landscape:
    """The ground of a result's study, opened again."""
    check_unchanged(results.summary, "terrain", "clutter")
    landscape = open_landscape(study_behind(results))
    if landscape.area.grid.bounds != results.summary.grid.bounds:
        raise InputError("its area has changed since the run")
    return landscape


def cells_under(results: Results, lat: Floats, lon: Floats, by_class: bool) -> Points:
    """The centres of the result's cells that hold some places, and if asked their classes."""
    grid = results.grid
    cols, rows = grid.cells_at(lat, lon)
    classes = np.full(lat.size, NO_COVER, np.uint8)
    if by_class:
        check_unchanged(results.summary, "clutter")
        study = study_behind(results)
        assert study.clutter, "a study with losses by class has land cover"
        footprint = Footprint([(lat, lon)], margin_m=grid.resolution_m, filled=False)
        clutter = open_clutter(study.clutter, study.folder, grid, footprint)
        for index, (col, row) in enumerate(zip(cols.tolist(), rows.tolist(), strict=True)):
            classes[index] = clutter.classes(Box(col, row, col + 1, row + 1)).item()
    return Points(grid, *grid.positions(cols + 0.5, rows + 0.5), classes)


class Water:
    """Which places in a result's area are in water, or within about 10 m of it."""

    def __init__(self, results: Results) -> None:
        landscape = landscape_behind(results)
        grid = landscape.area.grid
        parts = max(round(grid.resolution_m / FINE_CELL_M), 1)
        self._grid = dataclasses.replace(
            grid,
            step=grid.step / parts,
            width=grid.width * parts,
            height=grid.height * parts,
            resolution_m=grid.resolution_m / parts,
        )
        self._surface = landscape.tracing.surface
        self._clutter = None
        study = study_behind(results)
        if settings := land_cover_of(study):
            footprint = Footprint([landscape.area.outline()], margin_m=grid.resolution_m)
            self._clutter = open_clutter(settings, study.folder, self._grid, footprint)
        self._blocks: dict[int, Bytes] = {}

    def holds(self, lat: Floats, lon: Floats) -> Mask:
        classes = self._classes_at(lat, lon)
        ground_m = np.full(lat.size, np.nan)
        if (bare := classes == NO_COVER).any():
            heights_m = self._surface.nearest_m(lat[bare], lon[bare])
            ground_m[bare] = np.nan_to_num(heights_m, nan=self._surface.ground.uncovered_m)
        return is_water(ground_m, classes)

    def _classes_at(self, lat: Floats, lon: Floats) -> Bytes:
        classes = np.full(lat.size, NO_COVER, np.uint8)
        if self._clutter is None or not lat.size:
            return classes
        cols, rows = self._grid.cells_at(lat, lon)
        blocks = rows // BLOCK * self._grid.width + cols // BLOCK
        order = np.argsort(blocks)
        for here in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
            block = self._block(int(blocks[here[0]]))
            classes[here] = block[rows[here] % BLOCK, cols[here] % BLOCK]
        return classes

    def _block(self, number: int) -> Bytes:
        """Its classes, with the water one cell wider, since a shore may cross a cell."""
        from scipy.ndimage import maximum_filter

        assert self._clutter
        if number not in self._blocks:
            top, left = (BLOCK * each for each in divmod(number, self._grid.width))
            classes = self._clutter.classes(Box(left, top, left + BLOCK, top + BLOCK).grown(1))
            classes[maximum_filter(classes == _WATER, size=3)] = _WATER
            self._blocks[number] = classes[1:-1, 1:-1]
        return self._blocks[number]
