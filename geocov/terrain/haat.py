"""Height above average terrain (47 CFR 73.313)."""

from dataclasses import dataclass

import numpy as np

from geocov.arrays import Floats
from geocov.geodesy import Position, positions

AZIMUTHS_DEG = np.arange(0.0, 360.0, 45.0)
DISTANCES_M = np.linspace(3000.0, 16_000.0, 131)


@dataclass(frozen=True, kw_only=True)
class Haat:
    haat_m: float
    """The antenna above the mean ground from 3 to 16 km."""
    ground_m: float
    antenna_amsl_m: float
    radials_m: dict[int, float]
    """The same along each of the eight azimuths."""
    warnings: tuple[str, ...] = ()


def haat_points(site: Position) -> tuple[Floats, Floats]:
    """The site, and then each radial's points."""
    azimuth = np.radians(AZIMUTHS_DEG)
    east_m, north_m = (np.append(0.0, np.outer(f(azimuth), DISTANCES_M)) for f in (np.sin, np.cos))
    return positions(site, east_m, north_m)


def haat_over(heights_m: Floats, height_m: float, warnings: tuple[str, ...]) -> Haat:
    """From the ground at `haat_points`."""
    antenna_m = float(heights_m[0]) + height_m
    radials_m = antenna_m - heights_m[1:].reshape(AZIMUTHS_DEG.size, -1).mean(axis=1)
    return Haat(
        haat_m=float(radials_m.mean()),
        ground_m=float(heights_m[0]),
        antenna_amsl_m=antenna_m,
        radials_m=dict(zip(map(int, AZIMUTHS_DEG), radials_m.tolist(), strict=True)),
        warnings=warnings,
    )
