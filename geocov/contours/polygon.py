"""A contour as a polygon in longitude and latitude."""

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from geocov.arrays import Floats
from geocov.contours.radials import AZIMUTHS_DEG
from geocov.errors import InputError
from geocov.geodesy import Position, positions, unwrap

_WORLD = shapely.box(-180.0, -90.0, 180.0, 90.0)


def vertices(site: Position, distances_km: Floats) -> tuple[Floats, Floats]:
    """The latitude and longitude of each radial's end. Longitudes do not jump at ±180°."""
    azimuth = np.radians(AZIMUTHS_DEG)
    distances_m = 1000.0 * distances_km
    lat, lon = positions(site, distances_m * np.sin(azimuth), distances_m * np.cos(azimuth))
    lon = unwrap(lon, site.lon)
    if max(abs(lon[0] - site.lon), abs(lon[180] - site.lon)) > 90.0:
        raise InputError(f"a contour around {site} would pass over the pole, and cannot be drawn")
    return lat, lon


def polygon(lat: Floats, lon: Floats) -> BaseGeometry:
    """A valid polygon through some `vertices`; or two, if the antimeridian cuts it."""
    whole = shapely.Polygon(np.column_stack([lon, lat])[::-1])
    if not whole.is_valid:  # a deep null's sides are geodesics, which may cross when drawn straight
        whole = polygons_in(shapely.make_valid(whole))
    if np.abs(lon).max() <= 180.0:
        return whole
    turns = (translate(whole, turn_deg) & _WORLD for turn_deg in (-360.0, 0.0, 360.0))
    return polygons_in(shapely.GeometryCollection(list(turns)))


def polygons_in(shape: BaseGeometry) -> BaseGeometry:
    """The parts of a shape that have an area."""
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0.0]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
