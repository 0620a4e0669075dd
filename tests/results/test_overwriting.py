"""No command changes an input, or a stranger's file in its output folder."""

import contextlib
import errno
import json
import os
import shutil
import sqlite3
import tomllib
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.results import folder
from geocov.results.ledger import LEDGER
from tests import world

FIXTURES = Path(__file__).parents[1] / "fixtures"
VECTORS = ["-f", "gpkg", "-f", "geojson", "-f", "shp"]
COMMANDS = {
    "run": ["run", "s.toml", "--per-site", "--no-report", "-o"],
    "export": ["export", "out", *VECTORS, "-f", "netcdf", "-f", "qml", "-o"],
    "compare": ["compare", "out", "out", "-o"],
}
NAMES = {
    "run": ["summary.json", "reliability.tif", "sites/A/path_loss_db.tif", "margin_db.qml"],
    "export": ["coverage.gpkg", "sites.geojson", "sites.dbf", "coverage.shp.xml", "coverage.nc"],
    "compare": ["compare.json", "compare.png", "change.tif"],
}
BYSTANDERS = ["reliability.tif.aux.xml", "change.tif.ovr", "sites.qix", "map.png", "sites/notes"]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    world.write_dem(root / "dem" / "near.tif")
    world.write_dem(root / "dem" / "far.tif", lon=12, size=20)
    site = {"name": ["A"], "height_m": 30, "freq_mhz": 450, "erp_w": 1}
    geopandas.GeoDataFrame(site, geometry=[shapely.Point(10, 45)], crs=4326).to_file(
        root / "sites.geojson"
    )
    outline = geopandas.GeoSeries([shapely.box(9.97, 44.98, 10.03, 45.02)], crs=4326)
    outline.to_file(root / "area.shp")
    area = {"radius_km": None, "boundary": "area.shp"}
    world.write_study(root / "s.toml", "dem", "sites.geojson", area=area)
    world.command_json(*COMMANDS["run"], "out", cwd=root)
    return root


@pytest.fixture
def project(original, tmp_path):
    """A copy, which the summary's paths do not lead to."""
    return shutil.copytree(original, tmp_path / "project")


@settings(max_examples=20)
@given(
    st.data(),
    st.sampled_from(list(COMMANDS)),
    st.sampled_from([".", "out", "new"]),
    st.sampled_from([b"", b"mine", b"{}", b'{"outputs": ["s.toml"], "versions": {}}']),
)
def test_no_command_changes_what_is_not_its_own(original, tmp_path_factory, data, name, out, text):
    root = shutil.copytree(original, tmp_path_factory.mktemp("copy") / "project")
    strangers = data.draw(st.sets(st.sampled_from(NAMES[name] + BYSTANDERS), max_size=3))
    if out == "out":  # what a GIS keeps of geocov's own raster goes with it
        strangers.discard("reliability.tif.aux.xml")
    for stranger in strangers:
        (root / out / stranger).parent.mkdir(parents=True, exist_ok=True)
        (root / out / stranger).write_bytes(text)
    before = world.contents(root)
    done = world.command(*COMMANDS[name], out, cwd=root)
    after = world.contents(root)
    if done.returncode:
        assert (done.returncode, after) == (2, before)
        assert strangers & set(NAMES[name]) or (name, out) == ("export", ".")
    theirs = [path for path in before if Path(path).parts[0] != "out"]
    theirs += [str(Path(out, stranger)) for stranger in strangers]
    assert [path for path in theirs if after.get(path) != before[path]] == []


@pytest.mark.parametrize(
    "name",
    ["s.toml", "sites.geojson", "area.dbf", "dem/far.tif", "out/summary.json", "out/cinr_db.tif"],
)
@pytest.mark.parametrize("command", [["zones", "out"], ["points", "out", "sites.geojson"]])
def test_a_named_file_may_not_be_an_input(project, command, name):
    before = world.contents(project)
    done = world.command(*command, "-o", name, cwd=project)
    assert (done.returncode, world.contents(project)) == (2, before)
    assert "is an input" in done.stderr


