"""Comparing the models on a study, and the folder of that comparison."""

import dataclasses
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from geocov.analysis.models import (
    DISAGREEMENT_LAYERS,
    ModelComparison,
    ModelFigures,
    ModelRuns,
    label_of,
    open_contenders,
    run_models,
)
from geocov.analysis.subscribers import choose, for_whom
from geocov.engine.summary.summary import LayerSummary, measures_in
from geocov.errors import warn
from geocov.grid.blocks import thread_count
from geocov.propagation.measured_error import terrain_models
from geocov.results.credits import credit_line
from geocov.results.folder import Product, Staging, staged
from geocov.results.geotiff import Raster, RasterSpool
from geocov.results.hillshade import shade_terrain
from geocov.results.ledger import LEDGER
from geocov.results.qgis import style_files
from geocov.results.reader import Results
from geocov.study.schema import Study, as_study

MODEL_COMPARISON = Product("comparison of models")
PICTURE = "models.png"
FIGURES = "models.json"
RASTERS = tuple(f"{name}.tif" for name in DISAGREEMENT_LAYERS)


def compare_models(
    study: Study | str | os.PathLike[str],
    folder: str | os.PathLike[str] | None = None,
    *,
    models: Sequence[str] | None = None,
    layer: str = "reliability",
    subscriber: str | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> ModelComparison:
    """Map a study under each terrain model, and give its figures and where the models disagree.

    Each model keeps those of the study's settings that it has. A calibration goes only with the
    model that it was fitted to.

    Args:
        study: A study, or its file.
        folder: Where to write models.png, models.json, agreement.tif and signal_range_db.tif.
            Without one, nothing is written but the store of path loss.
        models: Their names. By default anderson2d, itm, p1812 and hybrid.
        layer: The one to judge by: reliability, talkback_reliability or two_way_reliability.
        subscriber: One of the study's subscribers, in place of its [receiver].
        threads: By default, one for each processor. The result does not depend on it.
        progress: Takes the cells done and the cells in all.

    Returns:
        Each model's figures, and the ground that all, some and none of them serve.
    """
    threads = thread_count(threads)
    names = [models] if isinstance(models, str) else models or terrain_models()
    chosen = choose(as_study(study), subscriber)
    contenders = open_contenders(chosen.study, names, layer, threads)

    def run() -> ModelRuns:
        mapped = run_models(contenders, layer, threads, progress)
        comparison = dataclasses.replace(mapped.comparison, subscriber=chosen.name)
        return mapped._replace(comparison=comparison)

    if folder is None:
        comparison = run().comparison
    else:
        inputs = [*contenders.input_files, *chosen.named_files]
        with staged(Path(folder), inputs, MODEL_COMPARISON) as staging:
            staging.check([*RASTERS, PICTURE, FIGURES])
            comparison = _write(run(), staging)
    warn(comparison.warnings)
    return comparison


def _write(mapped: ModelRuns, staging: Staging) -> ModelComparison:
    from geocov.plots.maps import Panel, draw_panels

    comparison = mapped.comparison
    first = mapped.runs[0]
    grid = first.prepared.area.grid
    tags = {"TIFFTAG_COPYRIGHT": credit_line(comparison.credits)} if comparison.credits else {}
    rasters = {
        f"{name}.tif": Raster(name, kind, tags) for name, kind in DISAGREEMENT_LAYERS.items()
    }
    spool = RasterSpool(staging, grid, rasters)
    for tile in grid.box.tiles(512):
        for name, values in mapped.layers.items():
            spool.write(f"{name}.tif", tile, values[tile.slices])
    described = {
        name: LayerSummary(description=kind.description, unit=kind.unit)
        for name, kind in DISAGREEMENT_LAYERS.items()
    }
    summary = first.summary.model_copy(update={"layers": described, "credits": comparison.credits})
    styles = staging.add_styles(style_files(Results(summary, spool.finish(1), grid=grid)))

    hillshade = shade_terrain(first.prepared)
    layer = comparison.layer
    panels = []
    for run, figures in zip(mapped.runs, comparison.models, strict=True):
        own = run.summary.model_copy(update={"layers": {layer: run.summary.layers[layer]}})
        results = Results.in_memory(own, grid, {layer: run.reliability}, hillshade)
        panels.append(Panel(results, layer, _caption(figures, comparison)))
    disagreement = Results.in_memory(summary, grid, mapped.layers, hillshade)
    panels += [Panel(disagreement, name) for name in DISAGREEMENT_LAYERS]
    measures = measures_in(summary)
    title = (
        f"{for_whom(comparison.name, comparison.subscriber)}: the models disagree on whether "
        f"{measures.area(comparison.disputed_km2):,.1f} of "
        f"{measures.area_text(comparison.area_km2)} is served"
    )
    staging.add(PICTURE, draw_panels(panels, title))
    comparison = dataclasses.replace(comparison, outputs=(*RASTERS, *styles, PICTURE, LEDGER))
    staging.add(FIGURES, comparison.to_json().encode())
    staging.commit()
    return comparison


def _caption(figures: ModelFigures, comparison: ModelComparison) -> str:
    name = label_of(figures)
    percent = 100 * figures.served_km2 / comparison.area_km2
    return f"{name}: {percent:.1f} % served at {100 * comparison.target_reliability:g} %"
