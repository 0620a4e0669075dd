"""The people within service contours and overlaps."""

from collections import defaultdict

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.census import add_people, cubic_terms, running_sums
from geocov.contours.outlines import Outline
from geocov.contours.survey import Survey
from geocov.contours.wedges import Walk, Wedges
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, titled
from geocov.files.rasters.mosaic import Box
from geocov.files.text import listed
from geocov.geodesy import Projection, parse_crs, positions
from geocov.grid.grid import Grid
from geocov.grid.population import Population
from geocov.interruption import checkpoint

TILE_PIXELS = 2048
_FITTED_AT = np.mgrid[-1:1:6j, -1:1:6j].reshape(2, -1)
"""North and east, in units of a contour's reach."""


class Census(Population):
    """Counts on the raster's own pixels. Its grid, round one contour, only checks the density."""

    def __init__(
        self, path: Input, is_density: bool, survey: Survey, provenance: Provenance
    ) -> None:
        first = survey.outlines[0]
        self._anchor = first.station.position
        degrees = Projection(parse_crs(4326), self._anchor)
        super().__init__(path, Grid.covering(*first.vertices, degrees, 1000.0), is_density)
        self._survey = survey
        self._walk = Walk.empty()
        self._fits: dict[int, Floats] = {}
        services = survey.outlines[: len(survey.stations)]
        pixels = [self._layer.pixels(*each.vertices, self._anchor) for each in services]
        self._boxes = [self._layer.box_around(*each, margin=1) for each in pixels]
        if not any(self._boxes):
            raise InputError(f"{titled('the population raster', path)} covers no service contour")
        provenance.inputs["population"] = list(self.files)
        provenance.warnings += self.density_warnings("set per_km2 (--per-km2)")
        missed = [
            f'"{station.name}"'
            for station, each in zip(survey.stations, pixels, strict=True)
            if not np.any([box.holds(*np.rint(each)) for _, box in self._layer.placed], 0).all()
        ]
        if missed:
            provenance.warnings.append(
                f"the population raster misses some of the service contour of {listed(missed)}; "
                "no one counts there"
            )

    def within(self, outlines: Ints, stations: Ints) -> Floats:
        """For each pair, the people within both an outline and a station's service contour."""
        people = np.zeros(outlines.size)
        for tile, touching in self._tiles().items():
            sums = running_sums(self._counts(tile))
            pairs = np.flatnonzero(np.isin(stations, touching))
            pairs = pairs[np.argsort(outlines[pairs], kind="stable")]
            for alike in np.split(pairs, np.flatnonzero(np.diff(outlines[pairs])) + 1):
                checkpoint()
                if alike.size:
                    people[alike] += self._in_tile(outlines[alike[0]], stations[alike], tile, sums)
        return people

    def _tiles(self) -> dict[Box, list[int]]:
        """Tiles that do not overlap, each with the stations whose service contours touch it."""
        touching: dict[Box, list[tuple[int, Box]]] = defaultdict(list)
        for station, box in enumerate(self._boxes):
            if box is None:
                continue
            for tile in box.coarsened(TILE_PIXELS).scaled(TILE_PIXELS).tiles(TILE_PIXELS):
                if part := box.overlap(tile):
                    touching[tile].append((station, part))
        return {
            _around([part for _, part in parts]): [station for station, _ in parts]
            for parts in touching.values()
        }

    def _in_tile(self, outline: int, stations: Ints, tile: Box, sums: Floats) -> Floats:
        own, layout = self._survey.outlines[outline], self._survey.layout
        if outline not in self._fits:
            self._fits[outline] = self._fit(own)
        to_pixels = self._fits[outline].copy()
        to_pixels[:, 0] -= tile.left, tile.top
        people = np.zeros(stations.size)
        wedges = Wedges.of(own.distances_km)
        frame = layout.frames[outline]
        add_people(frame, wedges, layout.corners, stations, self._walk, to_pixels, sums, people)
        return people

    def _fit(self, outline: Outline) -> Floats:
        """The cubics from a site's plane to columns and rows, counted from pixels' edges."""
        reach_km = outline.distances_km.max()
        north_m, east_m = 1000.0 * reach_km * _FITTED_AT
        lat, lon = positions(outline.station.position, east_m, north_m)
        pixels = np.column_stack(self._layer.pixels(lat, lon, self._anchor)) + 0.5
        if not np.isfinite(pixels).all():
            name = outline.station.name
            raise InputError(f'the population raster has a CRS that cannot place site "{name}"')
        weights = np.linalg.lstsq(cubic_terms(*_FITTED_AT), pixels)[0]
        return np.ascontiguousarray(weights.T / cubic_terms(*np.full((2, 1), reach_km)))


def _around(boxes: list[Box]) -> Box:
    return Box(
        min(box.left for box in boxes),
        min(box.top for box in boxes),
        max(box.right for box in boxes),
        max(box.bottom for box in boxes),
    )
