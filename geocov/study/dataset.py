"""A study's results as an xarray Dataset."""

import json
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (it adds the .rio accessor)
import xarray

from geocov.arrays import Singles
from geocov.errors import InputError, warn
from geocov.grid.layers import LAYERS, PATH_LOSS, LayerKind
from geocov.rasters.mosaic import Box
from geocov.study.job import Job, Results
from geocov.study.schema import Study


def run(study: Study, *, per_site: bool = False, threads: int | None = None) -> xarray.Dataset:
    """Compute a study's layers. Nothing is written.

    The variables are named as the GeoTIFFs of `geocov run` are. The attributes have the headline
    figures, and `summary` has the text of summary.json.

    Args:
        study: From `Study.load`.
        per_site: Add `path_loss_db`, by site, which takes 4 bytes for each site and cell.
        threads: By default, one for each processor. The result does not depend on it.
    """
    if not isinstance(study, Study):
        raise InputError(f"study must come from geocov.Study.load, not be a {type(study).__name__}")
    job = Job(study)
    loss_db = PATH_LOSS.blank((len(study.sites) if per_site else 0, *job.area.inside.shape))

    def keep_loss(block: Box, values: Singles) -> None:
        loss_db[:, *block.slices] = values

    results = job.run(threads, keep_loss=keep_loss if per_site else None)
    warn(results.summary["warnings"])
    return _dataset(results, loss_db if per_site else None)


def _dataset(results: Results, loss_db: Singles | None) -> xarray.Dataset:
    grid, summary = results.grid, results.summary
    variables = {name: _variable(results.layers[name], kind) for name, kind in LAYERS.items()}
    if loss_db is not None:
        variables["path_loss_db"] = _variable(loss_db, PATH_LOSS)
    headline = ("name", "area_km2", "served_km2", "area_reliability", "target_reliability")
    dataset = xarray.Dataset(
        variables,
        coords={
            "x": grid.left + (np.arange(grid.width) + 0.5) * grid.step,
            "y": grid.top - (np.arange(grid.height) + 0.5) * grid.step,
            "site": [site["name"] for site in summary["sites"]],
        },
        attrs={name: summary[name] for name in headline} | {"summary": json.dumps(summary)},
    )
    dataset.rio.write_crs(grid.crs, inplace=True)
    dataset.rio.write_transform(grid.transform, inplace=True)
    dataset.rio.write_coordinate_system(inplace=True)
    return dataset


def _variable(values: Any, kind: LayerKind) -> xarray.Variable:
    attrs = {
        "long_name": kind.description,
        "units": kind.unit,
        "_FillValue": values.dtype.type(kind.no_data),
    }
    return xarray.Variable(("site", "y", "x")[-values.ndim :], values, attrs)
