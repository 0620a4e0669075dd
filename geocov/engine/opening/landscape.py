"""The ground under a study: its area, terrain, land cover and heights, opened and checked.

Of the sites it takes only their positions and any contours that the study names, so most of it
outlasts a change of power, antenna or channel.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats
from geocov.clutter.classes import NO_COVER
from geocov.clutter.losses import open_table
from geocov.clutter.schemes import open_scheme
from geocov.clutter.source import Clutter, LandCoverReading
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.contour_ground import Contours, area_contours, open_contours
from geocov.engine.opening.demand import Demand, open_demand
from geocov.engine.opening.heights import is_surface_model, load_heights, surface_model_warnings
from geocov.engine.opening.position_errors import likely_slips
from geocov.engine.opening.provenance import Provenance
from geocov.errors import MissingTerrainError
from geocov.files.downloads.footprint import Footprint
from geocov.files.downloads.sources import entries_of
from geocov.files.memory.inputs import located
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.side_files import stamps
from geocov.files.vectors import read_polygons, vector_files
from geocov.geodesy import Position, offsets_m, parse_crs
from geocov.grid.area import Area, around, between, within
from geocov.grid.cells import Cells, Piece
from geocov.grid.grid import Grid
from geocov.grid.path_land_cover import class_overlay
from geocov.grid.paths import Tracing, along, load_surface
from geocov.grid.store import digest_of
from geocov.propagation.loss import MODELS
from geocov.propagation.model import Model
from geocov.study.contour_names import contours_in
from geocov.study.correction import Correction, read_correction
from geocov.study.schema import Study, has_heights, land_cover_of, origin_of, study_path
from geocov.study.settings import ClutterSettings
from geocov.study.site import position
from geocov.terrain.fan import CodeRaster
from geocov.terrain.sources import TerrainOptions, TerrainSources
from geocov.terrain.surface import Mosaic, Surface


class PathCover(NamedTuple):
    """The land cover under all the paths, and so under the area too."""

    on_lattice: Box
    overlay: CodeRaster


@dataclass(frozen=True, eq=False, kw_only=True)
class Landscape:
    area: Area
    terrain: TerrainSources
    tracing: Tracing
    ground_m: dict[Position, float]
    """Under each site."""
    roof_m: dict[Position, float]
    """The measured height of what stands at each site, or NaN."""
    is_surface: bool
    """Whether the model takes the terrain to have trees and roofs in it."""
    clutter: Clutter | None
    path_cover: PathCover | None
    demand: Demand
    contours: Contours
    """Those that are its area, its requirements' zones, or drawn on its maps."""
    provenance: Provenance

    @property
    def files(self) -> list[Path]:
        """All that it depends on, with the terrain files that no path crosses."""
        cover_files = self.clutter.files() if self.clutter else []
        return list(dict.fromkeys([*self.terrain.files(), *cover_files, *self.provenance.files]))

    def cells(self, block: Box) -> Cells:
        """Those of a block that are inside the area."""
        piece = Piece(block, self.area.inside[block.slices])
        return Cells(self.area.grid, [piece], piece.pick(self.classes(block)))

    def classes(self, block: Box) -> Bytes:
        """The clutter class of every cell of a block."""
        if self.path_cover:
            within = self.area.grid.on_lattice(block).within(self.path_cover.on_lattice)
            return self.path_cover.overlay.values[within]
        if self.clutter:
            return self.clutter.classes(block)
        return np.full(block.shape, NO_COVER, np.uint8)


