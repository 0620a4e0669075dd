"""The layers of sight, against closed forms and GDAL's viewshed."""

import shutil
import subprocess
from typing import NamedTuple

import numpy as np
import pyproj
import pytest
import rasterio
from scipy import ndimage

import geocov
from geocov.propagation.loss import MODELS
from tests import world

pytestmark = pytest.mark.filterwarnings("ignore::geocov.GeocovWarning")

ENGINES = ["tiled", "radial"]
LAYERS = ["sites_in_sight", "height_for_sight_m"]
RADIUS_M = 4 / 3 * 6_371_000
needs_gdal = pytest.mark.skipif(not shutil.which("gdal_viewshed"), reason="needs gdal_viewshed")


def run(dem, sites=None, scheduler=None, **tables):
    study = geocov.Study.from_dict(world.settings(dem, sites, **tables))
    return geocov.run(study, visibility=True, scheduler=scheduler)


@pytest.mark.parametrize("method", ENGINES)
def test_the_horizon_of_a_smooth_earth(tmp_path, method):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    model = {"method": method, "k_factor": 0.25}
    layers = run(
        dem, [world.site(height_m=2)], model=model, area={"radius_km": 7, "resolution_m": 100}
    )
    inside = layers.best_server.values > 0
    diameter_m = 2 * 0.25 * 6_371_000
    beyond_m = np.maximum(world.polar(layers)[1][inside] - np.sqrt(diameter_m * 2), 0)
    needed_m = beyond_m**2 / diameter_m
    assert layers.height_for_sight_m.values[inside] == pytest.approx(needed_m, abs=1e-3)
    is_sure = abs(needed_m - 1.5) > 1e-3
    assert (layers.sites_in_sight.values[inside] == (needed_m < 1.5))[is_sure].all()
    assert 0.2 < np.mean(needed_m < 1.5) < 0.8


@pytest.mark.parametrize("method", ENGINES)
def test_the_shadow_of_a_plateau(tmp_path, method):
    """The ground falls from 50 m to 0 between the posts on either side of 45.02° N."""
    dem = world.write_dem(tmp_path / "dem.tif", lambda lat, lon: 50.0 * (lat < 45.02))
    layers = run(dem, model={"method": method}, area={"resolution_m": 100})
    azimuth_deg, distance_m = world.polar(layers)
    lat = world.centres(layers)[0]
    behind = (layers.best_server.values > 0) & (lat > 45.022)
    north_m = world.GEOD.inv(10, 45, 10, 45.02 - world.POST / 2)[2]
    edge_m = north_m / np.cos(np.radians(azimuth_deg[behind]))
    grazing = -30 / edge_m - edge_m / (2 * RADIUS_M)
    needed_m = np.maximum(
        80 + grazing * distance_m[behind] + distance_m[behind] ** 2 / 2 / RADIUS_M, 0
    )
    error_m = layers.height_for_sight_m.values[behind] - needed_m
    assert np.abs(error_m).max() < (0.4 if method == "tiled" else 1.5)  # the radials' spacing
    assert needed_m.max() > 40


class Disagreement(NamedTuple):
    in_sight: float
    different: float
    beside_edge: float
    """The share of the cells that differ which touch the edge of a shadow."""
    farthest_cells: float


