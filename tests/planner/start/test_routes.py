"""What the start page's server does with the folder."""

import time

import numpy as np
import pytest

import geocov
from geocov.planner import server
from geocov.planner.start import attempt
from tests import world

CHOICES = {
    "name": "Hill",
    "site": {"lat": 45.5, "lon": 9.5},
    "frequency": 450,
    "height": 30,
    "power": 10,
    "radius": 1,
}


def wait_until(planner, is_reached=lambda progress: progress["outcome"] != "running"):
    deadline = time.monotonic() + 180
    while not is_reached(progress := planner.get("starting/progress").json()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return progress


def make(planner, **changes):
    assert planner.post("starting/make", json=CHOICES | changes).status_code == 200


@pytest.mark.parametrize("purpose", ["repeater", "fm"])
def test_each_purpose_is_mapped_as_its_study_runs(start, folder, lombardy, purpose):
    with start(folder) as planner:
        make(planner, purpose=purpose)
        assert wait_until(planner)["outcome"] == "ready"
        state = planner.settled()
    assert (state["file"], state["is_unsaved"], state["problem"]) == ("hill.toml", False, None)
    study = geocov.Study.load(folder / "hill.toml")
    assert (study.talkback is not None) == (purpose == "repeater")
    assert study.service.threshold_dbuv_m == (60 if purpose == "fm" else None)
    ((_, served_km2),) = state["receivers"][0]["served"]
    assert served_km2 == world.summary(geocov.run(study))["sites"][0]["served_km2"]


def test_a_file_that_appears_during_the_download_is_not_replaced(start, folder, lombardy):
    lombardy.faults = ["slow"]
    with start(folder) as planner:
        make(planner)
        wait_until(
            planner, lambda progress: progress["downloads"].get("terrain", {}).get("done_bytes")
        )
        make(planner, name="A second press")
        (folder / "hill.toml").write_text("")
        lombardy.flowing.set()
        assert "was left as it is" in wait_until(planner)["error"]
        make(planner)
        assert wait_until(planner)["outcome"] == "ready"
    assert sorted(path.name for path in folder.iterdir()) == ["hill-2.toml", "hill.toml"]
    assert (folder / "hill.toml").read_text() == ""


def test_a_study_that_cannot_be_mapped_leaves_no_file(start, folder, lombardy, monkeypatch):
    def run_out_of_memory(*_):
        assert (folder / "hill.toml").exists()
        raise MemoryError

    with start(folder) as planner:
        monkeypatch.setattr(server, "Session", run_out_of_memory)
        make(planner)
        assert "out of memory" in wait_until(planner)["error"]
        assert "Save and make the map" in planner.get("").text
    assert not list(folder.iterdir())


def test_gaps_in_the_users_terrain_are_told_apart_from_other_failures(start, folder):
    heights, west, north = world.posts(world.hills, 45.5, 9.5)
    heights[:, 123:] = np.nan
    world.write_raster(folder / "uploads/terrain-1/dem.tif", heights, west, north)
    own = {"terrain": "files", "terrain_file": "uploads/terrain-1/dem.tif", "cover": "none"}
    with start(folder) as planner:
        make(planner, **own)
        failure = wait_until(planner)
        assert failure["lacks"] == "terrain"
        assert "missing" not in failure["error"]
        make(planner, **own, beyond="sea")
        assert wait_until(planner)["outcome"] == "ready"


def test_stopping_the_server_stops_a_download(start, folder, lombardy):
    lombardy.faults = ["stall"]
    with start(folder) as planner:
        make(planner)
        wait_until(planner, lambda _: not lombardy.faults)
        stopping = time.monotonic()
    assert time.monotonic() - stopping < attempt.PATIENCE_S
    assert not [*folder.iterdir(), *folder.parent.rglob("*.part")]


def test_the_folders_own_studies_can_be_opened(start, study_file, monkeypatch):
    monkeypatch.chdir(study_file.parent)
    study_file.with_name("pyproject.toml").write_text("[project]")
    study_file.with_name("broken.toml").write_text("[terrain]\nsauce = 1")
    with start(None) as planner:
        assert planner.get("starting/setting").json()["studies"] == ["broken.toml", "valley.toml"]
        for name in "pyproject.toml", "../valley.toml", str(study_file):
            assert planner.post("starting/open", json={"file": name}).status_code == 422
        planner.post("starting/open", json={"file": "broken.toml"})
        assert wait_until(planner)["outcome"] == "failed"
        planner.post("starting/open", json={"file": "valley.toml"})
        assert wait_until(planner)["outcome"] == "ready"
        assert planner.settled()["name"] == "Valley"
    assert study_file.with_name("broken.toml").exists()


def test_tiles_are_barred_until_they_are_asked_for(start, folder):
    with start(folder) as planner:
        assert "openstreetmap" not in planner.get("").headers["Content-Security-Policy"]
        planner.post("starting/base-map", json={"is_wanted": True})
        assert "tile.openstreetmap.org" in planner.get("").headers["Content-Security-Policy"]
        planner.post("starting/base-map", json={"is_wanted": False})
        assert planner.get("starting/setting").json()["tiles"] is None


def test_a_subscriber_needs_a_study(start, folder):
    with (
        pytest.raises(geocov.GeocovError, match="name the study's file"),
        start(folder, subscriber="A"),
    ):
        pass
