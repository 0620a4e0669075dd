"""What the page asks about a mapped study: one place explained, and the links between sites."""

import numpy as np

from geocov.analysis.budget import LinkBudget, budget_at
from geocov.analysis.links.links import links_of
from geocov.arrays import Floats
from geocov.engine.opening.prepared import PreparedStudy
from geocov.geodesy import check_position
from geocov.measures import Measures
from geocov.network.layers import reliability_layer
from geocov.percents import percent_against
from geocov.planner.edits import Request
from geocov.plots.webmap.scene import Json
from geocov.propagation.standing import measured_tops_m
from geocov.study.contents import measures_of
from geocov.units import EARTH_RADIUS_M, wavelength_m

MOST_PROFILE_POINTS = 400
MOST_LINKS = 2000


class PlaceQuestion(Request):
    lat: float
    lon: float
    site: str | None = None
    """By default, the best server."""
    subscriber: str | None = None
    """By default, the study's own receiver."""


def explain_place(prepared: PreparedStudy, question: PlaceQuestion) -> Json:
    place = check_position("the place", (question.lat, question.lon))
    budget = budget_at(prepared.of_subscriber(question.subscriber), place, question.site)
    measures = measures_of(prepared.study)
    interferers = {each.site for each in budget.interferers}
    return {
        "site": budget.site,
        "distance": measures.distance_text(budget.distance_km),
        "azimuth_deg": budget.azimuth_deg,
        "budget": _budget_lines(budget, measures),
        "signal_dbm": budget.signal_dbm,
        "noise_dbm": budget.noise_dbm,
        "cinr_db": budget.cinr_db,
        "required_cinr_db": budget.required_cinr_db,
        "margin_db": budget.margin_db,
        "reliability": budget.reliability,
        "directions": _directions(budget),
        "served": budget.served,
        "cause": budget.cause,
        "verdict": budget.verdict and measures.in_text(budget.verdict),
        "best_server": budget.best_server,
        "levels": [
            each._asdict() | {"interferes": each.site in interferers} for each in budget.levels
        ],
        "line_of_sight": budget.clearance.line_of_sight,
        "profile": _profile(budget, measures),
    }


def site_links(prepared: PreparedStudy) -> Json:
    """Each pair of sites once, with the margin of its weaker direction; the best pairs first.

    An interferer is someone else's, so it has no links.
    """
    links = links_of(prepared)
    measures = measures_of(prepared.study)
    pairs: dict[frozenset[str], Json] = {}
    own = {site.name for site in links.sites if site.role != "interferer"}
    margins = [
        link
        for link in links.links
        if link.margin_db is not None and {link.sender, link.receiver} <= own
    ]
    for link in sorted(margins, key=lambda link: link.margin_db or 0.0, reverse=True):
        ends = frozenset((link.sender, link.receiver))
        pairs[ends] = {
            "ends": [link.sender, link.receiver],
            "distance": measures.distance_text(link.distance_km),
            "margin_db": link.margin_db,
            "chance": _lesser_chance(link.chance, pairs.get(ends, {}).get("chance")),
            "works": link.works,
            "line_of_sight": link.line_of_sight,
        }
    best_first = sorted(pairs.values(), key=lambda pair: pair["margin_db"], reverse=True)
    assert links.network, "links between sites always make one"
    return {
        "links": best_first[:MOST_LINKS],
        "pairs": len(pairs),
        "working": sum(pair["works"] for pair in best_first),
        "islands": len(links.network.islands),
        "critical_sites": links.network.critical_sites,
    }


def _budget_lines(budget: LinkBudget, measures: Measures) -> list[Json]:
    """In US units the first line, which is the site's power, also gives that in watts."""
    lines = [line._asdict() for line in budget.budget]
    if measures.is_us and budget.eirp_dbm is not None:
        is_radiated = budget.budget[0].level_dbm == budget.eirp_dbm
        erp = measures.power_text(budget.eirp_dbm)
        lines[0]["item"] = f"EIRP, for {erp}" if is_radiated else f"Transmitter, for {erp}"
    return lines


def _directions(budget: LinkBudget) -> list[Json]:
    """The place's reliability in each direction, with the expected figure.

    The map has talk-back only for the best server, so any other site has talk-out alone.
    """
    by_direction = {"talk-out": (budget.reliability, budget.expected_reliability)}
    if budget.site == budget.best_server:
        for direction in "talk-back", "two-way":
            by_direction[direction] = (
                budget.layers.get(reliability_layer(direction, is_expected=False)),
                budget.layers.get(reliability_layer(direction, is_expected=True)),
            )

    def text(share: float | None) -> str | None:
        return None if share is None else percent_against(share, budget.target_reliability)

    return [
        {"label": direction.capitalize(), "text": text(reliability), "expected": text(expected)}
        for direction, (reliability, expected) in by_direction.items()
        if reliability is not None
    ]


def _lesser_chance(*chances: float | None) -> float | None:
    return min((chance for chance in chances if chance is not None), default=None)


def _profile(budget: LinkBudget, measures: Measures) -> Json:
    """The ground bulges, so that the ray is straight. Each point drawn is the highest near it."""
    profile, link = budget.profile, budget.link
    starts = np.arange(
        0, profile.distance_m.size, -(-profile.distance_m.size // MOST_PROFILE_POINTS)
    )
    near_m = np.append(profile.distance_m[starts], profile.length_m)

    def highest_m(heights_m: Floats) -> Floats:
        drawn_m = np.append(np.maximum.reduceat(heights_m, starts), heights_m[-1])
        drawn_m[0] = heights_m[0]
        return drawn_m

    ground_m = highest_m(profile.elevation_m)
    tops_m = highest_m(measured_tops_m(profile, (link.tx_height_m, link.rx_height_m)))
    far_m = np.maximum(profile.length_m - near_m, 0.0)
    bulge_m = near_m * far_m / (2.0 * link.k_factor * EARTH_RADIUS_M)
    zone_m = np.sqrt(wavelength_m(link.frequency_mhz) * near_m * far_m / profile.length_m)
    antennas_m = np.array([ground_m[0] + link.tx_height_m, ground_m[-1] + link.rx_height_m])

    def shown(heights_m: Floats) -> list[float]:
        return [round(measures.length(height_m), 1) for height_m in heights_m.tolist()]

    return {
        "distance_unit": measures.distance_unit,
        "height_unit": measures.length_unit,
        "distances": [round(measures.distance(km), 5) for km in (near_m / 1000).tolist()],
        "ground": shown(ground_m + bulge_m),
        "tops": shown(tops_m + bulge_m),
        "zone": shown(zone_m),
        "antennas": shown(antennas_m),
    }
