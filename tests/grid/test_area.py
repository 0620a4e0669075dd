import geopandas
import numpy as np
import pytest
import shapely

import geocov
from tests import world


@pytest.fixture
def dem(tmp_path):
    return world.write_dem(tmp_path / "dem.tif", world.flat)


def test_bounds(dem):
    layers = world.run(dem, area={"radius_km": None, "bounds": [9.95, 44.97, 10.06, 45.02]})
    lat, lon = world.centres(layers)
    inside = (lon > 9.95) & (lon < 10.06) & (lat > 44.97) & (lat < 45.02)
    np.testing.assert_array_equal(layers.signal_dbm.notnull(), inside)
    assert layers.rio.crs.to_epsg() == 32632


@pytest.mark.parametrize("crs", [None, "EPSG:4326"])
def test_bounds_across_the_antimeridian(tmp_path, crs):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat, -17, 180)
    area = {
        "radius_km": None,
        "bounds": [179.95, -17.05, -179.95, -16.95],
        "crs": crs,
        "resolution_m": 100,
    }
    layers = world.run(dem, [world.site(lat=-17, lon=-179.99)], area=area)
    assert layers.attrs["area_km2"] == pytest.approx(10.649 * 11.067, rel=0.02)


def test_a_boundary_with_a_hole(dem, tmp_path):
    shape = shapely.Point(578_800, 4_983_400).buffer(4000) - shapely.Point(
        579_000, 4_983_000
    ).buffer(1000)
    geopandas.GeoSeries([shape], crs=32632).to_crs(3857).to_file(tmp_path / "county.gpkg")
    layers = world.run(dem, area={"radius_km": None, "boundary": str(tmp_path / "county.gpkg")})
    inside = shapely.contains_xy(shape, *np.meshgrid(layers.x, layers.y))
    np.testing.assert_array_equal(layers.signal_dbm.notnull(), inside)


def test_a_boundary_needs_polygons(dem, tmp_path):
    geopandas.GeoSeries([shapely.Point(10, 45)], crs=4326).to_file(tmp_path / "point.geojson")
    with pytest.raises(geocov.GeocovError, match="no polygons"):
        world.run(dem, area={"radius_km": None, "boundary": str(tmp_path / "point.geojson")})


def test_too_many_cells_are_refused(dem):
    with pytest.raises(geocov.GeocovError, match="over the limit"):
        world.run(dem, area={"radius_km": 100, "resolution_m": 1})


def test_a_far_interferer_is_refused(dem):
    with pytest.raises(geocov.GeocovError, match=r'"B".*negative'):
        world.run(dem, [world.site(), world.site("B", lon=-10, role="interferer")])
