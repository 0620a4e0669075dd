"""What defines a contour: a level on one of the FCC's curves, or one of Part 22's formulas."""

import functools
from dataclasses import dataclass

import numpy as np

from geocov.arrays import Floats
from geocov.contours.curves import LIMITS_KM, Falloff
from geocov.contours.lookup import IN_STEP, past_the_end
from geocov.contours.radials import AZIMUTHS_DEG, CARDINAL, RADIALS, Radials

KILOWATT_DBW = 30.0
LEAST_FORMULA_ERP_DBW = -10.0
DEEPEST_FORMULA_NULL_DB = 27.0
TALL_FROM_M = 150.0


@dataclass(frozen=True)
class CurveLevel:
    """The contour at which a curve, less a correction, falls to a level."""

    level_dbu: float
    curve: str
    band: str
    correction_db: float = 0.0
    """Taken off the curve's field: 9 dB for a mobile's low antenna."""
    least_haat_m: float = 30.0

    def distances_km(self, radials: Radials) -> Floats:
        return self._falloff(radials).distance_km(self._of_1_kw_dbu(radials))

    def headroom_db(self, radials: Radials, within_km: Floats) -> Floats:
        """By how much each radial's ERP may rise, with the contour still within a distance."""
        return self._of_1_kw_dbu(radials) - self._falloff(radials).least_level_dbu(within_km)

    def reservations(self, radials: Radials, distances_km: Floats) -> list[str]:
        """What to warn of, each to follow the contour's name."""
        is_in_step = self._falloff(radials).is_in_step(self._of_1_kw_dbu(radials)).any()
        is_cut_short = distances_km.max() >= LIMITS_KM[self.curve]
        return [IN_STEP] * bool(is_in_step) + [past_the_end(self.curve)] * bool(is_cut_short)

    def _of_1_kw_dbu(self, radials: Radials) -> Floats:
        return self.level_dbu + self.correction_db - (radials.erp_dbw - KILOWATT_DBW)

    def _falloff(self, radials: Radials) -> Falloff:
        heights_m = np.maximum(radials.haat_m, self.least_haat_m)
        return _recent_falloff(self.band, self.curve, heights_m.tobytes())


@functools.lru_cache(maxsize=4)
def _recent_falloff(band: str, curve: str, heights_m: bytes) -> Falloff:
    """One station's is wanted for each of its levels, and for each ERP that is tried."""
    return Falloff(band, curve, np.frombuffer(heights_m))


@dataclass(frozen=True)
class Formula:
    """The contour at k · hᵃ · pᵇ km, for a HAAT of h metres and an ERP of p watts.

    It is worked out on the eight cardinal radials, and is linear in azimuth between them.
    """

    paragraph: str
    """Of 47 CFR."""
    terms: tuple[float, float, float]
    """k, a and b."""
    tall_terms: tuple[float, float, float] | None = None
    """Those for a HAAT of 150 m or more, if they differ."""
    least_haat_m: float = 30.0
    least_km: float = 0.0

    def distances_km(self, radials: Radials) -> Floats:
        at_1_w_km, exponent = self._power_law(radials)
        distances_km = at_1_w_km * 10.0 ** (exponent * _counted_dbw(radials) / 10.0)
        return _between_cardinals(np.maximum(distances_km, self.least_km))

    def headroom_db(self, radials: Radials, within_km: Floats) -> Floats:
        """By how much each radial's ERP may rise, with the contour still within a distance.

        A cardinal radial shapes the contour for 45° to each side. One between them counts for
        nothing, and is given the lower ERP of its two neighbours.
        """
        at_1_w_km, exponent = self._power_law(radials)
        distances_km = self.distances_km(radials)
        sectors = (np.arange(RADIALS)[CARDINAL, None] + np.arange(-44, 45)) % RADIALS
        allowed_km = distances_km[CARDINAL] * (within_km / distances_km)[sectors].min(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            allowed_dbw = 10.0 * np.log10(allowed_km / at_1_w_km) / exponent
        is_possible = (allowed_dbw >= LEAST_FORMULA_ERP_DBW) & (allowed_km >= self.least_km)
        allowed_dbw = np.where(is_possible, allowed_dbw, -np.inf)
        allowed_dbw = np.minimum(allowed_dbw, allowed_dbw.min() + DEEPEST_FORMULA_NULL_DB)
        on_radials_dbw = np.repeat(np.minimum(allowed_dbw, np.roll(allowed_dbw, -1)), 45)
        on_radials_dbw[CARDINAL] = allowed_dbw
        return np.asarray(on_radials_dbw - radials.erp_dbw)

    def reservations(self, radials: Radials, distances_km: Floats) -> list[str]:
        """A formula holds at any distance, so there is nothing to warn of."""
        return []

    def _power_law(self, radials: Radials) -> tuple[Floats, Floats]:
        """On each cardinal radial: the distance for 1 W, and the exponent of the power."""
        haat_m = np.maximum(radials.haat_m[CARDINAL], self.least_haat_m)
        is_tall = haat_m[:, None] >= TALL_FROM_M
        k, a, b = np.where(is_tall, self.tall_terms or self.terms, self.terms).T
        return k * haat_m**a, b


Definition = CurveLevel | Formula


def _counted_dbw(radials: Radials) -> Floats:
    """The cardinal radials' ERP: at least 0.1 W, and at least the greatest less 27 dB."""
    least_dbw = max(LEAST_FORMULA_ERP_DBW, radials.erp_dbw.max() - DEEPEST_FORMULA_NULL_DB)
    return np.maximum(radials.erp_dbw[CARDINAL], least_dbw)


def _between_cardinals(values: Floats) -> Floats:
    return np.asarray(np.interp(AZIMUTHS_DEG, AZIMUTHS_DEG[CARDINAL], values, period=360.0))
