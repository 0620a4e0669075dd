"""Running a prepared study, block by block."""

import contextlib
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.run.blocks import ComputedBlock, compute_block
from geocov.engine.run.reruns import KeptLayers, is_worth_keeping
from geocov.engine.summary.summarising import summarise
from geocov.engine.summary.summary import Summary
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import in_order, thread_count
from geocov.grid.store import LossStore, open_store
from geocov.network.layers import LAYERS, Layers, layer_key

Sink = Callable[[Box, Layers], None]
"""Takes a block and its layers, in its shape. Every block of the grid comes once, row by row."""


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    per_site: bool = False
    """Add the layer path_loss_db, with a plane for each site."""
    threads: int | None = None
    scheduler: str | None = None
    """A Dask scheduler's address, or "local"."""
    store: bool = True
    progress: Callable[[int, int], None] | None = None
    """Takes the cells done and the cells in all."""


class RunOutcome(NamedTuple):
    summary: Summary
    paths_computed: int
    """Those that were not in the store."""


class WholeLayers:
    """A sink that keeps the layers of the whole grid in memory."""

    def __init__(self, prepared: PreparedStudy, per_site: bool = False) -> None:
        self.layers = blank_layers(prepared, prepared.area.inside.shape, per_site)

    def add(self, block: Box, layers: Layers) -> None:
        for name, whole in self.layers.items():
            whole[..., *block.slices] = layers[name]


def run_blocks(prepared: PreparedStudy, sink: Sink, options: RunOptions) -> RunOutcome:
    """Compute every block into `sink`."""
    with contextlib.closing(_computed(prepared, options)) as computed:
        return gather(prepared, computed, sink, options)


def gather(
    prepared: PreparedStudy, computed: Iterable[ComputedBlock], sink: Sink, options: RunOptions
) -> RunOutcome:
    """Pass on the area's blocks, with blank ones between them, and add up their figures."""
    area = prepared.area
    all_cells = int(np.count_nonzero(area.inside))
    all_blocks = iter(area.grid.blocks(prepared.block_side))
    tally = None
    paths_computed = 0
    for each in computed:
        while (block := next(all_blocks)) != each.piece.block:
            sink(block, blank_layers(prepared, block.shape, options.per_site))
        sink(block, _in_shape(prepared, each, options.per_site))
        tally = each.tally if tally is None else tally + each.tally
        paths_computed += each.paths_computed
        if options.progress:
            options.progress(int(tally.cells_by_class.sum()), all_cells)
    for block in all_blocks:
        sink(block, blank_layers(prepared, block.shape, options.per_site))
    assert tally, "an area has at least one cell"
    return RunOutcome(summarise(prepared, tally), paths_computed)


def blank_layers(prepared: PreparedStudy, shape: tuple[int, ...], per_site: bool) -> Layers:
    layers = {name: kind.blank(shape) for name, kind in prepared.layer_kinds.items()}
    for name, subscriber in prepared.subscribers.items():
        layers |= {
            layer_key(layer, name): kind.blank(shape)
            for layer, kind in subscriber.layer_kinds.items()
        }
    if per_site:
        layers["path_loss_db"] = LAYERS["path_loss_db"].blank((len(prepared.network.sites), *shape))
    return layers


def _in_shape(prepared: PreparedStudy, computed: ComputedBlock, per_site: bool) -> Layers:
    inside = computed.piece.inside
    if inside.all():
        return {
            name: values.reshape(*values.shape[:-1], *inside.shape)
            for name, values in computed.layers.items()
        }
    layers = blank_layers(prepared, inside.shape, per_site)
    for name, layer in layers.items():
        planes = layer.reshape(-1, *inside.shape)
        for plane, values in zip(planes, np.atleast_2d(computed.layers[name]), strict=True):
            plane[inside] = values
    return layers


def _computed(prepared: PreparedStudy, options: RunOptions) -> Generator[ComputedBlock, None, None]:
    store = open_store(options.store)
    try:
        if options.scheduler:
            from geocov.engine.run.cluster import on_cluster

            yield from on_cluster(
                prepared, options.scheduler, options.threads, options.per_site, options.store
            )
        else:
            work = _block_work(prepared, options.per_site, store)
            yield from in_order(work, prepared.blocks(), thread_count(options.threads))
    finally:
        if store:
            store.trim()


def _block_work(
    prepared: PreparedStudy, per_site: bool, store: LossStore | None
) -> Callable[[Box], ComputedBlock]:
    if store and not per_site and is_worth_keeping(prepared):
        return KeptLayers(prepared, store).block
    return lambda block: compute_block(prepared, block, per_site, store)
