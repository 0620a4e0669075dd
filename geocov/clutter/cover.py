"""The commonest class under each cell of a grid, from land-cover rasters."""

import math
from typing import Any, Protocol

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Singles
from geocov.clutter.classes import NO_COVER
from geocov.clutter.schemes import LARGEST_CODE, Scheme, misfit
from geocov.files.rasters.companions import some_of
from geocov.files.rasters.files import RasterFile, files_of
from geocov.files.rasters.mosaic import Box, Layer, build_layers
from geocov.files.rasters.overlaps import overlaps
from geocov.files.rasters.strips import StripCache
from geocov.geodesy import Position
from geocov.jit.kernel import kernel

NODE_SPACING = 16
"""Cells between the points that are projected exactly. Between them it is linear."""
MOST_SAMPLES = 15
"""Along each side of a cell."""
PIXELS_AT_ONCE = 8_000_000
RESAMPLED_SHARE = 0.02
"""Of its pixels, a resampled copy may have this many in a class that the original lacks there."""
_UNKNOWN = 255


class CellGrid(Protocol):
    """A grid. Columns and rows are 0 at its outer corner."""

    @property
    def resolution_m(self) -> float: ...

    @property
    def centre(self) -> Position: ...

    def positions(self, cols: Any, rows: Any) -> tuple[Any, Any]: ...

    def shapes_in_cells(self, shapes: Any) -> Any: ...


