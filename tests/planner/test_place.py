"""Why a place is dark: the planner's answers, and its page in headless Chromium."""

import contextlib

import numpy as np
import pytest
from selenium.webdriver.support.ui import Select

import geocov
from geocov.planner.server import running
from tests import answers, world
from tests.planner.conftest import Planner

SUBSCRIBERS = [{"name": "Indoors", "receiver": {"building_loss_db": 40}}]
CAUSES = {2: "too weak", 3: "interference", 4: "delay spread", 5: "talk-back"}


@contextlib.contextmanager
def served(study):
    with running(study) as address, Planner(address) as planner:
        planner.settled()
        yield planner


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return answers.write_simulcast(tmp_path_factory.mktemp("place"), model={"method": "radial"})


@pytest.fixture(scope="module")
def layers(study):
    return geocov.run(study)


@pytest.fixture(scope="module")
def planner(study):
    with served(study) as planner:
        yield planner


def cell_of(layers, cause):
    """The middle one of the cells with a cause: its values, and its centre."""
    lat, lon = world.centres(layers)
    cells = np.argwhere(layers.cause.values == cause)
    row, col = cells[len(cells) // 2]
    return layers.isel(y=row, x=col), (lat[row, col], lon[row, col])


def ask(planner, route, place, **more):
    return planner.post(route, json={"lat": place[0], "lon": place[1], **more}).json()


def open_page(browser, planner, width=1280):
    browser.show(planner.address, width)
    browser.wait_for("document.body.dataset.settled")


def click(browser, place):
    browser.execute_script(
        "coverage.leaflet.fire('click', {latlng: L.latLng(...arguments)})", *place
    )
    browser.wait_for("document.getElementById('profile')")


@pytest.mark.parametrize("cause", [1, *CAUSES])
def test_a_cells_answer_is_the_maps_anywhere_in_it(planner, layers, cause):
    values, (lat, lon) = cell_of(layers, cause)
    cell = ask(planner, "cell", (lat + 0.0007, lon - 0.001))["cell"]
    assert cell["served"] == (cause == 1)
    assert CAUSES.get(cause, "Served both ways") in cell["sentence"]
    figures = {each["label"]: each["text"].split()[0].replace("−", "-") for each in cell["figures"]}
    assert float(figures["Talk-out"]) == pytest.approx(100 * float(values.reliability), abs=0.1)
    talk_back = 100 * float(values.talkback_reliability)
    assert float(figures["Talk-back"]) == pytest.approx(talk_back, abs=0.1)
    levels = {each["site"]: each["level_dbm"] for each in cell["levels"]}
    summed_dbm = 10 * np.log10(10 ** (levels["A"] / 10) + 10 ** (levels["B"] / 10))
    assert summed_dbm == pytest.approx(float(values.signal_dbm), abs=0.01)
    assert float(figures["Group’s sum"]) == pytest.approx(summed_dbm, abs=0.06)


def test_beyond_the_area_there_is_no_cell_and_bad_questions_are_refused(planner):
    assert ask(planner, "cell", (45.07, 10)) == {"cell": None}
    assert ask(planner, "value", (45.07, 10), layer="cause") == {"text": None}
    assert "unknown layer" in ask(planner, "value", (45, 10), layer="nothing")["error"]
    assert "error" in ask(planner, "cell", (95, 10))


def test_a_dark_cell_comes_before_a_spot_in_it_that_is_served(browser, planner, layers):
    lat, lon = world.centres(layers)
    dark = layers.reliability.values < 0.9
    spots = zip(lat[dark] + 0.0007, lon[dark] - 0.001, layers.reliability.values[dark], strict=True)
    *spot, reliability = next(each for each in spots if ask(planner, "place", each)["served"])
    open_page(browser, planner)
    click(browser, spot)
    assert browser.text("#cause").startswith("Not served: ")
    assert browser.text("#verdict dd").startswith(f"{100 * reliability:.1f} %")
    assert browser.text("#spot-verdict").startswith("Served")
    assert browser.find("#verdict").rect["y"] < browser.find("#spot-verdict").rect["y"]
    assert not browser.errors()


def test_hovering_gives_the_layers_value(browser, planner, layers):
    values, place = cell_of(layers, 4)
    open_page(browser, planner)
    browser.zoom_to(*place, 15)
    for layer, text in {
        "delay_spread_us": f"Simulcast delay spread: {float(values.delay_spread_us):.1f} µs",
        "cause": "Not served: delay spread",
        "change": "Served by neither",
    }.items():
        Select(browser.find("#layer")).select_by_value(layer)
        browser.wait_for("document.body.dataset.settled")
        browser.point_at(*place)
        browser.wait_for(f"document.getElementById('pointer-value').innerText === '{text}'", 10)
        assert browser.find("#pointer-value").is_displayed()


def test_on_a_phone_a_tap_leaves_a_mark_and_the_value(browser, planner):
    open_page(browser, planner, 380)
    Select(browser.find("#layer")).select_by_value("reliability")
    answers.tap(browser, 44.975, 10.0)
    browser.wait_for("document.getElementById('cause')")
    browser.wait_for("!document.getElementById('pointer-value').hidden")
    mark = answers.centre_of(browser, ".place-mark")
    assert mark == pytest.approx(browser.pixel_of(44.975, 10.0), abs=2)
    talk_out = browser.text("#pointer-value b")
    assert browser.text("#verdict dd").startswith(talk_out)
    assert not answers.overprinted(browser, "#place")


def test_no_headline_figure_overprints_or_is_cut_at_any_width(browser, planner):
    open_page(browser, planner)
    assert len(browser.find_all("#figures .value")) >= 5
    for width in 320, 380, 600, 760, 761, 900, 1024, 1180, 1280, 1920:
        answers.set_width(browser, width)
        assert not answers.overprinted(browser, "#headline"), width


def test_the_demands_points_follow_the_subscriber_and_each_edit(browser, tmp_path, own_cache):
    study = answers.write_simulcast(tmp_path, subscribers=SUBSCRIBERS)

    def check(study, subscriber):
        with pytest.warns(match="outside"):
            towns = geocov.points(geocov.run(study), tmp_path / "towns.csv", subscriber=subscriber)
        count = int((towns.two_way_reliability >= 0.95).sum())
        browser.wait_for(f"document.getElementById('demand').textContent.includes(': {count} of')")
        assert len(browser.find_all("path.demand-point.served")) == count
        return count

    with served(study) as planner:
        open_page(browser, planner)
        outdoors = check(study, None)
        planner.change("X", erp_w=1000)
        louder = geocov.Study.load(study).with_site("X", erp_w=1000)
        interfered = check(louder, None)
        Select(browser.find("#subscriber")).select_by_visible_text("Indoors")
        assert check(louder, "Indoors") < interfered < outdoors
        browser.find("#tab-place").click()
        browser.find("#demand tbody button").click()
        assert "Not served" in browser.wait_for("document.getElementById('cause')?.textContent")


def test_the_list_of_sites_keeps_every_interferer_and_says_what_it_leaves_out(browser, tmp_path):
    near = [world.site(f"Near {n}", 45.001 + n / 1000, frequency_mhz=450 + n) for n in range(15)]
    far = [world.site(f"Far {n}", 45.03, 10 + n / 1000, erp_w=0.01) for n in range(14)]
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    tables = {"area": answers.AREA | {"resolution_m": 1000}, "model": {"name": "free-space"}}
    with served(world.write_study(tmp_path / "s.toml", dem, near + far, **tables)) as planner:
        open_page(browser, planner)
        click(browser, (44.98, 10.0))
        assert len(browser.find_all("#levels .interferes")) == 14
        assert browser.text("#levels-cut").startswith("Not listed: 3 weaker sites.")
        browser.find("#levels-cut button").click()
        assert len(browser.find_all("#levels button")) == 29
        assert not browser.find_all("#levels-cut")
