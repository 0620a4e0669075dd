"""[site_defaults]: which of them a site takes, and which keys are its own."""

from collections.abc import Mapping, Sequence
from typing import Any

from geocov.errors import InputError
from geocov.files.memory.inputs import is_data
from geocov.study.section import Section, keys_of, overlaid, suggest_key, validated
from geocov.study.site import GAINS, SECTOR_KEYS, Gain, Site

Keys = Mapping[str, Any]
_BEAMWIDTHS = ("beamwidth_deg", "vertical_beamwidth_deg")


class _DefaultGain(Section):
    alternatives = (GAINS,)

    gain_dbi: Gain = None
    gain_dbd: Gain = None


def check_defaults(defaults: Any, label: str) -> dict[str, Any]:
    if defaults is None:
        return {}
    if not isinstance(defaults, dict):
        raise InputError(f"{label}: site_defaults must be a table of keys")
    for name in defaults:
        if name not in Site.model_fields:
            advice = suggest_key(name, Site.model_fields)
            raise InputError(f'{label}: [site_defaults]: unknown key "{name}"; {advice}')
    gains = {name: defaults.get(name) for name in GAINS}
    validated(_DefaultGain, gains, f"{label}: [site_defaults]")
    return _stated(defaults)


def filled(keys: Keys, defaults: Keys) -> dict[str, Any]:
    """A site's keys, and the defaults that it takes. None declines a key that can be absent."""
    stated = _stated(keys)
    declined = {
        name
        for name, field in Site.model_fields.items()
        if name in keys and name not in stated and field.default is None
    }
    taken = _applicable(stated, defaults)
    mistyped = {name: value for name, value in keys.items() if name not in Site.model_fields}
    return {name: taken[name] for name in taken if name not in declined} | stated | mistyped


def own_keys(site: Site, defaults: Keys) -> dict[str, Any]:
    """The fewest keys from which `filled` makes the site."""
    keys = keys_of(site)
    own = {
        name: value
        for name, value in keys.items()
        if value != defaults.get(name, Site.model_fields[name].default)
    }
    taken = _applicable(own, defaults)
    return {
        name: value
        for name, value in keys.items()
        if name in own or (name in defaults and name not in taken and _matters(name, value))
    }


def changed_keys(site: Site, changes: Keys, defaults: Keys) -> dict[str, Any]:
    """A site's own keys after some changes, each of which displaces its other forms."""
    keys = own_keys(site, defaults)
    if _stated(changes).get("antenna"):
        keys = {name: value for name, value in keys.items() if name not in SECTOR_KEYS}
    if any(changes.get(name) for name in _BEAMWIDTHS):
        keys.pop("antenna", None)
    return overlaid(Site, keys, changes)


def still_shared(defaults: Keys, sites: Sequence[Site]) -> dict[str, Any]:
    """The defaults that no site declines. A file could not say that one does: TOML has no null."""
    kept = dict(defaults)
    for site in sites:
        keys = _stated(vars(site))
        if not keys.keys() >= kept.keys():
            for name in _applicable(keys, kept):
                del kept[name]
    return kept


def _applicable(stated: Keys, defaults: Keys) -> dict[str, Any]:
    """The defaults that a site's own keys do not displace."""
    displaced = set(stated)
    for forms in Site.alternatives:
        if not stated.keys().isdisjoint(forms):
            displaced.update(forms)
    if stated.get("antenna"):
        displaced.update(SECTOR_KEYS)
        if stated["antenna"] != defaults.get("antenna"):
            displaced.update(GAINS)  # a default gain serves only if the file turns out to have none
    if any(name in stated for name in _BEAMWIDTHS):
        displaced.add("antenna")
    if stated.get("role", defaults.get("role", "server")) != "server":
        displaced.add("simulcast")
    return {name: value for name, value in defaults.items() if name not in displaced}


def _matters(name: str, value: Any) -> bool:
    return bool(value != Site.model_fields[name].default)


def _stated(keys: Keys) -> dict[str, Any]:
    stated = {name: value for name, value in keys.items() if value is not None}
    for name, value in stated.items():
        if is_data(value):
            raise InputError(f"a site's {name} cannot be a {type(value).__name__}")
    return stated
