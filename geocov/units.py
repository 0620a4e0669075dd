"""Physical constants, unit conversions, and the ranges that inputs must lie in."""

import math

EARTH_RADIUS_M = 6_371_000.0
STANDARD_K_FACTOR = 4.0 / 3.0
DIPOLE_GAIN_DBI = 2.15
METRES_PER_DEG = 111_195.0
METRES_PER_US = 299.792458
FOOT_M = 0.3048
NEPERS_PER_DB = math.log(10.0) / 10.0
"""κ: a level in dB times this is the natural logarithm of its power."""

FREQUENCY_RANGE_MHZ = (1.0, 100_000.0)
HEIGHT_RANGE_M = (0.0, 20_000.0)
ELEVATION_RANGE_M = (-12_000.0, 9_000.0)
K_FACTOR_RANGE = (0.1, 1000.0)
SHORTEST_PATH_M = 1.0
LONGEST_PATH_M = 1_000_000.0
TALLEST_CLUTTER_M = 1000.0
"""No building or tree is taller."""


def wavelength_m(frequency_mhz: float) -> float:
    return METRES_PER_US / frequency_mhz


def watts_to_dbw(power_w: float) -> float:
    return 10.0 * math.log10(power_w)


def eirp_dbm_to_erp_dbw(eirp_dbm: float) -> float:
    return eirp_dbm - 30.0 - DIPOLE_GAIN_DBI
