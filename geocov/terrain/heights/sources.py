"""The user's files of heights, each as a lattice of cells that hold the tallest thing in them.

A lattice depends on its files alone, so a place has the same height in every study of it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyproj
from rasterio.windows import Window

from geocov.arrays import Singles
from geocov.errors import InputError
from geocov.files.memory.inputs import Entry, Input, located
from geocov.files.rasters.files import RasterFile, files_of
from geocov.files.rasters.finding import RasterSource, open_rasters, rasters_in
from geocov.files.rasters.mosaic import Box, Layer, build_layers
from geocov.jit.kernel import kernel
from geocov.terrain.posts import Heights, check_units, read_heights_m
from geocov.units import TALLEST_CLUTTER_M

MOST_CELLS = 64_000_000
"""Of one source, at 2 bytes each. A larger one has its pixels joined, k by k."""
WIDEST_CELL_M = 20.0
"""Pixels are joined no further than this."""
PIXELS_AT_ONCE = 4_000_000
TILED_WIDTH = 4096
"""Of the pieces in which a tiled file is read. One in strips is read across its whole width."""
CUSTOMARY_8_BIT_NO_DATA = 255


class HeightsReading(NamedTuple):
    """How to read the files."""

    folder: Path
    crs: pyproj.CRS | None = None
    units: str | None = None
    height_field: str | None = None
    floors_field: str | None = None


class PostLattice(Protocol):
    layer: Layer
    pixels_per_cell: int
    """Along each side. Cell 0 starts at the layer's pixel 0."""

    def pieces(self, cells: Box) -> Iterator[tuple[Box, Singles]]:
        """Some of those cells at a time, with the greatest height in each, or NaN."""


class HeightSource(NamedTuple):
    """One entry of `heights` or of `surface`."""

    name: str
    lattices: list[PostLattice]
    is_above_sea: bool
    """Whether it is a surface model, and not of heights over the ground."""


@dataclass(eq=False)
class HeightSources:
    sources: list[HeightSource] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    """With their side files."""
    rasters: list[RasterFile] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def open_height_sources(
    over_ground: Sequence[Entry], surfaces: Sequence[Entry], reading: HeightsReading
) -> HeightSources:
    """Read the rasters' headers, and the footprints."""
    opened = HeightSources()
    has_field = bool(reading.height_field or reading.floors_field)

    def add_rasters(entry: Entry, found: RasterSource, is_above_sea: bool) -> None:
        opened.rasters += found.files
        opened.warnings += found.warnings
        lattices = _raster_lattices(found.files, reading.units, is_above_sea)
        name = str(located(entry, reading.folder))
        opened.sources.append(HeightSource(name, lattices, is_above_sea))

    has_footprints = False
    for entry in over_ground:
        if found := rasters_in(entry, reading.folder, "heights", reading.crs, has_field):
            add_rasters(entry, found, is_above_sea=False)
        else:
            _add_footprints(located(entry, reading.folder), reading, opened)
            has_footprints = True
    for entry in surfaces:
        found = open_rasters(entry, reading.folder, "terrain", reading.crs)
        add_rasters(entry, found, is_above_sea=True)

    opened.files += files_of(opened.rasters)
    if opened.rasters:
        opened.warnings += check_units(opened.rasters, reading.units)
    if has_field and not has_footprints:
        opened.warnings.append("height_field and floors_field have no effect without footprints")
    opened.warnings += [text for source in opened.sources for text in _coarsening(source)]
    return opened


def pixels_per_cell(pixels: int, pixel_m: float) -> int:
    """How many of a source's pixels to join along each side, so that it fits in memory."""
    needed = math.ceil(math.sqrt(pixels / MOST_CELLS))
    return max(min(needed, math.floor(WIDEST_CELL_M / pixel_m)), 1)


def cell_size_m(lattice: PostLattice) -> float:
    layer = lattice.layer
    return lattice.pixels_per_cell * max(layer.pixel_size_m(layer.centre))


