"""Solving a scenario, sweeping one of its parameters, and counting the links that fit."""

import bisect
import contextlib
import copy
import functools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas

from geocov.analysis.tables import records
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.scenario_levels import background, on_weights, received
from geocov.errors import InputError, check_number, suggest, warn
from geocov.files.text import read_text, user_path
from geocov.files.us_keys import are_twins
from geocov.notebook import ShownAsTables
from geocov.results.reader import TILE, Results
from geocov.stats.distribution import Distribution
from geocov.stats.middleton import ClassA, fit_class_a
from geocov.study.scenario import MOST_ON, Scenario
from geocov.study.section import validated
from geocov.study.toml_values import parse_toml, plain_tables

LARGEST_FILE_BYTES = 5_000_000
TABLE_STEP_DB = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Congestion(ShownAsTables):
    """How one link fares among interferers whose places are not known."""

    name: str
    signal_dbw: Distribution
    noise_interference_dbw: Distribution
    sinr_db: Distribution
    """S/(N+I)."""
    required_db: float
    reliability: float
    """The chance that S/(N+I) reaches `required_db`."""
    class_a: ClassA | None
    """Middleton's model fitted to N + I, where that has two peaks."""
    class_a_sinr_db: Distribution | None
    """The ratio that the fit would give."""
    sweep: pandas.DataFrame | None
    """The swept key, the ratio's mean_db and std_db, and reliability."""
    links_at: float | None
    interfering_links: int | None
    """The most that keep a reliability of `links_at`. None if noise alone misses it."""

    @property
    def table(self) -> pandas.DataFrame:
        """x_db, the probability that S/(N+I) is under it, and the same by the class_a fit."""
        low_db, high_db = self.sinr_db.quantile([0.001, 0.999])
        first_db = TABLE_STEP_DB * math.floor(low_db / TABLE_STEP_DB)
        x_db = np.arange(first_db, math.ceil(high_db) + 1, TABLE_STEP_DB)
        table = pandas.DataFrame({"x_db": x_db, "probability": self.sinr_db.cdf(x_db)})
        if self.class_a_sinr_db:
            table["class_a"] = self.class_a_sinr_db.cdf(x_db)
        return table

    def to_dict(self) -> dict[str, Any]:
        """As `geocov congestion --json` prints it."""
        figures: dict[str, Any] = {}
        for name in "signal_dbw", "noise_interference_dbw", "sinr_db":
            levels = getattr(self, name)
            figures[name] = {"mean": levels.mean_db, "std": levels.std_db}
        figures |= {
            "required_db": self.required_db,
            "reliability": self.reliability,
            "table": records(self.table),
            "class_a": self.class_a and self.class_a._asdict(),
            "sweep": [] if self.sweep is None else records(self.sweep),
        }
        if self.links_at is not None:
            figures["interfering_links"] = self.interfering_links
        return figures


def congestion(
    scenario: Mapping[str, Any] | str | os.PathLike[str],
    *,
    sweep: tuple[str, Sequence[float]] | None = None,
    links_at: float | None = None,
    step_db: float | None = None,
) -> Congestion:
    """Give the distribution of S/(N+I), by combining distributions on a grid of dB.

    Args:
        scenario: A scenario file, or the tables and keys that one would have.
        sweep: A key and its values, as in `("interferers.1.traffic", [0.2, 0.4])`.
        links_at: Count the interfering links that leave this reliability.
        step_db: The grid's step, in place of the scenario's.

    Returns:
        The distributions, and the reliability.

    References:
        L. A. Berry's PRODSIR method, and NTIA Report 80-41 for the Class A fit.
    """
    if links_at is not None:
        links_at = check_number("links_at", links_at, 0.0, 1.0)
    variants = Variants(scenario, {} if step_db is None else {"step_db": step_db})
    solution = variants.solve()
    class_a, class_a_sinr_db = solution.class_a() or (None, None)
    return Congestion(
        name=solution.scenario.name,
        signal_dbw=solution.wanted,
        noise_interference_dbw=solution.unwanted,
        sinr_db=solution.ratio,
        required_db=solution.scenario.required_db,
        reliability=solution.reliability,
        class_a=class_a,
        class_a_sinr_db=class_a_sinr_db,
        sweep=variants.sweep(*sweep) if sweep else None,
        links_at=links_at,
        interfering_links=None if links_at is None else variants.links_that_fit(links_at),
    )


class Solution(NamedTuple):
    scenario: Scenario
    wanted: Distribution
    unwanted: Distribution
    ratio: Distribution

    @property
    def reliability(self) -> float:
        return 1.0 - float(self.ratio.cdf(self.scenario.required_db))

    def class_a(self) -> tuple[ClassA, Distribution] | None:
        """The fit, with A the mean number that are on, and the ratio that it would give."""
        on = [on_weights(each) for each in self.scenario.interferers]
        with contextlib.suppress(InputError):
            fit = fit_class_a(self.unwanted, sum(float(np.arange(each.size) @ each) for each in on))
            return fit, self.wanted - Distribution.class_a(*fit, self.scenario.step_db)
        return None


