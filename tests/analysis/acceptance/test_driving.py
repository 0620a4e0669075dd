"""Plans on roads and beside water. Every field log here is simulated."""

import json
import re
import shutil
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest

import geocov
from geocov.analysis.acceptance.plan_file import read_plan, tile_grid
from geocov.analysis.acceptance.roads import Roads, stretches_of
from geocov.plots.acceptance_book.sheets import sheets_of
from tests import objects, world

FIXTURES = Path(__file__).parents[2] / "fixtures"
SHORE_LON = 10.02
"""A lake lies east of it."""
STREETS = [shapely.LineString([(9.9, lat), (10.1, lat)]) for lat in np.arange(44.975, 45.03, 0.006)]


@pytest.fixture(scope="module")
def lakeside(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lakeside")
    lake = objects.raster(np.where(np.arange(240) < 144, 41, 11).astype("uint8"))
    study = world.write_study(
        folder / "s.toml",
        world.write_dem(folder / "dem.tif"),
        area={"radius_km": 3},
        clutter={"source": objects.as_file(lake, folder / "cover")},
        units="us",
    )
    world.command_json("run", study, "-o", folder / "out", "--no-report")
    return folder / "out"


@pytest.fixture(scope="module")
def driven(lakeside):
    folder = lakeside.parent / "plan"
    roads = objects.shapes(STREETS, name=[f"Street\x07{n}" for n in range(len(STREETS))])
    file = objects.as_file(roads, lakeside.parent / "roads")
    flags = ["--roads", file, "--error", 0.1, "-o", folder]
    return folder, world.command("acceptance", "plan", lakeside, *flags).stdout


def test_no_place_is_in_water_if_its_tile_has_land(lakeside):
    plan = geocov.plan_acceptance_test(lakeside)
    places = plan.places
    grid = tile_grid(plan)
    west_lon = grid.positions(places["col"].to_numpy(), places["row"].to_numpy() + 0.5)[1]
    is_marked = places["inaccessible"] == "water"
    assert (places["lon"][~is_marked] < SHORE_LON).all()
    assert is_marked[west_lon > SHORE_LON + 1e-4].all()
    assert not is_marked[west_lon < SHORE_LON - 5e-4].any()
    assert 643 <= plan.accessible_tiles < 680 < plan.tiles
    assert plan.predicted_reliability == pytest.approx(
        places["reliability"][~is_marked].mean(), abs=1e-4
    )


def test_water_can_be_tested_and_the_plan_then_keeps_the_first_format(lakeside):
    plan = geocov.plan_acceptance_test(lakeside, error=0.1, include_water=True)
    assert plan.format_version == 1
    assert "inaccessible" not in plan.places
    assert (plan.places["lon"] > SHORE_LON).any()


def test_ground_at_sea_level_is_sea_unless_it_all_is(tmp_path):
    coast = world.write_dem(tmp_path / "coast.tif", lambda lat, lon: 50.0 * (lon < SHORE_LON))
    plan = geocov.plan_acceptance_test(world.run(coast), error=0.1)
    assert ((plan.places["lon"] > SHORE_LON) == (plan.places["inaccessible"] == "water")).all()
    flat = world.run(world.write_dem(tmp_path / "flat.tif", world.flat))
    with pytest.warns(geocov.GeocovWarning, match="tested like land"):
        assert not geocov.plan_acceptance_test(flat, error=0.1).marked
    (tmp_path / "flat.tif").unlink()
    with pytest.warns(geocov.GeocovWarning, match="places may lie in water"):
        geocov.plan_acceptance_test(flat, error=0.1)


def test_places_lie_on_roads_and_tiles_without_any_are_marked(driven):
    folder, printed = driven
    tiles, places = (
        geopandas.read_file(folder / "plan.gpkg", layer=name) for name in ("tiles", "places")
    )
    on_land = shapely.clip_by_rect(shapely.union_all(STREETS), 9, 44, SHORE_LON - 3e-4, 46)
    roads = objects.shapes([on_land]).segmentize(0.001).to_crs(tiles.crs).iloc[0]
    is_open = tiles["inaccessible"] == ""
    assert tiles.contains(places).all()
    assert places[is_open].distance(roads).max() < 25.0
    assert (places[is_open].to_crs(4326).geometry.y - 44.975).map(
        lambda north: abs(north / 0.006 - round(north / 0.006))
    ).max() < 1e-4
    well_inside = places.to_crs(4326).within(shapely.Point(10, 45).buffer(0.02))
    assert not tiles[~is_open & well_inside].intersects(roads).any()
    assert set(tiles["inaccessible"]) == {"", "water", "no road"}
    assert places["road"][is_open].str.fullmatch(r"Street \d").all()
    assert is_open.sum() >= 100
    assert f"{is_open.sum()} tiles can be driven to, which is enough" in printed
    assert re.search(r"tiles of \d+ ft.*ft high", printed, re.DOTALL)


def test_every_file_has_the_reasons(driven):
    folder, _ = driven
    plan = json.loads((folder / "plan.json").read_text())
    reasons = [place["inaccessible"] for place in plan["places"]]
    assert plan["format_version"] == 2
    waypoints = geopandas.read_file(folder / "plan.gpx", layer="waypoints")
    assert waypoints["type"].fillna("").tolist() == reasons
    kml = (folder / "plan.kml").read_text()
    assert re.findall(r'name="inaccessible"><value(?: /|>([a-z ]+)</value)>', kml) == reasons


def test_the_printed_sheets_have_each_accessible_tile_once(driven):
    plan = read_plan(driven[0])
    sheets = sheets_of(plan)
    printed = sorted(tile for sheet in sheets for tile in sheet.places["tile"])
    assert printed == sorted(set(plan.places["tile"]) - set(plan.marked))
    pdf = (driven[0] / "plan.pdf").read_bytes()
    score_pages = sum(-(-len(sheet.places) // 25) for sheet in sheets)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 1 + len(sheets) + score_pages + 1
    assert b"/MediaBox [ 0 0 612 792 ]" in pdf


def test_marked_tiles_are_inaccessible_with_no_flag(driven):
    plan = read_plan(driven[0])
    log = pd.read_csv(driven[0] / "plan.csv").assign(result="pass")
    outcome = geocov.evaluate_acceptance_test(driven[0], log[1:], inaccessible=[log["tile"][0]])
    assert outcome.accepted
    assert outcome.tests == plan.accessible_tiles - 1
    assert outcome.treatments["tests"][1] == plan.tiles
    assert outcome.tiles.set_index("tile")["reason"].dropna().to_dict() == plan.marked


def test_places_are_uniform_along_a_road_however_it_is_drawn(lakeside):
    crowded_east = 9.96 + 0.06 * np.linspace(0, 1, 3000) ** 0.3
    roads = [
        shapely.LineString([(lon, lat) for lon in crowded_east])
        for lat in np.arange(44.985, 45.015, 0.001)
    ]
    plan = geocov.plan_acceptance_test(lakeside, roads=roads, tile_m=130, error=0.1)
    inner = plan.places.query("inaccessible == '' and 9.975 < lon < 10.015")
    cols = tile_grid(plan).place(inner["lat"].to_numpy(), inner["lon"].to_numpy())[0]
    assert cols.size > 400
    assert kstest(cols % 1, "uniform").pvalue > 0.01


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0.1, 5), st.floats(0.1, 5)), min_size=2, max_size=5))
def test_stretches_keep_a_roads_length_and_stay_in_one_tile(corners):
    grid = tile_grid(read_plan(FIXTURES / "plan-v1.json"))
    lat, lon = grid.positions(*np.transpose(corners))
    starts, ends, _ = stretches_of(Roads(np.array([shapely.linestrings(lon, lat)]), [""]), grid)
    length = shapely.LineString(corners).length
    assert np.hypot(*(ends - starts).T).sum() == pytest.approx(length, abs=1e-6)
    tiles = np.floor((starts + ends) / 2)
    assert all((abs(each - tiles - 0.5) <= 0.5 + 1e-9).all() for each in (starts, ends))


