"""The mean ground along many radials from each of some sites, from which each has its own HAAT."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.files.downloads.footprint import Footprint
from geocov.geodesy import Position, positions, unwrap
from geocov.interruption import checkpoint
from geocov.terrain.gaps import depth_warnings, sea_warning, void_warning
from geocov.terrain.haat import POINTS
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Mosaic, Surface

KNOTS = 4
"""So many points on each radial are placed exactly, and the rest by the cubic through them."""
MOST_POSTS = 32_000_000
"""In memory at once."""
THINNEST_FAN = 15
"""Fewer radials than this lie in no smaller a box."""


class Star(NamedTuple):
    """A site, and the stretch of each of its radials that is averaged."""

    site: Position
    stretch_km: tuple[float, float]


class RadialGround(NamedTuple):
    site_m: float
    """The ground at the site; NaN if no file covers it."""
    mean_m: Floats
    """By radial."""
    missing: tuple[Floats, Floats] | None
    """The latitudes and longitudes that no file covers, unless they are taken as sea."""
    warnings: list[str]
    """Of this site's ground."""
    mosaic: Mosaic


class _Knots(NamedTuple):
    """A row for each radial."""

    site: Position
    lat: Floats
    lon: Floats

    def rows(self, radials: Ints) -> "_Knots":
        return _Knots(self.site, self.lat[radials], self.lon[radials])

    def points(self) -> tuple[Floats, Floats]:
        return self.lat @ _spread(), self.lon @ _spread()


class _Window:
    """The terrain under some sites and their radials."""

    def __init__(self, mosaic: Mosaic, stars: Sequence[_Knots]) -> None:
        self.surface = Surface(mosaic, *_extent(stars))
        self._has_voids = bool(self.surface.filled_posts()[0].size)

    def read(self, knots: _Knots) -> tuple[Floats, Mask]:
        """The heights along some radials, and which of them rest on a void."""
        surface = self.surface
        pixels = [axis @ _spread() for axis in surface.all_pixels(knots.lat, knots.lon)]
        heights_m = surface.heights_at_pixels_m(pixels, (len(knots.lat), POINTS))
        if not self._has_voids:
            return heights_m, np.zeros(heights_m.shape, bool)
        on_voids = surface.on_voids(surface.track(*knots.points()), heights_m.size)
        return heights_m, on_voids.reshape(heights_m.shape)


def radial_grounds(
    terrain: TerrainSources, stars: Sequence[Star], azimuths_deg: Floats
) -> dict[Star, RadialGround]:
    """The ground at each site, and its mean on each radial.

    Sites in one degree square share a window of terrain, unless their own would be smaller.
    """
    squares: dict[tuple[int, int], list[Star]] = defaultdict(list)
    for star in dict.fromkeys(stars):
        squares[math.floor(star.site.lat), math.floor(star.site.lon)].append(star)
    grounds = {}
    for neighbours in squares.values():
        all_knots = [_knots(star, azimuths_deg) for star in neighbours]
        mosaic = terrain.mosaic(Footprint([(each.lat, each.lon) for each in all_knots]))
        apart = len(all_knots) * _posts(mosaic, all_knots[:1])
        shares = _posts(mosaic, all_knots) <= min(apart, MOST_POSTS)
        shared = _Window(mosaic, all_knots) if shares else None
        for star, knots in zip(neighbours, all_knots, strict=True):
            checkpoint()
            fans = [(knots, shared)] if shared else _fans(mosaic, knots)
            grounds[star] = _ground(mosaic, knots, fans)
    return grounds


def _ground(mosaic: Mosaic, knots: _Knots, fans: Iterable[tuple[_Knots, _Window]]) -> RadialGround:
    parts = []
    warnings: list[str] = []
    site_m = math.nan
    for fan, window in fans:
        parts.append(window.read(fan))
        site_m = float(window.surface.heights_m(*np.array(knots.site)[:, None])[0])
        warnings += window.surface.disagreements
    heights_m, on_voids = map(np.concatenate, zip(*parts, strict=True))

    def places(chosen: Mask) -> tuple[Floats, Floats]:
        lat, lon = knots.points()
        return lat[chosen], lon[chosen]

    missing = None
    if (uncovered := np.isnan(heights_m)).any():
        heights_m[uncovered] = 0.0
        if mosaic.sea:
            warnings.append(sea_warning(*places(uncovered), 0.0))
        else:
            missing = places(uncovered)
    if on_voids.any():
        warnings.append(void_warning(*places(on_voids), "point"))
    warnings += depth_warnings(heights_m.min())
    return RadialGround(site_m, heights_m.mean(axis=1), missing, warnings, mosaic)


def _knots(star: Star, azimuths_deg: Floats) -> _Knots:
    azimuth = np.radians(azimuths_deg)[:, None]
    knots_m = 1000.0 * np.linspace(*star.stretch_km, KNOTS)
    lat, lon = positions(star.site, np.sin(azimuth) * knots_m, np.cos(azimuth) * knots_m)
    return _Knots(star.site, lat, unwrap(lon, star.site.lon))


def _fans(mosaic: Mosaic, knots: _Knots) -> Iterator[tuple[_Knots, _Window]]:
    """Halve the radials until the terrain under each fan of them is small enough to read."""
    if len(knots.lat) <= THINNEST_FAN or _posts(mosaic, [knots]) <= MOST_POSTS:
        yield knots, _Window(mosaic, [knots])
        return
    for half in np.array_split(np.arange(len(knots.lat)), 2):
        yield from _fans(mosaic, knots.rows(half))


def _extent(stars: Sequence[_Knots]) -> tuple[Floats, Floats]:
    """The sites and the ends of their radials, within which all the rest lie."""
    lat = np.concatenate([np.append(each.site.lat, each.lat[:, -1]) for each in stars])
    lon = np.concatenate([np.append(each.site.lon, each.lon[:, -1]) for each in stars])
    return lat, lon


def _posts(mosaic: Mosaic, stars: Sequence[_Knots]) -> int:
    return sum(math.prod(box.shape) for _, box in mosaic.boxes(*_extent(stars)))


@functools.cache
def _spread() -> Floats:
    """From values at a radial's knots to those at all of its points."""
    knots, points = (np.vander(np.linspace(0, 1, count), KNOTS) for count in (KNOTS, POINTS))
    return np.ascontiguousarray((points @ np.linalg.inv(knots)).T)
