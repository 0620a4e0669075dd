"""Requirements and subscribers, in a run's closing lines and in its report."""

import json
from decimal import Decimal

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from selenium.webdriver.support.ui import Select

import geocov
from geocov.percents import percent_against
from geocov.plots.headlines import caption
from geocov.plots.report import packing
from geocov.plots.tender_tables import requirements_table
from geocov.results.reader import Results
from tests import world
from tests.tender import MI2_KM2, PORTABLE, with_tender


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tender")
    sites = [world.site(erp_w=2, height_m=30.48)]
    path = world.write_study(folder / "s.toml", world.write_dem(folder / "dem.tif"), sites)
    path.write_text(with_tender(path.read_text("utf-8")), "utf-8")
    return path


@pytest.fixture(scope="module")
def done(study):
    return world.command("run", study, "-o", study.parent / "out", "--fail-if-unmet")


@pytest.fixture
def results(study, done):
    return Results.open(study.parent / "out")


def run_text(study, text, *flags):
    other = study.with_name("other.toml")
    other.write_text(text, "utf-8")
    return world.command("run", other, "-o", study.parent / "other", "--no-report", *flags)


@given(st.integers(0, 10**6), st.integers(0, 10**8), st.integers(-600, 600))
@example(949_600, 95_000_000, 0)
@example(999_999, 10**8, 0)
def test_rounding_never_changes_which_side_a_figure_is_on(millionths, mark, offset):
    for required in round(mark / 10**8, 3), mark / 10**8:
        for share in millionths / 10**6, min(max(round(required + offset / 10**6, 6), 0), 1):
            shown = Decimal(percent_against(share, required).removesuffix(" %")) / 100
            assert (shown >= Decimal(str(required))) == (share >= required)
            assert float(shown) == pytest.approx(share, abs=1e-3)


def test_a_figure_has_the_decimals_of_its_requirement():
    assert percent_against(0.9496, 0.95) == "94.9 %"
    assert percent_against(0.9396, 0.95) == "94.0 %"
    assert percent_against(0.99951, 0.9995) == "99.95 %"


def test_requirements_lead_the_closing_lines(done, results):
    everywhere, depots = results.summary.requirements
    lines = [line.strip() for line in done.stdout.splitlines()]
    assert lines[0].endswith("cells of 656.2 ft")
    assert lines[2:7] == [
        "Requirements: 1 of 2 met",
        f"met      Everywhere: 10 % required, {100 * everywhere.achieved:.1f} % achieved "
        f"({100 * everywhere.expected:.1f} % expected)",
        "Mobile, talk-back: area reliability over the whole area",
        f"NOT MET  Depots: 99.9 % required, {100 * depots.achieved:.1f} % achieved "
        f"({100 * depots.expected:.1f} % expected)",
        f"{PORTABLE}, talk-out: share of the whole area served at 90 %",
    ]
    assert f" {results.summary.served_km2 / MI2_KM2:.1f} " in done.stdout
    assert "km" not in done.stdout


def test_the_flag_alone_makes_an_unmet_requirement_a_failure(study, done, results):
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, 'not met: "Depots"')
    assert (results.folder / "report.html").exists()
    text = study.read_text("utf-8")
    as_json = run_text(study, text, "--fail-if-unmet", "--json")
    assert as_json.returncode == 1
    assert [each["met"] for each in json.loads(as_json.stdout)["requirements"]] == [True, False]
    assert run_text(study, text).returncode == 0
    assert run_text(study, text.replace("0.999", "0.001"), "--fail-if-unmet").returncode == 0
    assert run_text(study, text.replace("0.999", "9.99"), "--fail-if-unmet").returncode == 2


