"""Plans for subscribers and requirements. Every field log here is simulated."""

import pytest
import shapely
import xarray
from scipy.stats import norm

import geocov
from tests import objects, world

STREET_DBM = -107.0
"""The default receiver's threshold."""
WEST = shapely.box(9.9, 44.9, 10.0, 45.1)
ROUTE = shapely.LineString([(9.97, 44.99), (10.03, 44.99), (10.03, 45.01), (9.97, 45.01)])
LOSSES = {
    "flat": {"building_loss_db": 10, "body_loss_db": 4},
    "by class": {"building_loss_db": {"forest": 5, "elsewhere": 20}},
    "by polygon": {"building_loss_db": {"polygons": WEST, "inside": 25, "elsewhere": 12}},
    "P.2109": {"building_loss_db": {"p2109": "traditional", "percent": 90}},
    "spread": {"building_loss_db": 20, "building_sigma_db": 12},
}


@pytest.fixture(scope="module")
def study():
    return objects.study(
        area={"radius_km": 3, "resolution_m": 150},
        terrain={"source": objects.raster(100.0)},
        sites=[world.site()],
        clutter={"source": objects.land_cover()},
        talkback={"power_w": 5},
        subscribers=[{"name": name, "receiver": keys} for name, keys in LOSSES.items()],
        requirements=[
            {
                "name": "West",
                "subscriber": "flat",
                "direction": "talk-in",
                "zone": WEST,
                "area_reliability": 0.9,
            },
            {"name": "Road", "route": ROUTE, "area_reliability": 0.97},
            {"name": "Share", "served_share": 0.9},
            {"name": "Halls", "points": [[45.0, 10.01]], "area_reliability": 0.9},
        ],
    )


@pytest.fixture(scope="module")
def layers(study):
    return geocov.run(study)


def test_a_subscribers_plan_is_that_of_its_own_study(study, layers):
    chosen = geocov.plan_acceptance_test(layers, subscriber="FLAT", error=0.1)
    alone = geocov.plan_acceptance_test(geocov.run(study.for_subscriber("flat")), error=0.1)
    assert chosen.threshold_dbm == STREET_DBM + 14
    assert chosen.format_version == 1
    assert chosen.to_dict() == alone.to_dict() | {"subscriber": "flat"}
    assert not alone.to_dict().keys() & {"subscriber", "requirement", "units", "on_roads"}


@pytest.mark.parametrize(
    ("subscriber", "west_db", "east_db"), [("by class", 5, 20), ("by polygon", 25, 12)]
)
def test_each_tile_is_judged_behind_its_own_wall(layers, subscriber, west_db, east_db):
    plan = geocov.plan_acceptance_test(layers, subscriber=subscriber, error=0.1)
    places = plan.places
    assert plan.format_version == 2
    assert set(places.query("lon < 9.998")["threshold_dbm"]) == {STREET_DBM + west_db}
    assert set(places.query("lon > 10.002")["threshold_dbm"]) == {STREET_DBM + east_db}

    def passed(level_dbm, **told):
        log = places[["lat", "lon"]].assign(level_dbm=level_dbm)
        return geocov.evaluate_acceptance_test(plan, log, **told).passed

    thin_walls = (places["building_loss_db"] < 15).sum()
    assert passed(STREET_DBM + 15) == passed(STREET_DBM + 35, antenna_gain_dbi=20) == thin_walls
    assert passed(STREET_DBM, indoors=True) == plan.tiles
    assert passed(STREET_DBM - 0.1, indoors=True) == 0
    with pytest.warns(geocov.GeocovWarning, match="one level for every tile"):
        assert passed(-100, threshold_dbm=-101) == plan.tiles
    with pytest.warns(geocov.GeocovWarning, match="attenuation of each tile's own"):
        geocov.evaluate_acceptance_test(plan, places[["lat", "lon"]].assign(result="pass"))


def test_the_threshold_allows_for_p2109(layers):
    plan = geocov.plan_acceptance_test(layers, subscriber="P.2109", error=0.1)
    assert plan.threshold_dbm == pytest.approx(STREET_DBM + 23.85, abs=0.01)


def test_with_a_spread_of_walls_a_street_test_passes_as_predicted(layers):
    plan = geocov.plan_acceptance_test(layers, subscriber="spread", tile_m=70)
    places = plan.places
    x, y = objects.located(places).to_crs(layers.rio.crs).get_coordinates().to_numpy().T
    at = {"x": xarray.DataArray(x), "y": xarray.DataArray(y)}
    street = layers.signal_dbm.sel(at, method="nearest").to_numpy()
    uncertainty_db = world.summary(layers)["settings"]["service"]["uncertainty_db"]

    def pass_rate(threshold_dbm):
        return norm.cdf((street - uncertainty_db - threshold_dbm) / layers.sigma_db).mean()

    assert pass_rate(places["threshold_dbm"]) == pytest.approx(plan.predicted_reliability, abs=0.01)
    assert pass_rate(plan.threshold_dbm) > plan.predicted_reliability + 0.02


def test_walls_that_cannot_be_read_again_are_not_guessed(tmp_path):
    zone = objects.as_file(objects.shapes([WEST]), tmp_path / "zone")
    receiver = {"building_loss_db": {"polygons": zone, "inside": 25}}
    layers = world.run(world.write_dem(tmp_path / "dem.tif"), receiver=receiver)
    (tmp_path / "zone.gpkg").unlink()
    with pytest.raises(geocov.GeocovError, match="depends on the study's building loss"):
        geocov.plan_acceptance_test(layers, error=0.1)


def test_a_requirement_gives_subscriber_direction_zone_and_criterion(layers):
    plan = geocov.plan_acceptance_test(layers, requirement="west", error=0.05)
    assert (plan.requirement, plan.subscriber) == ("West", "flat")
    assert (plan.layer, plan.criterion.reliability) == ("talkback_reliability", 0.9)
    assert plan.places["lon"].max() < 10
    achieved = world.summary(layers)["requirements"][0]["achieved"]
    assert plan.predicted_reliability == pytest.approx(achieved, abs=0.02)


def test_a_route_is_tested_along_itself(layers):
    plan = geocov.plan_acceptance_test(layers, requirement="Road", error=0.1)
    assert plan.accessible_tiles == plan.tiles >= 100
    assert shapely.distance(shapely.points(plan.places[["lon", "lat"]]), ROUTE).max() < 1e-6


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"requirement": "Wset"}, "unknown requirement"),
        ({"requirement": "Share"}, r"served share.*--reliability.*0\.855"),
        ({"requirement": "Halls"}, "single points"),
        ({"requirement": "West", "subscriber": "spread"}, 'is for "flat"'),
        ({"requirement": "West", "layer": "reliability"}, "is for talk-back"),
        ({"requirement": "Road", "roads": ROUTE}, "its own route"),
        ({"subscriber": "nobody"}, "unknown subscriber"),
    ],
)
def test_choices_that_are_refused(layers, choices, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.plan_acceptance_test(layers, **choices)


def test_a_level_does_not_show_the_extra_signal_of_simulcast():
    sites = [world.site(simulcast="G"), world.site("B", 45.02, simulcast="G")]
    study = objects.study(sites=sites, simulcast={"extra_signal_db": [[10, 1], [30, 9]]})
    plan = geocov.plan_acceptance_test(geocov.run(study), error=0.1)
    with pytest.warns(geocov.GeocovWarning, match="delay spread and the extra signal"):
        geocov.evaluate_acceptance_test(plan, plan.places[["lat", "lon"]].assign(level_dbm=-90))
