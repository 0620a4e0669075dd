"""The figures of the outage-probability thesis, as recomputed independently.

Outage is in %, and τ is the wanted level less an interferer's less the protection ratio.
"""

import math

import numpy as np
import pytest

from geocov import stats

VOLTAGE_DB = 1.049  # the thesis measures margins from the mean voltage


def outage(taus, method, **conditions):
    return 100 * (
        1 - stats.reliability(0, -np.array(taus), required_db=0, method=method, **conditions)
    )


@pytest.mark.parametrize(
    ("taus", "expected"), [([10] * 6, (43.553, 45.119, 37.500)), ([15] * 3, (8.917, 9.051, 8.665))]
)
def test_rayleigh(taus, expected):
    found = [outage(taus, method, fading="rayleigh") for method in ("exact", "cip", "sri")]
    assert found == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    ("sigma", "taus", "wilkinson", "schwartz_yeh", "chan", "exact"),
    [
        (3, (5, 10), (3.48, 2.49), (3.44, 2.38), 3.81, 18.392),
        (6, (10, 10), (5.78, 5.05), (5.42, 4.62), 6.99, 23.606),
        (6, (10, 20), (9.26, 5.76), (8.77, 5.16), 9.59, 13.426),
        (12, (10, 10), (5.49, 11.44), (2.55, 9.62), 6.99, 43.193),
        (12, (20, 30), (19.19, 11.86), (16.50, 10.02), 19.59, 14.547),
    ],
)
def test_two_lognormal_interferers(sigma, taus, wilkinson, schwartz_yeh, chan, exact):
    for method, (tau, spread) in (
        ("wilkinson", wilkinson),
        ("schwartz-yeh", schwartz_yeh),
        ("chan", (chan, sigma)),
    ):
        found = stats.equivalent_interferer(-np.array(taus), sigma_db=sigma, method=method)
        assert found == pytest.approx((-tau, spread), abs=0.01)
        expected = 50 * math.erfc(tau / math.sqrt(2 * (sigma**2 + spread**2)))
        assert outage(taus, method, sigma_db=sigma) == pytest.approx(expected, abs=0.1)
    for criterion in "sum", "separate":  # the same without noise, but computed in two ways
        assert outage(taus, "exact", sigma_db=sigma, criterion=criterion) == pytest.approx(
            exact, abs=0.02
        )


@pytest.mark.parametrize(
    ("sigma", "tau", "wilkinson", "schwartz_yeh", "approximate", "exact"),
    [
        (3, 15, (6.39, 1.35), (6.39, 1.32), (21.1, 21.1, 24.2, 22.1), 23.347),
        (3, 25, (16.39, 1.35), (16.39, 1.32), (2.9, 2.9, 3.0, 2.9), 2.959),
        (6, 20, (9.53, 3.56), (9.23, 2.98), (17.6, 17.9, 21.0, 16.1), 19.641),
        (6, 30, (19.53, 3.56), (19.23, 2.98), (3.2, 3.2, 3.4, 3.0), 3.355),
        (12, 30, (18.33, 10.50), (13.06, 6.74), (15.0, 20.4, 23.6, 13.2), 21.621),
        (12, 45, (33.33, 10.50), (28.06, 6.74), (3.1, 3.8, 4.4, 2.6), 4.194),
    ],
)
def test_six_suzuki_interferers(sigma, tau, wilkinson, schwartz_yeh, approximate, exact):
    for method, (tau_eq, spread) in ("wilkinson", wilkinson), ("schwartz-yeh", schwartz_yeh):
        found = stats.equivalent_interferer([-tau] * 6, sigma_db=sigma, method=method)
        assert found == pytest.approx((-tau_eq, spread), abs=0.01)
    suzuki = {"fading": "suzuki", "sigma_db": sigma}
    methods = "wilkinson-sri", "schwartz-yeh-sri", "schwartz-yeh-cip", "chan"
    assert [outage([tau] * 6, method, **suzuki) for method in methods] == pytest.approx(
        approximate, abs=0.1
    )
    for criterion in "sum", "separate":
        assert outage([tau] * 6, "exact", criterion=criterion, **suzuki) == pytest.approx(
            exact, abs=0.02
        )
    errors = [
        abs(outage([tau] * 6, "wilkinson-sri", groups=groups, **suzuki) - exact)
        for groups in (1, 3, 6)
    ]
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.02


def test_the_margin_over_noise():
    noise = {"noise_dbm": 0, "required_db": 0, "fading": "suzuki", "sigma_db": 6}
    assert stats.required_level_dbm(0.9, **noise) - VOLTAGE_DB == pytest.approx(11.97, abs=0.01)
    exact, small = (1 - stats.reliability(45, **noise, method=m) for m in ("exact", "hansen-meno"))
    assert small == pytest.approx(exact, rel=0.002)


@pytest.mark.parametrize(("sigma", "expected"), [(6, (3.6, 1.0)), (12, (4.5, 1.8))])
def test_area_outage(sigma, expected):
    noise = {"noise_dbm": -50, "required_db": 0, "fading": "suzuki", "sigma_db": sigma}
    found = [
        100 - 100 * stats.area_reliability(0.9, 0, inner_share=share, **noise) for share in (1, 0.5)
    ]
    assert found == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("count", "expected"),
    [
        (1, (20.00, 8.14, 4.10, 2.35)),
        (3, (21.35, 6.30, 2.22, 0.89)),
        (6, (21.72, 5.65, 1.67, 0.54)),
    ],
)
def test_diversity_on_total_power(count, expected):
    case = 10 * np.log10(16 * count), [0] * count
    conditions = {"required_db": 10 * np.log10(4), "fading": "rayleigh", "diversity": "s+i"}
    found = [100 - 100 * stats.reliability(*case, branches=m, **conditions) for m in (1, 2, 3, 4)]
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("count", "gain_db"), [(1, 5.5), (6, 4.9)])
def test_the_gain_of_diversity_on_the_ratio(count, gain_db):
    conditions = {"required_db": 0, "fading": "suzuki", "sigma_db": 6}
    one, two = (
        stats.required_level_dbm(0.9, [0] * count, branches=m, **conditions) for m in (1, 2)
    )
    assert one - two == pytest.approx(gain_db, abs=0.1)


def test_dpsk():
    threshold_db = stats.ber_threshold_db(0.01)
    assert threshold_db == pytest.approx(5.9, abs=0.05)
    mean_db = stats.required_level_dbm(
        0.95, noise_dbm=0, required_db=threshold_db, fading="rayleigh"
    )
    assert mean_db == pytest.approx(18.8, abs=0.05)


def test_the_wg88_example_exactly():
    found = stats.reliability(
        -75, [-102, -108, -111], noise_dbm=-114, required_db=17, sigma_db=5.7, method="exact"
    )
    assert found == pytest.approx(0.8388, abs=1e-4)
