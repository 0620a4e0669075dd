"""Iterated local search: improve a design one move at a time, shake it, and improve it again."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from geocov.analysis.optimization.annealing import annealed
from geocov.analysis.optimization.design import Design
from geocov.analysis.optimization.moves import Moves
from geocov.analysis.optimization.problem import JUDGING_PASSES, Problem

LEAST_GAIN = 1e-13
"""Less than this is rounding."""
PATIENCE = 60
"""Shakes in a row that bring no gain, at the usual effort."""
SHORTLIST = 6
"""Of the screen's best designs, that the judge chooses among."""
NEAR_ENOUGH = 0.004
"""A move that the screen puts within this of the present design is worth the judge's time."""
TRIED_OF_EACH_MOVE = 3
HARM_ROUNDS = 4


class Search:
    def __init__(
        self,
        problem: Problem,
        moves: Moves,
        random: np.random.Generator,
        on_step: Callable[[Design | None], None],
    ) -> None:
        """`on_step` is called often, with any design that is the best so far. It may raise."""
        self._problem = problem
        self._moves = moves
        self._random = random
        self._on_step = on_step
        self._summits: dict[Design, float] = {}
        """Designs that no move improves, with their estimates."""

    def best(self, starts: Sequence[Design], work: float, effort: float) -> Design:
        """The best that it finds from some designs, in about so much more of the screen's work."""
        for start in starts:
            self.climbed(self._annealed(start, effort))
        if self._problem.freedom.candidates.sites or self._problem.freedom.dials:
            self.climbed(self._annealed(self._ranked()[0], effort))
        enough = self._problem.work + work
        misses = 0
        while misses < PATIENCE * effort and self._problem.work < enough:
            summit = self._ranked()[0]
            if not self._moves.of(summit):
                break
            self.climbed(*self._moves.shaken(summit, self._random))
            has_gained = self._summits[self._ranked()[0]] > self._summits[summit] + LEAST_GAIN
            misses = 0 if has_gained else misses + 1
        shortlist = self._ranked()[:SHORTLIST]
        design = max(shortlist, key=self._problem.value)
        return self._polished(self._true_to_limits(design), work / 3.0)

    def filled(self, design: Design, barred: Collection[str] = ()) -> Design:
        """With sites added greedily, for as long as there is room and they gain."""
        while (more := self._moves.extended(design, LEAST_GAIN, barred)) is not None:
            design = more
            self._on_step(None if self._summits else design)
        return design

    def _annealed(self, design: Design, effort: float) -> Design:
        problem = self._problem
        retuned = annealed(problem, design, self._random, effort, lambda: self._on_step(None))
        return max(design, retuned, key=problem.estimate_of)

    def _ranked(self) -> list[Design]:
        return sorted(self._summits, key=self._summits.__getitem__, reverse=True)

    def climbed(self, design: Design, barred: Collection[str] = ()) -> Design:
        """Until no move helps. `barred` candidates are not the first to be added."""
        design = self.filled(design, barred)
        while design not in self._summits:
            before = design
            design = self.filled(self._swept(design))
            if design == before:
                estimate = self._problem.estimate_of(design)
                is_best = estimate > max(self._summits.values(), default=-np.inf)
                self._summits[design] = estimate
                self._on_step(design if is_best else None)
        return design

    def _swept(self, design: Design) -> Design:
        """After each move once, in a random order."""
        moves = self._moves.of(design)
        for number in self._random.permutation(len(moves)):
            if not (choice := moves[number](design)):
                continue
            estimates = self._problem.estimate(*choice)
            if estimates.max() > estimates[0] + LEAST_GAIN:
                option = choice.options[estimates.argmax()]
                design = self._problem.freedom.in_order(choice.rest + option)
                if design in self._summits:
                    break
            self._on_step(None if self._summits else design)
        return design

    def _true_to_limits(self, design: Design) -> Design:
        """The best design stands at a limit, as of harm, where the screen's small error matters."""
        tried = [design]
        for _ in range(HARM_ROUNDS):
            if not self._problem.correct_screens(tried[-1]):
                break
            self._summits = {}
            tried.append(self.climbed(tried[-1]))
        return max(tried, key=self._problem.value)

    def _polished(self, design: Design, work: float) -> Design:
        """After the close calls have been put to the judge, the closest first."""
        problem = self._problem
        value = problem.value(design)
        verdicts = int(work / problem.judging_work(design))
        while verdicts > 0:
            self._on_step(design)
            better = None
            for rival in self._close_rivals(design):
                self._on_step(None)
                verdicts -= 1
                if problem.value(rival) > value + LEAST_GAIN:
                    better = rival
                if better or verdicts <= 0:
                    break
            if better is None:
                break
            design, value = better, problem.value(better)
            verdicts -= len(self._moves.of(design)) // JUDGING_PASSES
        return design

    def _close_rivals(self, design: Design) -> list[Design]:
        gains: dict[Design, float] = {}
        for move in self._moves.of(design):
            choice = move(design)
            assert choice, "its site is in the design"
            now, *estimates = self._problem.estimate(*choice).tolist()
            for number in np.argsort(estimates)[::-1][:TRIED_OF_EACH_MOVE]:
                if estimates[number] > now - NEAR_ENOUGH:
                    rival = self._problem.freedom.in_order(choice.rest + choice.options[number + 1])
                    gains[rival] = estimates[number] - now
        return sorted(gains, key=gains.__getitem__, reverse=True)
