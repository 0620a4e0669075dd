from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov import stats
from geocov.analysis.congestion import Variants
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.scenario_levels import received
from geocov.stats import Distribution
from geocov.study.scenario import Signal
from tests import world

EXAMPLES = Path(__file__).parents[2] / "examples"
DEFAULT = EXAMPLES / "prodsir-default.toml"
LINK = {"erp_dbw": 20, "erp_sigma_db": 3, "loss": {"a_db": 90, "b_db": 40, "sigma_db": 5}}
CASES = [
    (
        0.4,
        None,
        (-105.43, 11.79, -147.42, 20.05, 41.98, 23.26),
        {0: 0.046, 12: 0.127, 24: 0.235, 42: 0.439, 54: 0.664, 66: 0.862, 78: 0.961},
    ),
    (
        0.8,
        None,
        (-105.43, 11.79, -138.30, 21.86, 32.86, 24.84),
        {-8: 0.039, 4: 0.127, 16: 0.288, 34: 0.517, 52: 0.745, 70: 0.937},
    ),
    (
        0.8,
        20,
        (-122.04, 5.83, -138.30, 21.86, 16.25, 22.62),
        {-16: 0.063, -4: 0.210, 8: 0.432, 20: 0.553, 38: 0.776, 50: 0.950},
    ),
]


@pytest.mark.parametrize("step_db", [2, 0.5, 0.1])
@pytest.mark.parametrize(("traffic", "km", "moments", "table"), CASES)
def test_prodsirs_cases(step_db, traffic, km, moments, table):
    keys = {"step_db": step_db} | (
        {"wanted": LINK | {"distance": {"kind": "fixed", "km": km}}} if km else {}
    )
    _, *parts = Variants(DEFAULT, keys).solve({"interferers.1.traffic": traffic})
    assert [value for part in parts for value in (part.mean_db, part.std_db)] == pytest.approx(
        moments, abs=0.05
    )
    assert parts[2].cdf(list(table)) == pytest.approx(list(table.values()), abs=0.002)


def test_two_categories_in_class_a_noise_against_simulation():
    rng, n = np.random.default_rng(0), 1_500_000
    keys = {
        "wanted": LINK | {"distance": {"kind": "random-walk", "scale_km": 4, "offset_km": 6}},
        "interferers": [
            LINK
            | {
                "distance": {"kind": "uniform", "min_km": 2, "max_km": 30},
                "on_weights": [2, 1, 1],
                "rejection_db": 15,
            },
            LINK
            | {
                "distance": {"kind": "table", "values_km": [20, 50], "weights": [1, 3]},
                "always_on": 1,
                "processing_gain_db": 10,
            },
        ],
        "noise": {"kind": "class-a", "mean_dbw": -130, "index": 0.3, "gamma": 0.01},
    }

    def power(km):
        return 10 ** ((rng.normal(-70, 34**0.5, n) - 40 * np.log10(km)) / 10)

    on = rng.choice(3, n, p=[0.5, 0.25, 0.25])
    unwanted = (
        sum((on > i) * power(rng.uniform(2, 30, n)) for i in range(2)) / 10**1.5
        + power(rng.choice([20, 50, 50, 50], n)) / 10
    )
    unwanted += rng.exponential(1e-13 * (rng.poisson(0.3, n) + 0.003) / 0.303)
    ratio_db = 10 * np.log10(
        power(np.hypot(*rng.normal([[6], [0]], 4 / 2**0.5, (2, n)))) / unwanted
    )
    found, x = Variants(DEFAULT, keys).solve().ratio, np.arange(-10, 70, 5)
    assert (found.mean_db, found.std_db) == pytest.approx(
        (ratio_db.mean(), ratio_db.std()), abs=0.05
    )
    assert found.cdf(x) == pytest.approx(np.searchsorted(np.sort(ratio_db), x) / n, abs=0.002)


