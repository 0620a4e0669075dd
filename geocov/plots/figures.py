"""What all pictures share."""

import contextlib
import io
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib import patheffects
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline

from geocov.engine.summary.summary import SiteSummary
from geocov.errors import InputError
from geocov.geodesy import GEOD
from geocov.grid.grid import Grid
from geocov.plots.fonts import find_fonts
from geocov.plots.labels import BEAM_POINTS, label_place, shortened
from geocov.study.site import Site

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
MOST_NAMED = 40
MOST_NUMBERED = 300
NAMES_A_SQUARE_INCH = 2.0
LONGEST_AMONG_MANY = 22
FILE_BEAM_DEG = 40.0
"""The wedge of an antenna's file shows its direction alone."""
NARROWEST_BEAM_DEG = 12.0
_RIM = [patheffects.withStroke(linewidth=3, foreground="white")]
SiteLabels = Literal["names", "numbers", "none"]


class _Beam(NamedTuple):
    azimuth_deg: float
    width_deg: float


def picture_format(path: Path) -> str:
    if (ending := path.suffix.lower().lstrip(".")) not in FORMATS:
        raise InputError(f"cannot draw {path}: its name must end in .{', .'.join(FORMATS)}")
    return ending


@contextlib.contextmanager
def new_figure(width_in: float, height_in: float, dpi: int = 130) -> Iterator[Figure]:
    """A figure in which names stay text, dollar signs and all."""
    with (
        matplotlib.rc_context({"text.parse_math": False, "font.size": 9}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # find_fonts says it once
        yield Figure((width_in, height_in), dpi=dpi, layout="constrained")


def render(figure: Figure, ending: str) -> bytes:
    find_fonts(figure)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=ending)
    return buffer.getvalue()


def mark_sites(
    axes: Any,
    sites: Sequence[SiteSummary | Site],
    grid: Grid,
    labels: SiteLabels = "names",
    fills: Sequence[str] = (),
    site_keys: Iterable[Mapping[str, Any]] = (),
) -> None:
    """On axes in km from the grid's lower left corner.

    `fills` has a colour for each site, if any. `site_keys` are the study's, which tell the sectors.
    Names are given only if few enough sites are in view; on a whole page, more fit in small type.
    """
    places = [_place_km(site.lat, site.lon, grid) for site in sites]
    in_view = sum(axes.viewLim.contains(*at) for at in places)
    count = len(sites) if axes.get_autoscale_on() else in_view
    are_few = count <= MOST_NAMED
    have_room = count <= NAMES_A_SQUARE_INCH * math.prod(axes.bbox.size / axes.figure.dpi)
    beams = {keys["name"]: _beam_of(keys) for keys in site_keys}
    size = 4 if labels == "none" else 8 if are_few else 6
    for number, (site, at) in enumerate(zip(sites, places, strict=True), 1):
        marker = "^" if site.role == "server" else "D"
        fill = fills[number - 1] if fills and site.role == "server" else "white"
        beam = beams.get(site.name)
        beam_deg = _draw_beam(axes, site, beam, grid) if beam else None
        axes.plot(*at, marker, mfc=fill, mec="black", ms=size, path_effects=_RIM if fills else [])
        if labels == "numbers" and len(sites) <= MOST_NUMBERED:
            label_place(axes, str(number), at, 8, beam_deg)
        elif labels == "names" and are_few:
            label_place(axes, site.name, at, None, beam_deg)
        elif labels == "names" and have_room:
            label_place(axes, shortened(site.name, LONGEST_AMONG_MANY), at, 6, beam_deg)


def _beam_of(keys: Mapping[str, Any]) -> _Beam | None:
    """An antenna's file has one only if the site aims it, since the pattern may be round."""
    is_aimed_file = keys.get("antenna") and "azimuth_deg" in keys
    width_deg = keys.get("beamwidth_deg", FILE_BEAM_DEG if is_aimed_file else 360.0)
    if width_deg >= 360.0:
        return None
    return _Beam(keys.get("azimuth_deg", 0.0), max(width_deg, NARROWEST_BEAM_DEG))


def _draw_beam(axes: Any, site: SiteSummary | Site, beam: _Beam, grid: Grid) -> float:
    """Draw a sector's wedge, and return its bearing from the top of the map."""
    at = _place_km(site.lat, site.lon, grid)
    lon, lat, _ = GEOD.fwd(site.lon, site.lat, beam.azimuth_deg, 100.0)
    ahead = _place_km(lat, lon, grid)
    angle_deg = math.degrees(math.atan2(ahead[1] - at[1], ahead[0] - at[0]))
    wedge = Outline.wedge(angle_deg - beam.width_deg / 2, angle_deg + beam.width_deg / 2)
    size = 2 * BEAM_POINTS * abs(np.asarray(wedge.vertices)).max()  # a marker is scaled to its box
    axes.plot(*at, marker=wedge, ms=size, mfc="#ffffffa6", mec="black", mew=0.6, zorder=1.97)
    return 90.0 - angle_deg


def _place_km(lat: float, lon: float, grid: Grid) -> tuple[float, float]:
    col, row = grid.place(lat, lon)
    return col * grid.resolution_m / 1000, (grid.height - row) * grid.resolution_m / 1000
