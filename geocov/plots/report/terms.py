"""What the report's terms and layers mean, for a reader who is no radio engineer."""

from geocov.engine.summary.summary import Summary
from geocov.network.layers import LAYERS
from geocov.plots.headlines import directions_of

_CHANCES = {
    "talk-out": "The chance that a radio at a place receives the sites well enough.",
    "talk-back": "The chance that the sites hear a radio at a place well enough.",
    "two-way": "The chance that a radio at a place both receives the sites and is heard by them.",
}
_MEANINGS = {
    "cause": "Too weak: the signal is lost in noise. Interference: other sites drown it. Delay "
    "spread: simulcast signals arrive too far apart in time. Talk-back: the radio receives, but "
    "is not heard.",
    "signal_dbm": "The usual strength of the best signal at the radio. Nearer to 0 is stronger.",
    "field_strength_dbuv_m": "The usual strength of the best signal in the open air, whatever "
    "the radio.",
    "best_server": "The site whose signal is the strongest at each place.",
    "cinr_db": "How far the wanted signal (C) stands above interference (I) and noise (N).",
    "margin_db": "How far the signal could fall and still serve. Below 0, it falls short.",
    "server_count": "How many sites could each serve a place alone.",
    "delay_spread_us": "How far apart in time the signals arrive from sites that send as one. "
    "Too much garbles speech, however strong the signal.",
    "capture_ratio_db": "How far the strongest site stands above the others that send with it.",
    "echo_delay_spread_us": "How far apart in time a signal and its echoes from hills arrive.",
    "sites_in_sight": "How many sites can be seen from a place.",
    "height_for_sight_m": "How high an antenna must be to see any site.",
}


def layer_meaning(layer: str) -> str:
    """A sentence or two, to stand under a layer's key."""
    kind = LAYERS[layer]
    if not (kind.is_reliability and kind.direction):
        return _MEANINGS.get(layer, f"{kind.description}.")
    allowance = " It allows for the prediction’s measured error." if kind.is_expected else ""
    return _CHANCES[kind.direction] + allowance


def leading_terms(summary: Summary) -> dict[str, str]:
    """The terms of the figures at the top of a report, each with the rest of its sentence."""
    receivers = [summary, *summary.subscribers.values()]
    terms = {
        "Reliability": "is the chance of service at a place, and area reliability is its average.",
        "Served": "ground reaches the target reliability.",
    }
    if summary.requirements or any(len(directions_of(each)) > 1 for each in receivers):
        terms["Talk-out"] = "is from the sites to the radio,"
        terms["talk-back"] = "from the radio to the sites, and"
        terms["two-way"] = "is both."
    else:
        terms["Talk-out"] = "is from the sites to the radio, and all figures are of that."
    if summary.demand and summary.demand.kind != "area":
        is_weighted = "weighted" in summary.demand.unit
        terms["Demand"] = "is what the network is there to serve" + (
            ", with each part weighted by its importance." if is_weighted else "."
        )
    if summary.expected and not (summary.requirements or summary.subscribers):
        terms["Expected"] = "figures also allow for the prediction’s measured error."
    return terms
