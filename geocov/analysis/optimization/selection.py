"""Choosing candidates by linear and integer programming, with HiGHS, which also gives a bound.

It leaves out the interference between servers. Each candidate then has a fixed set of cells that
it covers, and no design serves more than its sites cover. That is the maximal covering problem:

    maximise Σ_c w_c min(1, Σ_j a_jc x_j)    subject to    Σ_j cost_j x_j ≤ capacity

A row for each cell would be slow. The cells are put in a few groups instead, and each group's
concave sum is bounded by tangent planes, added where the solution needs them (Benders cuts).
The planes hold everywhere, so the bound holds wherever the work stops.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

from geocov.analysis.optimization.quiet import without_c_stdout
from geocov.arrays import Floats, Ints, Mask

GROUPS = 12
CLOSE_ENOUGH = 3e-4
"""Of the demand."""
MOST_LINEAR_ROUNDS = 40
INTEGER_ROUNDS = 10
MOST_FOR_INTEGERS = 40
"""Candidates. With more, the bound is the linear one, and the integer solver only rounds it."""
TRIED_IN_ROUNDING = 20
PLANES_FOR_INTEGERS = 150
MOST_NODES = 300


class Selection(NamedTuple):
    chosen: Ints
    bound: float
    """No choice covers more of the demand; or, for a target, none that reaches it costs less."""


class Selector:
    def __init__(
        self, covers: Mask, needs: Ints, shares: Floats, costs: Floats, check: Callable[[], None]
    ) -> None:
        """Take what each candidate covers.

        Args:
            covers: A row for each candidate, with the cells that it would serve alone.
            needs: How many more servers each cell needs.
            shares: Of the demand, in each cell.
            costs: Of each candidate.
            check: Called between rounds; it may raise, to give up.
        """
        is_open = (needs > 0) & (covers.sum(axis=0) >= needs)
        self._covered = float(shares[needs <= 0].sum())
        self.most = self._covered + float(shares[is_open].sum())
        """That all the candidates together cover."""
        self._covers = covers[:, is_open].astype(np.float32)
        self._needs = needs[is_open]
        self._shares = shares[is_open]
        self._cost_unit = float(costs.max()) or 1.0
        self._costs = costs / self._cost_unit
        self._check = check
        edges = np.linspace(0, self._needs.size, GROUPS + 1).astype(int)
        self._groups = [slice(*ends) for ends in itertools.pairwise(edges.tolist())]
        self._planes: list[Floats] = []
        self._heights: list[float] = []

    def most_within(self, capacity: float, known: Ints) -> Selection:
        """`known` is a good choice, from which the work starts."""
        spending = np.append(self._costs, np.zeros(GROUPS))
        gaining = np.append(np.zeros(self._costs.size), np.ones(GROUPS))
        limit = LinearConstraint(spending, ub=capacity / self._cost_unit)
        chosen, least = self._solve(-gaining, limit, known)
        return Selection(chosen, min(self._covered - least, self.most))

    def cheapest(self, target: float, known: Ints) -> Selection:
        spending = np.append(self._costs, np.zeros(GROUPS))
        gaining = np.append(np.zeros(self._costs.size), np.ones(GROUPS))
        limit = LinearConstraint(gaining, lb=min(target, self.most) - self._covered - 1e-7)
        chosen, least = self._solve(spending, limit, known)
        return Selection(chosen, max(least, 0.0) * self._cost_unit)

    def _solve(self, objective: Floats, limit: LinearConstraint, known: Ints) -> tuple[Ints, float]:
        """The candidates, and a bound under the objective."""
        count = self._costs.size
        centre = np.zeros(count)
        self._cut_at(centre)
        centre[known] = 1.0
        self._cut_at(centre)
        point = np.append(centre, np.zeros(GROUPS))
        bound = -math.inf
        for _ in range(MOST_LINEAR_ROUNDS):
            solution = self._master(objective, limit, np.ones(count), is_integer=False)
            if not solution.success:
                break
            point, bound = solution.x, solution.fun
            if point[count:].sum() - self._cut_at(point[:count]) < CLOSE_ENOUGH:
                break
            centre = (centre + point[:count]) / 2.0  # planes at the corners alone would zigzag
            self._cut_at(centre)
        self._keep_tightest(point)

        is_whole = count <= MOST_FOR_INTEGERS
        tried = np.full(count, float(is_whole))
        tried[np.argsort(-(centre + point[:count]), kind="stable")[:TRIED_IN_ROUNDING]] = 1.0
        tried[known] = 1.0
        chosen = known
        for _ in range(INTEGER_ROUNDS if is_whole else 1):
            solution = self._master(objective, limit, tried, is_integer=True)
            if solution.x is None:
                break
            built = solution.x[:count].round()
            chosen = np.flatnonzero(built)
            if is_whole:
                bound = max(bound, solution.mip_dual_bound)
            if solution.x[count:].sum() - self._cut_at(built) < 1e-6:
                break
        return chosen, float(bound)

    def _keep_tightest(self, point: Floats) -> None:
        """Branching is slow with many planes, and those far from the linear solution do little."""
        slack = self._heights - np.array(self._planes) @ point
        kept = np.argsort(slack, kind="stable")[:PLANES_FOR_INTEGERS].tolist()
        self._planes = [self._planes[index] for index in kept]
        self._heights = [self._heights[index] for index in kept]

    def _master(
        self, objective: Floats, limit: LinearConstraint, tried: Floats, is_integer: bool
    ) -> OptimizeResult:
        """Its variables are each candidate's x, and then each group's covered share."""
        self._check()
        in_groups = [self._shares[group].sum() for group in self._groups]
        with without_c_stdout():
            return milp(
                objective,
                constraints=[limit, LinearConstraint(np.array(self._planes), ub=self._heights)],
                integrality=np.append(np.full(tried.size, is_integer), np.zeros(GROUPS)),
                bounds=Bounds(0.0, np.append(tried, in_groups)),
                options={"node_limit": MOST_NODES, "presolve": is_integer},
            )

    def _cut_at(self, built: Floats) -> float:
        """Add each group's tangent plane at a point, and give the share that it covers there.

        A cell that needs k servers counts by the least of 1, Σx / k and, since one site cannot
        be two, (Σx − the greatest x) / (k − 1).
        """
        used = np.flatnonzero(built > 1e-9)
        offered = self._covers[used] * built[used, None]
        total = offered.sum(axis=0)
        slopes = 1.0 / self._needs
        left_out = np.full(total.size, -1)
        if used.size and (self._needs > 1).any():
            others = (total - offered.max(axis=0)) / np.maximum(self._needs - 1, 1)
            is_tighter = (self._needs > 1) & (total > 0.0) & (others < total * slopes)
            left_out[is_tighter] = used[offered.argmax(axis=0)[is_tighter]]
            slopes[is_tighter] = 1.0 / (self._needs[is_tighter] - 1)
            total[is_tighter] -= offered.max(axis=0)[is_tighter]
        is_full = total * slopes >= 1.0 - 1e-9
        gains = np.where(is_full, 0.0, self._shares * slopes)
        for number, group in enumerate(self._groups):
            gradient = (self._covers[:, group] @ gains[group].astype(np.float32)).astype(np.float64)
            gradient -= np.bincount(left_out[group] + 1, gains[group], built.size + 1)[1:]
            self._planes.append(np.append(-gradient.clip(0.0), np.eye(GROUPS)[number]))
            self._heights.append(float(self._shares[group][is_full[group]].sum()))
        return float(self._shares @ np.minimum(total * slopes, 1.0))
