"""Simulated annealing of a design's channels, by the screen's rule of service.

A cell's best server does not depend on the channels, so a move touches only the cells of the
servers on two channels. That makes it a thousand times quicker than the screen's general moves,
and lets it leave the poor plans at which those stop. It knows nothing of the constraints, so its
plan is only a start for the search.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocov.analysis.optimization.design import Design, units_of
from geocov.analysis.optimization.problem import Problem
from geocov.analysis.optimization.site_signals import SiteSignal
from geocov.arrays import Floats, Ints, Singles
from geocov.jit.kernel import inline_kernel, kernel

FEWEST_UNITS = 6
"""With fewer sites or groups to retune, the general search does as well."""
MOVES_FOR_EACH_CHOICE = 500
MOST_MOVES = 300_000
MOVES_AT_ONCE = 5000
FIRST_TEMPERATURE = 0.15
LAST_TEMPERATURE = 0.003
"""As shares of the demand that one site has, on average."""
WHOLE_DEMAND = 2**30
"""Weights are whole numbers, whose sums vectorise."""
GREATEST_HARM = 1e9
"""Harm is added and taken away again, which must leave no more than a rounding error."""


class _Plan(NamedTuple):
    """A unit is a site or a group. The cells are in the order of the units that serve them."""

    starts: Ints
    """Where each unit's cells start, and where the last ends."""
    weights: NDArray[np.int32]
    harm: Singles
    """By unit and cell, as a share of what the cell can bear."""
    couplings: Singles
    """By unit, its choice of channel, and the channel that it gets into."""
    channels: Ints
    """By unit and choice: that channel's place in the last axis of `couplings`."""
    choices: Ints
    """By unit."""
    loads: Floats
    """By cell. It is served if this is no more than 1."""
    trial: Floats


def annealed(
    problem: Problem,
    design: Design,
    random: np.random.Generator,
    effort: float,
    check: Callable[[], None],
) -> Design:
    """`check` is called often, and may raise."""
    freedom = problem.freedom
    channels_mhz = freedom.channels_mhz
    units = units_of(design)
    movable = np.flatnonzero([freedom.may_retune(unit) for unit in units])
    if movable.size < FEWEST_UNITS or len(channels_mhz) < 2:
        return design
    tunings = [
        [
            freedom.on_channel(unit, mhz) if freedom.may_retune(unit) else unit
            for mhz in channels_mhz
        ]
        for unit in units
    ]
    plan = _lay_out(problem, units, tunings)
    count = int(effort * min(MOVES_FOR_EACH_CHOICE * movable.size * len(channels_mhz), MOST_MOVES))
    temperatures = np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, max(count, 1))
    temperatures *= WHOLE_DEMAND / movable.size
    for start in range(0, count, MOVES_AT_ONCE):
        check()
        cooling = temperatures[start : start + MOVES_AT_ONCE]
        least_gains = cooling * np.log(1.0 - random.random(cooling.size))
        movers = random.choice(movable, cooling.size)
        _try_moves(plan, movers, random.integers(len(channels_mhz), size=cooling.size), least_gains)
    sites = [
        site for own, choice in zip(tunings, plan.choices, strict=True) for site in own[choice]
    ]
    return freedom.in_order(tuple(sites))


def _lay_out(problem: Problem, units: Sequence[Design], tunings: Sequence[list[Design]]) -> _Plan:
    screen = problem.screen
    signals = SiteSignal(*map(np.array, zip(*map(screen.signals.of, units), strict=True)))
    owner = signals.level.argmax(axis=0)
    every = np.arange(owner.size)
    bearable = signals.wanted[owner, every] - 1.0
    is_voting = screen.signals.is_voting
    hearing = signals.hearing.sum(axis=0) if is_voting else signals.hearing[owner, every]
    cells = np.flatnonzero((bearable > 0.0) & (hearing >= 1.0))
    cells = cells[np.argsort(owner[cells], kind="stable")]
    harm = np.minimum(signals.harm[:, cells] / bearable[cells], GREATEST_HARM)
    harm[owner[cells], np.arange(cells.size)] = 0.0

    couplings = np.array([[screen.coupling(unit[0]) for unit in own] for own in tunings])
    channels = np.array(
        [[screen.channels.get(unit[0].frequency_mhz, 0) for unit in own] for own in tunings]
    )
    choices = np.array([own.index(unit) for unit, own in zip(units, tunings, strict=True)])
    numbers = np.arange(len(units))
    into_cells = couplings[numbers, choices][:, channels[numbers, choices][owner[cells]]]
    return _Plan(
        starts=np.searchsorted(owner[cells], np.arange(len(units) + 1)),
        weights=(problem.sample.shares[cells] * WHOLE_DEMAND).astype(np.int32),
        harm=np.ascontiguousarray(harm, np.float32),
        couplings=couplings,
        channels=channels,
        choices=choices,
        loads=(into_cells.astype(np.float64) * harm).sum(axis=0),
        trial=np.empty(cells.size),
    )


@kernel
def _try_moves(plan: _Plan, movers: Ints, choices: Ints, least_gains: Floats) -> None:
    for move in range(movers.size):
        mover, choice = movers[move], choices[move]
        if choice == plan.choices[mover]:
            continue
        _work_out_own_loads(plan, mover, choice)
        gain = 0
        for unit in range(plan.choices.size):
            if unit == mover or _change(plan, mover, choice, unit):
                gain += _gain(plan, mover, choice, unit)
        if gain < least_gains[move]:
            continue
        for unit in range(plan.choices.size):
            if unit == mover or _change(plan, mover, choice, unit):
                cells = slice(plan.starts[unit], plan.starts[unit + 1])
                loads, trial = plan.loads[cells], plan.trial[cells]
                for cell in range(loads.size):
                    loads[cell] = trial[cell]
        plan.choices[mover] = choice


@inline_kernel
def _change(plan: _Plan, mover: int, choice: int, unit: int) -> float:
    """In the mover's coupling into another unit's channel."""
    channel = plan.channels[unit, plan.choices[unit]]
    before = plan.couplings[mover, plan.choices[mover], channel]
    return np.float64(plan.couplings[mover, choice, channel]) - np.float64(before)


@inline_kernel
def _work_out_own_loads(plan: _Plan, mover: int, choice: int) -> None:
    cells = slice(plan.starts[mover], plan.starts[mover + 1])
    trial = plan.trial[cells]
    for cell in range(trial.size):
        trial[cell] = 0.0
    for unit in range(plan.choices.size):
        coupling = np.float64(
            plan.couplings[unit, plan.choices[unit], plan.channels[mover, choice]]
        )
        if coupling:
            harm = plan.harm[unit, cells]
            for cell in range(trial.size):
                trial[cell] += coupling * harm[cell]


@inline_kernel
def _gain(plan: _Plan, mover: int, choice: int, unit: int) -> int:
    """In one unit's cells, whose new loads are left in `trial`."""
    cells = slice(plan.starts[unit], plan.starts[unit + 1])
    loads, trial, weights = plan.loads[cells], plan.trial[cells], plan.weights[cells]
    if unit != mover:
        change, harm = _change(plan, mover, choice, unit), plan.harm[mover, cells]
        for cell in range(loads.size):
            trial[cell] = loads[cell] + change * harm[cell]
    gain = 0
    for cell in range(loads.size):
        gain += weights[cell] * (int(trial[cell] <= 1.0) - int(loads[cell] <= 1.0))
    return gain
