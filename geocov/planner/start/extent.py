"""The area and the cell size of a first map."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.geodesy import Position, offsets_m, positions, unwrap
from geocov.measures import Measures
from geocov.units import FOOT_M, METRES_PER_DEG

MOST_CELLS = 450_000
QUICK_PATHS = 4_000_000
"""Sites times cells, for a map that takes seconds."""
FEWEST_CELLS_IN_A_RADIUS = 20
MOST_PATHS = 60_000_000
"""Up to this many are traced, where a quick map would be coarser than that."""
RESOLUTIONS_M = (30, 60, 90, 120, 150, 200, 300, 500, 1000, 2000, 5000)
RESOLUTIONS_FT = (100, 200, 300, 400, 500, 700, 1000, 1500, 3000, 6000, 15_000)
MOST_CIRCLES_TRIED = 100
STEPS_TO_A_SIDE = 100
SAMPLES_ALONG_A_SIDE = 60

Covers = Callable[[Floats, Floats], Mask]
"""Which of some latitudes and longitudes have terrain."""


def resolution_m(
    centres: Sequence[Position], radius_m: float, site_count: int, measures: Measures
) -> float:
    """The finest round size of cell for a quick map of the ground around some places."""
    east_m, north_m = offsets_m(centres[0], *np.transpose(centres))
    box_m2 = (np.ptp(east_m) + 2.0 * radius_m) * (np.ptp(north_m) + 2.0 * radius_m)
    quick_m = math.sqrt(box_m2 * site_count / QUICK_PATHS)
    finest_m = max(
        math.sqrt(box_m2 / MOST_CELLS),
        min(quick_m, radius_m / FEWEST_CELLS_IN_A_RADIUS),
        math.sqrt(box_m2 * site_count / MOST_PATHS),
    )
    in_feet = [round(feet * FOOT_M, 4) for feet in RESOLUTIONS_FT]
    sizes_m = in_feet if measures.is_us else RESOLUTIONS_M
    return float(next((size for size in sizes_m if size >= finest_m), sizes_m[-1]))


def covers_circles(covers: Covers, centres: Sequence[Position], radius_m: float) -> bool:
    """Whether there is terrain all round some places. Of very many, the outermost are tried."""
    azimuth, reach_m = np.meshgrid(np.radians(np.arange(0, 360, 2)), np.linspace(0, radius_m, 12))
    east_m, north_m = (reach_m * np.sin(azimuth)).ravel(), (reach_m * np.cos(azimuth)).ravel()
    places = np.column_stack(offsets_m(centres[0], *np.transpose(centres)))
    from_middle_m = np.hypot(*(places - places.mean(axis=0)).T)
    outermost = np.argsort(-from_middle_m)[:MOST_CIRCLES_TRIED]
    return all(covers(*positions(centres[index], east_m, north_m)).all() for index in outermost)


def covered_bounds(
    covers: Covers, centres: Sequence[Position], radius_m: float, margin_m: float
) -> list[float] | None:
    """West, south, east and north: out to a radius from some places, as far as there is terrain.

    The bounds grow from those of the places, a side at a time, and stay a margin short of the
    terrain's edge. None if the ground among the places lacks terrain.
    """
    lat, lon = np.transpose(centres)
    lon = unwrap(lon, lon[0])
    metres_east = METRES_PER_DEG * max(math.cos(math.radians(lat.mean())), 0.02)
    outward_deg = np.array([-1 / metres_east, -1 / METRES_PER_DEG] * 2) * [1, 1, -1, -1]

    def is_covered(bounds: Floats) -> bool:
        west, south, east, north = bounds
        along = np.linspace(0.0, 1.0, SAMPLES_ALONG_A_SIDE)
        lons, lats = np.meshgrid(west + (east - west) * along, south + (north - south) * along)
        is_on_globe = south >= -90.0 and north <= 90.0
        return bool(is_on_globe and covers(lats.ravel(), unwrap(lons.ravel(), 0.0)).all())

    bounds = np.array([lon.min(), lat.min(), lon.max(), lat.max()])
    if not is_covered(bounds):
        return None
    step_m = (radius_m + margin_m) / STEPS_TO_A_SIDE
    growing = [0, 1, 2, 3]
    for _ in range(STEPS_TO_A_SIDE):
        for side in list(growing):
            grown = bounds.copy()
            grown[side] += step_m * outward_deg[side]
            if is_covered(grown):
                bounds = grown
            else:
                growing.remove(side)
    west, south, east, north = bounds - margin_m * outward_deg
    if west >= east or south >= north:
        return None
    edges = unwrap(west, 0.0), south, unwrap(east, 0.0), north
    return [round(float(edge), 5) for edge in edges]
