"""A profile from a table."""

import dataclasses
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import Input, as_input, is_data
from geocov.files.tables import Row, Table, read_table
from geocov.terrain.profile import ZONES, Profile, standard_intervals
from geocov.units import FOOT_M

if TYPE_CHECKING:
    import pandas

ProfileLike: TypeAlias = "Profile | pandas.DataFrame"

DISTANCE_COLUMNS = {"distance_m": 1.0, "distance_km": 1000.0}
ELEVATION_COLUMNS = {"elevation_m": 1.0, "elevation_ft": FOOT_M}


def as_profile(profile: ProfileLike) -> Profile:
    """A profile as it is, or from a DataFrame that has the columns of a profile's file."""
    if isinstance(profile, Profile):
        return profile
    if not is_data(profile):
        raise InputError(
            f"profile must be a geocov.Profile or a DataFrame, not {type(profile).__name__}"
        )
    return read_profile(as_input(profile, "profile"))


def read_profile(path: Input) -> Profile:
    """A profile, with the reader's warnings among its own."""
    table = read_table(path, [DISTANCE_COLUMNS, ELEVATION_COLUMNS])
    distance_m = _metres(table, DISTANCE_COLUMNS)
    elevation_m = _metres(table, ELEVATION_COLUMNS)
    if (back := np.flatnonzero(np.diff(distance_m) <= 0.0)).size:
        raise table.error(table.rows[back[0] + 1], "the distance must be more than the one before")
    clutter_height_m = None
    if "clutter_height_m" in table.headings:
        clutter_height_m = [table.number(row, "clutter_height_m") for row in table.rows]
    zones = [_zone(table, row) for row in table.rows] if "zone" in table.headings else None
    used = table.column(DISTANCE_COLUMNS), table.column(ELEVATION_COLUMNS)
    warnings = *table.warnings, *table.unused_warnings([*used, "clutter_height_m", "zone"])
    try:
        return Profile(
            distance_m,
            elevation_m,
            clutter_height_m=clutter_height_m,
            zone=zones,
            warnings=warnings,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _zone(table: Table, row: Row) -> int:
    written = row.cells["zone"].lower()
    codes = ZONES | {str(code): code for code in ZONES.values()}
    if written not in codes:
        raise table.error(row, f'unknown zone "{written}"; {suggest(written, codes)}')
    return codes[written]


def as_given(profile: Profile) -> Profile:
    """The profile, with a warning if it has far fewer points than the standard one."""
    if profile.distance_m.size > standard_intervals(profile.length_m) / 2:
        return profile
    sparse = (
        f"the profile's {profile.distance_m.size} points were used as given, and ground between "
        "them is not seen; --resample gives the standard spacing"
    )
    return dataclasses.replace(profile, warnings=(*profile.warnings, sparse))


def _metres(table: Table, columns: dict[str, float]) -> list[float]:
    column = table.column(columns)
    return [table.number(row, column) * columns[column] for row in table.rows]
