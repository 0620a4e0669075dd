"""What `geocov.site_contours` returns."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocov.arrays import Floats
from geocov.contours.outlines import Outline
from geocov.contours.polygon import polygon
from geocov.contours.rules import NOTICE, RULES_DATE
from geocov.contours.terms import KINDS
from geocov.errors import InputError, check_choice, suggest
from geocov.notebook import ShownAsTables
from geocov.study.site import name_key


@dataclass(frozen=True, eq=False, kw_only=True)
class Contour:
    """One contour of one site."""

    site: str
    kind: str
    """Either "service" or "interference"."""
    rule: str
    level_dbu: float | None
    """None for a formula of Part 22."""
    curve: str
    """Such as "F(50,50)"; or a formula's paragraph, such as "22.567(c)"."""
    band: str | None
    correction_db: float | None
    area_km2: float
    population: float | None
    """Within a service contour, if there is a raster of people."""
    distances_km: Floats
    """By azimuth, in whole degrees from true north."""
    _outline: Outline = field(repr=False)

    @property
    def polygon(self) -> BaseGeometry:
        """In WGS 84 longitude and latitude. It has two parts if the antimeridian cuts it."""
        return polygon(*self._outline.vertices)


@dataclass(frozen=True, eq=False, kw_only=True)
class ContourSite:
    """A site's rule, its radials, and the power that it could have."""

    site: str
    lat: float
    lon: float
    frequency_mhz: float
    incumbent: bool
    rule: str
    source: str
    """Of the rule's levels."""
    changed: tuple[str, ...]
    """The keys that the study gives in place of the rule's."""
    assumption: str | None
    """What the rule takes the site to have, in place of its own ERP or height."""
    erp_w: float
    """At the pattern's peak."""
    haat_m: float
    """The mean of eight radials."""
    ground_m: float | None
    """None if the HAAT was stated."""
    antenna_amsl_m: float | None
    clearance_km: float | None
    """The least of the pairs in which it may not overlap; None if it is in none."""
    max_erp_w: float | None
    """The greatest `erp_w` that clears all those pairs, with the other sites as they are. It is 0
    if none would, and None if nothing limits it or the site is an incumbent."""
    radial_haat_m: Floats
    """By azimuth, before the rule's floor."""
    radial_erp_w: Floats
    """By azimuth, through the antenna's pattern."""
    radial_max_erp_w: Floats
    """By azimuth: any pattern that keeps under these clears. ∞ where nothing limits it."""


class ContourPair(NamedTuple):
    """One site's interference contour, against another's service contour."""

    interferer: str
    victim: str
    rule: str
    offset_khz: float
    distance_km: float
    """Between the sites."""
    interference_dbu: float | None
    curve: str
    """That of the interference contour."""
    service_dbu: float | None
    clearance_km: float
    """The gap between the contours; or, negative, the depth of their overlap."""
    area_km2: float
    population: float | None
    """None with no raster of people."""
    allowed_because: str | None
    """Why the rule does not bar an overlap of this pair; None if it does."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Contours(ShownAsTables):
    """A study's contours, and how those that its rules test turn out."""

    _not_shown = ("input_files",)

    name: str
    units: str
    notice: str = NOTICE
    rules_date: str = RULES_DATE
    pairs_tested: int
    """Those in which an overlap would be barred. Each direction is one."""
    least_clearance_km: float | None
    """Of those; negative if any overlaps, and None if there are none."""
    sites: tuple[ContourSite, ...]
    contours: tuple[Contour, ...]
    """By site: service, interference on its own channel, and any other level that a pair needs."""
    overlaps: tuple[ContourPair, ...]
    """Those that the rules bar, the largest first. It is empty when all is clear."""
    allowed_overlaps: tuple[ContourPair, ...]
    """Those that they do not bar, such as an incumbent's on a new site under a one-way rule."""
    clearances: tuple[ContourPair, ...]
    """Of the tested pairs that are clear, the ten nearest for each interferer."""
    warnings: tuple[str, ...]
    credits: tuple[str, ...]
    input_files: tuple[Path, ...]

    def contour(self, site: str, kind: str = "service") -> Contour:
        """Find a site's service contour, or its interference contour on its own channel.

        Args:
            site: Its name, in any letter case.
            kind: "service" or "interference".

        Returns:
            The contour.
        """
        check_choice("kind", kind, KINDS)
        own = [each for each in self.contours if name_key(each.site) == name_key(str(site))]
        if not own:
            advice = suggest(site, [each.site for each in self.sites[:50]])
            raise InputError(f'no site "{site}" has contours; {advice}')
        for each in own:
            if each.kind == kind:
                return each
        raise InputError(f'site "{site}": rule {own[0].rule} has no interference contour')

    def to_dict(self) -> dict[str, Any]:
        """The figures in JSON's types, as `geocov contours --json` prints them."""
        figures = _plain(self)
        del figures["input_files"], figures["units"]
        for name in "sites", "contours":
            figures[name] = [_plain(each) for each in figures[name]]
        for name in "overlaps", "allowed_overlaps", "clearances":
            figures[name] = [pair._asdict() for pair in figures[name]]
        return figures


def vertices_of(contour: Contour) -> tuple[Floats, Floats]:
    """The latitude and longitude of each radial's end. Longitudes run on past ±180°."""
    return contour._outline.vertices


def contours_of(contours: Contours, pairs: Sequence[ContourPair]) -> list[tuple[Contour, Contour]]:
    """The interference contour and the service contour of each of some pairs."""
    services = {each.site: each for each in contours.contours if each.kind == "service"}
    others = {
        (each.site, each.level_dbu, each.curve): each
        for each in contours.contours
        if each.kind == "interference"
    }
    return [
        (others[pair.interferer, pair.interference_dbu, pair.curve], services[pair.victim])
        for pair in pairs
    ]


def single_figures(record: Contour | ContourSite) -> dict[str, Any]:
    """Those of its fields that fit in one cell of a table."""
    fields = _public_fields(record).items()
    return {name: value for name, value in fields if not isinstance(value, np.ndarray | tuple)}


def _public_fields(record: Any) -> dict[str, Any]:
    names = (each.name for each in dataclasses.fields(record) if not each.name.startswith("_"))
    return {name: getattr(record, name) for name in names}


def _plain(record: Any) -> dict[str, Any]:
    return {name: _plain_value(value) for name, value in _public_fields(record).items()}


def _plain_value(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        numbers = value.astype(object)
        numbers[~np.isfinite(value)] = None
        return numbers.tolist()
    return list(value) if isinstance(value, tuple) else value
