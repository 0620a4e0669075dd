"""From the start page's choices to a study's text, or to what is still wrong with them."""

import contextlib
import dataclasses
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from geocov.clutter.schemes import SCHEMES
from geocov.engine.opening.landscape import area_centres
from geocov.engine.opening.position_errors import likely_slips
from geocov.errors import GeocovError, InputError
from geocov.files.text import check_name, listed
from geocov.files.us_keys import us_key
from geocov.geodesy import Position, offsets_m
from geocov.measures import Measures
from geocov.places import towns_within
from geocov.planner.document import is_free
from geocov.planner.start import extent
from geocov.planner.start.choices import Choices, PlacedSite
from geocov.planner.start.site_table import named_columns
from geocov.planner.start.wording import for_the_page
from geocov.planner.uploads import check_uploaded, safe_name, uploaded_with
from geocov.starting.outline import Outline
from geocov.starting.purposes import PURPOSES
from geocov.starting.splat_model import model_keys
from geocov.starting.starter import MOST_SLIPS_NAMED
from geocov.study.schema import Study, origin_of, parse_study
from geocov.study.site import position
from geocov.study.sites.files import NEEDS, read_sites
from geocov.terrain.sources import TerrainOptions, TerrainSources
from geocov.units import FREQUENCY_RANGE_MHZ, HEIGHT_RANGE_M

NUMBERS = {
    "frequency": ("frequency_mhz", FREQUENCY_RANGE_MHZ),
    "height": ("height_m", HEIGHT_RANGE_M),
    "power": ("erp_w", (0.0001, 10_000_000.0)),
    "gain": ("gain_dbi", (-60.0, 70.0)),
    "radius": ("radius_km", (1.0, 300.0)),
}
"""By its field on the page: a number's metric key, and its limits."""
DOWNLOADED_TERRAIN = "copernicus-90"
EDGE_CELLS = 3
"""A map stays this far inside the user's terrain, for the posts on either side of a path."""
NEARBY_DEG = 0.15
LONGEST_STEM = 30


