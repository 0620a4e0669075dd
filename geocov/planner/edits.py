"""The changes that the page may ask for. None of them can name a file that the study does not."""

import itertools
import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from geocov.errors import InputError
from geocov.files.text import is_control
from geocov.study.schema import Study
from geocov.study.section import Section
from geocov.study.site import LONGEST_NAME, Site, name_key

Keys = dict[str, bool | int | float | str | None]
SetAside = Mapping[str, Mapping[str, Any]]
"""Keys that a choice from a menu displaced, by their table or site. See `set_aside.py`."""
FIRST_SITE: Keys = {"height_m": 30, "frequency_mhz": 450, "erp_w": 100}
"""For a new site in a study that has no server to copy."""


class Cause(NamedTuple):
    """Where on the page a message about an edit belongs."""

    table: str | None = None
    site: str | None = None
    key: str | None = None
    lat: float | None = None
    lon: float | None = None


class Edited(NamedTuple):
    study: Study
    label: str
    """As in "Undo: move Hill"."""
    cause: Cause = Cause()
    set_aside: SetAside | None = None
    """None if the edit leaves that as it was."""


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class DesignRequest(Request):
    subscriber: str | None = None
    """The one whose map is shown, if it is not the study's own receiver's."""


class ChangeSite(Request):
    action: Literal["change_site"]
    site: str
    keys: Keys = Field(min_length=1)

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        _check_text(self.keys)
        _check_files(Site, self.keys, known_files)
        changed = study.with_site(self.site, **self.keys)
        if self.keys.keys() == {"lat", "lon"}:
            site = changed.site(self.site)
            return Edited(changed, f"move {self.site}", Cause(lat=site.lat, lon=site.lon))
        cause = Cause(site=self.site, key=next(iter(self.keys)))
        return Edited(changed, f"change {self.site}", cause)


class AddSite(Request):
    action: Literal["add_site"]
    lat: float
    lon: float
    like: str | None = None
    """The site to copy. Without one, the new site has the equipment of the last server."""

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        place = {"lat": self.lat, "lon": self.lon}
        if self.like:
            name = unused_name(study, study.site(self.like).name)
            changed = study.with_new_site(self.like, name=name, enabled=True, **place)
        else:
            name = unused_name(study, "Site")
            servers = [site.name for site in study.sites if site.role == "server"]
            if servers:
                changed = study.with_new_site(servers[-1], name=name, **place)
            else:
                changed = study.with_new_site(name=name, **place, **FIRST_SITE)
        return Edited(changed, f"add {name}", Cause(site=name, lat=self.lat, lon=self.lon))


class RemoveSite(Request):
    action: Literal["remove_site"]
    site: str

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        return Edited(study.without_site(self.site), f"delete {self.site}")


class ChangeSettings(Request):
    action: Literal["change_settings"]
    table: Literal["model", "service", "receiver", "area"]
    keys: Keys = Field(min_length=1)

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        if self.table == "area" and not self.keys.keys() <= {"resolution_m", "resolution_ft"}:
            raise InputError("of [area], the planner changes only resolution_m")
        has_table = isinstance(study.receiver.building_loss_db, Section)
        if has_table and "building_loss_db" in self.keys:
            raise InputError("building_loss_db is a table; change it in the study's file")
        _check_text(self.keys)
        _check_files(type(getattr(study, self.table)), self.keys, known_files=())
        changed = study.replace(**{self.table: self.keys})
        cause = Cause(table=self.table, key=next(iter(self.keys)))
        return Edited(changed, f"change the {self.table}", cause)


Edit = ChangeSite | AddSite | RemoveSite | ChangeSettings
EDIT: TypeAdapter[Edit] = TypeAdapter(Annotated[Edit, Field(discriminator="action")])


def antenna_files(study: Study) -> list[str]:
    """Those that the study names."""
    names = [site.antenna for site in study.all_sites]
    names.append((study.site_defaults or {}).get("antenna"))
    return list(dict.fromkeys(filter(None, names)))


def unused_name(study: Study, name: str) -> str:
    """The name, less any number at its end, with the lowest number that makes it new."""
    taken = {name_key(site.name) for site in study.all_sites}
    stem = re.sub(r" \d+$", "", name)[: LONGEST_NAME - 6]
    first = 2 if name_key(name) in taken else 1
    names = (f"{stem} {number}" for number in itertools.count(first))
    return next(each for each in names if name_key(each) not in taken)


def _check_text(keys: Keys) -> None:
    for key, value in keys.items():
        if isinstance(value, str) and any(map(is_control, value)):
            raise InputError(f"{key}: must be one line, with no control characters")


def _check_files(
    kind: type[Section], keys: Mapping[str, object], known_files: Collection[str]
) -> None:
    for key, built_in in kind.file_keys.items():
        name = keys.get(key)
        if name is not None and name not in built_in and name not in known_files:
            raise InputError(f"{key} can name only a file that the study's own file names")
