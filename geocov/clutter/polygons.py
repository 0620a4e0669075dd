"""The commonest class under each cell of a grid, from land-use polygons."""

from typing import Any

import numpy as np
import shapely
from rasterio.features import rasterize
from rasterio.transform import Affine

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import CLASS_COLUMNS, CLASSES, NO_COVER, find_class
from geocov.clutter.cover import CellGrid
from geocov.clutter.schemes import CODE_COLUMNS, Scheme, code_key
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, on_disk
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.side_files import files_behind
from geocov.files.vectors import field_named, read_polygons

SAMPLES = 5
"""Along each side of a cell."""


class PolygonCover:
    """Where polygons overlap, the smaller lies on top."""

    def __init__(
        self, path: Input, layer: str | None, field: str | None, scheme: Scheme, cells: CellGrid
    ) -> None:
        features = read_polygons(path, layer)
        self.warnings = list(features.attrs.get("warnings", ()))
        self.files = files_behind(on_disk(path))
        largest_first = np.argsort(-shapely.area(features.geometry.to_numpy()), kind="stable")
        features = features.iloc[largest_first]
        field = field_named(path, features, field, (*CLASS_COLUMNS, *CODE_COLUMNS))
        self._classes = _classes(path, features[field], scheme)
        if unclassed := np.count_nonzero(self._classes == NO_COVER):
            self.warnings.append(
                f'{path}: {unclassed:,} of {len(features):,} polygons have no class in "{field}", '
                "and give no land cover"
            )
        self._cells = cells
        self._shapes = cells.shapes_in_cells(features.geometry.to_numpy())
        self._tree = shapely.STRtree(self._shapes)

    def meets(self, lat: Floats, lon: Floats) -> bool:
        points = self._cells.shapes_in_cells(np.array([shapely.multipoints(np.c_[lon, lat])]))
        return bool(self._tree.query(shapely.box(*shapely.bounds(points[0])).buffer(1.0)).size)

    def classes(self, block: Box) -> Bytes:
        near = np.sort(
            self._tree.query(shapely.box(block.left, block.top, block.right, block.bottom))
        )
        classes = np.full(block.shape, NO_COVER, np.uint8)
        if near.size == 0:
            return classes
        height, width = block.shape
        points = rasterize(
            zip(self._shapes[near], self._classes[near], strict=True),
            (height * SAMPLES, width * SAMPLES),
            fill=NO_COVER,
            transform=Affine(1 / SAMPLES, 0, block.left, 0, 1 / SAMPLES, block.top),
            dtype="uint8",
        ).reshape(height, SAMPLES, width, SAMPLES)
        most = np.zeros(block.shape, np.int64)
        # Ground outside the polygons has a vote too, or every polygon would grow by a cell.
        for place in np.union1d(self._classes[near], [NO_COVER]):
            votes = np.count_nonzero(points == place, axis=(1, 3))
            classes[votes > most] = place
            np.maximum(most, votes, out=most)
        return classes


def _classes(path: Input, values: Any, scheme: Scheme) -> Bytes:
    """A value is a code of the scheme, or a class's own name. An empty one is no cover."""
    labels = [code_key(str(value)) for value in values.astype(object).where(values.notna(), "")]
    by_label = {
        label: scheme.classes.get(label, find_class(str(label)) if label != "" else NO_COVER)
        for label in set(labels)
    }
    if strangers := sorted(str(label) for label, place in by_label.items() if place is None):
        raise InputError(
            f'{path}: the field "{values.name}" has values that are neither codes of '
            f'"{scheme.name}" '
            f"nor classes ({', '.join(CLASSES)}): {', '.join(strangers[:8])}; "
            "set scheme to a CSV of code and class"
        )
    return np.array([by_label[label] for label in labels], np.uint8)
