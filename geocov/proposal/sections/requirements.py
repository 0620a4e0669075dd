"""The table of requirements, and that of coverage over the whole area."""

from collections.abc import Sequence

from geocov.engine.summary.summary import RequirementSummary
from geocov.percents import percent_against, stated_percent
from geocov.plots.labels import shortened
from geocov.plots.plain_warnings import in_plain_words
from geocov.plots.wording import what_is_asked
from geocov.proposal.blocks import Block, Bullets, Cell, Column, Heading, Paragraph, Table
from geocov.proposal.notes import ground_left_out
from geocov.proposal.sections.field_levels import field_levels
from geocov.proposal.subject import Service, Subject, radio_name

NOT_KNOWN = "not known"
TERMS = (
    "Talk-out is from the sites to the radio. Talk-back, or talk-in, is from the radio to the "
    "sites. Two-way needs both at once.",
    "Reliability is the chance that a radio at a place has service of the required quality. Its "
    "mean over some ground is the area reliability.",
    "A place is served if its reliability reaches the target. Ground that is not served may still "
    "have service for much of the time.",
    "A predicted figure takes the model’s signal levels as right, as contracts usually do. An "
    "expected figure also allows for the model’s measured error; it decides no requirement.",
)


def requirements(subject: Subject) -> list[Block]:
    blocks: list[Block] = [Heading("Requirements and coverage", starts_page=True)]
    if subject.requirements:
        blocks += [Heading("Requirements", 2), _requirements_table(subject.requirements)]
        notes = (
            in_plain_words(each, subject.summary) for each in ground_left_out(subject).values()
        )
        blocks += [Paragraph(note, is_small=True) for note in notes if note]
    else:
        blocks.append(Paragraph("No requirements were set for this study."))
    return [
        *blocks,
        Heading("Coverage of the whole area", 2),
        coverage_table(subject, subject.services),
        Paragraph(
            f"The whole area is {subject.measures.area_text(subject.summary.area_km2)}, with any "
            "water that lies in it.",
            is_small=True,
        ),
        *field_levels(subject),
        Heading("How to read the figures", 2),
        Bullets(TERMS),
    ]


def _requirements_table(judged: Sequence[RequirementSummary]) -> Table:
    columns = [
        Column("Requirement", 2),
        Column("Radio and direction", 1.1),
        *map(Column, ("Required", "Predicted", "Expected", "Result")),
    ]
    rows: list[list[Cell | str]] = [
        [
            Cell(each.name, what_is_asked(each), is_strong=True),
            Cell(radio_name(each.subscriber), each.direction),
            stated_percent(each.required),
            percent_against(each.achieved, each.required),
            expected_cell(each),
            verdict_cell(each),
        ]
        for each in judged
    ]
    return Table(columns, rows)


def coverage_table(
    subject: Subject, services: Sequence[Service], longest_name: int = 1000
) -> Table:
    headings = (
        *("Target", f"Served\n({subject.measures.area_unit})", "Share\nserved"),
        *("Predicted area\nreliability", "Expected area\nreliability"),
    )
    rows = []
    for service in services:
        summary = service.results.summary
        coverage = summary.coverage(service.layer)
        expected = service.expected_layer
        rows.append(
            [
                shortened(service.title, longest_name),
                stated_percent(summary.target_reliability),
                f"{subject.measures.area(coverage.served_km2):,.1f}",
                percent_against(coverage.served_km2 / coverage.area_km2),
                percent_against(coverage.area_reliability),
                percent_against(summary.coverage(expected).area_reliability)
                if expected
                else NOT_KNOWN,
            ]
        )
    return Table([Column("Radio and direction", 1), *map(Column, headings)], rows)


def verdict_cell(requirement: RequirementSummary) -> Cell:
    return Cell("Met", tone="good") if requirement.met else Cell("Not met", tone="bad")


def expected_cell(requirement: RequirementSummary) -> Cell:
    if requirement.expected is None:
        return Cell(NOT_KNOWN)
    text = percent_against(requirement.expected, requirement.required)
    return Cell(text, tone="bad" if falls_short_as_expected(requirement) else "plain")


def falls_short_as_expected(requirement: RequirementSummary) -> bool:
    """Whether a requirement is met, but would not be if the model's error were counted."""
    expected = requirement.expected
    return requirement.met and expected is not None and expected < requirement.required
