"""All that is held for one resolution: the ground, the path loss, and each block's last layers."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from geocov.engine.incremental.retuning import nearest_traced, retuned
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.opening.reach import Reach
from geocov.engine.run.blocks import ComputedBlock, block_layers, joined, tallied
from geocov.engine.run.edits import (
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
from geocov.errors import InputError
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.side_files import stamps
from geocov.grid.blocks import in_order
from geocov.grid.cells import Cells, Piece
from geocov.grid.held_store import HeldStore
from geocov.grid.losses import Mast
from geocov.grid.paths import MastPaths, store_key
from geocov.network.layers import Layers
from geocov.network.site_losses import SiteLoss, site_loss
from geocov.study.schema import Study

MOST_SITE_CELLS = 250_000_000
"""Sites times cells: about 3.5 GB."""
LARGE_SIDE = 512
"""With no paths to trace, Python's part in each block is much of an edit: so have fewer blocks."""

LossKey = tuple[bytes, bytes]
"""Of a site's whole loss, and of the cells in which it is wanted."""


class Version(NamedTuple):
    """What a block's layers were evaluated for."""

    ground: bytes
    """A digest of what the cells' classes depend on."""
    settings: bytes
    """A digest of all else but the sites."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A study, opened, with where each mast's losses are to come from."""

    prepared: PreparedStudy
    version: Version
    sources: dict[Mast, MastPaths]
    """Its own paths, or those of a mast on a nearby frequency."""
    loss_digests: tuple[bytes, ...]
    """By site."""
    setting_digests: Sequence[bytes]
    """By site."""
    retuned: tuple[str, ...]
    masts_to_trace: int = 0
    subscribers: dict[str, "Plan"] = field(default_factory=dict)

    @property
    def by_receiver(self) -> dict[str | None, "Plan"]:
        """This plan, under None, and those of the subscribers."""
        return dict([(None, self), *self.subscribers.items()])


class HeldBlock(NamedTuple):
    version: Version
    digests: SiteDigests
    cells: Cells
    keys: list[LossKey]
    losses: list[SiteLoss]
    computed: ComputedBlock


