"""A network's layers over an area, block by block."""

import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Mask
from geocov.clutter.classes import NO_COVER
from geocov.clutter.source import Clutter
from geocov.grid.area import Area
from geocov.grid.combine import Cells, combine
from geocov.grid.layers import LAYERS, PATH_LOSS
from geocov.grid.network import Service
from geocov.grid.paths import SitePaths
from geocov.rasters.mosaic import Box


class Computed(NamedTuple):
    cells: Cells
    layers: dict[str, Any]
    """As they are stored, for the cells inside. path_loss_db has a row for each site."""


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


@dataclass(frozen=True)
class Coverage:
    area: Area
    paths: Sequence[SitePaths]
    clutter: Clutter | None
    service: Service

    def compute(
        self, block: Box, per_site: bool, abandoned: threading.Event | None = None
    ) -> Computed:
        inside = self.area.inside[block.slices]
        found = site_losses(self.paths, self.clutter, block, inside, abandoned)
        cells, sites = (
            Cells(block, inside, found.classes, self.area.grid.origin),
            [each.site for each in self.paths],
        )
        values = combine(found.path_db + found.pattern_db, sites, self.service, cells)
        layers = {name: layer.astype(LAYERS[name].dtype) for name, layer in values.items()}
        if per_site:
            layers["path_loss_db"] = found.path_db.astype(PATH_LOSS.dtype)
        return Computed(cells, layers)
