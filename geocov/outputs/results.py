"""A whole folder of results: the rasters, their styles, the summary and the report."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.run.running import RunOptions
from geocov.engine.summary.summary import Summary
from geocov.errors import GeocovError, InputError, warn
from geocov.grid.blocks import thread_count
from geocov.notebook import ShownAsTables
from geocov.plots.overlays import Overlay, OverlaysLike, overlay_files, read_overlays
from geocov.plots.webmap.tiles import TileSource, tile_source
from geocov.results.reader import Results, as_results
from geocov.results.study_inputs import study_folder
from geocov.results.writing import Extras, run_into, store_into
from geocov.study.schema import Study, as_study

if TYPE_CHECKING:
    import xarray

REPORT = "report.html"
OVERVIEW = "map.png"


@dataclass(frozen=True)
class WrittenResults(ShownAsTables):
    """What `write_results` wrote. It can be given wherever a folder of results is wanted.

    Attributes:
        folder: Where the files are.
        summary: The figures. Its `outputs` name the files.
        paths_computed: How many paths were traced, as they were not in the store.
    """

    folder: Path
    summary: Summary
    paths_computed: int

    def __fspath__(self) -> str:
        return os.fspath(self.folder)


def write_results(
    study: "Study | str | os.PathLike[str] | xarray.Dataset",
    folder: str | os.PathLike[str] = "results",
    *,
    per_site: bool = False,
    visibility: bool = False,
    report: bool = True,
    overview: bool = False,
    basemap: bool | str = False,
    basemap_credit: str | None = None,
    overlays: OverlaysLike = (),
    threads: int | None = None,
    scheduler: str | None = None,
    store: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> WrittenResults:
    """Write a folder of results, as `geocov run` does, in place of any earlier result there.

    Args:
        study: A study or its file, which is computed a block at a time, so that it may be larger
            than memory. Or the Dataset that `geocov.run` returned, which is written as it is.
        folder: It is made if need be. Only files that geocov wrote are ever replaced.
        per_site: Also write each site's path loss.
        visibility: Also write `sites_in_sight` and `height_for_sight_m`.
        report: Write report.html.
        overview: Write map.png, a picture of four layers.
        basemap: Give the report an online base map: True for OpenStreetMap, or the address of
            other tiles with {z}, {x} and {y} in it.
        basemap_credit: The credit that those tiles ask for.
        overlays: Vector files or objects to draw over the report's map, as for `draw_map`.
        threads: By default, one for each processor. The files do not depend on it.
        scheduler: A Dask scheduler's address, or "local", to use in place of threads.
        store: Keep path loss for later runs, and reuse it.
        progress: Called with the cells done and the cells in all.

    Returns:
        The folder, with the result's summary.
    """
    folder = Path(folder)
    drawn = read_overlays(overlays)
    drawn_files = overlay_files(drawn)
    extras = _extras(report, overview, tile_source(basemap, basemap_credit), drawn)
    if hasattr(study, "data_vars"):
        results = as_results(study)  # type: ignore[arg-type]
        if per_site and not results.summary.sites[0].path_loss_file:
            raise InputError("the Dataset has no path loss by site; run it with per_site=True")
        if visibility and "sites_in_sight" not in results.layers:
            raise InputError("the Dataset has no layers of sight; run it with visibility=True")
        ground = _prepared_again(results) if extras else None
        return WrittenResults(folder, store_into(folder, results, ground, extras, drawn_files), 0)
    options = RunOptions(
        per_site=per_site, threads=threads, scheduler=scheduler, store=store, progress=progress
    )
    prepared = prepare(as_study(study), visibility=visibility, threads=thread_count(threads))
    summary, paths_computed = run_into(folder, prepared, options, extras, drawn_files)
    warn(summary.warnings)
    return WrittenResults(folder, summary, paths_computed)


def _extras(
    report: bool, overview: bool, tiles: TileSource | None, overlays: Sequence[Overlay]
) -> Extras:
    extras: dict[str, Callable[[Results], bytes]] = {}
    if report:
        from geocov.plots.report.page import report_html

        extras[REPORT] = functools.partial(report_html, tiles=tiles, overlays=overlays)
    elif tiles or overlays:
        warn(["a base map or an overlay has no effect without the report"])
    if overview:
        from geocov.plots.maps import draw_overview

        extras[OVERVIEW] = draw_overview
    return extras


def _prepared_again(results: Results) -> PreparedStudy | None:
    """The study behind a result, for its terrain; or None, with a warning, if that is gone."""
    summary = results.summary
    try:
        prepared = prepare(Study.from_dict(summary.settings, study_folder(summary, None)))
    except GeocovError as error:
        problem = str(error)
    else:
        if prepared.area.grid.bounds == summary.grid.bounds:
            return prepared
        problem = "its area has changed"
    warn([f"the maps have no relief, as the study cannot be opened as it was: {problem}"])
    return None
