"""The few figures that stand at the top of the report, of the planner and of a picture."""

from typing import NamedTuple

from geocov.engine.summary.summary import DemandSummary, Summary, measures_in
from geocov.measures import Measures
from geocov.network.layers import LAYERS, STANDARD, Direction, kind_of, reliability_layer

OWN_RECEIVER = "The study's receiver"
"""What [receiver] is called beside the subscribers."""


class Headline(NamedTuple):
    key: str
    """Which names the same figure in another result."""
    label: str
    value: float
    """In `unit`."""
    unit: str
    detail: str = ""

    @property
    def text(self) -> str:
        return f"{self.value:,.1f} {self.unit}"


def headlines(summary: Summary) -> list[Headline]:
    """One receiver's figures: what talk-out serves, and the area reliability of each direction."""
    measures = measures_in(summary)
    directions = directions_of(summary)
    is_one_way = len(directions) == 1
    target = f"{100 * summary.target_reliability:g} %"
    share = 100 * summary.served_km2 / summary.area_km2
    figures = []
    if (demand := summary.demand) and demand.kind != "area":
        label = "Demand served" if is_one_way else "Demand with talk-out"
        detail = demand_in_words(demand, measures)
        figures.append(Headline("demand", label, 100 * demand.served_share, "%", detail))
    figures.append(
        Headline(
            "served",
            f"Served at {target}" if is_one_way else f"Talk-out served at {target}",
            measures.area(summary.served_km2),
            measures.area_unit,
            f"{share:.1f} % of {measures.area_text(summary.area_km2, ',.0f')}",
        )
    )
    if is_one_way:
        return figures + _one_way_reliabilities(summary)
    return figures + [_area_reliability(summary, direction) for direction in directions]


def directions_of(summary: Summary) -> tuple[Direction, ...]:
    """Those in which a result has been mapped."""
    if STANDARD.talk_back in summary.layers:
        return "talk-out", "talk-back", "two-way"
    return ("talk-out",)


def whom(summary: Summary) -> str:
    """The receiver that a result is for; or nothing, in a study that has no subscribers."""
    return summary.subscriber or (OWN_RECEIVER if summary.subscribers else "")


def demand_in_words(demand: DemandSummary, measures: Measures) -> str:
    """Such as "81,200 of 97,400 people"."""
    served, total, unit = demand.served, demand.total, demand.unit
    if demand.kind in ("land", "classes"):
        served, total = measures.area(served), measures.area(total)
        unit = unit.replace("km²", measures.area_unit) + " of land" * (demand.kind == "land")
    elif demand.kind == "routes":
        served, total = measures.distance(served), measures.distance(total)
        unit = unit.replace("km", measures.distance_unit)
    style = ",.0f" if total >= 1000 else ".4g"
    return f"{served:{style}} of {total:{style}} {unit}"


def caption(summary: Summary, layer: str) -> str:
    """The line over a layer's picture: whom it is for, and the figures of its own direction.

    A layer that is of no direction, such as a line of sight, has its description instead.
    """
    kind = kind_of(layer)
    text = _figures_of_layer(summary, layer) if kind.direction else kind.description
    if layer == "cause":
        ways = " both ways" if len(directions_of(summary)) > 1 else ""
        text = f"Why a place is not served{ways} at {100 * summary.target_reliability:g} %"
    if name := whom(summary):
        return f"{name}: {text[0].lower()}{text[1:]}"
    return text


def _figures_of_layer(summary: Summary, layer: str) -> str:
    kind = kind_of(layer)
    assert kind.direction
    measures = measures_in(summary)
    judged_by = reliability_layer(kind.direction, kind.is_expected)
    coverage = summary.coverage(judged_by)
    names = ["expected"] * kind.is_expected
    if len(directions_of(summary)) > 1:
        names.append(kind.direction)
    text = (
        f"{' '.join([*names, 'area reliability']).capitalize()} "
        f"{100 * coverage.area_reliability:.1f} %; "
        f"{measures.area(coverage.served_km2):,.0f} of "
        f"{measures.area_text(coverage.area_km2, ',.0f')} "
        f"at {100 * summary.target_reliability:g} % or better"
    )
    if summary.demand and summary.demand.kind != "area":
        text += f", and {100 * summary.demand.share_by(judged_by):.1f} % of the demand"
    return text


def _one_way_reliabilities(summary: Summary) -> list[Headline]:
    percent = 100 * summary.area_reliability
    figures = [Headline("reliability", "Area reliability", percent, "%", "mean of talk-out")]
    if expected := summary.expected:
        layer = reliability_layer("talk-out", is_expected=True)
        percent = 100 * expected.area_reliability
        figures.append(Headline(layer, LAYERS[layer].title, percent, "%", "with the model's error"))
    return figures


def _area_reliability(summary: Summary, direction: Direction) -> Headline:
    layer = reliability_layer(direction, is_expected=False)
    expected = summary.other_reliabilities.get(reliability_layer(direction, is_expected=True))
    return Headline(
        layer,
        f"{direction.capitalize()} area reliability",
        100 * summary.coverage(layer).area_reliability,
        "%",
        f"{100 * expected.area_reliability:.1f} % expected" if expected else "",
    )
