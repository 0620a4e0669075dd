"""Levels checked and laid out as rows, which is how every method takes them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.errors import InputError

LEVEL_RANGE_DB = (-1000.0, 1000.0)
SIGMA_RANGE_DB = (0.0, 30.0)


class Cases(NamedTuple):
    """One case a row. An absent interferer, or absent noise, is at −∞ dBm."""

    wanted_dbm: Floats
    noise_dbm: Floats
    required_db: Floats
    sigma_db: Floats
    interferers_dbm: Floats
    interferer_sigma_db: Floats

    def part(self, rows: Any) -> "Cases":
        return Cases(*(array[rows] for array in self))


def checked(
    name: str, values: ArrayLike, limits: tuple[float, float], may_be_absent: bool = False
) -> Floats:
    try:
        array = np.asarray(np.ma.filled(np.ma.asarray(values, np.float64), np.nan))
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers") from None
    low, high = limits
    good = (array >= low) & (array <= high)
    if may_be_absent:
        good |= array == -np.inf
    if not good.all():
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {array[~good].flat[0]:g}")
    return array


def lay_out(
    wanted_dbm: ArrayLike,
    interferers_dbm: ArrayLike,
    noise_dbm: ArrayLike | None,
    required_db: ArrayLike,
    sigma_db: ArrayLike,
) -> tuple[Cases, tuple[int, ...]]:
    """The cases, and the shape that the arguments broadcast to."""
    sigma = checked("sigma_db", sigma_db, SIGMA_RANGE_DB)
    singles = (
        checked("wanted_dbm", wanted_dbm, LEVEL_RANGE_DB),
        checked("noise_dbm", -np.inf if noise_dbm is None else noise_dbm, LEVEL_RANGE_DB, True),
        checked("required_db", required_db, LEVEL_RANGE_DB),
        sigma,
    )
    interferers = np.atleast_1d(checked("interferers_dbm", interferers_dbm, LEVEL_RANGE_DB, True))
    try:
        shape = np.broadcast_shapes(*(array.shape for array in singles), interferers.shape[:-1])
    except ValueError:
        raise InputError(
            "the arguments' shapes do not broadcast; interferers lie along the last axis of "
            f"interferers_dbm, whose shape is {interferers.shape}"
        ) from None
    rows, count = int(np.prod(shape)), interferers.shape[-1]
    return Cases(
        *(np.broadcast_to(array, shape).reshape(rows) for array in singles),
        *(
            np.broadcast_to(array, (*shape, count)).reshape(rows, count)
            for array in (interferers, sigma[..., None])
        ),
    ), shape


def shaped(values: Floats, shape: tuple[int, ...]) -> Any:
    """A float for a single case, and otherwise an array."""
    return values.reshape(shape) if shape else float(values[0])
