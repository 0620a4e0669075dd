"""The errors of a calibration on ground that it has not seen, and the σ that they show."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geocov.analysis.calibration.censored import censored_rms
from geocov.analysis.calibration.drive_test import Means, Readings
from geocov.analysis.calibration.fit import fit_trend
from geocov.analysis.calibration.residuals import (
    Pairs,
    fit_correlation,
    residual_fields,
    square_numbers,
)
from geocov.analysis.calibration.samples import Samples
from geocov.arrays import Floats, Ints, Mask
from geocov.interruption import checkpoint
from geocov.propagation.measured_error import DEVIATE_95

FOLDS = 5
NEAR_SQUARE_M = 150.0
SQUARES_ACROSS = 10
PRIOR_CELLS = 30
"""A site's σ is drawn towards that of all the sites, as if by this many more cells."""
LEAST_NEAR_SHARE = 0.5
"""No drive is believed to cut σ to less than this share of what it is away from the drive."""
CLEARLY_BETTER = 0.95
"""At most this share of another model's error, and by two standard errors."""


class Squares(NamedTuple):
    """Whole squares of ground are held out together, with the readings of every site in them."""

    near: Ints
    """For each sample, its small square: a block beside the streets that were driven."""
    away: Ints
    """Its large one, a tenth of the drive across."""
    near_m: float


def lay_squares(rows: Ints, cols: Ints, cell_m: float) -> Squares:
    away_side = max(int(max(np.ptp(rows), np.ptp(cols))) // SQUARES_ACROSS, 1)
    near_side = min(max(round(NEAR_SQUARE_M / cell_m), 2), away_side)
    return Squares(
        near=square_numbers(cols, rows, near_side),
        away=square_numbers(cols, rows, away_side),
        near_m=near_side * cell_m,
    )


def deal_folds(squares: Ints) -> Ints:
    return np.asarray(np.random.default_rng(0).permutation(squares.max() + 1)[squares] % FOLDS)


@dataclass(frozen=True, kw_only=True)
class HeldOut:
    """For each sample, predicted less measured level from fits that did not see its square."""

    near_db: Floats
    """Of the whole correction, in the small squares."""
    kriging_variance: Floats
    """That of the kriging there."""
    away_db: Floats
    """Of the trend alone, in the large squares."""


def cross_validate(samples: Samples, squares: Squares, pairs: Pairs) -> HeldOut:
    """Everything is fitted afresh in each fold, the residuals' range too."""
    near_db = samples.error_db.copy()
    away_db = samples.error_db.copy()
    kriging_variance = np.ones(samples.site.size)
    near_folds = deal_folds(squares.near)
    away_folds = deal_folds(squares.away)
    for fold in range(FOLDS):
        checkpoint()
        held = away_folds == fold
        away_db[held] -= fit_trend(samples.part(~held)).added_db(samples.part(held))

        held = near_folds == fold
        seen = samples.part(~held)
        fit = fit_trend(seen)
        near_db[held] -= fit.added_db(samples.part(held))
        correlation = fit_correlation(fit.residuals_db, pairs.among(~held))
        for site, field in residual_fields(seen, fit.residuals_db, correlation).items():
            own = held & (samples.site == site)
            kriged = field.at(*samples.places_m[own].T)
            near_db[own] -= kriged.loss_db
            kriging_variance[own] = kriged.variance
    return HeldOut(near_db=near_db, kriging_variance=kriging_variance, away_db=away_db)


@dataclass(frozen=True, kw_only=True)
class Sigmas:
    """Of single readings, so that they hold the variation within a cell too."""

    held_out_db: float
    within_95: float
    """The share of readings no weaker than their prediction less 1.645 of that σ."""
    away_db: float
    near_by_site_db: dict[int, float]
    """The σ of the error where the kriging variance is 0."""
    away_by_site_db: dict[int, float]


def measure_sigmas(held_out: HeldOut, means: Means, readings: Readings) -> Sigmas:
    """A site's σ² runs from near² to away² with the kriging variance.

    Its near σ is set so that the mean of that, over the held-out readings, is their variance.
    """
    entry = means.of_reading
    under_mean_db = means.level_dbm[entry] - readings.level_dbm
    near_errors_db = held_out.near_db[entry] + under_mean_db
    away_errors_db = held_out.away_db[entry] + under_mean_db
    sigma_db = censored_rms(near_errors_db, readings.at_floor)
    sigma_away_db = censored_rms(away_errors_db, readings.at_floor)

    near_by_site_db = {}
    away_by_site_db = {}
    for site in np.unique(means.site).tolist():
        own = readings.site == site
        cells = np.count_nonzero((means.site == site) & ~means.censored)
        own_share = cells / (cells + PRIOR_CELLS)
        at_floor = readings.at_floor[own]
        variance = _variance(near_errors_db[own], at_floor, own_share, sigma_db)
        away_variance = _variance(away_errors_db[own], at_floor, own_share, sigma_away_db)
        away_variance = max(away_variance, variance)
        known = max(1.0 - float(held_out.kriging_variance[entry[own]].mean()), 0.1)
        near_variance = away_variance - (away_variance - variance) / known
        near_by_site_db[site] = math.sqrt(max(near_variance, LEAST_NEAR_SHARE**2 * away_variance))
        away_by_site_db[site] = math.sqrt(away_variance)

    # Where the floor lies above the bound, a reading cannot say which side of the bound it is on.
    bound_db = DEVIATE_95 * sigma_db
    can_tell = np.ones(entry.size, bool)
    if readings.at_floor.any():
        floor_dbm = np.median(readings.level_dbm[readings.at_floor])
        can_tell = readings.level_dbm + near_errors_db - bound_db >= floor_dbm
    is_within = (near_errors_db <= bound_db) & ~readings.at_floor
    return Sigmas(
        held_out_db=sigma_db,
        within_95=float(is_within[can_tell].mean() if can_tell.any() else is_within.mean()),
        away_db=max(sigma_away_db, sigma_db),
        near_by_site_db=near_by_site_db,
        away_by_site_db=away_by_site_db,
    )


def _variance(errors_db: Floats, at_floor: Mask, own_share: float, pooled_db: float) -> float:
    return own_share * censored_rms(errors_db, at_floor) ** 2 + (1.0 - own_share) * pooled_db**2


def is_clearly_better(errors_db: Floats, than_db: Floats, squares: Ints) -> bool:
    """The errors within a square go together, so the squares are what is counted."""
    if np.sum(errors_db**2) > CLEARLY_BETTER**2 * np.sum(than_db**2):
        return False
    gains = np.bincount(squares, than_db**2 - errors_db**2)[np.unique(squares)]
    return bool(gains.mean() > 2.0 * gains.std() / math.sqrt(max(gains.size - 1, 1)))
