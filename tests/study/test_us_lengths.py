import pickle
import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.files.us_keys import plainest_form, us_key
from tests import world

IN_US = """# Kept.
[terrain]
source = "dem.tif"
[area]
radius_mi = 10  # so is this
resolution_ft = 300
[receiver]
height_ft = 5
[optimize]
adjust = { height_ft = [50, 200] }
[[optimize.protect]]
site = "A"
max_loss_mi2 = 2
[[subscribers]]
name = "Low"
receiver = { height_m = 1.0 }
[[sites]]
name = "A"
lat = 45
lon = 10
height_ft = 100
frequency_mhz = 450
erp_w = 100
"""


def make(**tables):
    return geocov.Study.from_dict(world.settings("dem.tif") | tables)


@pytest.fixture
def study(tmp_path):
    (tmp_path / "s.toml").write_text(IN_US)
    return geocov.Study.load(tmp_path / "s.toml")


def test_attributes_are_metric(study):
    assert (study.area.radius_km, study.area.resolution_m) == (16.09344, 91.44)
    assert study.receiver.height_m == 1.524
    assert study.optimize.adjust.height_m == [15.24, 60.96]
    assert study.optimize.protect[0].max_loss_km2 == pytest.approx(5.179976220672, rel=1e-12)
    assert geocov.Study.from_dict(study.model_dump(), study.folder) == study


def test_each_form_displaces_the_other(study):
    assert study.for_subscriber("Low").receiver.height_m == 1.0
    high = make(subscribers=[{"name": "High", "receiver": {"height_ft": 10}}])
    assert high.for_subscriber("High").receiver.height_m == 3.048
    assert study.replace(area={"radius_km": 3}).area.radius_km == 3
    assert study.replace(area={"bounds": [9, 44, 11, 46]}).area.radius_km is None
    assert make(area={"bounds": [9, 44, 11, 46]}).replace(area={"radius_mi": 1}).area.bounds is None
    for key in "height_m", "height_ft":
        assert study.replace(receiver={key: None}).receiver.height_m == 1.5


def test_saving_keeps_the_form_that_was_typed(study):
    assert study.to_toml() == IN_US
    assert pickle.loads(pickle.dumps(study)).to_toml() == IN_US
    assert study.replace(receiver={"height_ft": None, "height_m": 1.524}).to_toml() == IN_US
    changed = study.replace(
        area={"radius_mi": 12}, receiver={"height_m": 2}, model={"max_range_mi": 40}
    )
    text = changed.to_toml()
    keys = tomllib.loads(text)
    assert "radius_mi = 12  # so is this" in text
    assert (keys["receiver"], keys["model"]) == ({"height_m": 2}, {"max_range_mi": 40})
    afresh = make(echoes={"patch_ft": 1000}).to_toml()
    assert tomllib.loads(afresh)["echoes"] == {"patch_ft": 1000}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"receiver": {"height_m": 1, "height_ft": 5}}, "only one of height_m and height_ft"),
        ({"area": {"radius_mi": 500}}, r"\[area\] radius_mi: must be at most 434.959, not 500$"),
        ({"area": {"resolution_ft": 1}}, "resolution_ft: must be at least 3.28084, not 1$"),
        ({"area": {"radius_mi": 5, "bounds": [9, 44, 11, 46]}}, "one of radius_mi and bounds"),
        ({"receiver": {"height_ft": "five"}}, "height_ft: must be a number"),
        ({"receiver": {"height_ft": True}}, "height_ft: must be a number"),
        (
            {"subscribers": [{"name": "P", "receiver": {"height_ft": -3}}]},
            "height_ft: must be at least 0, not -3$",
        ),
        (
            {"optimize": {"adjust": {"height_ft": [90, 30]}}},
            r"height_ft: .* from 0 to 65616.7, not \[90, 30\]",
        ),
    ],
)
def test_errors_are_in_the_unit_that_was_typed(tables, words):
    with pytest.raises(geocov.GeocovError, match=words):
        make(**tables)


def test_a_density_and_a_field_strength_are_no_lengths():
    assert us_key("per_km2") is None
    assert us_key("field_strength_dbuv_m") is None


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(0, 60_000))
def test_any_height_in_feet_is_read_and_written_back(feet):
    study = make(receiver={"height_ft": feet, "gain_dbi": 1})
    assert study.receiver.height_m == pytest.approx(0.3048 * feet, rel=1e-14)
    written = tomllib.loads(study.to_toml())["receiver"]
    assert written.get("height_ft") == feet or study.receiver.height_m == 1.5


@pytest.mark.parametrize(
    ("metres", "form"), [(91.44, ("cell_ft", 300)), (90.0, ("cell_m", 90)), (0.0, ("cell_m", 0))]
)
def test_a_round_number_of_feet_is_plainest_in_feet(metres, form):
    assert plainest_form("cell_m", metres) == form