class HeldGrid:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._store = HeldStore()
        self._traced: dict[str, Mast] = {}
        """By their keys in the store."""
        self._blocks: dict[tuple[Box, str | None], HeldBlock] = {}
        """By place on the lattice and subscriber. Each is replaced whole, so none is half done."""
        self._cache = OpenedCache()
        self._ground_stamps: Sequence[tuple[str, int, int, int]] = []

    def plan(self, study: Study, exact: bool) -> Plan:
        prepared = self._prepare(study)
        heights = len(
            {each.network.receiver.height_m for each in (prepared, *prepared.subscribers.values())}
        )
        _check_size(heights * len(study.sites), int(np.count_nonzero(prepared.area.inside)))
        own = self._plan_one(prepared, exact)
        subscribers = {
            name: self._plan_one(each, exact) for name, each in prepared.subscribers.items()
        }
        plans = [own, *subscribers.values()]
        keys = {paths.store_key for plan in plans for paths in plan.sources.values()}
        return replace(
            own,
            subscribers=subscribers,
            retuned=tuple(dict.fromkeys(name for plan in plans for name in plan.retuned)),
            masts_to_trace=sum(key not in self._store for key in keys),
        )

    def _plan_one(self, prepared: PreparedStudy, exact: bool) -> Plan:
        """The plan for one receiver."""
        study = prepared.study
        sites = prepared.network.sites
        sources = {mast: self._source(paths, exact) for mast, paths in prepared.paths.items()}
        ground = short_digest(prepared.landscape.tracing.digest, study.clutter, self._ground_stamps)
        return Plan(
            prepared=prepared,
            version=Version(ground, settings_digest(prepared)),
            sources=sources,
            loss_digests=tuple(
                loss_digest(prepared, index, sources[site.mast]) for index, site in enumerate(sites)
            ),
            setting_digests=setting_digests(prepared),
            retuned=tuple(site.name for site in sites if sources[site.mast].mast != site.mast),
        )

    def blocks(self, plan: Plan) -> Generator[ComputedBlock, None, None]:
        in_use = {
            paths.store_key: paths.mast
            for each in plan.by_receiver.values()
            for paths in each.sources.values()
        }
        self._store.keep(in_use)
        self._traced = {key: mast for key, mast in self._traced.items() if key in self._store}
        self._traced |= in_use
        blocks = plan.prepared.blocks()
        on_lattice = set(map(plan.prepared.area.grid.on_lattice, blocks))
        self._blocks = {
            (box, name): held
            for (box, name), held in list(self._blocks.items())
            if box in on_lattice and name in plan.by_receiver
        }
        yield from in_order(lambda block: self._block(plan, block), blocks, self._threads)

    def _prepare(self, study: Study) -> PreparedStudy:
        if stamps(name for name, *_ in self._ground_stamps) != self._ground_stamps:
            self._cache = OpenedCache()
        prepared = prepare(study, cache=self._cache)
        grounds = prepared.opening.inputs.get("requirements", ())
        self._ground_stamps = stamps([*prepared.landscape.files, *grounds])
        if prepared.area.inside.size >= self._threads * LARGE_SIDE**2:
            return replace(prepared, largest_block_side=LARGE_SIDE)
        return prepared

    def _source(self, paths: MastPaths, exact: bool) -> MastPaths:
        if exact or paths.store_key in self._store:
            return paths
        rx_height_m = paths.link.rx_height_m
        held = [
            mast
            for key, mast in self._traced.items()
            if mast.position == paths.mast.position
            and key == store_key(paths.tracing, mast, rx_height_m)
            and key in self._store
        ]
        near = nearest_traced(paths.mast, held)
        return paths.for_ends(paths.name, near, rx_height_m) if near else paths

    def _block(self, plan: Plan, block: Box) -> ComputedBlock:
        prepared = plan.prepared
        place = prepared.area.grid.on_lattice(block)
        last = self._blocks.get((place, None))
        piece = Piece(block, prepared.area.inside[block.slices])
        if last and not (last.version.ground == plan.version.ground and _same_cells(last, piece)):
            last = None
        if not last:
            cells = prepared.landscape.cells(block)
        elif last.cells.grid is prepared.area.grid:
            cells = last.cells
        else:
            cells = Cells(prepared.area.grid, [piece], last.cells.classes)
        known: dict[LossKey, SiteLoss] = {}
        computed = {}
        paths_computed = 0
        for name, own in plan.by_receiver.items():
            own_last = self._blocks.get((place, name)) if last else None
            if own_last and not (
                own_last.version.ground == own.version.ground and _same_cells(own_last, piece)
            ):
                own_last = None
            if own_last:
                known = dict(zip(own_last.keys, own_last.losses, strict=True)) | known
            keys, losses, traced = self._losses(own, cells, known)
            digests = _digests(own, keys)
            layers = _layers(own, cells, digests, losses, own_last)
            computed[name] = tallied(own.prepared, cells, losses, layers)
            held = HeldBlock(own.version, digests, cells, keys, losses, computed[name])
            self._blocks[place, name] = held
            paths_computed += traced
        cells.forget_distances()
        return joined(prepared, cells, computed, paths_computed)

    def _losses(
        self, plan: Plan, cells: Cells, known: dict[LossKey, SiteLoss]
    ) -> tuple[list[LossKey], list[SiteLoss], int]:
        """Each site's key and whole loss, and how many paths were traced. They join `known`."""
        prepared = plan.prepared
        reach = Reach(cells, prepared.network, prepared.landscape.tracing.range_m)
        keys: dict[int, LossKey] = {}
        paths_computed = 0
        for mast, sites in prepared.network.sites_by_mast().items():
            wanted = reach.wanted(mast, prepared.faint_m[mast])
            keys |= {site: (plan.loss_digests[site], mask_digest(wanted)) for site in sites}
            lacking = [site for site in sites if keys[site] not in known]
            if lacking:
                of_mast = retuned(plan.sources[mast].losses(cells, wanted, self._store), mast)
                paths_computed += of_mast.paths_computed
                for site in lacking:
                    known[keys[site]] = site_loss(cells, prepared.network.sites[site], of_mast)
        in_order_of_sites = [keys[site] for site in range(len(keys))]
        return in_order_of_sites, [known[key] for key in in_order_of_sites], paths_computed


def _digests(plan: Plan, keys: list[LossKey]) -> SiteDigests:
    own = [b"".join((each, *key)) for each, key in zip(plan.setting_digests, keys, strict=True)]
    return site_digests(plan.prepared.network, own)


def _layers(
    plan: Plan, cells: Cells, digests: SiteDigests, losses: list[SiteLoss], last: HeldBlock | None
) -> Layers:
    """The last layers, with the cells that the edit touches evaluated again."""
    prepared = plan.prepared
    if not (last and last.version == plan.version and is_local(prepared)):
        return block_layers(prepared, cells, losses)
    layers = last.computed.layers
    return renewed_layers(prepared, cells, last.digests, digests, layers, lambda _: losses)


def _same_cells(last: HeldBlock, piece: Piece) -> bool:
    return np.array_equal(last.computed.piece.inside, piece.inside)


def _check_size(sites: int, cells: int) -> None:
    if sites * cells > MOST_SITE_CELLS:
        raise InputError(
            f"{sites:,} sites over {cells:,} cells are too many to hold in memory, where the limit "
            f"is {MOST_SITE_CELLS:,} for the two multiplied; use a coarser resolution_m"
        )
