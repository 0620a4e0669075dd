"""A map of contours and their overlaps, and a chart of one site's ERP by azimuth."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from geocov.analysis.contours.result import Contour, Contours, ContourSite, contours_of, vertices_of
from geocov.analysis.contours.wording import finding, level_text
from geocov.arrays import Floats
from geocov.geodesy import unwrap
from geocov.measures import Measures
from geocov.places import towns_within
from geocov.plots.figures import MOST_NAMED, new_figure, render
from geocov.plots.labels import label_place, label_town, shortened
from geocov.results.credits import credit_line
from geocov.units import METRES_PER_DEG

NEW_COLOUR = "#0b5cad"
INCUMBENT_COLOUR = "#5c5c5c"
OVERLAP_COLOUR = "#d7301f"
MOST_SHADED = 20
MOST_TOWNS = 25
MOST_LEVELS_MARKED = 16
FRAME_IN = (0.6, 1.5)
"""Across and down, what the labels and the legend take from the map."""
ERP_SPAN_DB = 40.0
"""The chart shows limits to this far from a site's own ERP."""
_DASHES: dict[str, Any] = {"service": "solid", "interference": (0, (4, 2))}


def draw_contours(contours: Contours) -> bytes:
    """A PNG with its title, finding and credits."""
    with new_figure(8.0, 8.0, 120) as figure:
        axes = figure.subplots()
        _paint(axes, contours)
        axes.set_title(f"{shortened(contours.name, 80)}\n{finding(contours)}")
        footer = f"An engineering aid, by rules compiled in {contours.rules_date}."
        figure.supxlabel(credit_line([footer, *contours.credits]), size=7, color="0.35", wrap=True)
        return render(figure, "png")


def draw_bare_contours(contours: Contours, size_in: tuple[float, float]) -> bytes:
    """An SVG of the map alone, for a document."""
    with new_figure(*size_in, 170) as figure:
        _paint(figure.subplots(), contours)
        return render(figure, "svg")


def draw_erp(site: ContourSite, size_in: tuple[float, float]) -> bytes:
    """An SVG of a site's ERP on each radial, and of the greatest that would clear."""
    azimuths_deg = np.arange(site.radial_erp_w.size)
    with new_figure(*size_in) as figure:
        axes = figure.subplots()
        axes.semilogy(azimuths_deg, site.radial_erp_w, color=NEW_COLOUR, label="ERP")
        limit_w = np.where(np.isfinite(site.radial_max_erp_w), site.radial_max_erp_w, np.nan)
        axes.semilogy(azimuths_deg, limit_w, color=OVERLAP_COLOUR, label="Greatest that clears")
        span = 10.0 ** (ERP_SPAN_DB / 10.0)
        lowest_w = min(site.radial_erp_w.min(), np.nanmin(limit_w, initial=np.inf))
        highest_w = max(site.erp_w * 10.0, np.nanmin(limit_w, initial=np.inf) * 10.0)
        axes.set_ylim(max(lowest_w, site.erp_w / span) / 2.0, min(highest_w, site.erp_w * span))
        axes.yaxis.set_minor_formatter(NullFormatter())
        if np.divide(*axes.get_ylim()) > 0.01:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda watts, _: f"{watts:,.10g}"))
        axes.set(xlim=(0, 359), xticks=range(0, 360, 45), xlabel="Azimuth, °", ylabel="ERP, W")
        axes.grid(color="0.88")
        figure.legend(loc="outside upper right", ncols=2, frameon=False)
        return render(figure, "svg")


def _paint(axes: Any, contours: Contours) -> None:
    """In degrees, which a filing wants on its map, with the scale true at the middle.

    Of a crowd of sites, only the interference contours that make the largest overlaps are drawn.
    """
    first_lon = contours.sites[0].lon
    sites = {site.site: site for site in contours.sites}
    is_crowded = len(sites) > MOST_NAMED

    def ring(contour: Contour) -> Floats:
        lat, lon = (each[:: 4 if is_crowded else 1] for each in vertices_of(contour))
        own_lon = sites[contour.site].lon
        return np.column_stack([lon - own_lon + unwrap(own_lon, first_lon), lat])

    shaded = contours_of(contours, contours.overlaps[:MOST_SHADED])
    drawn = contours.contours
    if is_crowded:
        needed = {interference for interference, _ in shaded}
        drawn = tuple(each for each in drawn if each.kind == "service" or each in needed)
    for kind, dashes in _DASHES.items():
        chosen = [each for each in drawn if each.kind == kind]
        lines = PolyCollection(
            [ring(each) for each in chosen],
            facecolors="none",
            edgecolors=[_colour(sites[each.site]) for each in chosen],
            linewidths=(1.5 if kind == "service" else 1.0) * (0.3 if is_crowded else 1.0),
            linestyles=dashes,
        )
        axes.add_collection(lines)
        if len(set(map(level_text, chosen))) > 1 and len(chosen) <= MOST_LEVELS_MARKED:
            for each in chosen:
                _mark_level(axes, each, ring(each), _colour(sites[each.site]))
    for interference, service in shaded:
        patch = axes.add_patch(Polygon(ring(service), fc=OVERLAP_COLOUR, alpha=0.3, lw=0))
        patch.set_clip_path(Polygon(ring(interference), transform=axes.transData))
    _frame(axes)
    _mark_sites(axes, contours.sites, first_lon)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    for town in towns_within(south, west, north, east, MOST_TOWNS):
        label_town(axes, town.name, (town.lon, town.lat), 7)
    _scale_bar(axes, Measures(contours.units))
    axes.legend(
        handles=_keys(contours, drawn),
        loc="upper center",
        bbox_to_anchor=(0.5, -0.05),
        ncols=2,
        frameon=False,
    )


