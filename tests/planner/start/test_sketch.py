"""From the start page's choices to a study."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geocov.geodesy import Position
from geocov.measures import METRIC
from geocov.planner.drafts import draft_path
from geocov.planner.start import extent
from geocov.planner.start.choices import Choices
from geocov.planner.start.site_table import columns_of
from geocov.planner.start.sketch import Sketch
from tests import world

USUAL = {"frequency": 450.0, "height": 30.0, "power": 10.0, "gain": 3.0, "radius": 2.0}
SITE = {"lat": 45.0, "lon": 10.0}


def sketch(folder, **choices):
    return Sketch(Choices(**USUAL | {"site": SITE} | choices), folder)


def with_table(folder, text, **choices):
    table = folder / "uploads/sites-1/list.csv"
    table.parent.mkdir(parents=True, exist_ok=True)
    table.write_text(text)
    return sketch(folder, table="uploads/sites-1/list.csv", **choices)


def with_terrain(folder, **choices):
    """It reaches 0.1° each way from `SITE`."""
    world.write_dem(folder / "uploads/terrain-1/dem.tif")
    return sketch(folder, terrain="files", terrain_file="uploads/terrain-1/dem.tif", **choices)


def test_feet_and_miles_are_written_as_typed(folder):
    made = sketch(folder, units="us", height=150.0, radius=20.0)
    assert "\nheight_ft = 150\n" in made.text
    assert "\nradius_mi = 20 " in made.text
    assert made.study.area.resolution_m == pytest.approx(400 * 0.3048)


def test_a_name_that_is_taken_in_any_way_is_passed_over(folder):
    (folder / "hill.toml").write_text("someone's")
    (folder / "hill-2-results").mkdir()
    draft = draft_path(folder / "hill-3.toml")
    draft.parent.mkdir(parents=True)
    draft.write_text("{}")
    assert sketch(folder, name="Hill").path == folder / "hill-4.toml"


@settings(max_examples=20)
@given(st.text(st.sampled_from("./\\\"'$#\n山 ") | st.characters(codec="utf-8"), max_size=80))
def test_any_name_is_kept_or_refused_and_stays_in_the_folder(folder, name):
    made = sketch(folder, name=name)
    assert made.path.parent == folder
    assert not made.path.name.startswith(".")
    assert "name" in made.problems or not name.strip() or made.study.name == name.strip()


@pytest.mark.parametrize("typed", [None, "tall", -1.0, 1e9])
def test_a_bad_number_bars_the_map_in_its_own_unit(folder, typed):
    assert sketch(folder, units="us", height=typed).problems == {
        "height": "give a number from 0 to 65,616"
    }


def test_only_what_a_table_lacks_is_asked_for(folder):
    made = with_table(folder, "lat,lon,height_m,power_w\n45,10,12,5\n45.01,10,14,5\n", height=None)
    assert (made.problems, set(made.asked)) == ({}, {"frequency", "gain", "radius"})
    assert [(site.height_m, site.gain_dbi) for site in made.study.sites] == [(12, 3), (14, 3)]


@pytest.mark.parametrize(
    ("frequencies", "counts_interference", "access"),
    [("", False, "shared"), ("", True, "simultaneous"), (",450", False, "simultaneous")],
)
def test_interference_is_left_out_only_for_want_of_frequencies(
    folder, frequencies, counts_interference, access
):
    heading = ",frequency_mhz" if frequencies else ""
    text = f"lat,lon{heading}\n45,10{frequencies}\n45.01,10{frequencies}\n"
    made = with_table(folder, text, counts_interference=counts_interference)
    assert made.study.service.access == access


def test_a_usual_value_never_hides_a_column_that_seems_to_hold_it(folder):
    text = "lat,lon,Potencia\n45,10,500\n"
    problem = with_table(folder, text).problems["table"]
    assert 'choose “ERP, W” for "Potencia" under Columns' in problem
    assert "--column" not in problem
    for meaning, erp_w in ("erp_w", 500), ("ignore", 10):
        made = with_table(folder, text, columns={"Potencia": meaning})
        assert (made.problems, made.study.sites[0].erp_w) == ({}, erp_w)


@pytest.mark.parametrize(
    ("text", "handles", "examples"),
    [
        ("A title\nN;E\n45,1;10,2\n45,3;10,4\n", ["N", "E"], ["45,1", "10,2"]),
        ("45,1;10,2\n45,3;10,4\n", ["#1", "#2"], ["45,1", "10,2"]),
        ('"A; B",45.1,10.2\n', ["#1", "#2", "#3"], ["A; B", "45.1", "10.2"]),
        ("45°06'N,10°12'E\n", ["#1", "#2"], ["45°06'N", "10°12'E"]),
        ("x\tx\ty\n1\t\t3\n4\t5\t6\n", ["#1", "#2", "y"], ["1", "5", "3"]),
    ],
)
def test_columns_are_shown_whatever_their_headings(tmp_path, text, handles, examples):
    (tmp_path / "list.csv").write_text(text)
    columns = columns_of(tmp_path / "list.csv")
    assert [column["handle"] for column in columns] == handles
    assert [column["example"] for column in columns] == examples


@pytest.mark.parametrize("field", ["table", "terrain_file", "cover_file", "terrain_crs"])
def test_no_choice_can_name_a_file_that_was_not_uploaded(folder, field):
    (folder / "private.csv").write_text("lat,lon,secret\n45,10,1\n")
    world.write_dem(folder / "uploads/terrain-1/dem.tif")
    choices = {"terrain": "files", "terrain_file": "uploads/terrain-1/dem.tif", "scheme": "nlcd"}
    choices["cover"] = "files" if field == "cover_file" else "none"
    made = sketch(folder, **choices | {field: "private.csv"})
    assert list(made.problems) == [field.partition("_")[0]]
    assert "private.csv" not in made.text


def test_the_area_keeps_to_the_users_terrain(folder):
    assert with_terrain(folder, radius=5.0).study.area.radius_km == 5
    west, south, east, north = with_terrain(folder, radius=10.0).study.area.bounds
    assert 9.9 < west < 9.903
    assert 10.097 < east < 10.1
    assert (south, north) == pytest.approx((45 - 10 / 111.2, 45 + 10 / 111.2), abs=0.001)
    beyond = with_terrain(folder, radius=10.0, beyond="download").study
    assert list(beyond.terrain.source) == ["uploads/terrain-1", "copernicus-90"]
    assert beyond.area.radius_km == 10
    assert (
        "do not cover" in with_terrain(folder, site={"lat": 46.0, "lon": 10.0}).problems["terrain"]
    )


@settings(max_examples=20)
@given(st.floats(-70, 70), st.sampled_from([-179.95, 0.0, 179.95]), st.floats(0.03, 0.4))
def test_bounds_lie_on_the_terrain_across_the_antimeridian_too(lat, lon, reach_deg):
    def covers(lats, lons):
        assert np.abs(lons).max() <= 180
        return np.hypot(lats - lat, (lons - lon + 180) % 360 - 180) <= reach_deg

    west, south, east, north = extent.covered_bounds(covers, [Position(lat, lon)], 30_000, 100)
    assert covers(np.array([south, north] * 2), np.array([west, west, east, east])).all()
    assert south < lat < north
    assert (lon - west) % 360 < (east - west) % 360 < 1


@pytest.mark.parametrize(
    ("radius_km", "sites", "resolution_m"), [(2, 1, 30), (30, 1, 90), (30, 100, 300)]
)
def test_cells_are_the_finest_that_are_quick(radius_km, sites, resolution_m):
    assert extent.resolution_m([Position(45, 10)], 1000 * radius_km, sites, METRIC) == resolution_m
