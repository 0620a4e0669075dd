"""The optimiser's answers against every choice, each worked out here from the sites' levels."""

import itertools

import numpy as np
import pytest

from geocov.analysis.optimization import sample
from tests import designs, world

SHARED = {"access": "shared"}
HALF_A_POINT = 0.005


def subsets(count, sizes):
    return [list(each) for size in sizes for each in itertools.combinations(range(count), size)]


@pytest.mark.parametrize(("seed", "sample_cells"), [(0, None), (1, None), (2, 1200)])
def test_four_of_24_candidates(dem, tmp_path, monkeypatch, seed, sample_cells):
    if sample_cells:
        monkeypatch.setattr(sample, "FEWEST_CELLS", sample_cells)
        monkeypatch.setattr(sample, "MOST_CELLS", sample_cells)
    sites = designs.scattered(24, seed)
    covers = designs.covers(designs.levels_dbm(dem, sites))
    best = max(covers[chosen].any(axis=0).mean() for chosen in subsets(24, [4]))
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 4}
    result = designs.optimize(dem, service=SHARED, optimize=optimize)
    assert len(result.added) == 4
    assert 0.3 < best < 0.95
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)
    assert result.bound_share == pytest.approx(best, abs=HALF_A_POINT)
    assert result.goal_met


def test_three_of_12_on_one_channel_beside_a_site_of_the_study(dem, tmp_path):
    own, *sites = designs.scattered(13, 3, erp_w=2)
    levels_dbm = designs.levels_dbm(dem, [own, *sites])
    best = max(
        designs.served_share(levels_dbm[[0, *(n + 1 for n in chosen)]], [0] * (len(chosen) + 1))
        for chosen in subsets(12, range(4))
    )
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 3}
    result = designs.optimize(dem, [own], optimize=optimize)
    assert result.study.sites[0].name == own["name"]
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)
    assert result.bound_share > best


@pytest.mark.parametrize("seed", [4, 5])
def test_seven_sites_on_three_channels(dem, seed):
    sites = designs.scattered(7, seed, erp_w=5)
    levels_dbm = designs.levels_dbm(dem, sites)
    plans = [(0, *plan) for plan in itertools.product(range(3), repeat=6) if plan[0] < 2]
    shares = [designs.served_share(levels_dbm, plan) for plan in plans]
    result = designs.optimize(dem, sites, optimize={"channels_mhz": [450, 450.1, 450.2]})
    assert max(shares) > np.median(shares) + 0.05
    assert result.served_share == pytest.approx(max(shares), abs=HALF_A_POINT)


def test_sites_and_channels_together(dem, tmp_path):
    sites = designs.scattered(8, 6, erp_w=5)
    levels_dbm = designs.levels_dbm(dem, sites)
    best = max(
        designs.served_share(levels_dbm[chosen], (0, *plan))
        for chosen in subsets(8, [3, 4])
        for plan in itertools.product(range(2), repeat=len(chosen) - 1)
    )
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 4}
    result = designs.optimize(dem, optimize=optimize | {"channels_mhz": [450, 450.1]})
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)


@pytest.fixture(scope="module")
def priced(dem, tmp_path_factory):
    """A table of 14 candidates, and the cost and share of every set of up to six."""
    costs = np.random.default_rng(0).integers(20, 100, 14) * 500
    sites = designs.scattered(14, 7)
    covers = designs.covers(designs.levels_dbm(dem, sites))
    rows = [site | {"Cost ($)": f"${cost}"} for site, cost in zip(sites, costs, strict=True)]
    choices = [(costs[c].sum(), covers[c].any(axis=0).mean()) for c in subsets(14, range(1, 7))]
    return designs.table(tmp_path_factory.mktemp("priced"), rows), choices


def test_a_budget(dem, priced):
    table, choices = priced
    result = designs.optimize(dem, service=SHARED, optimize={"candidates": table, "budget": 80_000})
    assert result.cost <= 80_000
    best = max(share for cost, share in choices if cost <= 80_000)
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)


