"""Each of a network's sites off in turn, from one tracing of its paths."""

import dataclasses
import functools
import operator
import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocov.analysis.failures.outages import Outages, network_without
from geocov.analysis.failures.result import Failures, SiteFailure
from geocov.arrays import Floats
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.summary.summarising import requirement_summary, summarise
from geocov.engine.summary.summary import LayerSummary, RequirementSummary, Summary
from geocov.engine.summary.tally import Tally
from geocov.errors import warn
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import in_order, thread_count
from geocov.grid.cells import Cells, Piece
from geocov.grid.store import LossStore, open_store
from geocov.network.evaluate import evaluate
from geocov.network.layers import LAYERS, STANDARD, Layers
from geocov.network.site_losses import SiteLoss, site_losses
from geocov.network.target import meets_target
from geocov.results.reader import Results
from geocov.study.schema import Study, as_study, find_subscriber

MAPS = {STANDARD.talk_out: "critical_site", STANDARD.two_way: "two_way_critical_site"}
"""For a layer of reliability, the layer of the site on which its service hangs."""


def failures(
    study: Study | str | os.PathLike[str],
    *,
    subscriber: str | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Failures:
    """Switch each of the network's own sites off in turn, and find what is lost.

    Each failure is a run of the study without that site, over the same area. Paths are traced once
    for them all. Servers and receive-only sites fail, and interferers stay on. Nothing is written
    but the store of path loss.

    Args:
        study: A study, or its file.
        subscriber: The one whose ground is counted. By default, the study's own [receiver]. Every
            requirement is judged, whichever is chosen.
        threads: By default, one for each processor. The result does not depend on it.
        progress: Called with the blocks of the map that are done, and the blocks in all.

    Returns:
        The figures with every site on, and those of each failure, worst first.
    """
    study = as_study(study)
    name = None if subscriber is None else find_subscriber(study, subscriber).name
    threads = thread_count(threads)
    result = failures_of(prepare(study, threads=threads), name, threads, progress)
    warn(result.warnings)
    return result


def failures_of(
    prepared: PreparedStudy,
    subscriber: str | None,
    threads: int,
    progress: Callable[[int, int], None] | None = None,
) -> Failures:
    """The failures of a study that is open already. `subscriber` is as the study spells it."""
    store = open_store(True)
    trial = _Trial(prepared, subscriber, store)
    blocks = prepared.blocks()
    maps = {
        MAPS[name]: LAYERS[MAPS[name]].blank(prepared.area.inside.shape) for name in trial.mapped
    }
    sums = []
    try:
        for block in in_order(trial.in_block, blocks, threads):
            sums.append(block.sums)
            for name, whole in maps.items():
                whole[block.piece.block.slices][block.piece.inside] = block.maps[name]
            if progress:
                progress(len(sums), len(blocks))
    finally:
        if store:
            store.trim()
    in_all = _Sums(*(functools.reduce(operator.add, each) for each in zip(*sums, strict=True)))
    return _result(prepared, trial, in_all, maps)


class _Sums(NamedTuple):
    """Those of several blocks add up."""

    tally: Tally
    """With every site on."""
    requirements: Floats
    """Each requirement's `sums`: with every site on, and then for each failure."""
    ground_km2: Floats
    """By failure and mapped layer: area × reliability, and the area served, lost and gained."""
    dependent_km2: Floats
    """By mapped layer."""


class _Block(NamedTuple):
    piece: Piece
    maps: Layers
    sums: _Sums


class _Trial:
    """Tries every failure, in one block at a time.

    Attributes:
        failing: The network's own sites, by their places in it.
        mapped: The subscriber's layers of reliability whose ground is counted.
    """

    def __init__(
        self, prepared: PreparedStudy, subscriber: str | None, store: LossStore | None
    ) -> None:
        self.subscriber = subscriber
        self._prepared = prepared
        self._store = store
        self._network = prepared.of_subscriber(subscriber).network
        self.failing = [index for index, site in enumerate(self._network.sites) if site.is_own]
        self.mapped = list(MAPS) if self._network.talkback else [STANDARD.talk_out]
        self._needed = {subscriber: set(self.mapped)}
        for requirement in prepared.requirements:
            self._needed.setdefault(requirement.subscriber, set()).add(requirement.layer())
        self._rests = {
            (name, site): network_without(each.study, each.network, site)
            for name, each in zip(
                self._needed, map(prepared.of_subscriber, self._needed), strict=True
            )
            for site in self.failing
        }

    def in_block(self, block: Box) -> _Block:
        cells = self._prepared.landscape.cells(block)
        layers = {
            name: self._cases(name, cells, losses) for name, losses in self._losses(cells).items()
        }
        requirements = np.array(
            [
                [each.sums(cells, case) for case in layers[each.subscriber]]
                for each in self._prepared.requirements
            ]
        )
        all_on, *failed = layers[self.subscriber]
        ground_km2 = np.empty((len(failed), len(self.mapped), 4))
        maps = {}
        for column, name in enumerate(self.mapped):
            left = [case[name] for case in failed]
            ground_km2[:, column], maps[MAPS[name]] = self._ground(cells, all_on[name], left)
        dependent_km2 = np.array([cells.area_km2[sites > 0].sum() for sites in maps.values()])
        tally = Tally.of(cells, self._network, all_on)
        return _Block(cells.pieces[0], maps, _Sums(tally, requirements, ground_km2, dependent_km2))

    def _losses(self, cells: Cells) -> dict[str | None, list[SiteLoss]]:
        """For each subscriber that is needed. Those at one height share them."""
        losses = {}
        for sharing in self._prepared.sharing_losses:
            if names := [name for name in sharing if name in self._needed]:
                first = sharing[names[0]]
                shared = list(site_losses(cells, first.network, first.losses(cells, self._store)))
                losses |= dict.fromkeys(names, shared)
        return losses

    def _cases(self, name: str | None, cells: Cells, losses: list[SiteLoss]) -> list[Layers]:
        """A subscriber's layers with every site on, and then with each off."""
        network, needed = self._prepared.of_subscriber(name).network, self._needed[name]
        outages = Outages(cells, network, losses)
        cases = [evaluate(cells, network, losses, needed)]
        for site in self.failing:
            layers = outages.layers(site, self._rests[name, site], needed)
            cases.append({layer: layers[layer] for layer in needed})
        return cases

    def _ground(self, cells: Cells, all_on: Floats, left: list[Floats]) -> tuple[Floats, Floats]:
        """Each failure's sums; and in each cell that any loses, the site that leaves least."""
        target, area_km2 = self._network.service.target, cells.area_km2
        was_served = meets_target(all_on, target)
        critical = np.zeros(cells.size, np.uint16)
        least = all_on.copy()
        sums_km2 = np.empty((len(left), 4))
        for row, (site, reliability) in enumerate(zip(self.failing, left, strict=True)):
            is_served = meets_target(reliability, target)
            lost = np.flatnonzero(was_served & ~is_served)
            sums_km2[row] = (
                (area_km2 * reliability).sum(),
                (area_km2 * is_served).sum(),
                area_km2[lost].sum(),
                area_km2[is_served & ~was_served].sum(),
            )
            worst = lost[reliability[lost] < least[lost]]
            critical[worst] = site + 1
            least[worst] = reliability[worst]
        return sums_km2, critical  # type: ignore[return-value]


def _result(prepared: PreparedStudy, trial: _Trial, sums: _Sums, maps: Layers) -> Failures:
    own = prepared.of_subscriber(trial.subscriber)
    summary = summarise(dataclasses.replace(own, subscribers={}, requirements=()), sums.tally)
    all_on, *failed = (
        tuple(
            requirement_summary(each, sums.requirements[number, case])
            for number, each in enumerate(prepared.requirements)
        )
        for case in range(len(trial.failing) + 1)
    )
    rows = [
        _site_failure(own.network.sites[site].name, ground_km2, summary, all_on, requirements)
        for site, ground_km2, requirements in zip(
            trial.failing, sums.ground_km2, failed, strict=True
        )
    ]
    rows.sort(key=lambda row: (row.area_reliability, row.two_way_area_reliability or 0.0))
    dependent_km2 = sums.dependent_km2.round(6).tolist()
    two_way = summary.other_reliabilities.get(STANDARD.two_way)
    kinds = {
        name: LayerSummary(description=LAYERS[name].description, unit=LAYERS[name].unit)
        for name in maps
    }
    drawn = summary.model_copy(update={"layers": kinds, "subscriber": trial.subscriber})
    return Failures(
        name=summary.name,
        subscriber=trial.subscriber,
        target_reliability=summary.target_reliability,
        area_km2=summary.area_km2,
        served_km2=summary.served_km2,
        area_reliability=summary.area_reliability,
        dependent_km2=dependent_km2[0],
        two_way_area_reliability=two_way.area_reliability if two_way else None,
        two_way_dependent_km2=dependent_km2[1] if two_way else None,
        requirements=all_on,
        failures=tuple(rows),
        warnings=tuple(dict.fromkeys([*prepared.provenance.warnings, *summary.warnings])),
        input_files=tuple(prepared.input_files),
        maps=Results.in_memory(drawn, prepared.area.grid, maps, None),
    )


def _site_failure(
    site: str,
    ground_km2: Floats,
    summary: Summary,
    all_on: tuple[RequirementSummary, ...],
    requirements: tuple[RequirementSummary, ...],
) -> SiteFailure:
    figures = (ground_km2 / [summary.area_km2, 1.0, 1.0, 1.0]).round(6).tolist()
    area_reliability, served_km2, lost_km2, gained_km2 = figures[0]
    has_two_way = len(figures) > 1
    pairs = zip(all_on, requirements, strict=True)
    return SiteFailure(
        site=site,
        area_reliability=area_reliability,
        lost_km2=lost_km2,
        requirements_broken=tuple(now.name for was, now in pairs if was.met and not now.met),
        served_km2=served_km2,
        gained_km2=gained_km2,
        two_way_area_reliability=figures[1][0] if has_two_way else None,
        two_way_lost_km2=figures[1][2] if has_two_way else None,
        requirements=requirements,
    )
