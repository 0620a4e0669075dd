"""Editing, saving and exporting, through the server's routes."""

import json
import re
import subprocess
import sys
import threading
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.interruption import checkpoint
from geocov.planner import mapping, pictures, server
from geocov.planner.document import Document, draft_path
from geocov.planner.edit_kinds import EDIT
from tests import world
from tests.planner.conftest import Planner, add_in_editor


def figures(state):
    return {figure["key"]: figure["value"] for figure in state["figures"]}


def site(state, name):
    return next(each for each in state["sites"] if each["name"] == name)


def layer(planner, name, **more):
    data = planner.get("layer", params={"name": name, **more}).content
    length = int.from_bytes(data[:4], "little")
    heading = json.loads(data[4 : 4 + length])
    return heading, np.frombuffer(data[4 + length :], "<u2").reshape(heading["frame"]["height"], -1)


def test_the_saved_study_gives_the_figures_that_were_shown(planner, study_file):
    before = figures(planner.settled())
    planner.change("A", lat=44.99, erp_w=3)
    assert planner.edit("add_site", lat=44.98, lon=10.02, like="B").json()["site"] == "B 2"
    planner.change("B", enabled=False)
    planner.edit("change_settings", table="service", keys={"target_reliability": 0.9})
    planner.settled()
    planner.change("B 2", frequency_mhz=450.5)  # near enough to borrow its losses at first
    shown = planner.settled()
    assert shown["figures"][0]["change"] == figures(shown)["served"] - before["served"] != 0
    assert planner.do("save").status_code == 200
    summary = world.command_json("run", study_file, "-o", study_file.parent / "out")
    assert figures(shown) == {
        "served": summary["served_km2"],
        "reliability": 100 * summary["area_reliability"],
        "expected_reliability": 100
        * summary["other_reliabilities"]["expected_reliability"]["area_reliability"],
    }
    for comment in "# A comment to keep.", "# the first", "# surveyed":
        assert comment in study_file.read_text()
    assert planner.settled()["figures"][0]["change"] is None
    assert not draft_path(study_file).exists()


def test_gained_and_lost_is_the_comparison_of_two_runs(planner, study_file):
    planner.change("A", lat=44.98)
    planner.settled()
    heading, cells = layer(planner, "change")
    study = geocov.Study.load(study_file)
    runs = geocov.run(study), geocov.run(study.with_site("A", lat=44.98))
    before, after = (run.reliability.values >= np.float32(0.95) for run in runs)
    assert np.array_equal((cells & pictures.IN_AREA) > 0, runs[0].reliability.notnull())
    assert np.array_equal(cells & 0xFF, 1 + before + 2 * after)
    comparison = geocov.compare(*runs)
    assert heading["style"]["labels"][1:3] == [
        f"Lost, {comparison.lost_km2:,.1f} km²",
        f"Gained, {comparison.gained_km2:,.1f} km²",
    ]


def test_a_coarse_map_comes_only_when_there_are_paths_to_trace(study_file):
    mapper = mapping.Mapper(threads=1)
    study = geocov.Study.load(study_file)

    def stages(study):
        maps = mapper.maps(study, lambda done, total: None)
        return [(each.stage, each.held.paths_computed) for each in maps]

    (_, coarse_paths), (_, paths) = stages(study)
    moved = [("coarse", coarse_paths / 2), ("final", paths / 2)]
    assert stages(study.with_site("A", erp_w=5)) == [("final", 0)]
    assert stages(study.with_site("A", lat=45.01)) == moved
    assert stages(study) == [("final", 0)]
    assert stages(study.with_site("A", frequency_mhz=451)) == [("close", 0), moved[1]]


def test_a_newer_edit_cancels_an_older_one(planner, monkeypatch):
    planner.settled()
    maps = mapping.Mapper.maps
    began = threading.Event()

    def endless_at_7_w(mapper, study, progress):
        while study.site("A").erp_w == 7:
            began.set()
            threading.Event().wait(0.01)
            checkpoint()
        return maps(mapper, study, progress)

    monkeypatch.setattr(mapping.Mapper, "maps", endless_at_7_w)
    planner.change("A", erp_w=7)
    assert began.wait(60)
    planner.change("A", erp_w=8)
    assert planner.settled()["map"]["is_current"]


def test_a_bad_edit_is_refused_and_the_last_good_map_stays(planner):
    before = planner.settled()
    assert "must be at least 0" in planner.change("A", height_m=-5).json()["error"]
    assert "need names that differ" in planner.change("A", name="b").json()["error"]
    planner.change("A", lat=47.0, lon=10.0)
    after = planner.settled()
    assert "no terrain" in after["problem"]["message"]
    assert after["problem"]["cause"]["lat"] == 47.0
    for key in "sites", "figures", "undo", "redo", "is_unsaved":
        assert after[key] == before[key]


def test_an_area_that_follows_its_sites(start, study_file):
    text = re.sub("bounds = .*", "radius_km = 2", study_file.read_text())
    study_file.write_text(text)
    with start(study_file) as planner:
        before = planner.settled()
        planner.change("A", lat=44.97, lon=9.96)
        assert planner.settled()["map"]["ground"] > before["map"]["ground"]
        _, cells = layer(planner, "change")
        assert {3, 4} <= set(np.unique(cells[cells >= pictures.IN_AREA] & 0xFF))


