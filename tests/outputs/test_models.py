import json
from pathlib import Path

import numpy as np
import pytest
import rasterio

import geocov
from tests import world

CALIBRATION = Path(__file__).parents[1] / "fixtures" / "calibration-v1.toml"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    dem = world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif")
    return geocov.Study.from_dict(world.settings(dem, [world.site(erp_w=1)]))


def test_its_figures_and_rasters_are_those_of_separate_runs(study, tmp_path):
    study.save(tmp_path / "s.toml")
    printed = world.command_json("models", tmp_path / "s.toml", "-o", tmp_path / "out")
    assert printed == json.loads((tmp_path / "out" / "models.json").read_text())
    names = [each["model"] for each in printed["models"]]
    assert names == ["anderson2d", "itm", "p1812", "hybrid"]
    runs = [geocov.run(study.replace(model={"name": name})) for name in names]
    for figures, layers in zip(printed["models"], runs, strict=True):
        expected = world.summary(layers)["other_reliabilities"]["expected_reliability"]
        assert figures["served_km2"] == layers.attrs["served_km2"]
        assert figures["expected_area_reliability"] == expected["area_reliability"]

    votes = sum((layers.reliability.values >= np.float32(0.95)).astype(int) for layers in runs)
    classes = np.where(runs[0].best_server > 0, 1 + (votes > 0) + (votes == 4), 0)
    with rasterio.open(tmp_path / "out" / "agreement.tif") as dataset:
        np.testing.assert_array_equal(dataset.read(1), classes)
    with rasterio.open(tmp_path / "out" / "signal_range_db.tif") as dataset:
        range_db = np.ptp([layers.signal_dbm for layers in runs], axis=0)
        np.testing.assert_allclose(dataset.read(1), range_db, atol=0.01)
    assert printed["disputed_km2"] == pytest.approx(0.04 * (classes == 2).sum(), rel=2e-3)
    assert printed["disputed_km2"] > 1
    parts_km2 = printed["all_km2"] + printed["disputed_km2"] + printed["none_km2"]
    assert parts_km2 == pytest.approx(printed["area_km2"])
    assert all((tmp_path / "out" / name).exists() for name in printed["outputs"])


def test_a_calibration_goes_with_its_own_model_and_one_that_cannot_run_is_named(study):
    study = study.replace(model={"calibration": str(CALIBRATION)}, terrain={"sampling": "nearest"})
    comparison = geocov.compare_models(study)
    calibrated = {each.model: each.is_calibrated for each in comparison.models}
    assert calibrated == {"anderson2d": True, "p1812": False, "hybrid": False}
    assert comparison.warnings[0].startswith("itm was left out: itm needs even steps")


def test_another_direction_and_other_models(study):
    study = study.replace(talkback={"power_w": 0.01})
    layer = "two_way_reliability"
    comparison = geocov.compare_models(study, models=["hybrid", "plane-earth"], layer=layer)
    hybrid = world.summary(geocov.run(study.replace(model={"name": "hybrid"})))
    assert comparison.models[0].served_km2 == hybrid["other_reliabilities"][layer]["served_km2"]
    assert comparison.models[1].expected_served_km2 is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"models": "itm"}, "two models"),
        ({"models": ["itm", "hybird"]}, 'did you mean "hybrid"'),
        ({"layer": "two_way_reliability"}, "needs a .talkback. table"),
        ({"layer": "signal_dbm"}, "unknown layer"),
    ],
)
def test_what_it_refuses(study, options, words):
    with pytest.raises(geocov.GeocovError, match=words):
        geocov.compare_models(study, **options)
