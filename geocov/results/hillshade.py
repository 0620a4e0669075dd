"""The study's own terrain, shaded, with its water, to lie under its layers."""

import dataclasses
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Bytes, Floats
from geocov.clutter.source import Clutter
from geocov.engine.opening.ground import CellHeights, is_water
from geocov.engine.opening.landscape import open_clutter
from geocov.engine.opening.prepared import PreparedStudy
from geocov.files.downloads.footprint import Footprint
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import in_order
from geocov.grid.grid import Grid
from geocov.network.layers import LayerKind
from geocov.results.folder import Staging
from geocov.results.geotiff import Raster, RasterSpool
from geocov.results.reader import HILLSHADE
from geocov.study.schema import land_cover_of, origin_of

MOST_PIXELS = 2000
EXAGGERATION = 1.5
WATER = 0
LEVEL = 180
"""The shade of level ground, under a sun 45° high."""
_KIND = LayerKind(
    "Relief",
    "The terrain lit from the north-west; water is no data",
    "",
    "level",
    direction=None,
    dtype="uint8",
    no_data=WATER,
)


class Hillshade(NamedTuple):
    grid: Grid
    shade: NDArray[np.uint8]
    """From 1 to 255, or `WATER`."""


def shade_terrain(prepared: PreparedStudy, threads: int = 1) -> Hillshade:
    """Over the study's grid, in cells no more than `MOST_PIXELS` to a side."""
    stride = -(-max(prepared.area.grid.box.shape) // MOST_PIXELS)
    grid = coarsened(prepared.area.grid, stride)
    clutter = prepared.landscape.clutter if stride == 1 else _land_cover_on(grid, prepared)
    heights = CellHeights(prepared.landscape.tracing.surface, grid)

    def shade_of(tile: Box) -> Bytes:
        classes = None
        if clutter:
            classes = prepared.landscape.classes(tile) if stride == 1 else clutter.classes(tile)
        return lit(heights.over(tile.grown(1)), grid.resolution_m, classes)

    shade = np.empty(grid.box.shape, np.uint8)
    tiles = grid.box.tiles(256)
    for tile, part in zip(tiles, in_order(shade_of, tiles, threads), strict=True):
        shade[tile.slices] = part
    return Hillshade(grid, shade)


def lit(ground_m: Floats, cell_m: float, classes: Bytes | None = None) -> Bytes:
    """The shades of some cells, from their land cover and their heights with a border of one."""
    south, east = (
        np.nan_to_num(np.asarray(slope)[1:-1, 1:-1]) * EXAGGERATION
        for slope in np.gradient(ground_m, cell_m)
    )
    light = (0.5 * (east + south) + np.sqrt(0.5)) / np.sqrt(1.0 + east**2 + south**2)
    is_wet = is_water(ground_m[1:-1, 1:-1], classes)
    return np.where(is_wet, WATER, np.clip(255.0 * light, 1, 255)).astype(np.uint8)


def stage_hillshade(staging: Staging, prepared: PreparedStudy, threads: int) -> dict[str, Path]:
    return stage_shade(staging, HILLSHADE, shade_terrain(prepared, threads))


def stage_shade(staging: Staging, name: str, hillshade: Hillshade) -> dict[str, Path]:
    grid, shade = hillshade
    spool = RasterSpool(staging, grid, {name: Raster("hillshade", _KIND, {})})
    spool.write(name, grid.box, shade)
    return spool.finish(1)


def coarsened(grid: Grid, stride: int) -> Grid:
    """From the same corner, with `stride` cells each way in one."""
    height, width = (-(-size // stride) for size in grid.box.shape)
    return dataclasses.replace(
        grid,
        step=grid.step * stride,
        width=width,
        height=height,
        resolution_m=grid.resolution_m * stride,
    )


def _land_cover_on(grid: Grid, prepared: PreparedStudy) -> Clutter | None:
    study = prepared.study
    settings = land_cover_of(study)
    if not settings:
        return None
    footprint = Footprint([prepared.area.outline()], margin_m=prepared.area.grid.resolution_m)
    return open_clutter(settings, origin_of(study).folder, grid, footprint)
