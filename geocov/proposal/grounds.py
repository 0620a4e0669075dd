"""The zones, routes and points of requirements, as shapes."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.requirements import zone_shapes
from geocov.engine.summary.summary import RequirementSummary
from geocov.errors import GeocovError
from geocov.files.memory.inputs import located
from geocov.files.vectors import read_features
from geocov.plots.overlays import COLOURS, Overlay
from geocov.proposal.subject import Subject
from geocov.study.sites.files import read_places
from geocov.study.tender_settings import Requirement


def _settings_of(subject: Subject, requirement: RequirementSummary) -> dict[str, Any]:
    """A requirement's keys, as the result recorded them."""
    recorded: list[dict[str, Any]] = subject.summary.settings["requirements"]
    return next(keys for keys in recorded if keys["name"] == requirement.name)


def _ground_of(subject: Subject, requirement: RequirementSummary) -> Any:
    """Geometries in WGS 84; or None for the whole area, for files that may have changed, and for a
    contour, which every map has already."""
    if _settings_of(subject, requirement).keys().isdisjoint(("zone", "route", "points")):
        return None
    try:
        opened = subject.reopened.prepared().requirements
        settings = next(each.settings for each in opened if each.settings.name == requirement.name)
        return _shapes(settings, subject)
    except GeocovError:
        return None


def ground_overlays(subject: Subject, requirements: Iterable[RequirementSummary]) -> list[Overlay]:
    """The grounds of some requirements, for a map; as one, if they outnumber the colours."""
    named = {}
    for requirement in requirements:
        if (shapes := _ground_of(subject, requirement)) is not None:
            named[_settings_of(subject, requirement).get("zone_name", requirement.name)] = shapes
    if len(named) > len(COLOURS):
        named = {"Ground of requirements": np.concatenate(list(named.values()))}
    return [
        Overlay(name, colour, Path(name), shapes, [""] * len(shapes))
        for (name, shapes), colour in zip(named.items(), COLOURS, strict=False)
    ]


def _shapes(settings: Requirement, subject: Subject) -> Any:
    folder = subject.reopened.folder
    if isinstance(settings.points, list):
        return shapely.points([(lon, lat) for lat, lon in settings.points])
    if settings.points:
        places = read_places(located(settings.points, folder)).places
        return shapely.points([(place.lon, place.lat) for place in places])
    if settings.route:
        lines = read_features(located(settings.route, folder), lines=True).to_crs(4326)
        return lines.geometry[shapely.get_dimensions(lines.geometry.to_numpy()) == 1].to_numpy()
    assert settings.zone
    return zone_shapes(located(settings.zone, folder), settings, Provenance())
