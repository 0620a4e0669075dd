"""The report's words, its points of demand, and its pages on paper."""

import base64
import html
import io
import itertools
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread

import geocov
from geocov.plots import demand_list
from geocov.plots.report.lead import lead_sentence
from geocov.plots.report.notes import notes_of
from geocov.plots.report.page import report_html
from geocov.results.reader import Results, as_results
from geocov.results.styles import channels
from tests import answers, world

PAPERS = {"A4": (8.27, 11.69), "Letter": (8.5, 11.0)}
MARGIN_POINTS = 12 / 25.4 * 72
WORD = re.compile(r'<word xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*?)</word>')
RIM_ON_PAPER = """addEventListener("beforeprint", () => {
  const map = coverage.leaflet;
  window.rim = coverage.ground.frame.rim.map((position) => map.latLngToContainerPoint(position));
  window.paper = map.getSize();
});"""


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folders = {}
    for name, write in ("simulcast", answers.write_simulcast), ("sixty", answers.write_sixty):
        study = write(tmp_path_factory.mktemp(name))
        folders[name] = study.parent / "out"
        world.command_json("run", study, "-o", folders[name])
    return folders


def show(browser, folder, width=1280):
    browser.show((folder / "report.html").as_uri(), width)


def poppler(*arguments):
    return subprocess.run(list(map(str, arguments)), capture_output=True, check=True).stdout


def test_it_opens_with_what_is_served_for_whom(browser, reports):
    show(browser, reports["simulcast"])
    two_way = geocov.open_results(reports["simulcast"]).two_way_reliability
    percent = 100 * float((two_way >= 0.95).sum() / two_way.count())
    lead = browser.text("#lead")
    assert float(re.match(r"The 2 sites serve (\S+) % of the 84 km²", lead)[1]) == pytest.approx(
        percent, abs=0.06
    )
    assert "for a radio outdoors, 1.5 m above the ground, in both directions" in lead
    assert "talk-back from the radio to the sites" in browser.text("#terms")
    for width in 320, 380, 761, 900, 1280:
        answers.set_width(browser, width)
        assert not answers.overprinted(browser, "#figures")


def test_the_sentence_names_each_subscriber_and_counts_requirements(tmp_path):
    tables = {
        "model": {"name": "free-space"},
        "subscribers": [
            {"name": "Mobile", "talkback": {"power_w": 30}},
            {"name": "Cellar", "receiver": {"building_loss_db": 60, "body_loss_db": 30}},
        ],
        "requirements": [{"name": "All", "subscriber": "Cellar", "area_reliability": 0.9}],
    }
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    summary = as_results(world.run(dem, [world.site(erp_w=0.1)], **tables)).summary
    assert re.fullmatch(
        r"One site serves 100.0 % of the \d+ km² studied for “Mobile” \(in both directions .*\) "
        r"and 0.0 % for “Cellar” \(with .*\); the design meets 0 of 1 requirement\.",
        lead_sentence(summary),
    )


@pytest.mark.parametrize("name", ["simulcast", "sixty"])
def test_its_face_has_no_key_file_or_advice_but_every_warning_is_there(browser, reports, name):
    show(browser, reports[name])
    face = browser.execute_script("return document.body.innerText")
    assert not re.findall(r"\w_\w|\[\w+\]|\.(?:csv|tif|toml)|/tmp|anderson2d| = |; set ", face)
    warnings = Results.open(reports[name]).summary.warnings
    assert browser.text(".notice a") == f"{len(warnings)} warnings"
    assert "No land cover was used" in face
    assert ("1 of 31 points are outside" if name == "simulcast" else "neighbouring chan") in face
    browser.find("#technical summary").click()
    assert all(warning in browser.find("#technical").text for warning in warnings)


@pytest.mark.parametrize(
    ("warning", "note"),
    [
        ('site "A" stands in a lake; check its position', 'Site "A" stands in a lake.'),
        ("itm is less sure here", "The model is less sure here."),
        ('site "hybrid" is on no terrain', 'Site "hybrid" is on no terrain.'),
        (
            "the model's own allowance for clutter and the [clutter] table both apply",
            "The model's own allowance for clutter and that for land cover both apply.",
        ),
        ("draws was not used, since [service] has another method", None),
    ],
)
def test_a_warning_is_put_plainly_or_else_counted(reports, warning, note):
    summary = Results.open(reports["sixty"]).summary.model_copy(update={"warnings": (warning,)})
    assert notes_of(summary) == (([note], 0) if note else ([], 1))


