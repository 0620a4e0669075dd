"""Keys that a choice from a menu displaces. They come back when a later choice has room for them.

Another model drops the keys that it lacks, a preset the required ratio, another fading the old
one's shape, and another kind of antenna the old one's shape and aim. Talk-back and the area's forms
do likewise. A study cannot hold them meanwhile, so each step of its history does.
"""

from collections.abc import Collection, Mapping
from typing import Any

from geocov.planner.area_edits import ChangeArea, DrawArea
from geocov.planner.edit_kinds import Edit
from geocov.planner.edits import ChangeSettings, Edited, SetAside, SwitchTalkback
from geocov.planner.site_edits import ChangeSite
from geocov.propagation.loss import MODELS
from geocov.study.schema import Study
from geocov.study.section import Section, keys_of
from geocov.study.site import SECTOR_KEYS

AIM_KEYS = ("azimuth_deg", "downtilt_deg")
SHAPE_KEYS = ("shape", "interferer_shape")
FIRST_SHAPES = {"nakagami": 2.0, "rice": 4.0, "weibull": 3.0}
"""With which each fading is first chosen: all are somewhat milder than Rayleigh's."""
_MENUS = {"model": "name", "service": "criterion"}
"""By table, the key whose choice displaces others."""


def applied(edit: Edit, study: Study, known_files: Collection[str], set_aside: SetAside) -> Edited:
    """An edit's result, with the keys that it brings back, and those that are then set aside."""
    if isinstance(edit, SwitchTalkback | DrawArea):
        return edit.apply(study, set_aside)
    if isinstance(edit, ChangeArea):
        return edit.apply(study, known_files, set_aside)
    if isinstance(edit, ChangeSettings) and edit.table == "service" and "fading" in edit.keys:
        return _with_fading(edit, study, set_aside)
    if isinstance(edit, ChangeSettings) and _MENUS.get(edit.table) in edit.keys:
        owner: str = edit.table
        back = _settings_back(edit, study, set_aside.get(owner, {}))
        edited = edit.model_copy(update={"keys": back | edit.keys}).apply(study, known_files)
        before, after = getattr(study, owner), getattr(edited.study, owner)
        edited = edited._replace(cause=edited.cause._replace(key=_MENUS[owner]))
    elif isinstance(edit, ChangeSite) and "antenna" in edit.keys and "name" not in edit.keys:
        before = study.site(edit.site)
        owner = _owner(before.name)
        back = _antenna_back(edit, set_aside.get(owner, {}))
        edited = edit.model_copy(update={"keys": edit.keys | back}).apply(study, known_files)
        after = edited.study.site(edit.site)
    else:
        edited = edit.apply(study, known_files)
        return edited._replace(set_aside=_following_sites(set_aside, study, edited.study))
    keys = _still_aside(set_aside.get(owner, {}), before, after)
    return edited._replace(set_aside={**set_aside, owner: keys})


def _with_fading(edit: ChangeSettings, study: Study, set_aside: SetAside) -> Edited:
    """A shape means something else in each fading, so each has its own."""
    service = study.service
    shapes = {key: getattr(service, key) for key in SHAPE_KEYS}
    set_aside = {**set_aside, f"fading {service.fading}": shapes}
    fading = str(edit.keys["fading"])
    first = dict.fromkeys(SHAPE_KEYS) | {"shape": FIRST_SHAPES.get(fading)}
    back = set_aside.get(f"fading {fading}", first)
    edited = edit.model_copy(update={"keys": {**back, **edit.keys}}).apply(study, ())
    return edited._replace(cause=edited.cause._replace(key="fading"), set_aside=set_aside)


def _settings_back(edit: ChangeSettings, study: Study, aside: Mapping[str, Any]) -> dict[str, Any]:
    if edit.table == "model":
        model = MODELS.get(str(edit.keys["name"]))
        return {key: value for key, value in aside.items() if model and key in model.settings}
    if edit.keys["criterion"] is None:
        return {"required_cinr_db": aside.get("required_cinr_db", study.service.required_db)}
    return {}


def _antenna_back(edit: ChangeSite, aside: Mapping[str, Any]) -> dict[str, Any]:
    """The menu offers a sector at a usual width, which gives way to the site's own."""
    if edit.keys["antenna"]:
        return {key: aside[key] for key in AIM_KEYS if key in aside}
    if not edit.keys.get("beamwidth_deg"):
        return {}
    back = {key: aside[key] for key in (*SECTOR_KEYS, *AIM_KEYS) if key in aside}
    if "vertical_beamwidth_deg" in back:
        back.setdefault("beamwidth_deg", None)
    return back


def _still_aside(aside: Mapping[str, Any], before: Section, after: Section) -> dict[str, Any]:
    kept = keys_of(after)
    return {key: value for key, value in {**aside, **keys_of(before)}.items() if key not in kept}


def _following_sites(set_aside: SetAside, before: Study, after: Study) -> SetAside:
    """Keys go with a site that is renamed, and away with one that is deleted."""
    old_owners = {_owner(site.name) for site in before.all_sites}
    new_owners = {_owner(site.name) for site in after.all_sites}
    following = dict(set_aside)
    for gone in (old_owners - new_owners) & following.keys():
        keys = following.pop(gone)
        following |= dict.fromkeys(new_owners - old_owners, keys)
    return following


def _owner(site_name: str) -> str:
    return f"site {site_name}"
