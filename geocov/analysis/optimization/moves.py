"""The steps by which a design can change."""

import functools
import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design, units_of, without
from geocov.analysis.optimization.dials import Dial
from geocov.analysis.optimization.problem import ROUNDING, Problem
from geocov.study.site import Site

MOST_CHAINS_TRIED = 6
LEAST_COST = 1e-9
"""Stands for a cost of 0, when gains are divided by costs."""


class Choice(NamedTuple):
    """Part of a design, and what else could complete it. The first option is the present one."""

    rest: Design
    options: list[Design]


Move = Callable[[Design], Choice | None]
"""It gives None if its site has left the design."""


class Moves:
    def __init__(self, problem: Problem, costs: Mapping[str, float], capacity: float) -> None:
        """The new sites' `costs` may add up to `capacity`."""
        self._problem = problem
        self._freedom = problem.freedom
        self._costs = costs
        self._capacity = capacity

    def cost(self, sites: Design) -> float:
        return math.fsum(self._costs.get(site.name, 0.0) for site in sites)

    def fits(self, design: Design) -> bool:
        return self.cost(design) <= self._capacity * (1.0 + ROUNDING)

    def of(self, design: Design) -> list[Move]:
        freedom = self._freedom
        moves = [functools.partial(self._swap, site.name) for site in freedom.added(design)]
        moves += [
            functools.partial(self._retune, unit[0].name)
            for unit in units_of(design)
            if freedom.may_retune(unit)
        ]
        moves += [
            functools.partial(self._turn, dial, site.name)
            for site in design
            for dial in freedom.dials_at(site)
        ]
        return list(moves)

    def extended(
        self, design: Design, least_gain: float, barred: Collection[str] = ()
    ) -> Design | None:
        """With the site, or chain of linked sites, that gains most for its cost, if any gains."""
        additions = self._additions(design, barred)
        if not additions:
            return None
        now, *values = self._problem.estimate(design, [(), *additions]).tolist()
        for chain in self._chains(design, barred):
            additions.append(chain)
            values.append(self._problem.estimate_of(design + chain))
        gains = np.array(values) - now
        worth = gains / np.maximum([self.cost(sites) for sites in additions], LEAST_COST)
        best = int(np.where(gains > least_gain, worth, -np.inf).argmax())
        return (
            self._freedom.in_order(design + additions[best]) if gains[best] > least_gain else None
        )

    def with_candidates(self, design: Design, names: Collection[str]) -> Design:
        """With some more, each in the form and on the channel that suit it best."""
        for name in names:
            if options := self.ways_to_build(design, name):
                design += options[self._problem.estimate(design, options).argmax()]
        return self._freedom.in_order(design)

    def shaken(self, design: Design, random: np.random.Generator) -> tuple[Design, set[str]]:
        """After a few moves at random, with the names of any sites that those removed."""
        moves = self.of(design)
        before = {site.name for site in design}
        count = min(int(random.integers(2, 5)), len(moves))
        for number in random.choice(len(moves), count, replace=False):
            if choice := moves[number](design):
                option = choice.options[random.integers(len(choice.options))]
                design = self._freedom.in_order(choice.rest + option)
        added = self._freedom.added(design)
        if added and random.random() < 0.5:
            design = without(design, [added[random.integers(len(added))]])
        return design, before - {site.name for site in design}

    def _swap(self, name: str, design: Design) -> Choice | None:
        if not (site := _named(design, name)):
            return None
        rest = without(design, [site])
        return Choice(rest, [(site,), (), *self._additions(rest, barred=[name])])

    def _retune(self, name: str, design: Design) -> Choice | None:
        unit = next((unit for unit in units_of(design) if _named(unit, name)), None)
        if not (unit and self._freedom.may_retune(unit)):
            return None
        others = [mhz for mhz in self._freedom.channels_mhz if mhz != unit[0].frequency_mhz]
        retuned = [self._freedom.on_channel(unit, mhz) for mhz in others]
        return Choice(without(design, unit), [unit, *retuned])

    def _turn(self, dial: Dial, name: str, design: Design) -> Choice | None:
        if not (site := _named(design, name)):
            return None
        turned = [dial.turned(site, value) for value in dial.choices(site)]
        self._problem.sample.trace(turned)
        return Choice(without(design, [site]), [(each,) for each in dict.fromkeys([site, *turned])])

    def _additions(self, design: Design, barred: Collection[str]) -> list[Design]:
        spare = self._capacity * (1.0 + ROUNDING) - self.cost(design)
        return [
            option
            for name in self._freedom.unused(design)
            if self._costs[name] <= spare and name not in barred
            for option in self.ways_to_build(design, name)
        ]

    def ways_to_build(self, design: Design, name: str) -> list[Design]:
        freedom = self._freedom
        return [(site,) for form in freedom.forms(name) for site in freedom.joining(design, form)]

    def _chains(self, design: Design, barred: Collection[str]) -> list[Design]:
        """The most promising: those that join islands, and those to the best far sites."""
        problem = self._problem
        if not problem.backhaul:
            return []
        names = [name for name in self._freedom.unused(design) if name not in barred]
        strongest = [self._freedom.forms(name)[-1] for name in names]
        joining, reaching = (
            [chain for chain in chains if len(chain) > 1 and self.fits(design + chain)]
            for chains in problem.backhaul.chains(design, strongest, self._costs)
        )
        now, *shares = problem.screen.estimate(design, [(), *(c[-1:] for c in reaching)]).shares
        worth = [
            (share - now) / max(self.cost(chain), LEAST_COST)
            for chain, share in zip(reaching, shares, strict=True)
        ]
        best = [reaching[number] for number in np.argsort(worth)[::-1][:MOST_CHAINS_TRIED]]
        cheapest = sorted(joining, key=self.cost)[:MOST_CHAINS_TRIED]
        return [self._tuned(design, chain) for chain in cheapest + best]

    def _tuned(self, design: Design, chain: Design) -> Design:
        """A chain, with each of its sites on the channel that suits it best."""
        tuned: Design = ()
        for form in chain:
            if options := [(site,) for site in self._freedom.joining(design + tuned, form)]:
                tuned += options[
                    self._problem.screen.estimate(design + tuned, options).shares.argmax()
                ]
        return tuned


def _named(design: Design, name: str) -> Site | None:
    return next((site for site in design if site.name == name), None)
