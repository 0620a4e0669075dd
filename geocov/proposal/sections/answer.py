"""The first page: whether the design does what was asked."""

from geocov.engine.summary.summary import RequirementSummary
from geocov.percents import percent_against, stated_percent
from geocov.plots.field_levels import field_text
from geocov.plots.labels import shortened
from geocov.plots.wording import DIRECTIONS, counted, what_is_asked
from geocov.proposal.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Heading,
    KeyFigures,
    Notice,
    Page,
    Paper,
    Table,
    Tone,
)
from geocov.proposal.costs import Costs
from geocov.proposal.drawing import map_of, room_in
from geocov.proposal.grounds import ground_overlays
from geocov.proposal.notes import ground_left_out
from geocov.proposal.sections.failures import FailureFindings
from geocov.proposal.sections.requirements import (
    coverage_table,
    expected_cell,
    falls_short_as_expected,
    verdict_cell,
)
from geocov.proposal.subject import Subject, radio_name

MOST_ROWS = 6
"""So that the answer keeps to one page."""
LONGEST_NAME = 100
DEMANDS = {"land": "land", "population": "people", "points": "places", "routes": "routes"}


def answer(subject: Subject, costs: Costs, failures: FailureFindings, paper: Paper) -> list[Block]:
    table = _requirements(subject) if subject.requirements else _coverage(subject)
    points = [*_left_out(subject), _model_error(subject), failures.in_brief]
    tightest = sorted(subject.requirements, key=_margin)[:1]
    service = subject.service_of(*tightest) if tightest else subject.leading_service
    outlines = ground_overlays(subject, tightest)
    caption = f"{service.title}: the chance of service {DIRECTIONS[service.direction]}"
    text_in = 2.6 + 0.36 * len(table.rows) + 0.45 * len(points)
    blocks: list[Block] = [
        Heading("The answer"),
        _verdict(subject),
        KeyFigures(_key_figures(subject, costs)),
        table,
        Bullets(points),
        map_of(subject, service.results, service.layer, room_in(paper, text_in), caption, outlines),
    ]
    return [Page(blocks)]


def _verdict(subject: Subject) -> Notice:
    design = f"This design of {counted(len(subject.own_sites), 'site')}"
    count = len(subject.requirements)
    unmet = [each for each in subject.requirements if not each.met]
    if not count:
        service = subject.leading_service
        summary = service.results.summary
        coverage = summary.coverage(service.layer)
        share = percent_against(coverage.served_km2 / coverage.area_km2)
        threshold = summary.threshold_dbuv_m
        at_field = "" if threshold is None else f" at {field_text(threshold)}"
        return Notice(
            f"{design} is predicted to serve {share} of the area{at_field}.",
            f"That is the share in which the chance of service {DIRECTIONS[service.direction]} is "
            f"{stated_percent(summary.target_reliability)} or better, for "
            f"“{radio_name(summary.subscriber)}”. No requirements were set, so none is judged.",
        )
    if not unmet:
        every = "the requirement" if count == 1 else f"all {count} requirements"
        closest = min(subject.requirements, key=_margin)
        lead = "It is" if count == 1 else "The closest is"
        return Notice(
            f"{design} is predicted to meet {every}.", f"{lead} {_standing(closest)}.", "good"
        )
    worst = min(unmet, key=_margin)
    some = f"meets {count - len(unmet)} of the {count} requirements, and misses {len(unmet)}"
    if len(unmet) == count:
        some = "misses the requirement" if count == 1 else f"misses all {count} requirements"
    lead = "It falls short on" if len(unmet) == 1 else "It falls furthest short on"
    return Notice(f"{design} {some}.", f"{lead} {_standing(worst)}.", "bad")


def _margin(requirement: RequirementSummary) -> float:
    return requirement.achieved - requirement.required


def _standing(requirement: RequirementSummary) -> str:
    achieved = percent_against(requirement.achieved, requirement.required)
    required = stated_percent(requirement.required)
    return f"“{requirement.name}”, with {achieved} where {required} is required"


def _key_figures(subject: Subject, costs: Costs) -> list[Cell]:
    sites = len(subject.own_sites)
    figures = [
        Cell(f"{sites:,}", "radio site" if sites == 1 else "radio sites"),
        Cell(subject.measures.area_text(subject.summary.area_km2), "in the area studied"),
    ]
    if count := len(subject.requirements):
        met = sum(each.met for each in subject.requirements)
        tone: Tone = "good" if met == count else "bad"
        figures.insert(0, Cell(f"{met} of {count}", "requirements met", tone))
    elif (demand := subject.leading_service.results.summary.demand) and demand.kind != "area":
        share = percent_against(demand.share_by(subject.leading_service.layer))
        figures.append(Cell(share, f"of the {DEMANDS.get(demand.kind, 'demand')} served"))
    if priced := len(costs.by_site):
        which = "all sites" if priced == sites else f"{priced} of the {sites} sites"
        figures.append(Cell(costs.text(costs.total), f"cost of {which}"))
    return figures


def _requirements(subject: Subject) -> Table:
    """If there are too many for the page, those that fare worst."""
    shown = subject.requirements
    if len(shown) > MOST_ROWS:
        shown = tuple(sorted(shown, key=_margin)[:MOST_ROWS])
    heading = "Requirement"
    if shown is not subject.requirements:
        heading = f"The {MOST_ROWS} of {len(subject.requirements)} requirements that fare worst"
    columns = [Column(heading, 1), *map(Column, ("Required", "Predicted", "Expected", "Result"))]
    rows: list[list[Cell | str]] = [
        [
            Cell(shortened(each.name, LONGEST_NAME), _in_words(each)),
            stated_percent(each.required),
            percent_against(each.achieved, each.required),
            expected_cell(each),
            verdict_cell(each),
        ]
        for each in shown
    ]
    return Table(columns, rows)


def _in_words(requirement: RequirementSummary) -> str:
    radio = shortened(radio_name(requirement.subscriber))
    return (
        f"{radio}, {requirement.direction}. {shortened(what_is_asked(requirement), LONGEST_NAME)}"
    )


def _coverage(subject: Subject) -> Table:
    """Every direction of one radio; or of several, the most telling direction of each."""
    services = subject.services
    if len(services) > MOST_ROWS:
        services = list({id(each.results): each for each in services}.values())[:MOST_ROWS]
    return coverage_table(subject, services, LONGEST_NAME)


def _left_out(subject: Subject) -> list[str]:
    """What the verdict does not cover."""
    points = []
    if others := len(subject.summary.requirements) - len(subject.requirements):
        which = counted(others, "requirement")
        points.append(f"This document covers one kind of radio. It leaves out {which} for others.")
    if partial := len(ground_left_out(subject)):
        points.append(
            f"For {counted(partial, 'requirement')}, some of the ground lies outside the area "
            "studied, and was not judged."
        )
    return points


def _model_error(subject: Subject) -> str:
    lead = "These figures are predictions, not measurements."
    if not subject.leading_service.expected_layer:
        return f"{lead} They make no allowance for the model’s own error, which is not known here."
    text = (
        f"{lead} “Predicted” takes the model’s signal levels as right; “expected” also allows for "
        "how far the model has erred against measurements."
    )
    if doubtful := sum(map(falls_short_as_expected, subject.requirements)):
        text += (
            f" By the expected figure, {counted(doubtful, 'requirement')} now met would be missed."
        )
    return text
