"""The measured heights under a study's paths, in memory."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from geocov.arrays import Floats, Shorts, Singles
from geocov.errors import InputError
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.smooth import PolynomialField
from geocov.geodesy import Position
from geocov.interruption import checkpoint
from geocov.jit.kernel import kernel
from geocov.terrain.heights.sources import HeightSource, HeightSources, PostLattice, cell_size_m
from geocov.terrain.heights.tracing import CODES_PER_M, NO_DATA
from geocov.terrain.surface import Surface, Window
from geocov.units import TALLEST_CLUTTER_M

MOST_CELLS = 1_000_000_000
MARGIN_M = 250.0
"""Around the paths: more than a terrain post, which may be lowered by the heights around it."""
TILE = 1024
SAMPLES = 100
"""Along each side of a window, to tell whether its file is what the study says."""
LIKELY_OFFSET_M = 8.0
"""A surface model and a terrain model of one datum agree better than this where ground is bare."""


@dataclass(frozen=True)
class HeightWindow:
    source: HeightSource
    lattice: PostLattice
    box: Box
    """In the lattice's cells."""
    codes: Shorts
    anchor: Position

    def places(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Columns and rows of positions, 0 at the window's outer corner."""
        cols, rows = self.lattice.layer.pixels(lat, lon, self.anchor)
        k = self.lattice.pixels_per_cell
        return (cols + 0.5) / k - self.box.left, (rows + 0.5) / k - self.box.top

    def positions(self, cols: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Of places on the lattice, 0 at its outer corner."""
        k = self.lattice.pixels_per_cell
        return self.lattice.layer.positions(cols * k - 0.5, rows * k - 0.5)


class MeasuredHeights:
    """The windows of every source that lie around some points. The tallest of them counts.

    Attributes:
        bare_earth: The terrain that they stand on.
        codes: Those of every window in turn.
    """

    def __init__(
        self, opened: HeightSources, terrain: Surface, is_surface: bool, lat: Floats, lon: Floats
    ) -> None:
        """A terrain that `is_surface` has the heights in it already, and they are taken off it."""
        self._opened = opened
        self._anchor = Position(lat.flat[0], lon.flat[0])
        boxes = list(self._boxes(lat, lon, MARGIN_M))
        starts = np.cumsum([0, *(math.prod(box.shape) for *_, box in boxes)])
        if starts[-1] > MOST_CELLS:
            raise InputError(
                f"the heights under these paths have {starts[-1]:,} cells, over the limit of "
                f"{MOST_CELLS:,}; name fewer files, or use a smaller area"
            )
        self.codes = np.full(starts[-1], NO_DATA, np.uint16)
        self.windows: list[HeightWindow] = []
        self.layout = np.empty((len(boxes), 3), np.int64)
        for number, (source, lattice, box) in enumerate(boxes):
            codes = self.codes[starts[number] : starts[number + 1]].reshape(box.shape)
            self.windows.append(HeightWindow(source, lattice, box, codes, self._anchor))
            self.layout[number] = starts[number], box.shape[1], box.shape[0]

        over_ground = [window for window in self.windows if not window.source.is_above_sea]
        self.warnings = [text for window in over_ground for text in _fill(window, terrain)]
        self.bare_earth = terrain
        if is_surface and over_ground:
            self.bare_earth = terrain.lowered(lambda posts: _means_m(posts, over_ground))
        for window in self.windows:
            if window.source.is_above_sea:
                self.warnings += _fill(window, self.bare_earth)

    def holds(self, lat: Floats, lon: Floats) -> bool:
        """Whether it has all that there is around some other points."""
        loaded = {window.lattice: window.box for window in self.windows}
        return all(
            lattice in loaded and box.overlap(loaded[lattice]) == box
            for _, lattice, box in self._boxes(lat, lon, MARGIN_M / 2.0)
        )

    def unused(self) -> list[str]:
        """The names of the sources that have no data under the paths."""
        used = {window.source.name for window in self.windows if window.codes.any()}
        return [source.name for source in self._opened.sources if source.name not in used]

    def at(self, lat: Floats, lon: Floats) -> Floats:
        """The height over the ground at some positions; NaN where nothing was measured."""
        codes = np.full(lat.shape, NO_DATA, np.uint16)
        for window in self.windows:
            cols, rows = window.places(lat, lon)
            inside = Box(0, 0, *window.box.shape[::-1]).holds(cols, rows)
            own = window.codes[rows[inside].astype(int), cols[inside].astype(int)]
            codes[inside] = np.maximum(codes[inside], own)
        return np.where(codes == NO_DATA, np.nan, (codes - 1.0) / CODES_PER_M)

    def _boxes(
        self, lat: Floats, lon: Floats, margin_m: float
    ) -> Iterator[tuple[HeightSource, PostLattice, Box]]:
        for source in self._opened.sources:
            for lattice in source.lattices:
                layer = lattice.layer
                margin = math.ceil(margin_m / min(layer.pixel_size_m(self._anchor)))
                if box := layer.box_around(*layer.pixels(lat, lon, self._anchor), margin):
                    yield source, lattice, box.coarsened(lattice.pixels_per_cell)


def _fill(window: HeightWindow, terrain: Surface) -> list[str]:
    """Read a window's cells. Returns a warning if they do not seem to be what the study says."""
    stride = max(window.box.shape) // SAMPLES + 1
    samples = []
    for piece, values_m in window.lattice.pieces(window.box):
        checkpoint()
        rows, cols = np.mgrid[piece.top : piece.bottom : stride, piece.left : piece.right : stride]
        ground_m = terrain.heights_m(*window.positions(cols + 0.5, rows + 0.5))
        samples.append(np.stack([values_m[::stride, ::stride].ravel(), ground_m.ravel()]))
        if window.source.is_above_sea:
            _take_off(terrain, window, piece, values_m)
        _keep_tallest(values_m, window.codes[piece.within(window.box)])
    return _doubts(window.source, *np.hstack([np.empty((2, 0)), *samples]))


def _take_off(terrain: Surface, window: HeightWindow, piece: Box, surface_m: Singles) -> None:
    """Leave the heights over the terrain, or NaN where there is none."""
    pixels = PolynomialField(
        piece, lambda cols, rows: terrain.all_pixels(*window.positions(cols, rows)), 0.001
    )
    for tile in piece.tiles(TILE):
        surface_m[tile.within(piece)] -= terrain.heights_at_pixels_m(pixels.over(tile), tile.shape)


def _doubts(source: HeightSource, values_m: Floats, ground_m: Floats) -> list[str]:
    """The lowest of a surface model's values are bare ground, and those of heights are near 0."""
    is_known = np.isfinite(values_m - ground_m)
    if not is_known.any():
        return []
    over_ground_m = (values_m - ground_m)[is_known]
    low_m, middle_m = np.percentile(over_ground_m, [5, 50])
    if source.is_above_sea and (low_m > 2.0 * LIKELY_OFFSET_M or middle_m < -LIKELY_OFFSET_M):
        side = "above" if middle_m > 0.0 else "below"
        return [
            f"the surface model {source.name} lies about {abs(middle_m):,.0f} m {side} the "
            "terrain; check its unit and its datum, or name it as heights if it is over the ground"
        ]
    follows_ground = abs(low_m) < LIKELY_OFFSET_M < np.percentile(values_m[is_known], 5)
    if not source.is_above_sea and follows_ground:
        return [
            f"the least heights in {source.name} are those of the terrain; if they are above sea "
            "level, name it as surface, not heights"
        ]
    return []


@kernel
def _keep_tallest(heights_m: Singles, codes: Shorts) -> None:
    for row in range(codes.shape[0]):
        for col in range(codes.shape[1]):
            if not math.isnan(heights_m[row, col]):
                height_m = min(max(heights_m[row, col], 0.0), TALLEST_CLUTTER_M)
                codes[row, col] = max(codes[row, col], int(1.5 + height_m * CODES_PER_M))


def _means_m(posts: Window, windows: list[HeightWindow]) -> Singles:
    """How much of the heights each post of a surface model holds: their mean around it."""
    means_m = np.zeros(posts.box.shape, np.float32)
    post_m = math.sqrt(math.prod(posts.layer.pixel_size_m(posts.layer.centre)))
    for window in windows:
        places = PolynomialField(posts.box, _places_of(posts, window), 0.01)
        half = 0.5 * post_m / cell_size_m(window.lattice)
        for tile in posts.box.tiles(TILE):
            checkpoint()
            cols, rows = places.over(tile)
            _keep_means(window.codes, cols, rows, half, means_m[tile.within(posts.box)])
    return means_m


def _places_of(
    posts: Window, window: HeightWindow
) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    return lambda cols, rows: window.places(*posts.layer.positions(cols - 0.5, rows - 0.5))


@kernel
def _keep_means(codes: Shorts, cols: Floats, rows: Floats, half: float, means_m: Singles) -> None:
    """Raise each of `means_m` to the mean of the cells within `half` of its column and row."""
    height, width = codes.shape
    for i in range(means_m.shape[0]):
        for j in range(means_m.shape[1]):
            if not (-half < cols[i, j] < width + half and -half < rows[i, j] < height + half):
                continue
            left, right = math.floor(cols[i, j] - half), math.floor(cols[i, j] + half) + 1
            top, bottom = math.floor(rows[i, j] - half), math.floor(rows[i, j] + half) + 1
            total = 0
            for row in range(max(top, 0), min(bottom, height)):
                for col in range(max(left, 0), min(right, width)):
                    total += max(int(codes[row, col]), 1) - 1
            mean_m = total / (CODES_PER_M * (right - left) * (bottom - top))
            means_m[i, j] = max(means_m[i, j], mean_m)
