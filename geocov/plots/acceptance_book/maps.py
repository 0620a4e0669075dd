"""The printed maps of a plan's tiles. They read in black and white too."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from geocov.analysis.acceptance.plan_file import (
    NO_ROAD,
    WATER,
    AcceptancePlan,
    measures_for,
    tile_grid,
)
from geocov.files.rasters.mosaic import Box
from geocov.plots.acceptance_book.page import BOTTOM, LEFT, RIGHT, TOP
from geocov.plots.acceptance_book.sheets import Sheet
from geocov.plots.towns import name_towns

_FILLS: dict[str, dict[str, Any]] = {
    "": {"facecolor": "white", "label": "To test"},
    WATER: {"facecolor": "#a9cbe8", "hatch": "..", "label": "All water"},
    NO_ROAD: {"facecolor": "#dddddd", "label": "No road"},
}
_EDGE = "#777777"
_OUTSIDE = "#f6f1e4"
_ROAD: dict[str, Any] = {"color": "#9a4a00", "label": "Road"}
_PLACE: dict[str, Any] = {"marker": "o", "ms": 7, "mfc": "black", "mec": "white", "ls": ""}
_SITE: dict[str, Any] = {"marker": "^", "ms": 9, "mfc": "white", "mec": "black", "ls": ""}
_NUMBER: dict[str, Any] = {
    "weight": "bold",
    "ha": "center",
    "va": "center",
    "zorder": 6,
    "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1},
}
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
MARGIN_TILES = 0.4
"""Of its neighbours, a sheet shows so much."""
MOST_NUMBERED_SHEETS = 150


class TileMaps:
    """Maps in the columns and rows of a plan's lattice."""

    def __init__(self, plan: AcceptancePlan, sheets: list[Sheet]) -> None:
        self._plan = plan
        self._sheets = sheets
        self._grid = tile_grid(plan)
        marked = plan.marked
        self._reasons = np.array([marked.get(tile, "") for tile in plan.places["tile"]])
        self._roads = self._grid.shapes_in_cells(np.array(plan.road_lines, object))

    def draw_index(self, figure: Figure, top: float) -> None:
        """Every tile and the outline of each sheet, below a height on the page."""
        axes = figure.add_axes((LEFT, BOTTOM + 0.04, RIGHT - LEFT, top - BOTTOM - 0.04))
        cols, rows = self._plan.places["col"], self._plan.places["row"]
        corners = [(cols.min(), rows.min(), cols.max() + 1, rows.max() + 1)]
        corners += [(box.left, box.top, box.right, box.bottom) for _, box, _ in self._sheets]
        whole = Box(*np.min(corners, axis=0)[:2], *np.max(corners, axis=0)[2:])
        self._draw_ground(axes, whole, line_width=0.3)
        axes.set(xticks=[], yticks=[])
        size = 13 if len(self._sheets) < 50 else 7
        for number, box, _ in self._sheets:
            height, width = box.shape
            axes.add_patch(Rectangle((box.left, box.top), width, height, fill=False, zorder=4))
            if len(self._sheets) <= MOST_NUMBERED_SHEETS:
                middle = box.left + width / 2, box.top + height / 2
                axes.text(*middle, str(number), size=size, **_NUMBER)
        self._draw_legend(figure, has_places=False)

    def draw_sheet(self, figure: Figure, sheet: Sheet) -> None:
        """One sheet's tiles, each with its number and its place."""
        axes = figure.add_axes(
            (LEFT + 0.03, BOTTOM + 0.1, RIGHT - LEFT - 0.03, TOP - BOTTOM - 0.12)
        )
        box = sheet.box
        self._draw_ground(axes, box, line_width=1.0)
        height, width = box.shape
        axes.add_patch(Rectangle((box.left, box.top), width, height, fill=False, lw=2, zorder=4))
        cols, rows = self._grid.place(*sheet.places[["lat", "lon"]].to_numpy().T)
        axes.plot(cols, rows, zorder=7, **_PLACE)
        size = 12 if width < 10 else 8
        for tile, col, row in zip(sheet.places["tile"], cols, rows, strict=True):
            # In the half of the tile that its place leaves free.
            down = 0.8 if row % 1 < 0.5 else 0.2
            axes.text(col // 1 + 0.5, row // 1 + down, tile, size=size, **_NUMBER)
        self._label_edges(axes, box)
        self._name_neighbours(figure, box)
        self._draw_legend(figure, has_places=True)

    def _draw_ground(self, axes: Any, box: Box, line_width: float) -> None:
        """The tiles, roads and sites in and around a box."""
        places = self._plan.places
        near = box.grown(1)
        is_near = near.holds(places["col"].to_numpy(), places["row"].to_numpy())
        for reason, fill in _FILLS.items():
            corners = places.loc[is_near & (self._reasons == reason), ["col", "row"]].to_numpy()
            squares = list(corners[:, None, :] + _SQUARE)
            axes.add_collection(PolyCollection(squares, ec=_EDGE, lw=0.6 * line_width, **fill))
        clipped = shapely.clip_by_rect(self._roads, near.left, near.top, near.right, near.bottom)
        pieces = shapely.get_parts(shapely.simplify(clipped, max(box.shape) / 2000))
        lines = [shapely.get_coordinates(piece) for piece in pieces]
        axes.add_collection(LineCollection(lines, lw=line_width, zorder=3, **_ROAD))
        lat, lon = np.reshape([(site.lat, site.lon) for site in self._plan.sites], (-1, 2)).T
        axes.plot(*self._grid.place(lat, lon), zorder=5, **_SITE)
        axes.set(
            xlim=(box.left - MARGIN_TILES, box.right + MARGIN_TILES),
            ylim=(box.bottom + MARGIN_TILES, box.top - MARGIN_TILES),
            aspect=1,
            facecolor=_OUTSIDE,
        )
        name_towns(axes, self._grid.positions, self._grid.place)

    def _label_edges(self, axes: Any, box: Box) -> None:
        """Longitudes along the bottom, and latitudes up the left side."""
        cols = np.linspace(box.left, box.right, 3)
        rows = np.linspace(box.top, box.bottom, 3)
        lon = self._grid.positions(cols, np.full(3, box.bottom))[1]
        lat = self._grid.positions(np.full(3, box.left), rows)[0]
        axes.set_xticks(cols, [f"{each:.4f}°" for each in lon])
        axes.set_yticks(rows, [f"{each:.4f}°" for each in lat], rotation=90, va="center")

    def _name_neighbours(self, figure: Figure, box: Box) -> None:
        numbers = {(each.left, each.top): number for number, each, _ in self._sheets}
        side = box.shape[0]
        steps = {"north": (0, -side), "east": (side, 0), "south": (0, side), "west": (-side, 0)}
        neighbours = [
            f"{way}, sheet {number}"
            for way, (across, down) in steps.items()
            if (number := numbers.get((box.left + across, box.top + down)))
        ]
        if neighbours:
            figure.text(LEFT, BOTTOM + 0.06, f"Next: {'; '.join(neighbours)}.", size=11)

    def _draw_legend(self, figure: Figure, has_places: bool) -> None:
        plan = self._plan
        shown = set(self._reasons)
        handles: list[Any] = [Patch(ec=_EDGE, **_FILLS[each]) for each in _FILLS if each in shown]
        if has_places:
            handles.append(Line2D([], [], label="Test place", **_PLACE))
        if plan.road_lines:
            handles.append(Line2D([], [], **_ROAD))
        handles.append(Line2D([], [], label="Site", **_SITE))
        side = measures_for(plan).length_text(plan.tile_m)
        figure.legend(
            handles=handles,
            title=f"A tile is {side} a side. Grid north is up.",
            loc="lower center",
            bbox_to_anchor=(0.5, BOTTOM - 0.015),
            ncols=len(handles),
            frameon=False,
        )
