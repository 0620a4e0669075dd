"""Who listens: the level that reaches a receiver, and the least level that it can use."""

from dataclasses import dataclass

import numpy as np

from geocov.arrays import Floats, Reals
from geocov.grid.cells import Cells
from geocov.grid.regions import Regions
from geocov.network.noise import with_outside_noise_dbm
from geocov.propagation.free_space import lossless_field_dbuv_m
from geocov.units import eirp_dbm_to_erp_dbw


def received_dbm(
    eirp_dbm: Floats | float, loss_db: Reals | float, gain_db: Floats | float = 0.0
) -> Floats:
    """The median level at a receiver's input: EIRP − loss + gain.

    Args:
        eirp_dbm: At the peak of the sender's pattern.
        loss_db: From there to an isotropic antenna: path, clutter, calibration and patterns.
        gain_db: The receiving antenna's `net_gain_db`.
    """
    return np.asarray(np.subtract(eirp_dbm + gain_db, loss_db, dtype=np.float64))


def field_at_0_dbm(frequency_mhz: float) -> float:
    """The field, in dBµV/m, in which an isotropic antenna gives 0 dBm: 77.2 + 20 log f."""
    return lossless_field_dbuv_m(eirp_dbm_to_erp_dbw(0.0), frequency_mhz)


@dataclass(frozen=True, eq=False)
class LocalBuildingLoss:
    """A building loss that differs from place to place."""

    by_class_db: Floats
    regions: Regions | None = None
    """Polygons with losses of their own, which take the place of the classes'."""

    def at(self, cells: Cells) -> Floats:
        loss_db = self.by_class_db[cells.classes]
        if not self.regions:
            return loss_db
        within_db = self.regions.at(cells)
        return np.where(np.isnan(within_db), loss_db, within_db)


@dataclass(frozen=True, kw_only=True)
class ReceivingAntenna:
    """An antenna where it is used: all of a receiver that decides the level which it gets."""

    gain_dbi: float
    height_m: float
    body_loss_db: float = 0.0
    building_loss_db: float = 0.0

    @property
    def net_gain_db(self) -> float:
        """From an isotropic antenna outdoors to the receiver's input."""
        return self.gain_dbi - self.body_loss_db - self.building_loss_db


@dataclass(frozen=True, kw_only=True)
class Receiver(ReceivingAntenna):
    """A radio that listens: a mobile, a portable, or a site that hears talk-back or a link.

    Attributes:
        own_noise_dbm: k T0 B F, of the receiver alone.
        required_db: The C/(I+N) that it needs.
        minimum_dbm: A stated least level, which takes the place of noise plus `required_db`.
        threshold_dbuv_m: A stated least field at its antenna, which takes the place of its noise.
        environment: The surroundings whose man-made noise it picks up, if any.
        bandwidth_khz: In which it picks that noise up.
        local_building_loss: If the building loss differs by place; `building_loss_db` is then 0.
        building_sigma_db: The spread of the building loss. Every signal passes the same wall.
    """

    own_noise_dbm: float
    required_db: float
    minimum_dbm: float | None = None
    threshold_dbuv_m: float | None = None
    environment: str | None = None
    bandwidth_khz: float | None = None
    local_building_loss: LocalBuildingLoss | None = None
    building_sigma_db: float = 0.0

    def gain_in(self, cells: Cells) -> Floats | float:
        """`net_gain_db` in some cells, with their own building loss: one number, if it can be."""
        if not self.local_building_loss:
            return self.net_gain_db
        return self.net_gain_db - self.local_building_loss.at(cells)

    def noise_dbm(self, frequency_mhz: float) -> float:
        """The receiver's own noise and that of its surroundings, on a channel.

        With `threshold_dbuv_m` it is the equivalent noise: that over which the level from such a
        field has just the required ratio.
        """
        if self.threshold_dbuv_m is not None:
            level_dbm = self.threshold_dbuv_m - field_at_0_dbm(frequency_mhz) + self.gain_dbi
            return level_dbm - self.required_db
        if not self.environment:
            return self.own_noise_dbm
        assert self.bandwidth_khz is not None, "an environment is refused without a bandwidth"
        return with_outside_noise_dbm(
            self.own_noise_dbm, self.bandwidth_khz, self.environment, frequency_mhz
        )

    def threshold_dbm(self, noise_dbm: float) -> float:
        """The least wanted level that gives service against some noise, with no interferer."""
        return noise_dbm + self.required_db if self.minimum_dbm is None else self.minimum_dbm
