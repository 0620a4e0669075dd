"""Ranges, the store of path loss, and Dask."""

import os
import signal
import subprocess
import sys
import types

import numpy as np
import pytest

import geocov
from geocov.engine.opening.prepared import prepare
from geocov.engine.run.running import RunOptions
from geocov.grid import blocks
from geocov.grid.store import LossStore
from geocov.results.writing import run_into
from tests import world

SITES = [
    world.site(),
    world.site("B", 45.02, 10.02),
    world.site("C", 44.98, 10.01, frequency_mhz=451),
]
BOX = {"radius_km": None, "bounds": [9.94, 44.95, 10.07, 45.05], "resolution_m": 100}


@pytest.fixture
def dem(tmp_path, own_cache, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    monkeypatch.setattr("shutil.disk_usage", lambda _: types.SimpleNamespace(free=10**12))
    return world.write_dem(tmp_path / "dem.tif")


def run(dem, sites=SITES, running=None, **tables):
    """The paths computed for each cell, and the rasters."""
    running = running or RunOptions()
    job = prepare(geocov.Study.from_dict(world.settings(dem, sites, **{"area": BOX} | tables)))
    summary, paths_computed = run_into(dem.parent / "out", job, running)
    rasters = {
        name: data
        for name, data in world.contents(dem.parent / "out").items()
        if name.endswith(".tif")
    }
    return paths_computed / summary.grid.cells, rasters


def test_only_what_changed_is_computed_again(dem):
    paths, first = run(dem)
    assert paths == 3
    assert run(dem) == (0, first)
    assert run(dem, running=RunOptions(store=False)) == (3, first)
    aimed = [
        SITES[0] | {"erp_w": 5, "vertical_beamwidth_deg": 8, "downtilt_deg": 3, "azimuth_deg": 9},
        *SITES[1:],
    ]
    changes = {"service": {"required_cinr_db": 12, "fading": "suzuki"}, "receiver": {"gain_dbi": 3}}
    assert run(dem, aimed, **changes) == (0, run(dem, aimed, RunOptions(store=False), **changes)[1])
    assert run(dem, [SITES[0] | {"lat": 45.001}, *SITES[1:]])[0] == 1
    for tables in (
        {"receiver": {"height_m": 2}},
        {"model": {"k_factor": 1}},
        {"terrain": {"floor_m": 300}},
    ):
        assert run(dem, **tables)[0] == 3
    world.write_dem(dem, world.flat)
    assert run(dem)[0] == 3


def test_a_growing_area_computes_only_its_new_cells(dem):
    run(dem, SITES[:1], area={"radius_km": 3})
    assert run(dem, SITES[:1], area={"radius_km": 6})[0] == pytest.approx(0.75, abs=0.01)


def test_a_site_that_makes_the_blocks_smaller_computes_only_its_own_paths(dem, monkeypatch):
    monkeypatch.setattr(blocks, "LEVELS_IN_A_BLOCK", 2 * 128**2)
    assert blocks.block_side(3) < blocks.block_side(2) < blocks.block_side(0)
    run(dem, SITES[:2])
    assert run(dem) == (1, run(dem, running=RunOptions(store=False))[1])
    assert run(dem, SITES[2:])[0] == 0


def test_damaged_entries_are_computed_again(dem):
    _, first = run(dem)
    for number, path in enumerate(sorted(LossStore().folder.glob("*/*"))):
        data = bytearray(path.read_bytes())
        data[-9] ^= 1
        path.write_bytes([data, data[:100], b""][number % 3])
    assert run(dem) == (3, first)


def test_the_store_keeps_to_its_limit_and_can_be_cleared(dem, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "0.0002")
    for height_m in 1, 2, 3:
        run(dem, receiver={"height_m": height_m})
        assert 0 < LossStore().size_bytes() <= 200_000
    assert world.command_json("store", "--clear")["bytes"] == 0


def test_sectors_share_their_paths(dem):
    sectors = [
        world.site(f"S{azimuth}", beamwidth_deg=90, azimuth_deg=azimuth)
        for azimuth in (0, 120, 240)
    ]
    assert run(dem, sectors, RunOptions(store=False))[0] == 1


def test_a_range_leaves_sites_out_and_needs_no_terrain_beyond(dem):
    area = BOX | {"bounds": [9.94, 44.95, 10.3, 45.05]}
    layers = world.run(dem, SITES[:1], area=area, model={"max_range_km": 4})
    near, inside = world.polar(layers)[1] <= 4000, layers.reliability.notnull().values
    assert (layers.signal_dbm.notnull().values == near).all()
    assert (layers.reliability.values[inside & ~near] == 0).all()


def test_a_site_far_under_the_noise_is_skipped_within_the_bound(dem):
    sites = [SITES[0], world.site("Faint", 45.02, 10.02, erp_w=2e-11, role="interferer")]
    assert 1 < run(dem, sites, RunOptions(store=False))[0] < 1.5
    skipped = geocov.open_results(dem.parent / "out")
    assert abs(skipped.cinr_db - world.run(dem, sites, area=BOX).cinr_db).max() < 0.005


KILLED = """
import os, signal, sys, geocov
from pathlib import Path
from geocov.results.writing import run_into
from geocov.grid import store
from geocov.engine.opening.prepared import prepare
from geocov.engine.run.running import RunOptions
store.SPARE_DISK_BYTES = 0
die = lambda done, total: os.kill(os.getpid(), signal.SIGKILL)
prepared = prepare(geocov.Study.load(sys.argv[1]))
run_into(Path(sys.argv[2]), prepared, RunOptions(threads=1, progress=die))
"""


@pytest.mark.posix
def test_a_killed_run_resumes(dem):
    area = BOX | {"resolution_m": 20}
    _, expected = run(dem, SITES[:1], RunOptions(store=False), area=area)
    study = world.write_study(dem.parent / "s.toml", dem, SITES[:1], area=area)
    assert (
        subprocess.run(
            [sys.executable, "-c", KILLED, study, dem.parent / "out"], check=False
        ).returncode
        == -signal.SIGKILL
    )
    assert (dem.parent / "out" / "signal_dbm.tif").read_bytes() == expected["signal_dbm.tif"]
    paths, resumed = run(dem, SITES[:1], area=area)
    assert 0 < paths < 1
    assert resumed == expected


@pytest.mark.posix
def test_a_disk_that_fills_loses_no_earlier_result(dem):
    import resource

    study = world.write_study(dem.parent / "s.toml", dem, area=BOX)
    world.command_json("run", study, "-o", dem.parent / "out", "--no-report")
    before = world.contents(dem.parent / "out")
    done = world.command(
        "run",
        study,
        "-o",
        dem.parent / "out",
        "--no-report",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert (done.returncode, done.stderr.count("\n"), "cannot write" in done.stderr) == (2, 1, True)
    assert world.contents(dem.parent / "out") == before


@pytest.mark.posix
def test_dask_gives_the_same_rasters_even_if_a_worker_dies(dem):
    import distributed

    area = BOX | {"resolution_m": 12}
    _, expected = run(
        dem, SITES[:2], RunOptions(store=False), area=area, model={"method": "radial"}
    )
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        doomed = list(client.run(os.getpid).values())[:1]

        def kill_one(done, total):
            while doomed and done > total / 10:
                os.kill(doomed.pop(), signal.SIGKILL)

        running = RunOptions(scheduler=cluster.scheduler_address, store=False, progress=kill_one)
        assert run(dem, SITES[:2], running, area=area, model={"method": "radial"}) == (2, expected)
    assert not doomed


def test_a_local_cluster_from_the_command(dem):
    study = world.write_study(dem.parent / "s.toml", dem, SITES, area=BOX)
    _, expected = run(dem, running=RunOptions(store=False))
    world.command_json(
        "run",
        study,
        "-o",
        dem.parent / "dask",
        "--scheduler",
        "local",
        "--threads",
        2,
        "--no-report",
    )
    assert (dem.parent / "dask" / "reliability.tif").read_bytes() == expected["reliability.tif"]


def test_blocks_shrink_as_sites_grow():
    assert all(
        sites * blocks.block_side(sites) ** 2 <= blocks.LEVELS_IN_A_BLOCK
        for sites in np.arange(1, 5001)
    )
