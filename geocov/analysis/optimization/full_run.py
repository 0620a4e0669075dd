"""An ordinary run of a study, kept in memory."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Mask, Reals
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.run.running import RunOptions, WholeLayers, run_blocks
from geocov.engine.summary.summary import Summary
from geocov.grid.cells import Cells
from geocov.network.layers import Layers
from geocov.network.served import Criterion
from geocov.study.schema import Study

Progress = Callable[[str, int, int], None]
"""Takes the name of a stage, its work done, and its work in all."""


class FullRun(NamedTuple):
    prepared: PreparedStudy
    layers: Layers
    summary: Summary

    def served(self, criterion: Criterion) -> Mask:
        """Which cells of the whole grid are served."""
        return criterion.is_served(self.layers, self.summary.target_reliability)

    def total(self, weigh: Callable[[Cells], Floats], chosen: Mask | Reals) -> float:
        """The weight of some of the grid's cells, or of a part of each."""
        blocks = map(self.prepared.landscape.cells, self.prepared.blocks())
        return float(sum(weigh(cells) @ in_cells(chosen, cells) for cells in blocks))

    def share(self, criterion: Criterion) -> float:
        """The share of the demand that is served."""
        demand = self.summary.demand
        assert demand, "only stored results lack it"
        if criterion.min_servers == 1:
            return demand.share_by(criterion.layer)
        weigh = self.prepared.landscape.demand.weights
        served = self.total(weigh, self.served(criterion))
        return round(served / self.total(weigh, self.prepared.area.inside), 6)

    def area_reliability(self, criterion: Criterion) -> float:
        """The mean of reliability over the demand."""
        weigh = self.prepared.landscape.demand.weights
        by_reliability = self.total(weigh, self.layers[criterion.layer])
        return round(by_reliability / self.total(weigh, self.prepared.area.inside), 6)


Runner = Callable[[Study, Callable[[int, int], None]], FullRun]
"""Gives a study's ordinary run, and reports its progress."""


def run_in_full(
    study: Study, threads: int, progress: Callable[[int, int], None] | None = None
) -> FullRun:
    prepared = prepare(study)
    whole = WholeLayers(prepared)
    outcome = run_blocks(prepared, whole.add, RunOptions(threads=threads, progress=progress))
    return FullRun(prepared, whole.layers, outcome.summary)


def in_cells(over_grid: Mask | Reals, cells: Cells) -> Floats:
    """Values over the whole grid, in some of its cells. A mask gives 1 or 0."""
    return cells.picked(lambda block: over_grid[block.slices].astype(np.float64))
