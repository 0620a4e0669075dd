"""The demand's own points, each served or not, as both pages draw and list them."""

from collections.abc import Sequence

import numpy as np

from geocov.analysis.demand_points import DemandPoints, demand_points
from geocov.arrays import Ints
from geocov.errors import GeocovError
from geocov.network.layers import LAYERS, reliability_layer
from geocov.network.served import Cause
from geocov.network.target import meets_target
from geocov.percents import percent_against, stated_percent
from geocov.plots.headlines import directions_of
from geocov.plots.webmap.scene import Json
from geocov.results.reader import Results

MOST_POINTS = 1000
LONGEST_NAME = 60
STATES = (
    "Outside the area",
    "Served",
    *(f"Not served: {cause.lower()}" for cause in LAYERS["cause"].labels[1:]),
    "Not served",
)
"""By the values of the layer "cause". The last is for a result that lacks that layer."""
OUTSIDE = 0
SERVED = Cause.NONE + 1
TALK_OUT_ALONE = Cause.TALK_BACK + 1


def demand_list(receivers: Sequence[Results]) -> Json | None:
    """What demand_points.js shows for some receivers of one result; None if it has no points.

    Of very many points it has those that weigh most, though its sentences count them all.
    """
    try:
        points = demand_points(receivers[0].summary)
    except GeocovError:
        missing = {"sentence": "The table of points has gone or changed since the map was made."}
        verdicts = missing | {"heading": "", "states": [], "reliabilities": []}
        return {
            "points": [],
            "count": 0,
            "labels": STATES,
            "receivers": [verdicts] * len(receivers),
        }
    if points is None:
        return None
    weights = np.ones(points.lat.size) if points.weights is None else points.weights
    shown = np.argsort(-weights, kind="stable")[:MOST_POINTS]
    return {
        "points": [_point(points, index) for index in shown.tolist()],
        "count": len(points.names),
        "labels": STATES,
        "receivers": [_verdicts(results, points, shown) for results in receivers],
    }


def _point(points: DemandPoints, index: int) -> list[object]:
    name = points.names[index]
    return [
        name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…",
        round(float(points.lat[index]), 6),
        round(float(points.lon[index]), 6),
        None if points.weights is None else float(points.weights[index]),
    ]


def _verdicts(results: Results, points: DemandPoints, shown: Ints) -> Json:
    """Each point is judged by its cell, as the share of the demand is."""
    target = results.summary.target_reliability
    direction = directions_of(results.summary)[-1]
    layer = reliability_layer(direction, is_expected=False)
    layers = [name for name in (layer, "cause") if name in results.layers]
    values = results.sample(layers, points.lat, points.lon)
    reliability = values[layer]
    if "cause" in values:
        states = np.nan_to_num(values["cause"]).astype(np.int64)
    else:
        is_outside = np.isnan(reliability)
        is_served = meets_target(reliability, target)
        states = np.select([is_outside, is_served], [OUTSIDE, SERVED], len(STATES) - 1)
    is_two_way = direction == "two-way"
    return {
        "sentence": _sentence(states, is_two_way, target),
        "heading": "Two-way reliability" if is_two_way else "Reliability",
        "states": states[shown].tolist(),
        "reliabilities": [
            "–" if np.isnan(share) else percent_against(float(str(share)), target)
            for share in reliability[shown]
        ],
    }


def _sentence(states: Ints, is_two_way: bool, target: float) -> str:
    counts = np.bincount(states, minlength=len(STATES))
    inside = states.size - counts[OUTSIDE]
    ways = " both ways" if is_two_way else ""
    parts = [
        f"Served{ways} at {stated_percent(target)}: "
        f"{counts[SERVED]:,} of {inside:,} point{'' if inside == 1 else 's'}."
    ]
    if counts[TALK_OUT_ALONE]:
        parts.append(f"With talk-out alone: {counts[TALK_OUT_ALONE]:,} more.")
    if counts[OUTSIDE]:
        parts.append(f"Outside the area, and not counted: {counts[OUTSIDE]:,}.")
    return " ".join(parts)
