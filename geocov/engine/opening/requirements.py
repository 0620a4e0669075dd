"""A study's requirements, each with the weight of every cell of its ground."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.engine.opening.demand import Demand, demand_at_places
from geocov.engine.opening.demand_places import Weighted, read_points, read_routes
from geocov.engine.opening.landscape import Landscape
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import Input, located
from geocov.files.text import listed
from geocov.files.vectors import field_named, read_polygons, vector_files
from geocov.geodesy import GEOD
from geocov.grid.area import Area
from geocov.grid.cells import Cells
from geocov.grid.regions import Regions
from geocov.network.layers import Direction, Layers, reliability_layer
from geocov.network.target import meets_target
from geocov.study.contour_names import contours_in, in_words
from geocov.study.schema import Study, find_subscriber
from geocov.study.tender_settings import Requirement

ZONE_FIELDS = ("name", "zone", "label", "id")
WHOLLY_MAPPED = 0.99
"""A zone that has less than this share within the study's area gets a warning."""
ZONE_SAMPLES = 200
"""Across a zone each way, to find that share."""


class ServiceSums(NamedTuple):
    """Sums over some ground, by one layer of reliability. Those of several blocks add up."""

    weight: float
    by_reliability: float
    """Of weight × reliability."""
    served: float
    """Of the weight that has the target reliability."""


@dataclass(frozen=True, eq=False, kw_only=True)
class OpenedRequirement:
    """One of a study's requirements, on its grid.

    Attributes:
        subscriber: As the study spells its name; None for the study's own [receiver].
        target: That subscriber's target reliability.
        ground: The weight of each cell.
        over: That ground, in words.
    """

    settings: Requirement
    subscriber: str | None
    direction: Direction
    target: float
    ground: Demand
    over: str

    @property
    def measure(self) -> str:
        """The key that states the requirement: area_reliability or served_share."""
        return "served_share" if self.settings.area_reliability is None else "area_reliability"

    @property
    def required(self) -> float:
        return float(getattr(self.settings, self.measure))

    def layer(self, is_expected: bool = False) -> str:
        """The subscriber's layer by which the requirement is judged, or its expected twin."""
        return reliability_layer(self.direction, is_expected)

    def sums(self, cells: Cells, layers: Layers) -> Floats:
        """Two rows of `ServiceSums` in some cells: by the standard, and as expected or else NaN.

        `layers` are those of the requirement's subscriber.
        """
        weights = self.ground.weights(cells)
        sums = np.full((2, len(ServiceSums._fields)), np.nan)
        for row, is_expected in enumerate((False, True)):
            if (reliability := layers.get(self.layer(is_expected))) is not None:
                served = weights[meets_target(reliability, self.target)].sum()
                sums[row] = weights.sum(), (weights * reliability).sum(), served
        return sums

    def achieved(self, sums: ServiceSums) -> float:
        """The requirement's own measure, from the sums over all its ground."""
        if not sums.weight:
            raise InputError(
                f'requirement "{self.settings.name}": {self.over} has no weight in any cell of '
                "the study's area"
            )
        counted = sums.served if self.measure == "served_share" else sums.by_reliability
        return counted / sums.weight

    def is_met(self, achieved: float) -> bool:
        """To the six decimals at which figures are given."""
        return round(achieved, 6) >= self.required


def open_requirements(
    study: Study, landscape: Landscape, provenance: Provenance
) -> tuple[OpenedRequirement, ...]:
    """Read each requirement's zone, route or points. Those on one ground share it."""
    grounds: dict[str, tuple[Demand, str]] = {}
    opened = []
    for settings in study.requirements or ():
        key = repr([getattr(settings, name) for name in _KEYS_OF_GROUND])
        if key not in grounds:
            grounds[key] = _ground(study, settings, landscape, provenance)
        name = find_subscriber(study, settings.subscriber).name if settings.subscriber else None
        direction: Any = "talk-back" if settings.direction == "talk-in" else settings.direction
        opened.append(
            OpenedRequirement(
                settings=settings,
                subscriber=name,
                direction=direction,
                target=study.for_subscriber(name).service.target_reliability,
                ground=grounds[key][0],
                over=grounds[key][1],
            )
        )
    return tuple(opened)


_KEYS_OF_GROUND = ("zone", "zone_name", "zone_field", "contour", "route", "points", "by_demand")


