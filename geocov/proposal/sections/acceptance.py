"""The test by which the client can check the coverage once the network is built."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from geocov.analysis.acceptance.plan import plan_acceptance_test
from geocov.analysis.acceptance.plan_file import PLAN, AcceptancePlan, read_plan
from geocov.analysis.acceptance.sizing import accepted_range
from geocov.engine.summary.summary import RequirementSummary
from geocov.errors import GeocovError, InputError, warn
from geocov.network.layers import kind_of
from geocov.plots.overlays import BOUNDARY_COLOUR, MOST_POINTS, Overlay
from geocov.proposal.blocks import Block, Column, Heading, Notice, Page, Paper, Paragraph, Table
from geocov.proposal.drawing import is_wide, map_of, room_in
from geocov.proposal.grounds import ground_of, settings_of
from geocov.proposal.subject import Service, Subject
from geocov.proposal.wording import counted, in_a_row, percent, quality, stated_percent

HEADING = Heading("Acceptance test", starts_page=True)
SAME_RELIABILITY = 1e-3
LEAST_AGREEING = 0.99
"""Of a plan's places. Their positions are rounded, so a few may fall in the next cell."""


class ChosenPlan(NamedTuple):
    plan: AcceptancePlan
    service: Service
    requirement: RequirementSummary | None = None
    """The one for which the plan was made, if it was made here."""


def given_plan(subject: Subject, plan: AcceptancePlan) -> ChosenPlan:
    """A plan with the service that it tests. It is refused unless its predictions are these."""
    kind = kind_of(plan.layer)
    lat, lon = plan.places["lat"].to_numpy(), plan.places["lon"].to_numpy()
    for service in subject.services:
        if service.direction == kind.direction and plan.layer in service.results.layers:
            predicted = service.results.sample([plan.layer], lat, lon)[plan.layer]
            agrees = np.abs(predicted - plan.places["reliability"].to_numpy()) < SAME_RELIABILITY
            is_for = getattr(plan, "subscriber", None) in (None, service.results.summary.subscriber)
            if is_for and agrees.mean() >= LEAST_AGREEING:
                return ChosenPlan(plan, service)
    raise InputError(
        "the acceptance plan was made from other results, or for a radio that the proposal does "
        "not cover; make it again with geocov acceptance plan"
    )


def find_plan(subject: Subject) -> ChosenPlan | None:
    """One that lies in the results' folder, or in a folder within it; or else a new one."""
    folder = subject.results.folder
    for file in [*folder.glob(PLAN), *sorted(folder.glob(f"*/{PLAN}"))] if folder else []:
        try:
            return given_plan(subject, read_plan(file))
        except InputError as error:
            warn([f"{file} was not used: {error}"])
    try:
        return _new_plan(subject)
    except GeocovError as error:
        warn([f"the proposal has no acceptance plan: {error}"])
        return None


def _new_plan(subject: Subject) -> ChosenPlan:
    """For the first requirement of area reliability that tiles can test, or else the target."""
    for requirement in subject.requirements:
        keys = settings_of(subject, requirement)
        if requirement.measure != "area_reliability" or "route" in keys or "points" in keys:
            continue
        zone = ground_of(subject, requirement)
        if zone is None and "zone" in keys:
            continue
        service = subject.service_of(requirement)
        try:
            plan = plan_acceptance_test(
                service.results,
                reliability=requirement.required,
                layer=service.layer,
                boundary=None if zone is None else shapely.union_all(shapely.make_valid(zone)),
            )
        except InputError:
            continue  # such as a zone too small for enough tiles
        return ChosenPlan(plan, service, requirement)
    service = subject.leading_service
    return ChosenPlan(plan_acceptance_test(service.results, layer=service.layer), service)


