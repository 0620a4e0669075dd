"""Land cover from a list of sources, of which the first with any cover under a cell wins."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np
import pyproj

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import NO_COVER
from geocov.clutter.cover import CellGrid, RasterCover
from geocov.clutter.losses import LossTable
from geocov.clutter.schemes import SCHEMES, Scheme
from geocov.files.downloads.catalogue import credits_by_name
from geocov.files.downloads.footprint import Footprint
from geocov.files.downloads.sources import Downloads, named
from geocov.files.memory.inputs import Entry, Input, located, titled
from geocov.files.rasters.files import RasterFile
from geocov.files.rasters.finding import rasters_in, unused_crs_warnings
from geocov.files.rasters.mosaic import Box


class Cover(Protocol):
    files: list[Path]
    """All that it may read, with their side files."""

    def classes(self, block: Box) -> Bytes:
        """The class of each cell. It may be called from several threads at once."""

    def meets(self, lat: Floats, lon: Floats) -> bool:
        """Whether any of it lies within the bounds of some points."""


@dataclass(frozen=True)
class LandCoverReading:
    """How to read the user's own files."""

    folder: Path
    scheme: Scheme
    crs: pyproj.CRS | None
    layer: str | None
    field: str | None
    shares_crs: bool = False
    """Whether `crs` is for other files too, so that it may well be idle here."""


@dataclass
class Clutter:
    table: LossTable
    covers: list[Cover] = field(default_factory=list)
    tables: list[Path] = field(default_factory=list)
    """Other files that were read, such as the user's codes and losses."""
    credits: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Of every reader: the sources', the scheme's and the table's."""

    def classes(self, block: Box) -> Bytes:
        classes = np.full(block.shape, NO_COVER, np.uint8)
        for cover in self.covers:
            if (bare := classes == NO_COVER).any():
                np.copyto(classes, cover.classes(block), where=bare)
        return classes

    def files(self) -> list[Path]:
        """Every file that it depends on. The list is whole before any cell is classed."""
        sources = [path for cover in self.covers for path in cover.files]
        return list(dict.fromkeys([*sources, *self.tables]))

    def add(
        self,
        entries: Sequence[Entry],
        reading: LandCoverReading,
        cells: CellGrid,
        footprint: Footprint,
    ) -> None:
        """Open some sources, downloading what a footprint needs."""
        self.warnings += [*reading.scheme.warnings, *self.table.warnings]
        lat, lon = footprint.points()
        own_rasters: list[RasterFile] = []
        has_polygons = False
        for entry in entries:
            if data_set := named(entry, reading.folder, "land-cover"):
                tiles = Downloads(data_set).tiles_under(footprint)
                self.covers.append(RasterCover(tiles.files, SCHEMES[data_set.name], cells))
                self.credits += tiles.credits
                self.warnings += tiles.warnings
                continue
            path = located(entry, reading.folder)
            has_field = reading.field is not None
            if rasters := rasters_in(entry, reading.folder, "land-cover", reading.crs, has_field):
                cover = RasterCover(rasters.files, reading.scheme, cells)
                self.covers.append(cover)
                self.warnings += [*rasters.warnings, *cover.disagreements(lat, lon)]
                own_rasters += rasters.files
            else:
                self._add_polygons(path, reading, cells)
                has_polygons = True
            if len(entries) > 1 and not self.covers[-1].meets(lat, lon):
                source = titled("the land-cover source", path)
                self.warnings.append(f"{source} was not used: it lies elsewhere")
        self.credits += credits_by_name([file.tile_name for file in own_rasters])
        if not reading.shares_crs:
            self.warnings += unused_crs_warnings(own_rasters, reading.crs)
        for name, value in ("layer", reading.layer), ("field", reading.field):
            if value and not has_polygons:
                self.warnings.append(
                    f"the land cover's {name} has no effect, as it is for polygons"
                )

    def _add_polygons(self, path: Input, reading: LandCoverReading, cells: CellGrid) -> None:
        from geocov.clutter.polygons import PolygonCover

        cover = PolygonCover(path, reading.layer, reading.field, reading.scheme, cells)
        self.covers.append(cover)
        self.warnings += cover.warnings
