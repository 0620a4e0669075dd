"""The best one site to add, when nothing else may change.

Every choice can then be tried, so there is no search. What takes time is tracing the candidates'
paths. They all run a heat on a few of the sample's cells, and only the best go on to more.
"""

from typing import NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design, has_server
from geocov.analysis.optimization.goals import Pursuit
from geocov.analysis.optimization.problem import Problem
from geocov.analysis.optimization.search import SHORTLIST
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.schema import Study


class Heat(NamedTuple):
    cells: int
    qualifiers: int
    """The number of candidates that go on."""


HEATS = (Heat(cells=1500, qualifiers=16), Heat(cells=3000, qualifiers=8))


def is_for_next_site(study: Study, settings: OptimizeSettings) -> bool:
    """Whether one site is to join some locked ones, with no neighbour to protect.

    The best site stands at a limit on harm, where a heat's error would decide.
    """
    is_fixed = {site.name for site in study.sites} <= set(settings.locked) and not settings.adjust
    has_start = has_server(tuple(study.sites))
    return settings.add_sites == 1 and is_fixed and has_start and not settings.protect


class NextSitePursuit(Pursuit):
    """For a study that `is_for_next_site`. It gives no bound."""

    def run(self) -> Design:
        everyone = self._freedom.unused(self._start)
        finalists = everyone
        for number, heat in enumerate(HEATS):
            if len(finalists) > heat.qualifiers:
                rough = self._problem.thinned(self._start, heat.cells, self._seed + number)
                designs = self._ranked(rough, finalists, number)
                names = dict.fromkeys(design[-1].name for design in designs)
                finalists = list(names)[: heat.qualifiers]
        design = self._judged_best(finalists)
        if design == self._start and len(finalists) < len(everyone):
            design = self._judged_best(everyone)  # a gain may be too small for a heat to show
        return design

    def _judged_best(self, names: list[str]) -> Design:
        """The start, unless one of some candidates would do better."""
        problem = self._problem
        problem.correct_screens(self._start)
        shortlist = self._ranked(problem, names, len(HEATS))[:SHORTLIST]
        return max([self._start, *shortlist], key=self._merit)

    def _ranked(self, problem: Problem, names: list[str], stage: int) -> list[Design]:
        """The start with each of some candidates, on each of its channels, the best first."""

        def progress(done: int, total: int) -> None:
            self._progress(stage * total + done, (len(HEATS) + 1) * total)

        moves = self._moves(self._goal.capacity)
        options = [option for name in names for option in moves.ways_to_build(self._start, name)]
        if not options:
            return []
        problem.trace([site for (site,) in options], progress)
        estimates = problem.estimate(self._start, options)
        return [self._start + options[number] for number in np.argsort(-estimates, kind="stable")]
