"""Laying test tiles over a service area, with a place to test in each."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocov.analysis.acceptance.plan_file import MOST_CELLS, NO_ROAD, WATER, tile_projection
from geocov.analysis.acceptance.roads import stretches_of
from geocov.analysis.acceptance.service_area import ServiceArea
from geocov.arrays import Floats, Ints, Mask
from geocov.engine.summary.summary import measures_in
from geocov.errors import InputError
from geocov.grid.grid import Grid
from geocov.units import wavelength_m

LEAST_TILE_WAVELENGTHS = 100.0
TILE_LIMIT_M = 2000.0
WIDEST_TILE_M = 1990.0
MOST_THROWS = 40
SEARCHED_A_SIDE = 48
"""A tile in which no throw finds land is searched at so many points each way."""
MOST_TILES_FOR_ONE_NEEDED = 10
"""Tiles are not made so small that there are more, as nearly all would then be inaccessible."""
DECIMALS = 7
"""Of a place's degrees: about a centimetre."""


class Tiles(NamedTuple):
    grid: Grid
    """A cell is a tile."""
    places: pd.DataFrame
    """A row for each tile: row, col, lat, lon, road, and why it is inaccessible, or else ""."""

    @property
    def accessible(self) -> int:
        return int((self.places["inaccessible"] == "").sum())


def lay_tiles(area: ServiceArea, needed: int, tile_m: float | None, seed: int) -> Tiles:
    """The widest tiles of which enough are accessible; failing that, the widest that are enough."""
    summary = area.results.summary
    measures = measures_in(summary)
    lowest_mhz = min(site.frequency_mhz for site in summary.sites)
    least_m = LEAST_TILE_WAVELENGTHS * wavelength_m(lowest_mhz)
    projection = tile_projection(area.results.grid.centre)
    a_little_too_wide_m = math.floor(1020.0 * math.sqrt(summary.area_km2 / needed))
    side_m = tile_m or min(a_little_too_wide_m, WIDEST_TILE_M)
    widest = None
    while least_m <= side_m < TILE_LIMIT_M:
        side = measures.length_text(side_m, ".4g")
        grid = Grid.covering(*area.results.grid.rim(), projection, side_m)
        if grid.width * grid.height > MOST_CELLS:
            if widest:
                break
            raise InputError(f"{side} tiles would be too many for this area")
        cols, rows = _tiles_in(area, grid)
        count = cols.size
        if widest and count > MOST_TILES_FOR_ONE_NEEDED * needed:
            break
        if count >= needed:
            tiles = Tiles(grid, _places(area, grid, cols, rows, np.random.default_rng(seed)))
            count = tiles.accessible
            if count >= needed or tile_m or not count:
                return tiles
            widest = widest or tiles
        elif tile_m:
            raise InputError(f"{side} gives {count} tiles, where the test needs {needed}")
        shrinking = min(max(math.sqrt(count / needed), 0.5), 0.995)
        side_m = math.floor(side_m * shrinking)
    if widest:
        return widest

    cause = f"the service area is too small for {needed} tiles"
    if area.is_route:
        cause = f"the route is too short for {needed} tiles, and a greater --error needs fewer"
    if tile_m:
        cause = f"{measures.length_text(tile_m, '.4g')} tiles will not do"
    raise InputError(
        f"{cause}: a tile is at least 100 wavelengths ({measures.length_text(least_m, '.0f')}) "
        f"and under {measures.distance_text(TILE_LIMIT_M / 1000, '.3g')} a side"
    )


def _tiles_in(area: ServiceArea, grid: Grid) -> tuple[Ints, Ints]:
    """The columns and rows of the tiles whose centres are in the area, or that a route crosses."""
    if area.roads and area.is_route:
        stretches = stretches_of(area.roads, grid)
        middles = ((stretches.starts + stretches.ends) / 2.0).T
        cols, rows = middles[:, area.holds(*grid.positions(*middles))].astype(np.int64)
        rows, cols = np.divmod(np.unique(rows * grid.width + cols), grid.width)
        return cols, rows
    rows, cols = np.mgrid[grid.box.slices].reshape(2, -1)
    within = area.holds(*grid.positions(cols + 0.5, rows + 0.5))
    return cols[within], rows[within]


