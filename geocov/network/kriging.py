"""Spreading a drive test's residuals to the ground nearby, by simple kriging.

The residuals are taken to be a field with no mean, whose correlation at a distance h is
exp(−h / range), and each is measured with some noise of its own. At a place x, from its nearest
residuals r,

    estimate = cᵀ (C + N)⁻¹ r        variance = 1 − cᵀ (C + N)⁻¹ c

where C holds their correlations with each other, c those with x, and the diagonal N their noise.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.interruption import checkpoint
from geocov.jit.kernel import kernel

NEIGHBOURS = 12
TAPERED_SHARE = 0.25
"""Of the span of the neighbours' distances. There they count less, so that none leaves a step."""
REACH_IN_RANGES = 4.0
"""Over the last range before this, what little is left of an estimate fades to nothing."""
PLACES_AT_ONCE = 50_000


class Kriged(NamedTuple):
    loss_db: Floats
    variance: Floats
    """The share of the field's variance that is still unknown: 1 away from every residual."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ResidualField:
    """One site's residuals, at offsets from it."""

    places_m: Floats
    """A row of east and north for each."""
    loss_db: Floats
    noise: Floats
    """The variance of each one's own error, over that of the field."""
    range_m: float

    def at(self, east_m: Floats, north_m: Floats) -> Kriged:
        """Each place's values depend on that place alone."""
        loss_db = np.zeros(east_m.size)
        variance = np.ones(east_m.size)
        reach_m = REACH_IN_RANGES * self.range_m
        west, south = self.places_m.min(axis=0) - reach_m
        east, north = self.places_m.max(axis=0) + reach_m
        in_box = (east_m > west) & (east_m < east) & (north_m > south) & (north_m < north)
        candidates = np.flatnonzero(in_box)
        for start in range(0, candidates.size, PLACES_AT_ONCE):
            checkpoint()
            chosen = candidates[start : start + PLACES_AT_ONCE]
            distances_m, neighbours = self._tree.query(
                np.column_stack([east_m[chosen], north_m[chosen]]),
                NEIGHBOURS + 1,
                distance_upper_bound=reach_m,
            )
            estimates = np.empty((chosen.size, 2))
            _krige(
                self.places_m,
                self.loss_db,
                self.noise,
                self.range_m,
                neighbours,
                distances_m,
                np.empty((NEIGHBOURS + 2, NEIGHBOURS)),
                estimates,
            )
            loss_db[chosen] = estimates[:, 0]
            variance[chosen] = estimates[:, 1]
        return Kriged(loss_db, variance)

    @functools.cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.places_m)


@kernel
def _krige(
    places_m: Floats,
    loss_db: Floats,
    noise: Floats,
    range_m: float,
    neighbours: Ints,
    distances_m: Floats,
    work: Floats,
    estimates: Floats,
) -> None:
    """With L the Cholesky factor of C + N, the estimate is (L⁻¹c)·(L⁻¹r).

    The first rows of `work` take L, and the last two L⁻¹c and L⁻¹r.
    """
    correlations = work[NEIGHBOURS]
    residuals_db = work[NEIGHBOURS + 1]
    for place in range(neighbours.shape[0]):
        estimate_db = 0.0
        known = 0.0
        edge_m = min(distances_m[place, NEIGHBOURS], REACH_IN_RANGES * range_m)
        tapered_m = TAPERED_SHARE * (edge_m - distances_m[place, 0])
        for i in range(NEIGHBOURS):
            inside_m = edge_m - distances_m[place, i]
            if inside_m <= 0.0:
                break
            own = neighbours[place, i]
            variance = (1.0 + noise[own]) * max(tapered_m / inside_m, 1.0)
            correlation = math.exp(-distances_m[place, i] / range_m)
            residual_db = loss_db[own]
            for j in range(i):
                other = neighbours[place, j]
                east_m = places_m[own, 0] - places_m[other, 0]
                north_m = places_m[own, 1] - places_m[other, 1]
                factor = math.exp(-math.sqrt(east_m * east_m + north_m * north_m) / range_m)
                for k in range(j):
                    factor -= work[i, k] * work[j, k]
                factor /= work[j, j]
                work[i, j] = factor
                variance -= factor * factor
                correlation -= factor * correlations[j]
                residual_db -= factor * residuals_db[j]
            work[i, i] = math.sqrt(variance)
            correlations[i] = correlation / work[i, i]
            residuals_db[i] = residual_db / work[i, i]
            estimate_db += correlations[i] * residuals_db[i]
            known += correlations[i] * correlations[i]
        fade = min(max(REACH_IN_RANGES - distances_m[place, 0] / range_m, 0.0), 1.0)
        estimates[place, 0] = fade * estimate_db
        estimates[place, 1] = 1.0 - fade * known
