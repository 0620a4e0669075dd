"""A study prepared for some places, which need not lie in its area, and its paths to them."""

import numpy as np
import pyproj

from geocov.arrays import Floats
from geocov.clutter.classes import NO_COVER
from geocov.engine.opening.landscape import area_centres, open_area
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.opening.provenance import Provenance
from geocov.geodesy import parse_crs, positions
from geocov.grid.area import at_points
from geocov.grid.path_land_cover import classes_at
from geocov.grid.points import Points
from geocov.study.schema import Study

COARSE_M = 10_000.0


def prepare_for(study: Study, lat: Floats, lon: Floats) -> PreparedStudy:
    """With the cells of the study's own lattice that hold some places as its area.

    It reads only the ground that their paths cross, and has no echoes.
    """
    area = at_points(lat, lon, _map_crs(study), study.area.resolution_m)
    return prepare(study.model_copy(update={"echoes": None}), area)


def reaching(prepared: PreparedStudy, lat: Floats, lon: Floats) -> PreparedStudy:
    """A study that is open already if it has the ground out to some places, or else a new one."""
    grid = prepared.area.grid
    if prepared.landscape.terrain.downloads:  # only tiles under the area itself were fetched
        has_ground = prepared.area.holds(lat, lon)
    else:
        has_ground = grid.box.holds(*grid.cells_at(lat, lon))
    return prepared if has_ground.all() else prepare_for(prepared.study, lat, lon)


def points_on(prepared: PreparedStudy, lat: Floats, lon: Floats) -> Points:
    """Each with the clutter class of the cell that it lies in."""
    grid = prepared.area.grid
    classes = np.full(lat.size, NO_COVER, np.uint8)
    if clutter := prepared.landscape.clutter:
        classes = classes_at(clutter, grid, lat, lon)
    return Points(grid, lat, lon, classes)


def _map_crs(study: Study) -> pyproj.CRS:
    """That of the study's map, found without laying out the circles around many sites."""
    settings = study.area
    if settings.crs is not None:
        return parse_crs(settings.crs)
    if settings.radius_km is None:
        return open_area(study, Provenance()).grid.crs
    azimuth = np.linspace(0.0, 2.0 * np.pi, 72, endpoint=False)
    east_m = 1000.0 * settings.radius_km * np.sin(azimuth)
    north_m = 1000.0 * settings.radius_km * np.cos(azimuth)
    lat, lon = np.hstack([positions(centre, east_m, north_m) for centre in area_centres(study)])
    return at_points(lat, lon, None, COARSE_M).grid.crs
