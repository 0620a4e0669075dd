"""A pattern as two cuts, and its loss in any direction."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats

STEPS_PER_DEG = 20
AZIMUTHS_DEG = np.linspace(-180.0, 180.0, 360 * STEPS_PER_DEG + 1)
ELEVATIONS_DEG = np.linspace(-90.0, 90.0, 180 * STEPS_PER_DEG + 1)
DEEPEST_NULL_DB = 60.0
"""A relative field of 0 is taken as this, so that levels stay finite."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """Loss below the peak: the horizontal cut's plus that of the vertical cut's front half."""

    horizontal_db: Floats
    """At `AZIMUTHS_DEG`, clockwise from boresight."""
    vertical_db: Floats
    """At `ELEVATIONS_DEG`, positive up."""
    gain_dbi: float | None = None
    mount: Floats = field(default_factory=lambda: np.eye(3))
    """From east, north and up to the antenna's right, boresight and up."""
    warnings: tuple[str, ...] = ()

    def aimed(self, azimuth_deg: float, downtilt_deg: float) -> "Pattern":
        """Tipped forward, and then turned clockwise from north."""
        return replace(self, mount=self.mount @ rotation(azimuth_deg, downtilt_deg))

    def from_peak(self) -> "Pattern":
        """With each cut's least loss at 0 dB, for files whose gain is stated at the peak."""
        return replace(
            self,
            horizontal_db=self.horizontal_db - self.horizontal_db.min(),
            vertical_db=self.vertical_db - self.vertical_db.min(),
        )

    def is_like(self, other: "Pattern") -> bool:
        """Whether both have the same cuts and gain, however they are aimed."""
        return (
            self.gain_dbi == other.gain_dbi
            and np.array_equal(self.horizontal_db, other.horizontal_db)
            and np.array_equal(self.vertical_db, other.vertical_db)
        )

    def peaks(self) -> Floats:
        """Rows of east, north and up: the unit vectors along which the aimed beam is strongest.

        A beam that is even all round has many. The first is the nearest to the boresight.
        """
        azimuths_deg = AZIMUTHS_DEG[self.horizontal_db <= self.horizontal_db.min() + 1e-9]
        azimuths = np.radians(azimuths_deg[np.argsort(np.abs(azimuths_deg))])
        elevations_deg = ELEVATIONS_DEG[self.vertical_db <= self.vertical_db.min() + 1e-9]
        elevation = math.radians(elevations_deg[np.abs(elevations_deg).argmin()])
        right = np.sin(azimuths) * math.cos(elevation)
        ahead = np.cos(azimuths) * math.cos(elevation)
        up = np.full(azimuths.size, math.sin(elevation))
        return np.asarray(np.column_stack([right, ahead, up]) @ self.mount)

    def loss_db(self, east: Floats, north: Floats, slope: Floats) -> Floats:
        """Toward a bearing, given as offsets, at the tangent of an elevation angle."""
        reach = np.sqrt(east**2 + north**2)
        north = np.where(reach > 0.0, north, 1.0)
        rise = slope * np.where(reach > 0.0, reach, 1.0)
        right, ahead, up = (a * east + b * north + c * rise for a, b, c in self.mount)
        azimuth = np.arctan2(right, ahead)
        elevation = np.arctan2(up, np.sqrt(right**2 + ahead**2))
        return _look_up(self.horizontal_db, azimuth) + _look_up(self.vertical_db, elevation)


def rotation(azimuth_deg: float, downtilt_deg: float) -> Floats:
    east, north = math.sin(math.radians(azimuth_deg)), math.cos(math.radians(azimuth_deg))
    down, level = math.sin(math.radians(downtilt_deg)), math.cos(math.radians(downtilt_deg))
    return np.array(
        [
            [north, -east, 0.0],
            [east * level, north * level, -down],
            [east * down, north * down, level],
        ]
    )


def horizontal_cut(azimuth_deg: ArrayLike, loss_db: Floats) -> Floats:
    return np.asarray(
        np.interp(AZIMUTHS_DEG, np.asarray(azimuth_deg, float), loss_db, period=360.0)
    )


def vertical_cut(elevation_deg: ArrayLike, loss_db: Floats) -> Floats:
    """From angles round the circle, positive up from the front horizon. Its ends are held."""
    angles = (np.asarray(elevation_deg, float) + 180.0) % 360.0 - 180.0
    order = np.argsort(angles, kind="stable")
    return np.asarray(np.interp(ELEVATIONS_DEG, angles[order], loss_db[order]))


def field_to_loss_db(relative_field: Floats) -> Floats:
    return np.asarray(
        -20.0 * np.log10(np.maximum(relative_field, 10.0 ** (-DEEPEST_NULL_DB / 20.0)))
    )


def sector(
    beamwidth_deg: float | None,
    vertical_beamwidth_deg: float | None,
    front_to_back_db: float,
    electrical_downtilt_deg: float,
) -> Pattern:
    """12 (angle / beamwidth)² dB in each cut, down to the front-to-back ratio.

    A cut with no beamwidth, or one of 360°, is even.
    """

    def lobe(angle_deg: Floats, width_deg: float | None) -> Floats:
        if width_deg is None or width_deg >= 360.0:
            return np.zeros(angle_deg.size)
        return np.minimum(12.0 * (angle_deg / width_deg) ** 2, front_to_back_db)

    return Pattern(
        lobe(AZIMUTHS_DEG, beamwidth_deg),
        lobe(ELEVATIONS_DEG + electrical_downtilt_deg, vertical_beamwidth_deg),
    )


def _look_up(cut_db: Floats, angle: Floats) -> Floats:
    place = np.nan_to_num(angle) * math.degrees(STEPS_PER_DEG) + cut_db.size // 2
    before = np.minimum(place.astype(np.int64), cut_db.size - 2)
    return np.asarray(cut_db[before] + np.diff(cut_db)[before] * (place - before))