@pytest.mark.posix
def test_a_commands_own_inputs_count_too(project):
    world.write_raster(project / "people.tif", np.ones((9, 9)), 9.9, 45.1, 0.03)
    shutil.copy(project / "sites.geojson", project / "places.geojson")
    (project / "link.png").symlink_to("s.toml")
    for command in (
        ["zones", "out", "--population", "people.tif", "-o", "people.tif"],
        ["points", "out", "places.geojson", "-o", "places.geojson"],
        ["map", "out", "--dpi", 50, "-o", "link.png"],
    ):
        assert "is an input" in world.command(*command, cwd=project).stderr


def test_a_named_file_is_replaced_but_not_one_that_geocov_names(project):
    (project / "table.csv").write_text("mine")
    (project / "out" / "reliability.png").write_text("mine")
    assert world.command("zones", "out", "-o", "table.csv", cwd=project).returncode == 0
    assert (project / "table.csv").read_text().startswith("zone,")
    draw = "map", "out", "--dpi", 50
    assert "not written by geocov" in world.command(*draw, cwd=project).stderr
    assert world.command(*draw, "-o", "out/reliability.png", cwd=project).returncode == 0
    assert world.command(*draw, cwd=project).returncode == 0


def test_an_edited_export_is_the_users_but_an_opened_one_is_not(project):
    export = "export", "out", "-f", "gpkg"
    world.command(*export, cwd=project)
    for statement, status in ("PRAGMA journal_mode = WAL", 0), ("CREATE TABLE notes (text)", 2):
        database = sqlite3.connect(project / "out" / "coverage.gpkg")
        database.execute(statement)
        database.close()
        done = world.command(*export, cwd=project)
        assert done.returncode == status
    assert "changed since" in done.stderr


def test_a_new_result_names_what_is_stale_and_keeps_the_users_style(project):
    world.command("export", "out", "-f", "shp", cwd=project)
    (project / "out" / "reliability.qml").write_text("mine")
    done = world.command(*COMMANDS["run"], "out", cwd=project)
    assert "earlier result, and were not renewed: coverage.shp, sites.shp" in done.stderr
    assert "kept your own styles in out: reliability.qml" in done.stderr
    assert (project / "out" / "reliability.qml").read_text() == "mine"


def test_an_outdated_file_stays_if_it_is_an_input(tmp_path):
    product = folder.Product("test")
    folder.replace_files(tmp_path, {"a": b"a", "b": b"b"}, [], product)
    with pytest.warns(geocov.GeocovWarning, match="not renewed: a$"):
        folder.replace_files(tmp_path, {"c": b"c"}, [tmp_path / "a"], product)
    assert set(world.contents(tmp_path)) == {"a", "c", LEDGER}


def test_a_ledger_reaches_nothing_outside_its_folder(tmp_path):
    product = folder.Product("test")
    folder.replace_files(tmp_path, {"a": b"a"}, [], product)
    ledger = json.loads((tmp_path / LEDGER).read_text())
    ledger["files"] = {"../a": ledger["files"]["a"]}
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / LEDGER).write_text(json.dumps(ledger))
    folder.replace_files(tmp_path / "inner", {"b": b"b"}, [], product)
    assert (tmp_path / "a").exists()


def test_the_first_releases_files_are_replaced(project):
    old = shutil.copytree(FIXTURES / "results-v1", project / "old")
    exports = shutil.copytree(FIXTURES / "exports-v1", old, dirs_exist_ok=True)
    before = world.contents(exports)
    done = world.command("run", "s.toml", "--no-report", "-o", "old", cwd=project)
    assert done.returncode == 0, done.stderr
    assert "coverage.kmz" in done.stderr
    assert not (old / "sites").exists()
    done = world.command("export", "old", *VECTORS, "-f", "kmz", "-f", "netcdf", cwd=project)
    assert done.returncode == 0, done.stderr
    assert (old / "sites.geojson").read_bytes() != before["sites.geojson"]


def test_the_demo_leaves_a_strangers_picture(tmp_path):
    (tmp_path / "map.png").write_text("mine")
    done = world.command("demo", "-o", tmp_path)
    assert (done.returncode, (tmp_path / "map.png").read_text()) == (2, "mine")


def test_a_geopackage_that_a_gis_has_open_keeps_its_edits(project):
    export = "export", "out", "-f", "gpkg"
    world.command(*export, cwd=project)
    with contextlib.closing(sqlite3.connect(project / "out" / "coverage.gpkg")) as gis:
        gis.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes AS SELECT 'survey'")
        for command in export, ("zones", "out", "-o", "out/coverage.gpkg"):
            done = world.command(*command, cwd=project)
            assert (done.returncode, "which a GIS has open" in done.stderr) == (2, True)
    with contextlib.closing(sqlite3.connect(project / "out" / "coverage.gpkg")) as later:
        assert later.execute("SELECT * FROM notes").fetchall() == [("survey",)]


