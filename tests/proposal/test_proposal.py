"""The proposal: what its pages say, against closed forms and the results' own figures."""

import dataclasses
import json
import math
import re
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import NormalDist

import geopandas
import pandas
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.percents import percent_against
from geocov.plots import fonts
from geocov.proposal import drawing, writing
from geocov.proposal.blocks import PAPERS, Cell, Cover, Heading, Page, Paragraph, Table
from geocov.proposal.typesetting import typeset
from tests import world

SITES = """name,lat,lon,height_m,frequency_mhz,erp_w,Cost ($)
A,45.0,9.98,30.48,450,20,"$120,000"
#panic() *B*,45.01,10.03,30,450,20,"$80,500"
C,44.98,10.0,30,450,20,
"""
INDOORS = {"body_loss_db": 4, "building_loss_db": 20, "building_sigma_db": 6}
ZONE = {"zone": "zones.gpkg", "zone_name": "Town"}
TENDER = {
    "area": {"radius_km": 3, "resolution_m": 300},
    "talkback": {"power_w": 10},
    "site_defaults": {"rx_gain_dbi": 5, "rx_noise_dbm": -128},
    "subscribers": [{"name": "Mobile"}, {"name": "Indoors", "receiver": INDOORS}],
    "requirements": [
        {"name": "Easy", "subscriber": "Mobile", "area_reliability": 0.05, **ZONE},
        {"name": "Hard", "subscriber": "Indoors", "direction": "two-way", "served_share": 0.999},
    ],
}
OLD_RESULTS = Path(__file__).parents[1] / "fixtures" / "results-v1"
COVER = Cover(title="T", subtitle="S", author="", client="", date="D")


def write_tender(folder, **tables):
    world.write_dem(folder / "dem.tif")
    (folder / "sites.csv").write_text(SITES)
    town = shapely.box(9.98, 44.98, 10.03, 45.02)
    zones = geopandas.GeoDataFrame({"name": ["Town"]}, geometry=[town], crs=4326)
    zones.to_file(folder / "zones.gpkg")
    study = world.write_study(folder / "s.toml", "dem.tif", "sites.csv", **TENDER | tables)
    geocov.write_results(study, folder / "out", report=False)
    return folder / "out"


@pytest.fixture(scope="module")
def tender(tmp_path_factory):
    return write_tender(tmp_path_factory.mktemp("tender"))


class Document:
    """A proposal's blocks, with no maps drawn and nothing typeset."""

    def __init__(self, results, folder, **options):
        def keep(cover, blocks, paper, logo):
            self.paper = paper
            pages = (each.blocks if isinstance(each, Page) else [each] for each in blocks)
            self.blocks = [block for page in pages for block in page]
            return b""

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(writing, "typeset", keep)
            patch.setattr(drawing, "draw_bare_map", lambda *_: b"")
            geocov.write_proposal(results, folder / "p.pdf", **options)
        self.text = "\n".join(words_in(self.blocks))

    def table(self, heading):
        """The first under a heading, as a dict for each row."""
        texts = [each.text if isinstance(each, Heading) else "" for each in self.blocks]
        start = next(index for index, text in enumerate(texts) if text.startswith(heading))
        table = next(each for each in self.blocks[start:] if isinstance(each, Table))
        names = [" ".join(column.heading.split()) for column in table.columns]
        rows = (
            [each.text if isinstance(each, Cell) else each for each in row] for row in table.rows
        )
        return [dict(zip(names, row, strict=True)) for row in rows]


def words_in(value):
    if isinstance(value, str):
        yield value
    elif dataclasses.is_dataclass(value):
        yield from words_in(list(vars(value).values()))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from words_in(each)


@pytest.fixture(scope="module")
def document(tender):
    return Document(tender, tender.parent)


def test_an_unmet_requirement_leads_the_answer(tender, document):
    stored = json.loads((tender / "summary.json").read_text())["requirements"]
    verdict = document.blocks[1]
    assert (verdict.tone, "misses 1" in verdict.title, "Hard" in verdict.text) == (
        "bad",
        True,
        True,
    )
    rows = document.table("Requirements")
    assert [row["Result"] for row in rows] == ["Met", "Not met"]
    for row, requirement in zip(rows, stored, strict=True):
        assert float(row["Predicted"][:-2]) == pytest.approx(100 * requirement["achieved"], abs=0.1)


