"""The keys of sites and settings, in the forms in which the page's fields show and send them.

A study in US units has its lengths under their keys in feet, and its powers in watts. Its file
keeps the form that it has until something is typed in that field.
"""

from geocov.measures import Measures
from geocov.planner.area_edits import SIDES, form_of
from geocov.plots.webmap.scene import Json
from geocov.propagation.loss import MODELS
from geocov.study.building_settings import BuildingLossSettings
from geocov.study.contents import measures_of
from geocov.study.schema import Study
from geocov.study.section import keys_of
from geocov.study.settings import AreaSettings, ReceiverSettings
from geocov.study.site import HEIGHTS, POWERS, Site, given
from geocov.study.tender_settings import TABLES, Subscriber
from geocov.units import DIPOLE_GAIN_DBI, watts_to_dbw

DECIMALS_OF_FEET = 2
DECIMALS_OF_MILES = 3
DIGITS_OF_WATTS = 4
_RECEIVER_HEIGHTS = {"height_m", "height_ft"}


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
    return {
        "study": {"name": study.name, "units": measures.system},
        "area": _area_keys(study.area, measures),
        "model": keys_of(study.model),
        "model_takes": MODELS[study.model.name].settings,
        "receiver": _receiver_keys(study.receiver, measures),
        "service": keys_of(study.service),
        "talkback": study.talkback and keys_of(study.talkback),
        "simulcast": study.simulcast and keys_of(study.simulcast),
        "subscribers": [
            _subscriber_keys(each, study, measures) for each in study.subscribers or ()
        ],
    }


def _area_keys(area: AreaSettings, measures: Measures) -> Json:
    keys = _in_feet(keys_of(area), "resolution_m", measures)
    if area.radius_km and measures.is_us:
        keys["radius_mi"] = round(measures.distance(area.radius_km), DECIMALS_OF_MILES)
    return keys | dict(zip(SIDES, area.bounds or (), strict=False)) | {"form": form_of(area)}


def _receiver_keys(receiver: ReceiverSettings, measures: Measures) -> Json:
    keys = _in_feet(keys_of(receiver), "height_m", measures)
    if isinstance(buildings := receiver.building_loss_db, BuildingLossSettings):
        keys["building_loss_db"] = _in_words(buildings)
    return keys


def _subscriber_keys(subscriber: Subscriber, study: Study, measures: Measures) -> Json:
    """Only those that it gives itself."""
    tables = subscriber.tables(study)
    keys: Json = {"name": subscriber.name}
    for name in TABLES:
        own = set(getattr(subscriber, name) or ())
        if own & _RECEIVER_HEIGHTS:
            own |= _RECEIVER_HEIGHTS
        table = tables[name]
        shown = _receiver_keys(table, measures) if name == "receiver" else table and keys_of(table)
        keys[name] = {key: value for key, value in (shown or {}).items() if key in own}
    return keys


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
