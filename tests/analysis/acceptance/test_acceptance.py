"""Every field log here is simulated."""

import json
import math
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest

import geocov
from geocov.analysis.acceptance.sizing import level_interval_db
from tests import world


@pytest.mark.parametrize(
    ("more", "tiles"), [([], 643), (["--test", "window"], 788), (["--confidence", 0.6], 100)]
)
def test_the_tiles_needed(more, tiles):
    size = world.command_json("acceptance", "size", "--reliability", 0.95, "--error", 0.02, *more)
    assert size["tiles"] == tiles


def test_one_tests_interval():
    assert level_interval_db(50, 0.9) == pytest.approx(1.0, abs=0.01)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("acceptance")
    study = world.write_study(folder / "s.toml", world.write_dem(folder / "dem.tif"))
    world.command_json("run", study, "-o", folder / "out", "--no-report")
    return folder, world.command_json("acceptance", "plan", folder / "out", "-o", folder / "plan")


def test_a_plan(planned):
    folder, plan = planned
    tiles, places = (
        geopandas.read_file(folder / "plan" / "plan.gpkg", layer=name)
        for name in ("tiles", "places")
    )
    assert 643 <= len(tiles) < 680
    assert tiles.contains(places).all()
    np.testing.assert_allclose(tiles.area, plan["tile_m"] ** 2, rtol=1e-6)
    assert tiles.area.sum() == pytest.approx(np.pi * 25e6, rel=0.03)
    assert (places.geometry.x - tiles.centroid.x).std() == pytest.approx(
        plan["tile_m"] / 12**0.5, rel=0.1
    )
    for name, layer in ("plan.kml", "places"), ("plan.gpx", "waypoints"):
        assert (
            geopandas.read_file(folder / "plan" / name, layer=layer)
            .to_crs(places.crs)
            .distance(places)
            .max()
            < 0.1
        )
    same, other = (geocov.plan_acceptance_test(folder / "out", seed=seed) for seed in (0, 1))
    assert same.to_dict() == plan != other.to_dict()
    with pytest.raises(geocov.GeocovError, match="100 wavelengths"):
        geocov.plan_acceptance_test(folder / "out", reliability=0.5, error=0.005, test="window")


def test_a_plan_gives_both_reliabilities(planned):
    folder, plan = planned
    summary = json.loads((folder / "out" / "summary.json").read_text())
    expected = summary["other_reliabilities"]["expected_reliability"]["area_reliability"]
    assert plan["predicted_reliability"] == pytest.approx(summary["area_reliability"], abs=0.03)
    assert plan["expected_reliability"] == pytest.approx(expected, abs=0.03)
    assert plan["expected_reliability_note"] == summary["expected_reliability_note"]


def test_a_simulated_log(planned, tmp_path):
    folder, plan = planned
    places, count = plan["places"], plan["tiles"]
    middle = next(each["tile"] for each in places if (each["row"], each["col"]) == (15, 15))
    # As power the failing tiles' two readings average -107.6 dBm, and the others' -106 dBm.
    lines = [
        f"{each['lat']},{each['lon']},{level}"
        for each in places
        for level in ((-104.6, -140) if each["tile"] <= 32 else (-103, -140))
    ]
    (tmp_path / "log.csv").write_text("\n".join(["lat,lon,level_dbm", *lines]))
    (tmp_path / "closed.csv").write_text(f"tile\n{middle}\n{count - 1}\n{count}\n")
    outcome = world.command_json(
        "acceptance",
        "evaluate",
        folder / "plan",
        tmp_path / "log.csv",
        "--inaccessible",
        tmp_path / "closed.csv",
    )
    counts = [(each["passed"], each["tests"]) for each in outcome["treatments"].values()]
    assert counts == [(count - 35, count - 3), (count - 32, count), (count - 34, count - 2)]
    passed, tests, z = count - 35, count - 3, 2.5758293
    half = z * math.sqrt(passed * (tests - passed) / tests + z**2 / 4)
    wilson = [(passed + z**2 / 2 + sign * half) / (tests + z**2) for sign in (-1, 1)]
    assert outcome["interval"] == pytest.approx(wilson)
    assert outcome["accepted"] == (passed / tests >= 0.95)
    assert (folder / "plan" / "outcome.png").exists()
    stricter = geocov.evaluate_acceptance_test(
        folder / "plan", tmp_path / "log.csv", threshold_dbm=-100
    )
    assert stricter.accepted is False


