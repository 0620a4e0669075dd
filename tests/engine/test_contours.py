"""Each radial's HAAT and ERP, from terrain and patterns that have closed forms."""

import numpy as np
import pytest

import geocov
from geocov.engine.opening.contours import contour_polygon
from geocov.errors import InputError, MissingTerrainError
from geocov.terrain import radial_ground
from tests import world

AZIMUTHS_DEG = np.arange(360)
BEAM = {"beamwidth_deg": 80, "azimuth_deg": 250}
BEAM_DB = np.minimum(12 * (((AZIMUTHS_DEG - 250 + 180) % 360 - 180) / 80) ** 2, 25)


def hillside(lat, lon):
    """It rises to the north-east, and is bilinear, so that no post's spacing matters."""
    north, east = lat - 45, (lon + 180 - 10) % 360 - 180
    return 900 + 2500 * north + 1800 * east + 6000 * north * east


def haats_m(ground, lat, lon, height_m, stretch_km=(3, 16)):
    """Point by point along each geodesic, from the closed form and with no raster."""
    azimuths, reach_m = np.meshgrid(AZIMUTHS_DEG, 1000 * np.linspace(*stretch_km, 131))
    start = np.full(reach_m.shape, lon), np.full(reach_m.shape, lat)
    lons, lats, _ = world.GEOD.fwd(*start, azimuths, reach_m)
    return ground(lat, lon) + height_m - ground(lats, lons).mean(axis=0)


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("hillside") / "dem.tif", hillside, size=560)


def study_on(dem, *sites, **tables):
    return geocov.Study.from_dict(world.settings(dem, list(sites), **tables))


def test_a_directional_antenna_on_a_hillside(dem):
    tilted = {"downtilt_deg": 6, "vertical_beamwidth_deg": 10}
    contours = geocov.site_contours(study_on(dem, world.site(**BEAM, **tilted)))
    [site] = contours.sites
    expected_m = haats_m(hillside, 45, 10, 30)
    assert expected_m.min() < -200 < 200 < expected_m.max()
    assert site.radial_haat_m == pytest.approx(expected_m, abs=0.01)
    assert site.haat_m == pytest.approx(
        geocov.Terrain.open(dem).haat((45, 10), 30).haat_m, abs=0.01
    )
    erp_kw = 0.1 / 10 ** (BEAM_DB / 10)
    assert site.radial_erp_w == pytest.approx(1000 * erp_kw, rel=1e-4)
    for kind, level_dbu, curve in ("service", 48, "F(50,50)"), ("interference", 30, "F(50,10)"):
        keys = {"erp_kw": erp_kw, "haat_m": expected_m, "band": "uhf", "curve": curve}
        expected_km = geocov.contour_distance_km(level_dbu, **keys)
        assert contours.contour("a", kind).distances_km == pytest.approx(expected_km, abs=0.002)


def test_television_takes_its_own_stretch_and_the_erp_toward_the_horizon(dem):
    site = world.site(frequency_mhz=533, vertical_beamwidth_deg=1.2, height_m=100)
    [found] = geocov.site_contours(study_on(dem, site)).sites
    expected_m = haats_m(hillside, 45, 10, 100, (3.2, 16.1))
    assert found.radial_haat_m == pytest.approx(expected_m, abs=0.01)
    loss_db = 12 * (0.0277 * np.sqrt(found.radial_haat_m.clip(30.5)) / 1.2) ** 2
    loss_db[10 ** (-loss_db / 20) >= 0.9] = 0
    assert 0 < np.count_nonzero(loss_db) < 360
    assert found.radial_erp_w == pytest.approx(100 / 10 ** (loss_db / 10), rel=2e-3)


def test_terrain_across_the_antimeridian(tmp_path):
    def moved(lat, lon):
        return hillside(lat, lon - 170)

    heights_m, west, north = world.posts(moved, 45, 180, 560)
    world.write_raster(tmp_path / "west.tif", heights_m[:, :280], west, north)
    world.write_raster(tmp_path / "east.tif", heights_m[:, 280:], -180, north)
    sites = world.site("A", lon=179.99), world.site("B", lon=-179.99)
    for site in geocov.site_contours(study_on(tmp_path, *sites)).sites:
        assert site.radial_haat_m == pytest.approx(haats_m(moved, 45, site.lon, 30), abs=0.01)


def test_neighbours_and_fans_of_radials_read_the_same_ground(dem, monkeypatch):
    study = study_on(dem, world.site("A", 45.01, 10.01), world.site("B", 45.02, 10.02))
    shared = geocov.site_contours(study).sites
    monkeypatch.setattr(radial_ground, "MOST_POSTS", 60_000)
    for first, second in zip(shared, geocov.site_contours(study).sites, strict=True):
        assert first.radial_haat_m == pytest.approx(second.radial_haat_m, abs=0.011)


def test_missing_terrain_is_refused_or_is_sea_with_a_warning(dem):
    site = world.site(lon=10.1)
    with pytest.raises(MissingTerrainError, match=r'HAAT of site "A".*contour_haat_m'):
        geocov.site_contours(study_on(dem, site))
    with pytest.raises(MissingTerrainError, match="longitude may have the wrong sign"):
        geocov.site_contours(study_on(dem, world.site(lon=-10)))
    with pytest.warns(geocov.GeocovWarning, match='site "A": ground that no terrain covers'):
        geocov.site_contours(study_on(dem, site, terrain={"missing": "sea"}))


def test_each_form_of_height(dem, tmp_path):
    roofs = world.write_dem(tmp_path / "roofs.tif", lambda lat, lon: np.full(lat.shape, 12.0))
    sites = [
        world.site("Ground"),
        world.site("Sea", height_m=None, height_amsl_m=930),
        world.site("Roof", height_m=None, height_above_roof_m=18),
    ]
    found = geocov.site_contours(study_on(dem, *sites, clutter={"heights": str(roofs)})).sites
    assert [site.antenna_amsl_m for site in found] == pytest.approx([930] * 3, abs=0.01)
    with pytest.raises(InputError, match="no roof is known"):
        geocov.site_contours(study_on(dem, *sites))


def test_one_polygon_needs_only_its_own_terrain(dem):
    alone = study_on(dem, world.site(**BEAM))
    study = alone.with_new_site(**world.site("Far", lat=20, frequency_mhz=2400))
    expected = geocov.site_contours(alone).contour("A", "interference").polygon
    assert contour_polygon(study, "a", "interference").equals(expected)
    with pytest.raises(InputError, match="no interference contour; give interference_dbu"):
        contour_polygon(alone.with_site("A", frequency_mhz=533), "A", "interference")
