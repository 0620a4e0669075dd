"""Service areas and channel reuse where every level falls as a power of distance.

The wanted site is at the origin. Distances are in any one unit, and levels are given at a
distance of 1. `conditions` are the keywords of `reliability`, with one value for all places.
"""

import itertools
import math
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from geocov.arrays import Floats
from geocov.errors import InputError, check_number
from geocov.stats.cases import LEVEL_RANGE_DB, checked, shaped
from geocov.stats.functions import Conditions, reliability
from geocov.stats.solver import TARGET_RANGE

EXPONENT_RANGE = (1.5, 8.0)
LARGEST_CLUSTER = 1000
_SCAN_DB = np.arange(-150.0, 250.0, 2.0)


class Reuse(NamedTuple):
    cells: int
    """N, in a cluster."""
    distance_ratio: float
    """D / R = √(3N)."""
    reliability: float
    """At the worse of a cell's corner and the middle of its side."""


class _Plane:
    def __init__(
        self, wanted_dbm: float, interferers: ArrayLike, exponent: float, conditions: Conditions
    ) -> None:
        self._wanted_dbm = check_number("wanted_dbm", wanted_dbm, *LEVEL_RANGE_DB)
        self._slope_db = 10.0 * check_number("exponent", exponent, *EXPONENT_RANGE)
        sites = checked("interferers", interferers, (-1e9, 1e9))
        if sites.size and (sites.ndim != 2 or sites.shape[1] != 3):
            raise InputError("interferers must be rows of east, north and level in dBm")
        self._east, self._north, self._levels_dbm = sites.reshape(-1, 3).T
        self._conditions = conditions

    def reliability(self, azimuth: Floats, radius: Floats) -> Floats:
        east, north = (radius * np.sin(azimuth))[..., None], (radius * np.cos(azimuth))[..., None]
        away = np.maximum(
            np.hypot(east - self._east, north - self._north), 1e-9 * radius[..., None]
        )
        wanted_dbm = np.broadcast_to(
            self._wanted_dbm - self._slope_db * np.log10(radius), away.shape[:-1]
        )
        interferers_dbm = self._levels_dbm - self._slope_db * np.log10(away)
        return np.asarray(
            reliability(
                wanted_dbm.clip(*LEVEL_RANGE_DB),
                interferers_dbm.clip(*LEVEL_RANGE_DB),
                **self._conditions,
            )
        )

    def contour(self, target: float, azimuth: Floats) -> Floats:
        """The first radius at which reliability is down to the target, or ∞."""
        from scipy.optimize import elementwise

        target = check_number("target", target, *TARGET_RANGE)
        # Along each azimuth, try the nearest approach to each interferer too: a dip may be narrow.
        nearest = np.outer(np.sin(azimuth), self._east) + np.outer(np.cos(azimuth), self._north)
        scan = np.broadcast_to(10.0 ** (_SCAN_DB / self._slope_db), (azimuth.size, _SCAN_DB.size))
        radii = np.sort(np.hstack([scan, np.maximum(nearest, scan[:, :1])]))
        failing = self.reliability(azimuth[:, None], radii) < target
        first, found = failing.argmax(axis=1), np.where(failing[:, 0], 0.0, np.inf)
        if (rows := np.flatnonzero(first > 0)).size:
            bracket = radii[rows, first[rows] - 1], radii[rows, first[rows]]
            root = elementwise.find_root(
                lambda radius, bearing: self.reliability(bearing, radius) - target,
                bracket,
                args=(azimuth[rows],),
                tolerances={"xrtol": 1e-6},
            )
            found[rows] = np.where(np.isfinite(root.x), root.x, np.mean(bracket, axis=0))
        return found


def contour_radius(
    target: float,
    wanted_dbm: float,
    interferers: ArrayLike = (),
    *,
    azimuth_deg: ArrayLike = 0.0,
    exponent: float = 4.0,
    **conditions: Unpack[Conditions],
) -> Any:
    """How far along each azimuth the reliability first falls to `target`; inf if it never does.

    `interferers` has a row for each: east, north, and its level in dBm.
    """
    azimuth = np.radians(checked("azimuth_deg", azimuth_deg, (-720.0, 720.0)))
    plane = _Plane(wanted_dbm, interferers, exponent, conditions)
    return shaped(plane.contour(target, azimuth.ravel()), azimuth.shape)


def area_reliability(
    target: float,
    wanted_dbm: float,
    interferers: ArrayLike = (),
    *,
    inner_share: float = 1.0,
    exponent: float = 4.0,
    **conditions: Unpack[Conditions],
) -> float:
    """The mean reliability inside the contour, or inside an inner share of its area."""
    plane = _Plane(wanted_dbm, interferers, exponent, conditions)
    azimuth = np.linspace(0.0, 2.0 * np.pi, 72 if np.size(interferers) else 1, endpoint=False)
    edge = plane.contour(target, azimuth) * math.sqrt(
        check_number("inner_share", inner_share, 1e-6, 1.0)
    )
    if not (np.isfinite(edge) & (edge > 0.0)).all():
        raise InputError("the contour does not close round the site, so it has no area")
    nodes, weights = np.polynomial.legendre.leggauss(32)
    found = plane.reliability(azimuth[:, None], edge[:, None] * np.sqrt((nodes + 1.0) / 2.0))
    return float(np.average(found, weights=np.outer(edge**2, weights)))


def reuse_pattern(
    target: float, edge_dbm: float = 0.0, *, exponent: float = 4.0, **conditions: Unpack[Conditions]
) -> Reuse:
    """The smallest hexagonal cluster whose cells' edges meet `target`, against the nearest six.

    `edge_dbm` is a site's median level at its own cell's corner, which matters only with noise.
    """
    target = check_number("target", target, *TARGET_RANGE)
    shifts = {
        i * i + i * j + j * j: (i, j)
        for j, i in itertools.combinations_with_replacement(range(32), 2)
    }
    turns = np.exp(1j * np.pi / 3.0 * np.arange(6))
    for cells in sorted(size for size in shifts if 0 < size <= LARGEST_CLUSTER):
        i, j = shifts[cells]
        sites = math.sqrt(3.0) * (i + j * turns[1]) * turns  # corners lie north and south
        plane = _Plane(
            edge_dbm,
            np.column_stack([sites.real, sites.imag, np.full(6, edge_dbm)]),
            exponent,
            conditions,
        )
        worst = plane.reliability(
            np.array([0.0, np.pi / 2.0]), np.array([1.0, math.sqrt(0.75)])
        ).min()
        if worst >= target:
            return Reuse(cells, math.sqrt(3.0 * cells), float(worst))
    raise InputError(
        f"no cluster of up to {LARGEST_CLUSTER} cells reaches a reliability of {target:g}"
    )