def test_each_subscriber_and_direction_has_a_map(document):
    headings = [each.text for each in document.blocks if isinstance(each, Heading)]
    assert [each for each in headings if re.match("Mobile|Indoors", each)] == [
        f"{name}, {direction}"
        for name in ("Mobile", "Indoors")
        for direction in ("talk-out", "talk-back", "two-way")
    ]


def test_no_key_or_path_is_on_its_face(tender, document):
    assert not re.findall(r"\w+_\w+|\[\w+\]|\.(?:tif|csv|gpkg|toml)", document.text)
    assert str(tender.parent) not in document.text


def test_the_budgets_close_as_the_normal_law_has_it(document):
    deviate = NormalDist().inv_cdf(0.95)
    eirp_dbm = 10 * math.log10(20_000) + 2.15
    surplus_db = {"Talk-out": eirp_dbm - (-124 + 17), "Talk-back": 40 + 5 - (-128 + 17)}
    for direction, surplus in surplus_db.items():
        last = document.table(direction)[-1]
        assert float(last["Mobile"]) == pytest.approx(surplus - 1 - deviate * 5.6, abs=0.06)
        indoors_db = surplus - 24 - 1 - deviate * math.hypot(5.6, 6)
        assert float(last["Indoors"]) == pytest.approx(indoors_db, abs=0.06)


def test_a_failure_is_a_run_without_that_site(tender, document):
    """The subscribers need different methods here, of which the summary's settings name one."""
    study = geocov.Study.load(tender.parent / "s.toml")
    centres = [[site.lat, site.lon] for site in study.sites]
    alone = study.for_subscriber("Mobile").replace(area={"centres": centres}).without_site("A")
    row = next(row for row in document.table("If a site") if row["Site that fails"] == "A")
    assert row["Talk-out area reliability"] == f"{100 * geocov.run(alone).area_reliability:.1f} %"


def test_costs_come_from_the_site_table_and_a_gap_is_told(document):
    assert [row["Cost"] for row in document.table("Sites")] == [
        *("$120,000", "$80,500", "–", "$200,500")
    ]
    assert "cost of 2 of the 3 sites" in document.text


@pytest.mark.parametrize(
    "costs", [{"c": 5.5, "Z": 1}, pandas.DataFrame({"Site": ["c", "Z"], "Price": [5.5, 1]})]
)
def test_given_costs_replace_the_studys(tender, tmp_path, costs):
    with pytest.warns(geocov.GeocovWarning, match="not sites of the network: Z"):
        document = Document(tender, tmp_path, costs=costs, currency="€", failures=False)
    assert [row["Cost"] for row in document.table("Sites")] == ["–", "–", "€5.50", "€5.50"]


def test_costs_come_from_the_optimisers_record(tender, tmp_path):
    (tmp_path / "towers.csv").write_text("name,lat,lon,cost\nNew,45.0,10.02,7000\n")
    defaults = {"height_m": 30, "frequency_mhz": 460, "erp_w": 10}
    keys = world.settings(
        tender.parent / "dem.tif",
        [world.site(erp_w=0.01)],
        area={"radius_km": 3, "resolution_m": 400},
        site_defaults=defaults,
        optimize={"candidates": "towers.csv", "add_sites": 1},
    )
    found = geocov.optimize(geocov.Study.from_dict(keys, tmp_path))
    geocov.write_optimization(found, tmp_path / "best")
    document = Document(geocov.run(tmp_path / "best" / "study.toml"), tmp_path, failures=False)
    assert [row["Cost"] for row in document.table("Sites")] == ["–", "7,000", "7,000"]


def test_a_route_that_leaves_the_area_is_told_without_its_file(tmp_path):
    road = shapely.LineString([(10.0, 45.0), (10.5, 45.0)])
    geopandas.GeoSeries([road], crs=4326).to_file(tmp_path / "road.gpkg")
    requirement = {"name": "Main_road", "route": "road.gpkg", "served_share": 0.0}
    out = write_tender(tmp_path, requirements=[requirement], subscribers=[])
    text = Document(out, tmp_path, failures=False).text
    assert "For 1 requirement, some of the ground lies outside" in text
    assert re.search(r'Requirement "Main_road": [\d.]+ of [\d.]+ km are outside', text)


def test_one_subscribers_proposal_says_what_it_leaves_out(tender, tmp_path):
    document = Document(tender, tmp_path, subscriber="mobile")
    assert "Indoors" not in document.text
    assert "leaves out 1 requirement" in document.text


