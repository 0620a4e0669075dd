"""A colour for each server, such that neighbours differ."""

import itertools
from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.engine.summary.summary import SiteSummary
from geocov.geodesy import Position, offsets_m

PALETTE = (
    *("#d55e00", "#009e73", "#cc79a7", "#e69f00", "#532687", "#f0e442", "#0072b2"),
    *("#8c1d18", "#7fbf2a", "#e7298a", "#14532d", "#9a6fe0", "#8a6d1d", "#1fc8c0"),
    *("#ff8f73", "#2437c9", "#4d4d4d", "#b01fc0"),
)
"""First Okabe and Ito's, with purple for the sky blue that would pass for water. None is so pale
that it would pass for another where that is faded."""
SHADINGS = (0.0, 0.2, -0.2, 0.36, 0.1, -0.1)
"""For each use of a colour in turn, as among hills even distant sites meet here and there."""
SAFE_COLOURS = 7
"""So many of them can be told apart by every reader."""
ALIKE_LEVELS = 55.0
"""Colours that are this far apart in red, green and blue count as a third alike."""
DARK_LEVELS = 300
MAST_M = 50.0


def server_colours(sites: Sequence[SiteSummary]) -> list[str]:
    """One for each site, though only the servers' are seen.

    Each server in turn takes the colour that is least like those near it, so adding a site at the
    end of a study seldom changes the others. No colour is used twice while another is unused, and
    none is that of the next mast in any direction unless all are.
    """
    if len(sites) <= SAFE_COLOURS:
        return list(PALETTE[: len(sites)])
    numbers = [number for number, site in enumerate(sites) if site.role == "server"]
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    places_m = np.column_stack(offsets_m(Position(lat[0], lon[0]), lat[numbers], lon[numbers]))
    colours = [PALETTE[0]] * len(sites)
    shadings = [itertools.cycle(SHADINGS) for _ in PALETTE]
    for number, choice in zip(numbers, _choices(places_m), strict=True):
        colours[number] = _shaded(PALETTE[choice], next(shadings[choice]))
    return colours


def _shaded(colour: str, shading: float) -> str:
    """Mixed with that share of white or black: toward grey, or away from it if it is negative."""
    levels = bytes.fromhex(colour[1:])
    is_dark = sum(levels) < DARK_LEVELS
    toward = 255 if is_dark == (shading > 0) else 0
    mixed = (round(level + abs(shading) * (toward - level)) for level in levels)
    return f"#{bytes(mixed).hex()}"


def _choices(places_m: Floats) -> list[int]:
    """Each place's colour, as an index into the palette."""
    count = len(places_m)
    levels = np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE], float)
    likeness = np.exp(-np.square(levels[:, None] - levels).sum(axis=2) / ALIKE_LEVELS**2)
    is_short = count > len(PALETTE)
    are_neighbours = _neighbours(places_m) if is_short else np.ones((count, count), bool)
    chosen = np.arange(count)
    for index in range(SAFE_COLOURS, count):
        earlier = chosen[:index]
        nearness = 1 / (np.square(places_m[:index] - places_m[index]).sum(axis=1) + MAST_M**2) ** 2
        clash = likeness @ np.bincount(earlier, nearness, len(PALETTE))
        is_used = np.bincount(earlier, minlength=len(PALETTE)) > 0
        is_next_door = np.bincount(earlier[are_neighbours[index, :index]], None, len(PALETTE)) > 0
        chosen[index] = np.lexsort((clash, is_used, is_next_door))[0]
    return list(chosen)


def _neighbours(places_m: Floats) -> Mask:
    """Which pairs share a mast, or have masts whose nearest ground would meet on a plain."""
    from scipy.spatial import Delaunay

    masts, mast_of = np.unique(np.round(places_m / MAST_M), axis=0, return_inverse=True)
    touch = np.full((len(masts), len(masts)), len(masts) < 4)
    if len(masts) >= 4:
        corners = Delaunay(masts, qhull_options="QJ").simplices  # joggled, for masts in a line
        touch[corners[:, :, None], corners[:, None, :]] = True
    return touch[np.ix_(mast_of.ravel(), mast_of.ravel())]