def open_landscape(
    study: Study, area: Area | None = None, cache: OpenedCache | None = None, threads: int = 1
) -> Landscape:
    """`area` takes the place of the study's own, and of its demand and contours. `cache` is for a
    study that is being edited."""
    cache = cache or OpenedCache()
    folder = origin_of(study).folder
    provenance = Provenance()
    terrain = cache.get("terrain", (study.terrain, folder), lambda: open_terrain(study))
    demand_settings = None if area else study.demand
    contours = {} if area else open_contours(study, provenance, cache)
    if not area:
        centres = area_centres(study) if study.area.radius_km else None
        outlines = [contours[name] for name in contours_in(study, study.area.contour)]
        key = study.area, folder, centres, outlines
        area, of_area = cache.get("area", key, lambda: _own_area(study, outlines))
        provenance += of_area
    grid = area.grid
    provenance.warnings += grid.warnings()
    range_m = 1000.0 * (study.model.max_range_km or math.inf)
    places = list(dict.fromkeys(position(site) for site in study.sites))
    surface = _load_terrain(study, terrain, area, range_m, provenance, cache)
    correction = _correction_of(study)
    model = _model_of(study, correction)
    is_surface = is_surface_model(study, terrain)
    if correction and not model.takes_clutter_loss:  # the terrain is taken as it was in the fit
        is_surface = correction.surface_model
    provenance.warnings += surface_model_warnings(study, terrain)
    heights = None
    roof_m = dict.fromkeys(places, math.nan)
    if has_heights(study):
        paths = _along_paths(study, grid)
        heights = load_heights(study, surface, is_surface, paths, provenance, cache)
        surface = heights.bare_earth
        roof_m = dict(zip(places, heights.at(*np.transpose(places)).tolist(), strict=True))
    ground_m = _ground_under_sites(study, terrain, surface, provenance)
    clutter = _load_clutter(study, area, provenance, cache)
    path_cover = None
    if clutter and not model.takes_clutter_loss:
        path_cover = _load_path_land_cover(study, grid, is_surface, provenance, cache, threads)
    overlay = path_cover.overlay if path_cover else None
    demand = cache.get(
        "demand",
        (demand_settings, folder, area, surface),
        lambda: open_demand(demand_settings, folder, area, surface),
    )
    provenance += demand.provenance
    digest = _digest(study, terrain, grid, model, is_surface, provenance)
    tracing = cache.get(
        "tracing",
        (digest, area, surface, id(overlay), heights, range_m),
        lambda: Tracing(
            grid=grid,
            surface=surface,
            overlay=overlay,
            heights=heights,
            snapped=study.terrain.sampling == "nearest",
            model=model,
            engine=study.model.method,
            range_m=range_m,
            digest=digest,
        ),
    )
    return Landscape(
        area=area,
        terrain=terrain,
        tracing=tracing,
        ground_m=ground_m,
        roof_m=roof_m,
        is_surface=is_surface,
        clutter=clutter,
        path_cover=path_cover,
        demand=demand,
        contours=contours,
        provenance=provenance,
    )


def _correction_of(study: Study) -> Correction | None:
    name = study.model.calibration
    return None if name is None else read_correction(study_path(study, name))


def _model_of(study: Study, correction: Correction | None) -> type[Model]:
    """A calibration keeps the model that it was fitted to."""
    if study.model.name == "hybrid" and correction and correction.predates_towns:
        from geocov.propagation.hybrid.ends_only import EndsOnlyHybrid

        return EndsOnlyHybrid
    return MODELS[study.model.name]


def open_area(study: Study, provenance: Provenance, outlines: Sequence[Any] = ()) -> Area:
    """`outlines` are the polygons of the area's contours, if they are at hand already."""
    settings = study.area
    crs = None if settings.crs is None else parse_crs(settings.crs)
    if settings.contour is not None:
        outlines = outlines or area_contours(study, provenance)
        return within(np.array(outlines), crs, settings.resolution_m)
    if settings.bounds is not None:
        return between(settings.bounds, crs, settings.resolution_m)
    if settings.boundary is not None:
        path = located(settings.boundary, study.folder)
        polygons = read_polygons(path, settings.layer)
        for file in vector_files(path):
            provenance.read("boundary", file)
        provenance.warnings += polygons.attrs["warnings"]
        return within(polygons.geometry.to_numpy(), crs, settings.resolution_m)
    assert settings.radius_km is not None
    return around(area_centres(study), settings.radius_km * 1000.0, crs, settings.resolution_m)


def _own_area(study: Study, outlines: Sequence[Any]) -> tuple[Area, Provenance]:
    provenance = Provenance()
    return open_area(study, provenance, outlines), provenance


def area_centres(study: Study) -> list[Position]:
    """Those of an area that is given by its radius."""
    if study.area.centres:
        return [Position(*centre) for centre in study.area.centres]
    return [position(site) for site in study.sites if site.role == "server"]


def open_terrain(study: Study) -> TerrainSources:
    settings = study.terrain
    options = TerrainOptions(
        missing=settings.missing, units=settings.units, crs=settings.crs, floor_m=settings.floor_m
    )
    return TerrainSources(settings.source, options, origin_of(study).folder)


def open_clutter(
    settings: ClutterSettings, folder: Path, grid: Grid, footprint: Footprint
) -> Clutter:
    assert settings.source, "heights alone are no land cover"
    crs = None if settings.crs is None else parse_crs(settings.crs)
    scheme = open_scheme(settings.scheme, folder)
    shares_crs = bool(settings.heights or settings.surface)
    reading = LandCoverReading(folder, scheme, crs, settings.layer, settings.field, shares_crs)
    clutter = Clutter(open_table(settings.table, folder))
    clutter.add(entries_of(settings.source, "land-cover"), reading, grid, footprint)
    clutter.tables += [*scheme.files, *clutter.table.files]
    return clutter


