"""What a page that has no server must carry for its map: towns, beams and outlying relief."""

import base64
import zlib

import numpy as np

from geocov.arrays import Bytes
from geocov.engine.summary.summary import Summary
from geocov.geodesy import unwrap
from geocov.grid.grid import Grid
from geocov.places import towns_within
from geocov.plots.webmap.scene import Json, frame_of
from geocov.results.hillshade import WATER
from geocov.results.reader import Results
from geocov.results.surroundings import UNKNOWN

MOST_TOWNS = 3000
SHADE_STEP = 6
"""Outlying relief is veiled, so few shades serve, and they pack well."""


def offline_scene(results: Results) -> Json:
    """To add to `scene_of`."""
    surroundings = results.surroundings()
    return {
        "towns": _towns(surroundings[0] if surroundings else results.grid),
        "sites": _sites(results.summary),
        "surroundings": surroundings and _packed(*surroundings),
    }


def _towns(grid: Grid) -> Json:
    """In rows of name, latitude, longitude, population, and an index into `regions`."""
    lat, lon = grid.rim()
    lon = unwrap(lon, grid.centre.lon)
    towns = towns_within(lat.min(), lon.min(), lat.max(), lon.max(), MOST_TOWNS)
    regions: dict[str, int] = {}
    rows = []
    for town in towns:
        region = regions.setdefault(town.label.removeprefix(town.name), len(regions))
        rows.append([town.name, town.lat, town.lon, town.population, region])
    return {"rows": rows, "regions": list(regions)}


def _sites(summary: Summary) -> list[Json]:
    """With the keys that site_marks.js reads. An antenna's path stays out of the page."""
    keys = {site["name"]: site for site in summary.settings.get("sites", ())}
    sites = []
    for site in summary.sites:
        own = keys.get(site.name, {})
        aim = {key: own[key] for key in ("azimuth_deg", "beamwidth_deg") if key in own}
        aim |= {"antenna": True} if own.get("antenna") else {}
        sites.append(site.model_dump(include={"name", "role", "lat", "lon"}) | aim)
    return sites


def _packed(grid: Grid, shade: Bytes) -> Json:
    stepped = np.maximum(shade // SHADE_STEP * SHADE_STEP, 1)
    kept = np.where((shade == WATER) | (shade == UNKNOWN), shade, stepped).astype(np.uint8)
    deflated = base64.b64encode(zlib.compress(kept.tobytes())).decode()
    return {"frame": frame_of(grid, most_nodes=17), "deflated": deflated}
