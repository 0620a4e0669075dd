"""No command changes an input, or a stranger's file in its output folder."""

import json
import shutil
import sqlite3
from pathlib import Path

import geopandas
import numpy as np
import pytest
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
