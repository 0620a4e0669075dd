"""The printed score sheets: a ruled row for each tile that is to be tested."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from geocov.analysis.acceptance.plan_file import AcceptancePlan
from geocov.network.layers import TALK_BACK
from geocov.plots.acceptance_book.page import BOTTOM, LEFT, RIGHT, TOP, shortened

ROWS_A_PAGE = 25
"""So that each is about 8 mm high, for writing in."""
_BLANKS = "Date ______________   Crew ____________________   Radio ______________"
_SIGNATURES = "Tested by ________________________   Witnessed by ________________________"


class _Column(NamedTuple):
    heading: str
    width: float
    """In relation to the others."""
    text: Callable[[Any], str] | None = None
    """From a place. With none, the crew fills it in."""


def draw_scores(figure: Figure, plan: AcceptancePlan, places: pd.DataFrame) -> None:
    """One page, of up to `ROWS_A_PAGE` places."""
    figure.text(LEFT, TOP - 0.01, _BLANKS, size=10)
    figure.text(LEFT, BOTTOM, _SIGNATURES, size=10)
    columns = _columns(plan)
    widths = np.cumsum([0, *(column.width for column in columns)])
    edges = LEFT + (RIGHT - LEFT) * widths / widths[-1]
    rules = np.linspace(TOP - 0.025, BOTTOM + 0.04, ROWS_A_PAGE + 2)[: len(places) + 2]
    lines = [[(LEFT, y), (RIGHT, y)] for y in rules]
    lines += [[(x, rules[0]), (x, rules[-1])] for x in edges]
    figure.add_artist(LineCollection(lines, color="black", lw=0.5, transform=figure.transFigure))

    middles = (rules[:-1] + rules[1:]) / 2
    for column, left in zip(columns, edges[:-1] + 0.006, strict=True):
        figure.text(left, middles[0], column.heading, size=8, weight="bold", va="center")
        if column.text is None:
            continue
        style = {"size": 11, "weight": "bold"} if column is columns[0] else {"size": 9}
        for place, middle in zip(places.itertuples(), middles[1:], strict=True):
            figure.text(left, middle, column.text(place), style, va="center_baseline")


def _columns(plan: AcceptancePlan) -> list[_Column]:
    columns = [
        _Column("Tile", 7.5, lambda place: str(place.tile)),
        _Column("Latitude, longitude", 23, lambda place: f"{place.lat:.5f}, {place.lon:.5f}"),
    ]
    if "road" in plan.places:
        columns.append(_Column("Road", 19, lambda place: shortened(place.road, 17)))
    if plan.has_tile_thresholds:
        columns.append(
            _Column("Building\nloss, dB", 9, lambda place: f"{place.building_loss_db:.1f}")
        )
        if plan.layer not in TALK_BACK:
            columns.append(
                _Column("Passes\nat, dBm", 8.5, lambda place: f"{place.threshold_dbm:.1f}")
            )
    columns += [
        _Column("Time", 8),
        _Column("Level or\nBER", 9),
        _Column("Pass", 5.5),
        _Column("Fail", 5.5),
    ]
    room = 100 - sum(column.width for column in columns)
    return [*columns, _Column("Notes", room)] if room >= 8 else columns