def write_log(path, places, **columns):
    pd.DataFrame(places)[["lat", "lon"]].assign(**columns).to_csv(path, index=False)
    return path


def test_an_unfinished_test_gets_no_verdict(planned, tmp_path):
    folder, plan = planned
    log = write_log(tmp_path / "log.csv", plan["places"][:1], result="pass")
    printed = world.command("acceptance", "evaluate", folder / "plan", log, "-o", tmp_path).stdout
    assert "NO VERDICT" in printed
    assert "ACCEPTED" not in printed
    written = json.loads((tmp_path / "outcome.json").read_text())
    assert {written["accepted"], written["treatments"]["passed"]["accepted"]} == {None}
    declared = geocov.evaluate_acceptance_test(
        folder / "plan", log, inaccessible=range(2, plan["tiles"] + 1), treatment="passed"
    )
    assert declared.accepted is None


@pytest.mark.parametrize(("untested", "accepted"), [(0, True), (20, True), (200, None)])
def test_tiles_may_be_missed_only_if_they_cannot_change_the_verdict(
    planned, tmp_path, untested, accepted
):
    plan = geocov.plan_acceptance_test(planned[0] / "out", tile_m=250)
    log = write_log(tmp_path / "log.csv", plan.places[untested:], result="pass")
    assert geocov.evaluate_acceptance_test(plan, log).accepted is accepted


@pytest.fixture(scope="module")
def indoor_plan(planned):
    receiver = {"building_loss_db": 25, "body_loss_db": 4, "gain_dbi": -2}
    layers = world.run(planned[0] / "dem.tif", receiver=receiver)
    return geocov.plan_acceptance_test(layers, error=0.1)


@pytest.mark.parametrize(
    ("told", "threshold_dbm"),
    [
        ({}, -78),
        ({"indoors": True}, -103),
        ({"indoors": True, "on_body": True}, -107),
        ({"antenna_gain_dbi": 3}, -73),
        ({"threshold_dbm": -95}, -95),
    ],
)
def test_a_street_log_must_leave_room_for_the_users_losses(
    indoor_plan, tmp_path, told, threshold_dbm
):
    log = write_log(tmp_path / "log.csv", indoor_plan.places, level_dbm=-90)
    outcome = geocov.evaluate_acceptance_test(indoor_plan, log, **told)
    assert outcome.threshold_dbm == threshold_dbm
    assert outcome.accepted == (threshold_dbm < -90)


def test_error_rates_in_percent_from_the_street(indoor_plan, tmp_path):
    log = write_log(tmp_path / "log.csv", indoor_plan.places, **{"BER (%)": 0.5})
    with pytest.warns(geocov.GeocovWarning, match="29 dB of attenuation"):
        outcome = geocov.evaluate_acceptance_test(indoor_plan, log, max_ber=0.02)
    assert outcome.tiles["ber"].tolist() == pytest.approx([0.005] * indoor_plan.tiles)


def test_bad_readings_pass_no_tile(planned, tmp_path):
    folder, plan = planned
    first = "{lat},{lon}".format(**plan["places"][0])
    rows = [f"{place['lat']},{place['lon']},-120" for place in plan["places"]]
    rows += [f"{first},0", f"{first},", f"{first},-15", "0,0,-60"]
    (tmp_path / "log.csv").write_text("\n".join(["lat,lon,Sig", *rows]))
    flags = ["--column", "level_dbm=Sig", "-o", tmp_path]
    log = tmp_path / "log.csv"
    outcome = world.command_json("acceptance", "evaluate", folder / "plan", log, *flags)
    assert outcome["passed"] == 0
    skipped = {"no_position": 1, "no_level": 2, "above_free_space": 1, "other_site": 0}
    assert outcome["skipped"] == skipped