def test_the_demands_points_are_drawn_and_listed_as_the_geotiffs_have_them(browser, reports):
    folder = reports["simulcast"]
    show(browser, folder)
    with pytest.warns(match="outside"):
        towns = geocov.points(folder, folder.parent / "towns.csv")
    rows = "return [...document.querySelectorAll('#demand tbody th')].map((th) => th.textContent)"
    words = {"served": "Served", "outside": "Outside the area"}
    causes = towns.cause.fillna("outside")
    assert sorted(browser.execute_script(rows)) == sorted(
        f"{name} {words.get(cause, f'Not served: {cause}')}"
        for name, cause in zip(towns.name, causes, strict=True)
    )
    served = int((towns.two_way_reliability >= 0.95).sum())
    assert 0 < served < 30
    assert f"both ways at 95 %: {served} of 30 points" in browser.text("#demand")
    assert len(browser.find_all("path.demand-point.served")) == served
    assert len(browser.find_all("path.demand-point.unserved")) == 30 - served

    first = browser.find("#demand tbody button")
    (town,) = towns[towns.name == first.text].itertuples()
    first.click()
    mark = answers.centre_of(browser, ".place-mark")
    assert mark == pytest.approx(browser.pixel_of(town.lat, town.lon), abs=2)
    assert browser.text("#value-cause").lower() == town.cause
    assert not browser.errors()


def test_a_list_that_is_cut_or_missing_says_so(browser, reports, tmp_path, monkeypatch):
    results = Results.open(reports["simulcast"])
    monkeypatch.setattr(demand_list, "MOST_POINTS", 5)
    (tmp_path / "report.html").write_bytes(report_html(results))
    show(browser, tmp_path)
    assert "5 of 31 points are listed" in browser.text("#demand")
    assert "of 30 points" in browser.text(".demand-sentence")
    results.summary = results.summary.model_copy(update={"inputs": ()})
    assert "has gone or changed" in demand_list.demand_list([results])["receivers"][0]["sentence"]


def test_a_tap_leaves_a_mark_and_the_value(browser, reports):
    show(browser, reports["simulcast"], 380)
    answers.tap(browser, 44.99, 10.0)
    browser.wait_for("document.querySelector('.place-mark')")
    mark = answers.centre_of(browser, ".place-mark")
    assert mark == pytest.approx(browser.pixel_of(44.99, 10.0), abs=2)
    assert (
        browser.find("#pointer-value").text == f"Reliability: {browser.text('#value-reliability')}"
    )


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="it needs Poppler")
@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.parametrize("name", ["simulcast", "sixty"])
def test_it_prints_whole(browser, reports, tmp_path, name, paper):
    """Even from a phone, on which the reader has zoomed in."""
    results = Results.open(reports[name])
    show(browser, reports[name], 1280 if paper == "A4" else 380)
    browser.zoom_to(45, 10, 15)
    browser.execute_script(RIM_ON_PAPER)
    width_in, height_in = PAPERS[paper]
    size = {"paperWidth": width_in, "paperHeight": height_in}
    pdf = tmp_path / "report.pdf"
    pdf.write_bytes(base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", size)["data"]))
    assert browser.execute_script("return coverage.leaflet.getZoom()") == 15

    rim, window = browser.execute_script("return [rim, paper]")
    assert all(0 < point[axis] < window[axis] for point in rim for axis in "xy")
    images = [line.split() for line in poppler("pdfimages", "-list", pdf).decode().splitlines()[2:]]
    assert {image[0] for image in images} == {"1"}
    assert max(int(image[3]) for image in images) == window["x"]

    first_page = poppler("pdftoppm", "-png", "-r", 60, "-l", 1, pdf)
    pixels = 255 * imread(io.BytesIO(first_page))[..., :3]
    style = results.style("reliability")
    for colour in style.colours[style.first_served :]:
        is_swatch = np.abs(pixels - channels(colour)).max(axis=2) < 2
        assert is_swatch.sum(axis=1).max() > 30

    pages = poppler("pdftotext", "-bbox", pdf, "-").decode().split("<page ")[1:]
    words = [{(*map(float, box), text) for *box, text in WORD.findall(page)} for page in pages]
    for on_page in words:
        for left, _, right, _, text in on_page:
            assert MARGIN_POINTS - 1 < left < right < 72 * width_in - MARGIN_POINTS + 1, text
        assert not [pair for pair in itertools.combinations(on_page, 2) if overprint(*pair)]
    printed = {html.unescape(word[-1]) for on_page in words for word in on_page}
    assert not printed & {"Fit", "Opacity", "Fade", "pointer", "Find", "Towns", "Settings"}
    for site in results.summary.sites:
        assert set(site.name.split()) <= printed
        assert site.role != "server" or f"{100 * (site.area_reliability or 0):.1f}" in printed


def overprint(one, other):
    """A name with a halo is drawn twice in one place, which does not count."""
    across = min(one[2], other[2]) - max(one[0], other[0])
    down = min(one[3], other[3]) - max(one[1], other[1])
    is_halo = one[4] == other[4] and abs(one[0] - other[0]) < 1
    return across > 1 and down > 0.4 * (one[3] - one[1]) and not is_halo
