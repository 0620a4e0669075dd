import numpy as np
import pyproj
import pytest
from scipy.interpolate import RegularGridInterpolator

import geocov
from tests import world
from tests.world import GEOD, POST

TX, RX = (44.93, 9.92), (45.06, 10.08)


def along(tx, rx, points):
    lon, lat = np.transpose(
        GEOD.npts(tx[1], tx[0], rx[1], rx[0], points, initial_idx=0, terminus_idx=0)
    )
    return lat, lon


def test_a_profile_is_bilinear_along_the_geodesic(tmp_path):
    z, west, north = world.posts(world.hills, 45, 10)
    profile = geocov.Terrain.open(world.write_raster(tmp_path / "a.tif", z, west, north)).profile(
        TX, RX
    )
    centres = (np.arange(240) + 0.5) * POST
    expected = RegularGridInterpolator((north - centres, west + centres), z.astype(float))(
        along(TX, RX, 501)
    )
    np.testing.assert_allclose(profile.elevation_m, expected, atol=1e-6)
    assert profile.length_m == pytest.approx(GEOD.inv(TX[1], TX[0], RX[1], RX[0])[2])


def test_a_spike_lies_at_its_pixels_centre(tmp_path):
    z = np.zeros((9, 9), "int16")
    z[3, 5] = 100
    terrain = geocov.Terrain.open(world.write_raster(tmp_path / "a.tif", z, 10, 45))
    lat, lon = 45 - 3.5 * POST, 10 + 5.5 * POST
    assert terrain.elevation_m(lat, lon) == pytest.approx(100)
    assert terrain.elevation_m(lat, lon + np.array([-0.5, 0.5]) * POST) == pytest.approx([50, 50])


@pytest.mark.parametrize("overlap", [0, 1])
def test_four_tiles_equal_one_file(tmp_path, overlap):
    z, west, north = world.posts(world.hills, 45, 10)
    for row, col in np.ndindex(2, 2):
        part = z[120 * row : 120 * row + 120 + overlap, 120 * col : 120 * col + 120 + overlap]
        world.write_raster(
            tmp_path / "tiles" / f"{row}{col}.tif", part, west + col * 0.1, north - row * 0.1
        )
    (tmp_path / "tiles" / "notes.txt").write_text("not a raster")
    whole = geocov.Terrain.open(world.write_raster(tmp_path / "a.tif", z, west, north)).profile(
        TX, RX
    )
    for source in tmp_path / "tiles", tmp_path / "tiles" / "*.tif":
        tiled = geocov.Terrain.open(source).profile(TX, RX)
        np.testing.assert_allclose(tiled.elevation_m, whole.elevation_m, atol=1e-6)


def slope(lat, lon):
    return 500 + 2000 * (lat - 45) + 1000 * (lon - 10)


@pytest.mark.parametrize(
    ("crs", "step"), [("EPSG:32632", 30), ("+proj=utm +zone=32 +units=us-ft", 100)]
)
def test_files_in_different_systems_join_without_a_step(tmp_path, crs, step):
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    left, top = to_crs.transform(9.97, 45.02)
    x, y = np.meshgrid(left + (np.arange(150) + 0.5) * step, top - (np.arange(150) + 0.5) * step)
    lon, lat = to_crs.transform(x, y, direction="INVERSE")
    world.write_raster(tmp_path / "fine.tif", slope(lat, lon), left, top, step, crs)
    world.write_dem(tmp_path / "coarse.tif", slope)
    profile = geocov.Terrain.open(tmp_path).profile(TX, RX, spacing_m=5)
    np.testing.assert_allclose(
        profile.elevation_m, slope(*along(TX, RX, profile.distance_m.size)), atol=1e-3
    )