def _load_terrain(
    study: Study,
    terrain: TerrainSources,
    area: Area,
    range_m: float,
    provenance: Provenance,
    cache: OpenedCache,
) -> Surface:
    """The heights under every path."""
    places = {site.name: position(site) for site in study.sites}
    load = functools.partial(load_surface, terrain, area, places, range_m)
    loaded: tuple[Mosaic, Surface] = cache.renew("surface", terrain, load)
    mosaic, surface = loaded
    provenance.warnings += [*mosaic.warnings, *surface.warnings]
    provenance.credits += filter(None, [*mosaic.credits, study.terrain.credit])
    provenance.inputs["terrain"] = list(surface.files)
    return surface


def _ground_under_sites(
    study: Study, terrain: TerrainSources, surface: Surface, provenance: Provenance
) -> dict[Position, float]:
    places = {site.name: position(site) for site in study.sites}
    heights_m = surface.nearest_m if study.terrain.sampling == "nearest" else surface.heights_m
    slips = likely_slips(study.sites, terrain.local)
    ground_m = {}
    for (name, place), height_m in zip(
        places.items(), heights_m(*np.transpose(list(places.values()))), strict=True
    ):
        if math.isnan(height_m):
            if not terrain.sea:
                remedy = slips.get(name, 'check its position, add files, or set missing = "sea"')
                raise MissingTerrainError(f'no terrain covers site "{name}", at {place}; {remedy}')
            provenance.warnings.append(f'site "{name}" is on no terrain, and was put at sea level')
            height_m = 0.0
        # To a millimetre: the last bits change with the window, and would spoil the store's keys.
        ground_m[place] = round(float(height_m), 3)
    provenance.warnings += [f'site "{name}": {text}' for name, text in slips.items()]
    return ground_m


def _load_clutter(
    study: Study, area: Area, provenance: Provenance, cache: OpenedCache
) -> Clutter | None:
    settings = land_cover_of(study)
    if not settings:
        return None
    folder = origin_of(study).folder

    def load() -> Clutter:
        footprint = Footprint([area.outline()], margin_m=area.grid.resolution_m)
        return open_clutter(settings, folder, area.grid, footprint)

    clutter = cache.get("clutter", (settings, folder, area), load)
    provenance.warnings += clutter.warnings
    provenance.credits += filter(None, [*clutter.credits, settings.credit])
    if study.model.environment not in (None, "open") or study.model.clutter_factor_db:
        provenance.warnings.append(
            "the model's own allowance for clutter and the [clutter] table both apply, so it "
            "counts twice"
        )
    return clutter


def _along_paths(study: Study, grid: Grid) -> tuple[Floats, Floats]:
    """Latitudes and longitudes along the paths from every site to the grid's rim."""
    places = [position(site) for site in study.sites]
    lat, lon = np.hstack([along(place, *offsets_m(place, *grid.rim())) for place in places])
    return lat, lon


def _load_path_land_cover(
    study: Study,
    grid: Grid,
    is_surface: bool,
    provenance: Provenance,
    cache: OpenedCache,
    threads: int,
) -> PathCover:
    """The land cover from every site to the area, on the area's own lattice of cells."""
    assert study.clutter
    lat, lon = _along_paths(study, grid)
    wide = Grid.covering(lat, lon, grid.projection, grid.resolution_m)
    footprint = Footprint([(lat, lon)], margin_m=grid.resolution_m)
    clutter = open_clutter(study.clutter, origin_of(study).folder, wide, footprint)

    def load(earlier: PathCover | None) -> PathCover:
        box = wide.on_lattice(wide.box)
        if earlier and box.overlap(earlier.on_lattice) == box:
            return earlier
        return PathCover(
            box, class_overlay(clutter, wide, threads)._replace(is_in_terrain=is_surface)
        )

    key = study.clutter, clutter.files(), grid.crs, grid.resolution_m, is_surface
    cover = cache.renew("overlay", key, load)
    provenance.warnings += clutter.warnings
    provenance.credits += clutter.credits
    provenance.inputs["clutter along paths"] = clutter.files()
    return cover


def _digest(
    study: Study,
    terrain: TerrainSources,
    grid: Grid,
    model: type[Model],
    is_surface: bool,
    provenance: Provenance,
) -> str:
    """Of all but the mast that path loss depends on. The area's extent is not among it."""
    roles = "clutter along paths", "heights"
    clutter_files = [file for role in roles for file in provenance.inputs.get(role, ())]
    reads_clutter = any(role in provenance.inputs for role in roles)
    return digest_of(
        study.terrain.model_dump(exclude={"credit"}),
        terrain.stamps(),
        (study.clutter, stamps(clutter_files), is_surface) if reads_clutter else None,
        model.__qualname__,
        study.model.method,
        grid.crs.to_wkt(),
        grid.resolution_m,
    )
