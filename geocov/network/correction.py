"""What a calibration does to one site's path loss."""

import weakref
from dataclasses import dataclass

import numpy as np

from geocov.arrays import Floats, Reals
from geocov.grid.cells import Cells
from geocov.grid.losses import Mast, PathLosses
from geocov.network.kriging import Kriged, ResidualField
from geocov.propagation.free_space import LOSS_AT_1_MHZ_1_KM_DB

SHORTEST_PATH_M = 1.0

_last_kriged: weakref.WeakKeyDictionary[Cells, tuple[ResidualField, Kriged]]
_last_kriged = weakref.WeakKeyDictionary()
"""A site's loss and its spread are asked for in turn, and one kriging gives both."""


def free_space_db(frequency_mhz: Floats | float, distance_m: Floats) -> Floats:
    """Free-space loss over many paths."""
    distance_km = np.maximum(distance_m, SHORTEST_PATH_M) / 1000.0
    return np.asarray(LOSS_AT_1_MHZ_1_KM_DB + 20.0 * np.log10(frequency_mhz * distance_km))


@dataclass(frozen=True, kw_only=True)
class Trend:
    """The loss that a calibration adds everywhere.

        offset + slope × log10(d / reference) + (weight − 1) × excess

    The excess is the model's loss over free space. Both it and the distance d are held within
    the range that was measured.
    """

    offset_db: float
    slope_db_per_decade: float
    reference_km: float
    nearest_km: float
    farthest_km: float
    excess_weight: float = 1.0
    least_excess_db: float = 0.0
    greatest_excess_db: float = 0.0

    def added_db(self, distance_m: Floats, excess_db: Floats) -> Floats:
        held_km = np.clip(distance_m / 1000.0, self.nearest_km, self.farthest_km)
        held_db = np.clip(excess_db, self.least_excess_db, self.greatest_excess_db)
        by_distance_db = self.slope_db_per_decade * np.log10(held_km / self.reference_km)
        return np.asarray(self.offset_db + by_distance_db + (self.excess_weight - 1.0) * held_db)


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteCorrection:
    """The trend that all sites share and, if this one was measured, its own and its residuals."""

    common: Trend
    own: Trend | None
    residuals: ResidualField | None
    sigma_near_db: float
    """The σ of the error on the drive itself."""
    sigma_away_db: float
    """The σ of the error beyond the reach of the residuals."""

    def added_db(self, cells: Cells, losses: PathLosses) -> Floats:
        """The loss that the calibration adds in each cell."""
        distance_m = cells.distance_m(losses.mast.position)
        added_db = self._trend_db(losses.mast, distance_m, losses.loss_db)
        if self.residuals:
            added_db += _kriged(self.residuals, cells, losses.mast).loss_db
        return added_db

    def spread_db(self, cells: Cells, losses: PathLosses) -> Floats | float:
        """The σ of the error that is left, location variability included."""
        if not self.residuals:
            return self.sigma_away_db
        return self._sigma_db(_kriged(self.residuals, cells, losses.mast))

    def _trend_db(self, mast: Mast, distance_m: Floats, loss_db: Reals) -> Floats:
        excess_db = loss_db - free_space_db(mast.frequency_mhz, distance_m)
        added_db = self.common.added_db(distance_m, excess_db)
        if self.own:
            added_db += self.own.added_db(distance_m, excess_db)
        return added_db

    def _sigma_db(self, kriged: Kriged) -> Floats:
        growth = self.sigma_away_db**2 - self.sigma_near_db**2
        return np.asarray(np.sqrt(self.sigma_near_db**2 + growth * kriged.variance))


def _kriged(residuals: ResidualField, cells: Cells, mast: Mast) -> Kriged:
    last = _last_kriged.get(cells)
    if last is None or last[0] is not residuals:
        last = residuals, residuals.at(*cells.offsets_m(mast.position))
        _last_kriged[cells] = last
    return last[1]
