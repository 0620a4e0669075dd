"""Pursuing a contract: the cheapest design that meets it, or the nearest within a capacity."""

import math
from collections.abc import Iterator

from geocov.analysis.optimization.contract_problem import ContractProblem
from geocov.analysis.optimization.design import Design, without
from geocov.analysis.optimization.goals import USUAL_WORK, WORTH_BUILDING, Pursuit, cost_step

IDLE_STEPS = 4
"""Sites in a row that are added for no gain, since some ground needs several before it counts."""
MOST_BUILT_AT_ONCE = 40
MOST_CHOICES = 20_000
"""Of candidates. If there are no more than this, at the usual effort, each is tried."""
MOST_EFFORT = 10.0
"""Beyond this, more effort lists no more choices, since they are held in memory."""
FINAL_WORK = 10 * USUAL_WORK
"""In trying them, for the screen and again for the judge."""


class ContractPursuit(Pursuit):
    """The solver knows neither reliability nor failures, so this has no bound."""

    _problem: ContractProblem

    def _by_solver(self, capacity: float, known: Design) -> list[Design]:
        return []

    def _cheapest(self, target: float) -> None:
        design = self._grown(self._most_within(0.0, [self._start], USUAL_WORK / 3.0), target)
        self._answers.append(design)
        self._has_first_answer = True
        if not self._reaches(design):
            design = self._most_within(self._cost(design), [design], USUAL_WORK)
        if not self._reaches(design) and len(self._goal.costs) <= MOST_BUILT_AT_ONCE:
            everything = self._with(self._start, list(self._goal.costs))
            design = everything if self._reaches(everything) else design
        if self._reaches(design):
            design = self._made_cheaper(design)
        self._try_each_choice(design)

    def _grown(self, design: Design, target: float) -> Design:
        requirements = len(self._problem.assessor.contract.requirements)
        least_gain = WORTH_BUILDING / (10.0 * requirements)
        moves = self._moves(math.inf)
        useful = design
        idle_steps = 0
        while not self._reaches(design):
            self._problem.correct_screens(design)
            more = moves.extended(design, least_gain) or self._with_one_more(design)
            if more is None or idle_steps == IDLE_STEPS:
                return useful
            idle_steps += 1
            if self._problem.value(more) > self._problem.value(useful) + least_gain:
                useful, idle_steps = more, 0
            design = more
            self._on_step(design)
        return design

    def _with_one_more(self, design: Design) -> Design | None:
        """With another site, though it gains nothing until the rest are retuned or replaced."""
        more = self._moves(math.inf).extended(design, -math.inf)
        if more is None or self._problem.estimate_of(more) >= self._problem.estimate_of(design):
            return more
        return self._most_within(self._cost(more), [more], 0.0)

    def _made_cheaper(self, design: Design) -> Design:
        """Until the search finds nothing that meets the contract for less."""
        step = cost_step(self._goal.costs)
        while True:
            design = self._pruned(design)
            self._answers.append(design)
            capacity = self._cost(design) - step
            if capacity < -step / 2.0:
                return design
            capacity = max(capacity, 0.0)
            self._problem.correct_screens(design)
            starts = [self._cut_to(capacity, design), self._start]
            trial = self._most_within(capacity, starts, USUAL_WORK)
            if not self._reaches(trial):
                return design
            design = trial

    def _pruned(self, design: Design) -> Design:
        """Without the new sites that it can spare, the dearest first."""
        for site in sorted(self._freedom.added(design), key=lambda site: -self._cost((site,))):
            self._on_step()
            rest = without(design, [site])
            if self._problem.assessor.may_meet(rest, [()])[0] and self._reaches(rest):
                design = rest
        return design

    def _try_each_choice(self, best: Design) -> None:
        """Every cheaper choice of candidates, if those are few. The study's own sites keep the
        settings that they have in `best`, and each candidate takes its strongest form."""
        problem, freedom = self._problem, self._freedom
        step = cost_step(self._goal.costs)
        capacity = self._cost(best) - step / 2.0 if self._reaches(best) else math.inf
        choices = []
        for choice in self._choices((), capacity):
            choices.append(choice)
            if len(choices) > MOST_CHOICES * min(self._effort, MOST_EFFORT):
                return
        by_earlier: dict[tuple[str, ...], list[str]] = {}
        for *earlier, last in choices:
            by_earlier.setdefault(tuple(earlier), []).append(last)

        problem.correct_screens(best)
        designs: dict[tuple[str, ...], Design] = {(): without(best, freedom.added(best))}
        hopeful: list[Design] = []
        enough = problem.work + FINAL_WORK * self._effort
        for names in sorted(by_earlier, key=len):
            self._on_step()
            rest = designs[names]
            longer = {name: self._with(rest, [name]) for name in by_earlier[names]}
            designs |= {(*names, name): design for name, design in longer.items()}
            options = [without(design, rest) for design in longer.values()]
            may_meet = problem.assessor.may_meet(rest, options)
            hopeful += [each for each, may in zip(longer.values(), may_meet, strict=True) if may]
            if problem.work > enough:
                break
        self._judge_in_turn(hopeful)

    def _judge_in_turn(self, hopeful: list[Design]) -> None:
        """The likeliest first, since there may not be time for them all."""
        estimates = {}
        for design in hopeful:
            self._on_step()
            estimates[design] = self._problem.estimate_of(design)
        least_cost = math.inf
        work = 0
        for design in sorted(hopeful, key=estimates.__getitem__, reverse=True):
            if self._cost(design) >= least_cost or work > FINAL_WORK * self._effort:
                continue
            self._on_step()
            work += self._problem.judging_work(design)
            if self._reaches(design):
                least_cost = self._cost(design)
                self._answers.append(design)

    def _choices(self, chosen: tuple[str, ...], spare: float) -> Iterator[tuple[str, ...]]:
        """Each way to add later candidates to some, for no more than `spare`."""
        names = list(self._goal.costs)
        if len(chosen) > MOST_BUILT_AT_ONCE:  # by then there are far too many to try
            return
        for name in names[names.index(chosen[-1]) + 1 :] if chosen else names:
            if (cost := self._goal.costs[name]) <= spare:
                yield (*chosen, name)
                yield from self._choices((*chosen, name), spare - cost)

    def _with(self, design: Design, names: list[str]) -> Design:
        """With some candidates at their strongest, each on the channel that suits it best."""
        for name in names:
            forms = self._freedom.joining(design, self._freedom.forms(name)[-1])
            options = [(form,) for form in forms]
            if len(options) > 1:
                options = [options[self._problem.estimate(design, options).argmax()]]
            design += options[0] if options else ()
        return self._freedom.in_order(design)
