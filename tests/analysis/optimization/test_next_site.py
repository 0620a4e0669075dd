"""One more site, by heats: against every choice, each worked out here from the sites' levels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geocov.analysis.optimization import next_site, setting_up
from geocov.analysis.optimization.full_run import run_in_full
from geocov.analysis.optimization.next_site import Heat
from geocov.analysis.optimization.optimize import optimized
from geocov.engine.opening.provenance import Provenance
from geocov.geodesy import Position
from geocov.grid.cells import Cells
from geocov.grid.paths import MastPaths
from tests import designs

OWN, *CANDIDATES = designs.scattered(25, 11, erp_w=1)
pytestmark = pytest.mark.filterwarnings("ignore::geocov.GeocovWarning")


@pytest.fixture(autouse=True)
def small_heats(monkeypatch):
    monkeypatch.setattr(next_site, "HEATS", (Heat(250, 8), Heat(700, 3)))


@pytest.fixture(scope="module")
def study(dem, tmp_path_factory):
    table = designs.table(tmp_path_factory.mktemp("candidates"), CANDIDATES)
    keys = {"candidates": table, "add_sites": 1, "locked": [OWN["name"]]}
    return designs.study(dem, [OWN], optimize=keys)


@pytest.fixture(scope="module")
def problem(study):
    held, candidates = setting_up.with_candidates(study, study.optimize, Provenance())
    return setting_up.pose(held, study.optimize, candidates, 1, lambda *_: None, False)


@pytest.fixture(scope="module")
def best_name(dem):
    levels_dbm = designs.levels_dbm(dem, [OWN, *CANDIDATES])
    shares = [designs.served_share(levels_dbm[[0, 1 + n]], [0, 0]) for n in range(len(CANDIDATES))]
    return CANDIDATES[np.argmax(shares)]["name"]


def by_heats(study, threads=1):
    return optimized(study, lambda each, _: run_in_full(each, 1), threads, None, needs_bound=False)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_best_wins_and_only_finalists_are_traced_in_full(
    study, best_name, threads, monkeypatch
):
    traced_cells = []
    trace = MastPaths.losses_to_scattered

    def counted(paths, cells):
        traced_cells.append(cells.size)
        return trace(paths, cells)

    monkeypatch.setattr(MastPaths, "losses_to_scattered", counted)
    result = by_heats(study, threads)
    assert result.added == (best_name,)
    assert traced_cells.count(result.sample_cells) == 1 + 3


def test_the_best_for_a_requirement_wins(study, best_name):
    asked = study.replace(
        requirements=[{"name": "All", "served_share": 0.99}], optimize={"measure": "requirements"}
    )
    assert by_heats(asked).added == (best_name,)


def test_all_are_tried_in_full_if_no_finalist_gains(study, best_name, monkeypatch):
    monkeypatch.setattr(next_site, "HEATS", (Heat(50, 0),))
    assert by_heats(study).added == (best_name,)


def test_a_thinned_sample_favours_what_lacks_service_and_has_no_bias(problem):
    whole = problem.sample
    is_lacking = np.arange(whole.cells.size) % 10 == 0
    values = np.linspace(0.0, 1.0, whole.cells.size) + is_lacking
    thinned = [whole.thinned(whole.shares * is_lacking, 200, seed) for seed in range(100)]
    means = [each.shares @ values[each.places] for each in thinned]
    error = np.std(means) / np.sqrt(len(means))
    assert np.mean(means) == pytest.approx(whole.shares @ values, abs=3 * error)
    assert is_lacking[thinned[0].places].mean() > 0.4


@settings(max_examples=10, deadline=None, derandomize=True)
@given(lat=st.floats(44.5, 45.5), lon=st.floats(9.5, 10.5), step=st.integers(1, 50))
def test_scattered_cells_have_the_offsets_of_their_blocks(problem, lat, lon, step):
    cells = problem.sample.cells.part(np.arange(0, problem.sample.cells.size, step))
    in_blocks = Cells(cells.grid, cells.pieces, cells.classes)
    origin = Position(lat, lon)
    np.testing.assert_allclose(cells.offsets_m(origin), in_blocks.offsets_m(origin), atol=1e-8)
