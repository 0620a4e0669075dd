"""The functions that take a file of data give the same for the object."""

import numpy as np
import pandas
import pytest
import shapely
import xarray

import geocov
from tests import objects, world

HALVES = objects.shapes(
    [shapely.box(9.9, 44.9, 10, 45.1), shapely.box(10, 44.9, 10.1, 45.1)], name=["west", "east"]
)


@pytest.fixture(scope="module")
def study():
    return objects.study(area={"radius_km": 3, "resolution_m": 100})


@pytest.fixture(scope="module")
def layers(study):
    return geocov.run(study)


@pytest.fixture(scope="module")
def log(layers):
    """Readings about the predicted level, with their times."""
    rng = np.random.default_rng(0)
    places = geocov.points(layers, rng.uniform((44.98, 9.97), (45.02, 10.03), (1500, 2))).dropna()
    return pandas.DataFrame(
        {
            "time": pandas.date_range("2024-05-01", periods=len(places), freq="s"),
            "lat": places.lat,
            "lon": places.lon,
            "site": places.best_server.astype("category"),
            "rssi": places.signal_dbm + rng.normal(-15, 3, len(places)),
        }
    )


def test_zones_and_population(layers, tmp_path):
    people = objects.raster(np.arange(240))
    files = (
        objects.as_file(HALVES, tmp_path / "zones"),
        objects.as_file(people, tmp_path / "people"),
    )
    series = HALVES.set_index("name").geometry
    pandas.testing.assert_frame_equal(
        geocov.zones(layers, series, population=people),
        geocov.zones(layers, files[0], population=files[1]),
    )
    whole = geocov.zones(layers, shapely.box(9, 44, 11, 46))
    assert whole.served_km2.tolist() == pytest.approx([layers.served_km2], abs=1e-3)
    with pytest.raises(geocov.GeocovError, match="the population array has a population of -"):
        geocov.zones(layers, population=-people)


def test_points_have_a_files_headings_and_a_geometry_is_a_route(layers, tmp_path):
    frame = objects.sites().rename(columns={"lat": "Latitude", "lon": "Longitude"})
    table = geocov.points(layers, frame)
    assert table.equals(geocov.points(layers, objects.as_file(frame, tmp_path / "places")))
    assert table.best_server.tolist() == ["A", "B"]
    route = geocov.points(layers, shapely.LineString([(10, 45), (10, 45.009)]), spacing_m=600)
    assert route.distance_m.tolist() == pytest.approx([0, 600, 1000.2], abs=0.1)


def test_links_to_a_table(study):
    places = pandas.DataFrame({"lat": [45.01], "lon": [9.99], "height_m": [8]}, index=["Farm"])
    expected = geocov.links(study, to={"Farm": (45.01, 9.99, 8)}).links
    for table in places, objects.located(places):
        assert geocov.links(study, to=table).links == expected


def test_a_drive_test(study, log, tmp_path):
    of_file = geocov.calibrate(study, objects.as_file(log, tmp_path / "drive"))
    calibration = geocov.calibrate(study, objects.located(log))
    assert calibration.correction == of_file.correction
    assert "the log table: these columns were not used: time" in calibration.warnings
    assert geocov.write_calibration(calibration, tmp_path / "fit").exists()


def test_an_acceptance_log(layers, tmp_path):
    plan = geocov.plan_acceptance_test(layers, error=0.1)
    log = plan.places[["lat", "lon"]].assign(level_dbm=np.where(plan.places.tile % 5, -90, -130))
    outcome = geocov.evaluate_acceptance_test(plan, log)
    of_file = geocov.evaluate_acceptance_test(plan, objects.as_file(log, tmp_path / "log"))
    assert outcome.to_dict() == of_file.to_dict()
    assert outcome.passed == (log.level_dbm == -90).sum()


def test_overlays(layers, tmp_path):
    def picture(overlays):
        return geocov.draw_map(layers, tmp_path / "map.png", dpi=50, overlays=overlays).read_bytes()

    towns = objects.sites()[["name", "lat", "lon"]].assign(lat=[44.99, 45.01])
    file = objects.as_file(objects.located(towns), tmp_path / "Overlay")
    assert picture(towns) == picture([objects.located(towns)]) == picture(file) != picture(())
    geocov.write_results(layers, tmp_path / "out", overlays=[file, HALVES, objects.BOX.exterior])
    assert "Overlay 3" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_profile_table():
    table = pandas.DataFrame({"distance_km": [0, 2, 5], "elevation_m": [10, 90, 20]})
    profile = geocov.Profile([0, 2000, 5000], [10, 90, 20])
    radios = {"frequency_mhz": 450, "tx_height_m": 30, "rx_height_m": 2}
    assert geocov.path_loss(table, **radios) == geocov.path_loss(profile, **radios)
    assert geocov.path_clearance(table, **radios) == geocov.path_clearance(profile, **radios)
    with pytest.raises(geocov.GeocovError, match="the profile table, row 2: the distance must"):
        geocov.path_loss(table[::-1], **radios)


def test_a_starter_study_has_its_data_beside_it(tmp_path):
    data = {"terrain": objects.terrain(), "clutter": objects.land_cover()}
    starter = geocov.start_study(objects.sites(), tmp_path, radius_km=2, resolution_m=300, **data)
    names = "study-land-cover.tif", "study-sites.csv", "study-terrain.tif", "study.toml"
    assert sorted(file.name for file in tmp_path.iterdir()) == list(names)
    same = starter.study.replace(
        sites=objects.sites(), **{table: {"source": array} for table, array in data.items()}
    )
    xarray.testing.assert_equal(geocov.run(starter.path), geocov.run(same))


def test_the_models_are_compared_and_the_planner_asks_for_a_file(tmp_path):
    study = objects.study()
    comparison = geocov.compare_models(study, tmp_path, models=["anderson2d", "itm"])
    assert comparison.models[0].served_km2 == world.summary(geocov.run(study))["served_km2"]
    with pytest.raises(geocov.GeocovError, match=r"write one with study\.save"):
        geocov.serve(study)
