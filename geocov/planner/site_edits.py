"""Changing, adding and deleting sites. A simulcast group stays on one channel through them all."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from geocov.files.text import split_layer
from geocov.planner.edits import Cause, Edited, Keys, Request, check_files, check_text, unused_name
from geocov.study.schema import Study
from geocov.study.section import keys_of
from geocov.study.site import Site, name_key
from geocov.study.validation import site_from

FIRST_SITE: Keys = {"height_m": 30, "frequency_mhz": 450, "erp_w": 100}
"""For a new site in a study that has no server to copy."""


class ChangeSite(Request):
    action: Literal["change_site"]
    site: str
    keys: Keys = Field(min_length=1)

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        check_text(self.keys)
        check_files(Site, self.keys, [*known_files, *_pattern_in(self.keys, known_files)])
        site = study.site(self.site)
        cause = Cause(site=self.site, key=next(iter(self.keys)))
        if self.keys.keys() == {"frequency_mhz"} and site.simulcast:
            retuned = _retuned(study, site, self.keys["frequency_mhz"])
            return Edited(retuned, f"retune group {site.simulcast}", cause)
        changed = study.with_site(self.site, **_on_groups_channel(study, site, self.keys))
        if self.keys.keys() == {"lat", "lon"}:
            moved = changed.site(self.site)
            return Edited(changed, f"move {self.site}", Cause(lat=moved.lat, lon=moved.lon))
        return Edited(changed, f"change {self.site}", cause)


class AddSite(Request):
    action: Literal["add_site"]
    lat: float
    lon: float
    like: str | None = None
    """The site to copy. Without one, the new site has the equipment of the last server."""

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        stem = study.site(self.like).name if self.like else "Site"
        name = unused_name(stem, (site.name for site in study.all_sites))
        keys: Keys = {"name": name, "lat": self.lat, "lon": self.lon}
        servers = [site.name for site in study.sites if site.role == "server"]
        if self.like:
            keys = _on_groups_channel(study, study.site(self.like), keys | {"enabled": True})
            changed = study.with_new_site(self.like, **keys)
        elif servers:
            changed = study.with_new_site(servers[-1], **keys)
        else:
            changed = study.with_new_site(**keys, **FIRST_SITE)
        return Edited(changed, f"add {name}", Cause(site=name, lat=self.lat, lon=self.lon))


class RemoveSite(Request):
    action: Literal["remove_site"]
    site: str

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        return Edited(study.without_site(self.site), f"delete {self.site}")


def _pattern_in(keys: Keys, known_files: Collection[str]) -> list[str]:
    """The antenna of some keys, if it is a known file or one of its patterns, as `file:name`."""
    antenna = str(keys.get("antenna"))
    file, _ = split_layer(Path(antenna))
    is_known = file in {split_layer(Path(known))[0] for known in known_files}
    stays_within = ".." not in re.split(r"[/\\]", antenna.partition(f"{file.name}:")[2])
    return [antenna] if is_known and stays_within else []


def _is_group(name: object, group: str | None) -> bool:
    """Whether something that was typed is a group's name, however it is spaced or capitalised."""
    if not (isinstance(name, str) and group):
        return False
    return name_key(" ".join(name.split())) == name_key(group)


def _on_groups_channel(study: Study, site: Site, keys: Keys) -> Keys:
    """A site's changes, with its group's channel if they put it on the air in a group."""
    if "frequency_mhz" in keys or not (keys.get("simulcast") or keys.get("enabled")):
        return keys
    group = keys.get("simulcast", site.simulcast)
    for mate in study.sites:
        if _is_group(group, mate.simulcast):
            return keys | {"frequency_mhz": mate.frequency_mhz}
    return keys


def _retuned(study: Study, site: Site, frequency_mhz: Any) -> Study:
    """With all of a site's group on another channel, even those of it that are switched off.

    If [site_defaults] puts sites in that group, its channel follows, so that new sites can join.
    """
    checked = site_from(keys_of(site) | {"frequency_mhz": frequency_mhz}, "the study")
    channel = {"frequency_mhz": checked.frequency_mhz}
    sites = [
        each.model_copy(update=channel) if each.simulcast == site.simulcast else each
        for each in study.all_sites
    ]
    defaults = study.site_defaults or {}
    is_default_group = _is_group(defaults.get("simulcast"), site.simulcast)
    follows = is_default_group and defaults.get("frequency_mhz") == site.frequency_mhz
    return study.replace(sites=sites, site_defaults=channel if follows else {})
