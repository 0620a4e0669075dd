"""The public functions of levels: arguments are checked here, and methods work on bare arrays."""

import dataclasses
from typing import Any, NamedTuple, Required, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from geocov.errors import InputError, check_choice, check_number, check_whole, suggest, warn
from geocov.stats.approximations import with_floor
from geocov.stats.cases import LEVEL_RANGE_DB, SIGMA_RANGE_DB, Cases, checked, lay_out, shaped
from geocov.stats.channel import DEFAULT_SIGMA_DB, Channel, Load
from geocov.stats.monte_carlo import DEFAULT_DRAWS, MOST_DRAWS, standard_error
from geocov.stats.solver import TARGET_RANGE, Solver
from geocov.stats.sums import SUMS


class Conditions(TypedDict, total=False):
    """The keywords of `reliability`, which the other functions take too."""

    required_db: Required[ArrayLike]
    noise_dbm: ArrayLike | None
    sigma_db: ArrayLike | None
    interferer_sigma_db: ArrayLike | None
    fading: str
    method: str | None
    shape: float | None
    interferer_shape: float | None
    criterion: str
    minimum_dbm: ArrayLike | None
    correlation: float
    branches: int
    diversity: str
    groups: int
    draws: int
    seed: int


class Estimate(NamedTuple):
    reliability: Any
    standard_error: Any


def reliability(
    wanted_dbm: ArrayLike, interferers_dbm: ArrayLike = (), **conditions: Unpack[Conditions]
) -> Any:
    """P(C / (I + N) ≥ required_db): a float, or an array as the arguments broadcast.

    Args:
        wanted_dbm: The median of the wanted signal's local mean power. No margin is applied.
        interferers_dbm: Their medians, along the last axis. −inf is an absent one.
        required_db: The least C / (I + N) that gives service; or the least C / I.
        noise_dbm: Steady noise. By default there is none.
        sigma_db: The standard deviation of shadowing: by default 5.6 for lognormal and Suzuki
            fading, and 0 for the rest. Rayleigh fading has none.
        interferer_sigma_db: The interferers' own, along the last axis. By default `sigma_db`.
        fading: "lognormal" (the default), "rayleigh", "suzuki", "nakagami", "rice" or "weibull".
        method: "equivalent" (the default where it applies), "exact" (the default elsewhere),
            "monte-carlo", or an approximation: "equivalent-as-printed", "wilkinson",
            "schwartz-yeh", "chan", "cip", "sri", "wilkinson-sri", "wilkinson-cip",
            "schwartz-yeh-sri", "schwartz-yeh-cip" or "hansen-meno".
        shape: Nakagami's m, Rice's K as a ratio, or Weibull's shape of amplitude.
        interferer_shape: The interferers' own. By default `shape`.
        criterion: "sum" (the default), or "separate": C ≥ minimum_dbm and C / I ≥ required_db.
        minimum_dbm: For the separate criterion, in place of `noise_dbm` + `required_db`.
        correlation: Between the shadowing, in dB, of every two signals. By default 0.
        branches: Of selection diversity. They fade apart and share their shadowing.
        diversity: What selects the branch: "s/i" (the default) or "s+i".
        groups: For an approximation, the equivalent interferers to keep. By default 1.
        draws: For Monte Carlo, in each case. By default 500.
        seed: For Monte Carlo. By default 0.
    """
    solver, cases, shape = prepare(wanted_dbm, interferers_dbm, conditions)
    return shaped(solver.reliability(cases), shape)


def simulate(
    wanted_dbm: ArrayLike, interferers_dbm: ArrayLike = (), **conditions: Unpack[Conditions]
) -> Estimate:
    """`reliability` by Monte Carlo, with its standard error."""
    check_choice("method", conditions.get("method") or "monte-carlo", ["monte-carlo"])
    solver, cases, shape = prepare(
        wanted_dbm, interferers_dbm, conditions | {"method": "monte-carlo"}
    )
    found = solver.reliability(cases)
    return Estimate(shaped(found, shape), shaped(standard_error(found, solver.draws), shape))


