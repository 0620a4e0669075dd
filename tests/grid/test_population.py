"""A raster of people in each pixel, or in each km²."""

import warnings

import numpy as np
import pytest

import geocov
from tests import world

PIXELS = {"EPSG:32632": (570_000, 4_992_000, 60), "EPSG:4326": (9.89, 45.08, 1 / 1200)}


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif")


def raster(folder, value, crs="EPSG:32632"):
    values = np.full((300, 300), value, "float64")
    return str(world.write_raster(folder / "people.tif", values, *PIXELS[crs], crs=crs))


@pytest.mark.parametrize("crs", PIXELS)
def test_a_density_is_warned_of_and_then_read(dem, tmp_path, crs):
    people = raster(tmp_path, 2500, crs)
    layers = world.run(dem, demand={"population": people})
    assert any("no place is so dense" in text for text in world.summary(layers)["warnings"])
    with pytest.warns(geocov.GeocovWarning, match="no place is so dense.*--per-km2"):
        geocov.zones(layers, population=people)

    summary = world.summary(world.run(dem, demand={"population": people, "per_km2": True}))
    assert summary["demand"]["total"] == pytest.approx(2500 * summary["area_km2"], rel=2e-3)
    with warnings.catch_warnings(action="error", category=geocov.GeocovWarning):
        table = geocov.zones(layers, population=people, per_km2=True)
    assert table.population[0] == pytest.approx(summary["demand"]["total"])


def test_one_tower_block_is_no_density(dem, tmp_path):
    values = np.zeros((300, 300), "float32")
    values[150, 150] = 5000
    people = world.write_raster(tmp_path / "p.tif", values, *PIXELS["EPSG:32632"], crs="EPSG:32632")
    summary = world.summary(world.run(dem, demand={"population": str(people)}))
    assert summary["demand"]["total"] == 5000
    assert not any("dense" in text for text in summary["warnings"])


def test_people_and_weights_beyond_counting_are_refused(dem, tmp_path):
    with pytest.raises(geocov.GeocovError, match=r"population of 1e\+308"):
        world.run(dem, demand={"population": raster(tmp_path, 1e308)})
    (tmp_path / "p.csv").write_text("lat,lon,weight\n45,10.01,1e308\n45,10.02,1e308\n")
    with pytest.raises(geocov.GeocovError, match=r"line 2.*up to 1e\+15"):
        world.run(dem, demand={"points": str(tmp_path / "p.csv")})
