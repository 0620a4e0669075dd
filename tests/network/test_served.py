"""Why a place is not served, in free space, where each cause can be set up by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.analysis.causes import _against_target
from geocov.engine.opening.prepared import prepare
from geocov.network.evaluate import evaluate
from geocov.network.served import Cause, Criterion, Verdicts
from geocov.network.site_losses import site_losses
from geocov.network.target import meets_target
from tests import world

HERE = 45.0, 10.0


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("flat") / "dem.tif", world.flat)


def site(name, level_dbm, azimuth_deg, distance_m=3000, **keys):
    """One whose level at `HERE` is as given."""
    lon, lat, _ = world.GEOD.fwd(HERE[1], HERE[0], azimuth_deg, distance_m)
    loss_db = 20 * np.log10(4 * np.pi * distance_m * 450 / 299.792458)
    return world.site(name, lat, lon, erp_w=None, eirp_dbm=level_dbm + loss_db, **keys)


def study_of(dem, sites, **tables):
    return geocov.Study.from_dict(
        world.settings(dem, sites, model={"name": "free-space"}, **tables)
    )


def rival(name, level_dbm, azimuth_deg, **keys):
    return site(name, level_dbm, azimuth_deg, role="interferer", **keys)


PAIR = [site("A", -60, 0, simulcast="G"), site("B", -60, 180, simulcast="G", launch_delay_us=69)]
LIMIT = {"simulcast": {"max_delay_spread_us": 30}}
CITY_RECEIVER = {"environment": "city", "bandwidth_khz": 8, "noise_figure_db": 7}


@pytest.mark.parametrize(
    ("sites", "tables", "cause", "words"),
    [
        ([site("A", -96.7, 0)], {}, None, "Served: 95.2 % reliability, where 95 % is needed."),
        ([site("A", -96.9, 0)], {}, "too weak", "at -96.9 dBm, is too weak"),
        ([site("A", -96.9, 0), rival("X", -90, 90)], {}, "too weak", "even with no interferer"),
        ([site("A", -70, 0), rival("X", -90, 90)], {}, "interference", '"X"'),
        ([site("A", -80, 0)], {"service": {"threshold_dbuv_m": 60}}, "too weak", "50.3 dBµV/m"),
        (PAIR, LIMIT, "delay spread", "delay spread 34.5 µs, over the limit of 30."),
        ([*PAIR, rival("X", -70, 90)], LIMIT, "interference", '"X"; and delay spread 34.5'),
        ([site("A", -60, 0)], {"talkback": {"power_dbm": -15}}, "talk-back", "has 36.7 %"),
        ([site("A", -60, 0)], {"talkback": {"power_dbm": 30}}, None, "Served both ways"),
    ],
)
def test_the_cause(dem, sites, tables, cause, words):
    """Against noise of −124 dBm, service needs 17 dB, 1 dB and 1.645 × 5.6 dB: −96.8 dBm.

    Talk-back at −15 dBm arrives 1.91 dB short of its threshold, and Φ(−1.91 / 5.6) is 36.7 %.
    """
    budget = geocov.link_budget(study_of(dem, sites, **tables), HERE)
    assert (budget.served, budget.cause) == (cause is None, cause)
    assert words in budget.verdict
    assert budget.worst_interferer == ("X" if cause == "interference" else None)


@pytest.mark.parametrize(
    ("rivals", "worst"),
    [
        ([rival("Weak", -95, 90), rival("Strong", -90, 200)], "Strong"),
        ([rival("Steady", -90, 90), rival("Rare", -50, 200, duty_cycle=0.01)], "Steady"),
        ([rival("Vast", -5, 90), rival("Vaster", 0, 200), rival("Far", -99, 9)], "Vaster"),
        ([rival("Same", -90, 90), rival("Elsewhere", -50, 200, frequency_mhz=451)], "Same"),
    ],
)
def test_the_interferer_that_is_named_does_most_harm(dem, rivals, worst):
    budget = geocov.link_budget(study_of(dem, [site("A", -70, 0), *rivals]), HERE)
    assert budget.worst_interferer == worst


def test_a_weaker_site_is_judged_as_the_wanted_one(dem):
    study = study_of(dem, [site("A", -60, 0), site("B", -90, 90), rival("X", -130, 200)])
    assert geocov.link_budget(study, HERE, site="B").worst_interferer == "A"
    assert geocov.link_budget(study, HERE, site="X").verdict is None


@pytest.mark.parametrize("criterion", [Criterion(), Criterion(two_way=True, min_servers=2)])
def test_every_cell_of_a_map_has_a_cause_that_its_layers_bear_out(tmp_path, criterion):
    sites = [
        world.site("A", 45.0, 9.97, erp_w=20, simulcast="G"),
        world.site("B", 45.01, 10.03, erp_w=20, simulcast="G"),
        world.site("C", 44.98, 10.0, erp_w=20, frequency_mhz=451),
        world.site("X", 45.03, 10.0, erp_w=1, role="interferer"),
    ]
    tables = {"simulcast": {"max_delay_spread_us": 1}, "talkback": {"power_w": 0.5}}
    dem = world.write_dem(tmp_path / "dem.tif")
    prepared = prepare(geocov.Study.from_dict(world.settings(dem, sites, **tables)))
    cells = prepared.landscape.cells(prepared.area.grid.box)
    losses = site_losses(cells, prepared.network, prepared.losses(cells))
    verdicts = Verdicts(cells, prepared.network, losses, criterion)
    layers = evaluate(cells, prepared.network, losses)

    causes = verdicts.causes
    assert set(causes) == set(range(6 if criterion.two_way else 4))
    np.testing.assert_array_equal(causes == Cause.NONE, verdicts.served)
    np.testing.assert_array_equal(causes == Cause.TOO_WEAK, layers["signal_dbm"] < -96.7888)
    np.testing.assert_array_equal(
        verdicts.interferers, np.where(causes == Cause.INTERFERENCE, 3, -1)
    )
    assert (layers["delay_spread_us"][causes == Cause.DELAY_SPREAD] > 1).all()
    assert (layers["reliability"][causes == Cause.TALK_BACK] >= 0.95).all()
    assert (layers["server_count"][causes == Cause.TOO_FEW_SERVERS] == 1).all()


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"simulcast": {"extra_signal_db": [[0.5, 0], [3, 12]]}},
        {"service": {"fading": "suzuki"}, "receiver": CITY_RECEIVER},
        {"receiver": {"building_loss_db": 10, "building_sigma_db": 5}},
    ],
)
def test_the_layer_of_causes_is_what_taking_each_cause_away_shows(tmp_path, tables):
    dem = world.write_dem(tmp_path / "dem.tif")
    sites = [
        world.site("A", 45.0, 9.97, erp_w=20, simulcast="G"),
        world.site("B", 45.01, 10.03, erp_w=20, simulcast="G"),
        world.site("C", 44.98, 10.0, erp_w=20, frequency_mhz=151),
    ]
    rivals = [world.site("X", 45.03, 10.0, erp_w=1, role="interferer")]
    tables = {"simulcast": {"max_delay_spread_us": 1}, "talkback": {"power_w": 0.5}} | tables
    tables["area"] = {"radius_km": None, "bounds": [9.94, 44.96, 10.06, 45.04]}
    whole = world.run(dem, sites + rivals, **tables)
    del tables["simulcast"]
    undelayed = world.run(dem, sites + rivals, **tables)
    quiet = world.run(dem, sites, **tables)

    stages = [quiet.reliability, undelayed.reliability, whole.reliability]
    failures = [each.values < 0.95 for each in (*stages, whole.two_way_reliability)]
    is_served = whole.two_way_reliability.values >= 0.95
    expected = np.select([is_served, *failures], [1, 2, 3, 4, 5], 0)
    np.testing.assert_array_equal(whole.cause, expected)
    assert set(expected.ravel()) >= {1, 2, 3, 4}


def test_a_subscriber_has_causes_of_its_own_in_files_and_at_points(dem, tmp_path):
    subscribers = [{"name": "Indoors", "receiver": {"building_loss_db": 30}}]
    study = study_of(dem, [site("A", -80, 0)], subscribers=subscribers)
    geocov.write_results(geocov.run(study), tmp_path / "out", report=False)
    causes = [
        geocov.points(tmp_path / "out", [HERE], subscriber=name).cause[0]
        for name in (None, "Indoors")
    ]
    assert causes == ["served", "too weak"]


@given(st.floats(0, 1, width=32), st.sampled_from([0.5, 0.9, 0.95, 0.97, 0.9995]))
def test_a_shortfall_never_reads_as_the_target(reliability, target):
    shown = float(_against_target(reliability, target).split()[0])
    if not meets_target(np.array(reliability), target):
        assert shown < 100 * target
