"""The report, in headless Chromium."""

import base64
import io
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread, imsave
from selenium.webdriver.support.ui import Select

import geocov
from geocov.plots.overlays import read_overlays
from geocov.plots.report import packing
from geocov.plots.report.page import report_html
from geocov.plots.webmap.tiles import tile_source
from geocov.results.reader import Results
from tests import world
from tests.world import ODD_NAME


def show(browser, folder, results, **options):
    (folder / "page.html").write_bytes(report_html(Results.open(results), **options))
    browser.show((folder / "page.html").as_uri())


def colour_at(browser, lat, lon):
    x, y = browser.pixel_of(lat, lon)
    screen = imread(io.BytesIO(base64.b64decode(browser.get_screenshot_as_base64())))
    return 255 * screen[y, x, :3]


def check_values(browser, layers, stride=1):
    for row, col, position in world.sample_cells(layers, 4):
        browser.zoom_to(*position, 16)
        browser.point_at(*position)
        cell = layers.isel(y=row - row % stride, x=col - col % stride)
        assert json.loads(f"[{browser.text('#position')}]") == pytest.approx(position, abs=2e-4)
        if cell.best_server:
            assert browser.text("#value-signal_dbm") == f"{float(cell.signal_dbm):.2f} dBm"
            assert browser.text("#value-reliability") == f"{100 * float(cell.reliability):.2f} %"
            server = layers.site.values[int(cell.best_server) - 1]
            assert browser.text("#value-best_server") == server


@pytest.mark.parametrize("width", [1300, 380])
def test_it_works_offline(browser, result, width):
    browser.show((result / "report.html").as_uri(), width)
    assert browser.title == browser.find("h1").text == ODD_NAME
    assert ODD_NAME in browser.text("#sites")
    assert browser.text(".site .name") == ODD_NAME
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    pictures = set()
    layers = Select(browser.find("#layer"))
    for index in range(len(layers.options)):
        layers.select_by_index(index)
        assert browser.text("#legend-title").startswith(layers.first_selected_option.text)
        pictures.add(browser.execute_script("return coverage.layerCanvas.canvas.toDataURL()"))
    assert len(pictures) == len(layers.options) == len(Results.open(result).layers)
    assert not browser.requests()
    assert not browser.errors()


@pytest.mark.parametrize("width", [1300, 380])
def test_figures_and_map_are_above_the_fold_and_no_control_is_on_the_map(browser, result, width):
    browser.show((result / "report.html").as_uri(), width)
    summary = Results.open(result).summary
    figures = browser.text("#figures")
    assert f"{summary.served_km2:,.1f} km²" in figures
    assert f"{100 * summary.area_reliability:.1f} %" in figures
    assert f"{100 * summary.expected.area_reliability:.1f} %" in figures
    note = summary.expected_reliability_note.replace("anderson2d", "the model")
    assert note in browser.text("#expected-note")
    top = browser.find("#map").rect["y"]
    bottom = top + browser.find("#map").rect["height"]
    assert bottom < 800
    for control in browser.find_all("#figures, button, select, input, #legend, #scale, #position"):
        assert control.rect["y"] >= bottom or control.rect["y"] + control.rect["height"] <= top


def test_the_scale_bar_is_true(browser, result):
    browser.show((result / "report.html").as_uri())
    number, unit = browser.text("#scale").split()
    lon, lat, _ = world.GEOD.fwd(10, 45, 90, float(number) * {"km": 1000, "m": 1}[unit])
    pixels = math.dist(browser.pixel_of(45, 10), browser.pixel_of(lat, lon))
    assert browser.find("#scale i").rect["width"] == pytest.approx(pixels, abs=2)


@pytest.mark.parametrize("stride", [1, 2])
def test_values_under_the_pointer_are_the_geotiffs(browser, result, tmp_path, monkeypatch, stride):
    layers = geocov.open_results(result)
    values = len(Results.open(result).layers) * layers.reliability.size
    monkeypatch.setattr(packing, "MOST_VALUES", values / stride**2)
    show(browser, tmp_path, result)
    assert bool(browser.find_all("#reduced")) == (stride > 1)
    check_values(browser, layers, stride)


@pytest.mark.parametrize(("lat", "lon", "crs"), [(-17, 179.99, None), (86, 30, "EPSG:3413")])
def test_values_across_the_antimeridian_and_near_a_pole(browser, tmp_path, lat, lon, crs):
    dem = world.write_dem(tmp_path / "dem.tif", lat=lat, lon=lon)
    area = {"radius_km": 3, "crs": crs}
    terrain = {"missing": "sea"}
    sites = [world.site(lat=lat, lon=lon)]
    study = world.write_study(tmp_path / "s.toml", dem, sites, area=area, terrain=terrain)
    world.command_json("run", study, "-o", tmp_path / "out")
    browser.show((tmp_path / "out" / "report.html").as_uri())
    check_values(browser, geocov.open_results(tmp_path / "out"))