def acceptance(subject: Subject, chosen: ChosenPlan | None, paper: Paper) -> list[Block]:
    if chosen is None:
        why = "No grid of test tiles could be laid over this area. The test is still to be agreed."
        return [Heading(HEADING.text), Notice("This document has no acceptance plan.", why)]
    plan = chosen.plan
    method = (
        "Once the network is built, its coverage is tested in the field. The ground is divided "
        "into equal square tiles, and one test is made in each, at a place chosen at random "
        "beforehand. The share of the tests that pass is the measured area reliability."
    )
    blocks: list[Block] = [HEADING, Paragraph(method), _terms(subject, chosen), _outlook(plan)]
    blocks += map(Paragraph, _cautions(subject, chosen))
    if len(plan.places) > MOST_POINTS:
        return blocks
    places = shapely.points(plan.places[["lon", "lat"]].to_numpy())
    dots = Overlay("Test places", BOUNDARY_COLOUR, Path(PLAN), places, [""] * len(places))
    caption = f"Each dot is a test place, over the predicted reliability of {chosen.service.title}"
    size_in = room_in(paper, 0.8, is_wide(subject))
    picture = map_of(
        subject, chosen.service.results, chosen.service.layer, size_in, caption, [dots]
    )
    return [*blocks, Page([Heading("Test places", 2), picture], is_wide(subject))]


def _terms(subject: Subject, chosen: ChosenPlan) -> Table:
    plan, service, requirement = chosen
    criterion = plan.criterion
    low, high = accepted_range(criterion)
    mark = f"{stated_percent(low)} or more"
    if criterion.test == "window":
        mark = f"from {stated_percent(low)} to {stated_percent(min(high, 1.0))}"
    side = subject.measures.length_text(plan.tile_m, ",.0f")
    terms = {
        "Requirement tested": requirement.name if requirement else "",
        "Radio and direction": service.title,
        "A test passes with": quality(service.results.summary),
        "Tiles": f"{plan.tiles:,}, each {side} square; at least {plan.tiles_needed:,} are needed",
        "Accepted if": f"{mark} of the tests pass",
        "Sampling error": (
            f"{100 * criterion.error:g} percentage points, at "
            f"{stated_percent(criterion.confidence)} confidence"
        ),
        "Predicted to pass": percent(plan.predicted_reliability, criterion.reliability),
    }
    if plan.expected_reliability is not None:
        terms["Expected to pass"] = percent(plan.expected_reliability, criterion.reliability)
    rows = [[name, text] for name, text in terms.items() if text]
    return Table([Column("Term", 1), Column("This test", 2.5)], rows)


def _outlook(plan: AcceptancePlan) -> Notice:
    criterion = plan.criterion
    low, high = accepted_range(criterion)
    if not low <= plan.predicted_reliability <= high:
        why = "The share of tests that is predicted to pass lies outside what is accepted."
        return Notice("The design is not predicted to pass this test.", why, "bad")
    if plan.expected_reliability is not None and plan.expected_reliability < low:
        why = "It passes as predicted, but not once the model’s measured error is allowed for."
        return Notice("The design may fail this test.", why, "bad")
    if plan.predicted_reliability < criterion.design_reliability:
        why = "The prediction passes by less than the sampling error, so chance may decide."
        return Notice("The design is predicted to pass, narrowly.", why)
    why = "Only the test itself can show that the network as built does so."
    return Notice("The design is predicted to pass this test.", why, "good")


def _cautions(subject: Subject, chosen: ChosenPlan) -> list[str]:
    plan, _, requirement = chosen
    cautions = [
        "Every tile counts alike, and the test places are a sample, so these figures can differ "
        "from those in the table of requirements."
        if subject.requirements
        else "The test places are a sample, so these figures can differ from the whole area’s.",
        "Some places may prove out of reach. How those count should be agreed before the test.",
    ]
    if plan.level_limits:
        cautions.append(
            f"A reading of signal level alone does not show {in_a_row(plan.level_limits)}, so each "
            "test should be a call, or a measurement of bit errors."
        )
    if requirement and (others := len(subject.requirements) - 1):
        cautions.append(f"This test does not cover the other {counted(others, 'requirement')}.")
    return cautions
