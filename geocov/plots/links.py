"""A map of the links that work, over the shaded terrain."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource
from scipy.cluster.hierarchy import DisjointSet

from geocov.analysis.links.links import LinkEnd, Links
from geocov.analysis.links.working import STRONG_DB, WorkingLink, working_links
from geocov.analysis.subscribers import for_whom
from geocov.arrays import Floats
from geocov.engine.opening.landscape import Landscape
from geocov.geodesy import Position, offsets_m, positions
from geocov.measures import Measures
from geocov.plots.figures import MOST_NAMED, new_figure, render
from geocov.plots.labels import label_place
from geocov.plots.scales import mark_in
from geocov.plots.towns import name_towns
from geocov.results.credits import credit_line
from geocov.results.surroundings import heights_at_hand_m

STRONG_COLOUR = "#0072b2"
WEAK_COLOUR = "#e69f00"
CRITICAL_COLOUR = "#d55e00"
RELIEF_PIXELS = 500
MOST_RELIEF_POSTS = 30_000_000
MOST_LINES = 600
LINES_AT_AN_END = 3
"""More than `MOST_LINES` are a blot, so then each end keeps its best few."""
MOST_LABELLED = 20
_MARKS = {
    "Site": ("^", "white"),
    "Site whose loss splits the network": ("D", CRITICAL_COLOUR),
    "Site on another island": ("^", "black"),
    "Interferer or receiver": ("X", "white"),
    "Point": ("o", "white"),
    "Point with no link": ("o", "black"),
}


def draw_links(links: Links, ending: str) -> bytes:
    """On the plane about the middle of the ends, where north is up."""
    centre = links.landscape.area.grid.centre
    sites_km = _places_km(centre, links.sites)
    receivers_km = _places_km(centre, links.points) if links.points else sites_km
    frame_km = _frame_km(np.vstack([sites_km, receivers_km]))
    west, east, south, north = frame_km
    working = working_links(links)
    measures = Measures(links.units)
    with new_figure(8, 1.6 + 7.2 * (north - south) / (east - west), dpi=110) as figure:
        axes = figure.subplots()
        _draw_relief(axes, links.landscape, centre, frame_km)
        _draw_lines(axes, links, working, sites_km, receivers_km)
        _draw_ends(axes, links, working, sites_km, receivers_km)
        mark_in(axes.xaxis, measures.distance)
        mark_in(axes.yaxis, measures.distance)
        axes.set(
            xlim=(west, east),
            ylim=(south, north),
            aspect="equal",
            xlabel=f"{measures.distance_unit} east of {centre}",
            ylabel=f"{measures.distance_unit} north",
            title=_title(links, len(working)),
        )
        _name_towns(axes, centre)
        credits = credit_line(links.credits)
        axes.annotate(credits, (4, 4), xycoords="axes points", fontsize=6, color="0.25", wrap=True)
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        return render(figure, ending)


def _name_towns(axes: Any, centre: Position) -> None:
    def from_degrees(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        east_m, north_m = offsets_m(centre, lat, lon)
        return east_m / 1000.0, north_m / 1000.0

    name_towns(axes, lambda east, north: positions(centre, 1000 * east, 1000 * north), from_degrees)


def _places_km(centre: Position, ends: Sequence[LinkEnd]) -> Floats:
    east_m, north_m = offsets_m(centre, [end.lat for end in ends], [end.lon for end in ends])
    return np.column_stack([east_m, north_m]) / 1000.0


def _frame_km(places_km: Floats) -> tuple[float, float, float, float]:
    """West, east, south and north: with a margin, and never a narrow strip."""
    east, north = (places_km.min(axis=0) + places_km.max(axis=0)) / 2.0
    width, height = np.maximum(1.2 * np.ptp(places_km, axis=0), 1.0)
    width = max(width, height)
    height = max(height, 0.5 * width)
    return east - width / 2, east + width / 2, north - height / 2, north + height / 2


def _draw_relief(
    axes: Any, landscape: Landscape, centre: Position, frame_km: tuple[float, float, float, float]
) -> None:
    west, east, south, north = frame_km
    step_km = (east - west) / RELIEF_PIXELS
    east_km, north_km = np.meshgrid(
        np.arange(west + step_km / 2, east, step_km),
        np.arange(north - step_km / 2, south, -step_km),
    )
    lat, lon = positions(centre, 1000.0 * east_km, 1000.0 * north_km)
    ground_m = heights_at_hand_m(landscape, lat, lon, MOST_RELIEF_POSTS)
    south_slope, east_slope = np.nan_to_num(np.gradient(ground_m, 1000.0 * step_km))
    normals = np.dstack([-east_slope, south_slope, np.ones(ground_m.shape)])
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    grey = (0.62 + 0.4 * normals @ LightSource().direction).clip(0.0, 1.0)
    image = np.dstack([np.round(grey * 32) / 32] * 3)
    image[ground_m == 0.0] = 0.80, 0.88, 0.94
    image[np.isnan(ground_m)] = 1.0
    axes.imshow(image, extent=frame_km, interpolation="nearest")


def _draw_lines(
    axes: Any, links: Links, working: Sequence[WorkingLink], sites_km: Floats, receivers_km: Floats
) -> None:
    drawn = working if len(working) <= MOST_LINES else _best_few(links, working)
    strong_db = links.min_margin_db + STRONG_DB
    width = float(np.clip(16.0 / math.sqrt(len(drawn) + 1), 0.3, 2.2))
    for is_strong, colour, label in (
        (False, WEAK_COLOUR, f"Margin {links.min_margin_db:g} to {strong_db:g} dB"),
        (True, STRONG_COLOUR, f"Margin {strong_db:g} dB or more"),
    ):
        lines = [
            (sites_km[each.site], receivers_km[each.station])
            for each in drawn
            if (each.margin_db >= strong_db) == is_strong
        ]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width))
        axes.plot([], [], color=colour, lw=2, label=label)
    if len(drawn) <= MOST_LABELLED:
        for each in drawn:
            middle_km = (sites_km[each.site] + receivers_km[each.station]) / 2.0
            _label_line(axes, f"{math.floor(each.margin_db)} dB", middle_km)


def _best_few(links: Links, working: Sequence[WorkingLink]) -> list[WorkingLink]:
    """With any more that it takes to keep each island in one piece."""
    first_station = len(links.sites) if links.points else 0
    ends = range(len(links.sites) + len(links.points))
    islands = DisjointSet(ends)
    counts = [0] * len(ends)
    drawn = []
    for each in sorted(working, key=lambda each: -each.margin_db):
        pair = each.site, first_station + each.station
        if islands.merge(*pair) or min(counts[end] for end in pair) < LINES_AT_AN_END:
            drawn.append(each)
        for end in pair:
            counts[end] += 1
    return drawn


def _draw_ends(
    axes: Any, links: Links, working: Sequence[WorkingLink], sites_km: Floats, receivers_km: Floats
) -> None:
    is_few = len(links.sites) + len(links.points) <= MOST_NAMED
    kinds = [_kind_of(site, links) for site in links.sites]
    places_km = sites_km
    if links.points:
        reached = {each.station for each in working}
        kinds += [
            "Point" if number in reached else "Point with no link"
            for number in range(len(links.points))
        ]
        places_km = np.vstack([sites_km, receivers_km])
    for kind, (marker, colour) in _MARKS.items():
        east_km, north_km = places_km[np.array(kinds) == kind].T
        if east_km.size:
            size = 9 if is_few else 5
            axes.plot(east_km, north_km, marker, mfc=colour, mec="k", mew=0.7, ms=size, label=kind)
    if is_few:
        for end, place_km in zip(links.sites + links.points, places_km, strict=True):
            label_place(axes, end.name, tuple(place_km))


def _kind_of(site: LinkEnd, links: Links) -> str:
    if site.role != "server":
        return "Interferer or receiver"
    if links.network and site.name in links.network.critical_sites:
        return "Site whose loss splits the network"
    if links.network and links.network.hops[site.name] is None:
        return "Site on another island"
    return "Site"


def _label_line(axes: Any, text: str, middle_km: Any) -> None:
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    axes.annotate(text, middle_km, ha="center", va="center", fontsize=7, path_effects=halo)


def _title(links: Links, working: int) -> str:
    name = for_whom(links.name, links.subscriber)
    title = f"{name}: {working:,} {'link works' if working == 1 else 'links work'}"
    if links.network:
        islands = len(links.network.islands)
        title += " both ways" + (f", in {islands:,} islands" if islands > 1 else "")
    if links.min_chance is not None:
        title += f", each with a chance of {100 * links.min_chance:g} % or more"
    if working > MOST_LINES:
        title += "\nOnly the best few at each end are drawn"
    return title
