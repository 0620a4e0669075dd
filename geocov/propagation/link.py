"""What a model needs to know besides the profile."""

from dataclasses import dataclass
from typing import Any

from geocov.errors import InputError, check_choice, check_number
from geocov.units import FREQUENCY_RANGE_MHZ, HEIGHT_RANGE_M, K_FACTOR_RANGE, STANDARD_K_FACTOR

POLARIZATIONS = ("vertical", "horizontal")
GROUNDS = {
    "average": (15.0, 0.005),
    "good": (25.0, 0.02),
    "poor": (4.0, 0.001),
    "fresh-water": (80.0, 0.01),
    "sea": (80.0, 5.0),
}
"""Relative permittivity, and conductivity in S/m."""


@dataclass(frozen=True)
class Link:
    frequency_mhz: float
    tx_height_m: float
    rx_height_m: float
    polarization: str = "vertical"
    k_factor: float = STANDARD_K_FACTOR
    ground: str | tuple[float, float] = "average"

    def __post_init__(self) -> None:
        for name, limits in (
            ("frequency_mhz", FREQUENCY_RANGE_MHZ),
            ("tx_height_m", HEIGHT_RANGE_M),
            ("rx_height_m", HEIGHT_RANGE_M),
            ("k_factor", K_FACTOR_RANGE),
        ):  # as plain floats, so that each kernel is compiled once
            object.__setattr__(self, name, check_number(name, getattr(self, name), *limits))
        check_choice("polarization", self.polarization, POLARIZATIONS)
        ground_constants(self.ground)


def ground_constants(ground: Any) -> tuple[float, float]:
    """Relative permittivity and conductivity in S/m, from a preset's name or the pair itself."""
    if isinstance(ground, str):
        return GROUNDS[check_choice("ground", ground, GROUNDS)]
    try:
        permittivity, conductivity = ground
    except (TypeError, ValueError):
        raise InputError(
            f"ground must be a preset or [permittivity, conductivity in S/m], not {ground!r}"
        ) from None
    return (
        check_number("the ground's permittivity", permittivity, 1.01, 100.0),
        check_number("the ground's conductivity", conductivity, 0.0, 100.0),
    )
