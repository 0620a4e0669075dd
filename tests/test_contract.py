"""Every part of geocov gives one answer to "is this served?", with any feature or two.

A new feature of service joins `FEATURES`, and is then tried alone and beside each of the others.
"""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import shapely
from scipy.special import ndtr

import geocov
from geocov.analysis.optimization import setting_up
from geocov.engine.opening.provenance import Provenance
from geocov.planner import mapping, pictures, questions
from geocov.plots.headlines import caption, headlines
from tests import world

CALIBRATION = Path(__file__).parent / "fixtures" / "calibration-v1.toml"
SITES = {
    "A": world.site("A", 45.0, 9.975, erp_w=30, rx_gain_dbi=5),
    "B": world.site("B", 45.015, 10.03, erp_w=20, rx_gain_dbi=2, rx_noise_dbm=-120),
    "C": world.site("C", 44.975, 10.01, erp_w=10, rx_gain_dbi=0, frequency_mhz=450.0125),
    "Rival": world.site("Rival", 45.035, 9.96, erp_w=0.5, role="interferer"),
}
TABLES = {
    "area": {"radius_km": None, "bounds": [9.95, 44.965, 10.05, 45.035], "resolution_m": 250},
    "receiver": {"gain_dbi": 1, "body_loss_db": 2, "building_loss_db": 3},
}
SECTOR = {"beamwidth_deg": 100, "vertical_beamwidth_deg": 20, "azimuth_deg": 60}
LISTENER = world.site("Ear", 45.02, 10.0, erp_w=None, role="receiver", rx_gain_dbi=-3)
PAIR = {"A": {"simulcast": "pair"}, "B": {"simulcast": "pair", "launch_delay_us": 2}}
TOWN = shapely.box(9.9601, 44.9701, 10.0101, 45.0201)
IN_TOWN = {"polygons": TOWN, "inside": 9, "elsewhere": 3}
FEATURES = {
    "simulcast": {"simulcast": {"max_delay_spread_us": 1}} | PAIR,
    "talk-back": {"talkback": {"power_w": 1, "required_cinr_db": 20}},
    "voting": {"talkback": {"power_w": 1, "combining": "voting"}, "Ear": LISTENER},
    "separate": {"service": {"outage_criterion": "separate", "minimum_dbm": -102}},
    "broadcast": {
        "service": {
            "threshold_dbuv_m": 24,
            "minimum_dbm": None,
            "target_reliability": 0.95,
            "uncertainty_db": 1,
        }
    },
    "adjacent": {"adjacent": {"spectrum": "fm5", "filter_bandwidth_khz": 12.5}},
    "duty cycle": {"B": {"duty_cycle": 0.4}, "Rival": {"duty_cycle": 0.2}},
    "background": {"background": {"noise": {"mean_dbw": -150, "sigma_db": 4}}},
    "calibration": {"model": {"calibration": str(CALIBRATION)}},
    "patterns": {"A": SECTOR, "Rival": SECTOR | {"azimuth_deg": 150}},
    "buildings": {"receiver": {"building_loss_db": IN_TOWN, "building_sigma_db": 5}},
    "delay penalty": {"simulcast": {"extra_signal_db": [[0.5, 2], [3, 9]]}} | PAIR,
    "interferers' time": {"model": {"name": "p1812", "interferer_time_percent": 1}},
    "expected": {"optimize": {"objective": "expected_reliability"}},
}
OF_OTHER_MODELS = ("calibration", "interferers' time")
CHOICES = [
    names
    for size in (0, 1, 2)
    for names in itertools.combinations(FEATURES, size)
    if names != OF_OTHER_MODELS
]
TARGET = np.float32(0.95)
SCREEN_TOLERANCE = 0.01
"""Of the demand. The optimiser's manual states it."""


class Case(NamedTuple):
    features: tuple[str, ...]
    study: geocov.Study
    layers: object
    budgets: list
    """The row and column of a few cells, each with the budget at its centre."""

    @property
    def tolerance(self):
        """Of a reliability. A point draws other numbers than its cell, by Monte Carlo."""
        is_drawn = world.summary(self.layers)["method"] == "monte-carlo"
        return 4 * np.sqrt(2 * 0.25 / self.study.service.draws) if is_drawn else 2e-3

    def served(self, layer="reliability"):
        return self.layers[layer].values >= TARGET

    def in_every_direction(self, prefix=""):
        return self.served(prefix + ("two_way_" if self.study.talkback else "") + "reliability")


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif")


