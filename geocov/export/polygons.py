"""Coverage as polygons, with the sites."""

from collections.abc import Sequence
from typing import Any

import geopandas
import numpy as np
import shapely
from rasterio.features import shapes
from rasterio.transform import Affine

from geocov.arrays import Floats, Mask
from geocov.geodesy import apply_affine
from geocov.results.reader import Results

FEATURE_CELLS = 2048
"""A level has one feature for each square of this many cells."""
TOLERANCES_CELLS = (0.75, 0.6, 0.48)
AREA_TOLERANCE = 0.004


def coverage_features(results: Results, layer: str, levels: Sequence[float]) -> Any:
    """Where a layer is at or above each level; for sites or classes, where it is that number."""
    grid = results.grid
    is_named = results.style(layer).named

    def to_crs(points: Floats) -> Floats:
        return np.column_stack(apply_affine(grid.transform, *points.T))

    rows = []
    for tile in grid.box.tiles(FEATURE_CELLS):
        values = results.read(layer, tile)
        (cell_km2,) = grid.areas_km2().over(tile)
        for level in levels:
            covered = values == level if is_named else values >= np.float32(level)
            if covered.any():
                shape = shapely.transform(_outline(covered, tile.left, tile.top), to_crs)
                area_km2 = round(float(cell_km2[covered].sum()), 4)
                rows.append((layer, float(level), area_km2, valid_polygons(shape)))
    columns = ["layer", "level", "area_km2", "geometry"]
    return geopandas.GeoDataFrame(rows, columns=columns, crs=grid.crs)


def site_features(results: Results) -> Any:
    """Their fields' names fit a Shapefile's ten letters."""
    sites = results.summary.sites
    rows = [
        {
            "site": site.id,
            "name": site.name,
            "role": site.role,
            "freq_mhz": site.frequency_mhz,
            "eirp_dbm": site.eirp_dbm,
            "ground_m": site.ground_m,
            "height_m": site.height_m,
            "served_km2": site.served_km2,
        }
        for site in sites
    ]
    lat = np.array([site.lat for site in sites])
    lon = np.array([site.lon for site in sites])
    places = shapely.points(*results.grid.projection.forward(lat, lon))
    return geopandas.GeoDataFrame(rows, geometry=places, crs=results.grid.crs)


def _outline(covered: Mask, left: int, top: int) -> Any:
    """In cells. It is simplified as far as leaves its area alone."""
    pieces = shapes(covered.view(np.uint8), covered, transform=Affine.translation(left, top))
    exact = shapely.multipolygons([shapely.geometry.shape(each) for each, _ in pieces])
    for tolerance in TOLERANCES_CELLS:
        simple = shapely.simplify(exact, tolerance)
        if abs(simple.area / exact.area - 1.0) <= AREA_TOLERANCE:
            return simple
    return exact


def valid_polygons(shape: Any) -> Any:
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    return shapely.multipolygons(shapely.get_parts(shape))
