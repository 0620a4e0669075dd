"""The maps of a proposal, sized for its paper."""

from collections.abc import Sequence

from geocov.plots.figures import MOST_NUMBERED, SiteLabels
from geocov.plots.maps import View, draw_bare_map
from geocov.plots.overlays import Overlay
from geocov.proposal.blocks import Paper, Picture
from geocov.proposal.subject import Subject
from geocov.results.credits import credit_line
from geocov.results.reader import Results
from geocov.results.styles import Style

MARGINS_IN = (1.6, 1.8)
"""Across and down the page, as template.typ has them."""
LANDSCAPE_FROM = 1.3
"""A map's width over its height."""
LEGEND_IN = 1.2
SMALL_IN = 4.5
"""A map that is lower has no room for names."""
MOST_NAMED = 24
LONGEST_NAMED = 24
FIRST_SHAPED_LETTER = "\u0590"
"""From Hebrew on, scripts need shaping or fonts that a map may lack, and that the tables have."""


def is_wide(subject: Subject) -> bool:
    grid = subject.results.grid
    return grid.width / grid.height >= LANDSCAPE_FROM


def _site_labels(subject: Subject, is_small: bool) -> SiteLabels:
    """Numbers, if names would not be legible; and on a small map, those only if they are few."""
    names = [site.name for site in subject.summary.sites]
    if len(names) > (MOST_NAMED if is_small else MOST_NUMBERED):
        return "none"
    is_hard = any(len(name) > LONGEST_NAMED or max(name) >= FIRST_SHAPED_LETTER for name in names)
    return "numbers" if is_small or is_hard or len(names) > MOST_NAMED else "names"


def room_in(paper: Paper, text_in: float, is_landscape: bool = False) -> tuple[float, float]:
    """The width and height that are left for a map, on a page with some inches of text."""
    width_in, height_in = sorted([paper.width_in, paper.height_in], reverse=is_landscape)
    return width_in - MARGINS_IN[0], max(height_in - MARGINS_IN[1] - text_in, 2.5)


def map_of(
    subject: Subject,
    results: Results,
    layer: str,
    size_in: tuple[float, float],
    caption: str,
    overlays: Sequence[Overlay] = (),
    style: Style | None = None,
) -> Picture:
    """One layer. The legend goes on whichever side has room to spare."""
    grid = subject.results.grid
    has_room_beside = grid.width / grid.height < (size_in[0] - LEGEND_IN) / size_in[1]
    is_small = size_in[1] < SMALL_IN
    has_room_beside |= is_small
    view = View(
        style=style,
        site_labels=_site_labels(subject, is_small),
        legend_columns=0 if has_room_beside else 4,
    )
    if not has_room_beside:
        size_in = size_in[0], min(size_in[1], size_in[0] * grid.height / grid.width + LEGEND_IN)
    marks = "Triangles are sites"
    if any(site.role != "server" for site in subject.summary.sites):
        marks = "Triangles are transmitting sites, and diamonds receive-only or interfering ones"
    if view.site_labels == "numbers":
        marks += ", numbered as in the table of sites"
    svg = draw_bare_map(results, layer, size_in, overlays, view)
    return Picture(svg, credit_line([caption, marks, *subject.summary.credits]))