def required_level_dbm(
    target: float, interferers_dbm: ArrayLike = (), **conditions: Unpack[Conditions]
) -> Any:
    """The wanted median that gives a reliability of `target`: the inverse of `reliability`.

    Against an interferer at 0 dBm it is the C / I needed, and against a minimum level of 0 dBm,
    the margin.
    """
    solver, cases, shape = prepare(0.0, interferers_dbm, conditions)
    _, margin_db = solver.with_margin(cases, check_number("target", target, *TARGET_RANGE))
    return shaped(-margin_db, shape)


def equivalent_interferer(
    interferers_dbm: ArrayLike,
    *,
    noise_dbm: ArrayLike | None = None,
    sigma_db: ArrayLike = DEFAULT_SIGMA_DB,
    method: str = "wilkinson",
) -> tuple[Any, Any]:
    """The median in dBm and the σ in dB of the one lognormal signal that stands for them all.

    `sigma_db` may have a value for each interferer. The method is "wilkinson", "schwartz-yeh"
    or "chan".
    """
    add = SUMS[check_choice("method", method, SUMS)]
    given: Conditions = {
        "required_db": 0.0,
        "noise_dbm": noise_dbm,
        "interferer_sigma_db": sigma_db,
    }
    _, cases, shape = prepare(0.0, interferers_dbm, given)
    median_dbm, spread_db = add(*with_floor(cases.strongest_first()))
    return shaped(median_dbm, shape), shaped(spread_db, shape)


def prepare(
    wanted_dbm: ArrayLike, interferers_dbm: ArrayLike, conditions: Any
) -> tuple[Solver, Cases, tuple[int, ...]]:
    for name in conditions:
        if name not in Conditions.__annotations__:
            raise InputError(
                f'unknown argument "{name}"; {suggest(name, Conditions.__annotations__)}'
            )
    given = {name: value for name, value in conditions.items() if value is not None}
    if "required_db" not in given:
        raise InputError("required_db is needed: the least C / (I + N) that gives service")
    channel = Channel(
        **{f.name: given[f.name] for f in dataclasses.fields(Channel) if f.name in given}
    )
    if "minimum_dbm" in given and (not channel.separate or "noise_dbm" in given):
        raise InputError('minimum_dbm takes the place of noise_dbm, with criterion = "separate"')

    usual_db = DEFAULT_SIGMA_DB if channel.fading in ("lognormal", "suzuki") else 0.0
    sigma = checked("sigma_db", given.get("sigma_db", usual_db), SIGMA_RANGE_DB)
    others = checked(
        "interferer_sigma_db", given.get("interferer_sigma_db", sigma[..., None]), SIGMA_RANGE_DB
    )
    if channel.fading == "rayleigh" and (sigma.any() or others.any()):
        warn(['Rayleigh fading has no shadowing, so σ was not used; fading = "suzuki" has both'])
        sigma, others = sigma * 0.0, others * 0.0
    wanted = checked("wanted_dbm", wanted_dbm, LEVEL_RANGE_DB)
    required = checked("required_db", given["required_db"], (-200.0, 200.0))
    name = "minimum_dbm" if "minimum_dbm" in given else "noise_dbm"
    floor = checked(name, given.get(name, -np.inf), LEVEL_RANGE_DB, may_be_absent=True)
    interferers = np.atleast_1d(
        checked("interferers_dbm", interferers_dbm, LEVEL_RANGE_DB, may_be_absent=True)
    )
    try:
        floor = floor + required if name == "noise_dbm" else floor
        cases, shape = lay_out(
            wanted, floor, required, sigma, interferers + required[..., None], others
        )
    except ValueError:
        raise InputError(
            "the arguments' shapes do not broadcast; interferers lie along the last axis of "
            f"interferers_dbm, whose shape is {interferers.shape}, and of interferer_sigma_db"
        ) from None
    method = channel.choose(given.get("method"), Load(cases.interferers, cases.shadowed))
    draws = check_whole("draws", given.get("draws", DEFAULT_DRAWS), 1, MOST_DRAWS)
    return (
        Solver(channel, method, draws, (check_whole("seed", given.get("seed", 0), 0, 2**63),)),
        cases,
        shape,
    )
