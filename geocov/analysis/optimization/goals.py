"""Pursuing a goal: the most demand within a capacity, or the least cost that reaches a share."""

import functools
import math
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design, units_of, without
from geocov.analysis.optimization.judge import Judge
from geocov.analysis.optimization.moves import Moves
from geocov.analysis.optimization.problem import ROUNDING, TIE_BREAK, Problem
from geocov.analysis.optimization.search import Search
from geocov.arrays import Ints, Mask
from geocov.interruption import checkpoint
from geocov.study.optimize_settings import OptimizeSettings

if TYPE_CHECKING:
    from geocov.analysis.optimization.selection import Selector

USUAL_WORK = 8e8
"""Of the screen, in shaking one design: a second or two."""
MOST_CAPACITIES = 10
"""That are tried for a target."""
WORTH_BUILDING = 0.001
"""When a target is out of reach, a site is added only if it gains this share of the demand."""


class Goal(NamedTuple):
    costs: dict[str, float]
    """As the goal counts them, which is 1 each for `add_sites`."""
    capacity: float = math.inf
    target: float | None = None

    @classmethod
    def of(cls, settings: OptimizeSettings, costs: dict[str, float], target: float) -> "Goal":
        """`target` is the problem's `share` to reach, if there is neither a number nor a budget."""
        if settings.add_sites is not None:
            return cls(dict.fromkeys(costs, 1.0), capacity=settings.add_sites)
        if settings.budget is not None:
            return cls(costs, capacity=settings.budget)
        if costs:
            return cls(costs, target=target)
        return cls(costs, capacity=0.0)


class _OutOfTimeError(Exception):
    pass


