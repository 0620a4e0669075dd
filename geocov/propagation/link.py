"""What a model needs to know besides the profile."""

from dataclasses import dataclass, field
from typing import Any

from geocov.errors import InputError, check_choice, check_number
from geocov.propagation.options import Options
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
    options: Options = field(default_factory=Options)
    tx_latitude_deg: float = 0.0
    """For maps. A single path's latitude comes with its profile."""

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

    def settings(self) -> list[str]:
        """Those that are not at their defaults, and that only some models have."""
        changed = {
            "k_factor": abs(self.k_factor - STANDARD_K_FACTOR) > 0.005,
            "ground": self.ground != "average",
        }
        return [name for name in changed if changed[name]] + self.options.given()


def outside(model: str, what: str, value: float, low: float, high: float, unit: str) -> list[str]:
    """A warning, if a value is beyond a model's range."""
    if low <= value <= high:
        return []
    return [
        f"{what} of {value:g} {unit} is outside the {low:g} to {high:g} {unit} that {model} was "
        f"made for"
    ]


def require(model: str, what: str, value: float, low: float, high: float, unit: str) -> None:
    for text in outside(model, what, value, low, high, unit):
        raise InputError(text)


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
