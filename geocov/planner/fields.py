"""The keys of sites and settings, in the forms in which the page's fields show and send them.

A study in US units has its lengths under their keys in feet, and its powers in watts. Its file
keeps the form that it has until something is typed in that field.
"""

from geocov.measures import Measures
from geocov.plots.webmap.scene import Json
from geocov.study.building_settings import BuildingLossSettings
from geocov.study.contents import measures_of
from geocov.study.schema import Study
from geocov.study.section import keys_of
from geocov.study.site import HEIGHTS, POWERS, Site, given
from geocov.units import DIPOLE_GAIN_DBI, watts_to_dbw

DECIMALS_OF_FEET = 2
DIGITS_OF_WATTS = 4


def site_keys(site: Site, measures: Measures) -> Json:
    """The keys of a site's form."""
    keys = keys_of(site)
    if not measures.is_us:
        return keys
    for key in HEIGHTS:
        keys = _in_feet(keys, key, measures)
    if (power := given(site, POWERS)) and power[0] not in ("erp_w", "power_w"):
        del keys[power[0]]
        keys |= _in_watts(*power)
    return keys


def settings_keys(study: Study) -> Json:
    """The keys of the form of settings, by table. A table of building loss is told in words."""
    measures = measures_of(study)
    receiver = _in_feet(keys_of(study.receiver), "height_m", measures)
    if isinstance(buildings := study.receiver.building_loss_db, BuildingLossSettings):
        receiver["building_loss_db"] = _in_words(buildings)
    return {
        "area": _in_feet(keys_of(study.area), "resolution_m", measures),
        "model": keys_of(study.model),
        "receiver": receiver,
        "service": keys_of(study.service),
    }


def _in_feet(keys: Json, key: str, measures: Measures) -> Json:
    if not (measures.is_us and key in keys and key.endswith("_m")):
        return keys
    feet = round(measures.length(keys[key]), DECIMALS_OF_FEET)
    others = {name: value for name, value in keys.items() if name != key}
    return others | {f"{key.removesuffix('_m')}_ft": feet}


def _in_watts(key: str, power: float) -> Json:
    """A radiated power as ERP. A transmitter's stays a transmitter's."""
    kind, unit = key.split("_")
    dbw = watts_to_dbw(power) if unit in ("w", "kw") else power
    dbw += {"kw": 30.0, "dbm": -30.0}.get(unit, 0.0)
    if kind == "eirp":
        kind, dbw = "erp", dbw - DIPOLE_GAIN_DBI
    return {f"{kind}_w": float(f"{10.0 ** (dbw / 10.0):.{DIGITS_OF_WATTS}g}")}


def _in_words(buildings: BuildingLossSettings) -> str:
    if buildings.p2109:
        share = f", at {buildings.percent:g} %" if buildings.percent else ""
        return f"ITU-R P.2109, {buildings.p2109}{share}"
    parts = [f"{name} {loss_db:g} dB" for name, loss_db in (buildings.classes or {}).items()]
    if buildings.polygons:
        inside = "by polygon" if buildings.inside is None else f"polygons {buildings.inside:g} dB"
        parts.insert(0, inside)
    return ", ".join([*parts, f"elsewhere {buildings.elsewhere or 0:g} dB"])
