"""The area and the people that are served, zone by zone."""

import numpy as np
import pandas

from geocov.analysis.tables import note_inputs
from geocov.analysis.zone_shapes import Zones, open_zones
from geocov.arrays import Floats, Mask, Singles
from geocov.errors import warn
from geocov.files.memory.inputs import RasterLike, ShapesLike, as_input
from geocov.files.rasters.mosaic import Box
from geocov.grid.population import Population
from geocov.network.layers import EXPECTED_OF
from geocov.network.target import meets_target
from geocov.results.reader import TILE, Results, ResultsLike, as_results

MOST_CELLS_CHECKED = 20_000
"""In a tile, for whether the population raster reaches them."""


class _Sums:
    """For each zone, by one layer of reliability and one weight of its cells: area or people."""

    def __init__(self, zones: int) -> None:
        self.whole = np.zeros(zones)
        self.served = np.zeros(zones)
        self._weighted = np.zeros(zones)

    def add(self, zone: int, weight: Floats, reliability: Singles, target: float) -> None:
        self.whole[zone] += weight.sum()
        self.served[zone] += weight[meets_target(reliability, target)].sum()
        self._weighted[zone] += (weight * reliability).sum()

    @property
    def mean_reliability(self) -> Floats:
        """NaN where the zone has no weight."""
        return self._weighted / np.where(self.whole > 0, self.whole, np.nan)


def zones(
    results: ResultsLike,
    zones: "ShapesLike | None" = None,
    *,
    field: str | None = None,
    zones_layer: str | None = None,
    population: "RasterLike | None" = None,
    per_km2: bool = False,
    layer: str = "reliability",
    subscriber: str | None = None,
) -> pandas.DataFrame:
    """Give the area and the population that are served, in all or by zone.

    Args:
        results: A folder of results, or the Dataset that `geocov.run` returned.
        zones: Polygons: a file, GeoDataFrame, GeoSeries or geometry. They may overlap, and those
            of one name are one zone. Without any, the whole area is the zone "all".
        field: The one that names a zone. By default: name, zone, label, id or site.
        zones_layer: The layer to read, if the file has several.
        population: A raster file or DataArray of people in each pixel.
        per_km2: Whether that raster holds a density instead: people in each km².
        layer: The layer of reliability to judge by.
        subscriber: One of the study's subscribers, in place of its [receiver].

    Returns:
        A row for each zone: `zone`, `area_km2`, `served_km2` and `area_reliability`, which is the
        mean. With polygons, `mapped_share` is the part of the zone that is in the study's area.
        With a raster, it has `population`, `population_served` and `population_reliability`.
        Beside the layer "reliability", columns that start with `expected_` give the same by
        `expected_reliability`, if the result has it. `attrs["subscriber"]` says whose they are.
    """
    opened = as_results(results, subscriber)
    layer = opened.layer_named(layer)
    opened.check_reliability(layer)
    if zones is None and (field or zones_layer):
        warn(["the zones' field and layer have no effect without a file of zones"])
    shapes = None if zones is None else open_zones(zones, opened.grid, field, zones_layer)
    people = None
    if population is not None:
        people = Population(as_input(population, "population"), opened.grid, per_km2)
        warn(people.density_warnings("give --per-km2, or per_km2=True"))
    elif per_km2:
        warn(["per_km2 has no effect without a population raster"])
    prefixes = {layer: ""}
    if EXPECTED_OF.get(layer) in opened.layers:
        prefixes[EXPECTED_OF[layer]] = "expected_"
    by_area, by_people = _add_up(opened, list(prefixes), shapes, people)

    table = pandas.DataFrame({"zone": shapes.names if shapes else ["all"]})
    area_km2 = by_area[layer].whole
    table["area_km2"] = area_km2
    for name, prefix in prefixes.items():
        table[f"{prefix}served_km2"] = by_area[name].served
        table[f"{prefix}area_reliability"] = by_area[name].mean_reliability
        if shapes and name == layer:
            ground_km2 = np.maximum(shapes.ground_km2(), 1e-12)
            table["mapped_share"] = np.minimum(area_km2 / ground_km2, 1.0)
            shapes.warn_of_empty(area_km2)
        if people:
            table["population"] = by_people[layer].whole
            table[f"{prefix}population_served"] = by_people[name].served
            table[f"{prefix}population_reliability"] = by_people[name].mean_reliability
    sources = [source for source in (shapes, people) if source]
    note_inputs(table, [*opened.input_files, *(path for each in sources for path in each.files)])
    table.attrs["subscriber"] = opened.summary.subscriber
    return table


def _add_up(
    results: Results, layers: list[str], shapes: Zones | None, people: Population | None
) -> tuple[dict[str, _Sums], dict[str, _Sums]]:
    """By layer, the sums of area and those of people."""
    count = len(shapes.names) if shapes else 1
    by_area = {layer: _Sums(count) for layer in layers}
    by_people = {layer: _Sums(count) for layer in layers}
    target = results.summary.target_reliability
    counted_cells = 0
    cells_beyond_people = 0.0
    for tile in results.grid.box.tiles(TILE):
        members = shapes.within(tile) if shapes else [(0, np.ones(tile.shape, bool))]
        values = {layer: results.read(layer, tile) for layer in layers}
        in_area = ~np.isnan(values[layers[0]])
        weights = [(by_area, results.grid.areas_km2().over(tile)[0])]
        if people:
            weights.append((by_people, people.over(tile)))
        counted = np.zeros(tile.shape, bool)
        for zone, within in members:
            cells = within & in_area
            counted |= cells
            for sums, weight in weights:
                for layer in layers:
                    sums[layer].add(zone, weight[cells], values[layer][cells], target)
        if people and counted.any():
            counted_cells += int(counted.sum())
            cells_beyond_people += counted.sum() * _share_beyond(people, tile, counted)
    if cells_beyond_people:
        share = cells_beyond_people / counted_cells
        warn([f"the population raster misses {100 * share:.3g} % of the area; no one counts there"])
    return by_area, by_people


def _share_beyond(people: Population, tile: Box, cells: Mask) -> float:
    rows, cols = np.argwhere(cells)[:: 1 + cells.sum() // MOST_CELLS_CHECKED].T
    return 1.0 - float(people.reaches(cols + tile.left + 0.5, rows + tile.top + 0.5).mean())
