"""Which server gets which colour."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from geocov.results.server_colours import PALETTE, server_colours
from geocov.results.styles import channels


def servers(places, role="server"):
    return [SimpleNamespace(lat=lat, lon=lon, role=role) for lat, lon in places]


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([8, 19, 60, 300]))
def test_servers_whose_nearest_ground_meets_differ_plainly(seed, count):
    places = np.random.default_rng(seed).normal(0, 0.1, (count, 2))
    colours = np.array([channels(colour) for colour in server_colours(servers(places))])
    ground = np.stack(np.meshgrid(*[np.linspace(-0.15, 0.15, 120)] * 2), axis=-1)
    nearest = KDTree(places).query(ground)[1]
    for one, other in (nearest[1:], nearest[:-1]), (nearest[:, 1:], nearest[:, :-1]):
        meet = one != other
        assert np.linalg.norm(colours[one[meet]] - colours[other[meet]], axis=1).min() > 20


@pytest.mark.parametrize("step_deg", [0.0, 0.02])
def test_sites_on_one_mast_or_in_one_line_all_differ(step_deg):
    sectors = [(45 + step_deg * (number // 3), 10) for number in range(36)]
    assert len(set(server_colours(servers(sectors)))) == 36


def test_a_new_site_leaves_the_colours_of_a_small_network():
    places = np.random.default_rng(0).normal(45, 0.1, (12, 2))
    assert server_colours(servers(places))[:11] == server_colours(servers(places[:11]))
    assert server_colours(servers(places[:7])) == list(PALETTE[:7])


def test_interferers_use_up_no_colours():
    places = np.random.default_rng(0).normal(45, 0.1, (40, 2))
    colours = server_colours(servers(places[:35], "interferer") + servers(places[35:]))
    assert colours[35:] == list(PALETTE[:5])
