"""Comparing two results, and the folder of a comparison."""

import dataclasses
import os
from pathlib import Path

from geocov.analysis.compare import (
    CHANGE_LAYERS,
    Comparison,
    both_credits,
    common_grid,
    compare_on,
)
from geocov.analysis.zone_shapes import Zones, open_zones
from geocov.engine.summary.summary import LayerSummary, Summary, measures_in
from geocov.errors import InputError, warn
from geocov.files.memory.inputs import ShapesLike
from geocov.files.rasters.mosaic import Box
from geocov.grid.grid import Grid
from geocov.network.layers import Layers
from geocov.results.credits import credit_line
from geocov.results.folder import COMPARISON, staged
from geocov.results.geotiff import Raster, RasterSpool
from geocov.results.ledger import LEDGER
from geocov.results.qgis import style_files
from geocov.results.reader import Results, ResultsLike, as_results, with_site_files

PICTURE = "compare.png"
FIGURES = "compare.json"


def compare(
    before: ResultsLike,
    after: ResultsLike,
    folder: str | os.PathLike[str] | None = None,
    *,
    zones: "ShapesLike | None" = None,
    field: str | None = None,
    layer: str = "reliability",
    subscriber: str | None = None,
) -> Comparison:
    """Give the ground that a change gained and lost, on the first result's cells and target.

    Args:
        before: A folder of results, or the Dataset that `geocov.run` returned.
        after: The same, after the change. Its area and its cells may differ.
        folder: Where to write the rasters of the change, compare.png and compare.json. Without
            one, nothing is written.
        zones: Polygons, as for `geocov.zones`, to give the change in each.
        field: The one that names a zone.
        layer: The layer of reliability to judge by.
        subscriber: One that both results have, in place of their [receiver].

    Returns:
        The areas gained and lost, in all and by zone.
    """
    first = _opened(before, subscriber, "before")
    second = _opened(after, subscriber, "after")
    layer = first.layer_named(layer)
    first.check_reliability(layer)
    second.check_reliability(layer)
    grid = common_grid(first, second)
    if zones is None and field:
        warn(["the zones' field has no effect without a file of zones"])
    shapes = None if zones is None else open_zones(zones, grid, field)
    if folder is None:
        comparison = compare_on(grid, first, second, layer, shapes)
    else:
        comparison = _compare_into(Path(folder), grid, first, second, layer, shapes)
    warn(comparison.warnings)
    return comparison


def _opened(results: ResultsLike, subscriber: str | None, when: str) -> Results:
    whole = as_results(results)
    try:
        return whole.of_subscriber(subscriber)
    except InputError as error:
        raise InputError(f"{whole.folder or f'the results {when}'}: {error}") from None


def _compare_into(
    folder: Path, grid: Grid, before: Results, after: Results, layer: str, zones: Zones | None
) -> Comparison:
    from geocov.plots.maps import Panel, draw_panels

    credits = both_credits(before.summary, after.summary)
    tags = {"TIFFTAG_COPYRIGHT": credit_line(credits)} if credits else {}
    rasters = {f"{name}.tif": Raster(name, kind, tags) for name, kind in CHANGE_LAYERS.items()}
    inputs = [*before.input_files, *after.input_files, *(zones.files if zones else ())]
    with staged(folder, inputs, COMPARISON) as staging:
        staging.check([*rasters, PICTURE, FIGURES])
        spool = RasterSpool(staging, grid, rasters)

        def write(tile: Box, layers: Layers) -> None:
            for name, values in layers.items():
                spool.write(f"{name}.tif", tile, values)

        comparison = compare_on(grid, before, after, layer, zones, write)
        changes = Results(_summary_to_draw(comparison), spool.finish(1), grid=grid)
        styles = staging.add_styles(style_files(changes))
        area_text = measures_in(before.summary).area_text
        title = (
            f"{comparison.name}: {area_text(comparison.gained_km2)} gained and "
            f"{area_text(comparison.lost_km2)} lost"
        )
        if layer != "reliability":
            title += f", by {layer}"
        panels = [Panel(changes, "change"), Panel(changes, "reliability_change")]
        staging.add(PICTURE, draw_panels(panels, title))
        comparison = dataclasses.replace(comparison, outputs=(*rasters, *styles, PICTURE, LEDGER))
        staging.add(FIGURES, comparison.to_json().encode())
        staging.commit()
    return comparison


def _summary_to_draw(comparison: Comparison) -> Summary:
    """The first result's, with the layers of the change and the sites of both."""
    sites = {site.name: site for site in (*comparison.before.sites, *comparison.after.sites)}
    layers = {
        name: LayerSummary(description=kind.description, unit=kind.unit)
        for name, kind in CHANGE_LAYERS.items()
    }
    changes = {
        "name": comparison.name,
        "layers": layers,
        "sites": tuple(sites.values()),
        "credits": comparison.credits,
    }
    return with_site_files(comparison.before.model_copy(update=changes), [])
