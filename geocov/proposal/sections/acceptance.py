"""The test by which the client can check the coverage once the network is built."""

import collections
import contextlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from geocov.analysis.acceptance.plan import plan_acceptance_test
from geocov.analysis.acceptance.plan_file import (
    NO_ROAD,
    PLAN,
    WATER,
    AcceptancePlan,
    accessible_places,
    read_plan,
)
from geocov.analysis.acceptance.sizing import LEAST_SHARE_OF_TESTS, accepted_range
from geocov.errors import GeocovError, InputError, warn
from geocov.network.layers import kind_of
from geocov.percents import percent_against, stated_percent
from geocov.plots.map_choices import chosen_style
from geocov.plots.overlays import BOUNDARY_COLOUR, MOST_POINTS, Overlay
from geocov.plots.wording import counted, in_a_row, quality, span
from geocov.proposal.blocks import (
    Block,
    Bullets,
    Column,
    Heading,
    Notice,
    Page,
    Paper,
    Paragraph,
    Table,
)
from geocov.proposal.drawing import is_wide, map_of, room_in
from geocov.proposal.subject import Service, Subject

TITLE = "Acceptance test"
PALE_GREEN = "#b5dfd0"
SAME_RELIABILITY = 1e-3
LEAST_AGREEING = 0.99
"""Of a plan's places. Their positions are rounded, so a few may fall in the next cell."""


class ChosenPlan(NamedTuple):
    plan: AcceptancePlan
    service: Service


def given_plan(subject: Subject, plan: AcceptancePlan) -> ChosenPlan:
    """A plan with the service that it tests. It is refused unless its predictions are these."""
    kind = kind_of(plan.layer)
    lat, lon = plan.places["lat"].to_numpy(), plan.places["lon"].to_numpy()
    services = [each for each in subject.services if each.direction == kind.direction]
    covers_all = len(subject.radios) >= len(subject.summary.subscribers)
    if plan.subscriber is None and covers_all and kind.direction:
        services.insert(0, Service(subject.results, kind.direction))
    for service in services:
        is_for = plan.subscriber in (None, service.results.summary.subscriber)
        if is_for and plan.layer in service.results.layers:
            predicted = service.results.sample([plan.layer], lat, lon)[plan.layer]
            agrees = np.abs(predicted - plan.places["reliability"].to_numpy()) < SAME_RELIABILITY
            if agrees.mean() >= LEAST_AGREEING:
                return ChosenPlan(plan, service)
    raise InputError(
        "the acceptance plan was made from other results, or for a radio that the proposal does "
        "not cover; make it again with geocov acceptance plan"
    )


def find_plan(subject: Subject) -> ChosenPlan | None:
    """One that lies in the results' folder, or in a folder within it; or else a new one."""
    folder = subject.results.folder
    for file in (
        sorted(folder.rglob(PLAN), key=lambda file: (len(file.parts), file)) if folder else []
    ):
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
        with contextlib.suppress(InputError):  # such as points, a served share or a small zone
            plan = plan_acceptance_test(subject.results, requirement=requirement.name)
            return ChosenPlan(plan, subject.service_of(requirement))
    service = subject.leading_service
    return ChosenPlan(
        plan_acceptance_test(service.results, layer=service.layer, include_water=False), service
    )


def acceptance(subject: Subject, chosen: ChosenPlan | None, paper: Paper) -> list[Block]:
    if chosen is None:
        why = "No grid of test tiles could be laid over this area. The test is still to be agreed."
        return [Heading(TITLE), Notice("This document has no acceptance plan.", why)]
    plan = chosen.plan
    method = (
        "Once the network is built, its coverage is tested in the field. The ground is divided "
        "into equal square tiles, and one test is made in each, at a place chosen at random "
        "beforehand. The share of the tests that pass is the measured area reliability."
    )
    blocks: list[Block] = [
        Heading(TITLE, starts_page=True),
        Paragraph(method),
        _terms(subject, chosen),
        _outlook(plan),
    ]
    blocks.append(Bullets(_cautions(subject, chosen)))
    if len(plan.places) > MOST_POINTS:
        return blocks
    places = shapely.points(accessible_places(plan)[["lon", "lat"]].to_numpy())
    dots = Overlay("Test places", BOUNDARY_COLOUR, Path(PLAN), places, [""] * len(places))
    caption = f"Each dot is a test place, over the predicted reliability of {chosen.service.title}"
    size_in = room_in(paper, 0.8, is_wide(subject))
    results, layer = chosen.service.results, chosen.service.layer
    pale = chosen_style(results, layer, [results.summary.target_reliability], [PALE_GREEN])
    picture = map_of(subject, results, layer, size_in, caption, [dots], pale)
    return [*blocks, Page([Heading("Test places", 2), picture], is_wide(subject))]


