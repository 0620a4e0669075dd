"""Terrain: elevations and single profiles from a mosaic of files."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.errors import InputError, check_choice, warn
from geocov.geodesy import Position, check_position, offsets_m, positions
from geocov.rasters.files import Source, find_rasters
from geocov.rasters.mosaic import build_layers
from geocov.terrain.bilinear import interpolate
from geocov.terrain.gaps import missing_terrain, sea_warning, shore_height_m, void_warning
from geocov.terrain.posts import UNITS, metres_per_unit
from geocov.terrain.profile import Profile, even_distances_m
from geocov.terrain.snap import room_needed, snap
from geocov.terrain.surface import Mosaic, Surface
from geocov.units import LONGEST_PATH_M, SHORTEST_PATH_M

MISSING = ("error", "sea")
SAMPLINGS = ("bilinear", "nearest")
POSTS_AT_ONCE = 4_000_000
"""Points are read in groups whose windows hold no more posts than this."""


def open_mosaic(source: Source, missing: str, units: str | None, crs: str | None) -> Mosaic:
    check_choice("missing", missing, MISSING)
    if units is not None:
        check_choice("units", units, UNITS)
    entries = find_rasters(source, "terrain", crs)
    for files in entries:
        for file in files:
            if file.is_picture:
                raise InputError(f"{file.path} is a picture or a land-cover map, not terrain")
            metres_per_unit(file, units)
    return Mosaic(build_layers(entries), units, sea=missing == "sea")


class Terrain:
    """Ground heights from raster files, in any CRS. Make one with `Terrain.open`."""

    def __init__(self, mosaic: Mosaic, sampling: str) -> None:
        self._mosaic = mosaic
        self._sampling = sampling

    @classmethod
    def open(
        cls,
        source: Source,
        *,
        missing: str = "error",
        sampling: str = "bilinear",
        units: str | None = None,
        crs: str | None = None,
    ) -> "Terrain":
        """Open a file, folder or glob, or a list of them. Only headers are read.

        Args:
            source: In a list the first that covers a point wins; otherwise the finer.
            missing: "sea" puts ground that no file covers at 0 m, where "error" refuses it.
            sampling: "bilinear", or "nearest" to snap profiles to the DEM's posts.
            units: "m" or "ft", in place of what the files say. Files that say nothing are in m.
            crs: The CRS of files that have none.
        """
        check_choice("sampling", sampling, SAMPLINGS)
        return cls(open_mosaic(source, missing, units, crs), sampling)

    def elevation_m(self, lat: ArrayLike, lon: ArrayLike) -> Any:
        """Bilinear ground height above sea level: a float, or an array as the inputs broadcast."""
        try:
            lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        except (TypeError, ValueError):
            raise InputError("lat and lon must be numbers, or arrays that broadcast") from None
        if lats.size == 0:
            return np.empty(lats.shape)
        for extreme in np.min, np.max:
            check_position("the", (extreme(lats), extreme(lons)))
        heights_m, warnings = self._sample(lats.ravel(), lons.ravel(), "the positions asked for")
        warn(warnings)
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

        Bilinear profiles have max(500, ⌈d / 200 m⌉) equal intervals, or more if `spacing_m`
        is finer. `sampling` overrides the one that the terrain was opened with.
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
        elevation_m, warnings = self._sample(
            lat, lon, f"the path from {start} to {end}", is_path=True
        )
        if snapped:
            surface = Surface(self._mosaic, lat, lon)
            room = np.empty((2, room_needed(surface.ground, length_m, lat.size)))
            track = surface.track(lat, lon)
            count = snap(surface.ground, track, lat.size, distance_m[1], room[0], room[1])
            distance_m, elevation_m = room[:, :count]
        warn(warnings)
        return Profile(distance_m, elevation_m, warnings=tuple(warnings))

    def _sample(
        self, lat: Floats, lon: Floats, needed_by: str, is_path: bool = False
    ) -> tuple[Floats, list[str]]:
        heights_m, on_voids = np.empty(lat.size), np.empty(lat.size, bool)
        for group in self._groups(lat, lon, np.arange(lat.size)):
            surface = Surface(self._mosaic, lat[group], lon[group])
            track, found_m = surface.track(lat[group], lon[group]), np.empty(group.size)
            interpolate(surface.ground._replace(uncovered_m=math.nan), track, found_m)
            heights_m[group], on_voids[group] = found_m, surface.on_voids(track)
        warnings = []
        if (uncovered := np.isnan(heights_m)).any():
            if not self._mosaic.sea:
                raise missing_terrain(lat[uncovered], lon[uncovered], needed_by)
            shore_m = shore_height_m(heights_m) if is_path else 0.0
            warnings.append(sea_warning(lat[uncovered], lon[uncovered], shore_m))
            heights_m[uncovered] = 0.0
        if on_voids.any():
            warnings.append(void_warning(lat[on_voids], lon[on_voids], "point"))
        return heights_m, warnings

    def _groups(self, lat: Floats, lon: Floats, chosen: Any) -> Iterator[Any]:
        """Halve the points until each group is near enough together to read at once."""
        boxes = self._mosaic.boxes(lat[chosen], lon[chosen])
        if chosen.size == 1 or sum(math.prod(box.shape) for _, box in boxes) <= POSTS_AT_ONCE:
            yield chosen
            return
        wider = max(lat[chosen], lon[chosen], key=np.ptp)
        for half in np.array_split(chosen[np.argsort(wider)], 2):
            yield from self._groups(lat, lon, half)


def check_length(start: Position, end: Position, length_m: float) -> None:
    if length_m < SHORTEST_PATH_M:
        raise InputError(f"both ends are at {start}; a path must be {SHORTEST_PATH_M:g} m or more")
    if length_m > LONGEST_PATH_M:
        raise InputError(
            f"the path from {start} to {end} is {length_m / 1000:,.0f} km, over the limit of "
            f"{LONGEST_PATH_M / 1000:,.0f} km; latitude comes first; west and south are negative"
        )