def _colour(site: ContourSite) -> str:
    return INCUMBENT_COLOUR if site.incumbent else NEW_COLOUR


def _mark_level(axes: Any, contour: Contour, ring: Floats, colour: str) -> None:
    """On its southern edge."""
    text = contour.curve if contour.level_dbu is None else f"{contour.level_dbu:g} dBu"
    backing = {"pad": 1, "fc": "white", "ec": "none"}
    at = ring[ring[:, 1].argmin()]
    axes.text(*at, text, size=7, color=colour, ha="center", va="center", bbox=backing, zorder=3.8)


def _frame(axes: Any) -> None:
    """Fill the axes, so that the limits are known before the towns are chosen."""
    west, south, east, north = axes.dataLim.extents
    narrowing = math.cos(math.radians((south + north) / 2.0))
    width_in, height_in = axes.figure.get_size_inches()
    shape = (height_in - FRAME_IN[1]) / (width_in - FRAME_IN[0])
    half_lat = 0.55 * max(north - south, (east - west) * narrowing * shape)
    half_lon = half_lat / shape / narrowing
    axes.set_xlim((west + east) / 2.0 - half_lon, (west + east) / 2.0 + half_lon)
    axes.set_ylim((south + north) / 2.0 - half_lat, (south + north) / 2.0 + half_lat)
    axes.set_aspect(1.0 / narrowing)
    for axis, letters in (axes.xaxis, "EW"), (axes.yaxis, "NS"):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda deg, _, ends=letters: _degrees(deg, ends)))
    axes.grid(color="0.9", lw=0.6)
    axes.set_axisbelow(True)


def _degrees(degrees: float, letters: str) -> str:
    degrees = round(unwrap(degrees, 0.0), 6)
    return f"{abs(degrees):.8g}°{letters[int(degrees < 0.0)] * (abs(degrees) not in (0.0, 180.0))}"


def _mark_sites(axes: Any, sites: Sequence[ContourSite], first_lon: float) -> None:
    places = [(unwrap(site.lon, first_lon), site.lat) for site in sites]
    are_few = len(sites) <= MOST_NAMED
    colours = list(map(_colour, sites))
    axes.scatter(*zip(*places, strict=True), 45 if are_few else 6, colours, marker="^", zorder=3)
    for site, at in zip(sites, places, strict=True) if are_few else ():
        label_place(axes, site.site, at)


def _scale_bar(axes: Any, measures: Measures) -> None:
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    width = measures.distance((east - west) * METRES_PER_DEG / 1000.0 / axes.get_aspect())
    decade = 10.0 ** math.floor(math.log10(width / 4.0))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width / 4.0)
    start, lat = west + 0.03 * (east - west), south + 0.03 * (north - south)
    end = start + (east - west) * length / width
    axes.plot([start, end], [lat, lat], color="black", lw=2, solid_capstyle="butt")
    text = f"{length:g} {measures.distance_unit}"
    axes.annotate(text, ((start + end) / 2, lat), (0, 4), textcoords="offset points", ha="center")


def _keys(contours: Contours, drawn: Sequence[Contour]) -> list[Any]:
    keys: list[Any] = []
    for kind, dashes in _DASHES.items():
        levels = dict.fromkeys(level_text(each) for each in drawn if each.kind == kind)
        if levels:
            label = kind.capitalize() + (f": {', '.join(levels)}" if len(levels) < 3 else "")
            keys.append(Line2D([], [], color=NEW_COLOUR, label=label, linestyle=dashes))
    if any(site.incumbent for site in contours.sites):
        keys.append(Line2D([], [], color=INCUMBENT_COLOUR, marker="^", label="Of an incumbent"))
    if count := len(contours.overlaps):
        label = "Barred overlap" if count <= MOST_SHADED else f"The {MOST_SHADED} largest overlaps"
        keys.append(Patch(fc=OVERLAP_COLOUR, alpha=0.3, label=label))
    return keys
