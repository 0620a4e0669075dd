"""What the user has chosen on the start page, as the page sends it."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Typed = float | str | None
"""A field's number; or its text, if that is no number; or None, if it is empty."""


class _Sent(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class PlacedSite(_Sent):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)
    name: str = ""
    """Of the town that was sought, while the site is still there."""


class Choices(_Sent):
    """Files are named as an upload gave them. Lengths are in the chosen units."""

    purpose: Literal["land-mobile", "repeater", "lora", "fm"] = "land-mobile"
    units: Literal["metric", "us"] = "metric"
    name: str = ""
    site: PlacedSite | None = None
    table: str | None = None
    """A site table, which takes the place of `site`."""
    columns: dict[str, str] = {}
    """From a column's heading or number to what it holds."""
    counts_interference: bool = False
    """Between the sites of a table that has no frequencies, which then all have one."""
    frequency: Typed = None
    height: Typed = None
    power: Typed = None
    gain: Typed = None
    radius: Typed = None
    terrain: Literal["copernicus-90", "copernicus-30", "files"] = "copernicus-90"
    terrain_file: str | None = None
    """One of a set, which stands for all of it."""
    beyond: Literal["leave", "download", "sea"] = "leave"
    """What to make of ground that those files lack."""
    terrain_units: Literal["", "m", "ft"] = ""
    terrain_crs: str = ""
    cover: Literal["worldcover", "files", "none"] = "worldcover"
    cover_file: str | None = None
    scheme: str = ""


class ChosenStudy(_Sent):
    """One that is in the folder already."""

    file: str


class ChosenBaseMap(_Sent):
    is_wanted: bool