class RasterCover:
    """Land-cover rasters, read by window. Its methods may be called from several threads."""

    def __init__(self, rasters: list[RasterFile], scheme: Scheme, grid: CellGrid) -> None:
        self._grid = grid
        self._centre = grid.centre
        self._layers = build_layers([rasters]) if rasters else []
        self._scheme = scheme
        self._classes = np.full(LARGEST_CODE + 1, _UNKNOWN, np.uint8)
        for code, place in scheme.classes.items():
            if isinstance(code, int):
                self._classes[code] = place
        self._strips = StripCache()
        self.files = files_of(rasters)

    def meets(self, lat: Floats, lon: Floats) -> bool:
        return bool(self._windows(lat, lon))

    def disagreements(self, lat: Floats, lon: Floats) -> list[str]:
        """Warn of rival files, within the bounds of some points, whose classes differ."""
        pairs = []
        for overlap in overlaps(self._windows(lat, lon), self._classes_or_nan):
            share = (overlap.rivals != overlap.values).all(axis=0).mean()
            if share > (0.0 if overlap.is_aligned else RESAMPLED_SHARE):
                names = f"{overlap.used.name} and {overlap.hidden.name}"
                pairs.append(f"{names} (at {max(100 * share, 0.1):.1f} % of pixels)")
        if not pairs:
            return []
        return [
            "land-cover files of one resolution overlap and disagree, and the first of each pair "
            f"was used: {some_of(pairs, most=3)}; name only the right files, with a narrower glob, "
            "or list them with the better first"
        ]

    def _windows(self, lat: Floats, lon: Floats) -> list[tuple[Layer, Box]]:
        return [
            (layer, box)
            for layer in self._layers
            if (box := layer.box_around(*layer.pixels(lat, lon, self._centre), 2))
        ]

    def _classes_or_nan(self, file: RasterFile, window: Any) -> Singles:
        classes = self._classify(file, window)
        return np.where(classes == NO_COVER, np.float32(np.nan), classes)

    def classes(self, block: Box) -> Bytes:
        """The class of each cell, from the first layer that has any cover under it."""
        classes = np.full(block.shape, NO_COVER, np.uint8)
        for layer in self._layers:
            if (classes == NO_COVER).any():
                # Odd, so that one lies at the centre, and closer together than the pixels.
                samples = (
                    math.ceil(self._grid.resolution_m / min(layer.pixel_size_m(self._centre))) | 1
                )
                self._fill(layer, block, min(samples, MOST_SAMPLES), classes)
        return classes

    def _fill(self, layer: Layer, cells: Box, samples: int, out: Bytes) -> None:
        across, down = (
            np.arange(low // NODE_SPACING, (high - 1) // NODE_SPACING + 2) * float(NODE_SPACING)
            for low, high in ((cells.left, cells.right), (cells.top, cells.bottom))
        )
        cols, rows = layer.pixels(*self._grid.positions(*np.meshgrid(across, down)), self._centre)
        nodes = np.nan_to_num([cols, rows], nan=-1e9, posinf=-1e9, neginf=-1e9) + 0.5
        left, top = cells.left % NODE_SPACING, cells.top % NODE_SPACING
        if len(across) == len(down) == 2:  # a window around the cells, not the whole patch
            u = (left + np.array([0, 1, 0, 1]) * cells.shape[1]) / NODE_SPACING
            v = (top + np.array([0, 0, 1, 1]) * cells.shape[0]) / NODE_SPACING
            weights = np.array([(1 - u) * (1 - v), u * (1 - v), (1 - u) * v, u * v])
            cols, rows = nodes.reshape(2, 4) @ weights
        box = layer.box_around(cols, rows, 2)
        if box is None:
            return
        if math.prod(box.shape) > PIXELS_AT_ONCE and cells.shape != (1, 1):
            for half in cells.halves():
                self._fill(layer, half, samples, out[half.within(cells)])
            return
        winners = np.empty(cells.shape, np.uint8)
        votes = np.empty(NO_COVER + 1, np.int64)
        pixels = self._read(layer, box)
        _vote(pixels, box.left, box.top, nodes, left, top, samples, votes, winners)
        np.copyto(out, winners, where=out == NO_COVER)

    def _read(self, layer: Layer, box: Box) -> Bytes:
        """The classes of a box's pixels, each from the first file that has cover there."""
        pixels = np.full(box.shape, NO_COVER, np.uint8)
        for file, window, place in layer.pieces(box):
            np.copyto(pixels[place], self._classify(file, window), where=pixels[place] == NO_COVER)
        return pixels

    def _classify(self, file: RasterFile, window: Any) -> Bytes:
        codes, absent = self._strips.read(file, window)
        classes = np.empty(codes.shape, np.uint8)
        if codes.dtype == np.uint8:
            _look_up(self._classes, codes.reshape(-1), classes.reshape(-1))
        else:
            whole = np.where(absent, 0.0, codes).clip(0, LARGEST_CODE).astype(np.uint16)
            classes = np.where(whole == codes, self._classes[whole], np.uint8(_UNKNOWN))
        np.copyto(classes, NO_COVER, where=absent)
        if classes.max() == _UNKNOWN:
            raise misfit(file.name, self._scheme, np.unique(codes[~absent]).tolist())
        return classes


@kernel
def _look_up(table: Bytes, codes: Bytes, out: Bytes) -> None:
    for i in range(codes.size):
        out[i] = table[codes[i]]


@kernel
def _patch(nodes: Floats, col: int, row: int) -> tuple[float, float, float]:
    """A pixel coordinate at a cell's centre, and its change over one cell across and down."""
    i, j = row // NODE_SPACING, col // NODE_SPACING
    u, v = (col % NODE_SPACING + 0.5) / NODE_SPACING, (row % NODE_SPACING + 0.5) / NODE_SPACING
    across, down = nodes[i, j + 1] - nodes[i, j], nodes[i + 1, j] - nodes[i, j]
    twist = nodes[i + 1, j + 1] - nodes[i + 1, j] - across
    return (
        nodes[i, j] + u * across + v * (down + u * twist),
        (across + v * twist) / NODE_SPACING,
        (down + u * twist) / NODE_SPACING,
    )


@kernel
def _is_uniform(pixels: Bytes, first_x: int, last_x: int, first_y: int, last_y: int) -> bool:
    """Whether some pixels are all of one class, which then needs no count."""
    first = pixels[first_y, first_x]
    for y in range(first_y, last_y + 1):
        for x in range(first_x, last_x + 1):
            if pixels[y, x] != first:
                return False
    return True


@kernel
def _vote(
    pixels: Bytes,
    pixels_left: int,
    pixels_top: int,
    nodes: Floats,
    left: int,
    top: int,
    samples: int,
    votes: Ints,
    out: Bytes,
) -> None:
    """Count the classes at an even pattern of points in each cell. Its centre breaks a tie."""
    height, width = pixels.shape
    half = samples // 2
    step = 1.0 / samples
    for row in range(out.shape[0]):
        for col in range(out.shape[1]):
            x, x_across, x_down = _patch(nodes[0], left + col, top + row)
            y, y_across, y_down = _patch(nodes[1], left + col, top + row)
            x_reach = (abs(x_across) + abs(x_down)) / 2.0
            y_reach = (abs(y_across) + abs(y_down)) / 2.0
            first_x = max(math.floor(x - x_reach) - pixels_left, 0)
            last_x = min(math.floor(x + x_reach) - pixels_left, width - 1)
            first_y = max(math.floor(y - y_reach) - pixels_top, 0)
            last_y = min(math.floor(y + y_reach) - pixels_top, height - 1)
            if first_x > last_x or first_y > last_y:
                out[row, col] = NO_COVER
                continue
            is_inside = first_x > 0 and first_y > 0 and last_x < width - 1 and last_y < height - 1
            if is_inside and _is_uniform(pixels, first_x, last_x, first_y, last_y):
                out[row, col] = pixels[first_y, first_x]
                continue
            for place in range(NO_COVER + 1):
                votes[place] = 0
            for i in range(-half, half + 1):
                for j in range(-half, half + 1):
                    at_x = math.floor(x + (j * x_across + i * x_down) * step) - pixels_left
                    at_y = math.floor(y + (j * y_across + i * y_down) * step) - pixels_top
                    if 0 <= at_x < width and 0 <= at_y < height:
                        votes[pixels[at_y, at_x]] += 3 if i == 0 and j == 0 else 2
            best, most = NO_COVER, 0
            for place in range(NO_COVER):
                if votes[place] > most:
                    best, most = place, votes[place]
            out[row, col] = best
