"""Terrain files that cover the same ground, and sources that cover none of it."""

import functools
from collections.abc import Sequence

import numpy as np

from geocov.errors import InputError
from geocov.files.rasters.companions import some_of
from geocov.files.rasters.mosaic import Box, Layer
from geocov.files.rasters.overlaps import overlaps
from geocov.terrain.posts import Heights, read_heights_m

ROUNDING_M = 1.0
"""Two copies of the same posts differ by no more than this."""
RESAMPLING_M = 5.0
RESAMPLED_SHARE = 0.02
"""A resampled copy may have this share of its posts further than that from the original's."""
OTHER_DATA_M = 50.0
"""Files that differ by more over most of their overlap cannot both be the ground."""

_REMEDY = "name only the right files, with a narrower glob, or list them with the better first"


def disagreements(windows: Sequence[tuple[Layer, Box]], heights: Heights) -> list[str]:
    """Warn of rival files whose heights differ, and refuse those that cannot both be terrain."""
    pairs = []
    for overlap in overlaps(windows, functools.partial(read_heights_m, heights=heights)):
        below_m = overlap.rivals.min(axis=0) - overlap.values
        above_m = overlap.values - overlap.rivals.max(axis=0)
        gap_m = np.maximum(below_m, above_m)
        names = f"{overlap.used.name} and {overlap.hidden.name}"
        if (typical_m := np.median(gap_m)) > OTHER_DATA_M:
            raise InputError(
                f"{names} overlap at one resolution, and disagree by about {typical_m:,.0f} m, so "
                f"one is not terrain or is in another unit; {_REMEDY}"
            )
        if overlap.is_aligned:
            differ = gap_m.max() > ROUNDING_M
        else:
            differ = (gap_m > RESAMPLING_M).mean() > RESAMPLED_SHARE
        if differ:
            pairs.append(f"{names} (by up to {gap_m.max():,.0f} m)")
    if not pairs:
        return []
    return [
        f"terrain files of one resolution overlap and disagree, and the first of each pair was "
        f"used: {some_of(pairs, most=3)}; {_REMEDY}"
    ]


def unused_warnings(layers: Sequence[Layer], used: set[str | None]) -> list[str]:
    """Name each of the user's sources that is not among the `used`."""
    sources = dict.fromkeys(file.source for layer in layers for file, _ in layer.placed)
    return [
        f"{source} was not used: it lies elsewhere, or under an earlier source"
        for source in sources
        if source and used and source not in used
    ]
