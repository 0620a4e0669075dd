"""Requirements, area reliability and failures as goals, against every choice of candidates.

Each choice's figures are worked out here from path loss, by closed forms.
"""

import functools
import itertools
import json

import geopandas
import hypothesis
import numpy as np
import pytest
import shapely
from hypothesis import strategies
from scipy.special import ndtr

import geocov
from geocov.analysis.optimization import listeners, sample
from geocov.percents import percent_against
from tests import designs, world

AREA = designs.AREA | {"resolution_m": 400}
COUNT = 9
EAST = geopandas.GeoDataFrame(geometry=[shapely.box(10.01, 44.96, 10.055, 45.04)], crs=4326)
DEPOTS = [[44.97, 9.96], [45.03, 9.97], [45.0, 10.0], [44.98, 10.04]]
PORTABLE = {"name": "Portable", "receiver": {"height_m": 3, "body_loss_db": 4}}
LIMIT_US = 5


class Tender:
    """Nine priced candidates, as one simulcast group that votes or as sites that take turns."""

    def __init__(self, dem, folder, seed, is_simulcast):
        self.dem = dem
        self.is_simulcast = is_simulcast
        group = {"simulcast": "G"} if is_simulcast else {}
        self.sites = designs.scattered(COUNT, seed, erp_w=2, rx_gain_dbi=3, **group)
        self.costs = np.random.default_rng(seed).integers(20, 100, COUNT) * 500
        rows = [site | {"cost": cost} for site, cost in zip(self.sites, self.costs, strict=True)]
        self.table = designs.table(folder, rows)
        self.tables = {"area": AREA, "talkback": {"power_w": 2}, "service": {"access": "shared"}}
        if is_simulcast:
            self.tables["talkback"] |= {"combining": "voting"}
            self.tables["simulcast"] = {"max_delay_spread_us": LIMIT_US}

        layers = world.run(dem, self.sites, area=AREA)
        inside = ~np.isnan(layers.reliability.values)
        higher = world.run(dem, self.sites, area=AREA, receiver={"height_m": 3})
        self.losses_db = {
            None: layers.path_loss_db.values[:, inside],
            "Portable": higher.path_loss_db.values[:, inside] + 4,
        }
        distances_m = [world.polar(layers, s["lat"], s["lon"])[1][inside] for s in self.sites]
        self.delays_us = np.array(distances_m) / 299.792458
        lat, lon = (each[inside] for each in world.centres(layers))
        self.east = shapely.contains_xy(EAST.geometry[0], lon, lat)
        self.depots = [world.polar(layers, *place)[1][inside].argmin() for place in DEPOTS]
        self.figures = functools.cache(self._figures)

    def chances(self, chosen, subscriber):
        """Of talk-out and talk-back: 17 dB over −124 dBm, with 1 dB of uncertainty."""
        loss_db = self.losses_db[subscriber][list(chosen)].astype(float)
        level_dbm = 10 * np.log10(2) + 32.15 - loss_db
        heard = ndtr((10 * np.log10(2) + 30 + 3 - loss_db + 106) / 5.6)
        if not self.is_simulcast:
            return ndtr((level_dbm.max(axis=0) + 106) / 5.6), heard.max(axis=0)
        power, delay_us = 10 ** (level_dbm / 10), self.delays_us[list(chosen)]
        spread_us = np.sqrt(np.average((delay_us - np.average(delay_us, 0, power)) ** 2, 0, power))
        talk_out = ndtr((10 * np.log10(power.sum(axis=0)) + 106) / 5.6) * (spread_us <= LIMIT_US)
        return talk_out, 1 - np.prod(1 - heard, axis=0)

    def _figures(self, chosen):
        if not chosen:
            return np.zeros(3)
        talk_out, talk_back = self.chances(chosen, "Portable")
        return np.array(
            [
                np.minimum(*self.chances(chosen, None)).mean(),
                (talk_back[self.east] >= 0.95).mean(),
                talk_out[self.depots].mean(),
            ]
        )

    def worst(self, chosen, may_fail):
        rests = itertools.combinations(chosen, len(chosen) - 1) if may_fail else ()
        return np.min([self.figures(each) for each in (chosen, *rests)], axis=0)

    def choices(self):
        sizes = range(1, COUNT + 1)
        return [each for size in sizes for each in itertools.combinations(range(COUNT), size)]

    def least_cost(self, required, may_fail=False):
        meeting = [
            each for each in self.choices() if (self.worst(each, may_fail) >= required).all()
        ]
        return min(self.costs[list(each)].sum() for each in meeting)

    def study(self, required=None, own=(), **optimize):
        tables = self.tables | {"optimize": {"candidates": self.table, "effort": 0.2} | optimize}
        if required is not None:
            tables["subscribers"] = [PORTABLE]
            tables["requirements"] = [
                {"name": "All", "direction": "two-way", "area_reliability": required[0]},
                {"name": "East", "subscriber": "Portable", "direction": "talk-in", "zone": EAST}
                | {"served_share": required[1]},
                {"name": "Depots", "subscriber": "Portable", "points": DEPOTS}
                | {"area_reliability": required[2]},
            ]
        return designs.study(self.dem, own, **tables)

    def within_reach(self, may_fail):
        """A little under what the best-balanced five sites give."""
        fives = [self.worst(each, may_fail) for each in self.choices() if len(each) == 5]
        return (0.95 * max(fives, key=np.prod)).round(3).tolist()


