"""Coarse relief beyond a study's area, out to the sites that stand there."""

import dataclasses
import math
from pathlib import Path

import numpy as np

from geocov.arrays import Floats
from geocov.engine.opening.landscape import Landscape
from geocov.engine.opening.prepared import PreparedStudy
from geocov.errors import GeocovError
from geocov.grid.grid import Grid
from geocov.results.folder import Staging
from geocov.results.hillshade import Hillshade, lit, stage_shade
from geocov.results.reader import SURROUNDINGS
from geocov.terrain.surface import Surface

MOST_PIXELS = 500
MARGIN = 0.06
"""Beyond the outermost site, as a share of the longer side."""
MOST_POSTS = 8_000_000
STEEPENING = 2.0
"""Coarse cells flatten slopes, and the map veils ground outside the area."""
UNKNOWN = 255
"""The shade of ground for which the study has no terrain."""


def shade_surroundings(prepared: PreparedStudy) -> Hillshade | None:
    """Around the area and all the sites; or None if every site is on the area's own grid.

    Nothing is downloaded for it, and its only water is the sea.
    """
    grid = _wide_grid(prepared)
    if grid is None:
        return None
    cols, rows = np.meshgrid(np.arange(-1, grid.width + 1), np.arange(-1, grid.height + 1))
    lat, lon = grid.positions(cols + 0.5, rows + 0.5)
    ground_m = heights_at_hand_m(prepared.landscape, lat, lon, MOST_POSTS)
    shade = np.minimum(lit(ground_m, grid.resolution_m / STEEPENING), UNKNOWN - 1)
    shade[np.isnan(ground_m[1:-1, 1:-1])] = UNKNOWN
    return Hillshade(grid, shade)


def stage_surroundings(staging: Staging, prepared: PreparedStudy) -> dict[str, Path]:
    surroundings = shade_surroundings(prepared)
    return stage_shade(staging, SURROUNDINGS, surroundings) if surroundings else {}


def heights_at_hand_m(landscape: Landscape, lat: Floats, lon: Floats, most_posts: int) -> Floats:
    """The terrain under a picture's pixels, from the files that a study has; NaN beyond them.

    Where that is more posts than may be read, it is only the terrain under the study's paths.
    """
    terrain = landscape.terrain
    under_paths = landscape.tracing.surface
    mosaic = terrain.local
    if terrain.downloads:
        mosaic = dataclasses.replace(mosaic, layers=[each.layer for each in under_paths.windows])
    sparse = lat[::7, ::7].ravel(), lon[::7, ::7].ravel()
    posts = sum(math.prod(box.shape) for _, box in mosaic.boxes(*sparse, 0.03))
    if not 0 < posts <= most_posts:
        return under_paths.heights_m(lat, lon)
    try:
        ground_m = Surface(mosaic, *sparse, slack=0.03).heights_m(lat, lon)
    except GeocovError:  # a file that no path crosses need not be readable
        return under_paths.heights_m(lat, lon)
    return np.nan_to_num(ground_m) if terrain.sea and not terrain.downloads else ground_m


def _wide_grid(prepared: PreparedStudy) -> Grid | None:
    grid = prepared.area.grid
    lat, lon = np.array([(site.lat, site.lon) for site in prepared.study.sites]).T
    cols, rows = grid.place(lat, lon)
    is_placed = np.isfinite(cols) & np.isfinite(rows)
    cols = np.append(cols[is_placed], [0, grid.width])
    rows = np.append(rows[is_placed], [0, grid.height])
    if np.ptp(cols) <= grid.width and np.ptp(rows) <= grid.height:
        return None
    longer = max(np.ptp(cols), np.ptp(rows))
    margin = MARGIN * longer
    stride = max((longer + 2 * margin) / MOST_PIXELS, 1.0)
    return Grid(
        grid.projection,
        left=grid.left + (cols.min() - margin) * grid.step,
        top=grid.top - (rows.min() - margin) * grid.step,
        step=stride * grid.step,
        width=round((np.ptp(cols) + 2 * margin) / stride),
        height=round((np.ptp(rows) + 2 * margin) / stride),
        resolution_m=stride * grid.resolution_m,
    )
