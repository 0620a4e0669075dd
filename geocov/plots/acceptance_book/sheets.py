"""Dividing a plan's tiles among map sheets."""

from typing import NamedTuple

import pandas as pd

from geocov.analysis.acceptance.plan_file import AcceptancePlan, accessible_places
from geocov.files.rasters.mosaic import Box

TILES_A_SIDE = (7, 14)
"""The least and the most on a sheet. The fewer of them that are to be tested, the more."""


class Sheet(NamedTuple):
    number: int
    box: Box
    """Its columns and rows of the lattice."""
    places: pd.DataFrame
    """Those of its tiles that are to be tested."""


def sheets_of(plan: AcceptancePlan) -> list[Sheet]:
    """Square sheets from the north-west, but none that has nothing to test."""
    places = accessible_places(plan)
    least, most = TILES_A_SIDE
    left, top = int(places["col"].min()), int(places["row"].min())
    for side in range(most, least - 1, -1):
        groups = places.groupby([(places["row"] - top) // side, (places["col"] - left) // side])
        if groups.size().max() <= least**2:
            break
    sheets = []
    for number, ((down, across), own) in enumerate(groups, 1):
        col, row = left + across * side, top + down * side
        sheets.append(Sheet(number, Box(col, row, col + side, row + side), own))
    return sheets
