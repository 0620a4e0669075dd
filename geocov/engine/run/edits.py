"""Evaluating again only the cells that an edit of some sites can change.

What layers were evaluated for is kept as digests, so it may be that of another process.
"""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Mask
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.run.blocks import block_layers
from geocov.files.rasters.side_files import stamps
from geocov.grid.cells import Cells
from geocov.grid.paths import MastPaths
from geocov.network.layers import Layers
from geocov.network.network import Network
from geocov.network.outdoors import EVERY_CELL
from geocov.network.signals import Signals
from geocov.network.simulcast import server_groups
from geocov.network.site_losses import SiteLoss

ROUNDING_DB = 0.001
"""More than a level loses by being stored in single precision."""
WORTH_PICKING = 0.7
"""With more than this share of a block's cells touched, it is quicker to evaluate them all."""
DIGEST_BYTES = 16

LossesOf = Callable[[Mask], Sequence[SiteLoss]]
"""Every site's loss in a block. A site that the mask leaves out may be given as unheard."""


class SiteDigests(NamedTuple):
    """What a block's layers rest on, site by site."""

    signals: Sequence[bytes]
    """Of all that a site's signal depends on, and those of the rest of its simulcast group."""
    services: Sequence[bytes]
    """Of that and of its interferers' signals: all that matters where it is the best server."""


def is_local(prepared: PreparedStudy) -> bool:
    """Whether a cell's layers depend only on its best server and what interferes with that."""
    network = prepared.network
    noises = network.channels.noise[0], network.channels.expected_noise[0]
    return not (
        network.service.counts_servers
        or (network.talkback and network.talkback.voting)
        or prepared.echoes
        or prepared.has_visibility
        # A cell's draws depend on which other cells are simulated with it.
        or any(noise.solver.method == "monte-carlo" for noise in noises)
    )


def short_digest(*parts: object) -> bytes:
    """Of some values' reprs."""
    return hashlib.blake2b(repr(parts).encode(errors="replace"), digest_size=DIGEST_BYTES).digest()


def settings_digest(prepared: PreparedStudy) -> bytes:
    """Of all that one receiver's layers depend on, besides the ground and the sites."""
    inputs = prepared.opening.inputs
    files = [path for role in inputs if role not in ("study", "terrain") for path in inputs[role]]
    channels = prepared.network.channels
    return short_digest(
        prepared.study.model_dump(exclude={"sites", "subscribers", "requirements"}),
        stamps(files),
        list(prepared.layer_kinds),
        channels.method,
        channels.expected_noise[0].solver.method,
    )


def loss_digest(prepared: PreparedStudy, index: int, source: MastPaths) -> bytes:
    """Of all that a site's whole loss depends on, which is not its power."""
    site = prepared.network.sites[index]
    calibration = None
    if site.correction:  # which part of it a site takes depends on all their names and places
        places = [
            (each.name, each.mast)
            for each in prepared.network.sites
            if each.mast.position == site.mast.position
        ]
        calibration = stamps(prepared.opening.inputs["calibration"]), site.name, places
    pattern = pickle.dumps(site.pattern)
    class_losses = prepared.network.class_loss_db(index).tobytes()
    return short_digest(source.store_key, site.mast, pattern, class_losses, calibration)


def setting_digests(prepared: PreparedStudy) -> list[bytes]:
    """Of each site's own keys, and of the power and gain that its antenna makes of them."""
    pairs = zip(prepared.study.sites, prepared.network.sites, strict=True)
    return [short_digest(site, placed.eirp_dbm, placed.net_gain_dbi) for site, placed in pairs]


def mask_digest(chosen: Mask) -> bytes:
    return b"" if chosen.all() else hashlib.blake2b(np.packbits(chosen).tobytes()).digest()


def site_digests(network: Network, own: Sequence[bytes]) -> SiteDigests:
    """`own` stands for each site's keys, its whole loss, and the cells in which that is traced."""
    of_groups: dict[str | int, list[tuple[int, bytes]]] = {}
    for index, site in enumerate(network.sites):
        of_groups.setdefault(site.group or index, []).append((index, own[index]))
    by_group = {group: short_digest(members) for group, members in of_groups.items()}
    signals = [by_group[site.group or index] for index, site in enumerate(network.sites)]
    services = list(signals)
    for group in server_groups(network.sites):
        others = np.flatnonzero(network.channels.interferes[group[0]])
        service = hashlib.blake2b(signals[group[0]], digest_size=DIGEST_BYTES)
        service.update(b"".join(signals[other] for other in others.tolist()))
        service.update(network.channels.coupling_db[group[0], others].tobytes())
        for index in group.tolist():
            services[index] = service.digest()
    return SiteDigests(signals, services)


def renewed_layers(
    prepared: PreparedStudy,
    cells: Cells,
    before: SiteDigests,
    now: SiteDigests,
    layers: Layers,
    losses_of: LossesOf,
) -> Layers:
    """A block's layers, from those that it had before an edit. The study must be `is_local`."""
    if before == now:
        return layers
    network = prepared.network
    is_edited = _differ(now.signals, before.signals)
    # These two go by the best server's number before the edit, in which 0 is none.
    is_gone = np.append(False, _differ(before.signals, now.signals))
    is_affected = np.append(False, _differ(before.services, now.services))
    best_server = layers["best_server"]
    touched = is_affected[best_server]
    signals = Signals(cells, network, losses_of(is_edited))
    for group in signals.groups:
        if is_edited[group[0]] and not touched.all():
            level_dbm = signals.wanted_dbm(group, EVERY_CELL)
            touched |= ~(level_dbm + ROUNDING_DB < layers["signal_dbm"])
    chosen = np.flatnonzero(touched)
    if chosen.size == 0:
        return layers
    everyone = np.ones(len(network.sites), bool)
    if chosen.size > WORTH_PICKING * cells.size:
        return block_layers(prepared, cells, losses_of(everyone))

    # Where the best server is as it was, only an edited site can take its place.
    numbers = np.flatnonzero(np.bincount(best_server[chosen]))
    needed = everyone
    if not is_gone[numbers].any():
        may_serve = is_edited.copy()
        may_serve[numbers[numbers > 0] - 1] = True
        needed = _with_all_that_they_meet(network, may_serve)
    losses = [loss.part(chosen) for loss in losses_of(needed)]
    renewed = block_layers(prepared, cells.part(chosen), losses)
    layers = {name: values.copy() for name, values in layers.items()}
    for name, values in renewed.items():
        layers[name][chosen] = values
    return layers


def _differ(digests: Sequence[bytes], others: Sequence[bytes]) -> Mask:
    """Which of some digests are not at the same place among the others."""
    return np.array([at >= len(others) or each != others[at] for at, each in enumerate(digests)])


def _with_all_that_they_meet(network: Network, is_chosen: Mask) -> Mask:
    """Some sites, the rest of their simulcast groups, and all that interfere with any of those."""
    is_chosen = is_chosen.copy()
    for group in server_groups(network.sites):
        is_chosen[group] = is_chosen[group].any()
    return np.asarray(is_chosen | network.channels.interferes[is_chosen].any(axis=0))
