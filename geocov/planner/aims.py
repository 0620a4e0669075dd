"""What a proposal is to achieve: the requirements while any is not met, and else more service."""

from typing import Any

from geocov.engine.summary.summary import Summary
from geocov.study.schema import Study


def designs_for_requirements(study: Study, summary: Summary) -> bool:
    """Whether one is not met, and the study's [optimize] has no key that rules them out."""
    own = study.optimize
    is_ruled_out = own is not None and (own.min_servers > 1 or own.objective != "reliability")
    return not is_ruled_out and not all(each.met for each in summary.requirements)


def aimed(study: Study, summary: Summary, subscriber: str | None, keys: dict[str, Any]) -> Study:
    """The study to optimise, with some keys laid over its [optimize]. `summary` is its own."""
    if designs_for_requirements(study, summary):
        return study.replace(optimize=keys | {"measure": "requirements", "two_way": None})
    alone = study.for_subscriber(subscriber)
    own = study.optimize
    by_mean = own and (own.measure == "area_reliability" or own.target_area_reliability is not None)
    return alone.replace(optimize=keys | {"measure": "area_reliability" if by_mean else None})
