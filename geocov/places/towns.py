"""The towns that a map should name."""

import math

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Floats
from geocov.errors import InputError, check_number
from geocov.places.gazetteer import SQUARE_DEG, Place, places_in, squares
from geocov.units import METRES_PER_DEG

HALVINGS = 10
MOST_CITIES = 40
CITY_RADIUS_M = 8.0
"""Times the square root of its population: 8 km for a million people."""
DISTRICT_SHARE = 0.2


def towns_within(
    south: float, west: float, north: float, east: float, most: int = 200
) -> list[Place]:
    """The towns within bounds, the most important first.

    That is by population; but the list has cities' districts too, so a place within a city over
    five times its size counts for a fifth.

    Args:
        south: In degrees, as are the other bounds.
        west: The bounds run east from here, and may go past 180°, as from 170 to 190.
        north: It may lie past the pole, as a map's edge can.
        east: If it is less than `west`, the bounds cross the antimeridian.
        most: Where there are more, the chief town of each part of the bounds is kept before the
            second of any, so that one city's suburbs do not leave the country unnamed.

    Returns:
        The towns, with longitudes that run on east from `west`.
    """
    for name, bound in ("south", south), ("west", west), ("north", north), ("east", east):
        check_number(name, bound, -math.inf, math.inf)
    if south > north:
        raise InputError(f"south ({south:g}) must not be above north ({north:g})")
    width_deg = min(east - west, 360.0) if east >= west else (east - west) % 360.0
    touched = [
        (lat, lon)
        for lat, lon in squares()
        if south - SQUARE_DEG <= lat <= north
        and (lon + SQUARE_DEG - west) % 360.0 <= width_deg + SQUARE_DEG
    ]
    if not touched:
        return []
    places = places_in(touched)
    east_deg = (places.lon - west) % 360.0
    inside = np.flatnonzero((places.lat >= south) & (places.lat <= north) & (east_deg <= width_deg))
    ranked = inside[np.argsort(-places.population[inside], kind="stable")]
    if len(ranked) > most:
        side_deg = max(north - south, width_deg) or 1.0
        up = (places.lat[ranked] - south) / side_deg
        ranked = ranked[_spread_out(east_deg[ranked] / side_deg, up, max(most, 0))]
    importance = _importance(places.lat[ranked], east_deg[ranked], places.population[ranked])
    ranked = ranked[np.argsort(-importance, kind="stable")]
    return [
        places.place(index)._replace(lon=round(west + float(east_deg[index]), 3))
        for index in ranked
    ]


def _importance(lat: Floats, lon: Floats, population: NDArray[np.int64]) -> Floats:
    """Of some places, the most populous first."""
    cities = slice(MOST_CITIES)
    north_deg = lat[:, None] - lat[cities]
    east_deg = (lon[:, None] - lon[cities]) * np.cos(np.radians(lat[cities]))
    distance_m = METRES_PER_DEG * np.hypot(north_deg, east_deg)
    is_within = distance_m < CITY_RADIUS_M * np.sqrt(population[cities])
    is_district = is_within & (population[:, None] < DISTRICT_SHARE * population[cities])
    return np.where(is_district.any(axis=1), DISTRICT_SHARE * population, population)


def _spread_out(across: Floats, up: Floats, count: int) -> NDArray[np.intp]:
    """Which of some ranked points in the unit square to keep, in their order.

    The square is halved again and again, and the first point of each part is taken.
    """
    halvings = np.full(len(across), HALVINGS)
    for halving in range(HALVINGS):
        parts = np.floor(across * 2**halving) * 2**HALVINGS + np.floor(up * 2**halving)
        firsts = np.unique(parts, return_index=True)[1]
        halvings[firsts] = np.minimum(halvings[firsts], halving)
        if len(firsts) >= count:
            break
    return np.sort(np.argsort(halvings, kind="stable")[:count])
