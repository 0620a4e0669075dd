"""The few figures that stand at the top of the report and of the planner."""

from typing import NamedTuple

from geocov.engine.summary.summary import DemandSummary, Summary
from geocov.results.styles import style_of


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
        title = style_of(layer, summary).title
        served = f"{other.served_km2:,.1f} km² served"
        figures.append(Headline(layer, title, 100 * other.area_reliability, "%", served))
    return figures


def demand_in_words(demand: DemandSummary) -> str:
    """Such as "81,200 of 97,400 people"."""
    style = ",.0f" if demand.total >= 1000 else ".4g"
    unit = "km² of land" if demand.kind == "land" else demand.unit
    return f"{demand.served:{style}} of {demand.total:{style}} {unit}"
