"""What keeps a design from its goal: the constraint without which the most would be gained."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design
from geocov.analysis.optimization.goals import WORTH_BUILDING, Goal
from geocov.analysis.optimization.moves import Moves
from geocov.analysis.optimization.neighbours import Neighbour
from geocov.analysis.optimization.problem import Problem
from geocov.analysis.optimization.screen import Screen
from geocov.analysis.optimization.search import Search


class Binding(NamedTuple):
    name: str
    """A key of [optimize]; or delay_spread, interference or candidates."""
    sentence: str


class _Relaxation(NamedTuple):
    """A problem with one of its constraints lifted."""

    binding: Binding
    lift: Callable[[Problem], Problem]


def binding_constraint(problem: Problem, goal: Goal, design: Design) -> Binding:
    """The constraint that keeps a design from its target, or that makes more sites useless.

    Interference is blamed last, since a user cannot simply lift it.
    """
    relaxations = list(_relaxations(problem))
    now = problem.screen.estimate(design, [()]).shares[0]

    def outlook(relaxed: Problem) -> tuple[float, float]:
        """What is gained toward the goal, and about what share could then be served."""
        best = _best_estimate(relaxed, goal, design)
        as_it_is = (
            now if goal.target is not None else relaxed.screen.estimate(design, [()]).shares[0]
        )
        return best - as_it_is, min(problem.judge.share(design) + best - now, 1.0)

    outlooks = {each.binding: outlook(each.lift(problem)) for each in relaxations}
    gaining = {
        binding: share for binding, (gain, share) in outlooks.items() if gain >= WORTH_BUILDING
    }
    enough = [
        binding
        for binding, share in gaining.items()
        if binding.name != "interference" and share >= (goal.target or 0.0)
    ]
    if gaining:
        binding = max(enough or gaining, key=gaining.__getitem__)
        share = gaining[binding]
        sentence = (
            f"{binding.sentence} binds: without it, about {100 * share:.0f} % could be served"
        )
        if share < (goal.target or 0.0):
            sentence += ", which is still short"
        return binding._replace(sentence=f"{sentence}.")
    unconstrained = functools.reduce(lambda each, one: one.lift(each), relaxations, problem)
    gain, share = outlook(unconstrained)
    if gain < WORTH_BUILDING:
        return Binding("candidates", "The candidates bind: none that is left reaches the rest.")
    subjects = [
        each.binding.sentence[0].lower() + each.binding.sentence[1:] for each in relaxations
    ]
    return Binding(
        relaxations[0].binding.name,
        f"No one constraint binds, but these do together: {'; '.join(subjects)}. Without them, "
        f"about {100 * share:.0f} % could be served.",
    )


def _best_estimate(problem: Problem, goal: Goal, design: Design) -> float:
    moves = Moves(problem, goal.costs, goal.capacity)
    while (more := moves.extended(design, WORTH_BUILDING / 10.0)) is not None:
        design = more
    capacity = moves.cost(design) if math.isinf(goal.capacity) else goal.capacity
    search = Search(
        problem, Moves(problem, goal.costs, capacity), np.random.default_rng(0), lambda _: None
    )
    return problem.estimate_of(search.climbed(design))


def _relaxations(problem: Problem) -> Iterator[_Relaxation]:
    """Each with the subject of a sentence that blames it."""
    if problem.criterion.two_way:
        binding = Binding("two_way", "The need for talk-back")
        yield _Relaxation(binding, lambda each: _judged_by(each, two_way=False))
    if problem.criterion.min_servers > 1:
        binding = Binding("min_servers", "min_servers")
        yield _Relaxation(binding, lambda each: _judged_by(each, min_servers=1))
    if problem.backhaul:
        binding = Binding("linked", "The need for links")
        yield _Relaxation(binding, lambda each: dataclasses.replace(each, backhaul=None))
    for neighbour in problem.neighbours:
        binding = Binding("protect", f'The limit on harm to "{neighbour.name}"')
        yield _Relaxation(binding, functools.partial(_unprotected, neighbour))
    study = problem.sample.networks.study
    if study.simulcast and any(site.simulcast for site in study.sites):
        binding = Binding("delay_spread", "The limit on delay spread")
        yield _Relaxation(binding, lambda each: _ignoring(each, delay_spread=True))
    binding = Binding("interference", "Interference between the servers")
    yield _Relaxation(binding, lambda each: _ignoring(each, servers=True))


def _judged_by(problem: Problem, **changes: Any) -> Problem:
    return _ignoring(dataclasses.replace(problem, criterion=problem.criterion._replace(**changes)))


def _ignoring(problem: Problem, **changes: bool) -> Problem:
    ignored = problem.screen.ignored._replace(**changes)
    screen = Screen(problem.sample, problem.criterion, problem.freedom.channels_mhz, ignored)
    return dataclasses.replace(problem, screen=screen)


def _unprotected(neighbour: Neighbour, problem: Problem) -> Problem:
    others = tuple(each for each in problem.neighbours if each is not neighbour)
    return dataclasses.replace(problem, neighbours=others)
