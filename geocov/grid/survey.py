"""A look along every mast's paths for missing terrain, before the long work starts."""

from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats
from geocov.geodesy import offsets_m, positions
from geocov.grid.area import Area
from geocov.grid.paths import SURVEY_RAYS, Gap, MastPaths, paths_of, within_range
from geocov.terrain.gaps import depth_warnings, missing_terrain, sea_warning, void_warning


def survey(paths: Sequence[MastPaths], area: Area, sea: bool) -> list[str]:
    """Refuse missing terrain before the long work starts, and warn of ground that was made up.

    A gap small enough to lie between these rays is still refused, when a path meets it.
    """
    surface = paths[0].tracing.surface
    outline = area.outline(SURVEY_RAYS)
    gaps = []
    for each in paths:
        each.gap = each.gap or _gap(each, area, outline)
        gaps.append(each.gap)
    lat = np.concatenate([gap.lat for gap in gaps])
    lon = np.concatenate([gap.lon for gap in gaps])
    warnings = depth_warnings(surface.lowest_m())
    if lat.size and not sea:
        names = [each.name for each, gap in zip(paths, gaps, strict=True) if gap.lat.size]
        raise missing_terrain(lat, lon, paths_of(names))
    if lat.size:
        warnings.append(sea_warning(lat, lon, max(gap.shore_m for gap in gaps)))
    lat, lon = surface.filled_posts()
    if lat.size:
        warnings.append(void_warning(lat, lon, "post"))
    return warnings


def _gap(paths: MastPaths, area: Area, outline: tuple[Floats, Floats]) -> Gap:
    origin = paths.mast.position
    east_m, north_m = offsets_m(origin, *outline)
    in_range = np.hypot(east_m, north_m) <= paths.tracing.range_m
    if not in_range.all():  # where the edge of its range runs through the area
        east_m, north_m = within_range(paths.tracing.range_m, east_m, north_m)
        in_range |= area.holds(*positions(origin, east_m, north_m))
    if not in_range.any():
        return Gap(np.empty(0), np.empty(0), 0.0)
    return paths.uncovered(east_m[in_range], north_m[in_range])