def test_the_finer_file_wins_unless_they_are_listed(tmp_path):
    coarse = world.write_raster(tmp_path / "a.tif", np.full((50, 50), 10.0), 10, 45, 0.01)
    fine = world.write_raster(tmp_path / "b.tif", np.full((50, 50), 20.0), 10, 45, 0.001)
    lat, lon = [44.98, 44.7], [10.02, 10.3]
    assert list(geocov.Terrain.open(tmp_path).elevation_m(lat, lon)) == [20, 10]
    assert list(geocov.Terrain.open([coarse, fine]).elevation_m(lat, lon)) == [10, 10]


def test_missing_ground_is_an_error_that_names_the_tile(tmp_path):
    dem = world.write_dem(tmp_path / "a.tif")
    with pytest.raises(geocov.GeocovError, match=r'N45E010.*missing = "sea"'):
        geocov.Terrain.open(dem).profile((45.01, 10), (45.02, 10.3))
    with pytest.warns(geocov.GeocovWarning, match="taken as sea.*some may be land"):
        profile = geocov.Terrain.open(dem, missing="sea").profile((45.01, 10), (45.02, 10.3))
    assert profile.elevation_m[-1] == 0 < profile.elevation_m[0]


def test_a_void_is_filled_and_reported(tmp_path):
    z, west, north = world.posts(slope, 45, 10)
    z[120, 120] = -32768
    terrain = geocov.Terrain.open(world.write_raster(tmp_path / "a.tif", z, west, north))
    lat, lon = 45 - POST / 2, 10 + POST / 2
    with pytest.warns(geocov.GeocovWarning, match="voids"):
        assert terrain.elevation_m(lat, lon) == pytest.approx(slope(lat, lon), abs=1)


def test_a_lower_file_is_used_in_a_void(tmp_path):
    z = np.full((50, 50), 20.0)
    z[20:30, 20:30] = np.nan
    world.write_raster(tmp_path / "a.tif", z, 10, 45, 0.001)
    world.write_raster(tmp_path / "b.tif", np.full((50, 50), 10.0), 9.9, 45.1, 0.01)
    assert geocov.Terrain.open(tmp_path).elevation_m(44.975, 10.025) == 10


def test_snapping_takes_every_post_near_the_path(tmp_path):
    z = np.random.default_rng(0).uniform(0, 100, (100, 100)).astype("float32")
    dem = world.write_raster(tmp_path / "a.tif", z, 500_000, 5_000_000, 30, "EPSG:32632")
    start, end = np.array([500_207.0, 4_999_700.0]), np.array([502_710.0, 4_998_103.0])
    to_degrees = pyproj.Transformer.from_crs(32632, 4326)
    terrain = geocov.Terrain.open(dem, sampling="nearest")
    profile = terrain.profile(to_degrees.transform(*start), to_degrees.transform(*end))
    x, y = np.meshgrid(500_015 + 30 * np.arange(100), 4_999_985 - 30 * np.arange(100))
    length = np.hypot(*(end - start))
    east, north = (end - start) / length
    foot, off = (
        (x - start[0]) * east + (y - start[1]) * north,
        (x - start[0]) * north - (y - start[1]) * east,
    )
    near = (abs(off) <= 15) & (foot > 1) & (foot < length - 1)
    order = np.argsort(foot[near])
    np.testing.assert_array_equal(profile.elevation_m[1:-1], z[near][order])
    np.testing.assert_allclose(profile.distance_m[1:-1], foot[near][order] / 0.9996, atol=0.05)


def test_a_cut_file_is_an_error_and_not_sea(tmp_path):
    dem = world.write_dem(tmp_path / "a.tif")
    dem.write_bytes(dem.read_bytes()[:50_000])
    with pytest.raises(geocov.GeocovError, match=r"a\.tif"):
        geocov.Terrain.open(tmp_path, missing="sea").profile(TX, RX)


@pytest.mark.parametrize(
    ("tx", "message"),
    [
        ((122.4, 37.7), "comes first"),
        (RX, "both ends"),
        ((-45, 10), "over the limit"),
        (5, "latitude"),
    ],
)
def test_bad_ends_are_refused(tmp_path, tx, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.Terrain.open(world.write_dem(tmp_path / "a.tif")).profile(tx, RX)
