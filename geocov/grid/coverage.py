"""A network's layers over an area, block by block."""

import contextlib
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Mask, Singles
from geocov.clutter.classes import NAMES, NO_COVER
from geocov.clutter.source import Clutter
from geocov.grid import blocks
from geocov.grid.area import Area
from geocov.grid.combine import Cells, combine
from geocov.grid.layers import LAYERS, PATH_LOSS
from geocov.grid.network import Service
from geocov.grid.paths import SitePaths
from geocov.rasters.mosaic import Box

Progress = Callable[[int, int], None]
"""Takes the cells done and the cells in all."""
LossSink = Callable[[Box, Singles], None]
"""Takes a block, and the path loss over it by site, row and column."""


class Coverage(NamedTuple):
    layers: dict[str, Any]
    cells_by_class: Ints


class _Block(NamedTuple):
    cells: Cells
    layers: dict[str, Floats | Ints]
    loss_db: Singles | None


class Losses(NamedTuple):
    """For the cells of a block that are inside the area. Losses have a row for each site."""

    classes: Bytes
    path_db: Floats
    """With clutter."""
    pattern_db: Floats


def site_losses(
    paths: Sequence[SitePaths],
    clutter: Clutter | None,
    block: Box,
    inside: Mask,
    abandoned: threading.Event | None = None,
) -> Losses:
    count = np.count_nonzero(inside)
    classes = clutter.classes(block)[inside] if clutter else np.full(count, NO_COVER, np.uint8)
    path_db, pattern_db = np.empty((2, len(paths), count))
    for index, each in enumerate(paths):
        if abandoned and abandoned.is_set():
            raise CancelledError
        path_db[index], pattern_db[index] = each.loss_db(block, inside)
        path_db[index] += each.site.class_loss_db[classes]
    return Losses(classes, path_db, pattern_db)


def compute(
    area: Area,
    paths: Sequence[SitePaths],
    clutter: Clutter | None,
    service: Service,
    threads: int,
    progress: Progress | None = None,
    keep_loss: LossSink | None = None,
) -> Coverage:
    sites = [each.site for each in paths]

    def work(block: Box, abandoned: threading.Event) -> _Block:
        inside = area.inside[block.slices]
        found = site_losses(paths, clutter, block, inside, abandoned)
        cells, kept = Cells(block, inside, found.classes), None
        if keep_loss:
            kept = PATH_LOSS.blank((len(sites), *block.shape))
            kept[:, inside] = found.path_db
        return _Block(cells, combine(found.path_db + found.pattern_db, sites, service, cells), kept)

    tiles = area.grid.box.tiles(blocks.block_side(len(sites)))
    tiles = [tile for tile in tiles if area.inside[tile.slices].any()]
    layers = {name: kind.blank(area.inside.shape) for name, kind in LAYERS.items()}
    cells_by_class, total = np.zeros(len(NAMES), np.int64), int(np.count_nonzero(area.inside))
    with contextlib.closing(blocks.in_order(work, tiles, threads)) as finished:
        for (block, inside, classes), values, loss_db in finished:
            for name, layer in layers.items():
                layer[block.slices][inside] = values[name]
            cells_by_class += np.bincount(classes, minlength=len(NAMES))
            if keep_loss and loss_db is not None:
                keep_loss(block, loss_db)
            if progress:
                progress(int(cells_by_class.sum()), total)
    return Coverage(layers, cells_by_class)
