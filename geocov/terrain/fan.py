"""Profiles from one site, by the thousand."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocov import polynomial
from geocov.arrays import Bytes, Floats, Ints, aligned
from geocov.errors import InputError
from geocov.geodesy import Position, positions
from geocov.kernel import inline_kernel, kernel
from geocov.terrain.bilinear import Ground, Track, interpolate, new_track
from geocov.terrain.gaps import shore_height_m
from geocov.terrain.snap import room_needed, snap, snapped_height_m
from geocov.terrain.surface import Surface

_STEPS = (1.0 - np.cos(np.linspace(0.0, np.pi, 12))) / 2.0
"""Fractions of a ray at which polynomials are fitted: Chebyshev points, against overshoot."""
_ENDS_AT_ONCE = 128


class Rays(NamedTuple):
    """Paths from the site, each cut into equal intervals."""

    east_m: Floats
    north_m: Floats
    intervals: Ints

    def part(self, chosen: slice | Ints) -> "Rays":
        return Rays(self.east_m[chosen], self.north_m[chosen], self.intervals[chosen])


class Profiles(NamedTuple):
    """Profiles as rows of two arrays."""

    distance_m: Floats
    elevation_m: Floats
    points: Ints
    """The points in each row. A row stops short at ground that no file covers."""
    whole: Ints
    """1 where the row reaches the end of its ray, and 0 where it stopped short."""
    north_m: Floats
    """Of each row's far end."""
    cover: Bytes
    """The overlay's value at each point. With no overlay, the rows are empty."""


class Overlay(NamedTuple):
    """A raster of codes to read along the paths."""

    values: Bytes
    place: Callable[[Floats, Floats], tuple[Floats, Floats]]
    """From latitudes and longitudes to columns and rows, 0 at its outer corner."""


