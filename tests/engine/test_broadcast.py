"""Service as a field strength, and the ground and people at each level."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.engine.opening.equipment import open_equipment
from tests import world

ONE_WATT_AT_1_KM_DBUV_M = 76.92
STATION = world.site("FM", frequency_mhz=98.1, erp_w=1)
BROADCAST = {
    "receiver": {"height_m": 9},
    "service": {"threshold_dbuv_m": 66, "required_cinr_db": 20},
}
IN_FREE_SPACE = BROADCAST | {
    "model": {"name": "free-space"},
    "area": {"radius_km": 8, "resolution_m": 100},
}
PEOPLE_PER_KM2 = 50.0


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif", world.flat, size=300)


@pytest.fixture(scope="module")
def people(dem):
    density = np.full((300, 300), PEOPLE_PER_KM2, "float32")
    path = world.write_raster(dem.with_name("people.tif"), density, 9.875, 45.125)
    return {"population": str(path), "per_km2": True}


def study_of(dem, sites=(STATION,), **tables):
    return geocov.Study.from_dict(world.settings(dem, list(sites), **tables))


def circle_km2(level_dbuv_m):
    return np.pi * 10 ** ((ONE_WATT_AT_1_KM_DBUV_M - level_dbuv_m) / 10)


def warnings_of(study):
    return " | ".join(open_equipment(study).provenance.warnings)


def test_each_level_is_a_circle_in_free_space(dem, people):
    study = study_of(dem, **IN_FREE_SPACE, demand=people)
    summary = world.summary(geocov.run(study.replace(service={"levels_dbuv_m": [60, 70, 60, 0]})))
    *circles, everywhere = summary["field_levels"]
    assert [each["level_dbuv_m"] for each in circles] == [70, 66, 60]
    for each in circles:
        assert each["area_km2"] == pytest.approx(circle_km2(each["level_dbuv_m"]), rel=0.01)
        assert each["population"] == pytest.approx(PEOPLE_PER_KM2 * each["area_km2"], rel=0.01)
    assert everywhere["area_km2"] == pytest.approx(summary["area_km2"])
    assert summary["threshold_dbuv_m"] == 66
    assert summary["served_km2"] == pytest.approx(circles[1]["area_km2"])


@pytest.mark.parametrize(
    ("frequency_mhz", "receiver", "outdoors_dbuv_m"),
    [
        (600, {}, 66),
        (98.1, {"gain_dbi": 8, "noise_dbm": -60}, 66),
        (98.1, {"building_loss_db": 3, "body_loss_db": 1}, 70),
    ],
)
def test_the_threshold_is_the_field_at_the_antenna(dem, frequency_mhz, receiver, outdoors_dbuv_m):
    study = study_of(dem, [STATION | {"frequency_mhz": frequency_mhz}], **IN_FREE_SPACE)
    summary = world.summary(geocov.run(study.replace(receiver=receiver)))
    assert summary["served_km2"] == pytest.approx(circle_km2(outdoors_dbuv_m), rel=0.01)
    assert [each["level_dbuv_m"] for each in summary["field_levels"]] == [76, 66, 56]
    assert "population" not in summary["field_levels"][0]


def test_the_closing_lines_give_each_receivers_levels_in_its_units(dem, people, tmp_path):
    indoors = {"name": "Indoors", "service": {"threshold_dbuv_m": 70, "levels_dbuv_m": [60]}}
    keys = IN_FREE_SPACE | {"demand": people, "units": "us", "subscribers": [indoors]}
    world.write_study(tmp_path / "fm.toml", dem, [STATION], **keys)
    printed = world.command("run", "fm.toml", "-o", "out", "--no-report", cwd=tmp_path).stdout
    own, theirs = printed.split("Field strength: Indoors")
    for text, level in (own, 66), (theirs, 70):
        (row,) = (line for line in text.splitlines() if line.startswith(f"{level} dBµV/m (thr"))
        area_mi2, _, _, count, *_ = row.split()[3:]
        assert float(area_mi2) == pytest.approx(circle_km2(level) / 1.609344**2, rel=0.02)
        expected = PEOPLE_PER_KM2 * circle_km2(level)
        assert float(count.replace(",", "")) == pytest.approx(expected, rel=0.01)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(
    threshold=st.sampled_from([None, 0, 54.5]),
    target=st.sampled_from([None, 0.5, 0.95, 0.9]),
    uncertainty_db=st.sampled_from([None, 0, 1]),
)
def test_stated_keys_outlast_saving_and_others_follow_the_threshold(
    dem, threshold, target, uncertainty_db
):
    keys = {
        "threshold_dbuv_m": threshold,
        "target_reliability": target,
        "uncertainty_db": uncertainty_db,
    }
    study = study_of(dem, service=keys)
    usual_target, usual_db = (0.95, 1) if threshold is None else (0.5, 0)
    assert study.service.target_reliability == (target or usual_target)
    assert study.service.uncertainty_db == (usual_db if uncertainty_db is None else uncertainty_db)
    study.save(dem.with_name("saved.toml"))
    assert geocov.Study.load(dem.with_name("saved.toml")).service == study.service
    stated = {key: value for key, value in keys.items() if value is not None}
    assert study_of(dem).replace(service=stated).service == study.service


def test_taking_the_threshold_away_brings_back_the_other_defaults(dem):
    study = study_of(dem, service={"threshold_dbuv_m": 60, "uncertainty_db": 3})
    service = study.replace(service={"threshold_dbuv_m": None}).service
    assert (service.target_reliability, service.uncertainty_db) == (0.95, 3)


@pytest.mark.parametrize(
    ("frequency_mhz", "tables", "band"),
    [
        (98.1, {}, "FM"),
        (98.1, {"service": {"criterion": "fm5-daq3.4"}, "receiver": {"noise_dbm": -124}}, "FM"),
        (57, {}, "TV"),
        (195, {}, "TV"),
        (563, {}, "TV"),
        (155, {}, None),
        (482, {"receiver": {"sensitivity_dbm": -119}}, None),
        (482, {"talkback": {"power_w": 5}}, None),
        (482, {"service": {"criterion": "lora-sf7-125"}}, None),
        (98.1, BROADCAST, None),
    ],
)
def test_a_land_mobile_receiver_in_a_broadcast_band_is_warned_of(dem, frequency_mhz, tables, band):
    text = warnings_of(study_of(dem, [STATION | {"frequency_mhz": frequency_mhz}], **tables))
    assert (f"is in the {band} band" in text) if band else ("band" not in text)


@pytest.mark.parametrize(
    ("changes", "other_mhz", "words"),
    [
        ({"receiver": {"height_m": None}}, None, "check height_m = 1.5"),
        ({"service": {"target_reliability": 0.95}}, None, "check target_reliability = 0.95"),
        ({"service": {"required_cinr_db": None}}, 98.1, "17, the protection ratio"),
        ({"receiver": {"noise_dbm": -124}}, None, "so noise_dbm did not"),
        ({"talkback": {"power_w": 5}}, None, "does not apply to talk-back"),
        ({}, 98.5, "are 400 kHz apart"),
        ({}, 196.2, "up to 6.0 dB under"),
    ],
)
def test_what_a_threshold_leaves_undone_is_warned_of(dem, changes, other_mhz, words):
    others = [world.site("Other", 45.05, frequency_mhz=other_mhz)] if other_mhz else []
    assert not warnings_of(study_of(dem, **BROADCAST))
    assert words in warnings_of(study_of(dem, [STATION, *others], **BROADCAST).replace(**changes))


def test_two_least_levels_are_refused(dem):
    keys = {"outage_criterion": "separate", "minimum_dbm": -90, "threshold_dbuv_m": 60}
    with pytest.raises(geocov.GeocovError, match="only one of minimum_dbm and threshold_dbuv_m"):
        study_of(dem, service=keys)
