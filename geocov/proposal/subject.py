"""The result that a proposal is about."""

from dataclasses import dataclass
from typing import NamedTuple, get_args

from geocov.engine.summary.summary import RequirementSummary, SiteSummary, Summary, measures_in
from geocov.measures import Measures
from geocov.network.layers import Direction, reliability_layer
from geocov.plots.wording import USUAL_RADIO
from geocov.proposal.reopening import Reopened
from geocov.results.reader import Results


class Service(NamedTuple):
    """One kind of radio's coverage in one direction."""

    results: Results
    direction: Direction

    @property
    def layer(self) -> str:
        return reliability_layer(self.direction, is_expected=False)

    @property
    def expected_layer(self) -> str | None:
        layer = reliability_layer(self.direction, is_expected=True)
        return layer if layer in self.results.layers else None

    @property
    def title(self) -> str:
        return f"{radio_name(self.results.summary.subscriber)}, {self.direction}"

    def is_judged_by(self, requirement: RequirementSummary) -> bool:
        own = self.results.summary.subscriber, self.direction
        return (requirement.subscriber, requirement.direction) == own


@dataclass(frozen=True)
class Subject:
    """What is proposed.

    Attributes:
        radios: The results of each kind of radio that the document covers.
        requirements: Those for these radios.
    """

    results: Results
    radios: tuple[Results, ...]
    requirements: tuple[RequirementSummary, ...]
    reopened: Reopened

    @classmethod
    def of(cls, results: Results, subscriber: str | None, threads: int) -> "Subject":
        """Beside subscribers, the study's own receiver is covered only if a requirement is its."""
        summary = results.summary
        radios = [results.of_subscriber(name) for name in summary.subscribers]
        if subscriber is not None:
            radios = [results.of_subscriber(subscriber)]
        elif not radios or any(each.subscriber is None for each in summary.requirements):
            radios.insert(0, results)
        names = [radio.summary.subscriber for radio in radios]
        requirements = tuple(each for each in summary.requirements if each.subscriber in names)
        return cls(results, tuple(radios), requirements, Reopened(results, threads))

    @property
    def summary(self) -> Summary:
        return self.results.summary

    @property
    def measures(self) -> Measures:
        return measures_in(self.summary)

    @property
    def own_sites(self) -> list[SiteSummary]:
        return [site for site in self.summary.sites if site.role != "interferer"]

    @property
    def services(self) -> list[Service]:
        every = (Service(radio, each) for radio in self.radios for each in get_args(Direction))
        return [service for service in every if service.layer in service.results.layers]

    @property
    def leading_service(self) -> Service:
        """That of the first requirement; or else the first radio's, both ways if that is known."""
        if self.requirements:
            return self.service_of(self.requirements[0])
        return [each for each in self.services if each.results is self.radios[0]][-1]

    def service_of(self, requirement: RequirementSummary) -> Service:
        return next(each for each in self.services if each.is_judged_by(requirement))


def radio_name(subscriber: str | None) -> str:
    return subscriber or USUAL_RADIO
