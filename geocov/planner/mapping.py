"""A study's maps, from the quickest to the one that an ordinary run would give."""

import math
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from geocov.arrays import Mask
from geocov.engine.incremental.held import HeldMap, HeldMaps
from geocov.engine.opening.landscape import open_area
from geocov.engine.opening.provenance import Provenance
from geocov.engine.summary.summary import Summary
from geocov.grid.grid import Grid
from geocov.network.layers import layer_key
from geocov.network.target import meets_target
from geocov.study.schema import Study, find_subscriber

COARSE_CELLS = 40_000
COARSEST_M = 10_000.0
Stage = Literal["coarse", "close", "final"]
"""A close map has every cell, but a retuned site's losses are still those of its old channel."""
Progress = Callable[[int, int], None]


class StagedMap(NamedTuple):
    study: Study
    """At its own resolution, whatever the stage."""
    stage: Stage
    held: HeldMap

    @property
    def grid(self) -> Grid:
        return self.held.prepared.area.grid

    def of_subscriber(self, name: str | None) -> "StagedMap":
        """One subscriber's map, by its name in any letter case; or, for None, this one."""
        if name is None:
            return self
        name = find_subscriber(self.study, name).name
        held = self.held
        summary = held.summary.subscribers[name]
        layers = {layer: held.layers[layer_key(layer, name)] for layer in summary.layers}
        prepared = held.prepared.of_subscriber(name)
        return self._replace(held=held._replace(prepared=prepared, layers=layers, summary=summary))


class Baseline(NamedTuple):
    """What is kept of the saved study's final map, to tell changes from."""

    study: Study
    summary: Summary
    grid: Grid
    served: Mask
    subscribers: dict[str, "Baseline"]

    @classmethod
    def of(cls, final: StagedMap) -> "Baseline":
        summary = final.held.summary
        served = meets_target(final.held.layers["reliability"], summary.target_reliability)
        subscribers = {name: cls.of(final.of_subscriber(name)) for name in summary.subscribers}
        return cls(final.study, summary, final.grid, served, subscribers)

    def of_subscriber(self, name: str | None) -> "Baseline | None":
        """One subscriber's, if the saved study has it; or, for None, this one."""
        return self if name is None else self.subscribers.get(name)


class Mapper:
    """For one thread at a time."""

    def __init__(self, threads: int | None) -> None:
        self.held = HeldMaps(threads=threads)
        self._strides: dict[str, int] = {}

    def maps(self, study: Study, progress: Progress) -> Iterator[StagedMap]:
        """With a coarse one first only if there are paths to trace. The last is final."""
        if self._stride(study) > 1 and self.held.masts_to_trace(study):
            yield self.first(study)
        held = self.held.map(study, progress=progress)
        if held.retuned:
            yield StagedMap(study, "close", held)
            held = self.held.map(study, exact=True, progress=progress)
        yield StagedMap(study, "final", held)

    def first(self, study: Study) -> StagedMap:
        """A coarse map, unless the study's own cells are few."""
        stride = self._stride(study)
        if stride == 1:
            return self.final(study)
        coarse = study.replace(area={"resolution_m": stride * study.area.resolution_m})
        return StagedMap(study, "coarse", self.held.map(coarse))

    def final(self, study: Study) -> StagedMap:
        return StagedMap(study, "final", self.held.map(study, exact=True))

    def _stride(self, study: Study) -> int:
        """Cells to a coarse cell's side. It is odd, so that the two grids share their centres."""
        key = study.area.model_dump_json()
        if key not in self._strides:
            cells = np.count_nonzero(open_area(study, Provenance()).inside)
            stride = min(math.sqrt(cells / COARSE_CELLS), COARSEST_M / study.area.resolution_m - 1)
            self._strides[key] = 2 * max(math.floor(stride / 2), 0) + 1
        return self._strides[key]