def test_a_file_that_changed_on_disk_is_never_replaced(planner, study_file):
    planner.change("A", erp_w=2)
    theirs = study_file.read_text().replace("Valley", "Theirs")
    study_file.write_text(theirs)
    assert "changed on disk" in planner.do("save").json()["error"]
    assert planner.settled()["is_stale"]
    study_file.with_name("valley-2.toml").write_text("taken")
    assert planner.do("save-copy").json()["state"]["file"] == "valley-3.toml"
    assert geocov.Study.load(study_file.with_name("valley-3.toml")).site("A").erp_w == 2
    assert study_file.read_text() == theirs


def test_with_nothing_unsaved_it_follows_the_file(planner, study_file):
    version = planner.settled()["version"]
    study_file.write_text(study_file.read_text().replace("erp_w = 1", "erp_w = 4 # new", 1))
    assert site(planner.get("state", params={"after": version}).json(), "A")["erp_w"] == 4
    assert planner.do("undo").json()["state"]["is_stale"]
    assert planner.do("save").status_code == 422
    planner.do("redo")
    planner.change("A", erp_w=5)
    planner.do("save")
    assert "erp_w = 5.0 # new" in study_file.read_text()


def watched(planner):
    """The state, after the server has had a quiet moment in which to look at the file."""
    planner.get("state", params={"after": planner.settled()["version"]})
    return planner.settled()


def test_edits_under_redo_keep_the_file_from_loading_itself(planner, study_file):
    planner.change("A", erp_w=2)
    planner.change("B", erp_w=3)
    add_in_editor(study_file, "Theirs")
    planner.do("undo")
    planner.do("undo")
    assert len(watched(planner)["sites"]) == 2
    assert draft_path(study_file).exists()
    assert len(planner.do("reload").json()["state"]["sites"]) == 3
    planner.do("redo")
    state = planner.do("redo").json()["state"]
    assert [each["erp_w"] for each in state["sites"]] == [2, 3]
    assert planner.do("save").status_code == 422


def test_the_news_of_a_broken_file_ends_when_it_is_mended(planner, study_file):
    text = study_file.read_text()
    study_file.write_text("[")
    assert "not valid TOML" in watched(planner)["load_error"]
    study_file.write_text(text)
    state = watched(planner)
    assert (state["load_error"], state["is_stale"]) == ("", False)


def test_a_refused_drag_leaves_redo_as_it_was(planner):
    planner.change("A", erp_w=2)
    planner.do("undo")
    planner.change("B", lat=47.0, lon=10.0)
    assert planner.settled()["redo"] == "change A"


@pytest.mark.parametrize("folder_name", [None, "chosen"])
def test_a_copy_has_its_own_results_and_a_restart_leads_to_it(start, study_file, folder_name):
    copy = study_file.with_name("valley-2.toml")
    with start(study_file, output=folder_name and study_file.with_name(folder_name)) as planner:
        planner.do("save-copy")
        planner.do("export")
        assert planner.settled()["task"]["folder"] == str(copy.with_name("valley-2-results"))
        planner.change("A", erp_w=7)
        with pytest.raises(geocov.GeocovError, match="already open"), start(copy):
            pass
    with start(study_file) as planner:
        assert planner.settled()["copy_with_work"] == copy.name
        state = planner.do("open-copy").json()["state"]
        assert (state["file"], site(state, "A")["erp_w"]) == (copy.name, 7)
        assert state["copy_with_work"] is None


def test_an_export_is_told_of_only_while_that_is_true(planner, study_file, monkeypatch):
    may_finish = threading.Event()
    write_results = server.write_results

    def when_allowed(*arguments, **options):
        while not may_finish.wait(0.01):
            checkpoint()
        return write_results(*arguments, **options)

    monkeypatch.setattr(server, "write_results", when_allowed)
    planner.do("export")
    planner.change("A", erp_w=2)
    may_finish.set()
    assert planner.settled()["task"]["is_outdated"]
    may_finish.clear()
    assert not planner.do("export").json()["state"]["task"]["folder"]
    planner.do("dismiss")
    task = planner.settled()["task"]
    assert (task["was_stopped"], task["folder"], task["files"]) == (True, None, [])
    assert planner.change("A", erp_w=3).json()["state"]["task"] is None


def test_a_refusal_is_in_the_fields_own_terms(planner):
    target = planner.edit("change_settings", table="service", keys={"target_reliability": 1.0})
    assert target.json()["error"].endswith("must be at most 99.99 %, not 100 %")
    assert planner.change("A", duty_cycle=-0.07).json()["error"].endswith("least 0 %, not -7 %")
    assert planner.change("A", height_m=None).json()["error"] == "needs a height"


@pytest.mark.parametrize("key", ["name", "simulcast"])
def test_control_characters_are_refused_in_any_name(planner, key):
    for letter in "\0\a\t\n\x1b\x7f\x85\uffff":
        answer = planner.change("A", **{key: f"North{letter}side"})
        assert answer.json()["error"] == f"{key}: must be one line, with no control characters"


