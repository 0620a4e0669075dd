"""What all edits share, and those of the study's tables.

No edit can name a file, other than one that the study has named or that the page has sent.
"""

import itertools
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from geocov.errors import InputError
from geocov.files.text import is_control
from geocov.study.schema import Study
from geocov.study.section import Section, keys_of
from geocov.study.settings import preset_bandwidth_khz
from geocov.study.site import LONGEST_NAME, name_key

Keys = dict[str, bool | int | float | str | None]
SetAside = Mapping[str, Mapping[str, Any]]
"""Keys that a choice from a menu displaced, by their table or site. See `set_aside.py`."""
PORTABLE_W = 4.0
LORA_NODE_W = 0.1
"""The powers with which talk-back is first switched on."""
_OPEN_KEYS = {
    "study": ("name", "units"),
    "area": ("resolution_m", "resolution_ft", "draw_contours"),
    "talkback": ("power_w", "power_dbm", "required_cinr_db", "combining"),
    "simulcast": ("max_delay_spread_us",),
}
"""All that `ChangeSettings` may change in these tables."""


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


class ChangeSettings(Request):
    action: Literal["change_settings"]
    table: Literal["study", "model", "service", "receiver", "area", "talkback", "simulcast"]
    """The table "study" is the keys at the top of the file."""
    keys: Keys = Field(min_length=1)

    def apply(self, study: Study, known_files: Collection[str]) -> Edited:
        open_keys = _OPEN_KEYS.get(self.table)
        if open_keys and not self.keys.keys() <= set(open_keys):
            raise InputError(f"of [{self.table}], this changes only {', '.join(open_keys)}")
        check_text(self.keys)
        cause = Cause(table=self.table, key=next(iter(self.keys)))
        label = f"change the {'talk-back' if self.table == 'talkback' else self.table}"
        return Edited(self._changed(study), label, cause)

    def _changed(self, study: Study) -> Study:
        if self.table == "study":
            if self.keys.get("name", study.name) is None:
                raise InputError("name: is required")
            return study.replace(**self.keys)
        table = getattr(study, self.table)
        if table:
            check_files(type(table), self.keys, known_files=())
        check_building_loss(study.receiver.building_loss_db, self.keys)
        has_no_other_limit = not (study.simulcast and study.simulcast.extra_signal_db)
        if self.keys == {"max_delay_spread_us": None} and has_no_other_limit:
            return study.replace(simulcast=None)
        return study.replace(**{self.table: self.keys})


class SwitchTalkback(Request):
    action: Literal["switch_talkback"]
    is_on: bool

    def apply(self, study: Study, set_aside: SetAside) -> Edited:
        """Its keys are set aside while it is off."""
        cause = Cause(table="talkback", key="is_on")
        if self.is_on:
            usual = {"power_w": LORA_NODE_W if preset_bandwidth_khz(study.service) else PORTABLE_W}
            keys = {} if study.talkback else dict(set_aside.get("talkback", usual))
            return Edited(study.replace(talkback=keys), "switch talk-back on", cause)
        if study.talkback:
            set_aside = {**set_aside, "talkback": keys_of(study.talkback)}
        return Edited(study.replace(talkback=None), "switch talk-back off", cause, set_aside)


def antenna_files(study: Study) -> list[str]:
    """Those that the study names."""
    names = [site.antenna for site in study.all_sites]
    names.append((study.site_defaults or {}).get("antenna"))
    return list(dict.fromkeys(filter(None, names)))


def unused_name(name: str, names_in_use: Iterable[str]) -> str:
    """The name, less any number at its end, with the lowest number that makes it new."""
    taken = set(map(name_key, names_in_use))
    stem = re.sub(r" \d+$", "", name)[: LONGEST_NAME - 6]
    first = 2 if name_key(name) in taken else 1
    names = (f"{stem} {number}" for number in itertools.count(first))
    return next(each for each in names if name_key(each) not in taken)


def check_text(keys: Keys) -> None:
    for key, value in keys.items():
        if isinstance(value, str) and any(map(is_control, value)):
            raise InputError(f"{key}: must be one line, with no control characters")


def check_files(
    kind: type[Section], keys: Mapping[str, object], known_files: Collection[str]
) -> None:
    for key, built_in in kind.file_keys.items():
        name = keys.get(key)
        if name is not None and name not in built_in and name not in known_files:
            raise InputError(f"{key} can name only a file that the study names, or an upload")


def check_building_loss(present: object, keys: Keys) -> None:
    """One number may not replace a table of building loss, which the page could not bring back."""
    if isinstance(present, Section) and "building_loss_db" in keys:
        raise InputError("building_loss_db is a table; change it in the study's file")
