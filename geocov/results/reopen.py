"""A result's files as an xarray Dataset."""

import os
from pathlib import Path

import numpy as np
import xarray

from geocov.engine.run.dataset import as_dataset
from geocov.network.layers import layer_key
from geocov.results.reader import Results


def open_results(
    folder: str | os.PathLike[str], *, subscriber: str | None = None
) -> xarray.Dataset:
    """Read back what `geocov run` or `geocov.write_results` wrote.

    Args:
        folder: The folder of results, of this or any earlier release.
        subscriber: Give only the layers of this one of the study's subscribers, as those of a
            study of it alone.

    Returns:
        The layers as `geocov.run` returns them, but at the files' precision: within 0.004 dB,
        and 0.00004 of reliability.
    """
    results = Results.open(Path(folder)).of_subscriber(subscriber)
    box = results.grid.box
    layers = {name: results.read_as_stored(name, box) for name in results.layers}
    for name in results.summary.subscribers:
        own = results.of_subscriber(name)
        layers |= {layer_key(layer, name): own.read_as_stored(layer, box) for layer in own.layers}
    if files := [site.path_loss_file for site in results.summary.sites if site.path_loss_file]:
        layers["path_loss_db"] = np.array([results.read(file, box) for file in files])
    return as_dataset(results.grid, layers, results.summary)
