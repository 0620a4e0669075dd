"""Contours and their findings in words, for the console, the map and the exhibit."""

from geocov.analysis.contours.result import Contour, ContourPair, Contours, ContourSite
from geocov.measures import Measures


def level_text(contour: Contour) -> str:
    """Such as "39 dBu F(50,50)"; or a formula's paragraph."""
    return _level(contour.level_dbu, contour.curve)


def levels_text(pair: ContourPair) -> str:
    """The interfering level and the protected one, as in "21 on 39 dBu"."""
    if pair.interference_dbu is None or pair.service_dbu is None:
        return _level(pair.interference_dbu, pair.curve)
    return f"{pair.interference_dbu:g} on {pair.service_dbu:g} dBu"


def rule_text(site: ContourSite) -> str:
    """A site's rule and its source, with whatever the study has changed in it."""
    changed = f", with the study's own {', '.join(site.changed)}" if site.changed else ""
    return f"{site.source}{changed}"


def watts_text(erp_w: float) -> str:
    """In kW from 10 kW. Four figures are all that a limit has, so none is rounded up."""
    return f"{erp_w / 1000:,.4g} kW" if 1e4 <= erp_w < 1e7 else f"{_figure(erp_w)} W"


def limit_text(site: ContourSite) -> str:
    """The greatest ERP that would clear."""
    if site.incumbent:
        return "incumbent"
    if site.max_erp_w is None:
        return "not tested" if site.clearance_km is None else "no limit"
    return watts_text(site.max_erp_w) if site.max_erp_w else "none clears"


def people_text(population: float | None) -> str:
    return "-" if population is None else f"{population:,.0f}"


def finding(contours: Contours) -> str:
    """One sentence on the whole study."""
    if contours.least_clearance_km is None:
        return "No pair is tested: the sites are on other channels, in one group, or incumbents."
    measures = Measures(contours.units)
    figure = measures.distance_text(abs(contours.least_clearance_km), ",.2f")
    tested = f"{contours.pairs_tested:,} tested"
    if count := len(contours.overlaps):
        overlaps = "1 pair overlaps" if count == 1 else f"{count:,} pairs overlap"
        return f"{overlaps}, of {tested}; the deepest by {figure}."
    return f"No pair overlaps, of {tested}; the least clearance is {figure}."


def _level(level_dbu: float | None, curve: str) -> str:
    return curve if level_dbu is None else f"{level_dbu:g} dBu {curve}"


def _figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 1000.0 else f"{number:.4g}"
