"""What one of a study's requirements asks of an acceptance test."""

from pathlib import Path
from typing import Any, NamedTuple

import shapely

from geocov.analysis.acceptance.ground import check_unchanged
from geocov.analysis.acceptance.roads import Roads, read_roads
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.requirements import zone_shapes
from geocov.engine.summary.contour_outlines import polygons_named
from geocov.engine.summary.summary import RequirementSummary, Summary
from geocov.errors import InputError, check_choice, warn
from geocov.files.memory.inputs import located
from geocov.network.layers import Direction, reliability_layer
from geocov.results.reader import Results
from geocov.results.study_inputs import study_folder
from geocov.study.site import name_key
from geocov.study.tender_settings import Requirement


class RequiredTest(NamedTuple):
    """A requirement, as a test takes it. With no zone or route, it covers the whole area."""

    name: str
    subscriber: str | None
    layer: str
    reliability: float
    zone: Any | None
    """A shapely polygon in WGS 84."""
    route: Roads | None


def required_test(results: Results, name: str, reliability: float | None) -> RequiredTest:
    """The test of a requirement, by its name in any letter case, at its own criterion or this."""
    summary = results.summary
    index = _index_of(summary, name)
    stated = summary.requirements[index]
    try:
        check_unchanged(summary, "requirements")
        settings = Requirement.model_validate(summary.settings["requirements"][index])
        zone, route = _ground(results, settings, study_folder(summary, results.folder))
        if reliability is None:
            reliability = _criterion(stated)
    except ValueError as error:
        raise InputError(f'requirement "{stated.name}": {error}') from None
    if settings.by_demand and summary.demand and summary.demand.kind not in ("area", "land"):
        warn(
            [
                f'requirement "{stated.name}" weighs its ground by {summary.demand.kind}, but in '
                "a test every tile counts alike"
            ]
        )
    direction: Direction = stated.direction  # type: ignore[assignment]
    layer = reliability_layer(direction, is_expected=False)
    return RequiredTest(stated.name, stated.subscriber, layer, reliability, zone, route)


def _index_of(summary: Summary, name: str) -> int:
    names = [each.name for each in summary.requirements]
    if not names:
        whose = "; name the whole study's, not a subscriber's" if summary.subscriber else ""
        raise InputError(f'there is no requirement "{name}": these results have none{whose}')
    spellings = {name_key(each): each for each in names}
    spelt = spellings.get(name_key(str(name))) or check_choice("requirement", name, names)
    return names.index(spelt)


def _criterion(stated: RequirementSummary) -> float:
    if stated.measure == "area_reliability":
        return stated.required
    raise InputError(
        "it asks for a served share, but a test measures area reliability; give the share of "
        f"tiles that must pass with --reliability ({100 * stated.required:g} % served at "
        f"{100 * stated.target_reliability:g} % implies "
        f"{stated.required * stated.target_reliability:.4g} at least)"
    )


def _ground(
    results: Results, settings: Requirement, folder: Path
) -> tuple[Any | None, Roads | None]:
    """Its zone and its route."""
    if settings.points:
        raise InputError(
            "it is for single points, which tiles cannot sample; test each of them, or plan for "
            "its subscriber with --subscriber"
        )
    if settings.route:
        return None, read_roads(located(settings.route, folder), results.grid)
    if settings.contour:
        shapes = polygons_named(results.summary, settings.contour)
    elif settings.zone:
        shapes = zone_shapes(located(settings.zone, folder), settings, Provenance())
    else:
        return None, None
    return shapely.union_all(shapely.make_valid(shapes)), None
