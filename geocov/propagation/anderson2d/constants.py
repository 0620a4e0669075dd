"""A link reduced to the numbers that the kernels use."""

from typing import NamedTuple

from geocov.propagation.link import Link, ground_constants
from geocov.units import EARTH_RADIUS_M, wavelength_m

CLEAR_FRACTION = 0.6
"""Of the first Fresnel zone's radius: terrain further from the ray than this adds no loss."""
OBSTACLE_RADIUS_KM = 0.001


class Constants(NamedTuple):
    frequency_mhz: float
    wavelength_m: float
    tx_height_m: float
    rx_height_m: float
    bulge: float
    """1 / 2a, per metre."""
    clear_radius: float
    """0.6 of the first Fresnel zone's radius over √(d1 d2 / d), all in metres."""
    roundness: float
    """ρ over √(d / (d1 d2)), in metres."""
    permittivity: complex
    vertical: bool


def fresnel_radius_factor(frequency_mhz: float) -> float:
    """The first zone's radius over √(d1 d2 / d), in metres; Eq. 30 has the distances in km."""
    return float(549.367 / (1000.0 * frequency_mhz) ** 0.5)


def constants(link: Link) -> Constants:
    frequency_mhz, wavelength = link.frequency_mhz, wavelength_m(link.frequency_mhz)
    permittivity, conductivity_s_m = ground_constants(link.ground)
    return Constants(
        frequency_mhz=frequency_mhz,
        wavelength_m=wavelength,
        tx_height_m=link.tx_height_m,
        rx_height_m=link.rx_height_m,
        bulge=0.5 / (link.k_factor * EARTH_RADIUS_M),
        clear_radius=CLEAR_FRACTION * fresnel_radius_factor(frequency_mhz),
        roundness=0.676 * OBSTACLE_RADIUS_KM ** (1 / 3) * frequency_mhz ** (-1 / 6) * 1000.0**0.5,
        permittivity=complex(permittivity, -60.0 * conductivity_s_m * wavelength),
        vertical=link.polarization == "vertical",
    )