@pytest.fixture(scope="module")
def tenders(dem, tmp_path_factory):
    @functools.cache
    def tender(seed, is_simulcast):
        return Tender(dem, tmp_path_factory.mktemp("tender"), seed, is_simulcast)

    return tender


def numbers(result):
    return tuple(int(name[1:]) for name in result.added)


@pytest.mark.parametrize("may_fail", [False, True])
@pytest.mark.parametrize(("seed", "is_simulcast"), [(0, False), (1, True)])
def test_every_requirement_is_met_at_the_least_cost(tenders, seed, is_simulcast, may_fail):
    tender = tenders(seed, is_simulcast)
    required = tender.within_reach(may_fail)
    result = geocov.optimize(tender.study(required, any_site_may_fail=may_fail))
    assert result.goal_met
    assert result.cost == tender.least_cost(required, may_fail)
    claimed = result.targets["after_failure" if may_fail else "achieved"]
    assert list(claimed) == pytest.approx(tender.worst(numbers(result), may_fail), abs=1e-4)
    assert [each.name for each in result.study.requirements] == ["All", "East", "Depots"]
    assert result.study.subscribers[0].name == "Portable"


def test_it_names_the_requirement_that_is_out_of_reach_and_meets_the_rest(tenders):
    tender = tenders(0, False)
    required = tender.within_reach(False)
    required[0] = 0.9999
    result = geocov.optimize(tender.study(required))
    assert not result.goal_met
    assert list(result.targets["met"]) == [False, True, True]
    (note,) = result.notes
    assert note.startswith('Requirement "All" could not be met: it needs 99.99 %')
    most = max(tender.figures(each)[0] for each in tender.choices())
    assert result.requirements[0].achieved == pytest.approx(most, abs=0.003)


def test_the_full_run_catches_what_a_small_sample_passes(tenders, monkeypatch):
    for module, name in (
        (sample, "FEWEST_CELLS"),
        (sample, "MOST_CELLS"),
        (listeners, "SCREENED_CELLS"),
    ):
        monkeypatch.setattr(module, name, 60)
    tender = tenders(0, False)
    required = tender.within_reach(False)
    result = geocov.optimize(tender.study(required))
    assert result.sample_cells <= 120
    assert result.goal_met
    assert (tender.figures(numbers(result)) >= required).all()


@pytest.mark.parametrize("may_fail", [False, True])
def test_the_greatest_area_reliability_of_three_sites(tenders, may_fail):
    tender = tenders(1, True)
    keys = {"add_sites": 3, "measure": "area_reliability", "any_site_may_fail": may_fail}
    result = geocov.optimize(tender.study(**keys))
    best = max(tender.worst(each, may_fail)[0] for each in tender.choices() if len(each) <= 3)
    assert tender.worst(numbers(result), may_fail)[0] == best
    assert result.area_reliability == pytest.approx(tender.figures(numbers(result))[0], abs=1e-4)
    assert result.curve["area_reliability"].iloc[-1] == pytest.approx(best, abs=1e-4)


def test_the_cheapest_that_reach_an_area_reliability(tenders):
    tender = tenders(0, False)
    target = tender.within_reach(False)[0]
    result = geocov.optimize(tender.study(target_area_reliability=target))
    assert result.area_reliability >= target
    assert result.cost == tender.least_cost([target, 0, 0])


def test_the_cheapest_that_serve_a_share_whichever_site_fails(tenders):
    tender = tenders(1, True)
    shares = {(): 0.0} | {
        chosen: (np.minimum(*tender.chances(chosen, None)) >= 0.95).mean()
        for chosen in tender.choices()
    }
    least_cost = min(
        tender.costs[list(chosen)].sum()
        for chosen in tender.choices()
        if all(shares[c] >= 0.3 for c in (chosen, *itertools.combinations(chosen, len(chosen) - 1)))
    )
    result = geocov.optimize(tender.study(target_share=0.3, any_site_may_fail=True))
    assert result.goal_met
    assert result.cost == least_cost


