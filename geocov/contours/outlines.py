"""Many contours, laid out so that any can be seen from the site of any other.

Each site has its own plane, in km, with x north and y east: the azimuthal equidistant one, where
its radials are straight and of their true length. Contours pass between planes by way of
earth-centred coordinates, which know no antimeridian.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.contours.definitions import Definition
from geocov.contours.polygon import vertices
from geocov.contours.station import Station
from geocov.geodesy import GEOD
from geocov.jit.kernel import inline_kernel
from geocov.units import EARTH_RADIUS_M

_EARTH_DIAMETER_KM = EARTH_RADIUS_M / 500.0


@dataclass(frozen=True, eq=False)
class Outline:
    """One contour of one station."""

    station: Station
    kind: str
    definition: Definition

    @functools.cached_property
    def distances_km(self) -> Floats:
        return self.definition.distances_km(self.station.radials)

    @functools.cached_property
    def vertices(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        return vertices(self.station.position, self.distances_km)

    @property
    def area_km2(self) -> float:
        radii_km = self.distances_km
        return float(radii_km @ np.roll(radii_km, 1) * np.sin(2.0 * np.pi / radii_km.size) / 2.0)

    def reservations(self) -> list[str]:
        """What to warn of, each to follow its site's name."""
        texts = self.definition.reservations(self.station.radials, self.distances_km)
        return [f"the {self.kind} contour {text}" for text in texts]


class Layout(NamedTuple):
    """By outline, what the kernels need of it."""

    frames: Floats
    """Its site, and the unit vectors north and east there."""
    corners: Floats
    """X, Y and Z of its vertices."""
    reach_km: Floats
    """Its greatest distance."""

    @classmethod
    def of(cls, outlines: Sequence[Outline]) -> "Layout":
        lat, lon = np.transpose([each.station.position for each in outlines])
        phi, lam = np.radians(lat), np.radians(lon)
        north = [-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)]
        east = [-np.sin(lam), np.cos(lam), np.zeros(lam.size)]
        frames = np.array([earth_centred_km(lat, lon), north, east]).transpose(2, 0, 1)
        return cls(
            np.ascontiguousarray(frames),
            np.array([earth_centred_km(*each.vertices) for each in outlines]),
            np.array([each.distances_km.max() for each in outlines]),
        )


def earth_centred_km(lat: Floats, lon: Floats) -> Floats:
    """X, Y and Z of places on the ellipsoid."""
    phi, lam = np.radians(lat), np.radians(lon)
    sine = np.sin(phi)
    normal_km = GEOD.a / 1000.0 / np.sqrt(1.0 - GEOD.es * sine**2)
    out_km = normal_km * np.cos(phi)
    return np.array([out_km * np.cos(lam), out_km * np.sin(lam), normal_km * (1 - GEOD.es) * sine])


def arc_over_chord(chord_km2: Any) -> Any:
    """From a chord's square, by the series of arcsin: good to a metre in 400 km."""
    half = chord_km2 / _EARTH_DIAMETER_KM**2
    return 1.0 + half * (1.0 / 6.0 + half * 3.0 / 40.0)


_arc_over_chord = inline_kernel(arc_over_chord)


@inline_kernel
def project(frame: Floats, corners: Floats, x: Floats, y: Floats) -> None:
    """Put an outline's corners on the plane of a site."""
    site_x, site_y, site_z = frame[0, 0], frame[0, 1], frame[0, 2]
    north_x, north_y, north_z = frame[1, 0], frame[1, 1], frame[1, 2]
    east_x, east_y = frame[2, 0], frame[2, 1]
    for i in range(x.size):
        dx, dy, dz = corners[0, i] - site_x, corners[1, i] - site_y, corners[2, i] - site_z
        north = dx * north_x + dy * north_y + dz * north_z
        east = dx * east_x + dy * east_y
        chord_km2 = dx * dx + dy * dy + dz * dz
        stretch = np.sqrt(chord_km2 / (north * north + east * east + 1e-30))
        stretch *= _arc_over_chord(chord_km2)
        x[i] = north * stretch
        y[i] = east * stretch
