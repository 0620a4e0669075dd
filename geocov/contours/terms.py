"""A station's terms: its rule, with a study's own settings laid over it."""

from dataclasses import dataclass, replace
from typing import Any

from geocov.contours.curves import BANDS, band_of
from geocov.contours.definitions import CurveLevel, Definition
from geocov.contours.rules import (
    FM_PROTECTED_DBU,
    FM_RATIOS_DB,
    FM_UNRESERVED_FROM_MHZ,
    Rule,
    default_rule,
    named_rule,
)
from geocov.errors import InputError

KINDS = ("service", "interference")
CURVE_KEYS = (
    "band",
    "service_dbu",
    "service_curve",
    "interference_dbu",
    "interference_curve",
    "correction_db",
    "adjacent_khz",
    "adjacent_dbu",
)
"""The settings that a formula has no use for."""
USUAL_CHANNEL_KHZ = 12.5
GREATEST_MISFIT = 0.25
"""A rule may be borrowed for a frequency that is outside its band by this share."""

_NEEDED = {
    "band": f"band (the curves: {', '.join(BANDS)})",
    "service_dbu": "service_dbu",
    "correction_db": "correction_db (9 for mobiles, 0 for broadcasting)",
}


@dataclass(frozen=True)
class Terms:
    rule: Rule
    """With the study's settings in place of its own."""
    changed: tuple[str, ...]
    """The keys in which the study departs from the rule, or adds to it."""
    channel_khz: float
    haat_m: float | None
    """That of every radial, if the study states one."""

    @property
    def service(self) -> Definition:
        rule = self.rule
        if rule.service_formula:
            return rule.service_formula
        assert rule.service_dbu is not None
        return self._on_curve(rule.service_dbu, rule.service_curve)

    @property
    def interference(self) -> Definition | None:
        """Toward a station like itself, on its own channel. None if the rule has none."""
        rule = self.rule
        if rule.interference_dbu is not None:
            return self.interference_at(rule.interference_dbu)
        if rule.family == "fm" and rule.service_dbu is not None:
            return self.interference_at(rule.service_dbu + FM_RATIOS_DB[0])
        return rule.interference_formula

    def interference_at(self, level_dbu: float) -> CurveLevel:
        return self._on_curve(level_dbu, self.rule.interference_curve)

    def _on_curve(self, level_dbu: float, curve: str) -> CurveLevel:
        rule = self.rule
        assert rule.band is not None
        assert rule.correction_db is not None
        return CurveLevel(level_dbu, curve, rule.band, rule.correction_db, rule.least_haat_m)


def terms_for(frequency_mhz: float, fm_class: str | None, settings: dict[str, Any]) -> Terms:
    """A station's terms. `settings` has those keys of [contours] that it or its study gives."""
    settings = dict(settings)
    channel_khz = settings.pop("channel_khz", USUAL_CHANNEL_KHZ)
    haat_m = settings.pop("haat_m", None)
    rule = _rule_for(frequency_mhz, settings.pop("rule", None))
    if rule.service_formula and (unusable := [key for key in CURVE_KEYS if key in settings]):
        raise InputError(
            f"rule {rule.name} gives distances by formula, so it cannot have {unusable[0]}"
        )
    if rule.name == "custom":
        rule = replace(rule, band=band_of(frequency_mhz))
    is_unreserved_fm = rule.family == "fm" and frequency_mhz > FM_UNRESERVED_FROM_MHZ
    if is_unreserved_fm and rule.name != "73.509" and fm_class in FM_PROTECTED_DBU:
        rule = replace(rule, service_dbu=FM_PROTECTED_DBU[fm_class])
    if rule.name == "73.509" and fm_class == "D":
        rule = replace(rule, both_ways=False)
    changes = {key: value for key, value in settings.items() if value != getattr(rule, key)}
    rule = replace(rule, **changes)
    _check_whole(rule, frequency_mhz)
    return Terms(rule, tuple(changes), channel_khz, haat_m)


def _rule_for(frequency_mhz: float, name: str | None) -> Rule:
    if name is None:
        return default_rule(frequency_mhz)
    rule = named_rule(name, frequency_mhz)
    if rule.misfit(frequency_mhz) > GREATEST_MISFIT:
        raise InputError(
            f"rule {name} is not for {frequency_mhz:g} MHz; give the site another, as contour_rule"
        )
    return rule


def _check_whole(rule: Rule, frequency_mhz: float) -> None:
    """Refuse a rule that lacks a setting, since none is guessed."""
    if rule.service_formula:
        return
    where = 'under [contours], or on the site with "contour_" in front'
    if lacking := [text for key, text in _NEEDED.items() if getattr(rule, key) is None]:
        if rule.name == "custom":
            raise InputError(
                f"no preset has contours for {frequency_mhz:g} MHz; name a rule, or give "
                f"{' and '.join(lacking)}, {where}"
            )
        raise InputError(
            f"no source at hand says which of the FCC's curves serve at {frequency_mhz:g} MHz; ask "
            f"your coordinator, and give {lacking[0]} {where}"
        )
    if rule.adjacent_dbu is not None and rule.adjacent_khz is None and rule.name != "90.187":
        raise InputError(f"adjacent_dbu needs adjacent_khz, the offset that it holds to, {where}")
