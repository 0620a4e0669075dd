"""geocov contours, and the files that it writes."""

import re
import shutil
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import geocov
from docs import make_examples
from geocov.errors import InputError, OutputError
from tests import world
from tests.stations import at, found, study

ADAK = (52, 179.8)
SITES = (
    at(world.ODD_NAME, origin=ADAK, frequency_mhz=98.1, beamwidth_deg=100, azimuth_deg=80),
    at("=1+1, 50%", 20, origin=ADAK, frequency_mhz=98.3, erp_w=200, incumbent=True),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contours")
    study(*SITES).replace(units="us").save(folder / "study.toml")
    return folder


@pytest.fixture(scope="module")
def figures(folder):
    return world.command_json("contours", "study.toml", "-o", "out", cwd=folder)


def test_the_json_is_the_functions(figures, folder):
    assert figures == geocov.site_contours(folder / "study.toml").to_dict()
    listed = [(each["kind"], each["level_dbu"], each["curve"]) for each in figures["contours"]]
    own = [("service", 60, "F(50,50)"), *(("interference", dbu, "F(50,10)") for dbu in (40, 54))]
    assert listed == own * 2
    assert {len(each["distances_km"]) for each in figures["contours"]} == {360}
    assert len(figures["overlaps"]) == 2
    assert "engineering aid" in figures["notice"]
    assert figures["sites"][0]["radial_max_erp_w"][270] is None


def test_the_polygons_are_closed_valid_and_of_the_stated_area(figures, folder):
    kml = ElementTree.fromstring(zipfile.ZipFile(folder / "out" / "contours.kmz").read("doc.kml"))
    marks = iter(mark for mark in kml.iterfind(".//{*}Placemark") if mark.find("{*}Point") is None)
    for layer in "contours", "overlaps":
        features = geopandas.read_file(folder / "out" / "contours.gpkg", layer=layer)
        assert features.is_valid.all()
        areas_km2 = features.to_crs("+proj=laea +lat_0=52 +lon_0=180").area / 1e6
        stated_km2 = [each["area_km2"] for each in figures[layer]]
        assert areas_km2.tolist() == pytest.approx(stated_km2, rel=1e-3)
        for shape in features.geometry:
            texts = [each.text for each in next(marks).iterfind(".//{*}coordinates")]
            rings = [np.array(re.split("[ ,]", text), float).reshape(-1, 2) for text in texts]
            assert all((ring[0] == ring[-1]).all() for ring in rings)
            drawn = shapely.MultiPolygon(map(shapely.Polygon, rings))
            assert drawn.hausdorff_distance(shape) < 1e-5


def test_the_tables_have_every_radial_and_overlap(figures, folder):
    radials = pandas.read_csv(folder / "out" / "radials.csv")
    assert radials.site.unique().tolist() == [world.ODD_NAME, "'=1+1, 50%"]
    own = radials[:360]
    assert own.azimuth_deg.tolist() == list(range(360))
    for column, contour in zip(own.columns[-3:], figures["contours"], strict=False):
        assert own[column].tolist() == contour["distances_km"]
    limits_w = np.array(figures["sites"][0]["radial_max_erp_w"], float)
    assert own.max_erp_w.to_numpy() == pytest.approx(limits_w, nan_ok=True)
    overlaps = pandas.read_csv(folder / "out" / "overlaps.csv")
    assert overlaps.area_km2.tolist() == [each["area_km2"] for each in figures["overlaps"]]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_the_exhibit_and_the_console_give_the_finding_in_the_studys_units(figures, folder):
    command = ["pdftotext", folder / "out" / "exhibit.pdf", "-"]
    exhibit = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    deepest_mi = -figures["least_clearance_km"] / 1.609344
    for text in exhibit, world.command("contours", "study.toml", cwd=folder).stdout:
        words = " ".join(text.split())
        assert f"2 pairs overlap, of 2 tested; the deepest by {deepest_mi:.2f} mi" in words
        assert figures["notice"] in words
        assert "47 CFR 73.215" in words


def test_a_lone_formula_is_written_and_no_file_of_anothers_is_replaced(tmp_path):
    contours = found(at("A", frequency_mhz=880), rule="22.911")
    (tmp_path / "radials.csv").write_text("mine")
    with pytest.raises(OutputError, match="will not replace"):
        geocov.write_contours(contours, tmp_path)
    assert len(geocov.write_contours(contours, tmp_path / "out")) == 6
    assert geopandas.read_file(tmp_path / "out" / "contours.gpkg", layer="overlaps").empty
    with pytest.raises(InputError, match="site_contours returns"):
        geocov.write_contours("study.toml", tmp_path)


def test_a_site_table_gives_the_keys_and_a_saved_study_keeps_them(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "Name,Lat,Lon,Licensee,Incumbent,FM class,contour_rule,contour_service_dbu,"
        "contour_service_curve,Contour HAAT (ft)\n"
        'A,45,10,County,no,b1,74.1204,58,"f(50, 90)",80\n'
        "B,45,11,,Yes,,,,,90\n"
    )
    keys = {
        "terrain": {"source": "unread.tif"},
        "sites": "sites.csv",
        "columns": {"contour_group": "Licensee"},
        "site_defaults": {"height_m": 30, "erp_w": 100, "frequency_mhz": 98.1},
        "contours": {"both_ways": True},
    }
    read = geocov.Study.from_dict(keys, tmp_path)
    first, second = read.sites
    assert (first.contour_group, first.incumbent, first.fm_class) == ("County", False, "B1")
    assert (first.contour_rule, first.contour_service_dbu) == ("74.1204", 58)
    assert (first.contour_service_curve, first.contour_haat_ft) == ("F(50,90)", 80)
    assert (second.incumbent, second.contour_group) == (True, None)
    assert geocov.site_contours(read).sites[0].haat_m == pytest.approx(80 * 0.3048, abs=0.01)
    changed = read.with_site("B", contour_both_ways=False)
    changed.save(tmp_path / "study.toml")
    assert geocov.Study.load(tmp_path / "study.toml").sites == changed.sites


@pytest.mark.posix
def test_the_manuals_page_prints_what_it_shows(real, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "contours.md").read_text("utf-8")
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "bay").symlink_to(real("bay"))
    run = lambda words, cwd: world.command(*words, cwd=cwd)  # noqa: E731
    assert make_examples.follow(page, tmp_path, run) == page
    monkeypatch.chdir(tmp_path)
    for block in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S):
        exec(block, {})
