"""Positions and geodesics on WGS 84."""

from typing import Any, NamedTuple

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.errors import InputError, check_number

GEOD = pyproj.Geod(ellps="WGS84")


class Position(NamedTuple):
    lat: float
    lon: float

    def __str__(self) -> str:
        lon = (self.lon + 180.0) % 360.0 - 180.0
        return f"{abs(self.lat):.5f} {'NS'[int(self.lat < 0)]}, {abs(lon):.5f} {'EW'[int(lon < 0)]}"


def check_position(name: str, position: Any) -> Position:
    try:
        lat, lon = position
    except (TypeError, ValueError):
        raise InputError(f"{name} must be (latitude, longitude), not {position!r}") from None
    return Position(
        check_number(f"{name} latitude (which comes first)", lat, -90.0, 90.0),
        check_number(f"{name} longitude", lon, -180.0, 180.0),
    )


def offsets_m(origin: Position, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
    """East and north on the azimuthal equidistant plane about `origin`.

    Geodesics from the origin are straight lines there, at their true length and azimuth.
    """
    lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    azimuth_deg, _, distance_m = GEOD.inv(
        np.full(lat.size, origin.lon), np.full(lat.size, origin.lat), lon.ravel(), lat.ravel()
    )
    azimuth = np.radians(azimuth_deg)
    east_m, north_m = distance_m * np.sin(azimuth), distance_m * np.cos(azimuth)
    return east_m.reshape(lat.shape), north_m.reshape(lat.shape)


def positions(origin: Position, east_m: ArrayLike, north_m: ArrayLike) -> tuple[Floats, Floats]:
    """Latitudes and longitudes: the inverse of `offsets_m`."""
    east, north = np.broadcast_arrays(np.asarray(east_m, float), np.asarray(north_m, float))
    lon, lat, _ = GEOD.fwd(
        np.full(east.size, origin.lon),
        np.full(east.size, origin.lat),
        np.degrees(np.arctan2(east, north)).ravel(),
        np.hypot(east, north).ravel(),
    )
    return np.reshape(lat, east.shape), np.reshape(lon, east.shape)


def unwrap(value: Any, near: float, period: float = 360.0) -> Any:
    """Longitudes moved by whole turns to lie within half a turn of `near`."""
    return value - period * np.round((value - near) / period)


def utm_crs(centre: Position) -> pyproj.CRS:
    """The UTM zone of a place, or the polar stereographic system beyond UTM's latitudes."""
    if not -80.0 <= centre.lat <= 84.0:
        return pyproj.CRS.from_epsg(5041 if centre.lat > 0 else 5042)
    zone = int((centre.lon + 180.0) % 360.0 // 6.0) + 1
    return pyproj.CRS.from_epsg((32600 if centre.lat >= 0 else 32700) + zone)


def parse_crs(crs: Any) -> pyproj.CRS:
    try:
        parsed = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f'unknown crs "{crs}"; give a code such as "EPSG:32610", or WKT') from None
    if not (parsed.is_projected or parsed.is_geographic):
        raise InputError(f'the crs "{parsed.name}" does not place a map on the earth')
    return parsed


class Projection:
    """Between WGS 84 and a CRS, by the one datum shift that is best at a given place.

    PROJ would otherwise choose a shift for each point, and put a step where its choice changes.
    """

    def __init__(self, crs: pyproj.CRS, near: Position) -> None:
        self.crs = crs
        self._transformer = pyproj.Transformer.from_crs(4326, crs.to_2d(), always_xy=True)
        if "unavailable" in self._transformer.definition:
            self._transformer.transform(near.lon, near.lat)
            chosen = self._transformer.get_last_used_operation()
            self._transformer = pyproj.Transformer.from_pipeline(chosen.definition)
        self.unit = float(crs.axis_info[0].unit_conversion_factor)
        """Metres in one unit of x, or radians if the CRS is geographic."""
        self.period = round(2.0 * np.pi / self.unit, 6) if crs.is_geographic else None
        """One turn of longitude in units of x, if the CRS is geographic."""

    def forward(self, lat: Any, lon: Any) -> tuple[Any, Any]:
        x, y = self._transformer.transform(lon, lat)
        return x, y

    def inverse(self, x: Any, y: Any) -> tuple[Any, Any]:
        lon, lat = self._transformer.transform(x, y, direction="INVERSE")
        return lat, lon


def apply_affine(transform: Any, x: Any, y: Any) -> tuple[Any, Any]:
    t = transform
    return t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f
