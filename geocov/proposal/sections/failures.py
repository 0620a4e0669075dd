"""What is lost when any one site fails."""

from typing import NamedTuple

from geocov.analysis.failures.failures import failures_of
from geocov.analysis.failures.result import Failures, SiteFailure
from geocov.errors import GeocovError, warn
from geocov.percents import percent_against, stated_percent
from geocov.plots.wording import counted
from geocov.proposal.blocks import Block, Cell, Column, Heading, Notice, Paragraph, Table
from geocov.proposal.subject import Subject, radio_name

HEADING = Heading("If a site fails")
MOST_QUOTED = 4


class FailureFindings(NamedTuple):
    in_brief: str
    """For the first page."""
    blocks: list[Block]


def find_failures(subject: Subject, is_wanted: bool) -> FailureFindings:
    if not is_wanted:
        return _unknown("That analysis was left out of this document.")
    subscriber = subject.leading_service.results.summary.subscriber
    try:
        prepared = subject.reopened.prepared()
        name = subscriber if subscriber in prepared.subscribers else None
        found = failures_of(prepared, name, subject.reopened.threads)
    except GeocovError as error:
        outlines = ", and its maps no zones or routes" if subject.requirements else ""
        warn([f"the proposal has no site failures{outlines}: {error}"])
        return _unknown("The data behind these results are missing, or no longer reproduce them.")
    measures = subject.measures
    lead = (
        f"Each site was switched off in turn, with all the others on. The figures are for "
        f"“{radio_name(subscriber)}” over the whole area, worst first. Ground is lost if it is "
        f"served at {stated_percent(found.target_reliability)} with every site on, and not with "
        f"this one off. Of the {measures.area_text(found.served_km2)} served for talk-out, "
        f"{measures.area_text(found.dependent_km2)} depends on a single site."
    )
    note = (
        "A failure of power, backhaul or control that takes several sites at once is not covered."
    )
    if subject.requirements:
        note += " Requirements are judged for their own radios; one already unmet is not listed."
    if any(each.area_reliability > found.area_reliability for each in found.failures):
        note += " Reliability can rise with a site off, as its interference or delay spread ends."
    blocks: list[Block] = [
        HEADING,
        Paragraph(lead),
        _table(subject, found),
        Paragraph(note, is_small=True),
    ]
    return FailureFindings(_in_brief(subject, found, subscriber), blocks)


def _unknown(why: str) -> FailureFindings:
    title = "The effect of a site’s failure was not assessed."
    return FailureFindings(title, [HEADING, Notice(title, why)])


def _broken(subject: Subject, failure: SiteFailure) -> list[str]:
    return [each.name for each in subject.requirements if each.name in failure.requirements_broken]


def _in_brief(subject: Subject, found: Failures, subscriber: str | None) -> str:
    worst = found.failures[0]
    text = (
        f"The worst single failure is that of “{worst.site}”. It takes the talk-out area "
        f"reliability of “{radio_name(subscriber)}” from "
        f"{percent_against(found.area_reliability)} to {percent_against(worst.area_reliability)}."
    )
    if not any(each.met for each in subject.requirements):
        return text
    if critical := sum(bool(_broken(subject, each)) for each in found.failures):
        sites = counted(len(found.failures), "site")
        return f"{text} For {critical} of the {sites}, a failure breaks a requirement now met."
    return f"{text} No single failure breaks a requirement that is now met."


def _table(subject: Subject, found: Failures) -> Table:
    measures = subject.measures
    numbers = {site.name: str(site.id) for site in subject.summary.sites}
    lost = f"lost\n({measures.area_unit})"
    columns = [Column("No."), Column("Site that fails", 1)]
    columns += [Column("Talk-out\narea\nreliability"), Column(f"Talk-out\n{lost}")]
    all_on: list[Cell | str] = [
        "",
        Cell("None", is_strong=True),
        percent_against(found.area_reliability),
        "",
    ]
    if found.two_way_area_reliability is not None:
        columns += [Column("Two-way\narea\nreliability"), Column(f"Two-way\n{lost}")]
        all_on += [percent_against(found.two_way_area_reliability), ""]
    if subject.requirements:
        columns.append(Column("Requirements broken", 0.85))
        all_on.append("")
    rows = [all_on]
    for each in found.failures:
        row: list[Cell | str] = [numbers[each.site], each.site]
        row += [percent_against(each.area_reliability), f"{measures.area(each.lost_km2):,.1f}"]
        if each.two_way_area_reliability is not None and each.two_way_lost_km2 is not None:
            row.append(percent_against(each.two_way_area_reliability))
            row.append(f"{measures.area(each.two_way_lost_km2):,.1f}")
        if subject.requirements:
            row.append(_broken_cell(_broken(subject, each)))
        rows.append(row)
    return Table(columns, rows)


def _broken_cell(names: list[str]) -> Cell:
    if not names:
        return Cell("None")
    more = f"and {len(names) - MOST_QUOTED} more" if len(names) > MOST_QUOTED else ""
    return Cell("; ".join(names[:MOST_QUOTED]), more, "bad")
