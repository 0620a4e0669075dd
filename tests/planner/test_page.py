"""The planner, in headless Chromium."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select

import geocov
from tests import world
from tests.world import ODD_NAME


def settle(browser):
    browser.wait_for("document.body.dataset.settled")


def open_page(browser, planner, width=1300):
    browser.show(planner.address, width)
    settle(browser)


def press(browser, selector):
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", browser.find(selector))
    browser.find(selector).click()
    settle(browser)


def enter(browser, selector, text):
    browser.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)
    settle(browser)


def value(browser, selector):
    return browser.find(selector).get_property("value")


def figures(browser):
    return [each.text for each in browser.find_all("#figures .value")]


def picture(browser):
    return browser.execute_script("return coverage.layerCanvas.canvas.toDataURL()")


def names(browser):
    return [each.get_attribute("textContent") for each in browser.find_all("#site-list button")]


@pytest.mark.parametrize("width", [1300, 380])
def test_drag_edit_undo_save_and_reload(browser, planner, study_file, width):
    open_page(browser, planner, width)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    first_figures, first_picture = figures(browser), picture(browser)

    browser.drag((45.0, 9.97), (44.98, 9.99))
    browser.wait_for("document.querySelector('#figures .change')")
    settle(browser)
    assert float(value(browser, "#site-lat")) == pytest.approx(44.98, abs=6e-4)
    assert float(value(browser, "#site-lon")) == pytest.approx(9.99, abs=9e-4)
    moved_figures, moved_picture = figures(browser), picture(browser)
    assert moved_figures != first_figures
    assert moved_picture != first_picture

    enter(browser, "#site-erp_w", "20")
    stronger_figures = figures(browser)
    assert stronger_figures != moved_figures
    press(browser, "#undo")
    assert (figures(browser), value(browser, "#site-erp_w")) == (moved_figures, "1")
    assert picture(browser) == moved_picture
    press(browser, "#redo")
    assert all(url.startswith(planner.address) for url in browser.requests())
    assert not browser.errors()

    open_page(browser, planner, width)
    assert figures(browser) == stronger_figures
    assert browser.text("#file") == "valley.toml, not saved"
    press(browser, "#save")
    assert browser.text("#file") == "valley.toml, saved"
    printed = world.command("run", study_file, "-o", study_file.parent / "out").stdout
    served, reliability, expected = figures(browser)
    assert figures(browser) == stronger_figures
    assert f"Served at 95 %: {served.removesuffix('km²')}of" in printed
    assert f"Area reliability: {reliability}" in printed
    assert f"Expected reliability: {expected}" in printed


def test_adding_copying_switching_off_and_deleting(browser, planner, study_file):
    open_page(browser, planner)
    press(browser, "#add-site")
    browser.point_at(44.975, 10.03, click=True)
    settle(browser)
    enter(browser, "#site-name", ODD_NAME)
    Select(browser.find("#site-antenna")).select_by_visible_text("sector")
    settle(browser)
    enter(browser, "#site-azimuth_deg", "270")
    press(browser, "#copy-site")
    browser.point_at(45.025, 9.96, click=True)
    settle(browser)
    assert names(browser) == ["A", "B", ODD_NAME, f"{ODD_NAME} 2"]
    assert browser.text(".site.selected .name") == f"{ODD_NAME} 2"
    press(browser, "#site-list tbody tr:nth-child(1) input")
    press(browser, "#site-list tbody tr:nth-child(2) button")
    press(browser, "#delete-site")
    press(browser, "#tab-settings")
    enter(browser, "#service-target_reliability", "90")
    Select(browser.find("#model-name")).select_by_value("free-space")
    press(browser, "#save")
    study = geocov.Study.load(study_file)
    assert [(site.enabled, site.azimuth_deg) for site in study.all_sites] == [
        (False, None),
        (True, 270),
        (True, 270),
    ]
    assert (study.service.target_reliability, study.model.name) == (0.9, "free-space")
    assert not browser.errors()


def test_a_message_stands_beside_its_cause(browser, planner):
    open_page(browser, planner)
    browser.zoom_to(45.0, 10.0, 10)
    good_figures, good_picture = figures(browser), picture(browser)
    browser.drag((45.0, 9.97), (45.0, 9.7))
    assert "terrain" in browser.wait_for("document.getElementById('map-refusal')?.textContent")
    settle(browser)
    assert value(browser, "#site-lon") == "9.97"
    enter(browser, "#site-height_m", "tall")
    assert browser.text("#site-height_m-refusal") == 'Must be a number, not "tall".'
    enter(browser, "#site-lat", "47")
    assert "terrain" in browser.text("#site-lat-refusal")
    assert (figures(browser), picture(browser)) == (good_figures, good_picture)
    assert not browser.find("#save").is_enabled()


def test_typing_on_after_a_renaming_replaces_the_next_field(browser, planner):
    planner.change("A", height_m=55)
    open_page(browser, planner)
    press(browser, "#site-list tbody tr:nth-child(1) button")
    for name, pause_s in ("Quick", 0), ("Slow", 0.3):
        browser.find("#site-name").send_keys(Keys.CONTROL, "a", Keys.NULL, name)
        typing = ActionChains(browser).send_keys(Keys.TAB).pause(pause_s).send_keys("3")
        typing.pause(pause_s).send_keys("3", Keys.TAB, "2,5", Keys.ENTER).perform()
        settle(browser)
        first = planner.settled()["sites"][0]
        assert (first["name"], first["height_m"], first["erp_w"]) == (name, 33, 2.5)
    assert not browser.errors()


def test_a_slow_click_on_another_site_keeps_both_the_typing_and_the_click(browser, planner):
    open_page(browser, planner)
    press(browser, "#site-list tbody tr:nth-child(1) button")
    browser.find("#site-name").send_keys("x")
    other = browser.find("#site-list tbody tr:nth-child(2) button")
    ActionChains(browser, duration=0).click_and_hold(other).pause(0.3).release().perform()
    settle(browser)
    assert (names(browser), value(browser, "#site-name")) == (["Ax", "B"], "B")


def test_a_refused_value_stays_until_it_is_mended_or_discarded(browser, planner, study_file):
    open_page(browser, planner)
    press(browser, "#site-list tbody tr:nth-child(1) button")
    enter(browser, "#site-erp_w", "2")
    browser.find("#site-height_m").send_keys(Keys.CONTROL, "a", Keys.NULL, "-4")
    press(browser, "#site-list tbody tr:nth-child(2) button")
    browser.wait_for("document.getElementById('refused-0')")
    assert "Height of A: “-4” was refused" in browser.text("#messages")
    assert value(browser, "#site-height_m") == "30"
    press(browser, "#refused-0 button")
    assert value(browser, "#site-height_m") == "-4"
    press(browser, "#save")
    assert geocov.Study.load(study_file).site("A").erp_w == 2
    assert browser.text("#site-height_m-refusal") == "Must be at least 0, not -4."
    assert "Height of A" in browser.text("#messages")
    press(browser, "#refused-0 button:last-child")
    assert (value(browser, "#site-height_m"), browser.text("#messages")) == ("30", "")

    enter(browser, "#site-erp_w", "1,500")
    assert browser.text("#site-erp_w-refusal") == "Write 1.500 or 1500, whichever you mean."
    press(browser, "#tab-settings")
    enter(browser, "#service-target_reliability", "0.99")
    assert "For 99 %, type 99" in browser.text("#service-target_reliability-remark")
    enter(browser, "#service-target_reliability", "99.99 %")
    assert planner.settled()["settings"]["service"]["target_reliability"] == 0.9999


def test_messages_end_with_their_cause(browser, planner, study_file):
    open_page(browser, planner)
    press(browser, "#site-list tbody tr:nth-child(1) input")
    press(browser, "#site-list tbody tr:nth-child(2) input")
    assert "At least one site" in browser.text("#site-list")
    press(browser, "#site-list tbody tr:nth-child(1) input")
    assert "At least one site" not in browser.text("#site-list")

    planner.change("A", erp_w=2)
    text = study_file.read_text()
    study_file.write_text(f"# theirs\n{text}")
    browser.wait_for("document.getElementById('stale')")
    press(browser, "#save")
    assert "nothing was saved" in browser.wait_for("document.getElementById('refusal')?.innerText")
    study_file.write_text(text)
    browser.wait_for("!document.getElementById('messages').textContent")


def test_a_place_the_links_and_export(browser, planner, study_file):
    open_page(browser, planner)
    browser.point_at(44.98, 10.01, click=True)
    browser.wait_for("document.getElementById('profile')")
    place = tuple(map(float, browser.text("#place h2").split(",")))
    for each in geocov.link_budget(study_file, place).levels:
        assert f"{each.level_dbm:.1f} dBm".replace("-", "−") in browser.text("#levels")
    press(browser, "#links")
    browser.wait_for("document.querySelector('path.link')")
    press(browser, "#export")
    report = browser.wait_for("document.querySelector('#exported a')?.href")
    shown = figures(browser)
    browser.show(report)
    assert all(figure in browser.text("#figures") for figure in shown)
    assert not browser.errors()


def test_proposals_are_mapped_and_can_be_dropped_or_accepted(browser, planner, study_file):
    open_page(browser, planner)
    first_figures = figures(browser)
    press(browser, "#tab-design")
    enter(browser, "#channels", "450, four")
    press(browser, "#assign")
    assert "List the channels in MHz" in browser.text("#design")
    assert ["422" in entry["message"] for entry in browser.errors()] == [True]

    def propose(button):
        press(browser, button)
        browser.wait_for("document.getElementById('proposal')")
        browser.wait_for("document.querySelector('#figures .change.better')")
        settle(browser)

    enter(browser, "#channels", "450, 451")
    propose("#assign")
    assert "450 to 451 MHz" in browser.text("#proposal")
    press(browser, "#drop")
    assert figures(browser) == first_figures
    propose("#assign")
    press(browser, "#accept")
    press(browser, "#save")
    propose("#suggest")
    press(browser, "#accept")
    press(browser, "#save")
    study = geocov.Study.load(study_file)
    assert sorted(site.frequency_mhz for site in study.sites[:2]) == [450, 451]
    assert (study.sites[2].name[:7], study.sites[2].erp_w) == ("Hilltop", 1)
    assert study.optimize is None
    assert not browser.errors()
