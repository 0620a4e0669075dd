"""A field log against its plan."""

import collections
import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from geocov.analysis.acceptance.log import TileLog, read_inaccessible, read_log
from geocov.analysis.acceptance.plan_file import AcceptancePlan, measures_for, read_plan
from geocov.analysis.acceptance.sizing import (
    LEAST_SHARE_OF_TESTS,
    AcceptanceCriterion,
    accepted_range,
    level_interval_db,
    wilson_interval,
)
from geocov.analysis.field_log import FieldReceiver, SkippedRows, idle_flag_warnings
from geocov.arrays import Floats
from geocov.errors import InputError, check_choice, check_number, warn
from geocov.files.memory.inputs import TableLike, as_input, on_disk
from geocov.files.text import listed
from geocov.network.layers import TALK_BACK
from geocov.notebook import ShownAsTables

TREATMENTS = ("left-out", "passed", "estimated")
FEWEST_SUBSAMPLES = 51
_AROUND = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]


@dataclass(frozen=True, eq=False, kw_only=True)
class AcceptanceOutcome(ShownAsTables):
    """What a field log shows, under the chosen treatment of inaccessible tiles.

    Attributes:
        accepted: The verdict, or None if the test is unfinished.
        unfinished: Why there is no verdict, or None.
        reliability: `passed` over `tests`.
        interval: Wilson's, two-sided, at the plan's confidence.
        threshold_dbm: The level that passes, at the test's receiver, unless `tiles` has a
            threshold_dbm for each.
        readings_taken: Where that receiver was taken to be, or None if levels were not judged
            against the plan's threshold.
        level_interval_db: Of a typical tile's mean level, if it has several subsamples.
        skipped: How many of the log's rows were left out, by cause.
        treatments: A row for each treatment: passed, tests, reliability, low, high and accepted.
        tiles: A row for each tile: its place, predicted reliability, result and measured mean;
            and the reason for which the plan marked it, if it did.
        input_files: Those that no output may replace.
    """

    _shown_first: ClassVar = (
        "treatment",
        "accepted",
        "unfinished",
        "passed",
        "tests",
        "reliability",
        "interval",
        "threshold_dbm",
        "readings_taken",
        "treatments",
    )

    plan: AcceptancePlan = field(repr=False)
    treatment: str
    accepted: bool | None
    unfinished: str | None
    passed: int
    tests: int
    reliability: float
    interval: tuple[float, float]
    threshold_dbm: float
    readings_taken: str | None
    level_interval_db: float | None
    skipped: SkippedRows
    treatments: pd.DataFrame = field(repr=False)
    tiles: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    input_files: tuple[Path, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As outcome.json and `--json` have it."""
        treatments = {
            row["treatment"]: {
                "passed": row["passed"],
                "tests": row["tests"],
                "reliability": row["reliability"],
                "interval": [row["low"], row["high"]],
                "accepted": row["accepted"],
            }
            for row in self.treatments.to_dict("records")
        }
        return {
            "name": self.plan.name,
            "criterion": dataclasses.asdict(self.plan.criterion),
            "threshold_dbm": self.threshold_dbm,
            "readings_taken": self.readings_taken,
            "treatment": self.treatment,
            **treatments[self.treatment],
            "unfinished": self.unfinished,
            "treatments": treatments,
            "level_interval_db": self.level_interval_db,
            "skipped": dataclasses.asdict(self.skipped),
            "warnings": list(self.warnings),
            "tiles": [
                {name: value for name, value in tile.items() if not pd.isna(value)}
                for tile in self.tiles.to_dict("records")
            ],
        }


def evaluate_acceptance_test(
    plan: AcceptancePlan | str | os.PathLike[str],
    log: TableLike,
    *,
    inaccessible: Iterable[int] | str | os.PathLike[str] = (),
    treatment: str = "left-out",
    threshold_dbm: float | None = None,
    max_ber: float | None = None,
    columns: Mapping[str, str] | None = None,
    antenna_gain_dbi: float | None = None,
    indoors: bool = False,
    on_body: bool = False,
) -> AcceptanceOutcome:
    """Judge a field log, by tile and overall. An unfinished test gets no verdict.

    Args:
        plan: Or the folder that it was written to.
        log: A file, DataFrame or GeoDataFrame of lat, lon, and level_dbm, ber or result.
        inaccessible: The numbers of such tiles, or a file with one a line. Those that the plan
            marks need not be listed.
        treatment: Of those tiles: "left-out", "passed" or "estimated".
        threshold_dbm: The level that passes, as the log has it, in place of the plan's.
        max_ber: Judge by bit error rate, and pass this or less.
        columns: The table's own headings, by those names: {"level_dbm": "Sig A"}.
        antenna_gain_dbi: Of the test's receiver, less its cable. By default, the study's.
        indoors: Whether the readings already hold the study's building loss.
        on_body: Whether they already hold its body loss.

    Returns:
        The outcome, which `geocov.write_acceptance_outcome` saves.

    References:
        TIA TR8 WG8.8 report, 6.1 to 6.5.
    """
    if not isinstance(plan, AcceptancePlan):
        plan = read_plan(Path(plan))
    log = as_input(log, "log")
    check_choice("treatment", treatment, TREATMENTS)
    if max_ber is not None:
        max_ber = check_number("the greatest bit error rate", max_ber, 0.0, 0.5)
    if threshold_dbm is not None:
        threshold_dbm = check_number("the threshold in dBm", threshold_dbm, -200.0, 0.0)
    input_files = [*plan.input_files, *on_disk(log)]
    numbers = set(plan.places["tile"].tolist())
    if isinstance(inaccessible, str | os.PathLike):
        input_files.append(Path(inaccessible))
        declared, warnings = read_inaccessible(Path(inaccessible), numbers)
    else:
        declared = set(inaccessible)
        warnings = []
        if strangers := declared - numbers:
            raise InputError(f"the plan has no tile {strangers.pop()!r}")
    declared |= plan.marked.keys()

    if plan.receiver is None and (antenna_gain_dbi is not None or indoors or on_body):
        raise InputError(
            "this plan does not record the study's receiver; make it again, or give the level "
            "that passes with --threshold-dbm"
        )
    users = plan.receiver or FieldReceiver(gain_dbi=0.0, height_m=0.0)
    receiver = users.for_test(antenna_gain_dbi, indoors, on_body)
    behind_thinnest_wall = receiver.behind(0.0) if plan.has_tile_thresholds else receiver
    tile_log = read_log(
        log,
        plan,
        by_ber=max_ber is not None,
        receiver_gain_db=behind_thinnest_wall.net_gain_db,
        columns=columns,
    )
    warnings += tile_log.warnings
    warnings += idle_flag_warnings(users, indoors and not plan.has_tile_thresholds, on_body)
    warnings += _measure_warnings(
        plan, tile_log.measure, receiver, indoors, has_threshold=threshold_dbm is not None
    )
    readings_taken = None
    by_tile_dbm = None
    if threshold_dbm is None:
        threshold_dbm = plan.threshold_dbm + (receiver.net_gain_db - users.gain_dbi)
        if plan.receiver and tile_log.measure == "level_dbm":
            readings_taken = receiver.whereabouts(measures_for(plan), plan.has_tile_thresholds)
        if plan.has_tile_thresholds and tile_log.measure == "level_dbm" and not indoors:
            by_tile_dbm = plan.places["threshold_dbm"].to_numpy()
            by_tile_dbm = by_tile_dbm + (threshold_dbm - plan.threshold_dbm)

    passing_dbm = threshold_dbm if by_tile_dbm is None else by_tile_dbm
    tiles = _judge_tiles(plan, tile_log, declared, passing_dbm, max_ber)
    counts = collections.Counter(tiles["result"])
    made = counts["pass"] + counts["fail"]
    if not made:
        problem = f"{log} has no reading in any of the plan's tiles"
        raise InputError("; ".join([problem, *tile_log.warnings]))
    treatments, reasons = _treatments(plan, tiles)
    chosen = treatments.set_index("treatment").to_dict("index")[treatment]
    warnings += _tile_warnings(plan.criterion, tile_log, tiles, declared)
    if chosen["reliability"] > accepted_range(plan.criterion)[1] and not reasons[treatment]:
        warnings.append(
            "the result is above the window: coverage is better than the prediction, which this "
            "test does not accept"
        )
    warn(warnings)

    subsamples = float(tiles["samples"].median())
    interval_db = None
    if tile_log.measure == "level_dbm" and subsamples > 1:
        interval_db = level_interval_db(subsamples, plan.criterion.confidence)
    return AcceptanceOutcome(
        plan=plan,
        treatment=treatment,
        accepted=chosen["accepted"],
        unfinished=reasons[treatment],
        passed=chosen["passed"],
        tests=chosen["tests"],
        reliability=chosen["reliability"],
        interval=(chosen["low"], chosen["high"]),
        threshold_dbm=threshold_dbm,
        readings_taken=readings_taken,
        level_interval_db=interval_db,
        skipped=tile_log.skipped,
        treatments=treatments,
        tiles=tiles,
        warnings=tuple(warnings),
        input_files=tuple(input_files),
    )


def _measure_warnings(
    plan: AcceptancePlan, measure: str, receiver: FieldReceiver, indoors: bool, has_threshold: bool
) -> Iterator[str]:
    """What the log's kind of reading leaves unproven of the study's design."""
    if measure != "level_dbm":
        if has_threshold:
            yield f"--threshold-dbm was not used, since the tiles are judged by {measure}"
        advantage_db = receiver.net_gain_db - plan.receiver.net_gain_db if plan.receiver else 0.0
        whereabouts = receiver.whereabouts(measures_for(plan), plan.has_tile_thresholds)
        if plan.has_tile_thresholds and not indoors:
            assert plan.receiver
            besides_db = advantage_db - plan.receiver.building_loss_db
            yield (
                f"the test's receiver is taken to be {whereabouts}; a {measure} proves the design "
                "only if it was taken through attenuation of each tile's own building_loss_db"
                + (f", and {besides_db:g} dB more" if besides_db > 1e-9 else "")
            )
        elif advantage_db > 0.0:
            yield (
                f"the test's receiver is taken to be {whereabouts}, which is "
                f"{advantage_db:g} dB better than the study's; a {measure} proves the design only "
                f"if it was taken through {advantage_db:g} dB of attenuation"
            )
        return
    if plan.layer in TALK_BACK and not has_threshold:
        raise InputError(
            "this plan is for talk-back, and its threshold for talk-out; give the level that the "
            "sites must receive with --threshold-dbm"
        )
    if plan.has_tile_thresholds and has_threshold and not indoors:
        yield (
            "--threshold-dbm is one level for every tile, though the plan gives each its own "
            "building loss; the predicted reliability does not hold for such a test"
        )
    if plan.receiver is None and not has_threshold:
        yield (
            f"this plan's threshold of {plan.threshold_dbm:g} dBm allows for no body or building "
            "loss; if the study has any, make the plan again, or add them with --threshold-dbm"
        )
    if plan.level_limits and plan.layer not in TALK_BACK:
        yield (
            f"the study also counts {' and '.join(plan.level_limits)}, which a level does not "
            "show; a log of ber or result can"
        )


def _judge_tiles(
    plan: AcceptancePlan,
    log: TileLog,
    declared: set[int],
    threshold_dbm: Floats | float,
    max_ber: float | None,
) -> pd.DataFrame:
    tiles = plan.places[["tile", "lat", "lon"]].assign(predicted=plan.places["reliability"])
    measured = log.tiles.drop(index=list(declared), errors="ignore").reindex(tiles["tile"])
    mean = measured["mean"].to_numpy()
    figures: dict[str, Any] = {}
    if log.measure == "level_dbm":
        level_dbm = 10.0 * np.log10(np.maximum(mean, 1e-20))
        figures["level_dbm"] = level_dbm.round(2)
        if isinstance(threshold_dbm, np.ndarray):
            figures["threshold_dbm"] = threshold_dbm.round(2)
        passes = level_dbm >= threshold_dbm - 1e-9
    elif max_ber is not None:
        figures["ber"] = mean
        passes = mean <= max_ber + 1e-15
    else:
        passes = mean > 0.5
    result = np.select(
        [tiles["tile"].isin(declared).to_numpy(), np.isnan(mean), passes],
        ["inaccessible", "untested", "pass"],
        "fail",
    )
    if marked := plan.marked:
        figures["reason"] = tiles["tile"].map(marked)
    return tiles.assign(result=result, samples=measured["samples"].astype("Int64").array, **figures)


def _treatments(
    plan: AcceptancePlan, tiles: pd.DataFrame
) -> tuple[pd.DataFrame, dict[str, str | None]]:
    """A row for each treatment of the inaccessible tiles, and why any has no verdict."""
    counts = collections.Counter(tiles["result"])
    made = counts["pass"] + counts["fail"]
    stand_ins = {
        "left-out": [],
        "passed": [True] * counts["inaccessible"],
        "estimated": _estimates(plan, tiles),
    }
    low, high = accepted_range(plan.criterion)
    rows = []
    reasons = {}
    for name, passes in stand_ins.items():
        passed = counts["pass"] + sum(passes)
        tests = made + len(passes)
        reasons[name] = _why_unfinished(plan.criterion, made, counts["untested"], passed, tests)
        interval = wilson_interval(passed, tests, plan.criterion.confidence)
        rows.append(
            {
                "treatment": name,
                "passed": passed,
                "tests": tests,
                "reliability": passed / tests,
                "low": interval[0],
                "high": interval[1],
                "accepted": None if reasons[name] else low <= passed / tests <= high,
            }
        )
    return pd.DataFrame(rows), reasons


def _estimates(plan: AcceptancePlan, tiles: pd.DataFrame) -> list[bool]:
    """For each lone inaccessible tile, whether most of its tested neighbours passed."""
    places = zip(plan.places["row"], plan.places["col"], strict=True)
    results = dict(zip(places, tiles["result"], strict=True))
    estimates = []
    for (row, col), result in results.items():
        if result != "inaccessible":
            continue
        around = collections.Counter(
            results.get((row + down, col + across)) for down, across in _AROUND
        )
        if not around["inaccessible"] and (around["pass"] or around["fail"]):
            estimates.append(around["pass"] > around["fail"])
    return estimates


def _why_unfinished(
    criterion: AcceptanceCriterion, made: int, untested: int, passed: int, tests: int
) -> str | None:
    """`passed` and `tests` count the tiles that a treatment adds to the tests that were `made`."""
    if untested:
        worst = passed / (tests + untested)
        best = (passed + untested) / (tests + untested)
        low, high = accepted_range(criterion)
        is_settled = best < low or worst > high or (low <= worst and best <= high)
        if made < criterion.tiles or not is_settled:
            return (
                f"{made:,} of {made + untested:,} tiles have a test; test the rest, or declare "
                "them inaccessible"
            )
    if made < LEAST_SHARE_OF_TESTS * criterion.tiles:
        return (
            f"only {made:,} tiles could be tested, where {criterion.tiles:,} are needed; plan "
            "smaller tiles, or a boundary that leaves out what cannot be reached"
        )
    return None


def _tile_warnings(
    criterion: AcceptanceCriterion, log: TileLog, tiles: pd.DataFrame, declared: set[int]
) -> Iterator[str]:
    untested = tiles["tile"][tiles["result"] == "untested"].tolist()
    if untested:
        yield (
            f"{len(untested)} tiles have no test and were not declared inaccessible: "
            f"{listed(untested)}"
        )
    if reached := sorted(declared.intersection(log.tiles.index)):
        yield f"readings in tiles that were declared inaccessible were not used: {listed(reached)}"
    samples = tiles["samples"].dropna()
    if len(samples) < criterion.tiles:
        yield (
            f"{len(samples)} tests were made, fewer than the {criterion.tiles} that the stated "
            "confidence needs"
        )
    thin = int(samples.between(2, FEWEST_SUBSAMPLES - 1).sum())
    if thin and log.measure == "level_dbm":
        yield f"{thin} tiles have {FEWEST_SUBSAMPLES - 1} subsamples or fewer"