class Sketch:
    """A first study, as far as some choices make one. Nothing is written or downloaded.

    Attributes:
        problems: By a field of the page, why it cannot be used. Any of them bars the map.
        notes: By a field, what the user should know of it.
        asked: The fields of `NUMBERS` that have a use, since no table gives them.
        shares_frequency: Whether several sites would interfere for want of their own frequencies.
        study: None until there is a site. Usual values stand in for fields that have problems.
        own_terrain: The user's files, if any were chosen and can be read.
    """

    def __init__(self, choices: Choices, folder: Path) -> None:
        self.problems: dict[str, str] = {}
        self.notes: dict[str, list[str]] = {}
        self.asked = ["frequency", "height", "power", "radius"]
        self.shares_frequency = False
        self.study: Study | None = None
        self.own_terrain: TerrainSources | None = None
        self._choices = choices
        self._folder = folder
        self._measures = Measures(choices.units)
        self.name = self._name()
        self.path = _free_path(folder, self.name)
        self._outline = Outline(
            name=self.name,
            purpose=PURPOSES[choices.purpose],
            terrain=[DOWNLOADED_TERRAIN],
            clutter=[],
            scheme="worldcover",
            units="us" if self._measures.is_us else None,
            extent={"radius_km": self._number("radius")},
            resolution_m=90.0,
        )
        with self._judging("terrain"):
            self._take_terrain()
        with self._judging("cover"):
            self._take_land_cover()
        with self._judging("table" if choices.table else "site"):
            self._take_sites()
            self.study = parse_study(self.text, self.path, [])
        if self.study:
            self._note_doubts(self.study)
            with self._judging("terrain"):
                self._fit_area(self.study)

    @property
    def text(self) -> str:
        return self._outline.text()

    @contextlib.contextmanager
    def _judging(self, field: str) -> Iterator[None]:
        try:
            yield
        except GeocovError as error:
            self.problems.setdefault(field, self._reworded(str(error)))

    def _reworded(self, message: str) -> str:
        return self._measures.in_text(for_the_page(message, self._folder))

    def _note(self, field: str, messages: list[str]) -> None:
        self.notes.setdefault(field, []).extend(map(self._reworded, dict.fromkeys(messages)))

    def _change(self, **changes: Any) -> None:
        self._outline = dataclasses.replace(self._outline, **changes)

    def _name(self) -> str:
        """The one that was typed; or else that of the table, or of the town by the site."""
        choices = self._choices
        names = [choices.name]
        if choices.table:
            names.append(PurePosixPath(choices.table).stem)
        elif choices.site:
            names.append(choices.site.name or _nearest_town(choices.site))
        with self._judging("name"):
            return check_name(next(filter(str.strip, names), "New study").strip())
        return "New study"

    def _number(self, field: str) -> float:
        """A field's value in metric units; or the usual one, if the field has a problem."""
        key, limits = NUMBERS[field]
        twin = us_key(key) if self._measures.is_us else None
        low, high = limits
        if twin:
            low, high = math.ceil(twin.from_metric(low)), math.floor(twin.from_metric(high))
        typed = getattr(self._choices, field)
        if isinstance(typed, float) and low <= typed <= high:
            return float(twin.to_metric(typed)) if twin else typed
        self.problems[field] = f"give a number from {low:,.10g} to {high:,.10g}"
        return PURPOSES[self._choices.purpose].usual[key]

    def _equipment(self) -> dict[str, float]:
        return {NUMBERS[field][0]: self._number(field) for field in self.asked if field != "radius"}

    def _take_sites(self) -> None:
        choices = self._choices
        if choices.table:
            self._take_table(choices.table)
            return
        equipment = self._equipment()
        if not choices.site:
            raise InputError("find a place, click the map or choose a site table first")
        place = {"lat": round(choices.site.lat, 6), "lon": round(choices.site.lon, 6)}
        self._change(site={"name": "Site 1", **place, **equipment})

    def _take_table(self, name: str) -> None:
        self.asked = ["radius"]
        tables = uploaded_with(self._folder, "sites", name)
        columns = named_columns(self._choices.columns)
        site_files = read_sites(tables, self._folder, columns, (), may_lack=True)
        lacking = {lack.name for lack in site_files.lacks}
        self.asked += [field for field, (key, _) in NUMBERS.items() if key in lacking]
        splat_keys, warnings = model_keys(site_files.models, self._outline.model)
        self._note("table", warnings)
        self.shares_frequency = (
            len(site_files.sites) > 1
            and not any("frequency_mhz" in keys for _, keys in site_files.sites)
            and not self._outline.purpose.takes_turns
        )
        self._change(
            ignores_interference=self.shares_frequency and not self._choices.counts_interference,
            site_tables=tables,
            columns=columns,
            site_defaults=self._equipment(),
            model_keys=splat_keys,
        )
        for lack in site_files.lacks:
            if lack.is_in_a_column:  # a usual value in its place would give a wrong map
                self.problems["table"] = self._reworded(
                    f"found no column for the {NEEDS[lack.name][0]}; {lack.advice()}. If not, "
                    "choose “Leave it out” for that column"
                )

    def _take_terrain(self) -> None:
        choices = self._choices
        if choices.terrain != "files":
            self._change(terrain=[choices.terrain])
            return
        source = self._uploaded_set("terrain", choices.terrain_file)
        crs = choices.terrain_crs.strip()
        crs = f"EPSG:{crs}" if crs.isdecimal() else crs
        if crs and not re.fullmatch(r"[A-Za-z]+:\d+", crs):
            raise InputError("give the coordinate system as a code, such as EPSG:4326")
        keys = {"units": choices.terrain_units or None, "crs": crs or None}
        options = TerrainOptions(units=keys["units"], crs=keys["crs"])
        self.own_terrain = TerrainSources(source, options, self._folder)
        self._note("terrain", self.own_terrain.warnings)
        self._change(
            terrain=[source, DOWNLOADED_TERRAIN] if choices.beyond == "download" else [source],
            missing="sea" if choices.beyond == "sea" else "error",
            terrain_keys={key: value for key, value in keys.items() if value},
        )

    def _take_land_cover(self) -> None:
        choices = self._choices
        if choices.cover == "worldcover":
            self._change(clutter=["worldcover"])
        elif choices.cover == "files":
            source = self._uploaded_set("land-cover", choices.cover_file)
            if choices.scheme not in SCHEMES:
                raise InputError("say which product's codes the files have")
            self._change(clutter=[source], scheme=choices.scheme)

    def _uploaded_set(self, kind_name: str, name: str | None) -> str:
        if not name:
            raise InputError("choose the files, or a download")
        return str(PurePosixPath(check_uploaded(self._folder, kind_name, name)).parent)

    def _note_doubts(self, study: Study) -> None:
        terrain = self.own_terrain.local if self.own_terrain else None
        slips = likely_slips(study.sites, terrain)
        field = "table" if self._choices.table else "site"
        if field == "site":
            slips = {name: slip.partition(". If its table")[0] for name, slip in slips.items()}
        doubts = [f'site "{name}": {slip}' for name, slip in slips.items()]
        if field not in self.problems:
            self._note(field, [*origin_of(study).warnings, *doubts[:MOST_SLIPS_NAMED]])

    def _fit_area(self, study: Study) -> None:
        """Choose the size of cell, and cut the area down to the user's terrain if need be."""
        centres = area_centres(study)
        if not centres:
            self.problems["table"] = "none of those sites is a server, so there is nothing to map"
            return
        assert study.area.radius_km
        radius_m = 1000.0 * study.area.radius_km
        resolution_m = extent.resolution_m(centres, radius_m, len(study.sites), self._measures)
        self._change(resolution_m=resolution_m)
        if self.own_terrain and self._choices.beyond == "leave":
            covers = self.own_terrain.may_cover
            margin_m = EDGE_CELLS * resolution_m
            if not extent.covers_circles(covers, centres, radius_m + margin_m):
                bounds = extent.covered_bounds(covers, centres, radius_m, margin_m)
                self._change(extent={"bounds": self._checked(bounds, study)})
                self._note("terrain", ["the map is cut down to the ground that these files cover"])
        self.study = parse_study(self.text, self.path, [])

    def _checked(self, bounds: list[float] | None, study: Study) -> list[float]:
        assert self.own_terrain
        lat, lon = np.transpose([position(site) for site in study.sites])
        covered = self.own_terrain.may_cover(lat, lon)
        outside = [site.name for site, is_in in zip(study.sites, covered, strict=True) if not is_in]
        if bounds and not outside:
            return bounds
        lacking = listed(outside, 3) if outside else "all the ground among the sites"
        raise InputError(
            f"these files do not cover {lacking}; move the site onto them, or choose what to do "
            "“Beyond the files”"
        )


def _nearest_town(site: PlacedSite) -> str:
    box = site.lat - NEARBY_DEG, site.lon - NEARBY_DEG, site.lat + NEARBY_DEG, site.lon + NEARBY_DEG
    here = Position(site.lat, site.lon)
    towns = sorted(
        towns_within(*box), key=lambda town: float(np.hypot(*offsets_m(here, town.lat, town.lon)))
    )
    return towns[0].name if towns else ""


def _free_path(folder: Path, name: str) -> Path:
    """A file for a study of that name, which would replace nothing."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", name).lower())
    stem = safe_name("-".join(words)[:LONGEST_STEM].strip("-") or "study")
    stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(filter(is_free, (folder / f"{each}.toml" for each in stems)))