def test_a_site_table_is_never_rewritten(start, study_file):
    table = study_file.with_name("sites.csv")
    table.write_text("name,lat,lon,height_m,frequency_mhz,erp_w\nA,45,10,30,450,1\n")
    original = table.read_bytes()
    study_file.write_text('sites = "sites.csv"\n' + study_file.read_text().partition("[[")[0])
    with start(study_file) as planner:
        assert not planner.settled()["save_effects"]
        (effect,) = planner.change("A", height_m=40).json()["state"]["save_effects"]
        assert "no longer read sites.csv" in effect
        assert "sites.csv was left as it is" in planner.do("save").json()["state"]["notice"]
    assert table.read_bytes() == original
    assert geocov.Study.load(study_file).site("A").height_m == 40


def test_unsaved_work_outlives_a_killed_server(start, study_file):
    command = [sys.executable, "-m", "geocov", "serve", study_file, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            with Planner(process.stdout.readline().split()[-1]) as planner:
                planner.change("B", name="Kept", erp_w=9)
        finally:
            process.kill()
    with start(study_file) as planner:
        state = planner.settled()
        assert site(state, "Kept")["erp_w"] == 9
        assert state["figures"][0]["change"]
        planner.do("save")
    assert "# surveyed" in study_file.read_text()
    assert geocov.Study.load(study_file).site("Kept").erp_w == 9


def test_a_draft_of_a_file_that_has_since_changed_cannot_replace_it(start, study_file):
    with start(study_file) as planner:
        planner.change("A", erp_w=2)
    study_file.write_text(study_file.read_text().replace("Valley", "Theirs"))
    with start(study_file) as planner:
        assert site(planner.settled(), "A")["erp_w"] == 2
        assert planner.do("save").status_code == 422
        assert planner.do("reload").json()["state"]["name"] == "Theirs"


def test_a_damaged_draft_is_set_aside(study_file):
    draft_path(study_file).parent.mkdir()
    draft_path(study_file).write_text("{")
    assert "could not be read" in Document(study_file).notice
    assert draft_path(study_file).with_suffix(".unread").read_text() == "{"


VALUES = (
    st.none() | st.booleans() | st.integers(-5, 500) | st.floats(-90, 500) | st.text(max_size=3)
)
KEYS = st.dictionaries(
    st.sampled_from(list(geocov.Site.model_fields)), VALUES, min_size=1, max_size=1
)
NAMES = st.sampled_from(["A", "B", "Site 1"])
EDITS = (
    st.fixed_dictionaries({"action": st.just("change_site"), "site": NAMES, "keys": KEYS})
    | st.fixed_dictionaries({"action": st.just("remove_site"), "site": NAMES})
    | st.just({"action": "add_site", "lat": 45.0, "lon": 10.0})
)


@settings(max_examples=40)
@given(st.lists(EDITS, max_size=6))
def test_any_edits_come_back_from_the_draft_and_can_be_undone(study_file, edits):
    draft_path(study_file).unlink(missing_ok=True)
    document = Document(study_file)
    for edit in edits:
        try:
            document.add(EDIT.validate_python(edit).apply(document.study, ()))
        except geocov.GeocovError:
            continue
    document.keep_draft()
    assert Document(study_file).study == document.study
    for _ in edits:
        document.undo()
    assert not document.is_unsaved


def test_export_is_an_ordinary_run(planner, study_file):
    planner.change("A", erp_w=2)
    planner.do("save")
    planner.do("export")
    exported = study_file.with_name("valley-results")
    assert planner.settled()["task"]["folder"] == str(exported)
    world.command_json("run", study_file, "-o", study_file.with_name("out"))
    for name in "reliability.tif", "signal_dbm.tif", "report.html":
        assert (
            planner.get(f"export/{name}").content == (exported.with_name("out") / name).read_bytes()
        )
    assert "doc.kml" in zipfile.ZipFile(exported / "coverage.kmz").namelist()


def test_a_place_and_the_links_are_those_of_the_public_functions(planner, study_file):
    planner.settled()
    place = planner.post("place", json={"lat": 44.98, "lon": 10.01, "site": "B"}).json()
    budget = geocov.link_budget(study_file, (44.98, 10.01), site="B")
    assert place["budget"][-1]["level_dbm"] == pytest.approx(budget.level_dbm)
    assert place["reliability"] == pytest.approx(budget.reliability)
    (link,) = planner.get("links").json()["links"]
    weaker_db = min(each.margin_db for each in geocov.links(study_file).links)
    assert link["margin_db"] == pytest.approx(weaker_db)


def test_a_study_that_cannot_be_mapped_is_refused_at_once(study_file):
    study_file.write_text(study_file.read_text().replace("lat = 45.0\n", "lat = 47.0\n"))
    done = world.command("serve", study_file, "--no-browser")
    assert (done.returncode, done.stdout) == (2, "")
    assert "no terrain" in done.stderr
    with pytest.raises(geocov.GeocovError, match="needs the study's file"):
        geocov.serve(geocov.Study.load(study_file))
