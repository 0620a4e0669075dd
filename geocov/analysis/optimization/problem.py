"""One value for a design: the demand that it serves, less penalties that outweigh any demand."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geocov.analysis.optimization.backhaul import Backhaul
from geocov.analysis.optimization.design import Design
from geocov.analysis.optimization.freedom import Freedom
from geocov.analysis.optimization.judge import Judge
from geocov.analysis.optimization.neighbours import Neighbour
from geocov.analysis.optimization.sample import Sample
from geocov.analysis.optimization.screen import Estimates, Screen
from geocov.arrays import Floats
from geocov.network.served import Criterion
from geocov.study.site import Site

TIE_BREAK = 1e-6
"""The weight of the margin score, which decides only between designs that serve the same."""
PENALTY = 10.0
"""For each island too many, and each neighbour that is harmed too much."""
HARM_SLOPE = 100.0
"""The penalty for harm grows with it, so that the search can find its way out."""
ROUNDING = 1e-9
JUDGING_PASSES = 6
"""About what the judge's work on one site is worth, in passes of the screen."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    freedom: Freedom
    sample: Sample
    criterion: Criterion
    screen: Screen
    judge: Judge
    backhaul: Backhaul | None
    neighbours: tuple[Neighbour, ...]

    @property
    def work(self) -> int:
        return self.screen.work + sum(neighbour.screen.work for neighbour in self.neighbours)

    @property
    def samples(self) -> Sequence[Sample]:
        """Those to which the paths of a design's sites are traced."""
        return [self.sample]

    @property
    def sample_cells(self) -> int:
        return sum(sample.cells.size for sample in self.samples)

    def trace(self, sites: Sequence[Site], progress: Callable[[int, int], None]) -> None:
        """Work out some sites' paths on all threads, and not one by one as each is needed."""
        for number, sample in enumerate(self.samples):
            sample.trace(sites, functools.partial(_as_part, progress, number, len(self.samples)))

    def thinned(self, design: Design, cells: int, seed: int) -> "Problem":
        """The same problem on fewer cells, for estimating what can be added to a design."""
        lack = self.sample.shares * ~self.judge.served(design)
        sample = self.sample.thinned(lack, cells, seed)
        screen = Screen(sample, self.criterion, self.freedom.channels_mhz)
        return replace(self, sample=sample, screen=screen, judge=Judge(sample, self.criterion))

    def judging_work(self, design: Design) -> int:
        """About what it costs to judge a design, counted as `work` is."""
        return JUDGING_PASSES * self.screen.pass_work * max(len(design), 1)

    def share(self, design: Design) -> float:
        """How much of what is wanted a design gives, from 0 to 1, by the study's own statistics."""
        return self.judge.share(design)

    def headline(self, design: Design) -> float:
        """The figure that a person is shown for that."""
        return self.share(design)

    def _screened(self, rest: Design, options: Sequence[Design]) -> Estimates:
        return self.screen.estimate(rest, options)

    def estimate(self, rest: Design, options: Sequence[Design]) -> Floats:
        """The value of `rest` with each option, by the screen."""
        shares, margin_score = self._screened(rest, options)
        values = shares + TIE_BREAK * margin_score - self._link_penalties(rest, options)
        for neighbour in self.neighbours:
            kept, kept_margin_score = neighbour.estimate(rest, options)
            lost = 1.0 - kept + neighbour.screen_error
            values -= _harm_penalties(lost - neighbour.allowance, kept_margin_score)
        return values

    def estimate_of(self, design: Design) -> float:
        return float(self.estimate(design, [()])[0])

    def value(self, design: Design) -> float:
        """By the study's own statistics, with no tie-break. It is negative if not allowed."""
        value = self.share(design) - float(self._link_penalties(design, [()])[0])
        for neighbour in self.neighbours:
            excess = np.array(neighbour.lost_share(design) - neighbour.allowance)
            value -= float(_harm_penalties(excess, np.array(1.0)))
        return value

    def correct_screens(self, design: Design) -> bool:
        """Make the estimates of harm agree with the judge at a design. True if they did not."""
        were_out = False
        for neighbour in self.neighbours:
            estimated = 1.0 - float(neighbour.estimate(design, [()]).shares[0])
            error = neighbour.lost_share(design) - estimated
            were_out |= abs(error - neighbour.screen_error) > ROUNDING
            neighbour.screen_error = error
        return were_out

    def _link_penalties(self, rest: Design, options: Sequence[Design]) -> Floats:
        if not self.backhaul:
            return np.zeros(len(options))
        islands = self.backhaul.islands_with(rest, options)
        return np.asarray(PENALTY * np.maximum(islands - 1.0, 0.0))


def _as_part(
    progress: Callable[[int, int], None], part: int, parts: int, done: int, total: int
) -> None:
    progress(part * total + done, parts * total)


def _harm_penalties(excess: Floats, kept_margin_score: Floats) -> Floats:
    return np.where(
        excess > ROUNDING, PENALTY + HARM_SLOPE * (excess + 1.0 - kept_margin_score), 0.0
    )
