import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special
from scipy import stats as distributions

import geocov
from geocov import stats

FADINGS = {
    "lognormal": None,
    "rayleigh": None,
    "suzuki": None,
    "nakagami": 2.5,
    "rice": 4,
    "weibull": 1.4,
}


def random_case(seed, fading):
    """Up to 30 interferers over up to 100 dB, each with its own σ, at a telling reliability."""
    rng = np.random.default_rng(seed)
    count = rng.choice([1, 2, 6, 30])
    sigmas = rng.choice([0, 0.3, 1.6, 12, *rng.uniform(0, 12, 4)], count + 1) * (
        fading != "rayleigh"
    )
    interferers = -90 - rng.uniform(0, rng.choice([0, 10, 100]), count)
    conditions = {
        "required_db": 10,
        "noise_dbm": rng.uniform(-110, -85),
        "fading": fading,
        "shape": FADINGS[fading],
        "sigma_db": sigmas[0],
        "interferer_sigma_db": sigmas[1:],
        "criterion": ["sum", "separate"][seed % 2],
    }
    return (
        stats.required_level_dbm(rng.uniform(0.2, 0.98), interferers, method="exact", **conditions)
        + 0.05,
        interferers,
        conditions,
    )


@pytest.mark.parametrize("fading", FADINGS)
@pytest.mark.parametrize("seed", range(4))
def test_exact_agrees_with_simulation(fading, seed):
    wanted, interferers, conditions = random_case(seed + 10 * len(fading), fading)
    drawn = stats.simulate(
        wanted, interferers, draws=3_000_000 if interferers.size < 7 else 2_000_000, **conditions
    )
    assert stats.reliability(wanted, interferers, method="exact", **conditions) == pytest.approx(
        drawn.reliability, abs=0.001
    )


@pytest.mark.parametrize(
    "conditions",
    [
        {"correlation": 0.5, "interferer_sigma_db": [3, 8, 12]},
        {"correlation": 1, "interferer_sigma_db": [3, 8, 12]},
        {"correlation": 0.7, "fading": "suzuki", "branches": 2},
        {"fading": "suzuki", "branches": 4},
        {
            "fading": "rice",
            "shape": 3,
            "interferer_shape": 0,
            "branches": 2,
            "criterion": "separate",
        },
        {"fading": "rayleigh", "branches": 3, "diversity": "s+i"},
        {"fading": "rayleigh", "branches": 2, "diversity": "s+i", "criterion": "separate"},
    ],
)
def test_correlation_and_diversity_agree_with_simulation(conditions):
    case, conditions = (-84, [-95, -95, -99]), conditions | {"required_db": 6, "noise_dbm": -96}
    drawn = stats.simulate(*case, draws=3_000_000, **conditions)
    assert drawn.standard_error < 0.0003
    assert stats.reliability(*case, method="exact", **conditions) == pytest.approx(
        drawn.reliability, abs=0.001
    )


@pytest.mark.parametrize(
    ("fading", "shape", "amplitude"),
    [
        ("nakagami", 0.5, distributions.nakagami(0.5)),
        ("rice", 8, distributions.rice(4)),
        ("weibull", 3, distributions.weibull_min(3)),
    ],
)
def test_noise_alone_follows_the_amplitudes_distribution(fading, shape, amplitude):
    margins = np.array([-5, 0, 3, 10, 30])
    expected = amplitude.sf(np.sqrt(amplitude.moment(2) / 10 ** (margins / 10)))
    found = stats.reliability(margins, noise_dbm=0, required_db=0, fading=fading, shape=shape)
    np.testing.assert_allclose(found, expected, atol=2e-4)


def test_equal_nakagami_interferers_follow_the_beta_distribution():
    m, other_m, count, ratio = 1.7, 0.8, 30, 10**1.6
    expected = special.betainc(count * other_m, m, 1 / (1 + m / (other_m * ratio)))
    found = stats.reliability(
        16, [0] * count, required_db=0, fading="nakagami", shape=m, interferer_shape=other_m
    )
    assert found == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("correlation", [-0.8, 0, 0.6])
@pytest.mark.parametrize("method", ["exact", "equivalent"])
def test_one_correlated_lognormal_interferer(correlation, method):
    spread = math.sqrt(36 + 64 - 2 * correlation * 48)
    found = stats.reliability(
        9,
        [0],
        required_db=0,
        sigma_db=6,
        interferer_sigma_db=8,
        correlation=correlation,
        method=method,
    )
    assert found == pytest.approx(special.ndtr(9 / spread), abs=1e-4)


