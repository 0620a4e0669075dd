"""Each model's prediction for each measured loss."""

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geocov.analysis.benchmark.path_folder import (
    LENGTH_TOLERANCE,
    EndCover,
    Reading,
    shipped_folder,
)
from geocov.errors import InputError
from geocov.files.tables import read_table
from geocov.propagation.hybrid.model import Hybrid
from geocov.propagation.hybrid.surroundings import Surroundings, surroundings_of
from geocov.propagation.link import Link
from geocov.propagation.loss import create_model
from geocov.propagation.measured_error import MEASURED_HEIGHTS_M, measured_error
from geocov.propagation.model import Model, PathLoss

if TYPE_CHECKING:
    import pandas as pd

FITTED_FOLDERS = ("nbs", "its")
"""The shipped paths, from which hybrid's coefficients and every model's bias and σ come."""


def measured_rows(
    readings: Sequence[Reading], models: Sequence[str]
) -> tuple["pd.DataFrame", list[str]]:
    """A row for each reading and model, and a warning for each model that had reservations."""
    import pandas as pd

    rows = []
    reservations: dict[str, list[str]] = {model: [] for model in models}
    for reading in readings:
        for model in models:
            losses = _losses(model, reading)
            rows.append(_row(model, reading, losses))
            reservations[model] += [text for loss in losses for text in loss.warnings][:1]
    warnings = [
        f"{model} has reservations about {len(texts)} of {len(readings)} readings, such as: "
        f"{texts[0]}"
        for model, texts in reservations.items()
        if texts
    ]
    return pd.DataFrame(rows), warnings


def path_loss_of(model: Model, link: Link, reading: Reading) -> PathLoss:
    """Only hybrid takes the land cover at the ends. The others have the profile alone."""
    path = reading.path
    if isinstance(model, Hybrid) and path.terminals != (EndCover(), EndCover()):
        tx = surroundings_at(path.terminals[0], link.tx_height_m)
        rx = surroundings_at(path.terminals[1], link.rx_height_m)
        return model.path_between(path.profile, tx, rx)
    return model.path(path.profile)


def surroundings_at(terminal: EndCover, height_m: float) -> Surroundings:
    """A fixed antenna is taken to be sited in the open, as the shipped ones were.

    One lower than any of those is a mobile, and stands amid its class of land cover.
    """
    surroundings = surroundings_of(terminal.cover)._replace(forest_share=terminal.forest_share)
    if height_m >= MEASURED_HEIGHTS_M[0]:
        return surroundings._replace(clutter_height_m=0.0)
    return surroundings


def _losses(model: str, reading: Reading) -> list[PathLoss]:
    try:
        return [path_loss_of(create_model(model, link), link, reading) for link in reading.links()]
    except InputError as error:
        raise InputError(f"{reading.place}: {error}") from None


def _row(model: str, reading: Reading, losses: Sequence[PathLoss]) -> dict[str, str | float]:
    """A measurement over a range of receiver heights is met by the median of the predictions."""
    length_m = reading.path.profile.length_m
    predicted_db = float(np.median([loss.total_db for loss in losses]))
    bias_db = sigma_db = math.nan
    if error := measured_error(model, reading.links()[0]):
        excess_db = predicted_db - losses[0].free_space_db
        bias_db, sigma_db = map(float, error.at(excess_db, reading.path.terminals[1].cover))
    return {
        "model": model,
        "path": reading.path.name,
        "distance_km": round(length_m / 1000, 3),
        "frequency_mhz": reading.frequency_mhz,
        "tx_height_m": reading.tx_height_m,
        "rx_height_min_m": reading.rx_height_min_m,
        "rx_height_max_m": reading.rx_height_max_m,
        "complete": reading.complete,
        "measured_db": reading.loss_db,
        "predicted_db": predicted_db,
        "error_db": predicted_db - reading.loss_db,
        "bias_db": bias_db,
        "sigma_db": sigma_db,
        "seen_in_fit": error is not None and _is_shipped(reading),
    }


def _is_shipped(reading: Reading) -> bool:
    """By its name and length, so that a copy of a shipped path is known too."""
    shipped_km = _shipped_lengths_km().get(reading.path.name, math.nan)
    length_km = reading.path.profile.length_m / 1000
    return math.isclose(shipped_km, length_km, rel_tol=LENGTH_TOLERANCE)


@functools.cache
def _shipped_lengths_km() -> dict[str, float]:
    lengths_km: dict[str, float] = {}
    for name in FITTED_FOLDERS:
        table = read_table(shipped_folder() / name / "paths.csv", [["path"], ["distance_km"]])
        lengths_km |= {row.cells["path"]: table.number(row, "distance_km") for row in table.rows}
    return lengths_km
