"""One small study, from a workbook to its exports and the planner, through most dependencies.

`make test-lowest` and `make test-newest` run it in other environments, where it must give the same
figures.
"""

import geopandas
import httpx
import numpy as np
import openpyxl
import pytest
import rasterio
import xarray

import geocov
from geocov import cli
from geocov.planner.server import running
from tests import world

SERVED_KM2 = 51.06
"""As the study gives it with the newest dependencies. It moves only with the model."""


def write_workbook(path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Lat", "Lon", "Height (m)", "Frequency (MHz)", "ERP (W)", "Notes"])
    book.active.append(["West", 45.0, 9.98, 30, 450, 5, "#SPILL!"])
    book.active.append(["East", 45.01, 10.02, 30, 451, 5])
    book.active["G2"].data_type = "e"  # an error, and not text
    book.save(path)


def succeeds(*arguments, cwd=None):
    done = world.command(*arguments, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It has study.toml and results/."""
    folder = tmp_path_factory.mktemp("small")
    write_workbook(folder / "sites.xlsx")
    world.write_dem(folder / "dem.tif")
    pasture_and_houses = np.tile(np.uint8([81, 22]).repeat(120), (240, 1))
    world.write_raster(folder / "cover.tif", pasture_and_houses, 9.9, 45.1)
    ground = "--terrain", "dem.tif", "--clutter", "cover.tif", "--scheme", "nlcd"
    area = "--radius-km", 4, "--resolution-m", 100
    succeeds("init", "sites.xlsx", *ground, *area, "--run", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return geocov.open_results(folder / "results")


def test_the_run_gives_its_figure(results):
    summary = world.summary(results)
    assert [site["name"] for site in summary["sites"]] == ["West", "East"]
    assert summary["served_km2"] == pytest.approx(SERVED_KM2, abs=0.02)  # two cells


def test_the_report_and_the_picture(folder):
    assert "East" in (folder / "results" / "report.html").read_text("utf-8")
    succeeds("map", "results", "--dpi", 50, "-o", "small.png", cwd=folder)
    assert (folder / "small.png").read_bytes().startswith(b"\x89PNG")


def test_the_exports_hold_the_same_map(folder, results, tmp_path):
    formats = [f"--format={name}" for name in ("gpkg", "geojson", "shp", "kmz", "netcdf")]
    succeeds("export", folder / "results", *formats, "-o", tmp_path)
    with xarray.open_dataset(tmp_path / "coverage.nc", engine="h5netcdf") as netcdf:
        np.testing.assert_array_equal(netcdf.signal_dbm, results.signal_dbm)
    polygons = geopandas.read_file(tmp_path / "coverage.gpkg", layer="coverage")
    polygons_km2 = polygons.to_crs(results.rio.crs).area.sum() / 1e6
    assert polygons_km2 == pytest.approx(SERVED_KM2, rel=0.01)


def test_dask_gives_the_same_map(folder, results, tmp_path):
    cluster = "--scheduler", "local", "--threads", 1
    succeeds("run", "study.toml", *cluster, "--no-report", "-o", tmp_path, cwd=folder)
    with rasterio.open(tmp_path / "signal_dbm.tif") as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        np.testing.assert_array_equal(file.read(1), results.signal_dbm)


@pytest.mark.usefixtures("own_cache")
def test_the_planner_starts(folder):
    with (
        running(folder / "study.toml") as address,
        httpx.Client(base_url=address, trust_env=False, timeout=120) as page,
    ):
        assert "Leaflet" in page.get("leaflet.js").text
        assert [site["name"] for site in page.get("state").json()["sites"]] == ["West", "East"]


def test_each_command_has_its_help():
    for command in cli.app.registered_commands:
        assert "Usage: geocov" in succeeds(command.name or command.callback.__name__, "--help")


def test_a_wrong_flag_gets_a_message():
    done = world.command("run", "study.toml", "--threads", "many")
    assert done.returncode == 2
    assert "--threads" in done.stderr
