import threading
from concurrent.futures import CancelledError

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import geocov
from geocov.engine.incremental import held_grid
from geocov.engine.incremental.held import HeldMaps
from geocov.engine.run import edits
from geocov.interruption import abandoned_when
from tests import world

SITES = [
    world.site("A", erp_w=2),
    world.site("B", 45.02, 10.02, erp_w=2),
    world.site("C", 44.98, 9.98, erp_w=2, frequency_mhz=460),
    world.site("D", 45.0, 10.03, erp_w=1, frequency_mhz=460, role="interferer"),
]
BOUNDS = {"radius_km": None, "bounds": [9.95, 44.96, 10.05, 45.04]}
EDITS = [
    {"erp_w": 0.2},
    {"erp_w": 30},
    {"erp_w": 1e-7},
    {"height_m": 12},
    {"lat": 45.01, "lon": 9.97},
    {"lat": 44.93},
    {"frequency_mhz": 450},
    {"frequency_mhz": 460},
    {"frequency_mhz": 450.5},
    {"azimuth_deg": 90, "beamwidth_deg": 65},
    {"duty_cycle": 0.3},
    {"role": "server"},
    {"simulcast": "G", "frequency_mhz": 455},
    None,
]


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif")


def study_of(dem, sites=SITES, **tables):
    return geocov.Study.from_dict(world.settings(dem, sites, **({"area": BOUNDS} | tables)))


def edited(index, sites=SITES, **changes):
    return [site | changes if place == index else site for place, site in enumerate(sites)]


def assert_same(held, fresh, within=1e-4):
    assert list(held) == list(fresh)
    for name in fresh:
        np.testing.assert_allclose(held[name], fresh[name], rtol=0, atol=within, err_msg=name)
    for figure in "served_km2", "area_reliability":
        assert held.attrs[figure] == pytest.approx(fresh.attrs[figure], abs=1e-5)


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"area": {"radius_km": 3}, "model": {"name": "p1812"}},
        {"model": {"method": "radial", "max_range_km": 4}, "service": {"fading": "suzuki"}},
        {"talkback": {"power_w": 1}, "service": {"count_servers": False}},
        {"talkback": {"power_w": 1, "combining": "voting"}},
    ],
    ids=["bounds", "radius", "radial", "talkback", "voting"],
)
@settings(max_examples=4, phases=[Phase.generate])
@given(st.lists(st.tuples(st.integers(1, 3), st.sampled_from(EDITS)), min_size=5, max_size=5))
def test_any_edits_give_the_map_of_an_ordinary_run(dem, tables, edits):
    held = geocov.HeldLosses()
    sites = SITES
    held.run(study_of(dem, **tables))
    for index, changes in edits:
        if changes is None:
            sites = sites[:3] if len(sites) > 3 else [*sites, SITES[3]]
        elif not ({"role", "frequency_mhz"} & set(changes) and "simulcast" in str(sites)):
            is_server = "simulcast" not in changes or index < 3
            sites = edited(index, sites, **changes) if is_server else sites
        study = study_of(dem, sites, **tables)
        assert_same(held.run(study, exact=True), geocov.run(study), within=0.002)


def test_a_change_of_service_reaches_every_cell(dem):
    held = geocov.HeldLosses()
    held.run(study_of(dem))
    for tables in {"service": {"required_cinr_db": 9}}, {"receiver": {"height_m": 8}}:
        assert_same(held.run(study_of(dem, **tables)), geocov.run(study_of(dem, **tables)))


def test_only_what_an_edit_touches_is_worked_out(dem, monkeypatch):
    evaluated = []
    block_layers = edits.block_layers

    def counted(prepared, cells, losses):
        evaluated.append(cells.size)
        return block_layers(prepared, cells, losses)

    monkeypatch.setattr(held_grid, "block_layers", counted)
    monkeypatch.setattr(edits, "block_layers", counted)
    held = HeldMaps()
    first = held.map(study_of(dem))
    cells = first.summary.grid.cells
    assert first.paths_computed == 4 * cells
    evaluated.clear()
    assert held.map(study_of(dem, edited(3, erp_w=5))).paths_computed == 0
    assert sum(evaluated) == np.count_nonzero(first.layers["best_server"] == 3)
    moved = study_of(dem, edited(1, lat=45.01))
    assert held.masts_to_trace(moved) == 1
    assert held.map(moved).paths_computed == cells
    assert held.map(study_of(dem)).paths_computed == 0


