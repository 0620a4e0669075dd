"""The user's own extent, thresholds and colours for a map."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import matplotlib
import numpy as np
from matplotlib.colors import is_color_like, to_hex, to_rgba

from geocov.errors import InputError, check_number
from geocov.files.rasters.mosaic import Box
from geocov.grid.grid import Grid
from geocov.results.reader import Results
from geocov.results.styles import Style, style_of

MOST_THRESHOLDS = 20


def window_of(grid: Grid, extent: Sequence[float]) -> Box:
    """The cells of a grid that lie in a box of west, south, east and north, in degrees."""
    advice = "extent must be west, south, east, north in degrees"
    edges = _numbers("extent", extent)
    if len(edges) != 4:
        raise InputError(f"{advice}, not {len(edges)} numbers")
    west, south, east, north = edges
    across = (east - west) % 360
    if not (0 < across < 180 and -90 <= south < north <= 90):
        raise InputError(f"{advice}, not {', '.join(f'{edge:g}' for edge in edges)}")
    lon, lat = np.meshgrid(np.linspace(west, west + across, 33), np.linspace(south, north, 33))
    with np.errstate(invalid="ignore"):
        places = np.reshape(grid.place(lat.ravel(), lon.ravel()), (2, -1))
    cols, rows = places[:, np.isfinite(places).all(axis=0)]
    if cols.size:
        first = math.floor(cols.min()), math.floor(rows.min())
        last = math.ceil(cols.max()), math.ceil(rows.max())
        if window := Box(*first, *last).overlap(grid.box):
            return window
    lat, lon = grid.rim(margin=0)
    raise InputError(
        f"the extent lies outside the results, which span {lon.min():.3f}, {lat.min():.3f}, "
        f"{lon.max():.3f}, {lat.max():.3f} (west, south, east, north)"
    )


def chosen_style(
    results: Results,
    layer: str,
    thresholds: Sequence[float] | None,
    colours: str | Sequence[str] | None,
) -> Style:
    """A layer's style, with the user's thresholds and colours in place of its own."""
    style = results.style(layer)
    if thresholds is not None:
        style = style_of(layer, results.summary, _breaks(thresholds, style))
    if colours is None:
        return style
    names = _colours(colours, style)
    return replace(
        style,
        colours=tuple(map(to_hex, names)),
        opacities=tuple(to_rgba(name)[3] for name in names),
        first_served=None,
        first_over_limit=None,
        fades=False,
    )


def _numbers(name: str, values: Sequence[float]) -> list[float]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of numbers, not {values!r}")
    return [check_number(f"each number of {name}", value, -1e6, 1e6) for value in values]


def _breaks(thresholds: Sequence[float], style: Style) -> list[float]:
    """As the layer stores them, from the legend's unit. Shares may also be fractions."""
    if style.named:
        raise InputError(f'"{style.title}" has classes and not levels, so it takes no thresholds')
    edges = sorted(_numbers("thresholds", thresholds))
    if not 1 <= len(edges) <= MOST_THRESHOLDS:
        raise InputError(f"give from 1 to {MOST_THRESHOLDS} thresholds, not {len(edges)}")
    if any(low == high for low, high in itertools.pairwise(edges)):
        raise InputError("thresholds must all differ")
    if style.unit == "%":
        if max(map(abs, edges)) <= 1:
            return edges
        for edge in edges:
            check_number("a threshold in per cent", edge, -100 if style.breaks[0] < 0 else 0, 100)
    return [round(edge / style.factor, 12) for edge in edges]


def _colours(colours: str | Sequence[str], style: Style) -> list[str]:
    """One for each band, from the lowest."""
    bands = len(style.labels)
    names = [colours] if isinstance(colours, str) else [str(each) for each in colours]
    if len(names) == 1 and names[0] in matplotlib.colormaps:
        ramp = matplotlib.colormaps[names[0]]
        if not (is_color_like(names[0]) and bands <= 2):
            return [to_hex(ramp(place)) for place in np.linspace(0.0, 1.0, bands)]
    for name in names:
        if not is_color_like(name):
            raise InputError(
                f'"{name}" is no colour; give names such as orange, codes such as #1b7837, or one '
                "colour map such as viridis"
            )
    if len(names) == bands - 1 and not style.named:
        return ["none", *names]
    if len(names) != bands:
        fewer = "" if style.named else f", or {bands - 1} to leave the lowest bare"
        raise InputError(
            f"the map has {bands} bands, so give {bands} colours{fewer}, not {len(names)}"
        )
    return names