def _places(
    area: ServiceArea, grid: Grid, cols: Ints, rows: Ints, rng: np.random.Generator
) -> pd.DataFrame:
    """An inaccessible tile has a place too: on its land, or else at its centre."""
    corners = np.array([cols, rows])
    places = corners + 0.5
    reasons = np.full(cols.size, "", object)
    names = np.full(cols.size, "", object)
    off_road = np.arange(cols.size)
    if area.roads:
        tiles, on_road, lines = _on_roads(area, grid, cols, rows, rng)
        places[:, tiles] = on_road
        names[tiles] = [area.roads.names[line] for line in lines]
        off_road = np.setdiff1d(off_road, tiles)
        reasons[off_road] = NO_ROAD
    places[:, off_road], has_land = _on_land(area, grid, corners[:, off_road], rng)
    if area.water:
        reasons[off_road[~has_land]] = WATER

    lat, lon = _positions(grid, places)
    table = {"row": rows, "col": cols, "lat": lat, "lon": lon}
    places_table = pd.DataFrame(table | {"road": names, "inaccessible": reasons})
    # A tile that only grazes the area may be left at its centre, where nothing is predicted.
    return places_table[area.holds(lat, lon)].reset_index(drop=True)


def _on_land(
    area: ServiceArea, grid: Grid, corners: Ints, rng: np.random.Generator
) -> tuple[Floats, Mask]:
    """Uniform over each tile's land in the service area, or its centre; and which have any."""
    places = corners.astype(np.float64) + 0.5
    has_land = np.zeros(corners.shape[1], bool)
    for _ in range(MOST_THROWS):
        waiting = np.flatnonzero(~has_land)
        if waiting.size == 0:
            break
        thrown = corners[:, waiting] + rng.uniform(1e-4, 1.0 - 1e-4, (2, waiting.size))
        landed = area.holds_on_land(*_positions(grid, thrown))
        places[:, waiting[landed]] = thrown[:, landed]
        has_land[waiting[landed]] = True

    within_tile = np.mgrid[:SEARCHED_A_SIDE, :SEARCHED_A_SIDE].reshape(2, -1) + 0.5
    for tile in np.flatnonzero(~has_land) if area.water else ():
        searched = corners[:, [tile]] + within_tile / SEARCHED_A_SIDE
        landed = area.holds_on_land(*_positions(grid, searched))
        if landed.any():
            places[:, tile] = rng.choice(searched[:, landed], axis=1)
            has_land[tile] = True
    return places, has_land


def _on_roads(
    area: ServiceArea, grid: Grid, cols: Ints, rows: Ints, rng: np.random.Generator
) -> tuple[Ints, Floats, Ints]:
    """The tiles that have road on land, a place in each that is uniform along it, and its line.

    Each stretch offers a random point, and waits an exponential time at a rate of its length. In
    each tile the first usable point wins, which it does with a chance in proportion to length.
    """
    assert area.roads
    starts, ends, lines = stretches_of(area.roads, grid)
    offered = (starts + (ends - starts) * rng.random((lines.size, 1))).T
    lat, lon = _positions(grid, offered)
    # By the rounded position, since that is where a log puts the reading.
    offered_cols, offered_rows = grid.cells_at(lat, lon)
    on_lattice = grid.box.holds(offered_cols, offered_rows)
    numbers = np.full(grid.box.shape, -1)
    numbers[rows, cols] = np.arange(cols.size)
    tiles = np.where(on_lattice, numbers[offered_rows * on_lattice, offered_cols * on_lattice], -1)

    lengths = np.hypot(*(ends - starts).T)
    usable = np.flatnonzero((tiles >= 0) & (lengths > 0.0))
    usable = usable[area.holds_on_land(lat[usable], lon[usable])]
    by_time = usable[np.argsort(rng.exponential(size=usable.size) / lengths[usable])]
    with_road, first = np.unique(tiles[by_time], return_index=True)
    return with_road, offered[:, by_time[first]], lines[by_time[first]]


def _positions(grid: Grid, places: Floats) -> tuple[Floats, Floats]:
    """As the plan will have them."""
    lat, lon = grid.positions(*places)
    return lat.round(DECIMALS), lon.round(DECIMALS)
