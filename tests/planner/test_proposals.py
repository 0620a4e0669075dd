"""A proposal promises what the map then shows, and an edit stops its search."""

import re
import threading

import pytest

import geocov
from geocov.analysis.optimization.full_run import run_in_full
from geocov.grid.paths import MastPaths
from geocov.interruption import checkpoint
from geocov.planner import proposals
from geocov.planner.mapping import Mapper
from geocov.plots.headlines import headlines
from tests.planner.conftest import STUDY

pytestmark = pytest.mark.filterwarnings("ignore::geocov.GeocovWarning")
WEAK = STUDY.replace("erp_w = 1\n", "erp_w = 0.05\n").replace("= 150", "= 300")


@pytest.fixture(autouse=True)
def few_hilltops(monkeypatch):
    monkeypatch.setattr(proposals, "QUICK_HILLTOPS", 6)


def suggested(planner):
    planner.post("design/suggest", json={})
    state = planner.settled()
    assert state["proposal"], state["task"]
    return state


def test_the_promise_is_the_first_figure_in_its_direction_area_and_baseline(start, study_file):
    text = re.sub("bounds.*", "radius_km = 2.5", WEAK)
    study_file.write_text(f"{text}[talkback]\npower_w = 0.02\n[demand]\nland = true\n")
    with start(study_file) as planner:
        planner.change("B", frequency_mhz=451)
        before = planner.settled()["figures"][0]
        state = suggested(planner)
        planner.do("accept")
        accepted = planner.settled()["figures"][0]
        planner.do("save")
    after = state["figures"][0]
    promise = f"Demand served both ways goes from {before['text']} to {after['text']}"
    assert state["proposal"]["warnings"][0] == promise
    assert after["label"] == "Demand served both ways"
    assert after["change"] == pytest.approx(after["value"] - before["value"])
    assert accepted["change"] == pytest.approx(after["change"] + before["change"])
    assert state["promised_map"]["layer"] == "two_way_reliability"
    assert state["proposal"]["changes"][1] == "Mast 30 m, power 0.05 W ERP (19.1 dBm EIRP)"

    saved = geocov.Study.load(study_file)
    assert saved.area.centres == [[45.0, 9.97], [45.02, 10.03]]
    both_ways = geocov.run(saved).two_way_reliability
    share = (both_ways >= 0.95).sum() / both_ways.count()
    assert after["value"] == pytest.approx(100 * float(share), abs=0.05)


def test_a_new_site_joins_the_group_as_it_would_by_site_defaults(start, study_file):
    in_sites = WEAK.replace("erp_w", 'simulcast = "G"\nerp_w')
    answers = []
    for text in in_sites, f'{WEAK}[site_defaults]\nsimulcast = "G"\n':
        study_file.write_text(text)
        with start(study_file) as planner:
            answers.append(suggested(planner)["proposal"])
    assert answers[0] == answers[1]
    assert answers[0]["changes"][2] == "On 450 MHz, in simulcast group G"


def test_an_edit_stops_a_search_and_its_late_answer_is_not_offered(planner, monkeypatch):
    has_begun, may_end, has_ended = (threading.Event() for _ in range(3))

    def search(*_):
        has_begun.set()
        may_end.wait(60)
        try:
            checkpoint()
        finally:
            has_ended.set()
        pytest.fail("the search was not told to stop")

    monkeypatch.setattr(proposals, "suggest_site", search)
    planner.post("design/suggest", json={})
    assert has_begun.wait(60)
    state = planner.change("A", erp_w=2).json()["state"]
    assert (state["task"]["is_running"], state["is_search_outdated"]) == (False, True)
    planner.do("undo")
    may_end.set()
    assert has_ended.wait(60)
    state = planner.settled()
    assert (state["task"], state["proposal"]) == (None, None)


@pytest.mark.parametrize("subscriber", [None, "Rooftop"])
def test_a_suggestion_maps_the_new_site_alone_and_promises_an_ordinary_run(
    study_file, subscriber, monkeypatch
):
    study_file.write_text(f'{WEAK}[[subscribers]]\nname = "Rooftop"\nreceiver.height_m = 6\n')
    mapper = Mapper(threads=1)
    final = mapper.final(geocov.Study.load(study_file))
    mapped = set()
    losses = MastPaths.losses

    def noted(paths, *arguments):
        mapped.add(paths.name)
        return losses(paths, *arguments)

    monkeypatch.setattr(MastPaths, "losses", noted)
    proposal = proposals.suggest_site(final, mapper.held, subscriber, lambda *_: None)
    changed = proposal.edited.study
    assert mapped == {changed.sites[-1].name}
    assert mapper.final(changed).held.paths_computed == 0
    runs = [run_in_full(each.for_subscriber(subscriber), 1) for each in (final.study, changed)]
    before, after = (headlines(run.summary)[0].text for run in runs)
    assert f"goes from {before} to {after}" in proposal.warnings[0]
