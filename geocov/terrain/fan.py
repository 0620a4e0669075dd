"""Profiles from one site, by the thousand."""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocov import polynomial
from geocov.arrays import Bytes, Floats, aligned
from geocov.errors import InputError
from geocov.geodesy import Position, positions
from geocov.terrain.bilinear import new_track
from geocov.terrain.gaps import shore_height_m
from geocov.terrain.heights.sources import cell_size_m
from geocov.terrain.heights.tracing import HeightCells, no_heights
from geocov.terrain.heights.windows import MeasuredHeights
from geocov.terrain.profile import LAST_COVER
from geocov.terrain.snap import room_needed
from geocov.terrain.surface import Surface
from geocov.terrain.tracer import (
    ENDS_AT_ONCE,
    Ends,
    Rays,
    Tracer,
    trace_end_heights,
    trace_ends,
    trace_heights,
)

_STEPS = (1.0 - np.cos(np.linspace(0.0, np.pi, 12))) / 2.0
"""Fractions of a ray at which polynomials are fitted: Chebyshev points, against overshoot."""
_NO_OVERLAY = np.empty((0, 0), np.uint8)


class CodeRaster(NamedTuple):
    """A raster of codes to read along the paths."""

    values: Bytes
    place: Callable[[Floats, Floats], tuple[Floats, Floats]]
    """From latitudes and longitudes to columns and rows, 0 at its outer corner."""
    is_in_terrain: bool = False
    """Whether the terrain is a surface model, which has the classes' trees and roofs in it."""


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
        overlay: CodeRaster | None = None,
    ) -> None:
        self.snapped = snapped
        self._site = site
        self._outline_m = east_m, north_m
        self._heights = no_heights()
        self._is_surface = bool(overlay and overlay.is_in_terrain)
        self._ground = surface.ground
        self._relief = surface.relief
        self._reach_m = float(np.hypot(east_m, north_m).max())
        east, north = np.outer(east_m, _STEPS), np.outer(north_m, _STEPS)
        lat, lon = positions(site, east, north)
        pixels = [*surface.all_pixels(lat, lon), *(overlay.place(lat, lon) if overlay else ())]
        fitted, errors = polynomial.fit(east / self._reach_m, north / self._reach_m, pixels)
        axes = self._ground.spacing_m.size
        if (errors[:axes] * self._ground.spacing_m.ravel() > polynomial.TOLERANCE_M).any():
            raise InputError(
                f"the terrain's CRS is too distorted around {site} to trace paths "
                "through it; near a pole, reproject the terrain to a polar CRS"
            )
        self._coefficients = fitted[:axes].reshape(-1, 2, fitted.shape[1])
        self._overlay_coefficients = fitted[axes:]
        self._overlay = np.ascontiguousarray(overlay.values if overlay else _NO_OVERLAY)

    @property
    def has_heights(self) -> bool:
        return self._heights.codes.size > 0

    def over(self, heights: MeasuredHeights | None) -> "Fan":
        """The same paths, with the heights that were measured along them."""
        if not (heights and heights.windows):
            return self
        east, north = (np.outer(axis_m, _STEPS) for axis_m in self._outline_m)
        lat, lon = positions(self._site, east, north)
        places = [axis for window in heights.windows for axis in window.places(lat, lon)]
        fitted, errors = polynomial.fit(east / self._reach_m, north / self._reach_m, places)
        for window, error in zip(heights.windows, errors.reshape(-1, 2), strict=True):
            if error.max() * cell_size_m(window.lattice) > polynomial.TOLERANCE_M:
                raise InputError(
                    f"the CRS of {window.source.name} is too distorted around {self._site} to "
                    "trace paths through it; reproject it to the CRS of the map"
                )
        other = copy.copy(self)
        coefficients = fitted.reshape(-1, 2, fitted.shape[1])
        other._heights = HeightCells(heights.codes, heights.layout, coefficients)
        return other

    def tracer(self, rays: Rays) -> Tracer:
        points = width = int(rays.intervals.max()) + 1
        if self.snapped:
            width = room_needed(self._ground, np.hypot(rays.east_m, rays.north_m).max(), points)
        return self._tracer(rays, points, width)

    def uncovered(self, rays: Rays) -> tuple[Floats, Floats, float]:
        """East and north of the points that no file covers, and the highest ground beside them."""
        points = int(rays.intervals.max()) + 1
        heights_m = np.zeros((rays.east_m.size, points))
        ground = self._ground._replace(uncovered_m=math.nan)
        trace_heights(self._tracer(rays, points, points)._replace(ground=ground), heights_m)
        ray, point = np.nonzero(np.isnan(heights_m))
        share = point / rays.intervals[ray]
        return rays.east_m[ray] * share, rays.north_m[ray] * share, shore_height_m(heights_m)

    def ends(self, rays: Rays, points: int) -> Ends:
        """The last few evenly spaced points of each ray; from the nearest posts if snapped."""
        count, room = rays.east_m.size, points * ENDS_AT_ONCE
        distance_m, elevation_m = np.empty((2, count, points))
        cover = np.empty((count, points if self._overlay.size else 0), np.uint8)
        measured_m = np.empty((count, points if self.has_heights else 0))
        whole = np.empty(count, np.bool_)
        ends = Ends(distance_m, elevation_m, cover, measured_m, whole, rays.north_m)
        tracer = self._tracer(rays, room, room)
        trace_ends(tracer, ends)
        if self.has_heights:
            trace_end_heights(tracer, measured_m)
        return ends

    def _tracer(self, rays: Rays, points: int, width: int) -> Tracer:
        distance_m, elevation_m = aligned((2, width), np.float64)
        return Tracer(
            rays=Rays._make(map(np.ascontiguousarray, rays)),
            ground=self._ground,
            relief=self._relief,
            coefficients=self._coefficients,
            reach_m=self._reach_m,
            snapped=self.snapped,
            overlay=self._overlay.ravel(),
            overlay_shape=self._overlay.shape,
            overlay_coefficients=self._overlay_coefficients,
            is_surface=self._is_surface,
            heights=self._heights,
            track=new_track(len(self._coefficients), points),
            counting=np.arange(points, dtype=np.float64),
            places=aligned((width,), np.int64),
            distance_m=distance_m,
            elevation_m=elevation_m,
            cover=np.full(distance_m.size, LAST_COVER, np.uint8),
            measured_m=np.full(distance_m.size, np.nan),
        )
