"""What all pictures share."""

import contextlib
import io
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import patheffects
from matplotlib.figure import Figure

from geocov.engine.summary.summary import SiteSummary
from geocov.errors import InputError
from geocov.grid.grid import Grid
from geocov.plots.fonts import find_fonts
from geocov.study.site import Site

FORMATS = ("png", "pdf", "svg", "jpg", "jpeg")
MOST_NAMED = 40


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


def mark_sites(axes: Any, sites: Sequence[SiteSummary | Site], grid: Grid) -> None:
    """On axes in km from the grid's lower left corner."""
    km, halo = grid.resolution_m / 1000, [patheffects.withStroke(linewidth=2.5, foreground="white")]
    for site in sites:
        col, row = grid.place(site.lat, site.lon)
        at = col * km, (grid.height - row) * km
        axes.plot(*at, "^" if site.role == "server" else "D", mfc="white", mec="black", ms=8)
        if len(sites) <= MOST_NAMED:
            axes.annotate(
                site.name,
                at,
                xytext=(0, 8),
                textcoords="offset points",
                ha="center",
                path_effects=halo,
            )