def disagreement(folder, ground, zone, corner, cell_m, mast_m, method):
    """`ground` gives heights at positions. The site is in the middle of 301 × 301 cells of UTM."""
    west, north = corner
    cols, rows = np.meshgrid(np.arange(301), np.arange(301))
    x, y = west + cell_m * (cols + 0.5), north - cell_m * (rows + 0.5)
    lat, lon = pyproj.Transformer.from_crs(zone, 4326).transform(x, y)
    ground_m = ground(lat, lon).astype("float32")
    dem = world.write_raster(folder / "dem.tif", ground_m, west, north, cell_m, zone)
    site = world.site(lat=lat[150, 150], lon=lon[150, 150], height_m=mast_m)
    area = {"radius_km": 0.145 * cell_m, "resolution_m": cell_m}
    layers = run(dem, [site], model={"method": method}, area=area)
    flags = f"-q -ox {x[150, 150]} -oy {y[150, 150]} -oz {mast_m} -tz 1.5 -cc 0.75".split()
    subprocess.run(["gdal_viewshed", *flags, dem, folder / "seen.tif"], check=True)
    with rasterio.open(folder / "seen.tif") as file:
        theirs = file.read(1, window=file.window(*layers.rio.bounds()).round()) > 0
    inside = layers.best_server.values > 0
    ours = layers.sites_in_sight.values == 1
    differs = inside & (theirs != ours)
    to_edge = np.minimum(cells_to_edge(theirs), cells_to_edge(ours))[differs]
    return Disagreement(
        theirs[inside].mean(), differs[inside].mean(), np.mean(to_edge < 1.5), to_edge.max()
    )


def cells_to_edge(seen):
    return np.where(
        seen, ndimage.distance_transform_edt(seen), ndimage.distance_transform_edt(~seen)
    )


@needs_gdal
@pytest.mark.parametrize("method", ENGINES)
def test_against_gdal_viewshed(tmp_path, method):
    cells = disagreement(tmp_path, world.hills, "EPSG:32632", (494_000, 4_990_000), 40, 150, method)
    print(cells)
    assert 0.15 < cells.in_sight < 0.85
    assert cells.different < 0.05
    assert cells.beside_edge > 0.95


@needs_gdal
@pytest.mark.parametrize("method", ENGINES)
def test_against_gdal_viewshed_from_mount_san_bruno(real, tmp_path, method):
    ground = geocov.Terrain.open(real("bay/terrain")).elevation_m
    cells = disagreement(tmp_path, ground, "EPSG:32610", (536_220, 4_184_820), 90, 30, method)
    print(cells)
    assert 0.15 < cells.in_sight < 0.85
    assert cells.different < 0.05
    assert cells.farthest_cells <= 5  # a regression value: GDAL rounds off long shadows' tips


def test_sites_add_up_but_for_interferers_and_those_out_of_range(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif")
    tables = {
        "area": {"radius_km": None, "bounds": [9.95, 44.96, 10.05, 45.04]},
        "model": {"max_range_km": 4},
    }
    sites = [world.site("A"), world.site("B", 45.02, 10.02)]
    a, b = (run(dem, [site], **tables) for site in sites)
    both = run(dem, [*sites, world.site("Jam", 44.98, role="interferer")], **tables)
    inside = both.sites_in_sight.values != 65_535
    assert (both.sites_in_sight == a.sites_in_sight + b.sites_in_sight).values[inside].all()
    least_m = np.fmin(a.height_for_sight_m, b.height_for_sight_m)
    np.testing.assert_allclose(both.height_for_sight_m, least_m, atol=1e-3)
    assert np.isnan(least_m.values[inside]).any()


def test_every_model_the_store_and_the_files_give_the_same(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif")
    first = run(dem)
    assert "sites_in_sight" not in world.run(dem)
    study = world.write_study(tmp_path / "study.toml", dem)
    world.command_json("run", study, "--visibility", "-o", tmp_path / "out")
    others = [run(dem, model={"name": name}) for name in MODELS]
    for other in [*others, geocov.open_results(tmp_path / "out")]:
        for name in LAYERS:
            np.testing.assert_allclose(other[name], first[name], atol=0.01)


def test_dask_gives_the_same(tmp_path):
    distributed = pytest.importorskip("distributed")
    dem = world.write_dem(tmp_path / "dem.tif")
    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp://", **options) as cluster:
        there = run(dem, scheduler=cluster.scheduler_address)
    here = run(dem)
    for name in LAYERS:
        np.testing.assert_array_equal(there[name], here[name])
