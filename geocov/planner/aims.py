"""What a proposal is to achieve: the requirements while any is not met, and else more service."""

from typing import Any

from geocov.engine.summary.summary import Summary, measures_in
from geocov.network.layers import EXPECTED, STANDARD
from geocov.network.served import Criterion
from geocov.plots.headlines import Headline, headlines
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


def aimed_criterion(summary: Summary) -> Criterion:
    """The layer by which a proposal for one receiver counts what is served."""
    own = summary.settings.get("optimize") or {}
    has_error = EXPECTED.talk_out in summary.layers
    return Criterion(
        is_expected=has_error and own.get("objective") == EXPECTED.talk_out,
        two_way=STANDARD.two_way in summary.layers and own.get("two_way") is not False,
    )


def served_figure(summary: Summary, criterion: Criterion) -> Headline:
    """How much of the demand, or else of the area, one receiver is served in.

    For plain talk-out it is the result's first headline.
    """
    first = headlines(summary)[0]
    layer = criterion.layer
    if layer == STANDARD.talk_out:
        return first
    how = " both ways" * criterion.two_way + ", expected" * criterion.is_expected
    if summary.demand and summary.demand.kind != "area":
        target = f"at {100 * summary.target_reliability:g} % reliability"
        percent = 100 * summary.demand.share_by(layer)
        return Headline(f"demand_{layer}", f"Demand served{how}", percent, "%", target)
    measures = measures_in(summary)
    served_km2 = summary.coverage(layer).served_km2
    whole = measures.area_text(summary.area_km2, ",.0f")
    detail = f"{100 * served_km2 / summary.area_km2:.1f} % of {whole}"
    served = measures.area(served_km2)
    return Headline(f"served_{layer}", f"Served{how}", served, measures.area_unit, detail)


def figures_with_aim(summary: Summary) -> list[Headline]:
    """A result's headlines, led by the figure that proposals promise."""
    figures = headlines(summary)
    aim = served_figure(summary, aimed_criterion(summary))
    return figures if aim in figures else [aim, *figures]
