"""A large network's layers kept in the store, so that a run after an edit mends them.

Each block has one entry, which every run replaces. It says what it was evaluated for, so it is
sound whichever study wrote it last.
"""

import io
from collections.abc import Sequence

import numpy as np

from geocov.arrays import Mask
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.opening.reach import Reach
from geocov.engine.run.blocks import ComputedBlock, block_layers, joined, tallied
from geocov.engine.run.edits import (
    DIGEST_BYTES,
    SiteDigests,
    is_local,
    loss_digest,
    mask_digest,
    renewed_layers,
    setting_digests,
    settings_digest,
    short_digest,
    site_digests,
)
from geocov.engine.summary.self_interference import needs_losses
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.side_files import stamps
from geocov.grid.cells import Cells
from geocov.grid.store import LossStore, digest_of, source_digest
from geocov.network.layers import Layers
from geocov.network.site_losses import SiteLoss, site_loss

FEWEST_SITES = 12
"""The layers take the room of five sites' losses, and a small network is soon evaluated."""
_SOURCES = ("antenna", "spectra", "stats", "network", "study", "engine", "files")
"""The packages that decide a layer, besides those that decide a loss."""


def is_worth_keeping(prepared: PreparedStudy) -> bool:
    """Whether a study's layers should be kept, for its next run."""
    is_large = len(prepared.network.sites) >= FEWEST_SITES
    return is_large and is_local(prepared) and not prepared.subscribers


class KeptLayers:
    """Computes blocks as `compute_block` does, from the last run's layers where they still hold."""

    def __init__(self, prepared: PreparedStudy, store: LossStore) -> None:
        self._prepared = prepared
        self._store = store
        landscape = prepared.landscape
        cover_files = landscape.clutter.files() if landscape.clutter else []
        ground = landscape.tracing.digest, stamps(cover_files)
        self._key = digest_of(source_digest(_SOURCES), ground, settings_digest(prepared))
        self._own = [
            settings + loss_digest(prepared, index, prepared.paths[site.mast])
            for index, (site, settings) in enumerate(
                zip(prepared.network.sites, setting_digests(prepared), strict=True)
            )
        ]

    def block(self, block: Box) -> ComputedBlock:
        prepared = self._prepared
        network = prepared.network
        cells = prepared.landscape.cells(block)
        losses = _LossesOnDemand(prepared, cells, self._store)
        masks = {mast: mask_digest(wanted) for mast, wanted in losses.wanted.items()}
        own = [each + masks[site.mast] for each, site in zip(self._own, network.sites, strict=True)]
        now = site_digests(network, own)
        place = prepared.area.grid.on_lattice(block)
        ground = short_digest(place, mask_digest(cells.pieces[0].inside))
        everyone = np.ones(len(network.sites), bool)

        before = None
        if entry := self._read(place, ground):
            before, layers = entry
            layers = renewed_layers(prepared, cells, before, now, layers, losses.of)
        else:
            layers = block_layers(prepared, cells, losses.of(everyone))
        if before != now:
            self._write(place, ground, now, layers)
        computed = tallied(prepared, cells, losses.of(everyone & needs_losses(network)), layers)
        return joined(prepared, cells, {None: computed}, losses.paths_computed)

    def _read(self, place: Box, ground: bytes) -> tuple[SiteDigests, Layers] | None:
        """An entry is a digest of the block's cells, the sites' digests, and the layers."""
        body = self._store.read_entry(self._key, place)
        if body is None or body[:DIGEST_BYTES] != ground:
            return None
        file = io.BytesIO(body[DIGEST_BYTES:])
        signals, services = ([row.tobytes() for row in rows] for rows in np.load(file))
        layers = {str(name): np.load(file) for name in np.load(file)}
        return SiteDigests(signals, services), layers

    def _write(self, place: Box, ground: bytes, digests: SiteDigests, layers: Layers) -> None:
        joined_digests = b"".join([*digests.signals, *digests.services])
        file = io.BytesIO()
        np.save(file, np.frombuffer(joined_digests, np.uint8).reshape(2, -1, DIGEST_BYTES))
        for values in np.array(list(layers)), *layers.values():
            np.save(file, values)
        self._store.write_entry(self._key, place, ground + file.getvalue())


class _LossesOnDemand:
    """The sites' whole losses in one block, each read or traced when it is first needed."""

    def __init__(self, prepared: PreparedStudy, cells: Cells, store: LossStore) -> None:
        self._prepared = prepared
        self._cells = cells
        self._store = store
        reach = Reach(cells, prepared.network, prepared.landscape.tracing.range_m)
        self.wanted = {mast: reach.wanted(mast, prepared.faint_m[mast]) for mast in prepared.paths}
        self.paths_computed = 0
        self._known: dict[int, SiteLoss] = {}
        self._unheard = SiteLoss(np.full(cells.size, np.inf, np.float32))

    def of(self, is_needed: Mask) -> Sequence[SiteLoss]:
        """Every site's loss. One that is not needed is unheard."""
        network = self._prepared.network
        for mast, sites in network.sites_by_mast().items():
            if lacking := [site for site in sites if is_needed[site] and site not in self._known]:
                paths = self._prepared.paths[mast]
                of_mast = paths.losses(self._cells, self.wanted[mast], self._store)
                self.paths_computed += of_mast.paths_computed
                for site in lacking:
                    self._known[site] = site_loss(self._cells, network.sites[site], of_mast)
        return [self._known[site] if each else self._unheard for site, each in enumerate(is_needed)]
