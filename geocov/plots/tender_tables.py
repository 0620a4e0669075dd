"""The tables of requirements and of subscribers, for a run's closing lines and for both pages."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from geocov.engine.summary.summary import RequirementSummary, Summary, measures_in
from geocov.network.layers import Direction, reliability_layer
from geocov.percents import percent_against, stated_percent
from geocov.plots.headlines import OWN_RECEIVER, directions_of, whom

ROWS_IN_SIGHT = 5
"""A page shows about this many rows before its table scrolls."""
"""Of a percentage, since a summary has its fractions to six."""
ABSENT = "–"


class Cell(NamedTuple):
    text: str
    percent: float | None = None
    """Its figure, if the planner should tell how that has changed."""


class Row(NamedTuple):
    """One requirement or subscriber.

    Attributes:
        about: What its figures are of, if the headings do not say.
        subscriber: Whose map shows it; None for the study's own [receiver].
        layer: The layer that does.
        met: None in a row that is no requirement.
    """

    name: str
    about: str
    cells: list[Cell]
    subscriber: str | None
    layer: str
    met: bool | None = None


class Table(NamedTuple):
    """Its `title` heads the rows' names, and its `headings` their cells."""

    title: str
    headings: list[str]
    rows: list[Row]
    note: str

    def for_a_page(self) -> "Table":
        """In a table that must scroll, the requirements that are not met come first."""
        if len(self.rows) <= ROWS_IN_SIGHT:
            return self
        return self._replace(rows=sorted(self.rows, key=lambda row: bool(row.met)))


def leading_table(summary: Summary) -> Table | None:
    """A result's requirements; or failing those its subscribers; or None."""
    if summary.requirements:
        return requirements_table(summary)
    return subscribers_table(summary) if summary.subscribers else None


def requirements_table(summary: Summary) -> Table:
    """A row for each requirement, in the study's order."""
    requirements = summary.requirements
    met = sum(each.met for each in requirements)
    has_expected = any(each.expected is not None for each in requirements)
    return Table(
        f"Requirements: {met} of {len(requirements)} met",
        ["Required", "Achieved", "Result", "Expected"],
        [_requirement_row(each) for each in requirements],
        "Expected figures also count the model's measured error. They do not decide what is met."
        if has_expected
        else measures_in(summary).in_text(summary.expected_reliability_note or ""),
    )


def subscribers_table(summary: Summary) -> Table:
    """A row for each subscriber, and last for the study's own receiver."""
    receivers = [*summary.subscribers.values(), summary]
    directions = max(map(directions_of, receivers), key=len)
    note = "Each direction's figure is its area reliability."
    if any(each.expected for each in receivers):
        note += " That in brackets also counts the model's measured error."
    return Table(
        "Subscribers",
        [*map(str.capitalize, directions), "Served"],
        [_subscriber_row(each, directions) for each in receivers],
        note,
    )


def _requirement_row(requirement: RequirementSummary) -> Row:
    required, expected = requirement.required, requirement.expected
    direction: Any = requirement.direction
    cells = [
        Cell(stated_percent(required)),
        Cell(percent_against(requirement.achieved, required), 100 * requirement.achieved),
        Cell("met" if requirement.met else "NOT MET"),
        Cell(ABSENT if expected is None else percent_against(expected, required)),
    ]
    if requirement.measure == "served_share":
        target = f"{100 * requirement.target_reliability:g} %"
        measure = f"share of {requirement.over} served at {target}"
    else:
        measure = f"area reliability over {requirement.over}"
    return Row(
        requirement.name,
        f"{requirement.subscriber or OWN_RECEIVER}, {direction}: {measure}",
        cells,
        requirement.subscriber,
        reliability_layer(direction, is_expected=False),
        requirement.met,
    )


def _subscriber_row(summary: Summary, directions: Sequence[Direction]) -> Row:
    strictest = directions_of(summary)[-1]
    layer = reliability_layer(strictest, is_expected=False)
    served = measures_in(summary).area_text(summary.coverage(layer).served_km2)
    cells = [_direction_cell(summary, direction) for direction in directions]
    cells.append(Cell(f"{served} {strictest} at {100 * summary.target_reliability:g} %"))
    return Row(whom(summary), "", cells, summary.subscriber, layer)


def _direction_cell(summary: Summary, direction: Direction) -> Cell:
    if direction not in directions_of(summary):
        return Cell(ABSENT)
    layer = reliability_layer(direction, is_expected=False)
    percent = 100 * summary.coverage(layer).area_reliability
    expected = summary.other_reliabilities.get(reliability_layer(direction, is_expected=True))
    beside = f" ({100 * expected.area_reliability:.1f})" if expected else ""
    return Cell(f"{percent:.1f} %{beside}", percent)
