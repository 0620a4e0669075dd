"""One value for a design that is held to a contract."""

import copy
import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geocov.analysis.optimization.contract import Contract
from geocov.analysis.optimization.design import Design, Networks, without
from geocov.analysis.optimization.listeners import Listener
from geocov.analysis.optimization.problem import ROUNDING, Problem
from geocov.analysis.optimization.sample import Sample
from geocov.analysis.optimization.screen import CALL_WORK, Estimates
from geocov.arrays import Floats, Mask
from geocov.engine.opening.requirements import OpenedRequirement, ServiceSums
from geocov.grid.cells import Cells
from geocov.study.optimize_settings import OptimizeSettings

SCREEN_DOUBT = 0.04
"""A design that the screen puts within this of every requirement may meet them."""
JUDGING_PASSES = 15
"""About what the judge's work on one site is worth, in passes of the plain screen."""
FAILURES_FACTOR = 4
"""By about this, judging the failures too multiplies the work."""
FEWEST_CELLS_EACH = 200
"""Of a thinned sample, for each requirement."""


class Assessor:
    """A contract's figures for any design, by all its subscribers' screens and judges.

    Attributes:
        samples: One for each height of receiver.
        screen_error: By requirement, what the judge found beyond the screen, when last compared.
        sample_error: What a full run found beyond the judge, if it showed that one was missed.
    """

    def __init__(
        self, contract: Contract, networks: Networks, settings: OptimizeSettings, threads: int
    ) -> None:
        self.contract = contract
        requirements = contract.requirements
        channels_mhz = settings.channels_mhz or ()
        own = {
            name: Networks(networks.study.for_subscriber(name), networks.landscape, channels_mhz)
            for name in dict.fromkeys(each.subscriber for each in requirements)
        }
        by_height: dict[float, list[str | None]] = {}
        for name, each in own.items():
            by_height.setdefault(each.receiver.height_m, []).append(name)
        totals = _total_weights(requirements, networks)
        self.samples: list[Sample] = []
        self.listeners: list[Listener] = []
        for names in by_height.values():
            counted = {each: total for each, total in totals.items() if each.subscriber in names}
            weigh = functools.partial(_evenly, counted)
            self.samples.append(Sample(own[names[0]], weigh, settings.seed, threads))
            for name in names:
                theirs = [each for each in requirements if each.subscriber == name]
                self.listeners.append(
                    Listener(self.samples[-1], own[name], theirs, channels_mhz, settings.seed)
                )
        listed = [each for listener in self.listeners for each in listener.requirements]
        self._order = [listed.index(each) for each in requirements]
        self.screen_error = np.zeros(len(requirements))
        self.sample_error = np.zeros(len(requirements))
        self._judged = functools.cache(self._judge)

    def thinned(self, design: Design, cells: int, seed: int) -> "Assessor":
        """One with fewer cells in each sample, which estimates a design as this one judges it."""
        cells = max(cells, FEWEST_CELLS_EACH * len(self.contract.requirements))
        thinner = {}
        for sample in self.samples:
            lacks = [each.lack(design) for each in self.listeners if each.whole is sample]
            thinner[sample] = sample.thinned(np.sum(lacks, axis=0), cells, seed)
        rough = copy.copy(self)
        rough.samples = list(thinner.values())
        rough.listeners = [each.on(thinner[each.whole], seed) for each in self.listeners]
        rough.correct_screen(design)
        return rough

    def figures(self, design: Design) -> Floats:
        """By case and requirement, by the study's own statistics."""
        return np.asarray(self._judged(design) + self.sample_error)

    def estimate(self, rest: Design, options: Sequence[Design]) -> Estimates:
        shares, margin_score = np.empty((2, len(options)))
        for number, cases in enumerate(self._cases(rest, options)):
            shares[number] = self.contract.score(cases[..., 0] + self.screen_error)
            margin_score[number] = cases[..., 1].mean()
        return Estimates(shares, margin_score)

    def correct_screen(self, design: Design) -> bool:
        """Make the estimates agree with the judge at a design. True if they did not."""
        (cases,) = self._cases(design, [()])
        error = self.figures(design).min(axis=0) - cases[..., 0].min(axis=0)
        was_out = bool(np.abs(error - self.screen_error).max() > ROUNDING)
        self.screen_error = error
        return was_out

    def may_meet(self, rest: Design, options: Sequence[Design]) -> Mask:
        """Which options might meet every requirement, for all that the screen can tell."""
        greatest = np.hstack([each.greatest_weights for each in self.listeners])[self._order]
        doubt = SCREEN_DOUBT + greatest + self.screen_error.clip(0.0)
        least = self.contract.required - doubt
        may = np.asarray((self._all_on(rest, options)[..., 0] >= least).all(axis=1))
        if self.contract.any_site_may_fail and may.any():
            left = [options[number] for number in np.flatnonzero(may).tolist()]
            may[may] = [(cases[..., 0] >= least).all() for cases in self._cases(rest, left)]
        return may

    def _judge(self, design: Design) -> Floats:
        failing = self.contract.failing(design)
        return np.hstack([each.judge(design, failing) for each in self.listeners])[:, self._order]

    def _all_on(self, rest: Design, options: Sequence[Design]) -> Floats:
        return np.hstack([each.estimate(rest, options) for each in self.listeners])[:, self._order]

    def _cases(self, rest: Design, options: Sequence[Design]) -> list[Floats]:
        """For each option, `Listener.estimate` with every site on and with each off."""
        failing = self.contract.failing
        rests = [rest, *(without(rest, [site]) for site in failing(rest))]
        cases = np.stack([self._all_on(each, options) for each in rests], axis=1)
        if not self.contract.any_site_may_fail:
            return list(cases)
        remains = [[without(option, [site]) for site in failing(option)] for option in options]
        unlike = list(dict.fromkeys(each for own in remains for each in own))
        known = dict(zip(unlike, self._all_on(rest, unlike), strict=True)) if unlike else {}
        return [
            np.array([*of_rest, *(known[each] for each in own)])
            for of_rest, own in zip(cases, remains, strict=True)
        ]


