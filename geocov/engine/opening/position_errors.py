"""Likely mistakes in sites' positions."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from geocov.geodesy import Position, offsets_m
from geocov.study.site import Site, position
from geocov.terrain.surface import Mosaic
from geocov.units import EARTH_RADIUS_M

NEAR_M = 300_000.0
_WEST_POSITIVE = (
    '. If its table counts west as positive, give --column lon_w="HEADING" to geocov init, or '
    'lon_w = "HEADING" under [columns]'
)
_MENDS: tuple[tuple[str, Callable[[float, float], tuple[float, float]]], ...] = (
    ("its longitude may have the wrong sign", lambda lat, lon: (lat, -lon)),
    ("its latitude may have the wrong sign", lambda lat, lon: (-lat, lon)),
    ("its latitude and longitude may be swapped", lambda lat, lon: (lon, lat)),
    ("its latitude and longitude may both have the wrong sign", lambda lat, lon: (-lat, -lon)),
    ("its latitude and longitude may be swapped, with a sign lost", lambda lat, lon: (lon, -lat)),
    ("its latitude and longitude may be swapped, with a sign lost", lambda lat, lon: (-lon, lat)),
)


def likely_slips(sites: Sequence[Site], terrain: Mosaic | None) -> dict[str, str]:
    """By name, the sites that a simple mend would bring onto the user's terrain or to the rest."""
    places = [position(site) for site in sites]
    directions = np.array([_direction(place) for place in places])
    least_cosine = math.cos(NEAR_M / EARTH_RADIUS_M)

    def has_neighbour(place: Position, own: int) -> bool:
        near = directions @ _direction(place) > least_cosine
        near[own] = False
        return bool(near.any())

    def on_files(place: Position) -> bool:
        if terrain is None:
            return False
        return bool(terrain.boxes(np.array([place.lat]), np.array([place.lon])))

    slips = {}
    for index, (site, place) in enumerate(zip(sites, places, strict=True)):
        if on_files(place):
            continue
        alone = len(sites) > 1 and not has_neighbour(place, index)
        for text, mend in _MENDS:
            mended = Position(*mend(*place))
            if abs(mended.lat) > 90.0 or np.hypot(*offsets_m(place, *mended)) < NEAR_M / 100:
                continue
            if on_files(mended) or (alone and has_neighbour(mended, index)):
                slips[site.name] = f"{text}: {mended} would fit the rest of the study"
                if place.lon > 0.0 and mended == (place.lat, -place.lon):
                    slips[site.name] += _WEST_POSITIVE
                break
        else:
            if alone and len(sites) > 2:
                slips[site.name] = f"it is over {NEAR_M / 1000:g} km from the other sites"
    return slips


def _direction(place: Position) -> tuple[float, float, float]:
    """The unit vector from the centre of a spherical earth."""
    lat, lon = math.radians(place.lat), math.radians(place.lon)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
