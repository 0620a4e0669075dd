"""One block of a run: path loss first, and then the network's layers."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Singles
from geocov.engine.layers.visibility import visibility_layers
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.summary.field_levels import levels_of
from geocov.engine.summary.self_interference import regained_km2
from geocov.engine.summary.tally import Tally
from geocov.files.rasters.mosaic import Box
from geocov.grid.cells import Cells, Piece
from geocov.grid.losses import PathLosses
from geocov.grid.store import LossStore
from geocov.network.evaluate import evaluate
from geocov.network.layers import Layers, layer_key
from geocov.network.outdoors import OutdoorLevels
from geocov.network.served import cause_layer
from geocov.network.site_losses import SiteLoss, corrected_loss_db, site_losses


class ComputedBlock(NamedTuple):
    piece: Piece
    layers: Layers
    """For the piece's cells. A subscriber's are under their `layer_key`, and path_loss_db has a
    row for each site."""
    tally: Tally
    paths_computed: int
    """The number of paths that were traced, and not read from the store."""


def compute_block(
    prepared: PreparedStudy, block: Box, per_site: bool, store: LossStore | None
) -> ComputedBlock:
    """The layers of a study and of each of its subscribers. `per_site` adds path_loss_db."""
    cells = prepared.landscape.cells(block)
    computed: dict[str | None, ComputedBlock] = {}
    paths_computed = 0
    for sharing in prepared.sharing_losses:
        first = next(iter(sharing.values()))
        traced = _trace(first, cells, store, per_site and first is prepared)
        paths_computed += traced.paths_computed
        outdoors = OutdoorLevels(cells, first.network.sites, traced.losses)
        for name, each in sharing.items():
            layers = block_layers(each, cells, traced.losses, outdoors)
            computed[name] = tallied(each, cells, traced.losses, layers)
        if traced.path_loss_db is not None:
            computed[None].layers["path_loss_db"] = traced.path_loss_db
    return joined(prepared, cells, computed, paths_computed)


def joined(
    prepared: PreparedStudy,
    cells: Cells,
    computed: Mapping[str | None, ComputedBlock],
    paths_computed: int,
) -> ComputedBlock:
    """One block, from that of the study, under None, and those of its subscribers."""
    layers = computed[None].layers | {
        layer_key(layer, name): values
        for name in prepared.subscribers
        for layer, values in computed[name].layers.items()
    }
    sums = [each.sums(cells, computed[each.subscriber].layers) for each in prepared.requirements]
    tally = dataclasses.replace(
        computed[None].tally,
        subscribers={name: computed[name].tally for name in prepared.subscribers},
        requirements=np.array(sums),
    )
    return ComputedBlock(computed[None].piece, layers, tally, paths_computed)


class _Traced(NamedTuple):
    losses: Sequence[SiteLoss]
    path_loss_db: Singles | None
    paths_computed: int


def _trace(
    prepared: PreparedStudy, cells: Cells, store: LossStore | None, per_site: bool
) -> _Traced:
    network = prepared.network
    sharing = network.sites_by_mast()
    path_loss_db = np.empty((len(network.sites) if per_site else 0, cells.size), np.float32)
    paths_computed = 0

    def noted(losses: Iterable[PathLosses]) -> Iterator[PathLosses]:
        nonlocal paths_computed
        for of_mast in losses:
            paths_computed += of_mast.paths_computed
            for site in sharing[of_mast.mast] if per_site else ():
                path_loss_db[site] = corrected_loss_db(cells, network.sites[site], of_mast)
            yield of_mast

    losses = site_losses(cells, network, noted(prepared.losses(cells, store, per_site)))
    return _Traced(losses, path_loss_db if per_site else None, paths_computed)


def block_layers(
    prepared: PreparedStudy,
    cells: Cells,
    losses: Sequence[SiteLoss],
    outdoors: OutdoorLevels | None = None,
) -> Layers:
    """The network's layers, and those that need the terrain as well."""
    outdoors = outdoors or OutdoorLevels(cells, prepared.network.sites, losses)
    layers = evaluate(cells, prepared.network, losses, outdoors=outdoors)
    layers["cause"] = cause_layer(cells, prepared.network, losses, layers, outdoors)
    if prepared.echoes:
        layers["echo_delay_spread_us"] = _echo_spread_us(prepared, cells, losses, layers)
    if prepared.has_visibility:
        layers |= visibility_layers(prepared.network, prepared.paths, cells)
    return layers


def tallied(
    prepared: PreparedStudy, cells: Cells, losses: Sequence[SiteLoss], layers: Layers
) -> ComputedBlock:
    demand = prepared.landscape.demand
    weights = None if demand.kind == "area" else demand.weights(cells)
    tally = Tally.of(cells, prepared.network, layers, weights, levels_of(prepared.study.service))
    lost_km2 = regained_km2(cells, prepared.network, losses, layers)
    tally = dataclasses.replace(tally, lost_to_servers_km2=lost_km2)
    (piece,) = cells.pieces
    return ComputedBlock(piece, layers, tally, 0)


def _echo_spread_us(
    prepared: PreparedStudy, cells: Cells, losses: Sequence[SiteLoss], layers: Layers
) -> Singles:
    spread_us = np.full(cells.size, np.nan, np.float32)
    for index, echoes in prepared.echoes.items():
        served = layers["best_server"] == index + 1
        if served.any():
            site = prepared.network.sites[index]
            east_m, north_m = cells.offsets_m(site.mast.position)
            # The clutter around a receiver weakens the echoes as it does the direct signal.
            clutter_db = prepared.network.class_loss_db(index)[cells.classes[served]]
            direct_db = losses[index].total_db[served] - clutter_db
            spread_us[served] = echoes.spread_us(east_m[served], north_m[served], direct_db)
    return spread_us
