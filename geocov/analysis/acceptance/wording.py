"""A plan in sentences, for the command and the printed sheets alike."""

import collections

import numpy as np
from numpy.typing import ArrayLike

from geocov.analysis.acceptance.plan_file import NO_ROAD, WATER, AcceptancePlan, measures_for
from geocov.analysis.acceptance.sizing import LEAST_SHARE_OF_TESTS
from geocov.network.layers import kind_of


def subject(plan: AcceptancePlan) -> str:
    """What is tested: for whom, in which direction, and against which criterion."""
    criterion = plan.criterion
    goal = f"at least {100 * criterion.reliability:g} %"
    if criterion.test == "window":
        goal = f"{100 * criterion.reliability:g} ± {100 * criterion.error:g} %"
    service = str(kind_of(plan.layer).direction).capitalize()
    if plan.subscriber:
        service += f' for "{plan.subscriber}"'
    if plan.requirement:
        service += f', by requirement "{plan.requirement}"'
    return f"{service}: {goal} of the tiles must pass"


def tiles(plan: AcceptancePlan) -> list[str]:
    """How many tiles there are, and whether enough of them can be reached."""
    side = measures_for(plan).length_text(plan.tile_m, ".4g")
    sentences = [f"{plan.tiles} tiles of {side}, where {plan.tiles_needed} are needed."]
    counts = collections.Counter(plan.marked.values())
    if not (counts or plan.on_roads):
        return sentences
    accessible = plan.accessible_tiles
    standing = "enough"
    if accessible < LEAST_SHARE_OF_TESTS * plan.tiles_needed:
        standing = "TOO FEW for a verdict"
    elif accessible < plan.tiles_needed:
        standing = "a little too few for the stated confidence"
    if counts:
        kinds = (WATER, "all water"), (NO_ROAD, "with no road")
        marked = " and ".join(f"{counts[key]} {words}" for key, words in kinds if counts[key])
        sentences.append(f"Marked as inaccessible: {marked}.")
    can_be = "can be driven to" if plan.on_roads else "have land"
    return [*sentences, f"{accessible} tiles {can_be}, which is {standing}."]


def prediction(plan: AcceptancePlan) -> str:
    of_which = " of those" if plan.marked else ""
    sentence = f"{100 * plan.predicted_reliability:.1f} %{of_which} are predicted to pass"
    if plan.expected_reliability is not None:
        sentence += f"; the expected reliability is {100 * plan.expected_reliability:.1f} %"
    return f"{sentence}."


def passing(threshold_dbm: ArrayLike) -> str:
    """From the one threshold, or each tile's own."""
    levels_dbm = np.asarray(threshold_dbm, float)
    if levels_dbm.ndim == 0:
        return f"A tile passes at {levels_dbm:.4g} dBm."
    return (
        f"Each tile passes at its own level, from {levels_dbm.min():.1f} to "
        f"{levels_dbm.max():.1f} dBm, which allows for its building loss."
    )