@pytest.mark.parametrize("target", [0.45, 0.6])
def test_the_cheapest_that_reach_a_target(dem, priced, target):
    table, choices = priced
    optimize = {"candidates": table, "target_share": target}
    result = designs.optimize(dem, service=SHARED, optimize=optimize)
    assert result.served_share >= target
    assert result.cost == min(cost for cost, share in choices if share >= target)
    assert result.least_cost == pytest.approx(result.cost)


def test_every_place_served_by_two_sites(dem, tmp_path):
    sites = designs.scattered(14, 8, erp_w=1)
    covers = designs.covers(designs.levels_dbm(dem, sites))
    best = max((covers[chosen].sum(axis=0) >= 2).mean() for chosen in subsets(14, [4]))
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 4, "min_servers": 2}
    result = designs.optimize(dem, service=SHARED, optimize=optimize)
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)
    assert result.bound_share >= best - 1e-4
    assert result.study.service.count_servers


def test_two_way_service(dem, tmp_path):
    """Half of the sites are loud but deaf, which talk-out alone would prefer."""
    sites = designs.scattered(10, 9, erp_w=1, rx_gain_dbi=2.15)
    for site in sites[::2]:
        site |= {"erp_w": 20, "rx_gain_dbi": -20}
    out_dbm = designs.levels_dbm(dem, sites)
    offsets_db = np.array([-35.16 if site["erp_w"] > 1 else 0 for site in sites])
    both_ways = designs.covers(out_dbm) & designs.covers(out_dbm + offsets_db[:, None])
    best = max(
        np.take_along_axis(both_ways[chosen], out_dbm[chosen].argmax(axis=0)[None], 0).mean()
        for chosen in subsets(10, [2])
    )
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 2}
    tables = {"service": SHARED, "talkback": {"power_w": 1}}
    result = designs.optimize(dem, optimize=optimize, **tables)
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)
    assert [site.erp_w for site in result.study.sites] == [1, 1]
    one_way = designs.optimize(dem, optimize=optimize | {"two_way": False}, **tables)
    assert [site.erp_w for site in one_way.study.sites] == [20, 20]


@pytest.mark.parametrize(("seed", "limit_us"), [(10, 0.5), (11, 1), (12, 2), (13, 4)])
def test_a_simulcast_group_with_a_limit_on_delay_spread(tmp_path, seed, limit_us):
    """In free space the signals overlap widely, so the limit decides which sites to build."""
    dem = world.write_dem(tmp_path / "flat.tif", world.flat)
    tables = {"model": {"name": "free-space"}, "simulcast": {"max_delay_spread_us": limit_us}}
    sites = designs.scattered(12, seed, erp_w=2e-4, simulcast="G")
    levels_dbm = designs.levels_dbm(dem, sites, model=tables["model"])
    power_mw = 10 ** (levels_dbm / 10)
    distance_m = 10 ** ((10 * np.log10(2e-4) + 32.15 - levels_dbm) / 20) / (
        4 * np.pi * 450 / 299.79
    )

    def share(chosen, limit_us):
        delay_us, weights = distance_m[chosen] / 299.79, power_mw[chosen]
        mean_us = np.average(delay_us, 0, weights)
        spread_us = np.sqrt(np.average((delay_us - mean_us) ** 2, 0, weights))
        return np.mean(designs.covers(10 * np.log10(weights.sum(axis=0))) & (spread_us <= limit_us))

    choices = subsets(12, range(1, 5))
    best = max(share(chosen, limit_us) for chosen in choices)
    heedless = max(choices, key=lambda chosen: share(chosen, np.inf))
    assert share(heedless, limit_us) < best - 0.02
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 4}
    result = designs.optimize(dem, optimize=optimize, **tables)
    assert result.served_share == pytest.approx(best, abs=HALF_A_POINT)
