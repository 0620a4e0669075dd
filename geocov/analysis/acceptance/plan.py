"""Laying test tiles over a service area."""

import math

import numpy as np
import pandas as pd
import shapely

from geocov.analysis.acceptance.plan_file import (
    MOST_CELLS,
    AcceptancePlan,
    Lattice,
    PlanSite,
    tile_projection,
)
from geocov.analysis.acceptance.sizing import AcceptanceCriterion
from geocov.analysis.field_log import FieldReceiver
from geocov.arrays import Floats, Ints, Mask
from geocov.engine.opening.service import receiver_of
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError, check_number, check_whole, warn
from geocov.files.memory.inputs import Input, ShapesLike, as_input, on_disk
from geocov.files.vectors import read_polygons
from geocov.grid.grid import Grid
from geocov.network.layers import EXPECTED, EXPECTED_OF, STANDARD
from geocov.network.receiver import Receiver
from geocov.results.reader import Results, ResultsLike, as_results
from geocov.study.settings import ReceiverSettings, ServiceSettings
from geocov.units import wavelength_m
from geocov.version import VERSION

LEAST_TILE_WAVELENGTHS = 100.0
TILE_LIMIT_M = 2000.0
WIDEST_TILE_M = 1990.0
MOST_THROWS = 40


class _ServiceArea:
    """A result's area, or the part of it within a boundary."""

    def __init__(self, results: Results, layer: str, boundary: Input | None) -> None:
        self.results = results
        self.layer = layer
        self.boundary = None
        self.warnings: list[str] = []
        if boundary:
            polygons = read_polygons(boundary)
            self.boundary = polygons.geometry.make_valid().union_all()
            self.warnings = polygons.attrs.get("warnings", [])

    def holds(self, lat: Floats, lon: Floats) -> Mask:
        inside = np.isfinite(self.values(self.layer, lat, lon))
        if self.boundary is not None:
            inside &= shapely.contains_xy(self.boundary, lon, lat)
        return inside

    def values(self, layer: str, lat: Floats, lon: Floats) -> Floats:
        return self.results.sample([layer], lat, lon)[layer].astype(np.float64)


def plan_acceptance_test(
    results: ResultsLike,
    *,
    reliability: float | None = None,
    error: float = 0.02,
    confidence: float = 0.99,
    test: str = "greater-than",
    boundary: "ShapesLike | None" = None,
    tile_m: float | None = None,
    layer: str = "reliability",
    seed: int = 0,
) -> AcceptancePlan:
    """Lay equal square tiles over the service area, with a random place to test in each.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned.
        reliability: The criterion; by default, the study's target.
        error: As for `size_acceptance_test`, like `confidence` and `test`.
        boundary: The service area, within the study's: a file, GeoDataFrame or geometry.
        tile_m: The tiles' side; by default, the widest that gives enough of them.
        layer: The layer of reliability that predicts the outcome.
        seed: It fixes the places.

    Returns:
        The plan, which `geocov.write_acceptance_plan` saves.

    References:
        TIA TR8 WG8.8 report, 6.1 to 6.5.
    """
    stored = as_results(results)
    summary = stored.summary
    if reliability is None:
        reliability = summary.target_reliability
    criterion = AcceptanceCriterion(reliability, error, confidence, test)
    layer = stored.layer_named(layer)
    stored.check_reliability(layer)
    seed = check_whole("the seed", seed, 0, 2**128)
    if tile_m is not None:
        tile_m = check_number("the tiles' side in metres", tile_m, 1.0, 1e6)
    outline = None if boundary is None else as_input(boundary, "boundary")
    area = _ServiceArea(stored, layer, outline)
    warn(area.warnings)

    grid, cols, rows = _lay_tiles(area, criterion.tiles, tile_m)
    lat, lon = _random_places(area, grid, cols, rows, np.random.default_rng(seed))
    predicted = area.values(layer, lat, lon)
    places = pd.DataFrame(
        {
            "tile": np.arange(1, cols.size + 1),
            "row": rows,
            "col": cols,
            "lat": lat.round(7),
            "lon": lon.round(7),
            "reliability": predicted.round(4),
        }
    )
    expected = None
    note = summary.expected_reliability_note
    expected_layer = EXPECTED_OF.get(layer, layer)
    if expected_layer in stored.layers:
        chances = area.values(expected_layer, lat, lon)
        places["expected_reliability"] = chances.round(4)
        expected = float(chances.mean())
    elif note is None or summary.expected:
        note = "Run the study again for its expected reliability, which these results lack."

    receiver = _users_receiver(summary)
    users = FieldReceiver.of(receiver)
    return AcceptancePlan(
        format_version=1,
        name=summary.name,
        versions={"geocov": VERSION},
        credits=summary.credits,
        criterion=criterion,
        tiles_needed=criterion.tiles,
        tiles=cols.size,
        tile_m=grid.resolution_m,
        seed=seed,
        layer=layer,
        predicted_reliability=float(predicted.mean()),
        expected_reliability=expected,
        expected_reliability_note=note,
        threshold_dbm=_outdoor_threshold_dbm(receiver, summary),
        receiver=users,
        readings_taken=users.for_test().whereabouts(),
        level_limits=_level_limits(summary, layer),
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
        input_files=(*stored.input_files, *(on_disk(outline) if outline else [])),
    )


