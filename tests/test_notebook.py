"""What a notebook shows of each kind of result."""

import html
import re
from xml.etree import ElementTree

import pytest

import geocov
from tests import world


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    dem = world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif")
    sites = [world.site(world.ODD_NAME, erp_w=1), world.site("B", 45.02, 10.03, erp_w=1)]
    tables = {"talkback": {"power_w": 1}, "optimize": {"channels_mhz": [450, 451]}}
    return geocov.Study.from_dict(world.settings(dem, sites, **tables))


def shown(result):
    """The text of each row of its tables. Its HTML must be well formed, and short."""
    page = result._repr_html_()
    assert len(page) < 40_000
    rows = ElementTree.fromstring(page).iter("tr")
    return [[cell.text or "" for cell in row] for row in rows]


def test_a_summary_leads_with_its_figures_and_then_its_sites(study, tmp_path):
    written = geocov.write_results(study, tmp_path / "out")
    summary = written.summary
    rows = shown(summary)
    assert rows[2][0] == "served_km2"
    assert float(rows[2][1]) == pytest.approx(summary.served_km2, abs=1e-4)
    assert any(row[:2] == ["1", world.ODD_NAME] for row in rows)
    assert any(row[0] == "two_way_reliability" for row in rows)
    for result in summary, written:
        assert all(html.escape(text) in result._repr_html_() for text in summary.warnings)


@pytest.mark.parametrize(
    ("ask", "figure"),
    [
        (lambda study: geocov.link_budget(study, (45.01, 10.01)), "level_dbm"),
        (lambda study: geocov.link_budget(study, (45.01, 10.01)).path_loss, "total_db"),
        (lambda study: geocov.links(study, min_margin_db=3), "min_margin_db"),
        (geocov.optimize, "served_share"),
        (lambda study: geocov.compare(*[geocov.run(study)] * 2), "both_km2"),
        (lambda study: geocov.plan_acceptance_test(geocov.run(study)), "threshold_dbm"),
        (lambda study: geocov.delay_profile(study, (45.01, 10.01)), "delay_spread_us"),
    ],
)
def test_a_figure_stands_under_its_attributes_name(study, ask, figure):
    result = ask(study)
    value = next(row[1] for row in shown(result) if row[0] == figure)
    assert float(value) == pytest.approx(
        getattr(result, figure), abs=0.005 if "_db" in figure else 1e-5
    )


def test_a_long_table_is_cut_and_says_so(study):
    places = {f"P{number}": (45.0 + number / 1e4, 10.01) for number in range(100)}
    assert "and 180 more rows" in geocov.links(study, to=places)._repr_html_()


def test_a_dataset_folds_its_summary_away(study):
    page = geocov.run(study)._repr_html_()
    switch = re.findall(r"(<input [^>]*>)\s*<label[^>]*>Attributes:", page)[-1]
    assert "checked" not in switch


def test_a_study_shows_its_sites_with_the_keys_that_they_have(study):
    headings, first, _ = [row for row in shown(study) if len(row) > 2]
    assert dict(zip(headings, first, strict=True))["erp_w"] == "1"
    assert "erp_kw" not in headings
