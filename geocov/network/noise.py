"""Thermal and man-made noise."""

import math

THERMAL_DBM_HZ = 10.0 * math.log10(1.380649e-23 * 290.0 * 1000.0)
HIGHEST_MAN_MADE_MHZ = 250.0

ENVIRONMENTS = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet-rural": (53.6, 28.6),
    "galactic": (52.0, 23.0),
}
"""c and d of ITU-R P.372."""


def thermal_dbm(bandwidth_khz: float) -> float:
    """k T0 B, the noise of a perfect receiver at 290 K."""
    return THERMAL_DBM_HZ + 10.0 * math.log10(bandwidth_khz * 1000.0)


def with_outside_noise_dbm(
    own_dbm: float, bandwidth_khz: float, environment: str, frequency_mhz: float
) -> float:
    """A receiver's own noise and its surroundings', N = k T0 B (F + Fa).

    Outside noise adds to an antenna at T0, so it never lowers the total.

    Args:
        own_dbm: k T0 B F, of the receiver alone.
        bandwidth_khz: B.
        environment: One of `ENVIRONMENTS`.
        frequency_mhz: f.

    Returns:
        The noise at the receiver's input.

    References:
        ITU-R P.372, for man-made noise: Fa = c − d log10(f / MHz).
    """
    c, d = ENVIRONMENTS[environment]
    outside_dbm = thermal_dbm(bandwidth_khz) + c - d * math.log10(frequency_mhz)
    return 10.0 * math.log10(10.0 ** (own_dbm / 10.0) + 10.0 ** (outside_dbm / 10.0))