def _lay_tiles(area: _ServiceArea, needed: int, tile_m: float | None) -> tuple[Grid, Ints, Ints]:
    """The lattice, and the columns and rows of the tiles whose centres are in the area."""
    results = area.results
    lowest_mhz = min(site.frequency_mhz for site in results.summary.sites)
    least_m = LEAST_TILE_WAVELENGTHS * wavelength_m(lowest_mhz)
    projection = tile_projection(results.grid.centre)
    a_little_too_wide_m = math.floor(1020.0 * math.sqrt(results.summary.area_km2 / needed))
    side_m = tile_m or min(a_little_too_wide_m, WIDEST_TILE_M)
    while least_m <= side_m < TILE_LIMIT_M:
        grid = Grid.covering(*results.grid.rim(), projection, side_m)
        if grid.width * grid.height > MOST_CELLS:
            raise InputError(f"{side_m:g} m tiles would be too many for this area")
        rows, cols = np.mgrid[grid.box.slices].reshape(2, -1)
        within = area.holds(*grid.positions(cols + 0.5, rows + 0.5))
        count = int(within.sum())
        if count >= needed:
            return grid, cols[within], rows[within]
        if tile_m:
            raise InputError(f"{tile_m:g} m gives {count} tiles, where the test needs {needed}")
        shrinking = min(max(math.sqrt(count / needed), 0.5), 0.995)
        side_m = math.floor(side_m * shrinking)
    cause = f"the service area is too small for {needed} tiles"
    if tile_m:
        cause = f"{tile_m:g} m tiles will not do"
    raise InputError(
        f"{cause}: a tile is at least 100 wavelengths ({least_m:.0f} m) and under 2 km a side"
    )


def _random_places(
    area: _ServiceArea, grid: Grid, cols: Ints, rows: Ints, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Uniform over the part of each tile that is in the service area; failing that, its centre."""
    corners = np.array([cols, rows])
    places = corners + 0.5
    waiting = np.arange(cols.size)
    for _ in range(MOST_THROWS):
        thrown = corners[:, waiting] + rng.uniform(1e-4, 1.0 - 1e-4, (2, waiting.size))
        landed = area.holds(*grid.positions(*thrown))
        places[:, waiting[landed]] = thrown[:, landed]
        waiting = waiting[~landed]
        if waiting.size == 0:
            break
    return grid.positions(*places)


def _users_receiver(summary: Summary) -> Receiver:
    settings = summary.settings
    return receiver_of(
        ReceiverSettings.model_validate(settings.get("receiver", {})),
        ServiceSettings.model_validate(settings["service"]),
    )


def _outdoor_threshold_dbm(receiver: Receiver, summary: Summary) -> float:
    """The level at the users' antenna, outdoors and off the body, that just gives service."""
    noise_dbm = max(site.noise_dbm for site in summary.sites if site.role == "server")
    return receiver.threshold_dbm(noise_dbm) + receiver.body_loss_db + receiver.building_loss_db


def _level_limits(summary: Summary, layer: str) -> tuple[str, ...]:
    channels: dict[float, set[object]] = {}
    simulcast = {keys["name"]: keys.get("simulcast", "") for keys in summary.settings["sites"]}
    for site in summary.sites:
        if site.role != "receiver":
            group = simulcast[site.name].casefold() or site.id
            channels.setdefault(site.frequency_mhz, set()).add(group)
    takes_turns = summary.settings["service"].get("access") == "shared"
    shares_a_channel = not takes_turns and any(len(groups) > 1 for groups in channels.values())
    limits = []
    if shares_a_channel or "adjacent" in summary.settings:
        limits.append("interference")
    if "simulcast" in summary.settings:
        limits.append("simulcast delay spread")
    if layer not in (STANDARD.talk_out, EXPECTED.talk_out):
        limits.append("talk-back")
    return tuple(limits)
