"""ITM behind the interface that all models share."""

import cmath
import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.errors import InputError
from geocov.jit.kernel import kernel
from geocov.propagation.batch import Batch, WholeProfileModel, load
from geocov.propagation.free_space import free_space_loss_db
from geocov.propagation.itm.diffraction import diffraction_line
from geocov.propagation.itm.geometry import Geometry, path_geometry
from geocov.propagation.itm.irregularity import Room, new_room
from geocov.propagation.itm.line_of_sight import line_of_sight_db
from geocov.propagation.itm.scatter import beyond_horizon_db
from geocov.propagation.itm.variability import SINGLE_MESSAGE, Variability, quantile_db, variability
from geocov.propagation.link import Link, ground_constants, outside, require
from geocov.propagation.model import PathLoss
from geocov.propagation.over_sea import ITM_OVER_SEA, crosses_sea
from geocov.terrain.profile import Profile

MODES = ("line of sight", "diffraction", "troposcatter")


class Constants(NamedTuple):
    frequency_mhz: float
    tx_height_m: float
    rx_height_m: float
    n0: float
    impedance: complex
    variability: Variability
    of_interferers: Variability
    """At their own percentage of time, if they have one."""


@dataclass(frozen=True, kw_only=True)
class ItmLoss(PathLoss):
    reference_db: float
    """The median attenuation beyond free space."""
    variability_db: float
    """What climate and the percentages add to it."""
    line_of_sight: bool
    """Whether the ray between the antennas clears the ground."""
    mode: str
    """ITM's regime. It is "line of sight" within the smooth-earth horizon, even behind a hill."""
    irregularity_m: float
    surface_refractivity: float
    effective_heights_m: tuple[float, float]
    horizon_distances_m: tuple[float, float]
    horizon_angles_mrad: tuple[float, float]


class Itm(WholeProfileModel):
    name: ClassVar = "itm"
    settings: ClassVar[tuple[str, ...]] = (
        "ground",
        "time_percent",
        "interferer_time_percent",
        "location_percent",
        "situation_percent",
        "mdvar",
        "climate",
        "n0",
    )
    needs_even_steps = True

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        f, n0 = link.frequency_mhz, link.options.n0 or 301.0
        require(self.name, "a frequency", f, 20, 20_000, "MHz")
        require(self.name, "an N0", n0, 250, 400, "N-units")
        for height_m in link.tx_height_m, link.rx_height_m:
            require(self.name, "an antenna height", height_m, 0.5, 3000, "m")
        permittivity, conductivity = ground_constants(link.ground)
        relative = complex(permittivity, 18_000.0 * conductivity / f)
        impedance = cmath.sqrt(relative - 1.0) / (
            relative if link.polarization == "vertical" else 1.0
        )
        if impedance.real <= abs(impedance.imag):
            raise InputError("itm cannot use this ground: its impedance is out of range")
        wanted = variability(link.options, f)
        if self.has_enhancement and wanted.mode == SINGLE_MESSAGE:
            raise InputError(
                f"with mdvar = {link.options.mdvar}, itm has no percentage of time, so it cannot "
                "use interferer_time_percent; leave out mdvar, or give one that ends in 1, 2 or 3"
            )
        self._constants = Constants(
            frequency_mhz=f,
            tx_height_m=link.tx_height_m,
            rx_height_m=link.rx_height_m,
            n0=n0,
            impedance=impedance,
            variability=wanted,
            of_interferers=variability(link.options.for_interferers() or link.options, f),
        )

    def warnings(self) -> list[str]:
        link, v = self.link, self._constants.variability
        warnings = outside(self.name, "a frequency", link.frequency_mhz, 40, 10_000, "MHz")
        for height_m in link.tx_height_m, link.rx_height_m:
            warnings += outside(self.name, "an antenna height", height_m, 1, 1000, "m")
        deviates = v.z_time, v.z_location, v.z_situation, self._constants.of_interferers.z_time
        if max(map(abs, deviates)) > 3.1:
            warnings.append("itm's percentages are unreliable beyond 0.1 and 99.9")
        return warnings

    def path(self, profile: Profile) -> ItmLoss:
        warnings, steps_m = self.warnings(), np.diff(profile.distance_m)
        if np.ptp(steps_m) > 0.02 * steps_m.mean():
            profile = profile.resample(float(steps_m.mean()))
            warnings.append(
                f"itm needs even steps, so the profile was resampled to {profile.distance_m.size} "
                f"points"
            )
        z = profile.elevation_m.copy()
        path, reference_db, mode, loss_db = _path(z, profile.length_m, self._constants, new_room())
        free_db, ends = (
            free_space_loss_db(self.link.frequency_mhz, profile.length_m),
            (path.tx, path.rx),
        )
        _, effective_m, horizons_m, angles = zip(*ends, strict=True)
        enhancement_db = None
        if self.has_enhancement:
            enhancement_db = _enhancement_db(path, reference_db, self._constants)
        if self.link.options.has_rare_time and crosses_sea(profile):
            warnings.append(ITM_OVER_SEA)
        return ItmLoss(
            model=self.name,
            total_db=free_db + loss_db,
            free_space_db=free_db,
            reference_db=reference_db,
            variability_db=loss_db - reference_db,
            line_of_sight=path.line_of_sight,
            mode=MODES[mode],
            irregularity_m=path.irregularity_m,
            surface_refractivity=path.refractivity,
            effective_heights_m=effective_m,
            horizon_distances_m=horizons_m,
            horizon_angles_mrad=(1000.0 * angles[0], 1000.0 * angles[1]),
            warnings=(*warnings, *_path_warnings(path)),
            enhancement_db=enhancement_db,
        )

    def _totals(self, batch: Batch, out: Floats) -> None:
        _totals(batch, self._constants, new_room(), out)


