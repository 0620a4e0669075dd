"""From an empty folder to a saved study, in headless Chromium."""

import os

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

import geocov
from geocov.planner.server import running
from geocov.plots.webmap import tiles
from tests import world

PHONE = 380
DROP = """const files = new DataTransfer();
files.items.add(new File([arguments[1]], arguments[0]));
const drop = new DragEvent("drop", {dataTransfer: files, bubbles: true, cancelable: true});
document.querySelector("#start-map").dispatchEvent(drop);"""


def wait_for_words(browser, selector, words):
    browser.wait_for(f"document.querySelector({selector!r})?.textContent.includes({words!r})")


def wait_for_planner(browser):
    browser.wait_for("document.body.dataset.ready === 'yes' && document.body.dataset.settled")


def press(browser, words):
    button = browser.find_element("xpath", f"//button[.='{words}' and not(ancestor::*[@hidden])]")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", button)
    button.click()


def type_keys(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()


def focused(browser):
    element = browser.switch_to.active_element
    return element.get_attribute("id") or element.text


def tab_to(browser, wanted):
    for _ in range(30):
        if focused(browser) == wanted:
            return
        type_keys(browser, Keys.TAB)
    pytest.fail(f"Tab does not lead to {wanted}")


def is_in_view(browser, selector):
    return browser.execute_script(
        """const {left, top, right, bottom} = arguments[0].getBoundingClientRect();
        const {clientWidth, scrollWidth} = document.documentElement;
        return left >= 0 && top >= 0 && bottom <= innerHeight
            && Math.max(right, scrollWidth) <= clientWidth;""",
        browser.find(selector),
    )


def test_a_click_becomes_a_study_through_a_slow_and_failing_server(browser, folder, lombardy):
    with running(folder) as address:
        browser.show(address)
        type_keys(browser, "milan, italy", Keys.ENTER)
        wait_for_words(browser, "#site-line", "45.46")
        wait_for_words(browser, ".towns", "Monza")
        assert "45.4° N" in browser.text("#graticule")
        assert browser.text("#scale").endswith(" km")
        clicked = browser.execute_script(
            "return startMap.containerPointToLatLng(startMap.getSize().divideBy(2).add([60, -40]))"
        )
        where = ActionChains(browser).move_to_element_with_offset(
            browser.find("#start-map"), 60, -40
        )
        where.click().perform()
        browser.find("#radius").send_keys(Keys.CONTROL, "a", Keys.NULL, "2")
        browser.find("#name").send_keys("North side")

        lombardy.faults = ["slow"]
        press(browser, "Save and make the map")
        wait_for_words(browser, "#step-terrain", "Tile 1 of 1: 0.2 MB of 0.4 MB")
        browser.refresh()
        wait_for_words(browser, "#step-terrain", "0.2 MB of 0.4 MB")
        assert 0.4 < browser.find("#step-terrain progress").get_property("value") <= 0.5
        press(browser, "Cancel")
        browser.wait_for("!document.querySelector('#progress').open", seconds=10)
        assert not list(folder.iterdir())
        assert not [*folder.parent.glob("cache/data/*/*.tif"), *folder.parent.rglob("*.part")]

        lombardy.faults = [503] * 3
        press(browser, "Save and make the map")
        wait_for_words(browser, "#progress-error", "the server answered 503")
        assert browser.text("#progress-title") == "The terrain did not download"
        assert not list(folder.iterdir())
        press(browser, "Try again")
        wait_for_planner(browser)

        study = geocov.Study.load(folder / "north-side.toml")
        (site,) = study.sites
        assert (site.lat, site.lon) == pytest.approx((clicked["lat"], clicked["lng"]), abs=0.002)
        assert (study.name, study.area.radius_km) == ("North side", 2)
        assert (study.terrain.source, study.clutter.source) == ("copernicus-90", "worldcover")
        served_km2 = world.summary(geocov.run(study))["served_km2"]
        assert f"{served_km2:.1f} km²" in browser.text("#figures")

        browser.find("#site-list tbody button").click()
        height = browser.wait_for("document.querySelector('#site-editor input[id*=height]')")
        height.send_keys(Keys.CONTROL, "a", Keys.NULL, "45", Keys.ENTER)
        browser.wait_for("!document.querySelector('#save').disabled")
        press(browser, "Save")
        browser.wait_for("document.querySelector('#file').textContent.endsWith(', saved')")
        assert geocov.Study.load(folder / "north-side.toml").sites[0].height_m == 45
        assert os.listdir(folder) == ["north-side.toml"]  # noqa: PTH208
        assert all(url.startswith(address) for url in browser.requests())
        assert not browser.errors()


def test_the_keyboard_alone_makes_a_study_on_a_phone(browser, folder, lombardy):
    with running(folder) as address:
        browser.show(address, PHONE)
        tab_to(browser, "make")
        type_keys(browser, Keys.ENTER)
        wait_for_words(browser, "#site-messages", "Find a place")
        assert focused(browser) == "place-search"
        assert is_in_view(browser, "#site-messages")

        type_keys(browser, "45.5, 9.5", Keys.ENTER)
        browser.wait_for("startMap.getZoom() > 7")
        tab_to(browser, "start-map")
        type_keys(browser, Keys.ARROW_UP)
        browser.wait_for(
            "startMap.getCenter().lat > 45.6 && !document.querySelector('.leaflet-pan-anim')"
        )
        type_keys(browser, Keys.ENTER)
        tab_to(browser, "purpose-land-mobile")
        type_keys(browser, Keys.ARROW_RIGHT, Keys.ARROW_RIGHT)
        tab_to(browser, "radius")
        type_keys(browser, "1,500")
        tab_to(browser, "name")
        type_keys(browser, "Mesh", Keys.ENTER)
        browser.wait_for("document.activeElement.id === 'radius'")
        assert "1.500 or 1500" in browser.text("#number-messages")
        assert is_in_view(browser, "#number-messages")

        browser.find("#radius").send_keys(Keys.CONTROL, "a", Keys.NULL, "1,5")
        tab_to(browser, "make")
        lombardy.faults = ["stall"]
        type_keys(browser, Keys.ENTER)
        wait_for_words(browser, "#step-terrain", "waiting for the server")
        type_keys(browser, Keys.ESCAPE)
        wait_for_words(browser, "#progress-title", "Stopping")
        browser.wait_for("!document.querySelector('#progress').open", seconds=10)
        assert focused(browser) == "make"

        lombardy.faults = [None, 403]
        type_keys(browser, Keys.ENTER)
        wait_for_words(browser, "#progress-title", "The land cover did not download")
        assert is_in_view(browser, "#progress")
        tab_to(browser, "Go on without it")
        type_keys(browser, Keys.ENTER)
        wait_for_planner(browser)
    study = geocov.Study.load(folder / "mesh.toml")
    assert study.sites[0].lat > 45.6
    assert study.sites[0].lon == pytest.approx(9.5, abs=0.005)
    assert (study.service.criterion, study.service.access) == ("lora-sf11-250", "shared")
    assert (study.area.radius_km, study.clutter) == (1.5, None)


def test_a_dropped_table_and_own_terrain_need_no_network(browser, folder, tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", size=60)
    with running(folder) as address:
        browser.show(address)
        press(browser, "ft, mi")
        browser.execute_script(DROP, "notes.docx", "words")
        wait_for_words(browser, "#table-sending", "notes.docx cannot be used as a site table")
        table = "Nom;Nord;Est;Pieds\n<b>A;45,0;10,0;100\nB;45,01;10,01;50\n"
        browser.execute_script(DROP, "sites.csv", table)
        wait_for_words(browser, "#table-messages", "choose “Latitude” for its column")
        for number, meaning in (2, "lat"), (3, "lon"), (4, "height_ft"):
            Select(browser.find(f"#column-{number}")).select_by_value(meaning)
        wait_for_words(browser, "#table-count", "2 sites")
        browser.wait_for("document.querySelector('#height').closest('[hidden]')")

        press(browser, "Save and make the map")
        wait_for_words(browser, "#progress-error", "GEOCOV_OFFLINE is set")
        press(browser, "Use my own files")
        assert focused(browser) == "terrain-choose"
        browser.find("#terrain-choose-files").send_keys(str(dem))
        wait_for_words(browser, "#terrain-messages", "cut down to the ground")
        Select(browser.find("#cover")).select_by_value("none")
        press(browser, "Save and make the map")
        wait_for_planner(browser)
        assert all(url.startswith(address) for url in browser.requests())
    moved = folder.rename(tmp_path / "moved")
    study = geocov.Study.load(moved / "sites.toml")
    assert [(site.name, site.height_ft) for site in study.sites] == [("<b>A", 100), ("B", 50)]
    assert (study.units, study.service.access) == ("us", "shared")
    assert world.summary(geocov.run(study))["served_km2"] > 10


def test_a_base_map_loads_only_once_it_is_asked_for(browser, folder, mirror, monkeypatch):
    monkeypatch.setattr(tiles, "OPENSTREETMAP_URL", mirror.address + "{z}/{x}/{y}.png")
    with running(folder) as address:
        browser.show(address)
        type_keys(browser, "45.5, 9.5", Keys.ENTER)
        browser.wait_for("startMap.getZoom() > 7")
        assert not mirror.asked
        browser.find("#base-map").click()
        wait_for_words(browser, "#map-hint", "The base map did not load")
        assert mirror.asked
        assert "45.5000° N" in browser.text("#site-line")
        wait_for_words(browser, ".towns", "Milan")
