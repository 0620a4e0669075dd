"""Pictures of layers, over the shaded terrain."""

import dataclasses
import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects
from matplotlib.collections import LineCollection
from matplotlib.legend_handler import HandlerTuple
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geocov.engine.summary.summary import measures_in
from geocov.files.rasters.mosaic import Box
from geocov.geodesy import Position, offsets_m
from geocov.grid.grid import Grid
from geocov.measures import Measures
from geocov.network.layers import kind_of
from geocov.plots.figures import MOST_NAMED, SiteLabels, mark_sites, new_figure, render
from geocov.plots.headlines import caption
from geocov.plots.labels import label_place, shortened
from geocov.plots.overlays import Overlay, boundary_overlays, outlines_of
from geocov.plots.shading import LOOK, ServedCells, lay_over_ground, shade_of
from geocov.plots.towns import name_towns_on_grid
from geocov.results.credits import credit_line
from geocov.results.hillshade import WATER
from geocov.results.reader import Results
from geocov.results.styles import Style, channels

MOST_IN_A_LEGEND = 24
MOST_SMALL_KEYS = 150
SMALL_KEYS_AN_INCH = 8
LONGEST_LABEL = 28
LONGEST_CAPTION = 95
CAPTION_BESIDE_LONG_KEY = 70
MOST_LARGE_DOTS = 1000
UNDER_SITES = 1.9
"""The order in which overlays are drawn: just before the markers of sites."""
MOST_CELLS_READ = 6000
"""Each way across the whole grid, however small a part of it is shown."""
_SMALL_KEYS = {"fontsize": 6, "labelspacing": 0.35, "columnspacing": 0.8, "handletextpad": 0.2}
Key = tuple[Any, str]
"""A swatch, or a tuple of them, and its label."""


class Panel(NamedTuple):
    results: Results
    layer: str
    caption: str = ""
    """In place of the layer's title."""


class View(NamedTuple):
    """How a map departs from the usual one of its layer."""

    window: Box | None = None
    """The cells to show, in place of all."""
    style: Style | None = None
    site_labels: SiteLabels = "names"
    legend_columns: int = 0
    """If any, the legend lies under the map, and not beside it."""
    lists_every_site: bool = True
    """Whether the key to the best server has room for many, in small type."""


USUAL = View()


def draw_map(
    results: Results,
    layer: str,
    ending: str,
    dpi: int = 300,
    overlays: Sequence[Overlay] = (),
    subtitle: str | None = None,
    title: str | None = None,
    view: View = USUAL,
) -> bytes:
    """One layer on a page, with its legend, scale, north and credits."""
    with new_figure(10.5, 8.3, dpi) as figure:
        axes = figure.subplots()
        paint(axes, results, layer, 8 * dpi, overlays, view)
        summary = results.summary
        subtitle = subtitle or caption(summary, layer)
        if view.window and kind_of(layer).direction:
            subtitle = f"Over the whole area. {subtitle}"
        longest = CAPTION_BESIDE_LONG_KEY if figure.legends else LONGEST_CAPTION
        axes.set_title(textwrap.fill(subtitle, longest))
        what = ", ".join(filter(None, [results.style(layer).title, summary.subscriber]))
        figure.suptitle(textwrap.fill(title or f"{summary.name}: {what}", 85), fontsize=14)
        add_credits(figure, results)
        return render(figure, ending)


def draw_bare_map(
    results: Results,
    layer: str,
    size_in: tuple[float, float],
    overlays: Sequence[Overlay] = (),
    view: View = USUAL,
) -> bytes:
    """An SVG with no title or credits, for a document that gives those itself."""
    dpi = 150
    with new_figure(*size_in, dpi) as figure:
        figure.set_layout_engine("compressed")
        axes = figure.subplots()
        paint(axes, results, layer, round(max(size_in) * dpi), overlays, view)
        axes.set_title("")
        return render(figure, "svg")