def _path_warnings(path: Geometry) -> list[str]:
    warnings = outside("itm", "a distance", path.distance_m / 1000, 1, 1000, "km")
    warnings += outside("itm", "a surface refractivity", path.refractivity, 250, 400, "N-units")
    if path.distance_m < 5.0 * abs(path.tx.effective_height_m - path.rx.effective_height_m):
        warnings.append("itm's small angles do not hold on a path as steep as this")
    for name, end in ("transmitter", path.tx), ("receiver", path.rx):
        smooth_m = math.sqrt(2.0 * end.effective_height_m * path.radius_m)
        if abs(end.horizon_angle) > 0.2:
            warnings.append(
                f"the {name}'s horizon is steeper than the 200 mrad that itm was made for"
            )
        if not 0.1 <= end.horizon_m / smooth_m <= 3.0:
            side = "under a tenth of" if end.horizon_m < smooth_m else "over three times"
            warnings.append(
                f"the {name}'s horizon is {side} its smooth-earth distance, where itm is less sure"
            )
    return warnings


@kernel
def _path(
    z: Floats, length_m: float, link: Constants, room: Room
) -> tuple[Geometry, float, int, float]:
    """The geometry, the reference attenuation, its mode, and the attenuation at the quantiles."""
    path = path_geometry(z, length_m, link.tx_height_m, link.rx_height_m, link.n0, room)
    f = link.frequency_mhz
    edge_m = math.sqrt(2.0 * path.radius_m) * (
        math.sqrt(path.tx.effective_height_m) + math.sqrt(path.rx.effective_height_m)
    )
    line = diffraction_line(path, f, link.impedance, edge_m)
    if length_m < edge_m:
        reference_db, mode = line_of_sight_db(path, f, link.impedance, edge_m, line), 0
    else:
        reference_db, scatters = beyond_horizon_db(path, f, edge_m, line)
        mode = 2 if scatters else 1
    reference_db = max(reference_db, 0.0)
    return path, reference_db, mode, quantile_db(reference_db, path, link.variability)


@kernel
def _enhancement_db(path: Geometry, reference_db: float, link: Constants) -> float:
    wanted_db = quantile_db(reference_db, path, link.variability)
    return wanted_db - quantile_db(reference_db, path, link.of_interferers)


@kernel
def _totals(batch: Batch, link: Constants, room: Room, out: Floats) -> None:
    for receiver in range(out.shape[0]):
        size = load(batch, receiver, out)
        if size > 0:
            path, reference_db, _, loss_db = _path(batch.z[:size], batch.x[size - 1], link, room)
            out[receiver, 0] = free_space_loss_db(link.frequency_mhz, path.distance_m) + loss_db
            out[receiver, 1] = path.departure
            if out.shape[1] > 2:
                out[receiver, 2] = _enhancement_db(path, reference_db, link)
