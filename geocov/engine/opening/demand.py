"""How much each cell matters: a study's [demand], opened on its grid."""

import weakref
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from geocov.arrays import Floats
from geocov.clutter.classes import NAMES, find_class
from geocov.engine.opening.demand_places import Weighted, read_points, read_routes
from geocov.engine.opening.ground import CellHeights, is_water
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.memory.inputs import Input, located, titled
from geocov.files.rasters.mosaic import Box
from geocov.grid.area import Area
from geocov.grid.cells import Cells
from geocov.grid.population import Population
from geocov.study.demand_settings import DemandSettings
from geocov.terrain.surface import Surface

MOST_CELLS_CHECKED = 20_000
"""For whether a population raster reaches them."""


class Demand:
    """The weight of any cells, in `unit`."""

    def __init__(
        self,
        kind: str,
        unit: str,
        weigh: Callable[[Cells], Floats],
        provenance: Provenance | None = None,
    ) -> None:
        self.kind = kind
        self.unit = unit
        self.provenance = provenance or Provenance()
        self._weigh = weigh
        self._known = weakref.WeakKeyDictionary[Cells, Floats]()

    def weights(self, cells: Cells) -> Floats:
        """They are kept for as long as the cells are, since an edited study asks again."""
        if cells not in self._known:
            self._known[cells] = self._weigh(cells)
        return self._known[cells]


def open_demand(
    settings: DemandSettings | None, folder: Path, area: Area, surface: Surface
) -> Demand:
    if settings and settings.land:
        return _land(CellHeights(surface, area.grid))
    if settings and settings.classes:
        return _land_cover(settings.classes)
    if settings and settings.population:
        return _people(located(settings.population, folder), area, bool(settings.per_km2))
    if settings and (settings.points or settings.routes):
        return _places(settings, folder, area)
    return Demand("area", "km²", lambda cells: cells.area_km2)


def _land(heights: CellHeights) -> Demand:
    def weigh(cells: Cells) -> Floats:
        return np.where(is_water(cells.picked(heights.over), cells.classes), 0.0, cells.area_km2)

    return Demand("land", "km²", weigh)


def _land_cover(by_name: dict[str, float]) -> Demand:
    by_class = np.zeros(len(NAMES))
    for name, weight in by_name.items():
        by_class[find_class(name)] = weight
    return Demand("classes", "weighted km²", lambda cells: cells.area_km2 * by_class[cells.classes])


def _people(path: Input, area: Area, is_density: bool) -> Demand:
    people = Population(path, area.grid, is_density)
    provenance = Provenance(inputs={"demand": list(people.files)})
    provenance.warnings += people.density_warnings("set per_km2 = true under [demand]")
    stride = int(np.sqrt(area.inside.size / MOST_CELLS_CHECKED)) + 1
    rows, cols = np.nonzero(area.inside[::stride, ::stride])
    reached = people.reaches(*(stride * np.array([cols, rows], np.float64) + 0.5))
    if reached.size and not reached.any():
        raster = titled("the population raster", path)
        raise InputError(f"{raster} covers none of the study's area")
    if not reached.all():
        provenance.warnings.append(
            f"the population raster misses {100 * (1 - reached.mean()):.3g} % of the area; no one "
            "counts there"
        )
    return Demand("population", "people", lambda cells: cells.picked(people.over), provenance)


def _places(settings: DemandSettings, folder: Path, area: Area) -> Demand:
    provenance = Provenance()
    parts = {}
    if settings.points:
        path = located(settings.points, folder)
        parts["points"] = read_points(path, settings.weight, settings.columns, area, provenance)
    if settings.routes:
        path = located(settings.routes, folder)
        parts["routes"] = read_routes(path, settings.weight, area, provenance)
    try:
        return demand_at_places(parts, provenance)
    except InputError as error:
        raise InputError(f"[demand]: {error}") from None


def demand_at_places(parts: Mapping[str, Weighted], provenance: Provenance) -> Demand:
    """From the weights of "points", of "routes", or of both."""
    cols, rows, weights = map(np.concatenate, zip(*parts.values(), strict=True))
    kind = " and ".join(parts)
    if not weights.any():
        raise InputError(f"none of its {kind} has any weight within the study's area")

    def over(block: Box) -> Floats:
        here = block.holds(cols, rows)
        in_block = np.zeros(block.shape)
        np.add.at(in_block, (rows[here] - block.top, cols[here] - block.left), weights[here])
        return in_block

    unit = {"points": "weighted points", "routes": "weighted km"}.get(
        kind, "weighted points and km"
    )
    return Demand(kind, unit, lambda cells: cells.picked(over), provenance)
