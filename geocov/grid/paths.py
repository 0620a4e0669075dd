"""The terrain between every site and every cell, and each site's loss over it."""

from collections.abc import Mapping, Sequence

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.downloads.need import Need
from geocov.errors import InputError
from geocov.geodesy import Position, offsets_m, positions
from geocov.grid.area import Area
from geocov.grid.network import Transmitter
from geocov.grid.radial import radial_losses
from geocov.grid.tiled import standard_rays, tiled_losses
from geocov.propagation.loss import create_model
from geocov.rasters.mosaic import Box
from geocov.terrain.fan import Fan, Overlay
from geocov.terrain.gaps import depth_warnings, missing_terrain, sea_warning, void_warning
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Mosaic, Surface
from geocov.units import LONGEST_PATH_M

ENGINES = ("tiled", "radial")
SURVEY_RAYS = 720
SURVEY_POINTS = 4000


def load_surface(
    sources: TerrainSources, area: Area, sites: Mapping[str, Position]
) -> tuple[Mosaic, Surface]:
    """The terrain under all the paths from some named sites to the area."""
    rim, spans = area.grid.rim(), {}
    for name, site in sites.items():
        east_m, north_m = offsets_m(site, *rim)
        if not (reach_m := np.hypot(east_m, north_m).max()) <= LONGEST_PATH_M:
            raise InputError(
                f'site "{name}", at {site}, is {reach_m / 1000:,.0f} km from the far side of the '
                f"area, over the limit of {LONGEST_PATH_M / 1000:,.0f} km; west longitudes and "
                "south latitudes are negative, and geocov check finds likely slips"
            )
        spans[site] = along(site, east_m, north_m)
    mosaic = sources.local
    if sources.downloads:
        edge, sparse = area.outline(), area.outline(SURVEY_RAYS // 4)
        fans = [np.hstack([edge, along(site, *offsets_m(site, *sparse))]) for site in spans]
        mosaic = sources.mosaic(
            Need([(lat, lon) for lat, lon in fans], margin_m=150.0 + area.grid.resolution_m)
        )
    lat, lon = np.hstack(list(spans.values()))
    return mosaic, Surface(mosaic, lat, lon, slack=0.01)


def along(site: Position, east_m: Floats, north_m: Floats) -> Floats:
    """Latitudes and longitudes, as two rows, spread along the paths to some points."""
    shares = np.linspace(0.0, 1.0, 9)
    return np.reshape(positions(site, np.outer(east_m, shares), np.outer(north_m, shares)), (2, -1))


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
        overlay: Overlay | None,
    ) -> None:
        self.site = site
        self.model = create_model(model, site.link)
        if snapped and self.model.needs_even_steps:
            raise InputError(f'{model} needs even steps, so it cannot have sampling = "nearest"')
        self._radial_cell_m = area.grid.resolution_m if engine == "radial" else None
        self._offsets = area.grid.offsets_from(site.position)
        rim_m = offsets_m(site.position, *area.grid.rim())
        self._fan = Fan(surface, site.position, *rim_m, snapped, overlay)

    def loss_db(self, block: Box, inside: Mask) -> tuple[Floats, Floats | float]:
        """To the cells of a block that are inside: basic loss without clutter, and pattern loss."""
        east_m, north_m = (offset[inside] for offset in self._offsets.over(block))
        if self._radial_cell_m:
            loss_db, slope = radial_losses(
                self._fan, self.model, east_m, north_m, self._radial_cell_m
            )
        else:
            loss_db, slope = tiled_losses(self._fan, self.model, east_m, north_m)
        if (lost := np.flatnonzero(np.isnan(loss_db))[:SURVEY_RAYS]).size:
            lat, lon, _ = self.uncovered(east_m[lost], north_m[lost])
            raise missing_terrain(lat, lon, _paths([self.site]))
        if self.site.trend:
            loss_db = loss_db + self.site.trend.loss_db(np.hypot(east_m, north_m))
        pattern = self.site.pattern
        return loss_db, pattern.loss_db(east_m, north_m, slope) if pattern else 0.0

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
    warnings = depth_warnings(surface.lowest_m())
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