@dataclass(frozen=True, eq=False, kw_only=True)
class ContractProblem(Problem):
    """Its `share` is the contract's score. Its sample and screen are the first subscriber's, and
    serve only to suggest plans of channels and chains of links."""

    assessor: Assessor

    @property
    def work(self) -> int:
        return super().work + sum(each.screen.work for each in self.assessor.listeners[1:])

    @property
    def samples(self) -> Sequence[Sample]:
        return self.assessor.samples

    def thinned(self, design: Design, cells: int, seed: int) -> Problem:
        return replace(self, assessor=self.assessor.thinned(design, cells, seed))

    def judging_work(self, design: Design) -> int:
        cells = sum(each.sample.cells.size + CALL_WORK for each in self.assessor.listeners)
        cases = FAILURES_FACTOR if self.assessor.contract.any_site_may_fail else 1
        return JUDGING_PASSES * cells * cases * max(len(design), 1)

    def share(self, design: Design) -> float:
        return float(self.assessor.contract.score(self.assessor.figures(design)))

    def headline(self, design: Design) -> float:
        return self.assessor.contract.headline(self.assessor.figures(design))

    def keeps_all_met(self, design: Design, other: Design) -> bool:
        """Whether another design meets each requirement that this one does."""
        contract = self.assessor.contract
        met, still_met = (
            contract.are_met(self.assessor.figures(each)).all(axis=0) for each in (design, other)
        )
        return not np.any(met & ~still_met)

    def correct_screens(self, design: Design) -> bool:
        return super().correct_screens(design) | self.assessor.correct_screen(design)

    def _screened(self, rest: Design, options: Sequence[Design]) -> Estimates:
        return self.assessor.estimate(rest, options)


def _total_weights(
    requirements: Sequence[OpenedRequirement], networks: Networks
) -> dict[OpenedRequirement, float]:
    landscape = networks.landscape
    totals = dict.fromkeys(requirements, 0.0)
    for cells in map(landscape.cells, landscape.area.blocks(Sample.BLOCK_SIDE)):
        for each in totals:
            totals[each] += float(each.ground.weights(cells).sum())
    for each, total in totals.items():
        each.achieved(ServiceSums(total, 0.0, 0.0))  # which refuses a ground that has no weight
    return totals


def _evenly(totals: dict[OpenedRequirement, float], cells: Cells) -> Floats:
    """Weights that give each requirement's ground an equal part of a sample."""
    return np.asarray(sum(each.ground.weights(cells) / total for each, total in totals.items()))
