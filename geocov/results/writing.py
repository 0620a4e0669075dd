"""Writing a result into its folder, as it is computed or from memory."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.run.running import RunOptions, RunOutcome, run_blocks
from geocov.engine.summary.summary import Summary
from geocov.files.rasters.mosaic import Box
from geocov.grid.blocks import thread_count
from geocov.network.layers import LAYERS, LayerKind, Layers, layer_key
from geocov.results.credits import credit_line
from geocov.results.folder import RESULT, Staging, staged
from geocov.results.geotiff import Raster, RasterSpool
from geocov.results.hillshade import stage_hillshade
from geocov.results.ledger import LEDGER
from geocov.results.names import site_files, subscriber_folders
from geocov.results.precision import thresholds_of
from geocov.results.qgis import style_files
from geocov.results.reader import HILLSHADE, SUMMARY, SURROUNDINGS, TILE, Results, with_site_files
from geocov.results.surroundings import stage_surroundings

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
    files = {layer: f"{layer}.tif" for layer in kinds}
    for name, within in subscriber_folders(prepared.subscribers).items():
        own = prepared.subscribers[name]
        target = own.network.service.target
        for file, raster in _rasters(
            own.layer_kinds, names, (), own.opening.credits, target
        ).items():
            rasters[f"{within}/{file}"] = raster
        files |= {layer_key(layer, name): f"{within}/{layer}.tif" for layer in own.layer_kinds}
    grid = prepared.area.grid
    with staged(folder, [*prepared.input_files, *other_inputs], RESULT) as staging:
        _check_names(staging, rasters, extras)
        spool = RasterSpool(staging, grid, rasters)

        def write(block: Box, layers: Layers) -> None:
            for key, file in files.items():
                spool.write(file, block, layers[key])
            for index, file in enumerate(loss_files):
                spool.write(file, block, layers["path_loss_db"][index])

        outcome = run_blocks(prepared, write, options)
        threads = thread_count(options.threads)
        held = {file: spool.bare_rows(file) for file in files.values()} if extras else {}
        paths = spool.finish(threads, kept=held)
        summary = with_site_files(outcome.summary, loss_files)
        staged_results = Results(summary, paths, held=held, grid=grid)
        summary = _complete(staging, staged_results, prepared, extras or {}, threads)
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
    parts = {"": results} | {
        f"{within}/": results.of_subscriber(name)
        for name, within in subscriber_folders(summary.subscribers).items()
    }
    rasters = {
        prefix + file: raster
        for prefix, part in parts.items()
        for file, raster in _rasters_of(part.summary).items()
    }
    with staged(folder, [*results.input_files, *other_inputs], RESULT) as staging:
        _check_names(staging, rasters, extras)
        spool = RasterSpool(staging, results.grid, rasters)
        for prefix, part in parts.items():
            for file in part.files.values():
                for tile in results.grid.box.tiles(TILE):
                    spool.write(prefix + file, tile, part.read_as_stored(file, tile))
        threads = thread_count(None)
        staged_results = Results(summary, spool.finish(threads), grid=results.grid)
        return _complete(staging, staged_results, prepared, extras or {}, threads)


def _rasters_of(summary: Summary) -> dict[str, Raster]:
    return _rasters(
        {name: LAYERS[name] for name in summary.layers},
        [site.name for site in summary.sites],
        [site.path_loss_file for site in summary.sites if site.path_loss_file],
        summary.credits,
        summary.target_reliability,
    )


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
    extra_names = [HILLSHADE, SURROUNDINGS, *extras] if extras else []
    staging.check([*rasters, *extra_names, SUMMARY])


def _complete(
    staging: Staging, rasters: Results, prepared: PreparedStudy | None, extras: Extras, threads: int
) -> Summary:
    """Add what goes with the rasters, and put it all in place, the summary last."""
    summary, paths = rasters.summary, dict(rasters.paths)
    if extras and prepared:
        paths |= stage_hillshade(staging, prepared, threads) | stage_surroundings(staging, prepared)
    results = Results(summary, paths, held=rasters.held, grid=rasters.grid)
    styles = staging.add_styles(style_files(results))
    of_subscribers = []
    for name, within in subscriber_folders(summary.subscribers).items():
        of_subscribers += _complete_subscriber(staging, results.of_subscriber(name), within)
    for name, make in extras.items():
        staging.add(name, make(results))
    summary = summary.model_copy(
        update={"outputs": (*paths, *styles, *of_subscribers, *extras, LEDGER)}
    )
    staging.add(SUMMARY, summary.to_json().encode(errors="backslashreplace"))
    staging.commit()
    return summary


def _complete_subscriber(staging: Staging, results: Results, within: str) -> list[str]:
    """Add a subscriber's styles and summary, which make its folder a result of its own."""
    styles = {f"{within}/{name}": text for name, text in style_files(results).items()}
    names = staging.add_styles(styles)
    own = (*results.files.values(), *(name.removeprefix(f"{within}/") for name in names))
    summary = results.summary.model_copy(update={"outputs": own})
    staging.add(f"{within}/{SUMMARY}", summary.to_json().encode(errors="backslashreplace"))
    return [*names, f"{within}/{SUMMARY}"]
