"""Reliability and margin by any method."""

import math
from dataclasses import dataclass, replace

import numpy as np

from geocov.arrays import Floats, Ints, unrepeated
from geocov.interruption import checkpoint
from geocov.stats.approximations import approximate, with_floor
from geocov.stats.cases import Cases
from geocov.stats.channel import Channel
from geocov.stats.distribution import Distribution
from geocov.stats.exact import Answer, Fades, exact
from geocov.stats.fading import RAYLEIGH
from geocov.stats.monte_carlo import DEFAULT_DRAWS, monte_carlo
from geocov.stats.normal import normal_nodes
from geocov.stats.sums import power_sum_db
from geocov.stats.transforms import product_reliability

TARGET_RANGE = (0.0001, 0.9999)
MARGIN_TOLERANCE_DB = 0.02
"""A step this small is the last, and leaves an error well under itself."""


@dataclass(frozen=True)
class Solver:
    channel: Channel
    method: str
    """One that `Channel.choose` has passed."""
    draws: int = DEFAULT_DRAWS
    seed: tuple[int, ...] = (0,)
    floor_spread: Distribution | None = None
    """The noise's distribution, about the level that the cases give it."""

    def seeded(self, *more: int) -> "Solver":
        return replace(self, seed=(*self.seed, *more))

    def reliability(self, cases: Cases) -> Floats:
        return self._answer(cases, None).reliability

    def with_margin(self, cases: Cases, target: float) -> tuple[Floats, Floats]:
        """Reliability, and how far the wanted level may fall before it is down to the target."""
        reliability, margin_db = self._answer(cases, target)
        return reliability, self._search(cases, target) if margin_db is None else margin_db

    def _answer(self, cases: Cases, target: float | None) -> Answer:
        checkpoint()
        channel = self.channel
        if cases.wanted_dbm.size == 0:
            return Answer(np.empty(0), np.empty(0))
        if self.method == "monte-carlo":
            return monte_carlo(
                cases, channel, self.draws, list(self.seed), target, self.floor_spread
            )
        if self.floor_spread or (unrepeated(cases.duty_cycles) < 1.0).any():
            fades = channel.wanted == RAYLEIGH
            return Answer(
                product_reliability(cases, fades, fades, channel.branches, self.floor_spread)
            )
        if channel.correlation and cases.interferers and cases.shadowed:
            return Answer(self._correlated(cases))
        if self.method != "exact":
            return approximate(cases, channel, self.method, target)
        signals = Fades(
            channel.wanted,
            channel.interfering,
            channel.separate,
            channel.branches,
            channel.diversity,
        )
        return exact(cases, signals, target)

    def _correlated(self, cases: Cases) -> Floats:
        """Given the part of the shadowing that all signals share, the rest is independent."""
        correlation = self.channel.correlation
        shared, own = math.sqrt(abs(correlation)), math.sqrt(1.0 - abs(correlation))
        independent = replace(self, channel=replace(self.channel, correlation=0.0))
        # The less that the rest smooths the result, the finer the steps must be.
        widest_db = np.maximum(cases.sigma_db, cases.interferer_sigma_db.max(axis=1)).clip(1e-3)
        fineness = np.ceil(
            np.log2(np.maximum(shared * widest_db / (own * cases.sigma_db + 1e-9), 1.0) * 2.0)
        )
        reliability = np.zeros(cases.wanted_dbm.size)
        for level in np.unique(fineness := np.minimum(fineness, 10.0)):
            rows = np.flatnonzero(fineness == level)
            z, weights = normal_nodes(2.0**-level, 5.0)
            for batch in np.array_split(rows, -(-rows.size * z.size // 200_000)):
                part, draw = cases.part(np.repeat(batch, z.size)), shared * np.tile(z, batch.size)
                given = part._replace(
                    wanted_dbm=part.wanted_dbm + draw * part.sigma_db,
                    sigma_db=own * part.sigma_db,
                    interferers_dbm=part.interferers_dbm
                    + np.sign(correlation) * draw[:, None] * part.interferer_sigma_db,
                    interferer_sigma_db=own * part.interferer_sigma_db,
                )
                reliabilities = independent.reliability(given).reshape(batch.size, z.size)
                reliability[batch] = (reliabilities * weights).sum(axis=1)
        return np.clip(reliability, 0.0, 1.0)

    def _search(self, cases: Cases, target: float) -> Floats:
        """Φ⁻¹(R) is nearly straight in the wanted level, so a few secants settle most cases."""
        from scipy.special import ndtri

        def shortfall(level_dbm: Floats, rows: Ints) -> Floats:
            tried = cases.part(rows)._replace(wanted_dbm=level_dbm)
            if self.method == "monte-carlo":  # a case must meet the same draws each time
                reliabilities = np.array(
                    [self.reliability(tried.part([i]))[0] for i in range(rows.size)]
                )
            else:
                reliabilities = self.reliability(tried)
            return np.asarray(ndtri(reliabilities.clip(1e-9, 1.0 - 1e-9)) - ndtri(target))

        guess_dbm = power_sum_db(with_floor(cases)[0]) + 1.3 * ndtri(target) * cases.sigma_db
        if self.floor_spread:
            guess_dbm = np.maximum(guess_dbm, cases.floor_dbm + self.floor_spread.quantile(target))
        needed_dbm, rows = guess_dbm.copy(), np.flatnonzero(np.isfinite(guess_dbm))
        missed, slope = shortfall(needed_dbm[rows], rows), 1.0 / (1.4 * cases.sigma_db[rows] + 3.0)
        for _ in range(6):
            step_db = np.clip(-missed / slope, -15.0, 15.0)
            needed_dbm[rows] += step_db
            going = np.abs(step_db) > MARGIN_TOLERANCE_DB
            rows, step_db, before = rows[going], step_db[going], missed[going]
            missed = shortfall(needed_dbm[rows], rows)
            slope = np.maximum((missed - before) / step_db, 1e-3)
        if rows.size:
            from scipy.optimize import elementwise

            around = elementwise.bracket_root(
                shortfall, guess_dbm[rows] - 6.0, guess_dbm[rows] + 14.0, args=(rows,)
            )
            tolerances = {"xatol": MARGIN_TOLERANCE_DB / 10.0, "fatol": 1e-5}
            needed_dbm[rows] = elementwise.find_root(
                shortfall, around.bracket, args=(rows,), tolerances=tolerances
            ).x
        return np.asarray(cases.wanted_dbm - needed_dbm)