@pytest.mark.parametrize(
    ("heading", "good", "odd", "fails", "told"),
    [
        ("rssi", "-60", "-340", True, "no signal count as no power: line 2"),
        ("rssi", "-60", "No Service", True, "no signal count as no power: line 2"),
        ("rssi", "-60", "-6o", False, "whose rssi cannot be read: line 2"),
        ("result", "pass", "pas", False, "whose result cannot be read: line 2"),
    ],
)
def test_an_odd_row_does_not_stop_a_test(planned, tmp_path, heading, good, odd, fails, told):
    folder, plan = planned
    log = tmp_path / "log.csv"

    def evaluate(odd_rows):
        cells = [odd] * odd_rows + [good] * (len(plan["places"]) - odd_rows)
        write_log(log, pd.DataFrame(plan["places"]), **{heading: cells})
        return geocov.evaluate_acceptance_test(folder / "plan", log)

    with pytest.warns(geocov.GeocovWarning, match=told):
        outcome = evaluate(1)
    assert outcome.passed == len(plan["places"]) - 1
    assert (outcome.tests - outcome.passed, outcome.skipped.no_level) == (fails, not fails)
    if not fails:
        with pytest.raises(geocov.GeocovError, match=r"200 of \d+ rows have such a fault"):
            evaluate(200)


def test_what_a_level_cannot_show_is_said(planned, tmp_path):
    sites = [world.site(), world.site("B", 45.02)]
    layers = world.run(planned[0] / "dem.tif", sites, talkback={"power_w": 5})
    plan = geocov.plan_acceptance_test(layers, error=0.1)
    log = write_log(tmp_path / "log.csv", plan.places, level_dbm=-90)
    with pytest.warns(geocov.GeocovWarning, match="counts interference"):
        geocov.evaluate_acceptance_test(plan, log)
    plan = geocov.plan_acceptance_test(layers, error=0.1, layer="talkback_reliability")
    with pytest.raises(geocov.GeocovError, match="for talk-back"):
        geocov.evaluate_acceptance_test(plan, log)


def test_no_input_is_replaced_and_a_stale_outcome_is_named(indoor_plan, tmp_path):
    geocov.write_acceptance_plan(indoor_plan, tmp_path)
    log = write_log(tmp_path / "outcome.csv", indoor_plan.places, result="pass")
    before = world.contents(tmp_path)
    assert "is an input" in world.command("acceptance", "evaluate", tmp_path, log).stderr
    assert world.contents(tmp_path) == before
    outcome = geocov.evaluate_acceptance_test(tmp_path, log.rename(tmp_path / "log.csv"))
    geocov.write_acceptance_outcome(outcome, tmp_path)
    with pytest.warns(geocov.GeocovWarning, match="earlier acceptance plan.*outcome.json"):
        geocov.write_acceptance_plan(indoor_plan, tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [("3, 4, 5", "one tile number a line"), ("3-5", "one tile number"), ("9999", "no tile 9999")],
)
def test_a_list_of_inaccessible_tiles_is_not_half_read(indoor_plan, tmp_path, text, message):
    log = write_log(tmp_path / "log.csv", indoor_plan.places, result="pass")
    (tmp_path / "closed.txt").write_text(text)
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.evaluate_acceptance_test(indoor_plan, log, inaccessible=tmp_path / "closed.txt")


@pytest.mark.parametrize(
    "change",
    [
        {"format_version": 3},
        {"places": []},
        {"places": [{"tile": 1}]},
        {"tile_m": 0},
        {"lattice": {"left": 0, "top": 0, "width": 1, "height": 1}},
        {"criterion": {"reliability": 95, "error": 0.1, "confidence": 0.99, "test": "window"}},
    ],
)
def test_a_damaged_plan_is_refused(tmp_path, change):
    keys = json.loads((Path(__file__).parents[2] / "fixtures" / "plan-v1.json").read_text())
    (tmp_path / "plan.json").write_text(json.dumps(keys | change))
    with pytest.raises(geocov.GeocovError, match="is not a plan"):
        geocov.evaluate_acceptance_test(tmp_path, "log.csv")
