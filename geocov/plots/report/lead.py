"""The report's opening sentence: what is served, and for whom."""

from geocov.engine.summary.summary import Summary, measures_in
from geocov.network.layers import reliability_layer
from geocov.percents import percent_against, stated_percent
from geocov.plots.field_levels import field_text
from geocov.plots.headlines import directions_of
from geocov.plots.report.assumptions import receiver_height
from geocov.plots.wording import counted, in_a_row

_DEMANDS = {
    "land": "its land",
    "population": "its people",
    "points": "the demand at its listed points",
    "routes": "the demand along its routes",
}


def lead_sentence(summary: Summary) -> str:
    """In the strictest direction that was mapped, for each subscriber or else for the receiver."""
    servers = sum(site.role == "server" for site in summary.sites)
    area = f"the {measures_in(summary).area_text(summary.area_km2, ',.0f')} studied"
    sites = "One site serves" if servers == 1 else f"The {servers:,} sites serve"
    if summary.subscribers:
        served = _for_subscribers(list(summary.subscribers.values()), area)
    else:
        served = f"{_share_of_area(summary)} of {area}{_of_demand(summary)} for {_radio(summary)}"
        served += f", {_standard(summary)}"
    return f"{sites} {served}{_of_requirements(summary)}."


def _for_subscribers(subscribers: list[Summary], area: str) -> str:
    standards = [_standard(each) for each in subscribers]
    is_alike = len(set(standards)) == 1
    parts: list[str] = []
    for each, standard in zip(subscribers, standards, strict=True):
        share = _share_of_area(each) if parts else f"{_share_of_area(each)} of {area}"
        parts.append(f"{share} for “{each.subscriber}”" + ("" if is_alike else f" ({standard})"))
    return f"{in_a_row(parts)}, {standards[0]}" if is_alike else in_a_row(parts)


def _strictest_layer(summary: Summary) -> str:
    return reliability_layer(directions_of(summary)[-1], is_expected=False)


def _share_of_area(summary: Summary) -> str:
    coverage = summary.coverage(_strictest_layer(summary))
    return percent_against(coverage.served_km2 / coverage.area_km2)


def _of_demand(summary: Summary) -> str:
    demand = summary.demand
    if not demand or demand.kind == "area":
        return ""
    share = percent_against(demand.share_by(_strictest_layer(summary)))
    return f", and {share} of {_DEMANDS.get(demand.kind, 'its demand')},"


def _radio(summary: Summary) -> str:
    receiver = summary.settings["receiver"]
    if summary.subscriber:
        return f"“{summary.subscriber}”"
    kind = "a radio" if summary.threshold_dbuv_m is None else "a receiving antenna"
    worn = "carried " if receiver.get("body_loss_db") else ""
    where = "indoors" if receiver.get("building_loss_db") else "outdoors"
    return f"{kind} {worn}{where}, {receiver_height(summary)}"


def _standard(summary: Summary) -> str:
    """Such as "in both directions and with a reliability of 95 % or better"."""
    reliability = f"a reliability of {stated_percent(summary.target_reliability)} or better"
    if summary.threshold_dbuv_m is not None:
        reliability = f"a field of {field_text(summary.threshold_dbuv_m)} at {reliability}"
    is_two_way = len(directions_of(summary)) > 1
    return f"in both directions and with {reliability}" if is_two_way else f"with {reliability}"


def _of_requirements(summary: Summary) -> str:
    if not summary.requirements:
        return ""
    met = sum(each.met for each in summary.requirements)
    return f"; the design meets {met} of {counted(len(summary.requirements), 'requirement')}"
