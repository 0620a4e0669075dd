"""The planner, on a study with subscribers and requirements, in US units."""

import numpy as np
import pytest
from selenium.webdriver.support.ui import Select

import geocov
from geocov.measures import Measures
from geocov.planner.document import Document
from geocov.planner.fields import site_keys
from tests import world
from tests.planner.test_page import enter, open_page, picture, press, settle, value
from tests.planner.test_session import layer
from tests.tender import MI2_KM2, PORTABLE, TABLES, with_tender


@pytest.fixture
def study_file(study_file):
    study_file.write_text(with_tender(study_file.read_text()), "utf-8")
    return study_file


def achieved(state):
    return [row["cells"][1] for row in state["table"]["rows"]]


def test_requirements_follow_an_edit_as_a_run_would(planner, study_file):
    planner.settled()
    planner.change("A", erp_w=50)
    saved = geocov.Study.load(study_file)
    runs = [geocov.run(study) for study in (saved, saved.with_site("A", erp_w=50))]
    before, after = (
        np.array([100 * each["achieved"] for each in world.summary(run)["requirements"]])
        for run in runs
    )
    cells = achieved(planner.settled())
    assert [cell["percent"] for cell in cells] == pytest.approx(after)
    assert [cell["change"] for cell in cells] == pytest.approx(after - before)
    assert cells[1]["change"] > 1

    was, now = (run.subscriber_reliability.sel(subscriber=PORTABLE).values >= 0.9 for run in runs)
    heading, cells = layer(planner, "change", subscriber=PORTABLE)
    np.testing.assert_array_equal(cells & 0xFF == 3, now & ~was)
    gained_mi2 = (now & ~was).sum() * 0.15**2 / MI2_KM2
    assert heading["style"]["labels"][2] == f"Gained, {gained_mi2:.1f} mi²"
    assert heading["caption"].startswith(f"{PORTABLE}: talk-out at 90 %")


def test_a_place_is_explained_for_the_subscriber(planner, study_file):
    planner.settled()
    question = {"lat": 45.01, "lon": 10.03, "site": "B"}
    place = planner.post("place", json=question | {"subscriber": "mobile"}).json()
    alone = geocov.Study.load(study_file).for_subscriber("Mobile")
    budget = geocov.link_budget(alone, (45.01, 10.03), site="B")
    assert place["budget"][-1]["level_dbm"] == pytest.approx(budget.level_dbm)
    assert place["budget"][0]["item"].endswith("1 W ERP")
    assert [each["label"] for each in place["directions"]] == ["Talk-out", "Talk-back", "Two-way"]
    profile = place["profile"]
    miles = world.GEOD.inv(10.03, 45.02, 10.03, 45.01)[2] / 1609.344
    assert profile["distances"][-1] == pytest.approx(miles, abs=1e-3)
    assert profile["antennas"][0] - profile["ground"][0] == pytest.approx(30 / 0.3048, abs=0.11)
    assert "no subscriber" in planner.post("place", json=question | {"subscriber": "x"}).text


def test_edits_undo_and_save_keep_the_tender_word_for_word(planner, study_file):
    refused = planner.edit("change_settings", table="receiver", keys={"building_loss_db": 3})
    assert "is a table" in refused.json()["error"]
    planner.edit("change_settings", table="receiver", keys={"gain_dbi": 1})
    planner.edit("remove_site", site="B")
    planner.do("undo")
    planner.settled()
    restored = Document(study_file).study
    planner.do("save")
    assert restored == geocov.Study.load(study_file)
    assert restored.receiver.gain_dbi == 1
    assert TABLES in study_file.read_text("utf-8").replace("gain_dbi = 1.0\n", "")


def test_proposals_work_towards_what_is_not_met(planner, study_file):
    planner.settled()
    for design, body in ("assign", {"channels": "450 451"}), ("suggest", {}):
        planner.post(f"design/{design}", json=body)
        state = planner.settled()
        assert "Depots" in state["proposal"]["warnings"][0]
        assert achieved(state)[1]["change"] > 0
        planner.do("accept")
        planner.do("save")
    assert TABLES in study_file.read_text("utf-8")


def test_with_all_met_a_proposal_is_for_the_chosen_subscriber(start, study_file):
    study_file.write_text(study_file.read_text("utf-8").replace("0.999", "0.001"), "utf-8")
    with start(study_file) as planner:
        planner.post("design/assign", json={"channels": "450 451", "subscriber": PORTABLE})
        state = planner.settled()
    share = achieved(state)[1]["percent"]
    assert state["proposal"]["warnings"][0].startswith(f"{PORTABLE}: ")
    assert f"mi² ({share:.1f} % of " in state["proposal"]["warnings"][0]
    assert state["promised_map"] == {"subscriber": PORTABLE, "layer": "reliability"}


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ({"eirp_dbm": 52.15}, {"erp_w": 100}),
        ({"erp_kw": 0.25}, {"erp_w": 250}),
        ({"eirp_w": 164.06}, {"erp_w": 100}),
        ({"power_dbw": 10.0}, {"power_w": 10}),
    ],
)
def test_a_sites_fields_are_in_feet_and_watts(given, shown):
    site = geocov.Site(**world.site(erp_w=None, height_m=None, height_amsl_m=304.8, **given))
    keys = site_keys(site, Measures("us"))
    assert keys.items() >= (shown | {"height_amsl_ft": 1000}).items()
    assert not keys.keys() & {*given, "height_amsl_m"}


def test_the_page_chooses_a_subscriber_and_is_typed_in_feet(browser, start, study_file):
    with start(study_file, subscriber="mobile") as planner:
        open_page(browser, planner)
        assert browser.text("#caption").startswith("Mobile: talk-out")
        assert browser.text("#leading thead th").strip() == "Requirements: 1 of 2 met"
        first_picture, first_sites = picture(browser), browser.text("#site-list")
        browser.point_at(44.98, 10.01, click=True)
        assert browser.wait_for("document.getElementById('place-for')?.textContent") == "Mobile"
        Select(browser.find("#subscriber")).select_by_visible_text(PORTABLE)
        settle(browser)
        browser.wait_for("document.getElementById('budget').textContent.includes('Body')")
        assert picture(browser) != first_picture
        assert browser.text("#site-list") != first_sites

        press(browser, "#tab-sites")
        press(browser, "#site-list tbody tr:nth-child(1) button")
        assert value(browser, "#site-height_ft") == "98.43"
        enter(browser, "#site-height_ft", "300")
        assert browser.find("#leading .unmet .change.better").text.endswith(" pt")
        press(browser, "#tab-settings")
        assert browser.text("#receiver-building_loss_db") == "ITU-R P.2109, traditional, at 10 %"
        enter(browser, "#receiver-height_ft", "6")
        enter(browser, "#area-resolution_ft", "600")
        assert browser.text("#status") == "600 ft cells"
        assert not {"km", "km²", "m"} & set(browser.find("body").text.split())
        press(browser, "#save")
        assert not browser.errors()
    text = study_file.read_text("utf-8")
    assert all(key in text for key in ("height_ft = 300", "height_ft = 6", "resolution_ft = 600"))
    assert "height_m = 30\n" in text
