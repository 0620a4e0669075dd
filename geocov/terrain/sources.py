"""The files and data sets that terrain comes from."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import InputError, check_choice, check_number
from geocov.files.downloads.catalogue import credits_by_name, data_sets_by_name
from geocov.files.downloads.footprint import Footprint
from geocov.files.downloads.sources import Downloads, Source, entries_of, named
from geocov.files.rasters.files import RasterFile, files_of
from geocov.files.rasters.finding import open_rasters, unused_crs_warnings
from geocov.files.rasters.mosaic import build_layers
from geocov.files.rasters.side_files import stamps
from geocov.geodesy import parse_crs
from geocov.terrain.posts import UNITS, Heights, check_units
from geocov.terrain.surface import Mosaic
from geocov.units import ELEVATION_RANGE_M

MISSING = ("error", "sea")


@dataclass(frozen=True, kw_only=True)
class TerrainOptions:
    missing: str = "error"
    units: str | None = None
    crs: str | None = None
    floor_m: float | None = None


class TerrainSources:
    """A list of sources, with the headers of its local files read and checked."""

    def __init__(self, source: Source, options: TerrainOptions, folder: Path = Path()) -> None:
        self.sea = check_choice("missing", options.missing, MISSING) == "sea"
        self._heights = _heights(options)
        crs = None if options.crs is None else parse_crs(options.crs)
        self.warnings: list[str] = []
        """Of the local files. Every mosaic has them too."""
        self._entries: list[Downloads | list[RasterFile]] = []
        self.are_surfaces: list[bool] = []
        """By source: whether it is known to have the trees and roofs in its heights."""
        for entry in entries_of(source, "terrain"):
            if data_set := named(entry, folder, "terrain"):
                self._entries.append(Downloads(data_set))
                self.are_surfaces.append(data_set.is_surface)
            else:
                rasters = open_rasters(entry, folder, "terrain", crs)
                self._entries.append(rasters.files)
                self.warnings += rasters.warnings
                known = data_sets_by_name([file.tile_name for file in rasters.files])
                self.are_surfaces.append(any(data_set.is_surface for data_set in known))
        local = [entry for entry in self._entries if isinstance(entry, list)]
        self.downloads = len(local) < len(self._entries)
        self._rasters = [file for entry in local for file in entry]
        for file in self._rasters:
            if file.has_palette:
                raise InputError(f"{file.name} is a picture or a land-cover map, not terrain")
        self.warnings += check_units(self._rasters, options.units)
        self.warnings += unused_crs_warnings(self._rasters, crs)
        credits = credits_by_name([file.tile_name for file in self._rasters])
        self.local = Mosaic(build_layers(local), self._heights, self.sea, credits, self.warnings)
        """The user's own files alone."""

    def files(self) -> list[Path]:
        """All the user's own files, whether or not a path crosses them, with their side files."""
        return files_of(self._rasters)

    def stamps(self) -> list[object]:
        """What changes when the terrain does. A data set's tiles do not."""
        mirror = os.environ.get("GEOCOV_MIRROR") if self.downloads else None
        return [mirror, *stamps(self.files())]

    def may_cover(self, lat: Floats, lon: Floats) -> Mask:
        """Which of some places lie on a file. With downloads, or with the rest as sea, all do."""
        covered = np.full(lat.shape, self.downloads or self.sea)
        for layer in self.local.layers:
            cols, rows = layer.pixels(lat, lon, layer.centre)
            for _, box in layer.placed:
                covered |= box.holds(cols + 0.5, rows + 0.5)
        return covered

    def mosaic(self, footprint: Footprint) -> Mosaic:
        """Terrain that includes a footprint, which is downloaded first if it has to be."""
        if not self.downloads:
            return self.local
        entries = []
        credits = list(self.local.credits)
        warnings = list(self.warnings)
        for entry in self._entries:
            if isinstance(entry, list):
                entries.append(entry)
                continue
            tiles = entry.tiles_under(footprint)
            credits += tiles.credits
            warnings += tiles.warnings
            if tiles.files:
                entries.append(tiles.files)
        if not entries:  # even with missing = "sea": a wrong mirror would look the same
            raise InputError("; ".join(warnings) + "; copernicus-90 covers the whole world")
        return Mosaic(build_layers(entries), self._heights, self.sea, credits, warnings)


def _heights(options: TerrainOptions) -> Heights:
    units = None if options.units is None else check_choice("units", options.units, UNITS)
    if options.floor_m is None:
        return Heights(units, -math.inf)
    return Heights(units, check_number("floor_m", options.floor_m, *ELEVATION_RANGE_M))