@pytest.fixture(scope="module", params=CHOICES, ids=lambda names: " + ".join(names) or "plain")
def case(request, dem):
    sites = dict(SITES)
    tables = TABLES | {"optimize": {"adjust": {"erp_w": [0.01, 100]}}}
    for feature in request.param:
        for name, keys in FEATURES[feature].items():
            holder = sites if name[0].isupper() else tables
            holder[name] = holder.get(name, {}) | keys
    study = geocov.Study.from_dict(world.settings(dem, list(sites.values()), **tables))
    layers = geocov.run(study)
    cells = world.sample_cells(layers, 4)
    budgets = [(row, col, geocov.link_budget(study, place)) for row, col, place in cells]
    return Case(request.param, study, layers, budgets)


def test_the_budget_is_the_maps(case):
    for row, col, budget in case.budgets:
        cell = case.layers.isel(y=row, x=col)
        for name, value in budget.layers.items():
            tolerance = case.tolerance if "reliability" in name else 2e-3
            if name in ("margin_db", "server_count") and case.tolerance > 2e-3:
                continue
            mapped = pytest.approx(float(cell[name]), abs=tolerance, nan_ok=True)
            assert (np.nan if value is None else value) == mapped, name
        in_every_direction = budget.layers.get("two_way_reliability", budget.reliability)
        assert budget.served == (in_every_direction >= TARGET) == (budget.cause is None)
        assert budget.signal_dbm == pytest.approx(float(cell.signal_dbm), abs=2e-3)
        assert budget.budget[-1].level_dbm == pytest.approx(budget.level_dbm, abs=1e-4)
        assert budget.threshold_dbm == (case.study.service.minimum_dbm or budget.noise_dbm + 17)
        quiet_dbm = -124
        if "broadcast" in case.features:  # a 1 dBi antenna in 24 dBµV/m, less the 17 dB
            quiet_dbm = 24 - 77.22 - 20 * np.log10(case.study.site(budget.site).frequency_mhz) - 16
        assert (budget.noise_dbm != pytest.approx(quiet_dbm)) == ("background" in case.features)
        assert budget.noise_dbm > quiet_dbm - 1e-6


def test_a_link_to_a_point_is_the_budget_there(case):
    places = {str(n): (budget.lat, budget.lon) for n, (*_, budget) in enumerate(case.budgets)}
    links = geocov.links(case.study, to=places)
    for name, (*_, budget) in zip(places, case.budgets, strict=True):
        link = links.between(budget.site, name)
        assert link.loss_db == pytest.approx(budget.loss_db, abs=1e-3)
        assert link.level_dbm == pytest.approx(budget.level_dbm, abs=1e-3)
        assert link.level_dbm - link.margin_db == pytest.approx(budget.threshold_dbm, abs=1e-3)


def test_a_site_listens_to_a_link_as_it_does_to_talk_back(case):
    links = geocov.links(case.study)
    required_db = 20 if "talk-back" in case.features else 17
    own_sites = [site for site in case.study.sites if site.role != "interferer"]
    thresholds_dbm = {site.name: (site.rx_noise_dbm or -124) + required_db for site in own_sites}
    for name, threshold_dbm in thresholds_dbm.items():
        link = links.between("Rival", name)
        assert link.level_dbm - link.margin_db == pytest.approx(threshold_dbm, abs=1e-3)
    if not case.study.talkback:
        return

    summary = world.summary(case.layers)
    eirp_dbm = {site["name"]: site["eirp_dbm"] for site in summary["sites"]}
    walls_db = np.linspace(-5, 5, 201)[:, None] * (5 if "buildings" in case.features else 0)
    for row, col, budget in case.budgets:
        gain_db = 1 - 2 - building_loss_db(case, budget)
        losses_db = {name: eirp_dbm[name] + gain_db - dbm for name, dbm in budget.levels}
        listeners = [case.study.site(budget.best_server)]
        if "voting" in case.features:
            listeners = own_sites
            lent = case.study.with_site("Ear", role="interferer", eirp_dbm=0)
            heard = geocov.link_budget(lent, (budget.lat, budget.lon), site="Ear")
            losses_db["Ear"] = gain_db - heard.level_dbm
        surplus_db = [
            30 + gain_db - losses_db[site.name] + site.rx_gain_dbi - thresholds_dbm[site.name] - 1
            for site in listeners
        ]
        by_wall = np.prod(ndtr((walls_db - surplus_db) / summary["sigma_db"]), axis=1)
        failing = np.average(by_wall, weights=np.exp(-0.5 * np.linspace(-5, 5, 201) ** 2))
        assert case.layers.talkback_reliability[row, col] == pytest.approx(1 - failing, abs=1e-3)


