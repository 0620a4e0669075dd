"""The terrain between every site and every cell, and each site's loss over it."""

import copy
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import GeocovError, InputError
from geocov.files.downloads.footprint import Footprint
from geocov.files.rasters.mosaic import Box
from geocov.geodesy import Position, offsets_m, positions
from geocov.grid.area import Area
from geocov.grid.cells import Cells, Piece
from geocov.grid.grid import Grid
from geocov.grid.losses import Mast, PathLosses
from geocov.grid.radial import radial_losses
from geocov.grid.store import Patch, Store, digest_of
from geocov.grid.tiled import standard_rays, tiled_losses
from geocov.interruption import checkpoint
from geocov.propagation.link import Link
from geocov.propagation.loss import set_up
from geocov.propagation.model import Model, columns_of
from geocov.terrain.fan import CodeRaster, Fan
from geocov.terrain.gaps import missing_terrain
from geocov.terrain.heights.windows import MeasuredHeights
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Mosaic, Surface
from geocov.terrain.tracer import Rays
from geocov.units import LONGEST_PATH_M

ENGINES = ("tiled", "radial")
SURVEY_RAYS = 720
SURVEY_POINTS = 4000
STEEPEST_SLOPE = 6e4
"""The most that half precision holds."""


def load_surface(
    sources: TerrainSources,
    area: Area,
    sites: Mapping[str, Position],
    range_m: float,
    earlier: tuple[Mosaic, Surface] | None = None,
) -> tuple[Mosaic, Surface]:
    """The terrain under all the paths from some named sites to the area.

    `earlier`, from the same sources, serves again if it holds them all.
    """
    rim, spans = area.grid.rim(), {}
    for name, site in sites.items():
        east_m, north_m = within_range(range_m, *offsets_m(site, *rim))
        if not (reach_m := np.hypot(east_m, north_m).max()) <= LONGEST_PATH_M:
            raise InputError(
                f'site "{name}", at {site}, is {reach_m / 1000:,.0f} km from the far side of the '
                f"area, over the limit of {LONGEST_PATH_M / 1000:,.0f} km; west longitudes and "
                "south latitudes are negative, and geocov check finds likely slips"
            )
        spans[site] = along(site, east_m, north_m)
    mosaic = sources.local
    if sources.downloads:
        edge, sparse = area.outline(), area.outline(SURVEY_RAYS // 4)
        fans = [
            np.hstack([edge, along(site, *within_range(range_m, *offsets_m(site, *sparse)))])
            for site in spans
        ]
        mosaic = sources.mosaic(
            Footprint([(lat, lon) for lat, lon in fans], margin_m=150.0 + area.grid.resolution_m)
        )
    lat, lon = np.hstack(list(spans.values()))
    if earlier and _file_names(earlier[0]) == _file_names(mosaic) and _holds(*earlier, lat, lon):
        return earlier
    return mosaic, Surface(mosaic, lat, lon, slack=0.01)


def _file_names(mosaic: Mosaic) -> list[str]:
    return [file.name for layer in mosaic.layers for file, _ in layer.placed]


def _holds(mosaic: Mosaic, surface: Surface, lat: Floats, lon: Floats) -> bool:
    loaded = {window.layer: window.inner for window in surface.windows}
    return all(
        layer in loaded and box.overlap(loaded[layer]) == box
        for layer, box in mosaic.boxes(lat, lon, slack=0.005)
    )


def within_range(range_m: float, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    """Offsets east and north, with any that lie beyond a range drawn in to it."""
    share = np.minimum(range_m / np.maximum(np.hypot(east_m, north_m), 1.0), 1.0)
    return east_m * share, north_m * share


def along(site: Position, east_m: Floats, north_m: Floats) -> Floats:
    """Latitudes and longitudes, as two rows, spread along the paths to some points."""
    shares = np.linspace(0.0, 1.0, 9)
    return np.reshape(positions(site, np.outer(east_m, shares), np.outer(north_m, shares)), (2, -1))


class Gap(NamedTuple):
    """Positions that no terrain file covers, and the highest ground beside them."""

    lat: Floats
    lon: Floats
    shore_m: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracing:
    """What the paths of all a study's masts share."""

    grid: Grid
    surface: Surface
    overlay: CodeRaster | None
    """The land cover along the paths, for a model that reads it."""
    heights: MeasuredHeights | None
    snapped: bool
    model: type[Model]
    engine: str
    range_m: float
    digest: str
    """Of all but the mast that path loss depends on."""


def store_key(tracing: Tracing, mast: Mast, rx_height_m: float) -> str:
    """The name under which a store keeps a mast's losses to receivers at one height."""
    return digest_of(tracing.digest, mast.position, mast.link(rx_height_m))


class MastPaths:
    """One mast's paths to the cells of a grid, or to points. All path loss in a study is its work.

    Attributes:
        name: That of a site on the mast, for messages.
        link: To a receiver at the height for which cells are mapped.
    """

    def __init__(self, name: str, mast: Mast, rx_height_m: float, tracing: Tracing) -> None:
        self.tracing = tracing
        self._set_ends(name, mast, rx_height_m)
        if tracing.snapped and self.model.needs_even_steps:
            raise InputError(
                f'{self.model.name} needs even steps, so it cannot have sampling = "nearest"'
            )
        grid = tracing.grid
        rim_m = within_range(
            tracing.range_m + grid.resolution_m, *offsets_m(mast.position, *grid.rim())
        )
        fan = Fan(tracing.surface, mast.position, *rim_m, tracing.snapped, tracing.overlay)
        self.sight_fan = fan.over(tracing.heights)
        """With the measured heights, which block a line of sight whatever the model."""
        self.fan = self.sight_fan if self.model.uses_heights else fan
        self.gap: Gap | None = None
        """Between the mast and the area, once that has been surveyed."""

    def _set_ends(self, name: str, mast: Mast, rx_height_m: float) -> None:
        self.name = name
        self.mast = mast
        self.link = mast.link(rx_height_m)
        self.model = set_up(self.tracing.model, self.link)
        self.store_key = store_key(self.tracing, mast, rx_height_m)

    def for_ends(self, name: str, mast: Mast, rx_height_m: float) -> "MastPaths":
        """The same profiles, for other heights or another frequency at the same place."""
        other = copy.copy(self)
        other.name = name
        if (mast, rx_height_m) != (self.mast, self.link.rx_height_m):
            other._set_ends(name, mast, rx_height_m)
        return other

    def under(self, model: type[Model], mast: Mast, rx_height_m: float) -> "MastPaths":
        """The same profiles, for another model's opinion of single paths. They have no store."""
        other = copy.copy(self)
        other.mast = mast
        other.link = mast.link(rx_height_m)
        other.model = model(other.link)
        del other.store_key
        return other

    def model_for(self, rx_height_m: float) -> Model:
        """The mast's model, for a receiver at any height that is within `HEIGHT_RANGE_M`."""
        if rx_height_m == self.link.rx_height_m:
            return self.model
        # The link was checked, and the height too. Checking again costs more than a path does.
        lifted = object.__new__(Link)
        vars(lifted).update(vars(self.link), rx_height_m=rx_height_m)
        return type(self.model)(lifted)

    def losses(
        self, cells: Cells, wanted: Mask | None = None, store: Store | None = None
    ) -> PathLosses:
        """Path loss to some cells, or to those that are `wanted`. A store changes no value."""
        if wanted is None:
            wanted = np.ones(cells.size, bool)
        loss_db = np.full(cells.size, np.nan, np.float32)
        slope = np.zeros(cells.size, np.float16)
        enhancement_db = np.zeros(cells.size, np.float32) if self.model.has_enhancement else None
        paths_computed = 0
        for piece, span in zip(cells.pieces, cells.spans, strict=True):
            if wanted[span].any():
                stored, computed = self._block_losses(piece, wanted[span], store)
                np.copyto(loss_db[span], piece.pick(stored.loss_db), where=wanted[span])
                slope[span] = piece.pick(stored.slope)
                if enhancement_db is not None:
                    enhancement_db[span] = piece.pick(stored.enhancement_db)
                paths_computed += computed
        rx_height_m = self.link.rx_height_m
        return PathLosses(self.mast, rx_height_m, loss_db, slope, enhancement_db, paths_computed)

    def losses_to_scattered(self, cells: Cells) -> PathLosses:
        """Path loss to the cells that are in range, in one pass over all their blocks."""
        return self._in_range(cells, self.link.rx_height_m, lambda *at: self.to_points(*at[:2]))

    def losses_to_antennas(self, points: Cells, heights_m: Floats) -> PathLosses:
        """Path loss to the antennas that are in range, each at its own height above the ground.

        Each has a profile of its own, as in the tiled engine, whatever the study's engine.
        """
        return self._in_range(points, heights_m, self._to_antennas)

    def _in_range(
        self,
        cells: Cells,
        rx_height_m: Floats | float,
        trace: Callable[[Floats, Floats, Floats], Floats],
    ) -> PathLosses:
        """`trace` gives the model's figures, from the receivers' offsets and heights."""
        east_m, north_m = cells.offsets_m(self.mast.position)
        near = np.hypot(east_m, north_m) <= self.tracing.range_m
        row = Patch.unknown(Box(0, 0, cells.size, 1), self.model.has_enhancement)
        if near.any():
            heights_m = np.broadcast_to(rx_height_m, cells.size)[near]
            row.put(near[None], trace(east_m[near], north_m[near], heights_m))
        loss_db, slope, *enhancement_db = (plane[0] for plane in row.planes)
        return PathLosses(self.mast, rx_height_m, loss_db, slope, *enhancement_db[:1])

    def _block_losses(self, piece: Piece, wanted: Mask, store: Store | None) -> tuple[Patch, int]:
        """A block with at least the wanted cells known, and how many had to be computed."""
        grid = self.tracing.grid
        on_lattice = grid.on_lattice(piece.block)
        patch = Patch.unknown(on_lattice, self.model.has_enhancement)
        if store:
            store.read(self.store_key, patch)
        lacking = piece.inside.copy()
        if not wanted.all():
            lacking[piece.inside] = wanted
        if store:
            lacking &= np.isnan(patch.loss_db)
        count = int(np.count_nonzero(lacking))
        if count:
            offsets = grid.offsets_from(self.mast.position).over(piece.block)
            patch.put(lacking, self.to_points(*map(Piece(piece.block, lacking).pick, offsets)))
            if store:
                store.write(self.store_key, patch)
        return patch, count

    def to_points(self, east_m: Floats, north_m: Floats) -> Floats:
        """The model's figures, a row for each, to points given as offsets from the mast."""
        checkpoint()
        if self.tracing.engine == "radial":
            cell_m = self.tracing.grid.resolution_m
            figures = radial_losses(self.fan, self.model, east_m, north_m, cell_m)
        else:
            figures = tiled_losses(self.fan, self.model, east_m, north_m)
        return self._checked(east_m, north_m, figures)

    def _to_antennas(self, east_m: Floats, north_m: Floats, heights_m: Floats) -> Floats:
        checkpoint()
        order = np.argsort(heights_m, kind="stable")
        tracer = self.fan.tracer(standard_rays(east_m[order], north_m[order]))
        each_height_m, starts = np.unique(heights_m[order], return_index=True)
        spans = itertools.pairwise([*starts.tolist(), order.size])
        out = np.empty((order.size, columns_of(self.model)))
        for height_m, (start, end) in zip(each_height_m.tolist(), spans, strict=True):
            rays = Rays._make([column[start:end] for column in tracer.rays])
            self.model_for(height_m).losses(tracer._replace(rays=rays), out[start:end])
        return self._checked(east_m, north_m, out[np.argsort(order)].T)

    def _checked(self, east_m: Floats, north_m: Floats, figures: Floats) -> Floats:
        """The figures, if every path has a loss, with their slopes within what can be stored."""
        loss_db, slope = figures[:2]
        lost = np.flatnonzero(np.isnan(loss_db))[:SURVEY_RAYS]
        if lost.size:
            raise self.why_lost(east_m[lost], north_m[lost])
        slope.clip(-STEEPEST_SLOPE, STEEPEST_SLOPE, out=slope)
        return figures

    def why_lost(self, east_m: Floats, north_m: Floats) -> GeocovError:
        lat, lon, _ = self.uncovered(east_m, north_m)
        if lat.size:
            return missing_terrain(lat, lon, paths_of([self.name]))
        place = Position(*map(float, positions(self.mast.position, east_m[0], north_m[0])))
        return InputError(f'{self.model.name} gives no loss from site "{self.name}" to {place}')

    def uncovered(self, east_m: Floats, north_m: Floats) -> Gap:
        """Along the paths to some points."""
        east_m, north_m, shore_m = self.fan.uncovered(standard_rays(east_m, north_m))
        if east_m.size == 0:
            return Gap(east_m, north_m, shore_m)
        extremes = [find(values) for find in (np.argmin, np.argmax) for values in (east_m, north_m)]
        spread = np.linspace(0, east_m.size - 1, min(east_m.size, SURVEY_POINTS)).astype(int)
        chosen = np.union1d(spread, extremes)
        return Gap(*positions(self.mast.position, east_m[chosen], north_m[chosen]), shore_m)


def paths_of(names: Sequence[str]) -> str:
    """Some sites' paths, as a message names them."""
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return f'the paths from site "{names[0]}"{others}'
