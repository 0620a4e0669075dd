"""The planner's forms, drawing and keyboard, in headless Chromium."""

import json

import pytest
import shapely
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

import geocov
from tests.planner.conftest import STUDY
from tests.planner.test_page import enter, names, open_page, press, settle, value


@pytest.fixture
def study_file(study_file):
    study_file.write_text(STUDY.replace("= 150", "= 500"))
    return study_file


def choose(browser, selector, text):
    Select(browser.find(selector)).select_by_visible_text(text)
    settle(browser)


def type_keys(browser, *keys):
    ActionChains(browser, duration=0).send_keys(*keys).perform()
    settle(browser)


def focus(browser, selector):
    browser.execute_script("document.querySelector(arguments[0]).focus()", selector)


def focused(browser):
    return browser.execute_script(
        "return document.activeElement.id || document.activeElement.innerText"
    )


def is_seen(browser, selector):
    """Whether its top and its bottom are on the screen, with nothing over them."""
    return browser.execute_script(
        """const element = document.querySelector(arguments[0]);
        const {left, top, bottom} = element.getBoundingClientRect();
        const isOnTop = (y) => element.contains(document.elementFromPoint(left + 2, y));
        return [top + 2, bottom - 2].every(isOnTop);""",
        selector,
    )


def test_a_study_is_made_over_and_saved(browser, planner, study_file, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("downloads")
    box = shapely.geometry.mapping(shapely.box(9.96, 44.98, 10.04, 45.03))
    (elsewhere / "town.geojson").write_text(json.dumps(box))
    cuts = (
        f"{cut} 360\n" + "".join(f"{deg} 0\n" for deg in range(360))
        for cut in ("HORIZONTAL", "VERTICAL")
    )
    (elsewhere / "whip.msi").write_text("GAIN 3 dBd\n" + "".join(cuts))
    open_page(browser, planner)
    press(browser, "#site-list tbody tr:nth-child(1) button")
    browser.find("#antenna-file-files").send_keys(str(elsewhere / "whip.msi"))
    browser.wait_for("document.getElementById('site-antenna').value.endsWith('whip.msi')")
    enter(browser, "#site-simulcast", "G")

    press(browser, "#tab-settings")
    press(browser, "#draw-rectangle")
    for corner in (44.97, 9.95), (45.03, 10.05):
        browser.point_at(*corner, click=True)
    settle(browser)
    assert float(value(browser, "#area-north")) == pytest.approx(45.03, abs=1e-3)
    browser.find("#area-file-files").send_keys(str(elsewhere / "town.geojson"))
    browser.wait_for("document.getElementById('overlay-boundary')")
    settle(browser)
    press(browser, "#draw-outline")
    for corner in (44.985, 9.965), (45.025, 10.0), (44.985, 10.035), (44.985, 9.965):
        browser.point_at(*corner, click=True)
    settle(browser)
    assert value(browser, "#area-form") == "file:drawn/valley-boundary.gpkg"
    choose(browser, "#area-form", "town.geojson")

    choose(browser, "#model-name", "itm")
    enter(browser, "#model-interferer_time_percent", "10")
    choose(browser, "#service-fading", "rice")
    enter(browser, "#service-shape", "-1")
    assert "0 to 1" in browser.text("#service-shape-refusal")
    choose(browser, "#service-fading", "lognormal")
    choose(browser, "#talkback-is_on", "talk-out and talk-back")
    enter(browser, "#simulcast-max_delay_spread_us", "30")
    press(browser, "#add-subscriber")
    type_keys(browser, "Indoors", Keys.TAB, "-1", Keys.ENTER)
    assert browser.text("#subscriber-1-receiver-height_m-refusal") == "Must be at least 0, not -1."
    enter(browser, "#subscriber-1-receiver-height_m", "2")
    enter(browser, "#service-threshold_dbuv_m", "40")
    press(browser, "#save")

    study = geocov.Study.load(study_file)
    assert study.site("A").antenna == "uploads/antenna-1/whip.msi"
    assert study.area.boundary == "uploads/boundary-1/town.geojson"
    assert (study.model.interferer_time_percent, study.service.threshold_dbuv_m) == (10, 40)
    assert (study.talkback.power_w, study.simulcast.limit_us) == (4, 30)
    assert study.for_subscriber("Indoors").receiver.height_m == 2
    assert len(browser.find_all("#overlay-boundary")) == 1
    assert all("422" in entry["message"] for entry in browser.errors())


def test_the_keyboard_adds_copies_and_deletes_and_a_row_leads_to_its_site(browser, planner):
    open_page(browser, planner)
    focus(browser, "#add-site")
    type_keys(browser, Keys.ENTER, "north", Keys.ENTER)
    assert "decimal degrees" in browser.text("#placing-refusal")
    type_keys(browser, Keys.ESCAPE)
    assert focused(browser) == "add-site"
    type_keys(browser, Keys.ENTER, "44.98", Keys.TAB, "10,01", Keys.ENTER)
    type_keys(browser, "Mast", Keys.ENTER)
    focus(browser, "#copy-site")
    type_keys(browser, Keys.ENTER, Keys.ENTER)
    assert names(browser) == ["A", "B", "Mast", "Mast 2"]
    assert (value(browser, "#site-lat"), value(browser, "#site-lon")) == ("44.98", "10.01")
    planner.change("Mast 2", beamwidth_deg=90, azimuth_deg=-90)
    browser.wait_for("document.getElementById('site-list').innerText.includes('facing')")
    assert [each.text for each in browser.find_all("#site-list small")] == [
        "",
        "",
        "Shared mast 1: 30 m, all round",
        "Shared mast 1: 30 m, facing 270° W",
    ]
    focus(browser, "#delete-site")
    type_keys(browser, Keys.ENTER)
    assert (names(browser)[-1], focused(browser)) == ("Mast", "Mast")

    browser.zoom_to(44.98, 10.01, 16)
    type_keys(browser, Keys.ARROW_UP, Keys.ENTER)
    assert focused(browser) == "site-title"
    centre = browser.execute_script("return coverage.leaflet.getCenter()")
    assert (centre["lat"], centre["lng"]) == pytest.approx((45.02, 10.03), abs=1e-4)
    assert not browser.errors()


def test_on_a_phone_refusals_and_the_figures_stay_on_the_screen(browser, planner, study_file):
    browser.show(planner.address, 380, 640)
    settle(browser)
    press(browser, "#site-list tbody tr:nth-child(1) button")
    enter(browser, "#site-erp_w", "20")
    first = planner.settled()["figures"][0]
    assert browser.text("#figure-strip .value") == first["text"]
    assert is_seen(browser, "#figure-strip .change.better")

    browser.execute_script("document.getElementById('site-lon').scrollIntoView(false)")
    enter(browser, "#site-lon", "east")
    assert is_seen(browser, "#site-lon-refusal")
    study_file.write_text(f"# theirs\n{study_file.read_text()}")
    browser.find("#site-name").send_keys(Keys.CONTROL, "s")
    browser.wait_for("document.getElementById('refusal')")
    assert is_seen(browser, "#refusal")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 380