def building_loss_db(case, place):
    is_in_town = "buildings" in case.features and shapely.contains_xy(TOWN, place.lon, place.lat)
    return 9 if is_in_town else 3


def test_the_acceptance_tests_threshold_is_the_budgets_outdoors(case):
    plan = geocov.plan_acceptance_test(case.layers, error=0.1)
    on_body_dbm = case.budgets[0][2].threshold_dbm + 2
    thickest_db = 9 if "buildings" in case.features else 3
    assert plan.threshold_dbm == pytest.approx(on_body_dbm + thickest_db, abs=1e-3)
    if "buildings" in case.features:
        behind_walls_dbm = plan.places["threshold_dbm"] - plan.places["building_loss_db"]
        np.testing.assert_allclose(behind_walls_dbm, on_body_dbm, atol=1e-3)


def test_the_planner_shows_the_maps_figures(case):
    shown = mapping.Mapper(threads=1).final(case.study)
    cell_km2 = case.layers.attrs["area_km2"] / np.isfinite(case.layers.reliability.values).sum()
    for figure in headlines(shown.held.summary):
        if figure.key == "served":
            assert figure.value == pytest.approx(case.served().sum() * cell_km2, rel=1e-4)
        else:
            assert figure.value == pytest.approx(
                100 * np.nanmean(case.layers[figure.key]), abs=1e-3
            )

    painted = pictures.layer_picture(shown, None, "signal_dbm")
    cells = np.frombuffer(painted[-2 * case.served().size :], "<u2").reshape(case.served().shape)
    np.testing.assert_array_equal(cells & pictures.SERVED > 0, case.served())
    np.testing.assert_array_equal(mapping.Baseline.of(shown).served, case.served())
    for *_, budget in case.budgets:
        question = questions.PlaceQuestion(lat=budget.lat, lon=budget.lon)
        answer = questions.explain_place(shown.held.prepared, question)
        assert (answer["reliability"], answer["served"]) == (budget.reliability, budget.served)


def test_each_caption_has_its_own_layers_figures(case):
    summary = geocov.Summary.model_validate(world.summary(case.layers))
    for layer in filter(lambda name: name.endswith("reliability"), summary.layers):
        percent, served_km2 = map(float, re.findall(r"[\d.]+", caption(summary, layer))[:2])
        assert percent == pytest.approx(100 * np.nanmean(case.layers[layer]), abs=0.06)
        share = case.served(layer).sum() / summary.grid.cells
        assert served_km2 == pytest.approx(share * summary.area_km2, abs=0.51)


@pytest.fixture(scope="module")
def problem(case):
    settings = case.study.optimize
    study, candidates = setting_up.with_candidates(case.study, settings, Provenance())
    return setting_up.pose(study, settings, candidates, 1, lambda done, total: None)


def test_the_optimisers_judge_is_the_map(case, problem):
    served = case.in_every_direction("expected_" if "expected" in case.features else "")
    cols, rows = problem.sample.cells.indices()
    assert problem.sample.is_whole
    assert 0.02 < served[rows, cols].mean() < 0.98
    np.testing.assert_array_equal(problem.judge.served(problem.freedom.own), served[rows, cols])


def test_the_optimisers_screen_is_near_its_judge(problem):
    """For the whole design, and with each site in turn as the one that is being tried."""
    design = problem.freedom.own
    estimates = [problem.screen.estimate(design, [()]).shares[0]]
    for site in design:
        if site.role == "server":
            rest = tuple(other for other in design if other is not site)
            estimates.append(problem.screen.estimate(rest, [(site,)]).shares[0])
    assert estimates == pytest.approx([estimates[0]] * len(estimates), abs=1e-6)
    assert estimates[0] == pytest.approx(problem.judge.share(design), abs=SCREEN_TOLERANCE)