@pytest.mark.parametrize(("sigma_db", "expected", "digits"), [(0, 0.9964, 4), (8, 0.957, 3)])
def test_middletons_method_and_the_numerical_one(sigma_db, expected, digits):
    model = {"index": 0.35, "gamma": 0.0005, "offset": 4, "sigma_db": sigma_db}
    assert stats.communication_probability(25, **model) == pytest.approx(expected, abs=10**-digits)
    distance = {"kind": "random-walk", "scale_km": 1, "offset_km": 4}
    signal = Signal.model_validate(
        {"erp_dbw": 0, "loss": {"a_db": 0, "b_db": 20, "sigma_db": sigma_db}, "distance": distance}
    )
    ratio, y_db = (
        received(signal, Path(), 0.5, Provenance()) - Distribution.class_a(0, 0.35, 0.0005),
        np.arange(-40, 41, 5),
    )
    assert 1 - ratio.cdf(-y_db) == pytest.approx(
        stats.communication_probability(y_db, **model), abs=0.002
    )


def test_the_class_a_fit():
    two_peaks = Distribution.mixture(
        [Distribution.normal(-132, 3, 0.1), Distribution.normal(-74.6, 5, 0.1)], [3, 1]
    )
    for noise in (-132, -74.6), two_peaks:
        fit = stats.fit_class_a(noise, 0.25)
        assert (fit.gamma, 10 ** (fit.mean_power_db / 10)) == pytest.approx(
            (7.28e-6, 8.67e-9), rel=0.001
        )


def test_how_many_links_fit():
    found = world.command_json(
        "congestion",
        EXAMPLES / "links-that-fit.toml",
        "--sweep",
        "interferers.links=1:5:1",
        "--links-at",
        0.75,
    )
    assert [row["reliability"] for row in found["sweep"]] == pytest.approx(
        [0.925, 0.857, 0.794, 0.737, 0.684], abs=0.002
    )
    assert found["interfering_links"] == 3


def test_a_sweep_in_miles_displaces_the_kilometres():
    def reliability(key, value):
        sweep = f"interferers.1.distance.{key}", [value]
        return geocov.congestion(DEFAULT, sweep=sweep, step_db=1).sweep["reliability"][0]

    assert reliability("max_mi", 10) == reliability("max_km", 16.09344) != reliability("max_km", 10)


def test_the_command(tmp_path):
    found = world.command_json(
        "congestion", DEFAULT, "--plot", tmp_path / "a.png", "--sweep", "noise.mean_dbw=-160,-140"
    )
    assert found["sinr_db"] == pytest.approx({"mean": 41.98, "std": 23.26}, abs=0.05)
    assert "Class A fit" in world.command("congestion", DEFAULT).stdout


@pytest.mark.parametrize(
    ("keys", "changes", "message"),
    [
        ({}, {"interferers.1.traffic": -1}, "traffic: must be at least 0"),
        ({}, {"interferers.1.distance.min_km": 40}, "less than the outer"),
        ({"noise": {"kind": "histogram", "edges_dbw": [], "weights": []}}, {}, "is empty"),
        ({"step_db": 1e-6}, {}, "step_db: must be at least 0.02"),
        ({"noise": {"kind": "class-a", "mean_dbw": 0}}, {}, "needs index and gamma"),
        ({}, {"wanted.los.a_db": 1}, 'did you mean "loss"'),
    ],
)
def test_nonsense_is_refused(keys, changes, message):
    with pytest.raises(geocov.GeocovError, match=message):
        Variants(DEFAULT, keys).solve(changes)


NORMALS = st.builds(
    Distribution.normal, st.floats(-100, 0), st.floats(0, 12), st.sampled_from([0.25, 0.5, 2])
)


