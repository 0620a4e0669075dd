"""Wanted signals at one percentage of time, and interferers at another."""

import numpy as np
import pytest

import geocov
from benchmarks.paths import long_links
from geocov.grid.paths import MastPaths
from tests import world

NEAR = world.site("Near", 45.0, 10.0, erp_w=5)
FAR = world.site("Far", 45.0, 11.0, erp_w=20_000, height_m=100, role="interferer")
AREA = {"radius_km": 4, "resolution_m": 100}
MODELS = "p1812", "itm"


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    path = tmp_path_factory.mktemp("ground") / "dem.tif"
    rows, cols = np.mgrid[0:60, 0:300]
    heights_m = 200 + 20 * np.sin(cols / 5) * np.cos(rows / 7)
    return world.write_raster(path, heights_m.astype("float32"), 9.8, 45.15, step=1 / 200)


def study(dem, sites=(NEAR, FAR), **model):
    return geocov.Study.from_dict(world.settings(dem, list(sites), area=AREA, model=model))


@pytest.mark.parametrize("method", ["tiled", "radial"])
@pytest.mark.parametrize("name", MODELS)
def test_the_ratio_is_that_of_two_studies_at_one_percentage_each(dem, name, method):
    model = {"name": name, "method": method}
    both = geocov.run(study(dem, **model, interferer_time_percent=1))
    median = geocov.run(study(dem, **model))
    rare = geocov.run(study(dem, **model, time_percent=1), per_site=True)
    interferer_dbm = 10 * np.log10(20_000) + 32.15 - rare.path_loss_db.values[1]
    unwanted_dbm = 10 * np.log10(10 ** (interferer_dbm / 10) + 10**-12.4)
    np.testing.assert_array_equal(both.signal_dbm, median.signal_dbm)
    np.testing.assert_allclose(both.cinr_db, median.signal_dbm - unwanted_dbm, atol=1e-3)
    assert np.nanmean(median.cinr_db - both.cinr_db) > 5


@pytest.mark.parametrize("name", MODELS)
def test_a_server_is_wanted_at_one_time_and_interferes_at_the_other(dem, name):
    sites, place = (NEAR, FAR | {"role": "server"}), (45.0, 10.01)
    both = study(dem, sites, name=name, interferer_time_percent=10)
    budget = geocov.link_budget(both, place, site="Near")
    median = dict(geocov.link_budget(study(dem, sites, name=name), place).levels)
    rare = dict(geocov.link_budget(study(dem, sites, name=name, time_percent=10), place).levels)
    assert dict(budget.levels) == pytest.approx(median, abs=1e-4)
    assert dict(budget.interferers) == pytest.approx({"Far": rare["Far"]}, abs=1e-3)
    far = geocov.link_budget(both, place, site="Far")
    assert far.path_loss.enhancement_db == pytest.approx(rare["Far"] - median["Far"], abs=1e-3)


def test_coordinate_finds_more_harm_at_a_smaller_percentage(dem):
    lost_km2 = [
        geocov.coordinate(
            study(dem, name="p1812", interferer_time_percent=each), "Far"
        ).sites.lost_km2[0]
        for each in (50, 10, 1)
    ]
    assert lost_km2[0] == geocov.coordinate(study(dem, name="p1812"), "Far").sites.lost_km2[0]
    assert lost_km2[0] < lost_km2[1] < lost_km2[2]


def test_each_path_is_traced_once_and_then_stored(dem, own_cache, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    traced = []
    to_points = MastPaths.to_points

    def counted(self, east_m, north_m):
        traced.append(east_m.size)
        return to_points(self, east_m, north_m)

    monkeypatch.setattr(MastPaths, "to_points", counted)
    own = study(dem, name="itm", interferer_time_percent=3)
    first = geocov.run(own)
    assert sum(traced) == 2 * np.isfinite(first.signal_dbm).sum()
    traced.clear()
    np.testing.assert_array_equal(geocov.run(own).cinr_db, first.cinr_db)
    assert not traced
    held = geocov.HeldLosses()
    held.run(own.with_site("Far", erp_w=1))
    np.testing.assert_array_equal(held.run(own).cinr_db, first.cinr_db)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"name": "hybrid", "interferer_time_percent": 10}, "it is for itm and p1812"),
        ({"name": "p1812", "interferer_time_percent": 0.1}, "outside the 1 to 50 %"),
        ({"name": "itm", "interferer_time_percent": 90}, "weaker than wanted"),
        ({"name": "itm", "interferer_time_percent": 10, "mdvar": 10}, "no percentage of time"),
    ],
)
def test_what_cannot_be_done_is_refused(dem, model, words):
    with pytest.raises(geocov.GeocovError, match=words):
        geocov.run(study(dem, **model))


def warnings_of(each):
    return " ".join(world.summary(geocov.run(each))["warnings"])


def test_an_idle_setting_and_a_sea_that_the_model_does_not_know_are_warned_of(dem, tmp_path):
    sea = world.write_raster(tmp_path / "sea.tif", np.zeros((60, 300), "f4"), 9.8, 45.15, 1 / 200)
    rare = {"interferer_time_percent": 1}
    assert "no site interferes" in warnings_of(study(dem, [NEAR], name="itm", **rare))
    assert "itm knows nothing of ducts" in warnings_of(study(sea, name="itm", **rare))
    assert "takes the sea as land" in warnings_of(study(sea, name="p1812", **rare))
    assert "sea" not in warnings_of(study(dem, name="itm", **rare))
    assert "sea" not in warnings_of(study(sea, name="itm"))


def test_the_errors_over_sea_are_those_noted_with_the_data(real):
    """+21.6 dB for ITM and −8.3 dB for P.1812 at 1 %, worked out apart from this benchmark."""
    errors = long_links.errors(real("drives/long_links").parents[1])
    means_db = errors.query("over == 'sea' and percent == 1").groupby("model").error_db.mean()
    assert means_db.to_dict() == pytest.approx({"itm": 21.6, "p1812": -8.3}, abs=1.0)
