"""A study with its files open and checked, ready to compute."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from geocov.engine.layers.echoes import Echoes
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.echoes import open_echoes
from geocov.engine.opening.equipment import Equipment, build_network, open_equipment
from geocov.engine.opening.ground_warnings import ground_warnings
from geocov.engine.opening.landscape import Landscape, open_landscape
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.reach import Reach, faint_ranges_m
from geocov.engine.opening.requirements import OpenedRequirement, open_requirements
from geocov.errors import InputError
from geocov.files.rasters.mosaic import Box
from geocov.files.rasters.side_files import files_behind
from geocov.geodesy import offsets_m
from geocov.grid.area import Area
from geocov.grid.blocks import USUAL_SIDE, block_side
from geocov.grid.cells import Cells
from geocov.grid.losses import Mast, PathLosses
from geocov.grid.paths import MastPaths, Tracing
from geocov.grid.store import LossStore
from geocov.grid.survey import survey
from geocov.network.evaluate import layer_names
from geocov.network.layers import LAYERS, LayerKind
from geocov.network.network import Network
from geocov.study.inputs import study_files
from geocov.study.schema import Study, find_subscriber


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedStudy:
    study: Study
    landscape: Landscape
    network: Network
    paths: dict[Mast, MastPaths]
    faint_m: dict[Mast, float]
    """Beyond this a mast cannot matter to this network."""
    echoes: dict[int, Echoes]
    """By site."""
    opening: Provenance
    """What opening the study read and met."""
    has_visibility: bool = False
    """Whether a run adds the layers of sight."""
    largest_block_side: int = USUAL_SIDE
    subscribers: dict[str, "PreparedStudy"] = field(default_factory=dict)
    """By name: the study of each alone, on the same ground."""
    requirements: tuple[OpenedRequirement, ...] = ()

    @property
    def area(self) -> Area:
        return self.landscape.area

    @property
    def provenance(self) -> Provenance:
        """With the land-cover files that have been read so far."""
        clutter = self.landscape.clutter
        return self.opening + Provenance(inputs={"clutter": clutter.files() if clutter else []})

    @property
    def input_files(self) -> list[Path]:
        """The files that no output may replace: those read, and those named but not needed."""
        named = files_behind(study_files(self.study))
        return [*self.provenance.files, *self.landscape.terrain.files(), *named]

    @property
    def layer_kinds(self) -> dict[str, LayerKind]:
        names = [*layer_names(self.network), "cause"]
        if self.echoes:
            names.append("echo_delay_spread_us")
        if self.has_visibility:
            names += ["sites_in_sight", "height_for_sight_m"]
        return {name: kind for name, kind in LAYERS.items() if name in names}

    @functools.cached_property
    def sharing_losses(self) -> list[dict[str | None, "PreparedStudy"]]:
        """This study, under None, and its subscribers, in groups that have the same path loss.

        They do if they are at one height, and no mast is too faint to trace for only some of them.
        """
        if not self.subscribers:
            return [{None: self}]
        rim = self.area.grid.rim()
        farthest_m = {mast: np.hypot(*offsets_m(mast.position, *rim)).max() for mast in self.paths}
        groups: dict[object, dict[str | None, PreparedStudy]] = {}
        for name, each in [(None, self), *self.subscribers.items()]:
            reaches_m = tuple(min(each.faint_m[mast], farthest_m[mast]) for mast in self.paths)
            groups.setdefault((each.network.receiver.height_m, reaches_m), {})[name] = each
        return list(groups.values())

    def of_subscriber(self, name: str | None) -> "PreparedStudy":
        """One of `subscribers`, by its name in any letter case; or, for None, this study."""
        return self if name is None else self.subscribers[find_subscriber(self.study, name).name]

    @property
    def block_side(self) -> int:
        return block_side(len(self.network.sites), self.largest_block_side)

    def blocks(self) -> list[Box]:
        """The blocks that have cells in the area, row by row."""
        return self.area.blocks(self.block_side)

    def losses(
        self, cells: Cells, store: LossStore | None = None, even_if_faint: bool = False
    ) -> Iterator[PathLosses]:
        """Each mast's path loss in turn, so that a run need not hold them all.

        `even_if_faint` makes them hold for any power, and not only for this network's.
        """
        reach = Reach(cells, self.network, self.landscape.tracing.range_m)
        for mast, paths in self.paths.items():
            faint_m = math.inf if even_if_faint else self.faint_m[mast]
            yield paths.losses(cells, reach.wanted(mast, faint_m), store)


def prepare(
    study: Study,
    area: Area | None = None,
    cache: OpenedCache | None = None,
    *,
    visibility: bool = False,
    threads: int = 1,
) -> PreparedStudy:
    """Open and check a study.

    `area` takes the place of the study's own; its subscribers and requirements are then left out.
    `cache` is for a study that is being edited.
    """
    cache = cache or OpenedCache()
    equipment = open_equipment(study)
    of_subscribers = {} if area else _equipment_of_subscribers(study)
    landscape = open_landscape(study, area, cache, threads)

    def trace(network: Network) -> dict[Mast, MastPaths]:
        return cache.renew(
            "paths", landscape.tracing, functools.partial(_paths, network, landscape.tracing)
        )

    prepared = _on_ground(study, equipment, landscape, trace)
    provenance = prepared.opening
    prepared = replace(prepared, has_visibility=visibility)
    if area:
        return prepared
    subscribers = {
        name: _on_ground(own_study, own, landscape, trace)
        for name, (own_study, own) in of_subscribers.items()
    }
    for subscriber in subscribers.values():
        provenance.inputs.setdefault("buildings", []).extend(
            subscriber.opening.inputs.get("buildings", ())
        )
    ground = landscape.demand, landscape.area, landscape.contours
    requirements = cache.get(
        "requirements",
        (study.requirements, study.subscribers, study.service, *ground),
        functools.partial(_requirements, study, landscape),
    )
    return replace(
        prepared,
        subscribers=subscribers,
        requirements=requirements[0],
        opening=provenance + requirements[1],
    )


def _equipment_of_subscribers(study: Study) -> dict[str, tuple[Study, Equipment]]:
    opened = {}
    for subscriber in study.subscribers or ():
        own = study.for_subscriber(subscriber.name)
        try:
            opened[subscriber.name] = own, open_equipment(own)
        except InputError as error:
            raise InputError(f'subscriber "{subscriber.name}": {error}') from None
    return opened


def _requirements(
    study: Study, landscape: Landscape
) -> tuple[tuple[OpenedRequirement, ...], Provenance]:
    provenance = Provenance()
    return open_requirements(study, landscape, provenance), provenance


def _on_ground(
    study: Study,
    equipment: Equipment,
    landscape: Landscape,
    trace: Callable[[Network], dict[Mast, MastPaths]],
) -> PreparedStudy:
    """The study of one receiver."""
    network = build_network(study, equipment, landscape)
    provenance = equipment.provenance + landscape.provenance
    paths = trace(network)
    provenance.warnings += survey(list(paths.values()), landscape.area, landscape.terrain.sea)
    provenance.warnings += [text for each in paths.values() for text in each.model.warnings()]
    provenance.warnings += ground_warnings(study, network, landscape)
    return PreparedStudy(
        study=study,
        landscape=landscape,
        network=network,
        paths=paths,
        faint_m=faint_ranges_m(study, network),
        echoes=open_echoes(study, network, landscape, provenance),
        opening=provenance,
    )


def _paths(
    network: Network, tracing: Tracing, earlier: dict[Mast, MastPaths] | None
) -> dict[Mast, MastPaths]:
    """Masts at one place share their geometry, with each other and with `earlier` ones."""
    by_place = {mast.position: paths for mast, paths in (earlier or {}).items()}
    rx_height_m = network.receiver.height_m
    paths = {}
    for mast, sites in network.sites_by_mast().items():
        name = network.sites[sites[0]].name
        if mast.position not in by_place:
            by_place[mast.position] = MastPaths(name, mast, rx_height_m, tracing)
        paths[mast] = by_place[mast.position].for_ends(name, mast, rx_height_m)
    return paths
