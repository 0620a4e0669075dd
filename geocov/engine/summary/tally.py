"""A result's figures, added up block by block."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, Mask, Singles
from geocov.clutter.classes import NAMES
from geocov.engine.summary.field_levels import sums_by_level
from geocov.grid.cells import Cells
from geocov.jit.kernel import kernel
from geocov.network.layers import LAYERS, RELIABILITY_BANDS, Layers
from geocov.network.network import Network
from geocov.network.target import meets_target


class Served(NamedTuple):
    """Some ground, by one layer of reliability."""

    area_km2: float
    served_km2: float
    """At the target or better."""
    area_reliability: float | None
    """The mean over the area, if there is any."""


@dataclass(frozen=True, eq=False)
class Tally:
    sums_km2: dict[str, Floats]
    """By layer, a row for each best server from 0: area, area × reliability, and area served."""
    bands_km2: Floats
    cells_by_class: Ints
    demand: dict[str, Floats]
    """By layer: all of the demand, demand × reliability, and the demand that is served."""
    by_level: dict[float, Floats]
    """By level of field strength: the area and the demand at or above it."""
    lost_to_servers_km2: float = 0.0
    """About how much more would be served if no server interfered."""
    subscribers: dict[str, "Tally"] = field(default_factory=dict)
    requirements: Floats = field(default_factory=lambda: np.empty(0))
    """Each requirement's `sums`."""

    @classmethod
    def of(
        cls,
        cells: Cells,
        network: Network,
        layers: Layers,
        weights: Floats | None = None,
        levels_dbuv_m: Sequence[float] = (),
    ) -> "Tally":
        """`weights` are the cells' demand, if that is not their area."""

        def by_server(weights: Floats, chance: Singles) -> Floats:
            sums = np.zeros((len(network.sites) + 1, 3))
            is_served = meets_target(chance, network.service.target)
            _add_by_server(weights, chance, is_served, layers["best_server"], sums)
            return sums

        sums_km2 = {}
        demand = {}
        for name, chance in layers.items():
            if LAYERS[name].is_reliability:
                sums_km2[name] = by_server(cells.area_km2, chance)
                sums = sums_km2[name] if weights is None else by_server(weights, chance)
                demand[name] = sums.sum(axis=0)
        bands_km2 = np.zeros(len(RELIABILITY_BANDS))
        _add_by_band(
            cells.area_km2,
            layers["reliability"],
            np.array(RELIABILITY_BANDS, np.float32),
            bands_km2,
        )
        in_demand = cells.area_km2 if weights is None else weights
        by_level = sums_by_level(levels_dbuv_m, layers, cells.area_km2, in_demand)
        cells_by_class = np.bincount(cells.classes, minlength=len(NAMES))
        return cls(sums_km2, bands_km2, cells_by_class, demand, by_level)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            {name: sums + other.sums_km2[name] for name, sums in self.sums_km2.items()},
            self.bands_km2 + other.bands_km2,
            self.cells_by_class + other.cells_by_class,
            {name: sums + other.demand[name] for name, sums in self.demand.items()},
            {level: sums + other.by_level[level] for level, sums in self.by_level.items()},
            self.lost_to_servers_km2 + other.lost_to_servers_km2,
            {name: own + other.subscribers[name] for name, own in self.subscribers.items()},
            self.requirements + other.requirements,
        )

    def of_site(self, number: int, layer: str = "reliability") -> Served:
        """Where it is the best server. Sites count from 1."""
        return _served(self.sums_km2[layer][number])

    def in_all(self, layer: str = "reliability") -> Served:
        return _served(self.sums_km2[layer].sum(axis=0))


def _served(sums_km2: Floats) -> Served:
    area_km2, weighted_km2, served_km2 = sums_km2.tolist()
    return Served(
        area_km2=round(area_km2, 6),
        served_km2=round(served_km2, 6),
        area_reliability=round(weighted_km2 / area_km2, 6) if area_km2 else None,
    )


@kernel
def _add_by_server(
    area_km2: Floats, chance: Singles, is_served: Mask, best_server: Ints, sums_km2: Floats
) -> None:
    for cell in range(area_km2.size):
        sums = sums_km2[best_server[cell]]
        sums[0] += area_km2[cell]
        sums[1] += area_km2[cell] * chance[cell]
        sums[2] += area_km2[cell] * is_served[cell]


@kernel
def _add_by_band(area_km2: Floats, chance: Singles, edges: Singles, bands_km2: Floats) -> None:
    for cell in range(area_km2.size):
        band = 0
        for edge in range(1, edges.size):
            band += chance[cell] >= edges[edge]
        bands_km2[band] += area_km2[cell]
