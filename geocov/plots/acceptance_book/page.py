"""What the printed pages share: their paper, heading and foot."""

import contextlib
import textwrap
from collections.abc import Iterator
from typing import Any
from unicodedata import east_asian_width

from matplotlib.figure import Figure

from geocov.analysis.acceptance.plan_file import AcceptancePlan, measures_for
from geocov.plots.figures import new_figure
from geocov.plots.fonts import find_fonts

LETTER_IN = (8.5, 11.0)
A4_IN = (8.27, 11.69)
LEFT, RIGHT, TOP, BOTTOM = 0.08, 0.94, 0.9, 0.07
"""The edges of a page's body, as shares of the paper."""


@contextlib.contextmanager
def new_page(book: Any, plan: AcceptancePlan, heading: str) -> Iterator[Figure]:
    """A page that is added to a `PdfPages` once it is drawn. In US units the paper is Letter."""
    with new_figure(*(LETTER_IN if measures_for(plan).is_us else A4_IN)) as figure:
        figure.set_layout_engine(None)
        title = ": ".join(filter(None, [plan.name, plan.requirement or plan.subscriber]))
        figure.text(LEFT, 0.945, heading, size=16, weight="bold")
        figure.text(LEFT, 0.922, shortened(title, 85), size=10)
        figure.text(RIGHT, 0.035, f"Page {book.get_pagecount() + 1}", ha="right", size=8)
        figure.text(LEFT, 0.035, f"Plan of {plan.tiles} tiles, seed {plan.seed}", size=8)
        yield figure
        find_fonts(figure)
        book.savefig(figure)


def shortened(text: str, most: int) -> str:
    """To the width of so many Latin letters. Those of East Asian scripts are twice as wide."""
    width = 0
    for count, letter in enumerate(text):
        width += 2 if east_asian_width(letter) in "WF" else 1
        if width > most:
            return f"{text[: count - 1].rstrip()}…"
    return text


def wrapped(paragraphs: list[str], width: int) -> list[str]:
    """The lines of some paragraphs."""
    return [line for paragraph in paragraphs for line in textwrap.wrap(paragraph, width) or [""]]