def test_a_budget_that_is_too_small_is_named_as_what_binds(tenders):
    tender = tenders(0, False)
    required = tender.within_reach(False)
    budget = float(tender.least_cost(required))
    assert geocov.optimize(tender.study(required, measure="requirements", budget=budget)).goal_met
    result = geocov.optimize(tender.study(required, measure="requirements", budget=budget - 1))
    assert (result.goal_met, result.binding) == (False, "budget")


def test_area_reliability_with_interference_and_a_choice_of_channels(dem, tmp_path):
    sites = designs.scattered(5, 6, erp_w=5)
    levels_dbm = designs.levels_dbm(dem, sites, area=AREA)

    def mean_reliability(levels_dbm, channels):
        best, channels = levels_dbm.argmax(axis=0), np.array(channels)
        interferes = (channels[:, None] == channels[best]) & (np.arange(3)[:, None] != best)
        rivals_dbm = np.where(interferes, levels_dbm, -np.inf).T
        wanted_dbm = levels_dbm.max(axis=0) - 1
        return geocov.stats.reliability(
            wanted_dbm, rivals_dbm, noise_dbm=-124, required_db=17
        ).mean()

    best = max(
        mean_reliability(levels_dbm[list(chosen)], (0, *plan))
        for chosen in itertools.combinations(range(5), 3)
        for plan in itertools.product(range(2), repeat=2)
    )
    optimize = {"candidates": designs.table(tmp_path, sites), "add_sites": 3}
    optimize |= {"channels_mhz": [450, 450.1], "measure": "area_reliability"}
    result = designs.optimize(dem, area=AREA, optimize=optimize)
    assert result.area_reliability == pytest.approx(best, abs=0.001)


def test_another_goal_is_pursued_as_if_there_were_no_requirements(tenders):
    tender = tenders(0, False)
    own = [
        tender.sites[0],
        world.site("Theirs", 45.03, 9.95, erp_w=1, role="interferer", frequency_mhz=460),
    ]
    keys = {"add_sites": 1, "protect": [{"site": "Theirs", "max_loss_share": 0.1}]}
    result = geocov.optimize(tender.study([0.9999, 0, 0], own, **keys))
    plain = geocov.optimize(tender.study(None, own, **keys))
    assert (result.added, result.served_share) == (plain.added, plain.served_share)
    assert result.goal_met
    assert result.notes == ('The requirements were not the goal, and these are not met: "All".',)


def test_nothing_is_built_where_the_requirements_are_met_already(tenders):
    tender = tenders(0, False)
    result = geocov.optimize(tender.study([0.01, 0, 0], tender.sites[:1]))
    assert result.goal_met
    assert result.changes.empty


def test_the_command_writes_a_study_that_bears_out_its_claims(tenders, tmp_path):
    tender = tenders(1, True)
    study = tender.study(tender.within_reach(True), any_site_may_fail=True)
    study.replace(units="us").save(tmp_path / "tender.toml")
    text = world.command("optimize", tmp_path / "tender.toml", "-o", tmp_path / "out").stdout
    assert "98 ft, 2 W ERP" in text
    figures = json.loads((tmp_path / "out" / "optimization.json").read_text())
    failures = geocov.failures(tmp_path / "out" / "study.toml")
    assert all(each.met for each in failures.requirements)
    assert not any(each.requirements_broken for each in failures.failures)
    for column, target in enumerate(figures["targets"]):
        least = min(each.requirements[column].achieved for each in failures.failures)
        assert target["after_failure"] == least
        assert f"{100 * least:.1f} %" in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"measure": "requirements"}, r"needs \[\[requirements\]\]"),
        ({"measure": "area_reliability"}, "candidates needs one of"),
        ({"measure": "area_reliability", "target_share": 0.5}, "target_share cannot go with"),
        ({"any_site_may_fail": True, "add_sites": 2, "min_servers": 2}, "min_servers cannot go"),
        ({"any_site_may_fail": True, "add_sites": 1}, "needs a second server"),
        ({"target_area_reliability": 0.9, "objective": "expected_reliability"}, "objective out"),
    ],
)
def test_goals_that_contradict_each_other_are_refused(tenders, keys, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.optimize(tenders(0, False).study(**keys))


@hypothesis.given(strategies.integers(0, 10**6), strategies.integers(1, 1000))
def test_a_miss_never_reads_as_a_pass(millionths, thousandths):
    figure, required = millionths / 1e6, thousandths / 1e3
    shown = float(percent_against(figure, required).removesuffix(" %"))
    assert (round(shown / 100, 6) >= required) == (figure >= required)