def test_with_no_requirements_the_subscribers_lead(study, results):
    text = study.read_text("utf-8").partition("[[requirements]]")[0]
    done = run_text(study, text, "--fail-if-unmet")
    assert done.returncode == 0
    assert "--fail-if-unmet has no effect" in done.stderr
    heading, mobile, portable = done.stdout.splitlines()[2:5]
    assert heading.split() == ["Subscribers", "Talk-out", "Talk-back", "Two-way", "Served"]
    both_ways = results.summary.subscribers["Mobile"].coverage("two_way_reliability")
    assert f"{100 * both_ways.area_reliability:.1f} %" in mobile
    assert mobile.endswith(f"{both_ways.served_km2 / MI2_KM2:.1f} mi² two-way at 95 %")
    assert portable.count("–") == 2
    assert portable.endswith("talk-out at 90 %")


def test_a_long_table_starts_with_what_is_not_met(results):
    summary = results.summary
    assert requirements_table(summary).for_a_page().rows[0].met
    many = summary.model_copy(update={"requirements": 3 * summary.requirements})
    rows = requirements_table(many).for_a_page().rows
    assert [row.met for row in rows] == 3 * [False] + 3 * [True]


def test_a_caption_says_whom_it_is_for(results):
    mobile = results.summary.subscribers["Mobile"]
    heard = mobile.coverage("talkback_reliability")
    assert caption(mobile, "talkback_reliability") == (
        f"Mobile: talk-back area reliability {100 * heard.area_reliability:.1f} %; "
        f"{heard.served_km2 / MI2_KM2:.0f} of {heard.area_km2 / MI2_KM2:.0f} mi² at 95 % or better"
    )
    assert caption(results.summary, "reliability").startswith("The study's receiver: ")


def test_the_limit_on_the_reports_size_is_for_all_subscribers(results, monkeypatch):
    receivers = [results, *map(results.of_subscriber, results.summary.subscribers)]
    limit = packing.pack_layers([results]).size_bytes
    monkeypatch.setattr(packing, "MOST_BYTES", limit)
    packed = packing.pack_layers(receivers)
    assert (packed.stride, len(packed.receivers)) == (2, 3)
    assert packed.size_bytes <= limit


@pytest.mark.parametrize("width", [1300, 380])
def test_the_report_leads_with_requirements_and_shows_a_subscriber(browser, study, results, width):
    browser.show((results.folder / "report.html").as_uri(), width)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    achieved = f"{100 * results.summary.requirements[1].achieved:.1f} %"
    cells = [cell.text for cell in browser.find_all("#leading .unmet td")]
    assert cells[:3] == ["99.9 %", achieved, "NOT MET"]
    browser.find("#leading .met button").click()
    assert browser.text("#caption").startswith("Mobile: talk-back area reliability")

    Select(browser.find("#subscriber")).select_by_visible_text(PORTABLE)
    alone = geocov.run(geocov.Study.load(study).for_subscriber(PORTABLE))
    assert browser.text("#legend .first-served") == "90"
    assert not browser.find_all("#value-talkback_reliability")
    browser.execute_script("document.getElementById('map').scrollIntoView()")
    for row, col, position in world.sample_cells(alone, 2):
        browser.zoom_to(*position, 16)
        browser.point_at(*position)
        assert browser.text("#value-signal_dbm") == f"{float(alone.signal_dbm[row, col]):.2f} dBm"
    site = [cell.text for cell in browser.find_all("#sites td")]
    assert (site[1], site[3]) == ("2", "100")
    assert site[5] == f"{alone.attrs['served_km2'] / MI2_KM2:.1f}"
    assert not {"km", "km²", "m", "EIRP", "height_m"} & set(browser.find("body").text.split())
    assert not browser.errors()


def test_the_scale_bar_is_true_in_miles_and_feet(browser, results):
    browser.show((results.folder / "report.html").as_uri())
    for zoom, unit, unit_m in (11, "mi", 1609.344), (15, "ft", 0.3048):
        browser.zoom_to(45, 10, zoom)
        length = float(browser.text("#scale").removesuffix(unit))
        lon, lat, _ = world.GEOD.fwd(10, 45, 90, length * unit_m)
        pixels = browser.pixel_of(lat, lon)[0] - browser.pixel_of(45, 10)[0]
        assert browser.find("#scale i").rect["width"] == pytest.approx(pixels, abs=2)
