"""What stands on a study's terrain: measured heights, and whether the terrain has them in it."""

from collections.abc import Iterator
from pathlib import Path

from geocov.arrays import Floats
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.provenance import Provenance
from geocov.files.memory.inputs import each_held
from geocov.files.rasters.finding import unused_crs_warnings
from geocov.geodesy import parse_crs
from geocov.propagation.loss import MODELS
from geocov.study.schema import Study, has_heights, land_cover_of
from geocov.study.settings import ClutterSettings
from geocov.terrain.heights.sources import HeightSources, HeightsReading, open_height_sources
from geocov.terrain.heights.windows import MeasuredHeights
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Surface


def model_has_heights(study: Study) -> bool:
    """Whether measured heights go into the study's path loss."""
    return has_heights(study) and MODELS[study.model.name].uses_heights


def load_heights(
    study: Study,
    terrain: Surface,
    is_surface: bool,
    paths: tuple[Floats, Floats],
    provenance: Provenance,
    cache: OpenedCache,
) -> MeasuredHeights:
    """The heights around `paths`, which are latitudes and longitudes along all of them."""
    settings = study.clutter
    assert settings
    sources = cache.get(
        "height files", (settings, study.folder), lambda: _open(settings, study.folder)
    )

    def load(earlier: MeasuredHeights | None) -> MeasuredHeights:
        if earlier and earlier.holds(*paths):
            return earlier
        return MeasuredHeights(sources, terrain, is_surface, *paths)

    heights = cache.renew("heights", (sources, terrain, is_surface), load)
    provenance.inputs["heights"] = sources.files
    provenance.credits += filter(None, [settings.credit])
    provenance.warnings += [*sources.warnings, *heights.warnings]
    if settings.crs and not settings.source:
        provenance.warnings += unused_crs_warnings(sources.rasters, parse_crs(settings.crs))
    if not MODELS[study.model.name].uses_heights:
        provenance.warnings.append(
            f"{study.model.name} does not use the heights under [clutter], as p1812 and hybrid do; "
            "here they count only for clearance, sight and sites on roofs"
        )
    return heights


def _open(settings: ClutterSettings, folder: Path) -> HeightSources:
    crs = None if settings.crs is None else parse_crs(settings.crs)
    reading = HeightsReading(
        folder, crs, settings.units, settings.height_field, settings.floors_field
    )
    over_ground = each_held(settings.heights or [], "heights")
    surfaces = each_held(settings.surface or [], "surface")
    return open_height_sources(over_ground, surfaces, reading)


def is_surface_model(study: Study, terrain: TerrainSources) -> bool:
    """Whether the terrain has trees and roofs in it: as stated, or else by its first source."""
    stated = study.terrain.surface_model
    return terrain.are_surfaces[0] if stated is None else stated


def surface_model_warnings(study: Study, terrain: TerrainSources) -> Iterator[str]:
    is_surface = is_surface_model(study, terrain)
    if study.terrain.surface_model is not None and not study.clutter:
        yield "surface_model was not used, since the study has no [clutter]"
    if not study.clutter:
        return
    if is_surface and land_cover_of(study) and MODELS[study.model.name].takes_clutter_loss:
        yield (
            f"the terrain has trees and roofs in it, so {study.model.name}'s clutter table partly "
            "counts them twice; use bare earth, or hybrid or p1812, which allow for it"
        )
    elif study.terrain.surface_model is None and len(set(terrain.are_surfaces)) > 1:
        kind = "a surface model" if is_surface else "bare earth"
        yield (
            f"the terrain is partly bare earth and partly a surface model, and all is taken as "
            f"{kind}, like its first source; set surface_model under [terrain] to choose"
        )