def test_water_shows_through_every_layer_and_served_ground_is_dark(browser, tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", lambda lat, lon: np.where(lon > 10, 5.0, 0.0))
    sites = [world.site(lon=10.0, erp_w=0.002)]
    tables = {"model": {"name": "free-space"}, "receiver": {"noise_dbm": -108}}
    study = world.write_study(tmp_path / "s.toml", dem, sites, **tables)
    world.command_json("run", study, "-o", tmp_path / "out")
    browser.show((tmp_path / "out" / "report.html").as_uri())
    served, unserved = colour_at(browser, 44.996, 10.006), colour_at(browser, 45, 10.06)
    assert served.mean() < unserved.mean() - 100
    layers = Select(browser.find("#layer"))
    for index in range(len(layers.options)):
        layers.select_by_index(index)
        sea, land = colour_at(browser, 45, 9.945), colour_at(browser, 45, 10.055)
        assert sea[2] - sea[0] > 20 > land[2] - land[0]


def test_a_base_map_lies_in_the_right_place(browser, result, tmp_path):
    zoom = 13
    x = int((10 + 180) / 360 * 2**zoom)
    y = int((1 - math.asinh(math.tan(math.radians(45.01))) / math.pi) / 2 * 2**zoom)
    (tmp_path / f"{zoom}/{x}").mkdir(parents=True)
    imsave(tmp_path / f"{zoom}/{x}/{y}.png", np.tile(np.uint8([255, 0, 255]), (256, 256, 1)))
    show(browser, tmp_path, result, tiles=tile_source(tmp_path.as_uri() + "/{Z}/{X}/{Y}.png"))
    browser.execute_script("coverage.opacity = 0")
    browser.zoom_to(45.01, 10, zoom)
    browser.wait_for("document.querySelector('.leaflet-tile-loaded')?.style.opacity == 1")
    assert colour_at(browser, 45.01, 10) == pytest.approx([255, 0, 255], abs=2)
    # The tiles beside it fail.
    assert "shaded terrain" in browser.wait_for("document.getElementById('map-notice').textContent")
    assert 100 < colour_at(browser, 45.01, 9.955).mean() < 250


def test_a_page_opened_as_a_file_asks_openstreetmap_for_nothing(browser, result, tmp_path):
    show(browser, tmp_path, result, tiles=tile_source(True))
    assert "--tiles" in browser.text("#map-notice")
    assert not browser.requests()


def test_overlays_are_drawn_where_they_are(browser, result, tmp_path):
    road = {"type": "LineString", "coordinates": [[9.97, 44.98], [10.03, 44.98]]}
    depot = {"type": "Point", "coordinates": [9.98, 45.01]}
    features = [
        {"type": "Feature", "properties": {"name": ODD_NAME}, "geometry": each}
        for each in (road, depot)
    ]
    path = tmp_path / "roads.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    show(browser, tmp_path, result, overlays=read_overlays([path]))
    assert colour_at(browser, 45.01, 9.98) == pytest.approx([0xB0, 0x12, 0x5B], abs=2)
    line = browser.find(".leaflet-overlay-pane path").rect
    assert [line["x"], line["y"]] == pytest.approx(browser.pixel_of(44.98, 9.97), abs=3)
    browser.point_at(45.01, 9.98)
    assert browser.text(".leaflet-tooltip") == ODD_NAME
    browser.find("#overlay-0").click()
    assert not browser.find_all(".leaflet-overlay-pane path")


def test_results_of_format_1_still_draw(browser, tmp_path):
    results = Path(__file__).parents[1] / "fixtures" / "results-v1"
    show(browser, tmp_path, results)
    check_values(browser, geocov.open_results(results))
    assert not browser.errors()


def test_a_run_imports_no_slow_library_for_it(result, tmp_path):
    timing = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = world.command("run", result.parent / "s.toml", "-o", tmp_path, env=timing)
    assert " jinja2" in done.stderr
    assert not [name for name in ("matplotlib", "xarray", "pandas") if f" {name}" in done.stderr]


def test_it_can_be_left_out(result, tmp_path):
    world.command_json("run", result.parent / "s.toml", "-o", tmp_path, "--no-report")
    assert not (tmp_path / "report.html").exists()


def test_a_rerun_writes_the_same_page(result):
    assert report_html(Results.open(result)) == (result / "report.html").read_bytes()
