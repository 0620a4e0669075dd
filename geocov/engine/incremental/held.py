"""Mapping a study again and again as it is edited, from path loss held in memory."""

import contextlib
import os
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from geocov.engine.incremental.held_grid import HeldGrid
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.run.running import RunOptions, WholeLayers, gather
from geocov.engine.summary.summary import Summary
from geocov.errors import warn
from geocov.grid.blocks import thread_count
from geocov.interruption import checkpoint
from geocov.network.layers import Layers
from geocov.study.schema import Study, as_study

if TYPE_CHECKING:
    import xarray

MOST_GRIDS = 3
CHECK_EVERY_S = 0.05


class HeldMap(NamedTuple):
    prepared: PreparedStudy
    layers: Layers
    """In the grid's shape. They are the caller's own."""
    summary: Summary
    retuned: tuple[str, ...]
    """The sites whose losses were traced at a nearby frequency. With none, the map is exact."""
    paths_computed: int


class HeldLosses:
    """Runs one study after another, and works out only what differs from the last.

    Terrain, land cover and each site's path loss stay in memory, at about 14 bytes for each site
    and cell. A change of power, antenna or service traces no path. Moving a site, or raising its
    mast, traces that site's alone. Use it from one thread at a time.

    Args:
        threads: By default, one for each processor. The result does not depend on it.

    Example:
        >>> held = geocov.HeldLosses()
        >>> for erp_w in 10, 25, 50:
        ...     layers = held.run(study.with_site("Ridge", erp_w=erp_w))
    """

    def __init__(self, *, threads: int | None = None) -> None:
        self._threads = thread_count(threads)
        self._grids: dict[float, HeldGrid] = {}
        """By resolution, the longest unused first."""

    def run(
        self, study: Study | str | os.PathLike[str], *, exact: bool = False
    ) -> "xarray.Dataset":
        """A study's layers, as `geocov.run` gives them. Nothing is written.

        Args:
            study: A study, or its file.
            exact: Trace a retuned site's paths again. Otherwise, a site that has moved by no more
                than 0.5 % in frequency keeps its losses, changed by 20 log f, with a warning.

        Returns:
            The layers, with their CRS and the summary.
        """
        from geocov.engine.run.dataset import as_dataset

        held = self._map(as_study(study), exact)
        warn(held.summary.warnings)
        return as_dataset(held.prepared.area.grid, held.layers, held.summary)

    def _map(
        self, study: Study, exact: bool, progress: Callable[[int, int], None] | None = None
    ) -> HeldMap:
        grid = self._grid(study)
        plan = grid.plan(study, exact)
        whole = WholeLayers(plan.prepared)
        with contextlib.closing(grid.blocks(plan)) as blocks:
            summary, paths_computed = gather(
                plan.prepared, blocks, whole.add, RunOptions(progress=progress)
            )
        if plan.retuned:
            warnings = (*summary.warnings, _retuning_warning(plan.retuned))
            summary = summary.model_copy(update={"warnings": warnings})
        return HeldMap(plan.prepared, whole.layers, summary, plan.retuned, paths_computed)

    def _grid(self, study: Study) -> HeldGrid:
        resolution_m = study.area.resolution_m
        grid = self._grids.pop(resolution_m, None) or HeldGrid(self._threads)
        self._grids[resolution_m] = grid
        for unused in list(self._grids)[:-MOST_GRIDS]:
            del self._grids[unused]
        return grid


class HeldMaps(HeldLosses):
    """For the live planner, which needs plain arrays and the prepared study.

    Its map and its searches may call it from their own threads, which then take turns.
    """

    def __init__(self, *, threads: int | None = None) -> None:
        super().__init__(threads=threads)
        self._lock = threading.Lock()

    @property
    def threads(self) -> int:
        return self._threads

    def map(
        self, study: Study, exact: bool = False, progress: Callable[[int, int], None] | None = None
    ) -> HeldMap:
        """Each resolution is held apart. It stays sound after an error, or when abandoned."""
        with self._turn():
            return self._map(study, exact, progress)

    def masts_to_trace(self, study: Study, exact: bool = False) -> int:
        """How many of a study's masts have no losses held. It opens the study, as `map` would."""
        with self._turn():
            return self._grid(study).plan(study, exact).masts_to_trace

    @contextlib.contextmanager
    def _turn(self) -> Iterator[None]:
        """Work that is abandoned while it waits gives up."""
        while not self._lock.acquire(timeout=CHECK_EVERY_S):
            checkpoint()
        try:
            yield
        finally:
            self._lock.release()


def _retuning_warning(names: tuple[str, ...]) -> str:
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return (
        f'the losses of site "{names[0]}"{others} were traced at a nearby frequency, and changed '
        "by 20 log f; exact=True traces them again"
    )
