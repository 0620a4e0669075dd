"""What a design is held to, where that is more than the share of the demand that is served."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design
from geocov.arrays import Floats, Mask
from geocov.engine.opening.landscape import Landscape
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.requirements import OpenedRequirement, open_requirements
from geocov.network.served import Criterion
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.schema import Study
from geocov.study.tender_settings import Requirement

FOR_BEING_MET = 0.1
"""The part of a requirement's score that comes only when it is met, so that none is given up to
come nearer to another that is out of reach."""
FOR_OTHER_CASES = 0.1
"""The part that goes by the mean of the failures, so that mending one of two bad ones gains."""
DEMAND_NAMES = {"served_share": "Demand served", "area_reliability": "Area reliability"}


class Contract(NamedTuple):
    """Some requirements. Their figures have a column each, and a row for each case: every site on
    and then, if any site may fail, each failure.

    Attributes:
        measure: As [optimize] names it. Unless it is "requirements", the one requirement here is
            for the study's demand.
        has_targets: If not, that one figure is to be as great as it can be.
    """

    measure: str
    requirements: Sequence[OpenedRequirement]
    has_targets: bool
    any_site_may_fail: bool

    @property
    def required(self) -> Floats:
        return np.array([each.required for each in self.requirements])

    def failing(self, design: Design) -> Design:
        return tuple(s for s in design if self.any_site_may_fail and s.role != "interferer")

    def are_met(self, figures: Floats) -> Mask:
        """`OpenedRequirement.is_met`, for many figures at once."""
        return np.asarray(figures.round(6) >= self.required)

    def score(self, figures: Floats) -> Floats:
        """From 0 to 1; with targets, 1 only if all are met. Earlier axes are of several designs."""
        if not self.has_targets:
            return np.asarray(figures.min(axis=(-2, -1)))
        scores = np.where(self.are_met(figures), 1.0, (1.0 - FOR_BEING_MET) * self._ratios(figures))
        worst, mean = scores.min(axis=-2), scores.mean(axis=-2)
        return np.asarray((worst + FOR_OTHER_CASES * (mean - worst)).mean(axis=-1))

    def headline(self, figures: Floats) -> float:
        """The worst case's figure; for requirements, the mean part of each that is attained."""
        if self.measure != "requirements":
            return float(figures.min())
        return float(self._ratios(figures).min(axis=0).mean())

    def _ratios(self, figures: Floats) -> Floats:
        required = self.required
        ratios = np.divide(figures, required, out=np.ones_like(figures), where=required > 0.0)
        return np.asarray(ratios.clip(0.0, 1.0))


def measure_of(study: Study, settings: OptimizeSettings) -> str:
    """What the study is to be designed for, whether it says so or not."""
    if settings.measure:
        return settings.measure
    if settings.target_area_reliability is not None:
        return "area_reliability"
    if study.requirements and settings.candidates and not settings.has_goal:
        return "requirements"
    return "served_share"


def needs_contract(study: Study, settings: OptimizeSettings) -> bool:
    return settings.any_site_may_fail or measure_of(study, settings) != "served_share"


def open_contract(
    study: Study, settings: OptimizeSettings, landscape: Landscape, criterion: Criterion
) -> Contract:
    measure = measure_of(study, settings)
    if measure == "requirements":
        requirements = open_requirements(study, landscape, Provenance())
        return Contract(measure, requirements, True, settings.any_site_may_fail)
    is_share = measure == "served_share"
    target = settings.target_share if is_share else settings.target_area_reliability
    keys = {"name": DEMAND_NAMES[measure], measure: target or 0.0}
    of_demand = OpenedRequirement(
        settings=Requirement.model_validate(keys),
        subscriber=None,
        direction="two-way" if criterion.two_way else "talk-out",
        target=study.service.target_reliability,
        ground=landscape.demand,
        over="the demand",
    )
    return Contract(measure, [of_demand], target is not None, settings.any_site_may_fail)
