"""Taking back the changes that gain nothing, since each is work for someone."""

import bisect

import numpy as np

from geocov.analysis.optimization.design import Design, units_of, without
from geocov.analysis.optimization.dials import Dial
from geocov.analysis.optimization.moves import LEAST_COST
from geocov.analysis.optimization.problem import ROUNDING, Problem
from geocov.interruption import checkpoint
from geocov.study.site import Site

NEGLIGIBLE = 2e-4
"""Of the demand, in all: about what is lost or gained as loss varies from channel to channel."""


class Tidier:
    def __init__(self, problem: Problem, design: Design, target: float | None) -> None:
        self._problem = problem
        self._freedom = problem.freedom
        self._hold_to(design, target)

    def _hold_to(self, design: Design, target: float | None) -> None:
        """Take a design as the one that later changes must be as good as."""
        problem = self._problem
        self.design = design
        value = problem.value(design)
        slack = min(NEGLIGIBLE, problem.sample.shares.min() / 2 if problem.sample.is_whole else 1.0)
        has_reached = target is not None and value >= target - ROUNDING
        self._least = max(value - slack, (target or 0.0) if has_reached else -np.inf) - ROUNDING
        self._least_estimate = problem.estimate_of(design) - 4.0 * NEGLIGIBLE
        """A design that the screen puts lower is not worth the judge's time."""

    def drop_idle_sites(self) -> None:
        for site in self._freedom.added(self.design):
            self._take_if_as_good(without(self.design, [site]))

    def drop_sites_of_little_gain(self, least_gain: float) -> None:
        """For a target that is out of reach: keep only the new sites that are worth building.

        The one that gains least for its cost goes first, while it gains under `least_gain`.
        """
        problem = self._problem
        costs = self._freedom.candidates.costs
        while True:
            checkpoint()
            now = problem.estimate_of(self.design)
            gains = {
                site: now - problem.estimate_of(without(self.design, [site]))
                for site in self._freedom.added(self.design)
            }
            idle = [site for site, gain in gains.items() if gain < least_gain]
            if not idle:
                break
            least = min(idle, key=lambda site: gains[site] / max(costs[site.name], LEAST_COST))
            self.design = without(self.design, [least])
        self._hold_to(self.design, None)

    def restore_channels(self) -> None:
        """First by renaming the channels, so that as many sites as can be keep their own."""
        freedom = self._freedom
        units = [unit for unit in units_of(self.design) if freedom.may_retune(unit)]
        channels_mhz = freedom.channels_mhz
        own = [unit for unit in units if self._was_mhz(unit) in channels_mhz]
        if not own:
            return
        from scipy.optimize import linear_sum_assignment

        keeping = np.zeros((len(channels_mhz), len(channels_mhz)))
        for unit in own:
            now, was = (
                channels_mhz.index(mhz) for mhz in (unit[0].frequency_mhz, self._was_mhz(unit))
            )
            keeping[now, was] += len(unit)
        _, renaming = linear_sum_assignment(keeping, maximize=True)
        renamed = [
            freedom.on_channel(
                unit, channels_mhz[renaming[channels_mhz.index(unit[0].frequency_mhz)]]
            )
            for unit in units
        ]
        self._take_if_as_good(self._with(sum(renamed, ())))
        for unit in units_of(self.design):
            was_mhz = self._was_mhz(unit)
            if freedom.may_retune(unit) and was_mhz in channels_mhz:
                self._take_if_as_good(self._with(freedom.on_channel(unit, was_mhz)))

    def restore_strengths(self) -> None:
        """Each power and height goes as far back toward its old value as it can."""
        for number, site in enumerate(self.design):
            for dial in self._freedom.dials_at(site):
                if dial.is_strength:
                    self._turn_back(dial, self.design[number])

    def _turn_back(self, dial: Dial, site: Site) -> None:
        given = dial.within_bounds(self._freedom.given[site.name])
        was, now = dial.value(given), dial.value(site)
        between = [value for value in dial.choices(site) if min(was, now) < value < max(was, now)]
        steps = [dial.turned(site, value) for value in sorted(between, reverse=was > now)]
        steps.insert(0, dial.as_at(site, given))
        if was != now:
            first = bisect.bisect_left(
                steps, True, key=lambda s: self._is_as_good(self._with((s,)))
            )
            self._take_if_as_good(self._with(tuple(steps[first : first + 1])))

    def _was_mhz(self, unit: Design) -> float:
        """0 for new sites."""
        is_new = len(self._freedom.added(unit)) == len(unit)
        return 0.0 if is_new else self._freedom.given[unit[0].name].frequency_mhz

    def _with(self, sites: Design) -> Design:
        return self._freedom.in_order(without(self.design, sites) + sites)

    def _is_as_good(self, design: Design) -> bool:
        checkpoint()
        if self._problem.estimate_of(design) < self._least_estimate:
            return False
        return self._problem.value(design) >= self._least

    def _take_if_as_good(self, design: Design) -> None:
        if design != self.design and self._is_as_good(design):
            self.design = design