class Fan:
    """The geodesics from a site to anywhere within an outline.

    On the azimuthal equidistant plane about the site these are straight, and each terrain
    window's column and row are polynomials in east and north. Along one ray they reduce to
    polynomials in the fraction of its length, which vectorise.
    """

    def __init__(
        self,
        surface: Surface,
        site: Position,
        east_m: Floats,
        north_m: Floats,
        snapped: bool,
        overlay: Overlay | None = None,
    ) -> None:
        self.snapped = snapped
        self._ground = surface.ground
        self._reach_m = float(np.hypot(east_m, north_m).max())
        east, north = np.outer(east_m, _STEPS), np.outer(north_m, _STEPS)
        lat, lon = positions(site, east, north)
        size = polynomial.DEGREE + 1
        self._coefficients = np.empty((len(surface.windows), size, size, 2))
        for i, window in enumerate(surface.windows):
            for axis, pixels in enumerate(surface.pixels(window, lat, lon)):
                fitted, error = polynomial.fit(east / self._reach_m, north / self._reach_m, pixels)
                if error * self._ground.spacing_m[i, axis] > polynomial.TOLERANCE_M:
                    raise InputError(
                        f"the terrain's CRS is too distorted around {site} to trace paths "
                        "through it; near a pole, reproject the terrain to a polar CRS"
                    )
                self._coefficients[i, :, :, axis] = fitted
        self._overlay = overlay
        if overlay:
            fits = [
                polynomial.fit(east / self._reach_m, north / self._reach_m, axis)[0]
                for axis in overlay.place(lat, lon)
            ]
            self._overlay_coefficients = np.stack(fits, axis=-1)

    def room(self, rays: Rays, rows: int) -> tuple[Profiles, Track]:
        """Memory in which to trace any `rows` of these rays at a time."""
        points = width = int(rays.intervals.max()) + 1
        if self.snapped:
            width = room_needed(self._ground, np.hypot(rays.east_m, rays.north_m).max(), points)
        return self._new_profiles(rows, -(-width // 8) * 8), new_track(
            len(self._coefficients), points
        )

    def trace(self, rays: Rays, room: tuple[Profiles, Track]) -> Profiles:
        """Whole profiles, valid until `room` is used again."""
        profiles, track = room
        trace = _trace_snapped if self.snapped else _trace_bilinear
        trace(self._ground, self._coefficients, self._reach_m, rays, track, profiles)
        if rays.east_m.size < profiles.points.size:
            profiles = Profiles(*(array[: rays.east_m.size] for array in profiles))  # type: ignore[arg-type]
        return self._finish(rays, profiles)

    def uncovered(self, rays: Rays) -> tuple[Floats, Floats, float]:
        """East and north of the points that no file covers, and the highest ground beside them."""
        points = int(rays.intervals.max()) + 1
        profiles = self._new_profiles(rays.east_m.size, points)
        profiles.elevation_m[:] = 0.0
        ground = self._ground._replace(uncovered_m=math.nan)
        track = new_track(len(self._coefficients), points)
        _trace_bilinear(ground, self._coefficients, self._reach_m, rays, track, profiles)
        ray, point = np.nonzero(np.isnan(profiles.elevation_m))
        share = point / rays.intervals[ray]
        return (
            rays.east_m[ray] * share,
            rays.north_m[ray] * share,
            shore_height_m(profiles.elevation_m),
        )

    def trace_ends(self, rays: Rays, points: int) -> Profiles:
        """The last few evenly spaced points of each ray; from the nearest posts if snapped."""
        profiles = self._new_profiles(rays.east_m.size, points)
        track, room = (
            new_track(len(self._coefficients), points * _ENDS_AT_ONCE),
            np.empty(points * _ENDS_AT_ONCE),
        )
        _trace_ends(
            self._ground,
            self._coefficients,
            self._reach_m,
            rays,
            self.snapped,
            track,
            room,
            profiles,
        )
        return self._finish(rays, profiles)

    def _new_profiles(self, rows: int, width: int) -> Profiles:
        distance_m, elevation_m = (np.empty if width % 8 else aligned)((2, rows, width), np.float64)
        points, whole = np.empty((2, rows), np.int64)
        cover = np.empty((rows, width if self._overlay else 0), np.uint8)
        return Profiles(distance_m, elevation_m, points, whole, np.empty(rows), cover)

    def _finish(self, rays: Rays, profiles: Profiles) -> Profiles:
        profiles.north_m[:] = rays.north_m
        if self._overlay:
            room = np.empty((2, profiles.cover.shape[1]))
            _read_overlay(
                self._overlay.values,
                self._overlay_coefficients,
                self._reach_m,
                rays,
                room,
                profiles,
            )
        return profiles


@inline_kernel
def _term(c: Floats, axis: int, power: int, u: float, v: float) -> float:
    """The coefficient of t^power along the ray (t u, t v): Σ c[i, power − i] u^i v^(power − i)."""
    total, v_power = c[power, 0, axis], 1.0
    for j in range(1, power + 1):
        v_power *= v
        total = total * u + c[power - j, j, axis] * v_power
    return float(total)


@inline_kernel
def _evaluate(c: Floats, axis: int, u: float, v: float, step: float, out: Floats) -> None:
    """Written out for polynomial.DEGREE = 7, so that the coefficients stay in registers."""
    c0, c1, c2 = _term(c, axis, 0, u, v), _term(c, axis, 1, u, v), _term(c, axis, 2, u, v)
    c3, c4, c5 = _term(c, axis, 3, u, v), _term(c, axis, 4, u, v), _term(c, axis, 5, u, v)
    c6, c7 = _term(c, axis, 6, u, v), _term(c, axis, 7, u, v)
    for i in range(out.size):
        t = np.int32(i) * step
        t2 = t * t  # Estrin's scheme, whose chain of operations is half as long as Horner's
        high = c4 + t * c5 + t2 * (c6 + t * c7)
        out[i] = c0 + t * c1 + t2 * (c2 + t * c3 + t2 * high)


@inline_kernel
def _follow(coefficients: Floats, reach_m: float, rays: Rays, ray: int, track: Track) -> float:
    """Put a ray's points on the track; returns their spacing in metres."""
    east_m, north_m, intervals = rays.east_m[ray], rays.north_m[ray], rays.intervals[ray]
    u, v, points, step = east_m / reach_m, north_m / reach_m, intervals + 1, 1.0 / intervals
    for window in range(coefficients.shape[0]):
        _evaluate(coefficients[window], 0, u, v, step, track.cols[window, :points])
        _evaluate(coefficients[window], 1, u, v, step, track.rows[window, :points])
    return float(math.sqrt(east_m * east_m + north_m * north_m) / intervals)


@inline_kernel
def _space_evenly(distance_m: Floats, step_m: float) -> None:
    for i in range(distance_m.size):
        distance_m[i] = np.int32(i) * step_m


@kernel
def _trace_bilinear(
    ground: Ground, coefficients: Floats, reach_m: float, rays: Rays, track: Track, out: Profiles
) -> None:
    for ray in range(rays.east_m.size):
        points = rays.intervals[ray] + 1
        step_m = _follow(coefficients, reach_m, rays, ray, track)
        _space_evenly(out.distance_m[ray, :points], step_m)
        out.points[ray] = interpolate(ground, track, out.elevation_m[ray, :points])
        out.whole[ray] = out.points[ray] == points


@kernel
def _trace_snapped(
    ground: Ground, coefficients: Floats, reach_m: float, rays: Rays, track: Track, out: Profiles
) -> None:
    for ray in range(rays.east_m.size):
        points = rays.intervals[ray] + 1
        step_m = _follow(coefficients, reach_m, rays, ray, track)
        distance_m, elevation_m = out.distance_m[ray], out.elevation_m[ray]
        known = interpolate(ground, track, elevation_m[:points])
        out.points[ray] = 0
        if known > 1:
            out.points[ray] = snap(ground, track, known, step_m, distance_m, elevation_m)
        out.whole[ray] = known == points


@kernel
def _trace_ends(
    ground: Ground,
    coefficients: Floats,
    reach_m: float,
    rays: Rays,
    snapped: bool,
    track: Track,
    room: Floats,
    out: Profiles,
) -> None:
    """A ray has too few of these points to vectorise, so the points of many go on one track."""
    points = out.distance_m.shape[1]
    for first in range(0, rays.east_m.size, _ENDS_AT_ONCE):
        count = min(_ENDS_AT_ONCE, rays.east_m.size - first)
        u, v, heights_m = (
            track.across[: count * points],
            track.down[: count * points],
            room[: count * points],
        )
        for ray in range(count):
            east_m, north_m, intervals = (
                rays.east_m[first + ray],
                rays.north_m[first + ray],
                rays.intervals[first + ray],
            )
            length_m, step = math.sqrt(east_m * east_m + north_m * north_m), 1.0 / intervals
            for i in range(points):
                share = 1.0 - (points - 1 - i) * step
                out.distance_m[first + ray, i] = share * length_m
                u[ray * points + i], v[ray * points + i] = (
                    share * east_m / reach_m,
                    share * north_m / reach_m,
                )
        for window in range(coefficients.shape[0]):
            _evaluate_at(coefficients[window], 0, u, v, track.cols[window], room)
            _evaluate_at(coefficients[window], 1, u, v, track.rows[window], room)
        interpolate(ground, track, heights_m)
        for ray in range(count):
            whole = True
            for i in range(points):
                at = ray * points + i
                whole &= not math.isnan(heights_m[at])
                out.elevation_m[first + ray, i] = (
                    snapped_height_m(ground, track, at) if snapped else heights_m[at]
                )
            out.whole[first + ray], out.points[first + ray] = whole, points * whole


@inline_kernel
def _evaluate_at(c: Floats, axis: int, u: Floats, v: Floats, out: Floats, inner: Floats) -> None:
    out[: u.size] = 0.0
    for power in range(polynomial.DEGREE, -1, -1):
        inner[: u.size] = c[power, polynomial.DEGREE - power, axis]
        for other in range(polynomial.DEGREE - power - 1, -1, -1):
            term = c[power, other, axis]
            for i in range(u.size):
                inner[i] = inner[i] * v[i] + term
        for i in range(u.size):
            out[i] = out[i] * u[i] + inner[i]


@kernel
def _read_overlay(
    values: Bytes, c: Floats, reach_m: float, rays: Rays, room: Floats, out: Profiles
) -> None:
    for ray in range(rays.east_m.size):
        length_m = math.sqrt(rays.east_m[ray] ** 2 + rays.north_m[ray] ** 2)
        u, v = rays.east_m[ray] / (reach_m * length_m), rays.north_m[ray] / (reach_m * length_m)
        distance_m = out.distance_m[ray, : out.points[ray]]
        for axis in range(2):
            place = room[axis]
            place[:] = 0.0
            for power in range(polynomial.DEGREE, -1, -1):
                term = _term(c, axis, power, u, v)
                for i in range(distance_m.size):
                    place[i] = place[i] * distance_m[i] + term
            for i in range(distance_m.size):
                place[i] = min(max(place[i], 0.0), values.shape[1 - axis] - 1.0)
        for i in range(distance_m.size):
            out.cover[ray, i] = values[np.uint32(room[1, i]), np.uint32(room[0, i])]
