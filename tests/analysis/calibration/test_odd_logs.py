"""Logs with odd rows, cells of several nodes, two kinds of level, and a floor for each site."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.analysis.calibration.drive_test import read_drive_test
from geocov.analysis.field_log import SkippedRows
from geocov.files.memory.inputs import as_input
from tests import world


def drive(count=60, lat=45.0, lon=10.0, loss_db=20.0, seed=0, **columns):
    """Whole dBm around a site of 52.15 dBm at 450 MHz, `loss_db` under free space."""
    rng = np.random.default_rng(seed)
    distance_m = rng.uniform(300, 3000, count)
    origin = np.full(count, lon), np.full(count, lat)
    lons, lats, _ = world.GEOD.fwd(*origin, rng.uniform(0, 360, count), distance_m)
    level_dbm = 52.15 - 32.45 - 20 * np.log10(450 * distance_m / 1000) - loss_db
    level_dbm = (level_dbm + rng.normal(0, 2, count)).round()
    return pd.DataFrame({"lat": lats, "lon": lons, "level": level_dbm} | columns)


def read(*parts, names=("A",), **more):
    sites = [geocov.Site(**world.site(name)) for name in names]
    log = as_input(pd.concat(parts), "log")
    return read_drive_test(log, sites, [52.15] * len(sites), **more)


def told(readings):
    return "\n".join(readings.warnings)


def odd_rows(count=1, **cells):
    return pd.DataFrame([{"lat": 45.01, "lon": 10.0, "level": -60, "site": "A"} | cells] * count)


ODD = {
    "stray fix": ({"lat": 46.5}, "no_position"),
    "lost sign": ({"lon": -10.0}, "no_position"),
    "garbled fix": ({"lat": "45.0?1"}, "no_position"),
    "no place": ({"lat": 450.1}, "no_position"),
    "blank site": ({"site": ""}, "other_site"),
    "mistyped site": ({"site": "AA"}, "other_site"),
    "no service": ({"level": -340}, "no_level"),
    "no service in words": ({"level": "No service"}, "no_level"),
    "garbled level": ({"level": "-6?"}, "no_level"),
    "greatest integer": ({"level": 2147483647}, "no_level"),
}


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(sorted(ODD)), min_size=1, max_size=3))
def test_odd_rows_are_named_and_change_nothing(kinds):
    good = drive(site="A")
    readings = read(*(odd_rows(**ODD[kind][0]) for kind in kinds), good, names="AB")
    causes = [ODD[kind][1] for kind in kinds]
    assert readings.skipped == SkippedRows(**{cause: causes.count(cause) for cause in causes})
    assert readings.level_dbm.tolist() == good["level"].tolist()
    named = ", ".join(re.findall(r"[:;] row (\d+(?:, \d+)*)", told(readings)))
    assert sorted(map(int, named.split(", "))) == [1, 2, 3][: len(kinds)]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"site": ""}, "row 61: site is empty. 30 of 90 rows .* give each row a site"),
        ({"site": "C"}, 'no site "C".* 30 of 90 rows'),
        ({"level": "weak"}, '"weak" is not a number. 30 of 90 rows .* --column level_dbm'),
        ({"level": -340}, "-340.* is not a received level.* --floor-dbm"),
    ],
)
def test_a_fault_of_many_rows_is_refused(cells, message):
    with pytest.raises(geocov.GeocovError, match=message):
        read(drive(site="A"), odd_rows(30, **cells), names="AB")


def test_tenths_of_a_decibel_are_no_marks_for_a_lost_signal():
    log = drive()
    with pytest.raises(geocov.GeocovError, match="convert it"):
        read(log.assign(level=10 * log["level"]), floor_dbm=-120)


def test_a_second_town_is_no_stray_fix_but_a_repeated_fix_is():
    assert read(drive(200), drive(15, lat=45.3, loss_db=50)).skipped.total == 0
    assert read(drive(200, site="A"), odd_rows(15, lat=45.3)).skipped == SkippedRows(no_position=15)


def test_a_level_that_the_logger_sticks_at_is_not_fitted():
    good = drive(loss_db=10)
    readings = read(good, drive(90, seed=1).assign(level=-24))
    assert readings.level_dbm.tolist() == good["level"].tolist()
    assert "90 of 150 rows at -24 dBm" in told(readings)


def cells(node, **more):
    return drive(Node=node, CellID=11, seed=node, **more)


@pytest.mark.parametrize(
    ("rival", "reason"),
    [
        ({"lat": 45.1, "loss_db": 15}, "heard nearest"),
        ({"level": np.resize([-45, -75, -60, -52], 60)}, "most steadily"),
        ({"loss_db": 40}, "level in free space"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_cells_of_two_nodes_are_not_pooled(rival, reason, order):
    own = cells(301)
    readings = read(*[own, cells(417, **rival)][::order], names=["11"])
    assert readings.level_dbm.tolist() == own["level"].tolist()
    assert "taken to be 301-11" in readings.warnings[0]
    assert reason in readings.warnings[0]


@pytest.mark.parametrize("name", ["417-11", "417/11", "417_11", str(417 * 256 + 11)])
@pytest.mark.parametrize("columns", [None, {"site": "CellID"}])
def test_a_site_is_named_with_its_node(name, columns):
    own = cells(417, loss_db=40)
    readings = read(cells(301), own, names=[name], columns=columns)
    assert readings.level_dbm.tolist() == own["level"].tolist()


@pytest.mark.parametrize(
    ("name", "message"), [("11", "name the site with its node"), ("A", '"301-11", "417-11"')]
)
def test_nodes_that_cannot_be_told_apart_are_asked_about(name, message):
    with pytest.raises(geocov.GeocovError, match=message):
        read(cells(301), cells(417), names=[name])


def test_one_site_by_request_says_that_the_log_has_several():
    readings = read(cells(301), cells(417), only_site="A")
    assert readings.site.size == 120
    assert "although the log has several sites" in told(readings)


def test_rows_of_no_cell_do_not_make_a_log_of_several_sites():
    own = cells(301)
    lost = own[:12].assign(Node=0, CellID=-1, level=-340)
    readings = read(own, lost, own[:1].assign(CellID=12), own[:1].assign(CellID=None))
    assert readings.level_dbm.tolist() == own["level"].tolist()


def test_the_level_is_named_and_rsrp_explained():
    log = drive().rename(columns={"level": "RSRP"})
    both = read(log.assign(RSSI=log["RSRP"] + 16))
    assert both.level_column == "RSSI"
    assert 'read from "RSSI", and not from "RSRP" (16 dB lower)' in told(both)
    for readings in both, read(log), read(drive(NetworkTech="4G")):
        assert f"reference signal, {10 * np.log10(600):.1f} dB under" in told(readings)
    assert not read(drive()).warnings
    assert "mixes readings of 3G, 4G" in told(read(drive(NetworkTech=["3G", "4G"] * 30)))


@pytest.mark.parametrize("way", ["by name", "the rest", "column", "piles"])
def test_each_site_has_its_own_floor(way):
    floors_dbm = {"A": -58, "B": -78}
    log = pd.concat([drive(300, site="A"), drive(300, loss_db=40, seed=1, site="B")])
    floor_dbm = log["site"].map(floors_dbm)
    at_floor = log["level"] <= floor_dbm
    floored = np.maximum(log["level"], floor_dbm)
    readings = {
        "by name": lambda: read(log, names="AB", floor_dbm=floors_dbm),
        "the rest": lambda: read(log, names="AB", floor_dbm={"b": -78, "*": -58}),
        "column": lambda: read(log.assign(floor_dbm=floor_dbm), names="AB"),
        "piles": lambda: read(log.assign(level=floored), names="AB"),
    }[way]()
    assert readings.at_floor.tolist() == at_floor.tolist()
    assert readings.level_dbm.tolist() == floored.tolist()


def test_a_floor_for_no_site_is_refused():
    with pytest.raises(geocov.GeocovError, match='did you mean "ridge"'):
        read(drive(), names=["ridge"], floor_dbm={"Rigde": -100})
