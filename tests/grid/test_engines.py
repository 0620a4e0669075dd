import numpy as np
import pytest
from scipy import ndimage

import geocov
from geocov.grid import blocks
from tests import world

LINK = {"frequency_mhz": 450, "tx_height_m": 30, "rx_height_m": 1.5}


@pytest.mark.parametrize("sampling", ["bilinear", "nearest"])
@pytest.mark.parametrize("crs", [None, "EPSG:4326", "EPSG:3857", "+proj=utm +zone=32 +units=ft"])
def test_tiled_cells_equal_single_paths(tmp_path, sampling, crs):
    dem = world.write_dem(tmp_path / "dem.tif")
    study = world.settings(dem, [world.site(lat=45.0003, lon=10.0002)], area={"crs": crs})
    study["terrain"]["sampling"] = sampling
    layers = geocov.run(geocov.Study.from_dict(study), per_site=True)
    terrain = geocov.Terrain.open(dem, sampling=sampling)
    for row, col, rx in world.sample_cells(layers, 40):
        loss = geocov.path_loss(terrain.profile((45.0003, 10.0002), rx), **LINK)
        assert layers.path_loss_db[0, row, col] == pytest.approx(loss.total_db, abs=0.01)
    assert layers.attrs["area_km2"] == pytest.approx(np.pi * 25, rel=0.01)


@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_flat_ground_gives_a_round_map(tmp_path, method):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat, size=720)
    layers = world.run(dem, area={"radius_km": 20, "resolution_m": 100}, model={"method": method})
    _, distance = world.polar(layers)
    loss = layers.path_loss_db.values[0]
    assert (np.isfinite(loss) == (distance <= 20_000)).all()
    steps = np.linspace(1000, 20_000, 400)
    curve = [
        geocov.path_loss(geocov.Profile([0, d], [0, 0]).resample(), **LINK).total_db for d in steps
    ]
    far = np.isfinite(loss) & (distance > 1000)
    np.testing.assert_allclose(loss[far], np.interp(distance[far], steps, curve), atol=0.1)


@pytest.mark.parametrize("sampling", ["bilinear", "nearest"])
def test_radial_is_unbiased_over_hills(tmp_path, sampling):
    dem = world.write_dem(tmp_path / "dem.tif")
    tiled, radial = (
        world.run(
            dem,
            area={"radius_km": 7, "resolution_m": 40},
            model={"method": method},
            terrain={"sampling": sampling},
        )
        for method in ("tiled", "radial")
    )
    assert abs((radial.signal_dbm - tiled.signal_dbm).mean()) < 0.5
    assert (radial.signal_dbm.isnull() == tiled.signal_dbm.isnull()).all()


@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_threads_and_blocks_change_nothing(tmp_path, monkeypatch, method):
    dem = world.write_dem(tmp_path / "dem.tif")
    codes = np.random.default_rng(0).choice([11, 22, 41], (700, 700)).astype("uint8")
    tables = {
        "area": {"radius_km": 4, "resolution_m": 60},
        "model": {"method": method},
        "service": {"method": "monte-carlo", "draws": 20},
        "clutter": {
            "source": str(world.write_raster(tmp_path / "c.tif", codes, 9.9, 45.1, 1 / 3600))
        },
    }
    sites = [world.site(), world.site("B", 45.02, 10.02)]
    first = world.run(dem, sites, threads=1, **tables)
    monkeypatch.setattr(blocks, "LEVELS_IN_A_BLOCK", 1)
    assert world.run(dem, sites, threads=3, **tables).identical(first)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [(45, 10), (45, -10), (51.5, -0.01), (-17, 179.95), (71, 25), (-33, 151), (0, 0)],
)
@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_the_same_physics_everywhere(tmp_path, lat, lon, method):
    def ring_ridge(lats, lons):
        distance = world.GEOD.inv(np.full_like(lons, lon), np.full_like(lats, lat), lons, lats)[2]
        return np.interp(distance, [9500, 10_500, 11_500], [0, 200, 0])

    z, west, north = world.posts(ring_ridge, lat, lon, 1100)
    for name, cols in ("west", slice(0, 610)), ("east", slice(610, None)):
        left = (west + cols.start * world.POST + 180) % 360 - 180  # at 179.95 E, the antimeridian
        world.write_raster(tmp_path / f"{name}.tif", z[:, cols], round(left, 9), north)
    tables = {"area": {"radius_km": 15, "resolution_m": 250}, "model": {"method": method}}
    layers = world.run(
        tmp_path, [world.site(lat=lat, lon=lon)], receiver={"height_m": 10}, **tables
    )
    for row, col, (to_lat, to_lon) in world.sample_cells(layers, 60):
        line = world.GEOD.inv_intermediate(
            lon, lat, to_lon, to_lat, 501, initial_idx=0, terminus_idx=0, return_back_azimuth=True
        )
        place = (
            (north - np.array(line.lats)) / world.POST,
            (np.array(line.lons) - west) % 360 / world.POST,
        )
        ground = ndimage.map_coordinates(z.astype(float), np.subtract(place, 0.5), order=1)
        profile = geocov.Profile(np.linspace(0, line.dist, 501), ground)
        expected = geocov.path_loss(profile, **LINK | {"rx_height_m": 10})
        found = layers.path_loss_db.values[0, row, col]
        if method == "tiled" or line.dist < 9000:
            assert found == pytest.approx(expected.total_db, abs=0.01 if method == "tiled" else 0.1)
        elif line.dist > 12_000:  # a radial samples the crest elsewhere, which moves the loss by dB
            assert found > expected.free_space_db + 15


def test_a_receiver_on_the_site_is_finite(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    _, _, (lat, lon) = world.sample_cells(world.run(dem, area={"radius_km": 1}), 1)[0]
    layers = world.run(dem, [world.site(lat=lat, lon=lon)], area={"radius_km": 1})
    assert np.isfinite(layers.signal_dbm.values[layers.best_server.values > 0]).all()
    assert world.polar(layers, lat, lon)[1].min() < 0.01


@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_missing_terrain_is_refused_or_taken_as_sea(tmp_path, method):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat, size=60)
    with pytest.raises(geocov.GeocovError, match=r'no terrain covers.*N44E009.*site "A"'):
        world.run(dem, model={"method": method})
    sea = world.run(dem, model={"method": method}, terrain={"missing": "sea"})
    whole = world.run(world.write_dem(tmp_path / "big.tif", world.flat), model={"method": method})
    np.testing.assert_array_equal(sea.signal_dbm, whole.signal_dbm)
    assert "taken as sea" in world.summary(sea)["warnings"][0]


def test_a_gap_that_the_survey_misses_is_still_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("geocov.engine.opening.prepared.survey", lambda *_: [])
    with pytest.raises(geocov.GeocovError, match="no terrain covers"):
        world.run(world.write_dem(tmp_path / "dem.tif", size=60), model={"method": "radial"})