def solve(scenario: Scenario, folder: Path) -> Solution:
    level = scenario.wanted.level
    step_db = scenario.step_db
    provenance = Provenance()
    if level and level.folder:
        wanted = _mapped_levels(user_path(level.folder, folder), level.sigma_db, step_db)
    else:
        wanted = received(scenario.wanted, folder, step_db, provenance)
    unwanted = background(scenario, folder, step_db, provenance)
    warn(provenance.warnings)
    assert unwanted
    return Solution(scenario, wanted, unwanted, wanted - unwanted)


class Variants:
    """One scenario, which can be solved with some of its keys changed."""

    def __init__(
        self, scenario: Mapping[str, Any] | str | os.PathLike[str], keys: Mapping[str, Any]
    ) -> None:
        """`keys` replace those at the scenario's top level."""
        if isinstance(scenario, Mapping):
            self._label = "the scenario"
            self._folder = Path.cwd()
            given = plain_tables(scenario, self._label)
        else:
            path = Path(scenario)
            self._label = str(path)
            self._folder = path.parent
            text, warnings = read_text(path, LARGEST_FILE_BYTES)
            warn(warnings)
            given = {"name": path.stem} | parse_toml(text, path)
        self._given = given | dict(keys)

    def solve(self, changes: dict[str, float] | None = None) -> Solution:
        """`changes` has dotted keys, such as interferers.1.traffic, which counts from 1."""
        given = copy.deepcopy(self._given)
        for key, value in (changes or {}).items():
            _set(given, key, value)
        return solve(validated(Scenario, given, self._label), self._folder)

    def sweep(self, key: str, values: Sequence[float]) -> pandas.DataFrame:
        rows = []
        for value in values:
            solution = self.solve({key: value})
            ratio = solution.ratio
            rows.append((value, ratio.mean_db, ratio.std_db, solution.reliability))
        return pandas.DataFrame(rows, columns=[key, "mean_db", "std_db", "reliability"])

    def links_that_fit(self, target: float) -> int | None:
        """The most interfering links that keep the reliability; None if even none do."""
        categories = enumerate(self.solve().scenario.interferers, 1)
        counted = [number for number, category in categories if category.links is not None]
        if len(counted) != 1:
            raise InputError(
                f"{self._label}: to count links, give one category links, with the traffic of each"
            )

        @functools.cache
        def fails(links: int) -> bool:
            return self.solve({f"interferers.{counted[0]}.links": links}).reliability < target

        doublings = (2**power for power in range(MOST_ON.bit_length()))
        beyond = next(filter(fails, doublings), MOST_ON + 1)
        first_failing = bisect.bisect_left(range(beyond), True, key=fails)
        return first_failing - 1 if first_failing else None


def _set(given: Any, key: str, value: float) -> None:
    *tables, last = key.split(".")
    for name in tables:
        if isinstance(given, list):
            given = {str(number): each for number, each in enumerate(given, 1)} | {
                each.get("name"): each
                for each in given
                if isinstance(each, dict) and "name" in each
            }
        if not isinstance(given, dict) or name not in given:
            raise InputError(
                f'the scenario has no "{name}", as in {key}; '
                f"{suggest(name, given if isinstance(given, dict) else ['a table'])}"
            )
        given = given[name]
    if isinstance(given, list) and len(given) == 1:
        given = given[0]
    if not isinstance(given, dict):
        raise InputError(
            f"{key} is no parameter; name a category by number, as in interferers.1.traffic"
        )
    for twin in [name for name in given if are_twins(str(name), last)]:
        del given[twin]
    given[last] = int(value) if float(value).is_integer() else value


def _mapped_levels(folder: Path, sigma_db: float | None, step_db: float) -> Distribution:
    """A result's signal over its area, with its own shadowing unless `sigma_db` is given."""
    stored = Results.open(folder)
    parts = []
    weights = []
    areas = stored.grid.areas_km2()
    for tile in stored.grid.box.tiles(TILE):
        dbm = stored.read("signal_dbm", tile)
        if (known := np.isfinite(dbm)).any():
            km2 = areas.over(tile)[0][known]
            parts.append(Distribution.table(dbm[known] - 30.0, km2, step_db))
            weights.append(km2.sum())
    shadowing = Distribution.normal(
        0.0, stored.summary.sigma_db if sigma_db is None else sigma_db, step_db
    )
    return Distribution.mixture(parts, weights) + shadowing
