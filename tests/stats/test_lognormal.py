import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.stats import equivalent_interferer, reliability

INTERFERERS = [-102, -108, -111]
EXAMPLE = {"noise_dbm": -114, "required_db": 17, "sigma_db": 5.7}


def test_the_reports_example():
    assert equivalent_interferer(INTERFERERS, noise_dbm=-114, sigma_db=5.7) == pytest.approx(
        (-99.52, 4.87), abs=0.005
    )
    assert reliability(-75, INTERFERERS, **EXAMPLE) == pytest.approx(0.8420, abs=5e-5)
    printed = reliability(-75, INTERFERERS, **EXAMPLE, method="equivalent-as-printed")
    assert printed == pytest.approx(0.827, abs=0.001)
    simulated = reliability(-75, INTERFERERS, **EXAMPLE, method="monte-carlo", draws=4_000_000)
    assert simulated == pytest.approx(0.8388, abs=0.001)


@pytest.mark.parametrize(("margin_db", "expected"), [(7.2, 0.90), (9.2, 0.95), (10.5, 0.97)])
def test_margins_over_noise(margin_db, expected):
    found = reliability(-107 + margin_db, noise_dbm=-124, required_db=17)
    assert found == pytest.approx(expected, abs=0.001)


def test_monte_carlo_is_seeded():
    wanted = np.linspace(-90, -70, 50)
    first, again, other = (
        reliability(wanted, INTERFERERS, **EXAMPLE, method="monte-carlo", seed=seed)
        for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize("method", ["equivalent", "equivalent-as-printed", "monte-carlo"])
def test_edge_cases(method):
    assert reliability(-75, required_db=17, method=method) == 1
    assert reliability(-75, [-np.inf], required_db=17, method=method) == 1
    steady = reliability([-80.1, -79.9], [-100], required_db=20, sigma_db=0, method=method)
    assert list(steady) == [0, 1]


def test_arrays_broadcast_with_interferers_last():
    wanted, interferers = (
        np.array([[-70.0], [-80.0]]),
        np.random.default_rng(0).uniform(-110, -95, (3, 4)),
    )
    found = reliability(wanted, interferers, **EXAMPLE)
    assert found.shape == (2, 3)
    assert found[1, 2] == pytest.approx(reliability(-80, interferers[2], **EXAMPLE))


@given(st.floats(-130, -30), st.lists(st.floats(-150, -50), max_size=8), st.floats(-40, 40))
def test_order_and_a_common_offset_change_nothing(wanted, interferers, offset):
    found = reliability(wanted, interferers, noise_dbm=-120, required_db=17)
    moved = np.add(interferers[::-1], offset)
    assert 0 <= found <= 1
    assert reliability(
        wanted + offset, moved, noise_dbm=offset - 120, required_db=17
    ) == pytest.approx(found, abs=1e-9)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"sigma_db": -1}, "sigma_db must be from 0"),
        ({"noise_dbm": np.nan}, "noise_dbm"),
        ({"noise_dbm": [-1, -2, -3]}, "do not broadcast"),
        ({"method": "montecarlo"}, 'did you mean "monte-carlo"'),
        ({"method": "monte-carlo", "draws": 0}, "draws must be from 1"),
    ],
)
def test_bad_arguments_are_refused(bad, message):
    with pytest.raises(geocov.GeocovError, match=message):
        reliability([-75, -80], INTERFERERS, **(EXAMPLE | bad))