class Pursuit:
    """One attempt at a goal.

    Attributes:
        stopped: "time limit" or "interrupt", if either ended it early.
        most_share: A bound on the share of the sample that can be served, if there is one.
        least_cost: A bound on the cost of reaching the target, if there is one.
    """

    def __init__(
        self,
        problem: Problem,
        goal: Goal,
        settings: OptimizeSettings,
        deadline: float,
        progress: Callable[[int, int], None],
    ) -> None:
        self._problem = problem
        self._freedom = problem.freedom
        self._goal = goal
        self._effort = settings.effort
        self._seed = settings.seed
        self._random = np.random.default_rng(settings.seed)
        self._deadline = deadline
        self._progress = progress
        self._start = problem.freedom.start()
        self._answers = [self._start]
        self._promising = self._start
        self._has_first_answer = False
        self._work_at_start = problem.work
        self.stopped: str | None = None
        self.most_share: float | None = None
        self.least_cost: float | None = None

    def run(self) -> Design:
        try:
            if self._goal.target is None:
                self._most_within(self._goal.capacity, [self._start], USUAL_WORK, is_final=True)
            else:
                self._cheapest(self._goal.target)
        except _OutOfTimeError:
            self.stopped = "time limit"
        except KeyboardInterrupt:
            self.stopped = "interrupt"
        return max([*self._answers, self._promising], key=self._merit)

    def _merit(self, design: Design) -> tuple[bool, float, float, float]:
        reaches = self._goal.target is not None and self._reaches(design)
        saving = -self._cost(design) if reaches else 0.0
        return reaches, saving, self._problem.value(design), self._problem.estimate_of(design)

    def _reaches(self, design: Design) -> bool:
        return self._problem.value(design) >= (self._goal.target or 0.0) - ROUNDING

    def _cost(self, design: Design) -> float:
        return self._moves(math.inf).cost(design)

    def _moves(self, capacity: float) -> Moves:
        return Moves(self._problem, self._goal.costs, capacity)

    def _on_step(self, design: Design | None = None) -> None:
        checkpoint()
        if design is not None:
            self._promising = design
        done = self._problem.work - self._work_at_start
        usual = USUAL_WORK * max(self._effort, 1.0)
        self._progress(round(1000 * done / (done + usual / 2)), 1000)  # its end is not known
        if self._has_first_answer and time.monotonic() > self._deadline:
            raise _OutOfTimeError

    def _most_within(
        self, capacity: float, starts: Sequence[Design], work: float, is_final: bool = False
    ) -> Design:
        """`is_final` also brings in the solver, for another start and for its bound."""
        moves = self._moves(capacity)
        search = Search(self._problem, moves, self._random, self._on_step)
        starts = [search.filled(start) for start in starts]
        if is_final:
            self._has_first_answer = True
            starts += self._by_solver(capacity, starts[0])
        design = search.best(starts, work * self._effort, self._effort)
        self._answers.append(design)
        return design

    def _by_solver(self, capacity: float, known: Design) -> list[Design]:
        if not self._goal.costs:
            self._set_bound(float(self._problem.sample.shares[self._needs <= 0].sum()))
            return []
        selection = self._selector.most_within(capacity, self._numbers(known))
        self._set_bound(selection.bound)
        design = self._built(selection.chosen)
        return [design] if self._moves(capacity).fits(design) else []

    def _cheapest(self, target: float) -> None:
        design = self._most_within(0.0, [self._start], USUAL_WORK / 3.0)
        if not self._reaches(design):
            design = self._grown(design, target)
        self._answers.append(design)
        self._has_first_answer = True
        if not self._reaches(design):
            design = self._most_within(self._cost(design), [design], USUAL_WORK)
        if not self._reaches(design):
            self._set_bound(self._selector.most)
            return
        selection = self._selector.cheapest(target, self._numbers(design))
        step = cost_step(self._goal.costs)
        least_cost = step * math.ceil(selection.bound / step - 1e-4)
        if self._has_bound:
            self.least_cost = least_cost
        design = self._trimmed(design, self._built(selection.chosen), least_cost - step, step)
        self._most_within(self._cost(design), [design], USUAL_WORK / 3.0)

    def _grown(self, design: Design, target: float) -> Design:
        """With sites added until it reaches the target, or more would not help."""
        is_hopeless = self._has_bound and self._selector.most < target - ROUNDING
        least_gain = WORTH_BUILDING if is_hopeless else 2.0 * TIE_BREAK
        moves = self._moves(math.inf)
        idle_left = self._problem.criterion.min_servers - 1  # the first of two serves nothing yet
        while not self._reaches(design):
            more = moves.extended(design, least_gain)
            if more is None and idle_left:
                idle_left -= 1
                more = moves.extended(design, 0.0)
            if more is None:  # other sites, channels or settings may leave room again
                more = self._most_within(self._cost(design), [design], 0.0)
                if self._problem.value(more) <= self._problem.value(design) + least_gain:
                    break
            design = more
            self._on_step(design)
        return design

    def _trimmed(self, design: Design, solved: Design, too_little: float, step: float) -> Design:
        """The cheapest that still reaches the target, by halving the range of capacities."""
        for attempt in range(MOST_CAPACITIES):
            steps = round((self._cost(design) - too_little) / step)
            if steps <= 1:
                break
            is_last = attempt == MOST_CAPACITIES - 1
            capacity = self._cost(design) - step * (1 if attempt % 2 or is_last else steps // 2)
            starts = [self._cut_to(capacity, start) for start in (design, solved)]
            trial = self._most_within(capacity, starts, USUAL_WORK / 3.0)
            if self._reaches(trial):
                design = trial
            else:
                too_little = capacity
        return design

    def _cut_to(self, capacity: float, design: Design) -> Design:
        """Without the new sites that do least for their cost."""
        moves = self._moves(capacity)
        while not moves.fits(design):
            now = self._problem.estimate_of(design)
            worth = {
                site: (now - self._problem.estimate_of(without(design, [site]))) / cost
                for site in self._freedom.added(design)
                if (cost := moves.cost((site,)))
            }
            design = without(design, [min(worth, key=worth.__getitem__)])
        return design

    @property
    def _has_bound(self) -> bool:
        """Covers are fixed only if no setting is adjusted, and no new signal adds to another."""
        joins_a_group = any(site.simulcast for site in self._freedom.candidates.sites)
        return not (self._freedom.dials or joins_a_group)

    def _set_bound(self, share: float) -> None:
        self.most_share = share if self._has_bound else None

    def _numbers(self, design: Design) -> Ints:
        names = {site.name for site in design}
        return np.flatnonzero([name in names for name in self._goal.costs])

    def _built(self, numbers: Ints) -> Design:
        names = list(self._goal.costs)
        return self._moves(math.inf).with_candidates(self._start, [names[n] for n in numbers])

    @functools.cached_property
    def _selector(self) -> "Selector":
        from geocov.analysis.optimization.selection import Selector  # its solver is slow to load

        covers = [self._cover(tuple(self._freedom.forms(name)[-1:])) for name in self._goal.costs]
        costs = np.array(list(self._goal.costs.values()))
        shares = self._problem.sample.shares
        return Selector(np.array(covers), self._needs, shares, costs, self._on_step)

    @functools.cached_property
    def _needs(self) -> Ints:
        """How many more servers each cell needs, beyond the study's own."""
        needs = np.full(self._problem.sample.cells.size, self._problem.criterion.min_servers)
        for unit in units_of(self._start):
            if unit[0].role == "server":
                needs -= self._cover(unit)
        return needs

    def _cover(self, unit: Design) -> Mask:
        """All that a site or group could serve, whatever other servers there are."""
        self._on_step()
        problem = self._problem
        talkback = problem.sample.networks.study.talkback
        hears_alone = problem.criterion.min_servers == 1 and not (
            talkback and talkback.combining == "voting"
        )
        criterion = problem.criterion._replace(
            two_way=problem.criterion.two_way and hears_alone, min_servers=1
        )
        judge = Judge(problem.sample, criterion)
        if not self._freedom.may_retune(unit):
            interferers = tuple(site for site in self._start if site.role == "interferer")
            return judge.served(unit + interferers)
        channels_mhz = self._freedom.channels_mhz
        ends = {min(channels_mhz), max(channels_mhz)}
        covers = [judge.served(self._freedom.on_channel(unit, mhz)) for mhz in ends]
        return np.asarray(np.any(covers, axis=0))


def cost_step(costs: dict[str, float]) -> float:
    """The greatest amount of which every cost is a multiple, down to a millionth of the dearest."""
    dearest = max(costs.values()) or 1.0
    unit = 10.0 ** (math.floor(math.log10(dearest)) - 6)
    return unit * max(math.gcd(*(round(cost / unit) for cost in costs.values())), 1)