def test_a_plan_in_the_folder_is_used_until_the_study_changes(tmp_path):
    out = write_tender(tmp_path, units="us")
    plan = geocov.plan_acceptance_test(out, subscriber="Indoors", reliability=0.91)
    (out / "test").mkdir()
    (out / "test" / "plan.json").write_text(json.dumps(plan.to_dict()))
    document = Document(out, tmp_path)
    assert "91 % or more of the tests pass" in document.text
    assert document.paper == PAPERS["letter"]
    assert not re.findall(r"\d k?m\b|km²|\(m\)", document.text.split("Limits")[0])
    antenna = document.table("Antennas")[0]
    assert (antenna["Height (ft)"], antenna["Power (W ERP)"]) == ("100", "20")

    world.write_dem(tmp_path / "dem.tif", world.flat)
    with pytest.warns(geocov.GeocovWarning, match="no site failures.*no longer give"):
        assert "failure was not assessed" in Document(out, tmp_path).text
    geocov.write_results(tmp_path / "s.toml", out, report=False)
    with pytest.raises(geocov.GeocovError, match="made from other results"):
        Document(out, tmp_path, plan=plan)


def test_a_dataset_of_data_in_memory_has_every_section(tender, tmp_path):
    keys = world.settings(
        tender.parent / "dem.tif",
        area={"radius_km": None, "boundary": shapely.box(9.97, 44.98, 10.03, 45.02)},
    )
    study = geocov.Study.from_dict(keys)
    document = Document(geocov.run(study), tmp_path)
    assert "No requirements were set" in document.text
    assert "Talk-back was not studied" in document.text
    assert "Cost" not in document.table("Sites")[0]
    assert document.table("If a site")[1]["Talk-out area reliability"] == "0.0 %"


def test_the_command_sets_old_results_whose_terrain_is_gone(tmp_path):
    logo = tmp_path / "logo.svg"
    logo.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="90" height="9"/>')
    options = "--title", "#panic() $x", "--paper", "A3", "--logo", logo
    done = world.command("proposal", OLD_RESULTS, "-o", "p.pdf", *options, cwd=tmp_path)
    assert done.returncode == 0
    assert "no site failures" in done.stderr
    pdf = (tmp_path / "p.pdf").read_bytes()
    assert re.search(rb"/MediaBox ?\[0 0 841\.\d+ 1190\.\d+\]", pdf)
    assert b"#panic() $x" in pdf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "p.docx"}, "must end in .pdf"),
        ({"paper": "a5"}, "unknown paper"),
        ({"logo": "gone.png"}, "cannot read the logo"),
        ({"logo": "broken.png"}, "not a picture that can be read"),
        ({"costs": {"Z": 1}}, "none of the costs"),
        ({"costs": {"A": -1}}, "must be from 0"),
        ({"costs": "costs.pdf", "path": "costs.pdf"}, "is an input"),
        ({"subscriber": "Mobil"}, 'did you mean "Mobile"'),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(tender, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    Path("broken.png").write_text("no picture")
    Path("costs.pdf").write_text("name,cost\nA,1\n")
    before = world.contents(tmp_path)
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.write_proposal(tender, **{"path": "p.pdf"} | options)
    assert world.contents(tmp_path) == before


def test_words_that_no_font_has_are_named(monkeypatch):
    monkeypatch.setattr(fonts, "_system_files", list)
    with pytest.warns(geocov.GeocovWarning, match='letters of "東京タワー", so the document'):
        typeset(COVER, [Paragraph("東京タワー"), Paragraph("Москва")], PAPERS["a4"], None)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="it needs Poppler")
def test_the_answer_keeps_to_one_page_with_many_long_names(tmp_path):
    long = "coverage of all critical facilities as listed in appendix C of the request, part"
    requirements = [{"name": f"{long} {n}", "area_reliability": 0.9} for n in range(20)]
    out = write_tender(tmp_path, requirements=requirements, subscribers=[])
    pdf = geocov.write_proposal(out)
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, check=True).stdout.decode()
    pages = text.split("\f")
    assert "The answer" in pages[1]
    assert "Requirements and coverage" in pages[2]
    assert "#panic() *B*" in text


def test_other_commands_do_not_load_the_typesetter():
    code = "import sys, geocov.cli; sys.exit('typst' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@given(st.integers(0, 10**6), st.integers(0, 1000))
def test_rounding_never_crosses_a_requirement_or_reaches_the_whole(millionths, thousandths):
    share, required = millionths / 10**6, thousandths / 1000
    shown = float(percent_against(share, required)[:-2])
    assert (shown >= thousandths / 10) == (share >= required)
    assert (shown == 100) == (share == 1)
    assert shown == pytest.approx(100 * share, abs=0.1)
