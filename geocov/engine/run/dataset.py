"""A study's results as an xarray Dataset."""

import os
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (it adds the .rio accessor)
import xarray

from geocov.engine.opening.prepared import prepare
from geocov.engine.run.running import RunOptions, WholeLayers, run_blocks
from geocov.engine.summary.summary import Summary
from geocov.errors import warn
from geocov.grid.blocks import thread_count
from geocov.grid.grid import Grid
from geocov.network.layers import LAYERS, SUBSCRIBER_PREFIX, LayerKind, Layers, kind_of, layer_key
from geocov.study.schema import Study, as_study

HEADLINE = (
    "name",
    "area_km2",
    "served_km2",
    "area_reliability",
    "target_reliability",
    "required_cinr_db",
    "sigma_db",
    "method",
)
"""With the resolution and the summary they are ten, which xarray folds away in a notebook."""


def run(
    study: Study | str | os.PathLike[str],
    *,
    per_site: bool = False,
    visibility: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
) -> xarray.Dataset:
    """Compute a study's layers. Nothing is written but the store of path loss.

    Args:
        study: A study, or its file.
        per_site: Add `path_loss_db`, by site, which takes 4 bytes for each site and cell.
        visibility: Add `sites_in_sight` and `height_for_sight_m`.
        threads: By default, one for each processor. The result does not depend on it.
        scheduler: A Dask scheduler's address, or "local", to use in place of threads.

    Returns:
        The layers, named as the GeoTIFFs of `geocov run` are, with their CRS. The attributes
        have the headline figures, and `summary` has the text of summary.json. With
        [[subscribers]], `subscriber_reliability` and the like have a dimension `subscriber`.
    """
    prepared = prepare(as_study(study), visibility=visibility, threads=thread_count(threads))
    options = RunOptions(per_site=per_site, threads=threads, scheduler=scheduler)
    whole = WholeLayers(prepared, per_site)
    summary = run_blocks(prepared, whole.add, options).summary
    warn(summary.warnings)
    return as_dataset(prepared.area.grid, whole.layers, summary)


def as_dataset(grid: Grid, layers: Layers, summary: Summary) -> xarray.Dataset:
    variables = {
        name: _variable(values, kind_of(name)) for name, values in layers.items() if ":" not in name
    }
    coords: dict[str, Any] = {"site": [site.name for site in summary.sites]}
    if summary.subscribers:
        coords["subscriber"] = list(summary.subscribers)
        variables |= _of_subscribers(layers, summary, grid.box.shape)
    x, y = grid.centres()
    headline = {name: getattr(summary, name) for name in HEADLINE}
    dataset = xarray.Dataset(
        variables,
        coords={"x": x, "y": y} | coords,
        attrs=headline | {"resolution_m": grid.resolution_m, "summary": summary.to_json()},
    )
    dataset.rio.write_crs(grid.crs, inplace=True)
    dataset.rio.write_transform(grid.transform, inplace=True)
    dataset.rio.write_coordinate_system(inplace=True)
    return dataset


def _of_subscribers(
    layers: Layers, summary: Summary, shape: tuple[int, int]
) -> dict[str, xarray.Variable]:
    """Each layer that any subscriber has, with no data for those that lack it."""
    variables = {}
    for layer, kind in LAYERS.items():
        keys = [layer_key(layer, name) for name in summary.subscribers]
        if any(key in layers for key in keys):
            planes = np.array([layers[key] if key in layers else kind.blank(shape) for key in keys])
            variables[SUBSCRIBER_PREFIX + layer] = _variable(planes, kind, "subscriber")
    return variables


def _variable(values: Any, kind: LayerKind, planes: str = "site") -> xarray.Variable:
    attrs = {
        "long_name": kind.description,
        "units": kind.unit,
        "_FillValue": values.dtype.type(kind.no_data),
    }
    return xarray.Variable((planes, "y", "x")[-values.ndim :], values, attrs)
