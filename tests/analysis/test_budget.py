"""One place's budget is the map's, line by line."""

import math
from pathlib import Path

import numpy as np
import pytest

import geocov
from geocov.analysis.budget import budget_at
from geocov.engine.opening.prepared import prepare
from geocov.geodesy import Position
from geocov.propagation.loss import MODELS
from tests import world

pytestmark = pytest.mark.filterwarnings("ignore::geocov.GeocovWarning")

SITES = [
    world.site("A", erp_w=None, power_w=10, gain_dbi=9, line_loss_db=2)
    | {"beamwidth_deg": 90, "vertical_beamwidth_deg": 10, "azimuth_deg": 40, "downtilt_deg": 3},
    world.site("B", 45.02, 10.03, erp_w=5, simulcast="pair"),
    world.site("C", 44.99, 10.04, erp_w=5, simulcast="pair"),
    world.site("D", 44.95, 9.95, role="interferer", duty_cycle=0.5),
]
CALIBRATION = Path(__file__).parents[1] / "fixtures" / "calibration-v1.toml"
RECEIVER = {"gain_dbi": 2, "body_loss_db": 3, "building_loss_db": 4}


@pytest.fixture
def dem(tmp_path):
    return world.write_dem(tmp_path / "dem.tif", size=360)


def study_of(dem, sites=SITES, **tables):
    return geocov.Study.from_dict(world.settings(dem, sites, **tables))


def land_cover(folder):
    codes = np.random.default_rng(0).choice([22, 41, 81], (60, 60)).astype("uint8")
    return {"source": str(world.write_raster(folder / "cover.tif", codes, 9.9, 45.1, 1 / 300))}


@pytest.mark.parametrize("model", [name for name in MODELS if name != "itm"])
def test_it_equals_the_tiled_map_at_the_centres_of_cells(dem, tmp_path, model):
    study = study_of(
        dem,
        area={"radius_km": 3, "resolution_m": 400},
        model={"name": model},
        clutter=land_cover(tmp_path),
        receiver=RECEIVER,
    )
    layers = geocov.run(study, per_site=True)
    for row, col, place in world.sample_cells(layers, 4):
        cell = layers.isel(y=row, x=col)
        budget = geocov.link_budget(study, place)
        assert budget.site == budget.best_server == SITES[int(cell.best_server) - 1]["name"]
        assert budget.loss_db == pytest.approx(
            float(cell.path_loss_db.sel(site=budget.site)), abs=2e-3
        )
        for name in "signal_dbm", "cinr_db", "margin_db", "reliability":
            assert getattr(budget, name) == pytest.approx(float(cell[name]), abs=2e-3)
        assert budget.expected_reliability == budget.layers.get("expected_reliability")
        for name, value in budget.layers.items():
            assert (np.nan if value is None else value) == pytest.approx(
                float(cell[name]), abs=2e-3, nan_ok=True
            )
        assert budget.budget[-1].level_dbm == pytest.approx(budget.level_dbm, abs=1e-4)
        by_class_db = sum(each.change_db for each in budget.budget if "Clutter" in each.item)
        assert budget.path_loss.total_db - by_class_db == pytest.approx(budget.loss_db, abs=1e-3)


@pytest.mark.parametrize(
    "tables",
    [
        {"talkback": {"power_w": 1}},
        {"service": {"access": "shared", "fading": "suzuki"}},
        {"model": {"calibration": str(CALIBRATION)}, "echoes": {}},
    ],
)
def test_it_equals_the_map_with_other_settings(dem, tmp_path, tables):
    area = {"radius_km": 2, "resolution_m": 500}
    study = study_of(dem, area=area, clutter=land_cover(tmp_path), **tables)
    layers = geocov.run(study)
    for row, col, place in world.sample_cells(layers, 3):
        budget = geocov.link_budget(study, place)
        values = {name: np.nan if value is None else value for name, value in budget.layers.items()}
        mapped = {name: float(layers[name][row, col]) for name in values}
        assert values == pytest.approx(mapped, abs=2e-3, nan_ok=True)
        assert budget.budget[-1].level_dbm == pytest.approx(budget.level_dbm, abs=1e-4)
        assert ("Calibration" in [each.item for each in budget.budget]) == ("model" in tables)


def test_the_lines_in_free_space(tmp_path):
    dem = world.write_dem(tmp_path / "flat.tif", world.flat)
    site = SITES[0] | {"vertical_beamwidth_deg": 180, "downtilt_deg": 0}
    study = study_of(dem, [site], model={"name": "free-space"}, receiver=RECEIVER)
    lon, lat, _ = world.GEOD.fwd(10, 45, 85, 6000)  # half the beamwidth off, beyond the area
    budget = geocov.link_budget(study, (lat, lon), site="A")
    free_db = 20 * math.log10(4 * math.pi * 6000 * 450 / 299.792458)
    changes_db = [each.change_db for each in budget.budget[1:]]
    assert budget.budget[0].level_dbm == pytest.approx(40)
    assert changes_db == pytest.approx([-2, 9, -3, -free_db, 0, 2, -3, -4], abs=0.01)
    assert budget.fade_margin_db == pytest.approx(39 - free_db + 124 - 17, abs=0.01)
    assert (budget.distance_km, budget.azimuth_deg) == pytest.approx((6, 85))


def test_a_weaker_site_has_the_stronger_as_its_interferer(dem):
    study = study_of(dem, [world.site("A"), world.site("B", 45.03, 10.03)])
    budget = geocov.link_budget(study, (45.002, 10.0), site="B")
    (strongest, _) = budget.levels
    assert (budget.best_server, budget.interferers) == ("A", (strongest,))
    assert budget.cinr_db == pytest.approx(budget.level_dbm - strongest.level_dbm, abs=0.01)
    assert budget.reliability < 0.01 < 0.99 < budget.layers["reliability"]


def test_an_interferer_has_a_level_and_no_service(dem):
    budget = geocov.link_budget(study_of(dem), (45.01, 10.01), site="D")
    assert budget.level_dbm == dict(budget.levels)["D"]
    assert (budget.reliability, budget.margin_db) == (None, None)


@pytest.mark.parametrize("place", [(45.01, 10.01), (45.09, 9.91), (45.0, 10.0)])
def test_an_open_radial_study_gives_the_same_inside_and_outside_its_area(dem, place):
    prepared = prepare(study_of(dem, model={"method": "radial"}))
    alone = geocov.link_budget(study_of(dem), place, site="A")
    opened = budget_at(prepared, Position(*place), "A")
    assert dict(opened.levels) == pytest.approx(dict(alone.levels), abs=1e-3)


@pytest.mark.parametrize(
    ("place", "site", "message"),
    [
        ((45.01, 10), "E", 'unknown site "E"'),
        ((45.01, 10), "Ear", "only receives"),
        ((45.08, 10), "A", "max_range_km"),
        ((45.08, 10), None, "max_range_km"),
    ],
)
def test_refusals(dem, place, site, message):
    sites = [world.site("A"), world.site("Ear", 45.01, role="receiver")]
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.link_budget(study_of(dem, sites, model={"max_range_km": 4}), place, site=site)


def test_a_place_off_the_terrain_is_refused(dem):
    with pytest.raises(geocov.GeocovError, match="no terrain covers"):
        geocov.link_budget(study_of(dem), (45.3, 10))
