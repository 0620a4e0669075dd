"""A scenario's parts as distributions of level, in dBW."""

import functools
import math
from pathlib import Path

import numpy as np

from geocov.arrays import Floats
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, located, on_disk
from geocov.files.tables import read_table
from geocov.stats.distribution import Distribution, poisson
from geocov.stats.middleton import random_walk_density
from geocov.study.scenario import Background, Category, Distances, Levels, Signal

_LEVEL_COLUMNS = {"level_dbw": 0.0, "level_dbm": -30.0}
_WEIGHT_COLUMNS = ("count", "weight", "probability", "share")


def background(
    given: Background, folder: Path, step_db: float, notes: Provenance
) -> Distribution | None:
    """The noise and all the categories, as powers; None if nothing is ever on."""
    parts = [levels(given.noise, folder, step_db, notes)] if given.noise else []
    parts += filter(None, (_category(each, folder, step_db, notes) for each in given.interferers))
    return functools.reduce(Distribution.power_sum, parts) if parts else None


def received(signal: Signal, folder: Path, step_db: float, notes: Provenance) -> Distribution:
    if signal.level:
        if signal.erp_sigma_db:
            notes.warnings.append("erp_sigma_db was not used, since the level is given whole")
        return levels(signal.level, folder, step_db, notes)
    assert signal.erp_dbw is not None
    assert signal.loss
    assert signal.distance
    km, weights = _distances(signal.distance, step_db / signal.loss.b_db)
    median = Distribution.table(
        signal.erp_dbw - signal.loss.a_db - signal.loss.b_db * np.log10(km), weights, step_db
    )
    # Sharing levels between steps has already added a variance of a sixth of a step squared.
    variance = (
        signal.erp_sigma_db**2
        + signal.loss.sigma_db**2
        - (step_db**2 / 6.0 if km.size > 20 else 0.0)
    )
    return median + Distribution.normal(0.0, math.sqrt(max(variance, 0.0)), step_db)


def levels(given: Levels, folder: Path, step_db: float, notes: Provenance) -> Distribution:
    mean_dbw, sigma_db = given.mean_dbw or 0.0, given.sigma_db or 0.0
    match given.kind:
        case "normal":
            return Distribution.normal(mean_dbw, sigma_db, step_db)
        case "exponential":
            return Distribution.exponential(mean_dbw, step_db)
        case "bimodal":
            share, other_db = given.second_share or 0.0, given.second_sigma_db
            second = Distribution.normal(
                given.second_dbw or 0.0, sigma_db if other_db is None else other_db, step_db
            )
            return Distribution.mixture(
                [Distribution.normal(mean_dbw, sigma_db, step_db), second], [1.0 - share, share]
            )
        case "class-a":
            return Distribution.class_a(mean_dbw, given.index or 0.0, given.gamma or 0.0, step_db)
        case "table":
            return Distribution.table(given.values_dbw or [], given.weights or [], step_db)
        case "histogram":
            return Distribution.histogram(given.edges_dbw or [], given.weights or [], step_db)
        case "file":
            return _from_file(located(given.file or "", folder), step_db, notes)
    raise InputError('a level of kind "results" is for the wanted signal of a scenario alone')


def on_weights(category: Category) -> Floats:
    """P(k are on), from k = 0."""
    if category.traffic is None:
        weights = np.array(category.on_weights or [0.0] * (category.always_on or 0) + [1.0])
    else:
        links = 1 if category.links is None else category.links
        weights = poisson(category.traffic * links, category.max_on)
    return np.asarray(
        weights[: np.flatnonzero(weights > 1e-13 * weights.sum())[-1] + 1] / weights.sum()
    )


def _category(
    category: Category, folder: Path, step_db: float, notes: Provenance
) -> Distribution | None:
    one = received(category, folder, step_db, notes) - (
        category.rejection_db + category.processing_gain_db
    )
    weights, sums = on_weights(category), [one]
    while len(sums) + 1 < weights.size:  # from halves, so that few roundings add up
        half = (len(sums) + 1) // 2
        sums.append(sums[half - 1].power_sum(sums[len(sums) - half]))
    return Distribution.mixture([None, *sums], weights) if weights.size > 1 else None


def _distances(given: Distances, step_decades: float) -> tuple[Floats, Floats]:
    """Distances in km with their weights, much closer together than a step."""
    if given.kind in ("fixed", "table"):
        return np.array(given.values_km or [given.km or 0.0], np.float64), np.array(
            given.weights or [1.0]
        )
    low_km, high_km = given.min_km or 0.0, given.max_km or math.inf
    scale_km, offset_km = given.scale_km or 1.0, given.offset_km or 0.0
    if given.kind == "random-walk":
        low_km, high_km = (
            max(low_km, offset_km - 7.0 * scale_km),
            min(high_km, offset_km + 7.0 * scale_km),
        )
        if low_km >= high_km:
            raise InputError("a random walk never reaches the range from its min_km to its max_km")
    low_km = max(low_km, 1e-6 * high_km)
    edges_km = np.geomspace(
        low_km, high_km, 200 + math.ceil(4.0 * math.log10(high_km / low_km) / step_decades)
    )
    km = np.sqrt(edges_km[1:] * edges_km[:-1])
    if given.kind == "random-walk":
        return km, random_walk_density(km / scale_km, offset_km / scale_km) * km
    return km, np.diff(edges_km ** (2 if given.kind == "annulus" else 1))


def _from_file(path: Input, step_db: float, notes: Provenance) -> Distribution:
    for file in on_disk(path):
        notes.read("background", file)
    table = read_table(path, [_LEVEL_COLUMNS, _WEIGHT_COLUMNS], most_rows=100_000)
    level, weight = table.column(_LEVEL_COLUMNS), table.column(_WEIGHT_COLUMNS)
    notes.warnings += table.warnings + table.unused_warnings([level, weight])
    pairs = np.array(
        [(table.number(row, level), table.number(row, weight)) for row in table.rows]
    ).reshape(-1, 2)
    try:
        return Distribution.table(pairs[:, 0] + _LEVEL_COLUMNS[level], pairs[:, 1], step_db)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
