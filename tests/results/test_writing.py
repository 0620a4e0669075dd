import errno
import os
import subprocess
import sys
import types
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.engine.opening.prepared import prepare
from geocov.engine.run.running import RunOptions
from geocov.results import folder
from geocov.results.names import folder_names
from geocov.results.writing import run_into
from tests import world

LAYERS = [
    "signal_dbm",
    "field_strength_dbuv_m",
    "best_server",
    "cinr_db",
    "reliability",
    "margin_db",
]


@pytest.fixture
def dem(tmp_path):
    return world.write_dem(tmp_path / "dem.tif")


def write(out, dem, sites=None, per_site=True, threads=None, **tables):
    job = prepare(geocov.Study.from_dict(world.settings(dem, sites, **tables)))
    return run_into(out, job, RunOptions(per_site=per_site, threads=threads)).summary


def test_files_hold_the_datasets_layers(tmp_path, dem):
    sites, area = [world.site(), world.site("B", 45.01)], {"resolution_m": 35}
    write(tmp_path / "out", dem, sites, area=area)
    layers = world.run(dem, sites, area=area)
    expected = {f"{name}.tif": layers[name] for name in LAYERS}
    expected["sites/B/path_loss_db.tif"] = layers.path_loss_db.sel(site="B")
    for name, layer in expected.items():
        with rasterio.open(tmp_path / "out" / name) as file:
            precision = 0.0001 if layer.units == "probability" else 0.01
            np.testing.assert_allclose(file.read(1), layer, rtol=0, atol=precision / 2)
            np.testing.assert_equal(file.nodata, layer.rio.nodata)
            assert (file.crs, file.transform) == (layers.rio.crs, layers.rio.transform())
            assert (file.units[0], file.descriptions[0]) == (layer.units, layer.long_name)
            assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
            assert file.compression.name == "deflate"
            assert file.overviews(1)


def test_the_site_lies_where_it_should(tmp_path):
    write(
        tmp_path / "out",
        world.write_dem(tmp_path / "dem.tif", world.flat),
        area={"crs": "EPSG:4326"},
    )
    with rasterio.open(tmp_path / "out" / "signal_dbm.tif") as file:
        signal = file.read(1)
        rows, cols = np.nonzero(np.isfinite(signal))
        lon, lat = file.xy(rows.mean(), cols.mean())
        assert (lat, lon) == pytest.approx((45, 10), abs=file.res[0] / 10)


def test_reruns_write_the_same_bytes(tmp_path, dem):
    for threads in 1, 3:
        write(tmp_path / str(threads), dem, threads=threads, area={"resolution_m": 35})
    assert world.contents(tmp_path / "1") == world.contents(tmp_path / "3")


def test_a_new_result_removes_only_what_it_outdates(tmp_path, dem):
    out = tmp_path / "out"
    write(out, dem)
    (out / "notes.txt").write_text("mine")
    (out / "signal_dbm.tif.aux.xml").write_text("old statistics")
    summary = write(out, dem, per_site=False)
    assert {path.name for path in out.iterdir()} == {
        *summary.outputs,
        "summary.json",
        "notes.txt",
    }


@pytest.mark.parametrize("step", [0, 3, 9, 14])
def test_a_failed_swap_leaves_the_earlier_result(tmp_path, dem, monkeypatch, step):
    write(tmp_path / "out", dem)
    before, calls, replace = world.contents(tmp_path / "out"), iter(range(999)), Path.replace

    def failing(source, target):
        if next(calls) == step:
            raise OSError(errno.EIO, "Input/output error")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(geocov.GeocovError, match="Input/output error"):
        write(tmp_path / "out", dem, [world.site("New", erp_w=1)])
    assert world.contents(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), geocov.GeocovError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_interrupt_leaves_no_trace(tmp_path, dem, monkeypatch, fault, raised):
    write(tmp_path / "out", dem)
    before = world.contents(tmp_path)

    def failing(_):
        raise fault

    monkeypatch.setattr(os, "fsync", failing)
    for out in "out", "new/deeper":
        with pytest.raises(raised):
            write(tmp_path / out, dem, [world.site(erp_w=1)])
    assert world.contents(tmp_path) == before
    assert not (tmp_path / "new").exists()


def test_too_small_a_disk_is_refused_before_any_work(tmp_path, dem, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: types.SimpleNamespace(free=1000))
    with pytest.raises(geocov.GeocovError, match="the layers need about"):
        write(tmp_path / "out", dem)


KILLED = """
import os, pathlib, sys
from geocov.results.folder import staged
replace, calls = pathlib.Path.replace, iter(range(99))
pathlib.Path.replace = lambda a, b: os._exit(9) if next(calls) == 6 else replace(a, b)
with staged(pathlib.Path(sys.argv[1])) as staging:
    for name in "cab":
        staging.add(name, b"new")
    staging.commit()
"""


def test_a_swap_that_was_killed_is_undone_by_the_next_run(tmp_path):
    folder.replace_files(tmp_path, {"a": b"old", "b": b"old"})
    before = world.contents(tmp_path)
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path], check=False).returncode == 9
    assert (tmp_path / "c").exists()
    with folder.staged(tmp_path):
        pass
    assert world.contents(tmp_path) == before


def test_two_runs_cannot_share_a_folder(tmp_path, dem):
    with folder.staged(tmp_path / "out"), pytest.raises(geocov.GeocovError, match="another run"):
        write(tmp_path / "out", dem)


def test_a_result_is_not_taken_for_terrain(tmp_path, dem):
    write(tmp_path, dem)
    with pytest.raises(geocov.GeocovError, match="is a result of geocov"):
        geocov.Terrain.open(tmp_path)


@given(
    st.lists(
        st.text("aA./\\: _é") | st.sampled_from(["..", "CON", "nul.txt", "é" * 200]), max_size=6
    )
)
def test_folder_names_are_safe_and_distinct(names):
    folders = folder_names(names)
    assert len({unicodedata.normalize("NFKC", name).casefold() for name in folders}) == len(names)
    for name in folders:
        assert name
        assert not set(name) & set("/\\:")
        assert name == name.strip(". ")
        assert name.upper() not in ("CON", "NUL.TXT")
        assert len(name.encode()) < 120