def _coarsening(source: HeightSource) -> list[str]:
    joined = [cell_size_m(each) for each in source.lattices if each.pixels_per_cell > 1]
    if not joined:
        return []
    return [
        f"{source.name} is too large to hold at its own resolution, so each {max(joined):.3g} m "
        "cell has the tallest thing in it; for finer cells, name only the part that you need"
    ]


def _add_footprints(path: Input, reading: HeightsReading, opened: HeightSources) -> None:
    from geocov.terrain.heights.footprints import read_footprints

    footprints = read_footprints(path, reading)
    opened.files += footprints.files
    opened.warnings += footprints.warnings
    opened.sources.append(HeightSource(str(path), [footprints], is_above_sea=False))


def _raster_lattices(
    files: list[RasterFile], units: str | None, is_above_sea: bool
) -> list[PostLattice]:
    layers = build_layers([files])
    pixels = sum(math.prod(_extent(layer).shape) for layer in layers)
    return [_RasterLattice(layer, pixels, units, is_above_sea) for layer in layers]


def _extent(layer: Layer) -> Box:
    """A file on a geographic lattice is placed again a turn east and west, and counts once."""
    boxes = list({file.name: box for file, box in reversed(layer.placed)}.values())
    return Box(
        min(box.left for box in boxes),
        min(box.top for box in boxes),
        max(box.right for box in boxes),
        max(box.bottom for box in boxes),
    )


class _RasterLattice:
    def __init__(self, layer: Layer, pixels: int, units: str | None, is_above_sea: bool) -> None:
        """`pixels` are those of its whole source."""
        self.layer = layer
        self.pixels_per_cell = pixels_per_cell(pixels, max(layer.pixel_size_m(layer.centre)))
        self._heights = Heights(units, -math.inf)
        self._is_above_sea = is_above_sea

    def pieces(self, cells: Box) -> Iterator[tuple[Box, Singles]]:
        k = self.pixels_per_cell
        for file, placed in self.layer.placed:
            wanted = placed.overlap(cells.scaled(k))
            for part in _parts(wanted, file.is_in_strips) if wanted else ():
                heights_m = self._read(file, Window.from_slices(*part.within(placed)))
                piece = part.coarsened(k)
                tallest_m = np.full(piece.shape, np.nan, np.float32)
                _pool(heights_m, part.left % k, part.top % k, k, tallest_m)
                yield piece, tallest_m

    def _read(self, file: RasterFile, window: Any) -> Singles:
        heights_m = read_heights_m(file, window, self._heights)
        if self._is_above_sea:
            return heights_m
        if file.is_8_bit:
            heights_m[heights_m == CUSTOMARY_8_BIT_NO_DATA] = np.nan
        if (tallest_m := np.fmax.reduce(heights_m, axis=None)) > TALLEST_CLUTTER_M:
            raise InputError(
                f"{file.name} has a height of {tallest_m:g} m, which no building or tree has. If "
                "its heights are above sea level, name it as surface, not heights; otherwise check "
                "its unit and its no-data value"
            )
        return heights_m


def _parts(pixels: Box, is_in_strips: bool) -> Iterator[Box]:
    width = pixels.shape[1] if is_in_strips else min(pixels.shape[1], TILED_WIDTH)
    height = max(PIXELS_AT_ONCE // width, 1)
    for top in range(pixels.top, pixels.bottom, height):
        for left in range(pixels.left, pixels.right, width):
            yield Box(left, top, min(left + width, pixels.right), min(top + height, pixels.bottom))


@kernel
def _pool(heights_m: Singles, left: int, top: int, k: int, tallest_m: Singles) -> None:
    """The first pixel is `left` and `top` pixels into the first cell."""
    width = heights_m.shape[1]
    for row in range(heights_m.shape[0]):
        cells = tallest_m[(top + row) // k]
        for cell in range(cells.size):
            for col in range(max(cell * k - left, 0), min((cell + 1) * k - left, width)):
                if heights_m[row, col] > cells[cell] or math.isnan(cells[cell]):
                    cells[cell] = heights_m[row, col]
