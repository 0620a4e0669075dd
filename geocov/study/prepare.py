"""From a study's settings to the objects that the engines work with."""

from pathlib import Path

from geocov.clutter.losses import open_table
from geocov.clutter.schemes import open_scheme
from geocov.clutter.source import Clutter, Reading
from geocov.downloads.fetch import Transfer
from geocov.downloads.need import Need
from geocov.downloads.sources import entries_of
from geocov.errors import InputError
from geocov.geodesy import parse_crs
from geocov.grid import area
from geocov.grid.grid import Grid
from geocov.grid.network import Transmitter
from geocov.propagation.link import Link
from geocov.study.radiation import Radiation
from geocov.study.schema import Study, origin_of
from geocov.study.settings import ClutterSettings
from geocov.study.site import Site, height_above_m, position
from geocov.terrain.sources import Options, TerrainSources
from geocov.vectors import read_polygons


def study_path(study: Study, name: str) -> Path:
    return origin_of(study).folder / Path(name).expanduser()


def open_area(study: Study) -> area.Area:
    settings = study.area
    crs = None if settings.crs is None else parse_crs(settings.crs)
    if settings.bounds is not None:
        return area.between(settings.bounds, crs, settings.resolution_m)
    if settings.boundary is not None:
        polygons = read_polygons(study_path(study, settings.boundary), settings.layer)
        return area.within(polygons.geometry.to_numpy(), crs, settings.resolution_m)
    assert settings.radius_km is not None
    servers = [position(site) for site in study.sites if site.role == "server"]
    return area.around(servers, settings.radius_km * 1000.0, crs, settings.resolution_m)


def open_terrain(study: Study, progress: Transfer | None) -> TerrainSources:
    given = study.terrain
    options = Options(
        missing=given.missing, units=given.units, crs=given.crs, floor_m=given.floor_m
    )
    return TerrainSources(given.source, options, origin_of(study).folder, progress)


def open_clutter(
    settings: ClutterSettings, folder: Path, grid: Grid, need: Need, progress: Transfer | None
) -> Clutter:
    crs = None if settings.crs is None else parse_crs(settings.crs)
    reading = Reading(
        folder, open_scheme(settings.scheme, folder), crs, settings.layer, settings.field
    )
    clutter = Clutter(open_table(settings.table, folder))
    clutter.add(entries_of(settings.source, "land-cover"), reading, grid, need, progress)
    clutter.tables += filter(None, (reading.scheme.path, clutter.table.path))
    return clutter


def mast_height_m(site: Site, ground_m: float) -> float:
    if (height_m := height_above_m(site, ground_m)) < 0.0:
        raise InputError(
            f'site "{site.name}": its height above sea level puts the antenna {-height_m:,.1f} m '
            f"under the ground, which is at {ground_m:,.1f} m"
        )
    return height_m


def transmitter(study: Study, site: Site, ground_m: float, radiation: Radiation) -> Transmitter:
    link = Link(
        site.frequency_mhz,
        mast_height_m(site, ground_m),
        study.receiver.height_m,
        site.polarization,
        study.model.k_factor,
        site.ground or study.model.ground,
    )
    return Transmitter(
        site.name, position(site), ground_m, link, *radiation, serves=site.role == "server"
    )
