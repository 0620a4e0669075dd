"""The few figures that stand at the top of the report, of the planner and of a picture."""

from typing import NamedTuple

from geocov.engine.summary.summary import DemandSummary, Summary
from geocov.network.layers import LAYERS, STANDARD, kind_of, reliability_layer


class Headline(NamedTuple):
    key: str
    """Which names the same figure in another result."""
    label: str
    value: float
    unit: str
    detail: str = ""

    @property
    def text(self) -> str:
        return f"{self.value:,.1f} {self.unit}"


def headlines(summary: Summary) -> list[Headline]:
    share = 100 * summary.served_km2 / summary.area_km2
    figures = [
        Headline(
            "served",
            f"Served at {100 * summary.target_reliability:g} %",
            summary.served_km2,
            "km²",
            f"{share:.1f} % of {summary.area_km2:,.0f} km²",
        ),
        Headline("reliability", "Area reliability", 100 * summary.area_reliability, "%"),
    ]
    if (demand := summary.demand) and demand.kind != "area":
        detail = demand_in_words(demand)
        figures.insert(
            0, Headline("demand", "Demand served", 100 * demand.served_share, "%", detail)
        )
    for layer, other in summary.other_reliabilities.items():
        title = LAYERS[layer].title
        served = f"{other.served_km2:,.1f} km² served"
        figures.append(Headline(layer, title, 100 * other.area_reliability, "%", served))
    return figures


def demand_in_words(demand: DemandSummary) -> str:
    """Such as "81,200 of 97,400 people"."""
    style = ",.0f" if demand.total >= 1000 else ".4g"
    unit = "km² of land" if demand.kind == "land" else demand.unit
    return f"{demand.served:{style}} of {demand.total:{style}} {unit}"


def caption(summary: Summary, layer: str) -> str:
    """The line over a layer's picture: the figures of its own direction and kind of reliability.

    A layer that is of no direction, such as a line of sight, has its description instead.
    """
    kind = kind_of(layer)
    if kind.direction is None:
        return kind.description
    judged_by = reliability_layer(kind.direction, kind.is_expected)
    coverage = summary.coverage(judged_by)
    names = ["expected"] * kind.is_expected
    if STANDARD.talk_back in summary.layers:
        names.append(kind.direction)
    text = (
        f"{' '.join([*names, 'area reliability']).capitalize()} "
        f"{100 * coverage.area_reliability:.1f} %; "
        f"{coverage.served_km2:,.0f} of {coverage.area_km2:,.0f} km² "
        f"at {100 * summary.target_reliability:g} % or better"
    )
    if summary.demand and summary.demand.kind != "area":
        text += f", and {100 * summary.demand.share_by(judged_by):.1f} % of the demand"
    return text
