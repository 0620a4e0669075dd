"""Planning an acceptance test."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from geocov.analysis.acceptance.ground import Water
from geocov.analysis.acceptance.plan_file import WATER, AcceptancePlan, Lattice, PlanSite
from geocov.analysis.acceptance.requirement import RequiredTest, required_test
from geocov.analysis.acceptance.roads import read_roads
from geocov.analysis.acceptance.service_area import ServiceArea
from geocov.analysis.acceptance.sizing import LEAST_SHARE_OF_TESTS, AcceptanceCriterion
from geocov.analysis.acceptance.thresholds import level_limits, thresholds_at
from geocov.analysis.acceptance.tiles import Tiles, lay_tiles
from geocov.engine.summary.summary import measures_in
from geocov.errors import GeocovError, InputError, check_number, check_whole, warn
from geocov.files.memory.inputs import Input, ShapesLike, as_input
from geocov.files.vectors import read_polygons, vector_files
from geocov.network.layers import EXPECTED_OF, STANDARD, kind_of
from geocov.results.reader import Results, ResultsLike, as_results
from geocov.study.site import name_key
from geocov.version import VERSION


def plan_acceptance_test(
    results: ResultsLike,
    *,
    reliability: float | None = None,
    error: float = 0.02,
    confidence: float = 0.99,
    test: str = "greater-than",
    boundary: "ShapesLike | None" = None,
    tile_m: float | None = None,
    layer: str | None = None,
    seed: int = 0,
    roads: "ShapesLike | None" = None,
    include_water: bool = False,
    subscriber: str | None = None,
    requirement: str | None = None,
) -> AcceptancePlan:
    """Lay equal square tiles over the service area, with a random place to test in each.

    No place is in water if its tile has land. A tile that is all water, or that has none of the
    `roads`, is marked as inaccessible.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned.
        reliability: The criterion; by default, the requirement's or else the study's target.
        error: As for `size_acceptance_test`, like `confidence` and `test`.
        boundary: The service area, within the study's: a file, GeoDataFrame or geometry.
        tile_m: The tiles' side; by default, the widest that gives enough accessible ones.
        layer: The layer of reliability that predicts the outcome; by default, that of the
            requirement's direction, or else "reliability".
        seed: It fixes the places, and any building losses that are drawn for them.
        roads: A vector file, GeoDataFrame or geometry of lines. Each place is uniform along
            those in its tile.
        include_water: Test water like land, as from a boat or a bridge.
        subscriber: One of the study's subscribers, in place of [receiver].
        requirement: One of the study's requirements, by its name. It gives the subscriber, the
            direction, the zone or route, and the criterion.

    Returns:
        The plan, which `geocov.write_acceptance_plan` saves.

    References:
        TIA TR8 WG8.8 report, 6.1 to 6.5.
    """
    stored = as_results(results)
    required = None
    if requirement is not None:
        required = required_test(stored, requirement, reliability)
        _check_agreement(required, stored, subscriber, layer, has_roads=roads is not None)
        subscriber, reliability = required.subscriber, required.reliability
        layer = layer or required.layer
    stored = stored.of_subscriber(subscriber)
    summary = stored.summary
    if reliability is None:
        reliability = summary.target_reliability
    criterion = AcceptanceCriterion(reliability, error, confidence, test)
    layer = stored.layer_named(layer or STANDARD.talk_out)
    stored.check_reliability(layer)
    seed = check_whole("the seed", seed, 0, 2**128)
    if tile_m is not None:
        tile_m = check_number("the tiles' side in metres", tile_m, 1.0, 1e6)
    outline = None if boundary is None else as_input(boundary, "boundary")
    lines = None if roads is None else as_input(roads, "routes")

    route = required.route if required else None
    area = ServiceArea(
        results=stored,
        layer=layer,
        outlines=_outlines(outline, required),
        roads=read_roads(lines, stored.grid) if lines else route,
        is_route=route is not None,
        water=None if include_water else _water(stored),
    )
    tiles = _accessible_tiles(area, criterion.tiles, tile_m, seed)
    places = _predicted_places(area, tiles)
    is_accessible = (tiles.places["inaccessible"] == "").to_numpy()
    lat, lon = places["lat"].to_numpy(), places["lon"].to_numpy()
    means = places[is_accessible].filter(like="reliability").mean().to_dict()
    places = places.round(dict.fromkeys(means, 4))
    note = summary.expected_reliability_note
    if "expected_reliability" not in means and (note is None or summary.expected):
        note = "Run the study again for its expected reliability, which these results lack."

    thresholds = thresholds_at(stored, lat, lon, seed)
    if thresholds.building_loss_db is not None:
        places["building_loss_db"] = thresholds.building_loss_db
        places["threshold_dbm"] = thresholds.by_place_dbm.round(6)
    if tiles.places["road"].any():
        places["road"] = tiles.places["road"]
    if area.roads or not is_accessible.all():
        places["inaccessible"] = tiles.places["inaccessible"]

    measures = measures_in(summary)
    grid = tiles.grid
    given_files = [file for each in (outline, lines) if each for file in vector_files(each)]
    return AcceptancePlan(
        format_version=2 if "threshold_dbm" in places or not is_accessible.all() else 1,
        name=summary.name,
        subscriber=summary.subscriber,
        requirement=required.name if required else None,
        units=measures.system,
        versions={"geocov": VERSION},
        credits=summary.credits,
        criterion=criterion,
        tiles_needed=criterion.tiles,
        tiles=len(places),
        tile_m=grid.resolution_m,
        seed=seed,
        layer=layer,
        on_roads=area.roads is not None,
        predicted_reliability=means["reliability"],
        expected_reliability=means.get("expected_reliability"),
        expected_reliability_note=note,
        threshold_dbm=thresholds.threshold_dbm,
        receiver=thresholds.users,
        readings_taken=thresholds.users.for_test().whereabouts(measures),
        level_limits=level_limits(summary, layer),
        sites=tuple(
            PlanSite(
                lat=site.lat, lon=site.lon, frequency_mhz=site.frequency_mhz, eirp_dbm=site.eirp_dbm
            )
            for site in summary.sites
            if site.eirp_dbm is not None
        ),
        centre=stored.grid.centre,
        lattice=Lattice(left=grid.left, top=grid.top, width=grid.width, height=grid.height),
        places=places,
        road_lines=tuple(area.roads.lines) if area.roads else (),
        input_files=(*stored.input_files, *given_files),
    )


def _check_agreement(
    required: RequiredTest,
    results: Results,
    subscriber: str | None,
    layer: str | None,
    has_roads: bool,
) -> None:
    """Refuse a choice that contradicts the requirement whose name the plan will bear."""
    title = f'requirement "{required.name}"'
    if subscriber is not None and name_key(str(subscriber)) != name_key(required.subscriber or ""):
        whose = f'"{required.subscriber}"' if required.subscriber else "[receiver]"
        raise InputError(f'{title} is for {whose}, not "{subscriber}"; leave out the subscriber')
    direction = kind_of(required.layer).direction
    own = results.of_subscriber(required.subscriber)
    if layer and kind_of(own.layer_named(layer)).direction != direction:
        raise InputError(f'{title} is for {direction}, and "{layer}" is not; leave out the layer')
    if required.route and has_roads:
        raise InputError(f"{title} is tested along its own route; leave out the roads")


def _outlines(boundary: Input | None, required: RequiredTest | None) -> tuple[Any, ...]:
    outlines = [required.zone] if required and required.zone is not None else []
    if boundary:
        polygons = read_polygons(boundary)
        warn(polygons.attrs.get("warnings", []))
        outlines.append(polygons.geometry.make_valid().union_all())
    return tuple(outlines)


def _water(results: Results) -> Water | None:
    try:
        return Water(results)
    except GeocovError as error:
        warn([f"places may lie in water, as the study cannot be opened as it was: {error}"])
        return None


def _accessible_tiles(area: ServiceArea, needed: int, tile_m: float | None, seed: int) -> Tiles:
    """The tiles, with a warning if too few of them can be reached."""
    tiles = lay_tiles(area, needed, tile_m, seed)
    if (tiles.places["inaccessible"] == WATER).all():
        warn(["the service area is all water, or all at sea level, so it is tested like land"])
        tiles = lay_tiles(dataclasses.replace(area, water=None), needed, tile_m, seed)
    if not tiles.accessible:
        raise InputError(
            "no road lies on land in the service area; give other roads, or --include-water for "
            "bridges and ferries"
        )
    if tiles.accessible < needed:
        is_enough = tiles.accessible >= LEAST_SHARE_OF_TESTS * needed
        effect = "fall short of its confidence" if is_enough else "get no verdict"
        remedies = ["smaller tiles"] * bool(tile_m) + ["more roads"] * bool(area.roads)
        remedies.append("a boundary around what can be reached")
        warn(
            [
                f"only {tiles.accessible:,} of {len(tiles.places):,} tiles are accessible, where "
                f"{needed:,} are needed, so the test will {effect}; give {', '.join(remedies)}, "
                "or a greater --error"
            ]
        )
    return tiles


def _predicted_places(area: ServiceArea, tiles: Tiles) -> pd.DataFrame:
    """Each tile's number and place, with the reliabilities there."""
    places = tiles.places[["row", "col", "lat", "lon"]].copy()
    places.insert(0, "tile", np.arange(1, len(places) + 1))
    lat, lon = places["lat"].to_numpy(), places["lon"].to_numpy()
    places["reliability"] = area.values(area.layer, lat, lon)
    expected_layer = EXPECTED_OF.get(area.layer, area.layer)
    if expected_layer in area.results.layers:
        places["expected_reliability"] = area.values(expected_layer, lat, lon)
    return places
