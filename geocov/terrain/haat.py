"""Height above average terrain (47 CFR 73.313)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from geocov.arrays import Floats
from geocov.errors import InputError, check_number
from geocov.geodesy import Position, positions
from geocov.notebook import ShownAsTables

AZIMUTHS_DEG = tuple(range(0, 360, 45))
START_KM = 3.0
END_KM = 16.0
POINTS = 131
"""On each radial: one every 100 m of a whole one."""


@dataclass(frozen=True, kw_only=True)
class Haat(ShownAsTables):
    haat_m: float
    """The antenna above the mean ground from 3 to 16 km: the mean of `radials_m`."""
    ground_m: float
    antenna_amsl_m: float
    radials_m: dict[int, float]
    """The same along each azimuth that counts."""
    omitted_deg: tuple[int, ...] = ()
    """The radials that were left out."""
    ends_km: dict[int, float] = field(default_factory=dict)
    """Where the radials that were cut short end."""
    warnings: tuple[str, ...] = ()


def choose_radials(omit_deg: Iterable[float], ends_km: Mapping[int, float]) -> dict[int, float]:
    """From the azimuth of each radial that counts, to its end in km."""
    if not isinstance(omit_deg, Iterable) or not isinstance(ends_km, Mapping):
        raise InputError("omit_deg is a list of azimuths, and ends_km is from azimuth to km")
    omitted = {_check_azimuth(azimuth) for azimuth in omit_deg}
    radials = {azimuth: END_KM for azimuth in AZIMUTHS_DEG if azimuth not in omitted}
    if not radials:
        raise InputError("all eight radials are omitted, which leaves no terrain to average")
    for written, end_km in ends_km.items():
        azimuth = _check_azimuth(written)
        if azimuth in omitted:
            raise InputError(f"the radial at {azimuth}° is both omitted and given an end")
        name = f"the end of the radial at {azimuth}°, in km,"
        radials[azimuth] = check_number(name, end_km, START_KM, END_KM)
    return radials


def haat_points(site: Position, radials: Mapping[int, float]) -> tuple[Floats, Floats]:
    """The site, and then each radial's points."""
    azimuth = np.radians(list(radials))[:, None]
    distance_m = 1000.0 * np.linspace(START_KM, list(radials.values()), POINTS, axis=1)
    east_m = np.append(0.0, np.sin(azimuth) * distance_m)
    north_m = np.append(0.0, np.cos(azimuth) * distance_m)
    return positions(site, east_m, north_m)


def haat_over(
    heights_m: Floats, height_m: float, radials: Mapping[int, float], warnings: Iterable[str]
) -> Haat:
    """From the ground at `haat_points`."""
    antenna_m = float(heights_m[0]) + height_m
    ground_m = heights_m[1:].reshape(len(radials), POINTS)
    radials_m = antenna_m - ground_m.mean(axis=1)
    over_sea = [
        azimuth for azimuth, along_m in zip(radials, ground_m, strict=True) if not along_m.any()
    ]
    warnings = list(warnings)
    if 0 < len(over_sea) < len(radials):
        warnings.append(
            f"the radials at {', '.join(f'{azimuth}°' for azimuth in over_sea)} lie wholly at sea "
            "level, and were counted; 47 CFR 73.313(d) leaves out those over a large body of water "
            "with no US land served beyond it (--omit, or omit_deg)"
        )
    return Haat(
        haat_m=float(radials_m.mean()),
        ground_m=float(heights_m[0]),
        antenna_amsl_m=antenna_m,
        radials_m=dict(zip(radials, radials_m.tolist(), strict=True)),
        omitted_deg=tuple(azimuth for azimuth in AZIMUTHS_DEG if azimuth not in radials),
        ends_km={azimuth: end_km for azimuth, end_km in radials.items() if end_km < END_KM},
        warnings=tuple(warnings),
    )


def _check_azimuth(azimuth_deg: float) -> int:
    azimuth_deg = check_number("a radial's azimuth", azimuth_deg, 0.0, 360.0) % 360.0
    if azimuth_deg not in AZIMUTHS_DEG:
        raise InputError(
            f"no radial lies at {azimuth_deg:g}°; they are at 0, 45, 90 and so on to 315"
        )
    return int(azimuth_deg)