@pytest.mark.parametrize("model", ["anderson2d", "itm", "p1812", "hybrid", "free-space"])
def test_retuning_traces_nothing_and_says_so(dem, model):
    held = HeldMaps()
    before = held.map(study_of(dem, model={"name": model})).layers
    study = study_of(dem, edited(0, frequency_mhz=450.1), model={"name": model})
    quick = held.map(study)
    assert (quick.paths_computed, quick.retuned) == (0, ("A",))
    assert "nearby frequency" in quick.summary.warnings[-1]
    kept = (before["best_server"] == 1) & (quick.layers["best_server"] == 1)
    fall_db = (before["signal_dbm"] - quick.layers["signal_dbm"])[kept]
    np.testing.assert_allclose(fall_db, 20 * np.log10(450.1 / 450), atol=1e-4)
    errors_db = (quick.layers["signal_dbm"] - geocov.run(study).signal_dbm.values)[kept]
    assert np.sqrt(np.mean(errors_db**2)) < 0.05
    assert held.map(study, exact=True).retuned == ()
    far = study_of(dem, edited(0, frequency_mhz=453), model={"name": model})
    assert held.map(far).retuned == ()


def test_files_that_change_on_disk_are_read_again(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif")
    held = geocov.HeldLosses()
    held.run(study_of(dem))
    world.write_dem(dem, world.flat)
    assert_same(held.run(study_of(dem)), geocov.run(study_of(dem)))


def test_it_stays_sound_after_an_error_or_a_cancelled_map(dem):
    held = geocov.HeldLosses()
    held.run(study_of(dem))
    with pytest.raises(geocov.GeocovError, match="no terrain"):
        held.run(study_of(dem, edited(0, lat=45.5)))
    study = study_of(dem, edited(0, lat=45.01))
    cancelled = threading.Event()
    cancelled.set()
    with pytest.raises(CancelledError), abandoned_when(cancelled):
        held.run(study)
    assert_same(held.run(study), geocov.run(study))


def test_a_caller_may_change_the_layers(dem):
    held = geocov.HeldLosses()
    held.run(study_of(dem)).reliability[:] = 0
    assert_same(held.run(study_of(dem)), geocov.run(study_of(dem)))


def test_too_many_losses_to_hold_are_refused(dem, monkeypatch):
    monkeypatch.setattr(held_grid, "MOST_SITE_CELLS", 1000)
    with pytest.raises(geocov.GeocovError, match="coarser resolution_m"):
        geocov.HeldLosses().run(study_of(dem))


def test_a_large_grid_in_large_blocks_gives_the_map_of_an_ordinary_run(dem):
    tables = {"area": BOUNDS | {"resolution_m": 15}, "model": {"method": "radial"}}
    held = HeldMaps(threads=1)
    assert held.map(study_of(dem, **tables)).prepared.block_side == held_grid.LARGE_SIDE
    study = study_of(dem, edited(1, erp_w=30), **tables)
    assert_same(held.run(study), geocov.run(study), within=0.002)


def test_a_calibration_that_is_added_changed_or_removed_reaches_the_held_losses(dem, tmp_path):
    def calibrated(name, offset_db):
        keys = {"format_version": 1, "model": "anderson2d", "frequency_mhz": 450.0}
        keys |= {"rx_height_m": 1.5, "offset_db": offset_db, "slope_db_per_decade": 0.0}
        keys |= {"reference_km": 2.0, "nearest_km": 1.0, "farthest_km": 4.0, "sigma_db": 7.0}
        file = world.write_toml(tmp_path / name, keys | {"class_loss_db": {}})
        return study_of(dem, model={"calibration": str(file)})

    held = geocov.HeldLosses()
    plain_dbm = held.run(study_of(dem)).signal_dbm
    for name, offset_db in ("a.toml", 4.0), ("b.toml", -3.0), ("b.toml", 11.25):
        signal_dbm = held.run(calibrated(name, offset_db)).signal_dbm
        np.testing.assert_allclose(signal_dbm, plain_dbm - offset_db, atol=1e-3)
    np.testing.assert_array_equal(held.run(study_of(dem)).signal_dbm, plain_dbm)


def test_threads_take_turns_and_one_that_is_abandoned_stops_waiting(dem):
    held = HeldMaps(threads=1)
    has_begun, may_end, abandoned = (threading.Event() for _ in range(3))

    def stall(done, total):
        has_begun.set()
        may_end.wait(60)

    first = threading.Thread(target=held.map, args=(study_of(dem), False, stall))
    first.start()
    try:
        assert has_begun.wait(60)
        abandoned.set()
        with abandoned_when(abandoned), pytest.raises(CancelledError):
            held.masts_to_trace(study_of(dem))
    finally:
        may_end.set()
        first.join()
    assert held.map(study_of(dem)).paths_computed == 0
