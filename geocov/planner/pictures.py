"""Layers and the ground, as the page paints them: a JSON heading, and then the cells."""

import dataclasses
import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocov.arrays import Mask
from geocov.engine.summary.summary import Summary, measures_in
from geocov.errors import check_choice
from geocov.grid.grid import Grid
from geocov.measures import Measures
from geocov.network.target import meets_target
from geocov.planner.mapping import Baseline, StagedMap
from geocov.plots.headlines import OWN_RECEIVER, caption, whom
from geocov.plots.webmap.scene import Json, frame_of, legend_of
from geocov.results.hillshade import Hillshade, coarsened
from geocov.results.styles import Style, style_of
from geocov.results.surroundings import shade_surroundings

MOST_PIXELS = 3000
IN_AREA = np.uint16(0x4000)
SERVED = np.uint16(0x8000)
"""The flags beside a cell's band, as in painting.js."""


def ground_picture(ground: Hillshade) -> bytes:
    return _packed({"frame": frame_of(ground.grid)}, ground.shade)


def surroundings_picture(shown: StagedMap) -> bytes:
    """With no frame, if no site stands beyond the area."""
    surroundings = shade_surroundings(shown.held.prepared)
    return ground_picture(surroundings) if surroundings else _packed({"frame": None}, np.empty(0))


def layer_picture(shown: StagedMap, baseline: Baseline | None, layer: str) -> bytes:
    """The layer "change" is what has been gained and lost since the saved study."""
    summary = shown.held.summary
    stride = -(-max(shown.grid.box.shape) // MOST_PIXELS)
    grid = coarsened(shown.grid, stride)
    style = style_of(check_choice("layer", layer, [*summary.layers, "change"]), summary)
    reliability = shown.held.layers["reliability"][::stride, ::stride]
    in_area = ~np.isnan(reliability)
    served = meets_target(reliability, summary.target_reliability)
    if layer == "change":
        before = _served_before(baseline, shown.grid, stride) if baseline else served
        cells = before + np.uint16(2) * served + np.uint16(1)
        if shown.stage != "coarse":
            style = _with_areas(style, grid, before & in_area, served, measures_in(summary))
        served = in_area
    else:
        values = shown.held.layers[layer][::stride, ::stride]
        cells = style.bands(values.astype(np.float32, copy=False))
    cells |= in_area * IN_AREA | served * SERVED
    heading = {
        "frame": frame_of(grid),
        "style": legend_of(style),
        "caption": _change_caption(summary) if layer == "change" else caption(summary, layer),
    }
    return _packed(heading, cells.astype("<u2", copy=False))


def _change_caption(summary: Summary) -> str:
    target = f"{100 * summary.target_reliability:g} %"
    return f"{whom(summary) or OWN_RECEIVER}: talk-out at {target}, against the saved study"


def _served_before(baseline: Baseline, grid: Grid, stride: int) -> Mask:
    """At the centres of every `stride`-th cell of a grid. Beyond the saved area, nothing was."""
    old = baseline.grid
    x, y = (centres[::stride] for centres in grid.centres())
    if old.crs == grid.crs:
        cols = np.floor((x - old.left) / old.step).astype(int)[None, :]
        rows = np.floor((old.top - y) / old.step).astype(int)[:, None]
    else:
        cols, rows = old.cells_at(*grid.projection.inverse(*np.meshgrid(x, y)))
    was_served = baseline.served[rows.clip(0, old.height - 1), cols.clip(0, old.width - 1)]
    return np.asarray(was_served & old.box.holds(cols, rows))


def _with_areas(style: Style, grid: Grid, before: Mask, after: Mask, measures: Measures) -> Style:
    """The key to gains and losses, with how much ground each is."""
    (area_km2,) = grid.areas_km2().over(grid.box)
    neither, lost, gained, both = style.labels
    lost += f", {measures.area_text(area_km2[before & ~after].sum())}"
    gained += f", {measures.area_text(area_km2[after & ~before].sum())}"
    return dataclasses.replace(style, labels=(neither, lost, gained, both))


def _packed(heading: Json, cells: NDArray[Any]) -> bytes:
    """The heading's length in four bytes, the heading padded to a multiple of four, the cells."""
    text = json.dumps(heading).encode()
    text += b" " * (-len(text) % 4)
    return len(text).to_bytes(4, "little") + text + cells.tobytes()
