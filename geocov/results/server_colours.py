"""A colour for each server, such that neighbours differ."""

from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats, Ints, Mask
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
"""For each use of a colour in turn, as among hills even distant sites meet here and there. Each
is a share of white or black: toward grey, or away from it if it is negative."""
SAFE_COLOURS = 7
"""So many of them can be told apart by every reader."""
ALIKE_LEVELS = 55.0
"""Colours that are this far apart in red, green and blue count as a third alike."""
DARK_LEVELS = 300
PLAINLY_APART_LEVELS = 30.0
MAST_M = 50.0
_LEVELS = np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE], float)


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
    is_short = len(numbers) > len(PALETTE)
    are_neighbours = _neighbours(places_m) if is_short else np.ones((len(numbers),) * 2, bool)
    shaded = _shaded(_choices(places_m, are_neighbours), are_neighbours)
    for number, levels in zip(numbers, shaded, strict=True):
        colours[number] = f"#{bytes(map(int, levels)).hex()}"
    return colours


def _choices(places_m: Floats, are_neighbours: Mask) -> Ints:
    """Each place's colour, as an index into the palette."""
    likeness = np.exp(-np.square(_LEVELS[:, None] - _LEVELS).sum(axis=2) / ALIKE_LEVELS**2)
    chosen = np.arange(len(places_m))
    for index in range(SAFE_COLOURS, len(places_m)):
        earlier = chosen[:index]
        nearness = 1 / (np.square(places_m[:index] - places_m[index]).sum(axis=1) + MAST_M**2) ** 2
        clash = likeness @ np.bincount(earlier, nearness, len(PALETTE))
        is_used = np.bincount(earlier, minlength=len(PALETTE)) > 0
        is_next_door = np.bincount(earlier[are_neighbours[index, :index]], None, len(PALETTE)) > 0
        chosen[index] = np.lexsort((clash, is_used, is_next_door))[0]
    return chosen


def _shaded(choices: Ints, are_neighbours: Mask) -> Floats:
    """Red, green and blue: each colour in its least used shade that is unlike the neighbours'."""
    levels = np.empty((len(choices), 3))
    uses = np.zeros((len(PALETTE), len(SHADINGS)))
    shadings = np.array(SHADINGS)[:, None]
    for index, choice in enumerate(choices):
        own = _LEVELS[choice]
        toward = np.where((shadings > 0) == (own.sum() < DARK_LEVELS), 255.0, 0.0)
        shades = np.rint(own + np.abs(shadings) * (toward - own))
        next_door = levels[:index][are_neighbours[index, :index]]
        apart = np.linalg.norm(shades[:, None] - next_door, axis=2).min(axis=1, initial=np.inf)
        shade = np.lexsort((uses[choice], -np.minimum(apart, PLAINLY_APART_LEVELS)))[0]
        uses[choice, shade] += 1
        levels[index] = shades[shade]
    return levels


def _neighbours(places_m: Floats) -> Mask:
    """Which pairs share a mast, or have masts whose nearest ground would meet on a plain."""
    import shapely

    masts, mast_of = np.unique(np.round(places_m / MAST_M), axis=0, return_inverse=True)
    numbers = {tuple(mast): number for number, mast in enumerate(masts)}
    edges = shapely.delaunay_triangles(shapely.multipoints(masts), only_edges=True)
    ends = np.array([numbers[tuple(end)] for end in shapely.get_coordinates(edges)], int)
    touch = np.eye(len(masts), dtype=bool)
    touch[ends[::2], ends[1::2]] = touch[ends[1::2], ends[::2]] = True
    return touch[np.ix_(mast_of.ravel(), mast_of.ravel())]
