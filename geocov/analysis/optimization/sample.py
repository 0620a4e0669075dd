"""The cells on which designs are tried, and the path loss to them."""

import copy
import dataclasses
import functools
from collections.abc import Callable, Iterable

import numpy as np

from geocov.analysis.optimization.design import Networks
from geocov.analysis.optimization.scattered import ScatteredCells
from geocov.arrays import Floats, Ints
from geocov.engine.incremental.retuning import retuned
from geocov.grid.blocks import in_order
from geocov.grid.cells import Cells
from geocov.grid.losses import Mast, PathLosses
from geocov.grid.paths import MastPaths
from geocov.network.site_losses import SiteLoss, site_loss
from geocov.study.site import Site

PATHS_TO_TRACE = 1_200_000
"""Sites times cells, which sets the sample's size within the two limits below."""
FEWEST_CELLS = 16_000
MOST_CELLS = 50_000
KEPT_LOSSES = 12_000_000
"""Sites times cells."""
SURE_DRAWS = 2.0
"""A cell whose weight is that of so many draws is never left out."""
DRAWN_BY_LACK = 0.5


class Sample:
    """Cells drawn in proportion to their demand; all that have any, if those are few.

    Attributes:
        shares: Of the demand, that each cell stands for. They add up to 1.
        is_whole: Whether no cell with demand was left out.
        places: Of the cells, among those that they were drawn from.
        cells_stood_for: The number of those that each stands for, by which any other weights of
            the same ground can be summed without bias.
    """

    BLOCK_SIDE = 256

    def __init__(
        self, networks: Networks, weigh: Callable[[Cells], Floats], seed: int, threads: int
    ) -> None:
        self.networks = networks
        self._threads = threads
        landscape = networks.landscape
        blocks = list(in_order(landscape.cells, landscape.area.blocks(self.BLOCK_SIDE), threads))
        weights = np.concatenate([weigh(cells) for cells in blocks])
        self.total = float(weights.sum())
        size = int(np.clip(PATHS_TO_TRACE / len(networks.study.sites), FEWEST_CELLS, MOST_CELLS))
        self._draw(weights, size, seed)
        self.cells = ScatteredCells.of(_parts(blocks, self.places))
        self._paths: dict[tuple[float, float], MastPaths] = {}
        self._traced: dict[Mast, PathLosses] = {}
        self.loss = functools.lru_cache(KEPT_LOSSES // max(self.cells.size, 1000))(self._loss)
        self._whole = self

    def part(self, networks: Networks, weights: Floats, size: int, seed: int) -> "Sample":
        """A sample of these cells, for a receiver at the same height. It traces no path again."""
        part = copy.copy(self)
        part.networks = networks
        part._draw(weights, size, seed)
        part.cells = self.cells.part(part.places)
        kept = KEPT_LOSSES // max(self.cells.size, 1000)
        part.loss = functools.lru_cache(kept)(lambda site: self.loss(site).part(part.places))
        return part

    def thinned(self, lack: Floats, size: int, seed: int) -> "Sample":
        """A smaller sample of the same demand, to which alone new sites' paths are traced.

        A new site can gain only where service is lacking. So a part of the draws goes by `lack`,
        each cell's weight of that, and the shares allow for it.
        """
        chances = self.shares
        if lack.any():
            chances = (1.0 - DRAWN_BY_LACK) * chances + DRAWN_BY_LACK * lack / lack.sum()
        thin = copy.copy(self)
        thin._draw(chances, size, seed)
        places = thin.places
        thin.shares = self.shares[places] * thin.cells_stood_for
        thin.cells_stood_for = self.cells_stood_for[places] * thin.cells_stood_for
        thin.places = self.places[places]
        thin.is_whole &= self.is_whole
        thin.cells = self.cells.part(places)
        thin._traced = {mast: _picked(losses, places) for mast, losses in self._traced.items()}
        thin.loss = functools.lru_cache(KEPT_LOSSES // self.cells.size)(thin._loss)
        thin._whole = thin
        return thin

    def _draw(self, weights: Floats, size: int, seed: int) -> None:
        total = float(weights.sum()) or 1.0
        self.is_whole = np.count_nonzero(weights) <= size
        if self.is_whole:
            self.places = np.flatnonzero(weights)
            self.shares = weights[self.places] / total
        else:
            self.places, self.shares = _drawn(weights, size, seed)
        own_shares = weights[self.places] / total
        is_sure = own_shares * size >= SURE_DRAWS
        self.cells_stood_for = np.where(is_sure, 1.0, self.shares / own_shares)

    def trace(
        self, sites: Iterable[Site], progress: Callable[[int, int], None] | None = None
    ) -> None:
        """Work out the paths that some sites lack, on all threads."""
        if self._whole is not self:
            self._whole.trace(sites, progress)
            return
        masts = {self._mast(site): site.name for site in sites}
        lacking = [(mast, name) for mast, name in masts.items() if mast not in self._traced]
        traced = in_order(lambda each: self._trace(*each), lacking, self._threads)
        for done, losses in enumerate(traced if lacking else (), 1):
            self._traced[losses.mast] = losses
            if progress:
                progress(done, len(lacking))

    def _mast(self, site: Site) -> Mast:
        return self.networks.transmitter(self.networks.mid_band(site)).mast

    def _loss(self, site: Site) -> SiteLoss:
        self.trace([site])
        transmitter = self.networks.transmitter(site)
        losses = retuned(self._traced[self._mast(site)], transmitter.mast)
        return site_loss(self.cells, transmitter, losses)

    def _trace(self, mast: Mast, name: str) -> PathLosses:
        tracing = self.networks.landscape.tracing
        rx_height_m = self.networks.receiver.height_m
        if mast.position not in self._paths:
            self._paths[mast.position] = MastPaths(name, mast, rx_height_m, tracing)
        paths = self._paths[mast.position].for_ends(name, mast, rx_height_m)
        return paths.losses_to_scattered(self.cells)


def _drawn(weights: Floats, size: int, seed: int) -> tuple[Ints, Floats]:
    """One draw from each equal part of the weight, which errs far less than free draws do."""
    running = np.cumsum(weights)
    marks = (np.arange(size) + np.random.default_rng(seed).random(size)) / size * running[-1]
    chosen, draws = np.unique(np.searchsorted(running, marks), return_counts=True)
    return chosen, draws / size


def _picked(losses: PathLosses, places: Ints) -> PathLosses:
    enhancement_db = losses.enhancement_db
    return dataclasses.replace(
        losses,
        loss_db=losses.loss_db[places],
        slope=losses.slope[places],
        enhancement_db=None if enhancement_db is None else enhancement_db[places],
    )


def _parts(blocks: list[Cells], chosen: Ints) -> Cells:
    """`chosen` counts through all the blocks' cells."""
    starts = np.cumsum([0, *(cells.size for cells in blocks)])
    by_block = np.split(chosen, np.searchsorted(chosen, starts[1:-1]))
    parts = [
        cells.part(own - start)
        for cells, own, start in zip(blocks, by_block, starts, strict=False)
        if own.size
    ]
    return Cells.joined(parts) if parts else blocks[0].part(chosen)
