"""A page of map for each kind of radio and each direction."""

from geocov.percents import percent_against, stated_percent
from geocov.plots.wording import DIRECTIONS, counted, quality
from geocov.proposal.blocks import Block, Heading, Page, Paper, Paragraph
from geocov.proposal.drawing import is_wide, map_of, room_in
from geocov.proposal.grounds import ground_overlays
from geocov.proposal.subject import Service, Subject

MOST_QUOTED = 3


def maps(subject: Subject, paper: Paper) -> list[Block]:
    pages: list[Block] = []
    for service in subject.services:
        blocks: list[Block] = [] if pages else [Heading("Coverage maps")]
        size_in = room_in(paper, 1.3 + 0.4 * len(blocks), is_wide(subject))
        caption = (
            f"The predicted chance of service {DIRECTIONS[service.direction]}, for "
            f"{quality(service.results.summary)}"
        )
        outlines = ground_overlays(subject, filter(service.is_judged_by, subject.requirements))
        blocks += [
            Heading(service.title, 2),
            Paragraph(f"{_figures(subject, service)} {_verdicts(subject, service)}".strip()),
            map_of(subject, service.results, service.layer, size_in, caption, outlines),
        ]
        pages.append(Page(blocks, is_wide(subject)))
    return pages


def _figures(subject: Subject, service: Service) -> str:
    summary = service.results.summary
    coverage = summary.coverage(service.layer)
    text = (
        f"{subject.measures.area_text(coverage.served_km2)}, or "
        f"{percent_against(coverage.served_km2 / coverage.area_km2)} of the whole area, is "
        f"served at {stated_percent(summary.target_reliability)} reliability or better. The area "
        f"reliability is {percent_against(coverage.area_reliability)} as predicted"
    )
    if layer := service.expected_layer:
        text += f", and {percent_against(summary.coverage(layer).area_reliability)} as expected"
    return f"{text}."


def _verdicts(subject: Subject, service: Service) -> str:
    judged = list(filter(service.is_judged_by, subject.requirements))
    if len(judged) > MOST_QUOTED:
        met = sum(each.met for each in judged)
        return f"This map meets {met} of its {counted(len(judged), 'requirement')}."
    return " ".join(
        f"“{each.name}” is {'met' if each.met else 'not met'}, with "
        f"{percent_against(each.achieved, each.required)} against {stated_percent(each.required)}."
        for each in judged
    )
