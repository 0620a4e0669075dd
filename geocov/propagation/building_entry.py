"""The loss of entering a building, by ITU-R P.2109."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geocov.errors import InputError, check_choice

RANGE_MHZ = (80.0, 100_000.0)
LEAST_LOSS_DB = -3.0


class _Coefficients(NamedTuple):
    """Under the recommendation's own letters."""

    r: float
    s: float
    t: float
    u: float
    v: float
    w: float
    x: float
    y: float
    z: float


BUILDING_TYPES = {
    "traditional": _Coefficients(12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0),
    "efficient": _Coefficients(28.19, -3.00, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1),
}


def building_entry_loss_db(
    frequency_mhz: ArrayLike,
    probability: ArrayLike = 0.5,
    *,
    building: str = "traditional",
    elevation_deg: ArrayLike = 0.0,
) -> Any:
    """The loss of entering a building that is not exceeded with some probability.

    It is 10 log10(10^(A/10) + 10^(B/10) + 10^(−0.3)), where A and B are two lognormal terms.

    Args:
        frequency_mhz: From 80 MHz to 100 GHz. Arrays broadcast.
        probability: Between 0 and 1.
        building: "traditional", or "efficient" for metallised glass and foil-backed panels.
        elevation_deg: Of the path, at the building's face.

    Returns:
        The loss in dB: a float, or an array.

    References:
        ITU-R P.2109.
    """
    from scipy.special import ndtri

    k = BUILDING_TYPES[check_choice("building", building, BUILDING_TYPES)]
    try:
        mhz, chance, angle_deg = (
            np.asarray(each, np.float64) for each in (frequency_mhz, probability, elevation_deg)
        )
    except (TypeError, ValueError):
        raise InputError("frequency_mhz, probability and elevation_deg must be numbers") from None
    if not ((mhz >= RANGE_MHZ[0]) & (mhz <= RANGE_MHZ[1])).all():
        raise InputError("ITU-R P.2109 is for 80 MHz to 100 GHz")
    if not ((chance > 0.0) & (chance < 1.0)).all():
        raise InputError("probability must be between 0 and 1")
    if not (np.abs(angle_deg) <= 90.0).all():
        raise InputError("elevation_deg must be from -90 to 90")

    log_ghz = np.log10(mhz / 1000.0)
    deviate = ndtri(chance)
    horizontal_db = k.r + k.s * log_ghz + k.t * log_ghz**2
    first_db = horizontal_db + 0.212 * np.abs(angle_deg) + deviate * (k.u + k.v * log_ghz)
    second_db = k.w + k.x * log_ghz + deviate * (k.y + k.z * log_ghz)
    terms = 10.0 ** (first_db / 10.0) + 10.0 ** (second_db / 10.0) + 10.0 ** (LEAST_LOSS_DB / 10.0)
    loss_db = 10.0 * np.log10(terms)
    return loss_db if loss_db.ndim else float(loss_db)