@pytest.mark.parametrize("method", ["exact", "equivalent", "monte-carlo"])
def test_the_inverse(method):
    conditions = {"required_db": 17, "noise_dbm": -114, "method": method, "draws": 2000}
    level = stats.required_level_dbm(0.97, [-102, -108], **conditions)
    assert stats.reliability(level + 1e-9, [-102, -108], **conditions) == pytest.approx(
        0.97, abs=1e-4
    )
    assert stats.required_level_dbm(0.9, required_db=17, method=method) == -np.inf


@given(
    st.sampled_from(sorted(FADINGS)),
    st.sampled_from(["sum", "separate"]),
    st.floats(0, 12),
    st.lists(st.floats(-60, 40), min_size=1, max_size=6),
    st.floats(0.1, 10),
    st.floats(-50, 50),
)
def test_invariants(fading, criterion, sigma, levels, rise, offset):
    def found(wanted, interferers, noise=-20.0):
        return stats.reliability(
            wanted,
            interferers,
            noise_dbm=noise,
            required_db=5,
            method="exact",
            fading=fading,
            shape=FADINGS[fading],
            sigma_db=sigma,
            criterion=criterion,
        )

    base, slack = found(10.001, levels), 2e-5
    assert 0 <= base <= 1
    assert found(10.001 + rise, levels) >= base - slack
    assert found(10.001, [levels[0] + rise, *levels[1:]]) <= base + slack
    assert found(10.001, levels, -20 + rise) <= base + slack
    assert found(10.001 + offset, np.add(levels[::-1], offset), offset - 20) == pytest.approx(
        base, abs=1e-7
    )


def test_nearly_equal_levels_are_sound():
    conditions = {"required_db": 0, "fading": "rayleigh", "criterion": "separate", "minimum_dbm": 5}
    expected, _ = integrate.quad(
        lambda i: distributions.gamma.pdf(i, 6) * math.exp(-max(i, 10**0.5) / 10),
        0,
        60,
        points=[10**0.5],
    )
    for step in 0, 1e-12, 1e-6:
        assert stats.reliability(10, step * np.arange(6), **conditions) == pytest.approx(
            expected, abs=1e-4
        )


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        (
            {"fading": "suzuki", "method": "equivalent"},
            'cannot do suzuki fading; use method = "exact"',
        ),
        (
            {"fading": "suzuki", "method": "exact", "branches": 2, "diversity": "s+i"},
            'use method = "monte-carlo"',
        ),
        ({"fading": "suzuki", "method": "hansen-meno"}, "cannot do interference"),
        ({"fading": "rice"}, "needs its shape"),
        ({"branches": 2}, 'use fading = "suzuki"'),
        ({"correlation": -0.5}, "one interferer only"),
        ({"minimum_dbm": -100}, 'criterion = "separate"'),
        ({"sigma": 5}, 'did you mean "sigma_db"'),
        ({"interferer_sigma_db": [1, 2, 3]}, "do not broadcast"),
    ],
)
def test_what_cannot_be_done_is_refused(conditions, message):
    with pytest.raises(geocov.GeocovError, match=message):
        stats.reliability(-75, [-100, -105], required_db=17, **conditions)


def test_the_contour_against_one_interferer_is_a_circle_of_apollonius():
    conditions = {"required_db": 10, "fading": "rayleigh"}
    k = 90**0.25  # 90 % needs τ = 9, so the distances are in this ratio
    found = stats.contour_radius(0.9, 0, [[0, 10, 0]], azimuth_deg=[0, 90, 180], **conditions)
    assert found == pytest.approx([10 / (k + 1), 10 / math.sqrt(k * k - 1), 10 / (k - 1)], rel=1e-4)


def test_the_textbook_cluster_of_seven():
    """With no fading, seven cells give about 17.8 dB at a corner, and four about 12.4 dB."""
    steady = {"sigma_db": 0, "method": "exact"}
    assert [
        stats.reuse_pattern(0.9, required_db=db, **steady).cells for db in (12, 13, 17.5, 18.5)
    ] == [4, 7, 7, 9]
    assert stats.reuse_pattern(0.9, required_db=17.5, **steady).distance_ratio == math.sqrt(21)


@pytest.mark.parametrize(
    ("modulation", "ber"),
    [
        ("dpsk", lambda g: math.exp(-g) / 2),
        ("fsk", lambda g: math.exp(-g / 2) / 2),
        ("psk", lambda g: math.erfc(math.sqrt(g)) / 2),
        ("coherent-fsk", lambda g: math.erfc(math.sqrt(g / 2)) / 2),
    ],
)
def test_bit_error_thresholds(modulation, ber):
    steady, mean = (
        10 ** (stats.ber_threshold_db(0.02, modulation, averaged=a) / 10) for a in (False, True)
    )
    assert ber(steady) == pytest.approx(0.02)
    assert integrate.quad(lambda g: ber(g) * math.exp(-g / mean) / mean, 0, 200)[
        0
    ] == pytest.approx(0.02)
