"""One block of a run: path loss first, and then the network's layers."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Singles
from geocov.engine.layers.visibility import visibility_layers
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.summary.self_interference import regained_km2
from geocov.engine.summary.tally import Tally
from geocov.files.rasters.mosaic import Box
from geocov.grid.cells import Cells, Piece
from geocov.grid.losses import PathLosses
from geocov.grid.store import LossStore
from geocov.network.evaluate import evaluate
from geocov.network.layers import Layers
from geocov.network.site_losses import SiteLoss, corrected_loss_db, site_losses


class ComputedBlock(NamedTuple):
    piece: Piece
    layers: Layers
    """For the piece's cells. path_loss_db has a row for each site."""
    tally: Tally
    paths_computed: int
    """The number of paths that were traced, and not read from the store."""


def compute_block(
    prepared: PreparedStudy, block: Box, per_site: bool, store: LossStore | None
) -> ComputedBlock:
    """`per_site` adds the layer path_loss_db."""
    network = prepared.network
    cells = prepared.landscape.cells(block)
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
    computed = evaluate_block(prepared, cells, losses)
    if per_site:
        computed.layers["path_loss_db"] = path_loss_db
    return computed._replace(paths_computed=paths_computed)


def evaluate_block(
    prepared: PreparedStudy, cells: Cells, losses: Sequence[SiteLoss]
) -> ComputedBlock:
    return tallied(prepared, cells, losses, block_layers(prepared, cells, losses))


def block_layers(prepared: PreparedStudy, cells: Cells, losses: Sequence[SiteLoss]) -> Layers:
    """The network's layers, and those that need the terrain as well."""
    layers = evaluate(cells, prepared.network, losses)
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
    tally = Tally.of(cells, prepared.network, layers, weights)
    if quiet := prepared.network.with_servers_taking_turns:
        lost_km2 = regained_km2(cells, quiet, losses, layers)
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
