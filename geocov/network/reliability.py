"""The chance of service in cells whose wanted and interfering levels are known."""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, Reals, unrepeated
from geocov.grid.cells import Cells
from geocov.network.network import Noise, Service
from geocov.network.outdoors import EVERY_CELL
from geocov.network.signals import Interferers, Signals
from geocov.propagation.measured_error import Spread
from geocov.stats.cases import Cases, lay_out
from geocov.stats.exact import Answer
from geocov.stats.solver import Solver

SEED_TILE = 32
"""Each square of this many cells has its own random stream, whatever the blocks' size."""
SIGMA_STEP_DB = 0.25
"""A σ that varies from cell to cell is rounded to this, where each value needs a table."""


class Wanted(NamedTuple):
    """One server or simulcast group, in some cells."""

    group: Ints
    served: Ints
    """The cells, by their places in the set."""
    level_dbm: Floats
    penalty_db: Floats | float = 0.0
    """The extra signal that a group needs there, for its delay spread."""


def standard_reliability(
    signals: Signals, wanted: Wanted, interferers: Interferers, with_margin: bool
) -> Answer:
    """Reliability by the standard: the study's σ for every signal, and its uncertainty taken off
    the wanted one."""
    service = signals.network.service
    noise = signals.network.channels.noise[wanted.group[0]]
    sigma_db = service.sigma_in(signals.cells.classes, wanted.served)
    wanted = wanted._replace(level_dbm=wanted.level_dbm - service.uncertainty_db)
    cases = _cases(signals, noise, wanted, sigma_db, interferers, sigma_db[..., None])
    return _solve(signals, noise, wanted, cases, service.target if with_margin else None)


def expected_reliability(signals: Signals, wanted: Wanted) -> Floats:
    """Reliability with each signal's measured bias and spread, in place of σ and uncertainty.

    The measured spread holds location variability already, so the study's σ is not added to it.
    """
    unbiased = signals.unbiased
    noise = signals.network.channels.expected_noise[wanted.group[0]]
    interferers = unbiased.interferers(wanted.group, wanted.served)
    needs_tables = bool(interferers.sites.size) or not noise.has_closed_form
    sigma_db = _spreads_db(signals, wanted.group, wanted.served, needs_tables).max(axis=0)
    others_db = _spreads_db(signals, interferers.sites, wanted.served, needs_tables).T
    wanted = wanted._replace(level_dbm=unbiased.wanted_dbm(wanted.group, wanted.served))
    cases = _cases(signals, noise, wanted, sigma_db, interferers, others_db)
    return _solve(signals, noise, wanted, cases, None).reliability


def expected_spread_db(service: Service, error: Spread, classes: Bytes) -> Floats:
    """The σ of a level about its expected value: as measured, or the user's if that is more."""
    spread_db = np.maximum(_stepped(error.sigma_db), service.least_spread_in(classes, EVERY_CELL))
    return np.asarray(spread_db, np.float64)


def _stepped(spread_db: Reals | float) -> Reals | float:
    if isinstance(spread_db, np.ndarray):
        return np.round(spread_db / SIGMA_STEP_DB) * SIGMA_STEP_DB
    return spread_db


def _spreads_db(signals: Signals, sites: Ints, served: Ints, needs_tables: bool) -> Floats:
    """The measured σ: a row for each site, with one column if it is the same in every cell."""
    least_db = signals.network.service.least_spread_in(signals.cells.classes, served)
    rows: list[Reals] = []
    for site in sites:
        spread_db = signals.losses[site].spread_db
        if isinstance(spread_db, np.ndarray):
            spread_db = spread_db[served]
        rows.append(
            np.atleast_1d(np.maximum(_stepped(spread_db) if needs_tables else spread_db, least_db))
        )
    return np.array(np.broadcast_arrays(*rows), np.float64) if rows else np.empty((0, 1))


def _cases(
    signals: Signals,
    noise: Noise,
    wanted: Wanted,
    sigma_db: Floats,
    interferers: Interferers,
    interferer_sigma_db: Floats,
) -> Cases:
    receiver = signals.network.receiver
    cases, _ = lay_out(
        wanted.level_dbm - wanted.penalty_db,
        np.array(receiver.threshold_dbm(noise.median_dbm)),
        np.array(receiver.required_db),
        np.hypot(sigma_db, noise.wall_sigma_db) if noise.wall_sigma_db else sigma_db,
        interferers.levels_dbm + receiver.required_db,
        interferer_sigma_db,
        interferers.duty_cycles,
    )
    return cases._replace(keyed_with_next=interferers.keyed_with_next)


def _solve(
    signals: Signals, noise: Noise, wanted: Wanted, cases: Cases, target: float | None
) -> Answer:
    """Each case's reliability and, if there is a `target`, its margin there."""
    if noise.curves:
        surplus_db = cases.wanted_dbm - unrepeated(cases.floor_dbm)
        reliability = noise.curves.reliability(surplus_db, cases.sigma_db)
        if target is None:
            return Answer(reliability)
        return Answer(reliability, noise.curves.margin_db(surplus_db, cases.sigma_db, target))
    if noise.solver.method != "monte-carlo":
        return _by_solver(noise.solver, cases, target)
    reliability = np.empty(wanted.served.size)
    margin_db = np.empty(wanted.served.size)
    tiles = _seed_tiles(signals.cells)[wanted.served]
    for tile in np.unique(tiles):
        rows = np.flatnonzero(tiles == tile)
        seeded = noise.solver.seeded(int(wanted.group[0]), int(tile))
        reliability[rows], margin_db[rows] = _by_solver(seeded, cases.part(rows), target)
    return Answer(reliability, None if target is None else margin_db)


def _by_solver(solver: Solver, cases: Cases, target: float | None) -> Answer:
    if target is None:
        return Answer(solver.reliability(cases))
    return Answer(*solver.with_margin(cases, target))


def _seed_tiles(cells: Cells) -> Ints:
    """A number for each cell's square, on the lattice that all grids of its kind share."""
    cols, rows = cells.indices()
    left, top = cells.grid.origin
    across = (cols + left) // SEED_TILE % 2**30
    down = (rows + top) // SEED_TILE % 2**30
    return (down << 30) + across
