"""What the page asks about a mapped study: one place explained, and the links between sites."""

import numpy as np

from geocov.analysis.budget import LinkBudget, budget_at
from geocov.analysis.links.links import links_of
from geocov.arrays import Floats
from geocov.engine.opening.prepared import PreparedStudy
from geocov.geodesy import check_position
from geocov.planner.edits import Request
from geocov.plots.webmap.scene import Json
from geocov.propagation.standing import measured_tops_m
from geocov.units import EARTH_RADIUS_M, wavelength_m

MOST_PROFILE_POINTS = 400
MOST_LEVELS = 12
MOST_LINKS = 2000


class PlaceQuestion(Request):
    lat: float
    lon: float
    site: str | None = None
    """By default, the best server."""


def explain_place(prepared: PreparedStudy, question: PlaceQuestion) -> Json:
    place = check_position("the place", (question.lat, question.lon))
    budget = budget_at(prepared, place, question.site)
    interferers = {each.site for each in budget.interferers}
    return {
        "site": budget.site,
        "distance_km": budget.distance_km,
        "azimuth_deg": budget.azimuth_deg,
        "budget": [line._asdict() for line in budget.budget],
        "noise_dbm": budget.noise_dbm,
        "cinr_db": budget.cinr_db,
        "required_cinr_db": budget.required_cinr_db,
        "margin_db": budget.margin_db,
        "reliability": budget.reliability,
        "expected_reliability": budget.expected_reliability,
        "target_reliability": budget.target_reliability,
        "served": budget.served,
        "cause": budget.cause,
        "verdict": budget.verdict,
        "best_server": budget.best_server,
        "levels": [
            each._asdict() | {"interferes": each.site in interferers}
            for each in budget.levels[:MOST_LEVELS]
        ],
        "line_of_sight": budget.clearance.line_of_sight,
        "profile": _profile(budget),
    }


def site_links(prepared: PreparedStudy) -> Json:
    """Each pair of sites once, with the margin of its weaker direction; the best pairs first.

    An interferer is someone else's, so it has no links.
    """
    links = links_of(prepared)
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
            "distance_km": link.distance_km,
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


def _lesser_chance(*chances: float | None) -> float | None:
    return min((chance for chance in chances if chance is not None), default=None)


def _profile(budget: LinkBudget) -> Json:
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
    return {
        "distance_km": (near_m / 1000).round(4).tolist(),
        "ground_m": (ground_m + bulge_m).round(1).tolist(),
        "tops_m": (tops_m + bulge_m).round(1).tolist(),
        "zone_m": zone_m.round(1).tolist(),
        "antennas_m": [ground_m[0] + link.tx_height_m, ground_m[-1] + link.rx_height_m],
    }
