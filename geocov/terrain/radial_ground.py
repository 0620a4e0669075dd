"""The mean ground along many radials from one site, from which each has its own HAAT."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.files.downloads.footprint import Footprint
from geocov.geodesy import Position, positions, unwrap
from geocov.terrain.gaps import depth_warnings, missing_terrain, sea_warning, void_warning
from geocov.terrain.haat import POINTS
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Mosaic, Surface
from geocov.terrain.terrain import POSTS_AT_ONCE

KNOTS = 4
"""Points on each radial are placed exactly, and the rest by the cubic through them."""


class RadialGround(NamedTuple):
    site_m: float
    """The ground at the site; NaN if no file covers it."""
    mean_m: Floats
    """By radial."""
    warnings: list[str]
    """Of this site's ground."""
    mosaic: Mosaic


def radial_ground(
    terrain: TerrainSources,
    site: Position,
    azimuths_deg: Floats,
    stretch_km: tuple[float, float],
    needed_by: str,
) -> RadialGround:
    """The ground at a site, and its mean over a stretch of each radial. No other is read."""
    azimuth = np.radians(azimuths_deg)[:, None]
    knots_m = 1000.0 * np.linspace(*stretch_km, KNOTS)
    lat, lon = positions(site, np.sin(azimuth) * knots_m, np.cos(azimuth) * knots_m)
    lon = unwrap(lon, site.lon)
    mosaic = terrain.mosaic(Footprint([(lat, lon)]))
    heights_m = np.empty((azimuths_deg.size, POINTS))
    on_voids = np.zeros(heights_m.shape, bool)
    warnings: list[str] = []
    site_m = math.nan
    for fan, surface in _fans(mosaic, site, lat, lon, np.arange(azimuths_deg.size)):
        pixels = [knots @ _spread() for knots in surface.all_pixels(lat[fan], lon[fan])]
        heights_m[fan] = surface.heights_at_pixels_m(pixels, (fan.size, POINTS))
        if surface.filled_posts()[0].size:
            track = surface.track(lat[fan] @ _spread(), lon[fan] @ _spread())
            on_voids[fan] = surface.on_voids(track, fan.size * POINTS).reshape(-1, POINTS)
        site_m = float(surface.heights_m(np.array([site.lat]), np.array([site.lon]))[0])
        warnings += surface.disagreements

    def places(chosen: Mask) -> tuple[Floats, Floats]:
        return (lat @ _spread())[chosen], (lon @ _spread())[chosen]

    if (uncovered := np.isnan(heights_m)).any():
        if not mosaic.sea:
            raise missing_terrain(*places(uncovered), needed_by)
        warnings.append(sea_warning(*places(uncovered), 0.0))
        heights_m[uncovered] = 0.0
    if on_voids.any():
        warnings.append(void_warning(*places(on_voids), "point"))
    warnings += depth_warnings(heights_m.min())
    return RadialGround(site_m, heights_m.mean(axis=1), warnings, mosaic)


def _fans(
    mosaic: Mosaic, site: Position, lat: Floats, lon: Floats, radials: Ints
) -> Iterator[tuple[Ints, Surface]]:
    """Halve the radials until the terrain under each fan of them is small enough to read."""
    fan_lat, fan_lon = np.append(site.lat, lat[radials]), np.append(site.lon, lon[radials])
    posts = sum(math.prod(box.shape) for _, box in mosaic.boxes(fan_lat, fan_lon))
    if posts <= 8 * POSTS_AT_ONCE or radials.size <= 15:  # a thinner fan has no smaller box
        yield radials, Surface(mosaic, fan_lat, fan_lon)
        return
    for half in np.array_split(radials, 2):
        yield from _fans(mosaic, site, lat, lon, half)


@functools.cache
def _spread() -> Floats:
    """From values at a radial's knots to those at all of its points."""
    knots, points = (np.vander(np.linspace(0, 1, count), KNOTS) for count in (KNOTS, POINTS))
    return np.ascontiguousarray((points @ np.linalg.inv(knots)).T)