UNREAD = {
    "optimize": {"candidates": "mine.csv", "add_sites": 1},
    "sites": [world.site(), world.site("Off", 45.01, enabled=False, antenna="mine.csv")],
}


@pytest.mark.parametrize("table", UNREAD)
@pytest.mark.parametrize("when", ["in a study with no file", "at the run", "after the run"])
def test_a_file_that_the_study_names_but_no_run_reads_is_an_input(project, table, when):
    (project / "mine.csv").write_text("mine")
    keys = world.settings("dem") | {table: UNREAD[table]}
    if when == "in a study with no file":
        geocov.write_results(geocov.Study.from_dict(keys, project), project / "out", report=False)
    else:
        world.write_toml(project / "s.toml", keys)
    if when == "at the run":
        world.command_json(*COMMANDS["run"], "out", cwd=project)
        (project / "s.toml").unlink()
    done = world.command("zones", "out", "-o", "mine.csv", cwd=project)
    assert "is an input" in done.stderr
    assert (project / "mine.csv").read_text() == "mine"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_copy_without_its_ledger_is_the_users(project, command):
    world.command(*COMMANDS["run"], "first", cwd=project)
    world.command(*COMMANDS[command], "first", cwd=project)
    (project / "first" / LEDGER).unlink()
    before = world.contents(project / "first")
    done = world.command(*COMMANDS[command], "first", cwd=project)
    assert (done.returncode, world.contents(project / "first")) == (2, before)
    assert f"copied here without the {LEDGER}" in done.stderr


def test_the_first_releases_files_are_kept_since_an_edit_would_not_show(project):
    old = shutil.copytree(FIXTURES / "results-v1", project / "old")
    with rasterio.open(old / "reliability.tif", "r+", IGNORE_COG_LAYOUT_BREAK="YES") as edited:
        edited.update_tags(NOTE="checked in the field")
    before = world.contents(old)
    world.command("export", "old", "-f", "kmz", cwd=project)  # which writes a ledger
    done = world.command("run", "s.toml", "--no-report", "-o", "old", cwd=project)
    assert "kept copies in" in done.stderr
    assert world.contents(old / ".geocov-replaced") == before
    assert "kept copies" not in world.command(*COMMANDS["run"], "old", cwd=project).stderr


@pytest.mark.parametrize(("offset_db", "is_refused"), [(4.0, False), (5.0, True)])
def test_the_first_releases_calibration_is_refused_if_edited(tmp_path, offset_db, is_refused):
    text = (FIXTURES / "calibration-v1.toml").read_text()
    record = {"calibration": tomllib.loads(text), "models": [], "cells_by_class": {}}
    (tmp_path / "calibration.json").write_text(json.dumps(record))
    edited = text.replace("offset_db = 4.0", f"offset_db = {offset_db}")
    (tmp_path / "calibration.toml").write_text(edited)
    refusal = pytest.raises(geocov.GeocovError, match="will not replace")
    with refusal if is_refused else contextlib.nullcontext():
        folder.replace_files(tmp_path, {"calibration.toml": b"new"}, [], folder.CALIBRATION)
    assert (tmp_path / "calibration.toml").read_text() == (edited if is_refused else "new")


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ([*COMMANDS["run"], "out"], "cinr_db.tif"),
        ([*COMMANDS["run"], "out"], "summary.json"),
        (["zones", "out", "-o", "table.csv"], "table.csv"),
    ],
)
def test_a_file_that_windows_holds_is_named_and_all_stays(project, monkeypatch, command, name):
    """Windows neither renames nor replaces a file that another program has open."""
    replace = os.replace

    def as_on_windows(source, destination):
        if name in (Path(source).name, Path(destination).name):
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        replace(source, destination)

    (project / "table.csv").write_text("earlier")
    world.write_study(project / "s.toml", "dem", [world.site(erp_w=3)])
    before = world.contents(project)
    monkeypatch.setattr(os, "replace", as_on_windows)
    done = world.command(*command, cwd=project)
    assert (done.returncode, world.contents(project)) == (2, before)
    assert f"{name}: another program has it open" in done.stderr
