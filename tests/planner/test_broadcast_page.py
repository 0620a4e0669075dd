"""Levels of field strength and contours, in the planner's page."""

import numpy as np
import pytest
from selenium.webdriver.support.ui import WebDriverWait

import geocov
from tests import world

STATION = world.site("FM", frequency_mhz=98.1, erp_w=100)
TABLES = {
    "area": {"radius_km": None, "contour": "FM", "resolution_m": 300},
    "model": {"name": "free-space"},
    "receiver": {"height_m": 9},
    "service": {"threshold_dbuv_m": 90},
}
OUTLINE = """
    const lines = [];
    coverage.leaflet.eachLayer((layer) => layer.options.color === "#0b2a6b" && lines.push(layer));
    return lines.flatMap((line) => line.getLatLngs().flat()).map(({ lat, lng }) => [lng, lat]);"""


def test_the_contour_and_the_levels_follow_a_site(browser, start, tmp_path, own_cache):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat, size=600)
    study = world.write_study(tmp_path / "fm.toml", dem, [STATION], **TABLES)

    def is_shown(lon, erp_w):
        """Whether the one outline is the circle that the curves give over flat ground."""
        radius_km = geocov.contour_distance_km(
            60, erp_kw=erp_w / 1000, haat_m=30, frequency_mhz=98.1
        )
        points = np.reshape(browser.execute_script(OUTLINE), (-1, 2))
        distance_m = world.GEOD.inv(*np.full(points.shape, [lon, 45.0]).T, *points.T)[2]
        return points.size and np.allclose(distance_m, 1000 * radius_km, atol=5)

    with start(study) as planner:
        browser.show(planner.address)
        for lon, erp_w in (10.0, 100), (10.02, 100), (10.02, 50):
            planner.change("FM", lon=lon, erp_w=erp_w)
            planner.settled()
            WebDriverWait(browser, 60, 0.05).until(lambda _, at=(lon, erp_w): is_shown(*at))
        level, text = browser.text("#field-levels > :nth-child(2)").split(" dBµV/m ")
        in_free_space_km2 = np.pi * 50 * 10 ** ((76.92 - 90) / 10)
        assert level == "≥ 90"
        assert float(text.removesuffix(" km²")) == pytest.approx(in_free_space_km2, rel=0.05)
        assert not browser.errors()
