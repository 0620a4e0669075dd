import pickle

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from geocov.network.kriging import NEIGHBOURS, ResidualField


def random_field(rng, count):
    return ResidualField(
        places_m=rng.uniform(0, 400, (count, 2)),
        loss_db=rng.normal(0, 6, count),
        noise=rng.uniform(0.01, 1, count),
        range_m=200.0,
    )


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(1, NEIGHBOURS))
def test_a_few_residuals_give_the_textbook_solution(seed, count):
    rng = np.random.default_rng(seed)
    field = random_field(rng, count)
    places_m = rng.uniform(0, 400, (30, 2))
    among = np.exp(-cdist(field.places_m, field.places_m) / 200) + np.diag(field.noise)
    towards = np.exp(-cdist(field.places_m, places_m) / 200)
    weights = np.linalg.solve(among, towards)
    kriged = field.at(*places_m.T)
    np.testing.assert_allclose(kriged.loss_db, field.loss_db @ weights, atol=1e-9)
    np.testing.assert_allclose(kriged.variance, 1 - np.sum(weights * towards, axis=0), atol=1e-9)


def test_it_fades_smoothly_to_nothing():
    east_m = np.arange(500.0, 1400.0)
    kriged = random_field(np.random.default_rng(0), 200).at(east_m, np.full(east_m.size, 200.0))
    assert np.abs(np.diff(kriged.loss_db)).max() < 0.2
    assert kriged.variance[0] < 0.9
    assert not kriged.loss_db[east_m > 1200].any()
    assert (kriged.variance[east_m > 1200] == 1).all()


def test_a_place_has_one_value_in_any_company_and_after_pickling():
    rng = np.random.default_rng(0)
    field = random_field(rng, 200)
    east_m, north_m = rng.uniform(-900, 1300, (2, 500))
    whole = np.array(field.at(east_m, north_m))
    part = pickle.loads(pickle.dumps(field)).at(east_m[::7], north_m[::7])
    np.testing.assert_array_equal(whole[:, ::7], part)
