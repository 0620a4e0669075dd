"""Terrain: elevations and single profiles from a mosaic of files."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.errors import InputError, check_choice, check_number, warn
from geocov.files.downloads.footprint import Footprint
from geocov.files.downloads.sources import Source
from geocov.geodesy import Position, check_position, offsets_m, positions
from geocov.terrain.bilinear import interpolate
from geocov.terrain.gaps import (
    depth_warnings,
    missing_terrain,
    sea_warning,
    shore_height_m,
    void_warning,
)
from geocov.terrain.haat import Haat, choose_radials, haat_over, haat_points
from geocov.terrain.profile import Profile, even_distances_m
from geocov.terrain.snap import room_needed, snap
from geocov.terrain.sources import TerrainOptions, TerrainSources
from geocov.terrain.surface import Mosaic, Surface
from geocov.units import HEIGHT_RANGE_M, LONGEST_PATH_M, SHORTEST_PATH_M

SAMPLINGS = ("bilinear", "nearest")
POSTS_AT_ONCE = 4_000_000
"""Points are read in groups whose windows hold no more posts than this."""


class _Sample(NamedTuple):
    heights_m: Floats
    warnings: list[str]
    mosaic: Mosaic


class Terrain:
    """Ground heights from raster files or arrays, in any CRS. Make one with `Terrain.open`."""

    def __init__(self, sources: TerrainSources, sampling: str) -> None:
        self._sources = sources
        self._sampling = check_choice("sampling", sampling, SAMPLINGS)

    @classmethod
    def open(
        cls,
        source: Source,
        *,
        missing: str = "error",
        sampling: str = "bilinear",
        units: str | None = None,
        crs: str | None = None,
        floor_m: float | None = None,
    ) -> "Terrain":
        """Open terrain from a file, folder, glob, data set or DataArray, or a list of them.

        Of files, only the headers are read; a DataArray is copied. A data set's tiles are
        downloaded when they are first needed.

        Args:
            source: In a list the first that covers a point wins; otherwise the finer.
            missing: "sea" puts ground that no file covers at 0 m, where "error" refuses it.
            sampling: "bilinear", or "nearest" to snap profiles to the DEM's posts.
            units: "m" or "ft", for files and arrays that state none. By default, metres.
            crs: The CRS of files and arrays that have none.
            floor_m: Lower ground is raised to this; 0 turns a sea bed into the sea.

        Returns:
            The terrain. Files that were left out, and doubts about units, are in its `warnings`.
        """
        options = TerrainOptions(missing=missing, units=units, crs=crs, floor_m=floor_m)
        terrain = cls(TerrainSources(source, options, Path.cwd()), sampling)
        warn(terrain.warnings)
        return terrain

    @property
    def warnings(self) -> tuple[str, ...]:
        """Of the files, from when they were opened."""
        return tuple(self._sources.warnings)

    def files(self) -> list[Path]:
        """The local files that it reads, with their side files and a VRT's sources."""
        return self._sources.files()

    def elevation_m(self, lat: ArrayLike, lon: ArrayLike) -> Any:
        """The ground's height above sea level, bilinear between posts.

        Args:
            lat: Degrees north: a number or an array.
            lon: Degrees east, likewise.

        Returns:
            A float, or an array of the shape that the two broadcast to.
        """
        try:
            lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        except (TypeError, ValueError):
            raise InputError("lat and lon must be numbers, or arrays that broadcast") from None
        if lats.size == 0:
            return np.empty(lats.shape)
        for extreme in np.min, np.max:
            check_position("the", (extreme(lats), extreme(lons)))
        heights_m, warnings, _ = self._sample(lats.ravel(), lons.ravel(), "the positions asked for")
        warn(self._news(warnings))
        return heights_m.reshape(lats.shape) if lats.ndim else float(heights_m[0])

    def profile(
        self,
        tx: tuple[float, float],
        rx: tuple[float, float],
        *,
        spacing_m: float | None = None,
        sampling: str | None = None,
    ) -> Profile:
        """The ground along the WGS 84 geodesic between two (latitude, longitude) positions.

        Args:
            tx: The start.
            rx: The end.
            spacing_m: Bilinear profiles have max(500, ⌈d / 200 m⌉) equal intervals, or more if
                this is finer.
            sampling: Overrides the one that the terrain was opened with.

        Returns:
            The distances and heights, with any warnings about the ground.
        """
        start, end = check_position("tx", tx), check_position("rx", rx)
        snapped = check_choice("sampling", sampling or self._sampling, SAMPLINGS) == "nearest"
        if snapped and spacing_m is not None:
            raise InputError('spacing_m does not apply to "nearest" sampling, which uses the posts')
        east_m, north_m = offsets_m(start, *end)
        length_m = math.hypot(east_m, north_m)
        check_length(start, end, length_m)
        distance_m = even_distances_m(length_m, spacing_m)
        fraction = distance_m / length_m
        lat, lon = positions(start, east_m * fraction, north_m * fraction)
        elevation_m, warnings, mosaic = self._sample(
            lat, lon, f"the path from {start} to {end}", is_path=True
        )
        if snapped:
            surface = Surface(mosaic, lat, lon)
            room = np.empty((2, room_needed(surface.ground, length_m, lat.size)))
            track = surface.track(lat, lon)
            count = snap(surface.ground, track, lat.size, distance_m[1], room[0], room[1])
            distance_m, elevation_m = room[:, :count]
        warn(self._news(warnings))
        middle_deg = float(lat[lat.size // 2])
        return Profile(distance_m, elevation_m, latitude_deg=middle_deg, warnings=tuple(warnings))

    def haat(
        self,
        site: tuple[float, float],
        height_m: float,
        *,
        omit_deg: Iterable[float] = (),
        ends_km: Mapping[int, float] | None = None,
    ) -> Haat:
        """Height above average terrain: the antenna over the mean ground from 3 to 16 km.

        It is the mean over eight radials, 45° apart from true north. The rule leaves out what
        lies over a large body of water or foreign land, unless the station serves US land
        beyond. Terrain cannot tell that, so the caller says which radials it applies to.

        Args:
            site: Latitude and longitude.
            height_m: Of the antenna, above its own ground.
            omit_deg: The azimuths of radials to leave out. They need no terrain.
            ends_km: From an azimuth to where its radial stops short, at the last of the land.

        Returns:
            The mean, each radial's own height, and what was left out.

        References:
            47 CFR 73.313(d), and 47 CFR 1.959 for the wireless services.
        """
        place = check_position("the site's", site)
        height_m = check_number("height_m", height_m, *HEIGHT_RANGE_M)
        radials = choose_radials(omit_deg, {} if ends_km is None else ends_km)
        sample = self._sample(*haat_points(place, radials), f"the HAAT of {place}")
        haat = haat_over(sample.heights_m, height_m, radials, sample.warnings)
        warn(self._news(haat.warnings))
        return haat

    def _news(self, warnings: Iterable[str]) -> list[str]:
        """The warnings that were not given when the terrain was opened."""
        return [warning for warning in warnings if warning not in self._sources.warnings]

    def _sample(self, lat: Floats, lon: Floats, needed_by: str, is_path: bool = False) -> _Sample:
        mosaic = self._sources.mosaic(Footprint([(lat, lon)], filled=False))
        heights_m = np.empty(lat.size)
        on_voids = np.empty(lat.size, bool)
        warnings = list(mosaic.warnings)
        for group in _groups(mosaic, lat, lon, np.arange(lat.size)):
            surface = Surface(mosaic, lat[group], lon[group])
            track = surface.track(lat[group], lon[group])
            group_m = np.empty(group.size)
            interpolate(surface.ground._replace(uncovered_m=math.nan), track, group_m)
            heights_m[group] = group_m
            on_voids[group] = surface.on_voids(track, group.size)
            warnings += surface.disagreements
        warnings += depth_warnings(np.fmin.reduce(heights_m, initial=0.0))
        if (uncovered := np.isnan(heights_m)).any():
            if not mosaic.sea:
                raise missing_terrain(lat[uncovered], lon[uncovered], needed_by)
            shore_m = shore_height_m(heights_m) if is_path else 0.0
            warnings.append(sea_warning(lat[uncovered], lon[uncovered], shore_m))
            heights_m[uncovered] = 0.0
        if on_voids.any():
            warnings.append(void_warning(lat[on_voids], lon[on_voids], "point"))
        return _Sample(heights_m, list(dict.fromkeys(warnings)), mosaic)


def _groups(mosaic: Mosaic, lat: Floats, lon: Floats, chosen: Any) -> Iterator[Any]:
    """Halve the points until each group is near enough together to read at once."""
    boxes = mosaic.boxes(lat[chosen], lon[chosen])
    if chosen.size == 1 or sum(math.prod(box.shape) for _, box in boxes) <= POSTS_AT_ONCE:
        yield chosen
        return
    wider = max(lat[chosen], lon[chosen], key=np.ptp)
    for half in np.array_split(chosen[np.argsort(wider)], 2):
        yield from _groups(mosaic, lat, lon, half)


def check_length(start: Position, end: Position, length_m: float) -> None:
    if length_m < SHORTEST_PATH_M:
        raise InputError(f"both ends are at {start}; a path must be {SHORTEST_PATH_M:g} m or more")
    if length_m > LONGEST_PATH_M:
        raise InputError(
            f"the path from {start} to {end} is {length_m / 1000:,.0f} km, over the limit of "
            f"{LONGEST_PATH_M / 1000:,.0f} km; latitude comes first; west and south are negative"
        )


def is_surface_model(terrain: Terrain) -> bool:
    """Whether its first source is known to have the trees and roofs in its heights."""
    return terrain._sources.are_surfaces[0]
