"""Writing a result into its folder, as it is computed or from memory."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.run.running import RunOptions, RunOutcome, run_blocks
from geocov.engine.summary.summary import Summary
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import thread_count
from geocov.grid.grid import Grid
from geocov.network.layers import LAYERS, LayerKind, Layers
from geocov.results.credits import credit_line
from geocov.results.folder import RESULT, Staging, staged
from geocov.results.geotiff import Raster, RasterSpool
from geocov.results.hillshade import stage_hillshade
from geocov.results.ledger import LEDGER
from geocov.results.names import site_files
from geocov.results.precision import thresholds_of
from geocov.results.qgis import style_files
from geocov.results.reader import HILLSHADE, SUMMARY, TILE, Results, with_site_files

Extras = Mapping[str, Callable[[Results], bytes]]
"""More files to make from the result, by name. With any, the hillshade is written too."""


def run_into(
    folder: Path,
    prepared: PreparedStudy,
    options: RunOptions,
    extras: Extras | None = None,
    other_inputs: Sequence[Path] = (),
) -> RunOutcome:
    """Compute and write a study's results in place of any earlier ones."""
    names = [site.name for site in prepared.network.sites]
    loss_files = site_files(names) if options.per_site else []
    kinds = prepared.layer_kinds
    target = prepared.network.service.target
    rasters = _rasters(kinds, names, loss_files, prepared.opening.credits, target)
    grid = prepared.area.grid
    with staged(folder, [*prepared.input_files, *other_inputs], RESULT) as staging:
        _check_names(staging, rasters, extras)
        spool = RasterSpool(staging, grid, rasters)

        def write(block: Box, layers: Layers) -> None:
            for layer in kinds:
                spool.write(f"{layer}.tif", block, layers[layer])
            for index, file in enumerate(loss_files):
                spool.write(file, block, layers["path_loss_db"][index])

        outcome = run_blocks(prepared, write, options)
        paths = spool.finish(thread_count(options.threads))
        summary = with_site_files(outcome.summary, loss_files)
        summary = _complete(staging, summary, grid, paths, prepared, extras or {})
    return outcome._replace(summary=summary)


def store_into(
    folder: Path,
    results: Results,
    prepared: PreparedStudy | None,
    extras: Extras | None = None,
    other_inputs: Sequence[Path] = (),
) -> Summary:
    """Write a result that is in memory. `prepared` has the terrain for the hillshade."""
    summary = results.summary
    rasters = _rasters(
        {name: LAYERS[name] for name in results.layers},
        [site.name for site in summary.sites],
        [site.path_loss_file for site in summary.sites if site.path_loss_file],
        summary.credits,
        summary.target_reliability,
    )
    with staged(folder, [*results.input_files, *other_inputs], RESULT) as staging:
        _check_names(staging, rasters, extras)
        spool = RasterSpool(staging, results.grid, rasters)
        for file in rasters:
            for tile in results.grid.box.tiles(TILE):
                spool.write(file, tile, results.read_as_stored(file, tile))
        paths = spool.finish(thread_count(None))
        return _complete(staging, summary, results.grid, paths, prepared, extras or {})


def _rasters(
    kinds: Mapping[str, LayerKind],
    site_names: Sequence[str],
    loss_files: Sequence[str],
    credits: Sequence[str],
    target: float,
) -> dict[str, Raster]:
    credit = {"TIFFTAG_COPYRIGHT": credit_line(credits)} if credits else {}
    numbered_sites = {f"SITE_{number}": name for number, name in enumerate(site_names, 1)}
    rasters = {}
    for layer, kind in kinds.items():
        tags = credit | numbered_sites if layer == "best_server" else credit
        rasters[f"{layer}.tif"] = Raster(layer, kind, tags, thresholds_of(kind, target))
    for file, name in zip(loss_files, site_names, strict=False):
        rasters[file] = Raster("path_loss_db", LAYERS["path_loss_db"], credit | {"SITE": name})
    return rasters


def _check_names(staging: Staging, rasters: Mapping[str, Raster], extras: Extras | None) -> None:
    extra_names = [HILLSHADE, *extras] if extras else []
    staging.check([*rasters, *extra_names, SUMMARY])


def _complete(
    staging: Staging,
    summary: Summary,
    grid: Grid,
    paths: dict[str, Path],
    prepared: PreparedStudy | None,
    extras: Extras,
) -> Summary:
    """Add what goes with the rasters, and put it all in place, the summary last."""
    if extras and prepared:
        paths = paths | stage_hillshade(staging, prepared)
    results = Results(summary, paths, grid=grid)
    styles = staging.add_styles(style_files(results))
    for name, make in extras.items():
        staging.add(name, make(results))
    summary = summary.model_copy(update={"outputs": (*paths, *styles, *extras, LEDGER)})
    staging.add(SUMMARY, summary.to_json().encode(errors="backslashreplace"))
    staging.commit()
    return summary