def draw_panels(panels: Sequence[Panel], title: str) -> bytes:
    """Two to a row, with the credits of the last."""
    down = -(-len(panels) // 2)
    with new_figure(12, 4.5 * down + 0.7) as figure:
        for number, (results, layer, own_title) in enumerate(panels, 1):
            axes = figure.add_subplot(down, 2, number)
            paint(axes, results, layer, 900, view=View(lists_every_site=False))
            if own_title:
                axes.set_title(own_title)
        figure.suptitle(title, fontsize=12)
        add_credits(figure, panels[-1].results)
        return render(figure, "png")


def draw_overview(results: Results) -> bytes:
    layers = "signal_dbm", "best_server", "cinr_db", "reliability"
    panels = [Panel(results, layer) for layer in layers]
    return draw_panels(panels, f"{results.summary.name}. {caption(results.summary, 'reliability')}")


def draw_legend(style: Style) -> bytes:
    with new_figure(2.2, 0.5 + 0.2 * min(len(style.labels), MOST_IN_A_LEGEND), 100) as figure:
        _add_legend(figure, style.heading, _keys(style, fades=False), loc="center")
        return render(figure, "png")


def paint(
    axes: Any,
    results: Results,
    layer: str,
    most_pixels: int,
    overlays: Sequence[Overlay] = (),
    view: View = USUAL,
) -> None:
    """On axes in km from the grid's lower left corner."""
    grid = results.grid
    style = view.style or results.style(layer)
    window = view.window or grid.box
    stride = max(-(-max(window.shape) // most_pixels), results.stride_for(MOST_CELLS_READ))
    rows, cols = (slice(each.start // stride, -(-each.stop // stride)) for each in window.slices)
    shade = shade_of(results, stride)[rows, cols]
    values = results.reduced(layer, stride)[rows, cols]
    service = ServedCells(*(mask[rows, cols] for mask in ServedCells.of(results, stride)))
    picture = lay_over_ground(values, shade, service, style)

    cell_km = grid.resolution_m / 1000
    top_km = grid.height * cell_km
    pixel_km = stride * cell_km
    extent = (
        *(cols.start * pixel_km, cols.stop * pixel_km),
        *(top_km - rows.stop * pixel_km, top_km - rows.start * pixel_km),
    )
    is_small = shade.shape[1] < most_pixels / 2
    axes.imshow(picture, extent=extent, interpolation="nearest" if is_small else "antialiased")
    if style.of_sites and view.site_labels == "numbers":
        numbered = (f"{number}  {name}" for number, name in enumerate(style.labels, 1))
        style = dataclasses.replace(style, labels=tuple(numbered))
    is_in_full = style.of_sites and view.lists_every_site
    keys = _keys(style, style.fades, MOST_SMALL_KEYS if is_in_full else MOST_IN_A_LEGEND)
    is_long = len(keys) > MOST_IN_A_LEGEND + 1
    is_water = shade == WATER
    if is_water.any():
        keys.append((_swatch(LOOK.water, 1.0), "Water"))
        if not is_water.all() and min(shade.shape) > 1:
            axes.contour(
                is_water, [0.5], colors=LOOK.shore, linewidths=0.5, extent=extent, origin="upper"
            )
    axes.set(title=style.title, xticks=[], yticks=[])
    axes.set_xlim(window.left * cell_km, window.right * cell_km)
    axes.set_ylim(top_km - window.bottom * cell_km, top_km - window.top * cell_km)
    site_keys = results.summary.settings.get("sites", ())
    fills = style.colours if style.of_sites else ()
    mark_sites(axes, results.summary.sites, grid, view.site_labels, fills, site_keys)
    for overlay in *boundary_overlays(results.summary), *overlays:
        keys.append(_draw_overlay(axes, overlay, grid))
    name_towns_on_grid(axes, grid)
    _add_map_legend(axes, style, keys, view.legend_columns, is_long)
    _add_scale_and_north(axes, grid, window, measures_in(results.summary))


def add_credits(figure: Any, results: Results) -> None:
    side = measures_in(results.summary).length_text(results.grid.resolution_m)
    cells = f"{side} cells in {results.grid.crs.name}"
    text = credit_line([cells, *results.summary.credits, "Predicted by geocov"])
    figure.supxlabel(textwrap.fill(text, 190), fontsize=7)


def _keys(style: Style, fades: bool, most: int = MOST_IN_A_LEGEND) -> list[Key]:
    """Where a layer `fades`, each colour is shown both ways."""
    shares = (1.0, LOOK.unserved) if fades else (1.0,)
    bands = zip(style.colours, style.opacities, style.labels, strict=True)
    listed = [band for band in bands if band[1] or not style.named]
    keys: list[Key] = [
        (tuple(_swatch(colour, opacity * share * LOOK.opacity) for share in shares), label)
        for colour, opacity, label in listed[:most]
    ]
    if unlisted := len(listed) - len(keys):
        keys.append((Patch(fc="none"), f"and {unlisted} more"))
    return keys if style.named else keys[::-1]


def _swatch(colour: str, opacity: float) -> Patch:
    """A colour as it looks on level land."""
    mixed = opacity * np.array(channels(colour)) + (1 - opacity) * np.array(channels(LOOK.land))
    return Patch(fc=tuple(mixed / 255), ec="0.4", lw=0.5)


def _add_map_legend(
    axes: Any, style: Style, keys: Sequence[Key], columns_below: int, is_long: bool
) -> None:
    """Below the map, if it has columns there, or else beside it. A long one is in small type."""
    heading = f"{style.heading}\n{style.note}".strip()
    type_size = _SMALL_KEYS if is_long else {"fontsize": 8}
    if columns_below:
        heading = f"{style.heading}. {style.note}".strip(" .")
        below = {"loc": "outside lower center", "ncols": columns_below}
        _add_legend(axes.figure, heading, keys, **below, **type_size)
    elif is_long:
        rows = round(SMALL_KEYS_AN_INCH * axes.bbox.height / axes.figure.dpi)
        beside = {"loc": "outside right center", "ncols": -(-len(keys) // rows)}
        _add_legend(axes.figure, heading, keys, **beside, **type_size)
    else:
        _add_legend(axes, heading, keys, loc="upper left", bbox_to_anchor=(1.01, 1))


def _add_legend(holder: Any, title: str, keys: Sequence[Key], **place: Any) -> None:
    holder.legend(
        [swatch for swatch, _ in keys],
        # A space first, as a label that starts with an underscore would be left out.
        [f" {shortened(label, LONGEST_LABEL)}" for _, label in keys],
        handler_map={tuple: HandlerTuple(ndivide=None, pad=0)},
        title=title,
        frameon=False,
        alignment="left",
        **place,
    )


def _draw_overlay(axes: Any, overlay: Overlay, grid: Grid) -> Key:
    def in_km(cells: Any) -> Any:
        return (cells * [1, -1] + [0, grid.height]) * grid.resolution_m / 1000

    lines, points, labels = outlines_of(overlay, grid)
    halo = [patheffects.withStroke(linewidth=2.2, foreground="white", alpha=0.7)]
    size = 4.0 if len(points) <= MOST_LARGE_DOTS else 2.8
    course = list(map(in_km, lines))
    axes.add_collection(
        LineCollection(course, colors=overlay.colour, lw=1, path_effects=halo, zorder=UNDER_SITES)
    )
    axes.plot(
        *in_km(points).T,
        "o",
        ms=size,
        mfc=overlay.colour,
        mec="white",
        mew=0.15 * size,
        zorder=UNDER_SITES,
    )
    if len(labels) <= MOST_NAMED:
        for label, point in zip(labels, in_km(points), strict=True):
            if label:
                label_place(axes, label, tuple(point), size=7)
    marker = "o" if labels else ""
    key = Line2D([], [], color=overlay.colour, lw=1 if lines else 0, marker=marker, ms=4)
    return key, overlay.name


def _add_scale_and_north(axes: Any, grid: Grid, window: Box, measures: Measures) -> None:
    """Under the map: true distance along a row, and true north, at the centre of the view."""
    col, row = (window.left + window.right) / 2, (window.top + window.bottom) / 2
    centre = Position(*grid.positions(col, row))
    east_m, north_m = offsets_m(centre, *grid.positions(col + 1, row))
    across = measures.distance(math.hypot(east_m, north_m) * window.shape[1] / 1000)
    power = 10.0 ** math.floor(math.log10(across / 4))
    bar_length = max(step * power for step in (1, 2, 5) if step * power <= across / 4)

    under = ("axes fraction", "axes points")
    bar_end = (bar_length / across, -14)
    bar = {"arrowstyle": "|-|,widthA=0.3,widthB=0.3", "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (0, -14), bar_end, under, under, bar, annotation_clip=False)
    axes.annotate(
        f"{bar_length:g} {measures.distance_unit}",
        bar_end,
        (5, 0),
        under,
        "offset points",
        annotation_clip=False,
        va="center",
    )
    turn_deg = -math.degrees(math.atan2(north_m, east_m))
    for across_points, text, rotation_deg in (-16, "N", 0.0), (-5, "↑", turn_deg):
        axes.annotate(
            text,
            (1, -14),
            (across_points, 0),
            under,
            "offset points",
            annotation_clip=False,
            rotation=rotation_deg,
            fontsize=12,
            ha="center",
            va="center",
        )
