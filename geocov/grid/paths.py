"""The terrain between every site and every cell, and each site's loss over it."""

from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.errors import InputError
from geocov.geodesy import offsets_m, positions
from geocov.grid.area import Area
from geocov.grid.network import Transmitter
from geocov.grid.radial import radial_loss_db
from geocov.grid.tiled import standard_rays, tiled_loss_db
from geocov.propagation.loss import create_model
from geocov.rasters.mosaic import Box
from geocov.terrain.fan import Fan
from geocov.terrain.gaps import missing_terrain, sea_warning, void_warning
from geocov.terrain.surface import Mosaic, Surface
from geocov.units import LONGEST_PATH_M

ENGINES = ("tiled", "radial")
SURVEY_RAYS = 720
SURVEY_POINTS = 4000


def terrain_needed(area: Area, sites: Sequence[Transmitter]) -> tuple[Floats, Floats]:
    """Positions that span all the paths from the sites to the grid."""
    rim, shares = area.grid.rim(), np.linspace(0.0, 1.0, 5)
    spans = []
    for site in sites:
        east_m, north_m = offsets_m(site.position, *rim)
        if not (reach_m := np.hypot(east_m, north_m).max()) <= LONGEST_PATH_M:
            raise InputError(
                f'site "{site.name}", at {site.position}, is {reach_m / 1000:,.0f} km from the '
                f"far side of the area, over the limit of {LONGEST_PATH_M / 1000:,.0f} km; "
                "west longitudes and south latitudes are negative"
            )
        spans.append(positions(site.position, np.outer(east_m, shares), np.outer(north_m, shares)))
    lat, lon = np.concatenate(spans, axis=1).reshape(2, -1)
    return lat, lon


def load_surface(mosaic: Mosaic, area: Area, sites: Sequence[Transmitter]) -> Surface:
    return Surface(mosaic, *terrain_needed(area, sites), slack=0.01)


class SitePaths:
    """One site's paths to the cells of an area."""

    def __init__(
        self,
        site: Transmitter,
        area: Area,
        surface: Surface,
        snapped: bool,
        model: str,
        engine: str,
    ) -> None:
        self.site = site
        self.model = create_model(model, site.link)
        self._radial_cell_m = area.grid.resolution_m if engine == "radial" else None
        self._offsets = area.grid.offsets_from(site.position)
        rim_m = offsets_m(site.position, *area.grid.rim())
        self._fan = Fan(surface, site.position, *rim_m, snapped)

    def loss_db(self, block: Box, inside: Mask) -> Floats:
        """Basic loss without clutter, to the cells of a block that are inside the area."""
        east_m, north_m = (offset[inside] for offset in self._offsets.over(block))
        if self._radial_cell_m:
            loss_db = radial_loss_db(self._fan, self.model, east_m, north_m, self._radial_cell_m)
        else:
            loss_db = tiled_loss_db(self._fan, self.model, east_m, north_m)
        if (lost := np.flatnonzero(np.isnan(loss_db))[:SURVEY_RAYS]).size:
            lat, lon, _ = self.uncovered(east_m[lost], north_m[lost])
            raise missing_terrain(lat, lon, _paths([self.site]))
        return loss_db

    def uncovered(self, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats, float]:
        """Along the paths to some points: positions that no file covers, and the highest shore."""
        east_m, north_m, shore_m = self._fan.uncovered(standard_rays(east_m, north_m))
        if east_m.size == 0:
            return east_m, north_m, shore_m
        extremes = [find(values) for find in (np.argmin, np.argmax) for values in (east_m, north_m)]
        spread = np.linspace(0, east_m.size - 1, min(east_m.size, SURVEY_POINTS)).astype(int)
        chosen = np.union1d(spread, extremes)
        return *positions(self.site.position, east_m[chosen], north_m[chosen]), shore_m


def survey(paths: Sequence[SitePaths], area: Area, surface: Surface, sea: bool) -> list[str]:
    """Refuse missing terrain before the long work starts, and warn of ground that was made up.

    A gap small enough to lie between these rays is still refused, when a path meets it.
    """
    outline = area.outline(SURVEY_RAYS)
    gaps = [each.uncovered(*offsets_m(each.site.position, *outline)) for each in paths]
    lat, lon = np.concatenate([gap[:2] for gap in gaps], axis=1)
    warnings = []
    if lat.size and not sea:
        short = [each.site for each, gap in zip(paths, gaps, strict=True) if gap[0].size]
        raise missing_terrain(lat, lon, _paths(short))
    if lat.size:
        warnings.append(sea_warning(lat, lon, max(gap[2] for gap in gaps)))
    lat, lon = surface.filled_posts()
    if lat.size:
        warnings.append(void_warning(lat, lon, "post"))
    return warnings


def _paths(sites: Sequence[Transmitter]) -> str:
    others = f" and {len(sites) - 1} more" if len(sites) > 1 else ""
    return f'the paths from site "{sites[0].name}"{others}'
