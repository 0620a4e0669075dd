"""What all pictures share."""

import contextlib
import io
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure

from geocov.engine.summary.summary import SiteSummary
from geocov.errors import InputError
from geocov.grid.grid import Grid
from geocov.plots.fonts import find_fonts
from geocov.plots.labels import label_place
from geocov.study.site import Site

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
MOST_NAMED = 40
MOST_NUMBERED = 300
SiteLabels = Literal["names", "numbers", "none"]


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
    axes: Any, sites: Sequence[SiteSummary | Site], grid: Grid, labels: SiteLabels = "names"
) -> None:
    """On axes in km from the grid's lower left corner.

    Names are given only if few enough sites are in view.
    """
    km = grid.resolution_m / 1000
    cells = (grid.place(site.lat, site.lon) for site in sites)
    places = [(col * km, (grid.height - row) * km) for col, row in cells]
    in_view = sum(axes.viewLim.contains(*at) for at in places)
    are_few = (len(sites) if axes.get_autoscale_on() else in_view) <= MOST_NAMED
    size = 4 if labels == "none" else 8 if are_few else 6
    for number, (site, at) in enumerate(zip(sites, places, strict=True), 1):
        marker = "^" if site.role == "server" else "D"
        axes.plot(*at, marker, mfc="white", mec="black", ms=size)
        if labels == "numbers" and len(sites) <= MOST_NUMBERED:
            label_place(axes, str(number), at, size=8)
        elif labels == "names" and are_few:
            label_place(axes, site.name, at)
