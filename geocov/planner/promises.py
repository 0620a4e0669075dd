"""A proposal's card. Its figures are those that stand over the map, under the same names."""

from typing import Any

from geocov.analysis.optimization.result import Optimization
from geocov.engine.summary.summary import RequirementSummary, Summary, measures_in
from geocov.measures import Measures
from geocov.network.layers import reliability_layer
from geocov.network.served import Criterion
from geocov.percents import percent_against
from geocov.planner.aims import served_figure
from geocov.planner.edits import Edited
from geocov.planner.session import Proposal
from geocov.plots.headlines import Headline
from geocov.study.site import Site


def proposal_of(
    edited: Edited, changes: list[str], result: Optimization, subscriber: str | None
) -> Proposal:
    """`subscriber` is the one whose map the page showed when the proposal was asked for."""
    if result.measure == "requirements":
        return _for_requirements(edited, changes, result)
    assert result.before, "the planner's study has a server"
    criterion = result.runs.criterion._replace(min_servers=1)
    whose = f"{subscriber}: " if subscriber else ""
    promises = [
        whose + _from_and_to(served_figure(result.before, each), served_figure(result.after, each))
        for each in dict.fromkeys([criterion, Criterion()])
    ]
    if result.measure == "area_reliability":
        promises.append("It was chosen for the mean of reliability over the demand")
    elif result.runs.criterion.min_servers > 1:
        promises.append(f"It was chosen for the demand that has {result.served_means}")
    return Proposal(edited, changes, [*promises, *result.notes], subscriber, criterion.layer)


def requirement_pairs(result: Optimization) -> list[tuple[RequirementSummary, RequirementSummary]]:
    """Each requirement as it stood, and as the design leaves it."""
    assert result.before, "the planner's study has a server"
    return list(zip(result.before.requirements, result.requirements, strict=True))


def site_in_words(site: Site, summary: Summary) -> list[str]:
    """Where a new site is, and what it needs. `summary` is that of a study which has it."""
    measures = measures_in(summary)
    (built,) = (each for each in summary.sites if each.name == site.name)
    assert built.eirp_dbm is not None, "it is a server"
    power = Measures("us").power_text(built.eirp_dbm)
    if not measures.is_us:
        power += f" ({measures.power_text(built.eirp_dbm)})"
    group = f", in simulcast group {site.simulcast}" if site.simulcast else ""
    return [
        f"Add {site.name} at {site.lat:.5f}, {site.lon:.5f}",
        f"Mast {measures.length_text(built.height_m)}, power {power}",
        f"On {site.frequency_mhz:.10g} MHz{group}",
    ]


def _from_and_to(before: Headline, after: Headline) -> str:
    share = "" if after.unit == "%" else f" ({after.detail})"
    return f"{after.label} goes from {before.text} to {after.text}{share}"


def _for_requirements(edited: Edited, changes: list[str], result: Optimization) -> Proposal:
    pairs = requirement_pairs(result)
    promises = [
        f"{now.name} goes from {percent_against(was.achieved, was.required)} to "
        f"{percent_against(now.achieved, now.required)}, and is {'' if now.met else 'not '}met"
        for was, now in pairs
        if not (was.met and now.met) and now.achieved != was.achieved
    ]
    _, most_helped = max(
        pairs, key=lambda pair: (not pair[0].met, pair[1].achieved - pair[0].achieved)
    )
    direction: Any = most_helped.direction
    layer = reliability_layer(direction, is_expected=False)
    return Proposal(edited, changes, [*promises, *result.notes], most_helped.subscriber, layer)
