"""Changing the study's area: its form, its figures, its file, or an outline drawn on the map.

The keys of each form are set aside while the area has another, and come back with it.
"""

import math
from collections.abc import Collection
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from geocov.engine.opening.landscape import area_centres, open_area
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError, check_choice, check_number
from geocov.files.memory.saving import names_beside, written
from geocov.geodesy import unwrap
from geocov.planner.edits import Cause, Edited, Keys, Request, SetAside, check_files
from geocov.study.contents import origin_of
from geocov.study.file_names import objects_in
from geocov.study.schema import Study
from geocov.study.section import as_typed, keys_of
from geocov.study.settings import AreaSettings

DRAWN_FOLDER = "drawn"
MOST_CORNERS = 400
SIDES = ("west", "south", "east", "north")
_FORM_KEYS = ("radius_km", "centres", "bounds", "boundary", "layer", "contour")


class ChangeArea(Request):
    action: Literal["change_area"]
    keys: Keys = Field(min_length=1)
    """A `form`, a `boundary`, a `contour`, a radius, or some of the sides of a rectangle."""

    def apply(self, study: Study, known_files: Collection[str], set_aside: SetAside) -> Edited:
        check_files(AreaSettings, self.keys, known_files)
        set_aside = _with_present_form(set_aside, study.area)
        key, value = next(iter(self.keys.items()))
        if value is None:
            raise InputError(f"{key}: is required")
        keys: dict[str, Any]
        if key in SIDES:
            keys = {"bounds": _bounds(study, self.keys)}
        elif key == "form":
            keys = _in_form(study, str(value), set_aside)
        elif key == "boundary":
            keys = dict(set_aside.get(f"area boundary {value}", {"boundary": value}))
        elif key == "contour":
            keys = {key: value}
        elif key in ("radius_km", "radius_mi"):
            keys = {key: value, "centres": study.area.centres}
        else:
            raise InputError(f"the planner does not change the area's {key}")
        cause = Cause(table="area", key=key)
        return Edited(_with_area(study, keys), "change the area", cause, set_aside)


class DrawArea(Request):
    action: Literal["draw_area"]
    corners: list[Annotated[list[float], Field(min_length=2, max_length=2)]]
    """Each is a latitude and a longitude."""

    def apply(self, study: Study, set_aside: SetAside) -> Edited:
        """The outline goes into a new file at once, so that a draft and Undo can name it."""
        (outline,) = objects_in(_with_area(study, {"boundary": self._polygon()}).area)
        file = origin_of(study).file
        assert file, "the planner's study comes from a file"
        folder = study.folder / DRAWN_FOLDER
        names = names_beside(folder / file.path.name, [outline])
        with written(folder, names):
            changed = _with_area(study, {"boundary": f"{DRAWN_FOLDER}/{names[outline]}"})
        return Edited(changed, "draw the area", set_aside=_with_present_form(set_aside, study.area))

    def _polygon(self) -> Any:
        """In two parts, if it crosses the antimeridian."""
        import shapely
        from shapely.affinity import translate

        if not 3 <= len(set(map(tuple, self.corners))) <= MOST_CORNERS:
            raise InputError(f"an outline needs from 3 to {MOST_CORNERS} corners")
        lat, lon = np.transpose(self.corners)
        if np.abs(lat).max() > 90.0 or np.abs(lon).max() > 180.0:
            raise InputError("a corner of the outline is off the globe")
        polygon = shapely.Polygon(np.column_stack([unwrap(lon, lon[0]), lat]))
        if not polygon.is_valid:
            raise InputError("the outline crosses itself; go round the area in one direction")
        globe = shapely.box(-180.0, -90.0, 180.0, 90.0)
        if globe.covers(polygon):
            return polygon
        return shapely.union_all([translate(polygon, turn) & globe for turn in (-360, 0, 360)])


def form_of(area: AreaSettings) -> str:
    """`radius`, around the servers; `centres`; `bounds`; `contour`; or `boundary`."""
    if area.radius_km:
        return "centres" if area.centres else "radius"
    if area.contour:
        return "contour"
    return "bounds" if area.bounds else "boundary"


def _with_area(study: Study, keys: dict[str, Any]) -> Study:
    return study.replace(area=dict.fromkeys(_FORM_KEYS) | keys)


def _form_keys(area: AreaSettings) -> dict[str, Any]:
    return as_typed(area, {key: each for key, each in keys_of(area).items() if key in _FORM_KEYS})


def _with_present_form(set_aside: SetAside, area: AreaSettings) -> SetAside:
    form = f"boundary {area.boundary}" if area.boundary else form_of(area)
    return {**set_aside, f"area {form}": _form_keys(area)}


def _in_form(study: Study, form: str, set_aside: SetAside) -> dict[str, Any]:
    """The keys that a form last had, or else those that cover about the same ground."""
    check_choice("form", form, ("radius", "centres", "bounds"))
    if keys := set_aside.get(f"area {form}"):
        return dict(keys)
    if form == "bounds":
        return {"bounds": _bounds_around(study)}
    servers = dict.fromkeys(area_centres(_with_area(study, {})))
    keys = {key: each for key, each in _form_keys(study.area).items() if key.startswith("radius")}
    if not keys:
        area = open_area(study, Provenance())
        area_km2 = np.count_nonzero(area.inside) * (study.area.resolution_m / 1000.0) ** 2
        keys = {"radius_km": float(f"{math.sqrt(area_km2 / len(servers) / math.pi):.2g}")}
    return {**keys, "centres": list(map(list, servers)) if form == "centres" else None}


def _bounds(study: Study, sides: Keys) -> list[float]:
    """Those of a rectangle with some new sides."""
    present = dict(zip(SIDES, study.area.bounds or (), strict=False))
    limits = {"west": 180.0, "south": 90.0, "east": 180.0, "north": 90.0}
    west, south, east, north = (
        check_number(side, sides.get(side, present.get(side)), -limit, limit)
        for side, limit in limits.items()
    )
    if south >= north:
        raise InputError("the north side must be north of the south side")
    if not 0.0 < (east - west) % 360.0 < 180.0:
        raise InputError("the east side must be east of the west side; west is negative")
    return [west, south, east, north]


def _bounds_around(study: Study) -> list[float]:
    """Those that just hold the centres of the area's cells."""
    area = open_area(study, Provenance())
    is_inner = np.zeros_like(area.inside)
    is_inner[:, 1:-1] = area.inside[:, :-2] & area.inside[:, 2:]
    rows, cols = np.nonzero(area.inside & ~is_inner)
    lat, lon = area.grid.positions(cols + 0.5, rows + 0.5)
    lon = unwrap(lon, area.grid.centre.lon)
    sides = unwrap(lon.min(), 0.0), lat.min(), unwrap(lon.max(), 0.0), lat.max()
    return [round(float(side), 5) for side in sides]
