"""A run that mends the last one's layers gives what a run from nothing gives."""

import os
from unittest import mock

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import geocov
from geocov.engine.run import reruns
from geocov.grid.paths import MastPaths
from tests import world
from tests.engine.incremental.test_held import BOUNDS, EDITS, SITES, assert_same, edited, study_of

FREE_SPACE = {"name": "free-space"}
NEWCOMER = world.site("E", 45.03, 9.96, erp_w=3, frequency_mhz=470)


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif")


@pytest.fixture(autouse=True)
def store(own_cache, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    monkeypatch.setattr(reruns, "FEWEST_SITES", 1)


@pytest.fixture
def asked(monkeypatch):
    """The names of the sites whose losses have been read or traced."""
    names = set()
    losses = MastPaths.losses

    def noted(self, *arguments):
        names.add(self.name)
        return losses(self, *arguments)

    monkeypatch.setattr(MastPaths, "losses", noted)
    return names


def from_nothing(study):
    with mock.patch.dict(os.environ, GEOCOV_STORE_GB="0"):
        return geocov.run(study)


def assert_as_from_nothing(study):
    rerun, fresh = geocov.run(study), from_nothing(study)
    assert_same(rerun, fresh)
    assert world.summary(rerun)["warnings"] == world.summary(fresh)["warnings"]


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"area": {"radius_km": 3}, "model": {"name": "p1812", "interferer_time_percent": 1}},
        {"model": {"method": "radial", "max_range_km": 4}, "talkback": {"power_w": 1}},
    ],
    ids=["bounds", "radius", "talkback"],
)
@settings(max_examples=5, phases=[Phase.generate])
@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from(EDITS)), min_size=3, max_size=4))
def test_any_edits_give_the_map_of_a_run_from_nothing(dem, tables, edits):
    """The store also holds what the last example left, which is a different network."""
    sites = SITES
    for index, changes in edits:
        if changes:
            sites = edited(index, sites, **changes)
        else:
            sites = sites[:-1] if NEWCOMER in sites else [*sites, NEWCOMER]
        assert_as_from_nothing(study_of(dem, sites, **tables))


def test_only_the_sites_that_an_edit_involves_are_read(dem, asked):
    servers = [*SITES[:3], NEWCOMER, world.site("F", 45.0, 10.09, erp_w=1e-4, frequency_mhz=470)]
    first = geocov.run(study_of(dem, servers, model=FREE_SPACE))
    assert 5 not in first.best_server
    asked.clear()
    assert_same(geocov.run(study_of(dem, servers, model=FREE_SPACE)), first)
    assert not asked
    study = study_of(dem, edited(4, servers, lat=45.01), model=FREE_SPACE)
    rerun = geocov.run(study)
    assert asked == {"E", "F"}
    assert_same(rerun, from_nothing(study))
    assert not np.array_equal(rerun.cinr_db, first.cinr_db)


def test_a_changed_setting_or_file_is_never_answered_from_the_store(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif")
    cover = world.write_raster(tmp_path / "c.tif", np.full((240, 240), 42, "uint8"), 9.9, 45.1)
    tables = {"clutter": {"source": str(cover)}}
    assert_as_from_nothing(study_of(dem, **tables))
    assert_as_from_nothing(study_of(dem, **tables, receiver={"gain_dbi": -9}))
    assert_as_from_nothing(study_of(dem, **tables, area=BOUNDS | {"bounds": [9.95, 45, 10, 45.04]}))
    world.write_raster(cover, np.full((240, 240), 81, "uint8"), 9.9, 45.1)
    assert_as_from_nothing(study_of(dem, **tables))
    world.write_dem(dem, world.flat)
    assert_as_from_nothing(study_of(dem, **tables))


def test_a_damaged_entry_is_worked_out_again(dem, tmp_path):
    geocov.run(study_of(dem))
    entries = list((tmp_path / "cache" / "losses").glob("*/*"))
    assert len({entry.parent for entry in entries}) == len(SITES) + 1
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-8] + bytes(range(8)))
    assert_as_from_nothing(study_of(dem, edited(0, erp_w=3)))