def _terms(subject: Subject, chosen: ChosenPlan) -> Table:
    plan, service = chosen
    criterion = plan.criterion
    low, high = accepted_range(criterion)
    mark = f"{stated_percent(low)} or more"
    if criterion.test == "window":
        mark = f"from {stated_percent(low)} to {stated_percent(min(high, 1.0))}"
    side = subject.measures.length_text(plan.tile_m, ",.0f")
    terms = {
        "Requirement tested": plan.requirement,
        "Radio and direction": service.title,
        "A test passes with": quality(service.results.summary),
        "Least signal": _least_signal(plan) if service.direction == "talk-out" else "",
        "Tiles": f"{plan.tiles:,}, each {side} square; at least {plan.tiles_needed:,} are needed",
        "Test places": "On roads" if plan.on_roads else "Anywhere in their tiles",
        "Out of reach": _marked(plan),
        "Accepted if": f"{mark} of the tests pass",
        "Sampling error": (
            f"{100 * criterion.error:g} percentage points, at "
            f"{stated_percent(criterion.confidence)} confidence"
        ),
        "Predicted to pass": percent_against(plan.predicted_reliability, criterion.reliability),
    }
    if plan.expected_reliability is not None:
        terms["Expected to pass"] = percent_against(
            plan.expected_reliability, criterion.reliability
        )
    rows = [[name, text] for name, text in terms.items() if text]
    return Table([Column("Term", 1), Column("This test", 2.5)], rows)


def _least_signal(plan: AcceptancePlan) -> str:
    levels_dbm = plan.places["threshold_dbm"] if plan.has_tile_thresholds else [plan.threshold_dbm]
    return ", ".join(filter(None, [f"{span(levels_dbm)} dBm", plan.readings_taken]))


def _marked(plan: AcceptancePlan) -> str:
    counts = collections.Counter(plan.marked.values())
    reasons = {WATER: "all in water", NO_ROAD: "with no road"}
    return "; ".join(f"{counted(count, 'tile')} {reasons[why]}" for why, count in counts.items())


def _outlook(plan: AcceptancePlan) -> Notice:
    criterion = plan.criterion
    low, high = accepted_range(criterion)
    if plan.accessible_tiles < LEAST_SHARE_OF_TESTS * plan.tiles_needed:
        why = f"Only {plan.accessible_tiles:,} can be reached, so the plan must be revised."
        return Notice("This test has too few tiles for a verdict.", why, "bad")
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
    plan = chosen.plan
    cautions = [
        "Every tile counts alike, and the test places are a sample, so these figures can differ "
        "from those in the table of requirements."
        if subject.requirements
        else "The test places are a sample, so these figures can differ from the whole area’s.",
        "Some places may prove out of reach. How those count should be agreed before the test.",
    ]
    if not plan.requirement:
        cautions.append("The pass mark is a suggestion, and is not taken from a requirement.")
    if plan.level_limits:
        cautions.append(
            f"A reading of signal level alone leaves out {in_a_row(plan.level_limits)}, so each "
            "test should be a call, or a measurement of bit errors."
        )
    if others := sum(each.name != plan.requirement for each in subject.requirements):
        which = counted(others, "other requirement" if plan.requirement else "requirement")
        cautions.append(f"This test does not prove the {which}; how to test each is to be agreed.")
    return cautions
