"""From a study's settings to the objects that the engines work with."""

from pathlib import Path

from geocov.clutter.cover import RasterCover
from geocov.clutter.losses import open_table
from geocov.clutter.schemes import open_scheme
from geocov.geodesy import parse_crs
from geocov.grid import area
from geocov.grid.coverage import Clutter
from geocov.grid.network import Service, Transmitter
from geocov.propagation.link import Link
from geocov.rasters.files import find_rasters, resolve
from geocov.study.schema import Study, origin_of
from geocov.study.settings import ClutterSettings
from geocov.study.site import peak_eirp_dbm, position
from geocov.terrain.source import open_mosaic
from geocov.terrain.surface import Mosaic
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


def open_terrain(study: Study) -> Mosaic:
    settings = study.terrain
    source = resolve(settings.source, origin_of(study).folder)
    return open_mosaic(source, settings.missing, settings.units, settings.crs)


def open_clutter(settings: ClutterSettings, folder: Path) -> Clutter:
    scheme, table = open_scheme(settings.scheme, folder), open_table(settings.table, folder)
    entries = find_rasters(resolve(settings.source, folder), "land-cover", settings.crs)
    cover = RasterCover(entries, scheme)
    cover.files.update(path for path in (scheme.path, table.path) if path)
    return Clutter(cover, table)


def transmitters(study: Study) -> list[Transmitter]:
    return [
        Transmitter(
            site.name,
            position(site),
            Link(
                site.frequency_mhz,
                site.height_m,
                study.receiver.height_m,
                site.polarization,
                study.model.k_factor,
                study.model.ground,
            ),
            peak_eirp_dbm(site),
            serves=site.role == "server",
        )
        for site in study.sites
    ]


def service(study: Study) -> Service:
    return Service(
        gain_dbi=study.receiver.gain_dbi,
        noise_dbm=study.receiver.noise_dbm,
        required_db=study.service.required_cinr_db,
        sigma_db=study.service.sigma_db,
        uncertainty_db=study.service.uncertainty_db,
        method=study.service.method,
        draws=study.service.draws,
        seed=study.service.seed,
    )