def test_too_few_roads_are_warned_of_and_give_no_verdict(lakeside):
    with pytest.warns(geocov.GeocovWarning, match=r"only \d+ of \d+ tiles.*no verdict"):
        plan = geocov.plan_acceptance_test(lakeside, roads=STREETS[4], error=0.1)
    assert plan.tiles < 120
    log = plan.places[["lat", "lon"]].assign(result="pass")
    assert geocov.evaluate_acceptance_test(plan, log).accepted is None


@pytest.mark.parametrize(
    ("roads", "message"),
    [
        (objects.BOX, "holds no lines"),
        (shapely.LineString([(45, 10), (45.1, 10)]), "no line of .* lies in the study's area"),
        (shapely.LineString([(10.03, 44.99), (10.03, 45.01)]), "no road lies on land"),
        (7, "must be a file or a GeoDataFrame"),
    ],
)
def test_roads_that_will_not_do(lakeside, roads, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.plan_acceptance_test(lakeside, roads=roads, error=0.1)


def test_the_roads_are_not_replaced(lakeside, tmp_path):
    shutil.copy(objects.as_file(objects.shapes(STREETS), tmp_path / "r"), tmp_path / "plan.gpkg")
    plan = geocov.plan_acceptance_test(lakeside, roads=tmp_path / "plan.gpkg", error=0.1)
    with pytest.raises(geocov.GeocovError, match="is an input"):
        geocov.write_acceptance_plan(plan, tmp_path)


def test_a_stored_plan_of_format_2():
    keys = json.loads((FIXTURES / "plan-v2.json").read_text())
    places = pd.DataFrame(keys["places"]).query("inaccessible == ''")
    fails = places["tile"] % 10 == 0
    level_dbm = places["threshold_dbm"] + np.where(fails, -0.1, 0.1)
    log = places[["lat", "lon"]].assign(level_dbm=level_dbm)
    outcome = geocov.evaluate_acceptance_test(FIXTURES / "plan-v2.json", log)
    assert (outcome.passed, outcome.tests) == ((~fails).sum(), len(places))
    assert outcome.unfinished is None
    assert outcome.plan.to_dict().items() >= keys.items()