def _ground(
    study: Study, settings: Requirement, landscape: Landscape, provenance: Provenance
) -> tuple[Demand, str]:
    """The weights of a requirement's ground, and that ground in words."""
    own = Provenance()
    try:
        ground = _read_ground(study, settings, landscape, own)
    except InputError as error:
        raise InputError(f'requirement "{settings.name}": {error}') from None
    provenance.inputs.setdefault("requirements", []).extend(own.files)
    provenance.warnings += [f'requirement "{settings.name}": {text}' for text in own.warnings]
    return ground


def _read_ground(
    study: Study, settings: Requirement, landscape: Landscape, provenance: Provenance
) -> tuple[Demand, str]:
    area = landscape.area
    if settings.route:
        lines = read_routes(located(settings.route, study.folder), None, area, provenance)
        return demand_at_places({"routes": lines}, provenance), "the route"
    if settings.points:
        if isinstance(settings.points, list):
            points = _listed_points(settings.points, area, provenance)
        else:
            points = read_points(located(settings.points, study.folder), None, {}, area, provenance)
        count = points.weights.size
        over = "the point" if count == 1 else f"{count:,} points"
        return demand_at_places({"points": points}, provenance), over

    whole = landscape.demand if settings.by_demand else Demand("area", "km²", lambda c: c.area_km2)
    weighed = {"area": "", "land": "the land of ", "population": "the people of "}
    of = weighed.get(whole.kind, "the demand in ")
    if contours := contours_in(study, settings.contour):
        shapes = np.array([landscape.contours[name] for name in contours])
        named = in_words(contours)
    elif settings.zone:
        shapes = zone_shapes(located(settings.zone, study.folder), settings, provenance)
        named = settings.zone_name or "the zone"
    else:
        return whole, f"{of}the whole area"
    is_of_the_area = contours and set(contours) <= set(contours_in(study, study.area.contour))
    if not is_of_the_area:
        _check_mapped(shapes, area, provenance)
    zone = Regions(shapes, np.ones(len(shapes)))

    def weigh(cells: Cells) -> Floats:
        return np.where(np.isnan(zone.at(cells)), 0.0, whole.weights(cells))

    return Demand(whole.kind, whole.unit, weigh), f"{of}{named}"


def _listed_points(places: list[list[float]], area: Area, provenance: Provenance) -> Weighted:
    lat, lon = np.transpose(places)
    inside = area.holds(lat, lon)
    if not inside.all():
        provenance.warnings.append(
            f"these points are outside the study's area, and do not count: "
            f"{listed((np.flatnonzero(~inside) + 1).tolist())}"
        )
    return Weighted(*area.grid.cells_at(lat[inside], lon[inside]), np.ones(inside.sum()))


def zone_shapes(path: Input, settings: Requirement, provenance: Provenance) -> Any:
    polygons = read_polygons(path)
    provenance.inputs.setdefault("zones", []).extend(vector_files(path))
    provenance.warnings += polygons.attrs["warnings"]
    if settings.zone_name is None:
        return polygons.geometry.to_numpy()
    field = field_named(path, polygons, settings.zone_field, ZONE_FIELDS, needed=False)
    if field is None:
        raise InputError(f"{path} has no field of names; name one as zone_field")
    names = [str(name).strip().removesuffix(".0") for name in polygons[field]]
    is_named = [name.casefold() == settings.zone_name.strip().casefold() for name in names]
    if not any(is_named):
        advice = suggest(settings.zone_name, list(dict.fromkeys(names))[:50])
        raise InputError(f'{path} has no zone "{settings.zone_name}"; {advice}')
    return polygons.geometry.to_numpy()[is_named]


def _check_mapped(shapes: Any, area: Area, provenance: Provenance) -> None:
    """Warn of a zone that reaches beyond the study's area, and refuse one that lies outside it."""
    import shapely

    mapped_m2 = whole_m2 = 0.0
    for shape in shapes:
        west, south, east, north = shape.bounds
        steps = max(ZONE_SAMPLES // len(shapes), 8)
        along = (np.arange(steps) + 0.5) / steps
        lon, lat = np.meshgrid(west + (east - west) * along, south + (north - south) * along)
        within = shapely.contains_xy(shape, lon, lat)
        if within.any():
            shape_m2 = abs(GEOD.geometry_area_perimeter(shape)[0])
            whole_m2 += shape_m2
            mapped_m2 += shape_m2 * area.holds(lat[within], lon[within]).mean()
    if whole_m2 and not mapped_m2:
        raise InputError("its zone lies outside the study's area")
    if mapped_m2 < WHOLLY_MAPPED * whole_m2:
        provenance.warnings.append(
            f"{100 * (1.0 - mapped_m2 / whole_m2):.0f} % of its zone is outside the study's area, "
            "and does not count"
        )
