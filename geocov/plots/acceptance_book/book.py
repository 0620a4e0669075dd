"""The whole printed plan: a first page, each sheet's map and scores, and the marked tiles."""

import contextlib
import io
import itertools
import warnings
from collections.abc import Iterator

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from geocov.analysis.acceptance import wording
from geocov.analysis.acceptance.plan_file import REASONS, AcceptancePlan, accessible_places
from geocov.network.layers import TALK_BACK
from geocov.plots.acceptance_book.maps import TileMaps
from geocov.plots.acceptance_book.page import LEFT, TOP, new_page, wrapped
from geocov.plots.acceptance_book.scores import ROWS_A_PAGE, draw_scores
from geocov.plots.acceptance_book.sheets import sheets_of
from geocov.results.credits import credit_line

LETTERS_A_LINE = 96
LINE_HEIGHT = 0.0165
"""As a share of the paper."""
LINES_A_PAGE = 49


def draw_book(plan: AcceptancePlan) -> bytes:
    """A plan as a PDF. It has no date, so that one plan always gives the same bytes."""
    sheets = sheets_of(plan)
    maps = TileMaps(plan, sheets)
    buffer = io.BytesIO()
    metadata = {"Title": f"{plan.name}: acceptance test", "Creator": "geocov", "CreationDate": None}
    with _one_warning_of_a_kind(), PdfPages(buffer, metadata=metadata) as book:
        with new_page(book, plan, "Coverage acceptance test") as figure:
            maps.draw_index(figure, top=_write(figure, _briefing(plan)))
        for sheet in sheets:
            with new_page(book, plan, f"Sheet {sheet.number} of {len(sheets)}: map") as figure:
                maps.draw_sheet(figure, sheet)
            for first in range(0, len(sheet.places), ROWS_A_PAGE):
                heading = f"Sheet {sheet.number}: scores{', continued' if first else ''}"
                with new_page(book, plan, heading) as figure:
                    draw_scores(figure, plan, sheet.places[first : first + ROWS_A_PAGE])
        lines = _closing_notes(plan)
        for first in range(0, len(lines), LINES_A_PAGE):
            with new_page(book, plan, "Notes") as figure:
                _write(figure, lines[first : first + LINES_A_PAGE])
    return buffer.getvalue()


@contextlib.contextmanager
def _one_warning_of_a_kind() -> Iterator[None]:
    """A script that no font has would otherwise be warned of on every page."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for each in {each.category: each for each in caught or ()}.values():
        warnings.warn(each.message, stacklevel=5)


def _write(figure: Figure, lines: list[str]) -> float:
    """Write from the top of a page, and give the height of what is left."""
    for number, line in enumerate(lines, 1):
        figure.text(LEFT, TOP - number * LINE_HEIGHT, line, size=9.5)
    return TOP - (len(lines) + 1) * LINE_HEIGHT


def _briefing(plan: AcceptancePlan) -> list[str]:
    """What the crew needs to know before it sets out."""
    paragraphs = [f"{wording.subject(plan)}.", " ".join(wording.tiles(plan)), ""]
    if plan.layer in TALK_BACK:
        paragraphs.append("Transmit from each place, and have the result taken at the sites.")
    else:
        threshold_dbm = accessible_places(plan).get("threshold_dbm", plan.threshold_dbm)
        paragraphs.append(wording.passing(threshold_dbm))
        if plan.readings_taken:
            paragraphs.append(f"Take readings {plan.readings_taken}.")
        paragraphs.append("A level is the mean power of over 50 samples, along 40 wavelengths.")
        if plan.level_limits:
            limits = " and ".join(plan.level_limits)
            paragraphs.append(f"A level does not show {limits}: test by voice or BER for that.")
    paragraphs += _attenuation(plan)
    paragraphs += [
        "",
        "Test each numbered tile once, at its dot or as near as is safe within the tile. If you "
        "cannot reach a tile, write why across its row. Positions are in degrees of WGS 84.",
        "The squares below are the sheets. Each has a map, followed by its scores.",
    ]
    return wrapped(paragraphs, LETTERS_A_LINE)


def _attenuation(plan: AcceptancePlan) -> list[str]:
    """How a radio in the street is made to stand for the users' own."""
    if plan.receiver is None:
        return []
    losses = []
    if plan.has_tile_thresholds:
        losses.append("the tile's building loss")
    elif plan.receiver.building_loss_db:
        losses.append(f"{plan.receiver.building_loss_db:.3g} dB for buildings")
    if plan.receiver.body_loss_db:
        losses.append(f"{plan.receiver.body_loss_db:.3g} dB for the body")
    if not losses:
        return []
    return [f"To test by voice or BER in the street, attenuate by {', plus '.join(losses)}."]


def _closing_notes(plan: AcceptancePlan) -> list[str]:
    """The marked tiles, which are to be agreed before the test, and the credits."""
    paragraphs = []
    marked = plan.marked
    for reason in REASONS:
        if tiles := sorted(tile for tile in marked if marked[tile] == reason):
            paragraphs += [f"Tiles marked as inaccessible, {reason}:", _ranges(tiles), ""]
    if plan.credits:
        paragraphs.append(credit_line(plan.credits))
    return wrapped(paragraphs, LETTERS_A_LINE)


def _ranges(numbers: list[int]) -> str:
    """Rising numbers, as in 1–3, 7."""
    runs = itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    members = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in members)