@given(NORMALS, NORMALS, st.floats(0.01, 0.99))
def test_operations_conserve_probability_and_means(a, b, share):
    sometimes = Distribution.mixture([None, a], [share, 1 - share])
    for each in (
        a + b,
        a - b,
        a.power_sum(b),
        sometimes.power_sum(b),
        sometimes.power_sum(sometimes),
        a.regrid(1.3),
    ):
        assert each.probabilities.min() >= 0
        assert each.probabilities.sum() + each.silent == pytest.approx(1)
    assert (a - b).mean_db == pytest.approx(a.mean_db - b.mean_db, abs=1e-6)
    assert a.power_sum(b).mean_db >= max(a.mean_db, b.mean_db) - 1e-6
    assert sometimes.power_sum(sometimes).silent == pytest.approx(share**2)
    assert a.cdf(a.quantile(share)) == pytest.approx(share)


@pytest.mark.parametrize(
    ("fading", "method", "tolerance"),
    [("lognormal", "exact", 0.003), ("suzuki", "exact", 0.003), ("lognormal", "monte-carlo", 0.02)],
)
@pytest.mark.parametrize("located", [False, True])
def test_a_map_uses_the_whole_distribution(tmp_path, fading, method, tolerance, located):
    sites = [world.site()] + [
        world.site("B", 45.03, 10.02, role="interferer", duty_cycle=0.3)
    ] * located
    mobiles = LINK | {
        "distance": {"kind": "annulus", "min_km": 1, "max_km": 35},
        "on_weights": [0.6, 0.4],
    }
    service = {"fading": fading, "method": method, "draws": 10_000}
    layers = world.run(
        world.write_dem(tmp_path / "dem.tif"),
        sites,
        area={"resolution_m": 1000},
        background={"interferers": [mobiles]},
        service=service,
    )
    rng, n = np.random.default_rng(0), 400_000

    def power(dbm, sigma_db=5.6, fades=fading == "suzuki"):
        return 10 ** (rng.normal(dbm, sigma_db, n) / 10) * (rng.exponential(size=n) if fades else 1)

    noise = 10**-12.4 + (rng.random(n) < 0.4) * power(
        -40 - 20 * np.log10(rng.uniform(1, 35**2, n)), 34**0.5, False
    )
    for row, col, _ in world.sample_cells(layers, 4):
        wanted_dbm, *other_dbm = 52.15 - layers.path_loss_db.values[:, row, col]
        ratio_db = 10 * np.log10(
            power(wanted_dbm - 1)
            / (noise + sum((rng.random(n) < 0.3) * power(dbm) for dbm in other_dbm))
        )
        assert layers.reliability.values[row, col] == pytest.approx(
            np.mean(ratio_db >= 17), abs=tolerance
        )
        assert np.mean(ratio_db - layers.margin_db.values[row, col] >= 17) == pytest.approx(
            0.95, abs=tolerance
        )


def test_the_wanted_level_from_a_result(tmp_path):
    study = world.write_study(
        tmp_path / "s.toml", world.write_dem(tmp_path / "dem.tif"), service={"uncertainty_db": 0}
    )
    summary = world.command_json("run", study, "-o", tmp_path / "out", "--no-report")
    scenario = {
        "wanted": {"level": {"kind": "results", "folder": "out"}},
        "noise": {"mean_dbw": -154},
    }
    found = geocov.congestion(world.write_toml(tmp_path / "c.toml", scenario))
    assert found.reliability == pytest.approx(summary["area_reliability"], abs=0.001)


def test_two_normal_levels_from_python():
    wanted = {"level": {"mean_dbw": -120, "sigma_db": 8}}
    scenario = {"wanted": wanted, "noise": {"mean_dbw": -150, "sigma_db": 6}, "required_db": 20}
    result = geocov.congestion(scenario, sweep=("required_db", [30, 40]), step_db=0.1)
    assert (result.sinr_db.mean_db, result.sinr_db.std_db) == pytest.approx((30, 10), abs=0.01)
    assert result.reliability == pytest.approx(0.8413, abs=0.001)
    assert result.sweep["reliability"].tolist() == pytest.approx([0.5, 0.1587], abs=0.001)
