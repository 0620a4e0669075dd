"""Anderson 2D behind the interface that all models share."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.propagation.anderson2d.constants import constants
from geocov.propagation.anderson2d.diffraction import obstacle_shape, rounded_loss_db
from geocov.propagation.anderson2d.flat_ridge import shortfall_db, shortfall_warning
from geocov.propagation.anderson2d.obstacles import Point
from geocov.propagation.anderson2d.path import new_work, path_terms, path_totals
from geocov.propagation.anderson2d.summary import new_tables
from geocov.propagation.anderson2d.sweep import new_tree, sweep_totals
from geocov.propagation.anderson2d.thinning import new_spans
from geocov.propagation.clearance import clearance_over
from geocov.propagation.link import Link, outside
from geocov.propagation.model import PathLoss
from geocov.terrain.profile import Profile
from geocov.terrain.tracer import Ends, Tracer

BAND_MHZ = (30.0, 1000.0)
"""The land-mobile bands that the model was written for."""


@dataclass(frozen=True, kw_only=True)
class Obstacle:
    distance_m: float
    elevation_m: float
    v: float
    """The diffraction parameter."""
    rho: float
    """The curvature factor."""
    loss_db: float


@dataclass(frozen=True, kw_only=True)
class Anderson2DLoss(PathLoss):
    reflection_db: float
    """0 on an obstructed path."""
    fresnel_db: float
    diffraction_db: float
    """The sum over the obstacles."""
    line_of_sight: bool
    reflection_point_m: float | None
    """From the transmitter, on a line-of-sight path."""
    obstacles: tuple[Obstacle, ...]
    """Those that the plateau rule keeps, from the transmitter on."""


class Anderson2D:
    name: ClassVar = "anderson2d"
    settings: ClassVar[tuple[str, ...]] = ("k_factor", "ground")
    takes_clutter_loss = True
    uses_heights = False
    needs_even_steps = False
    has_enhancement = False
    radials_per_cell = 1.0

    def __init__(self, link: Link) -> None:
        self._given = link
        self._link = constants(link)

    def warnings(self) -> list[str]:
        return outside(self.name, "a frequency", self._link.frequency_mhz, *BAND_MHZ, "MHz")

    def path(self, profile: Profile) -> Anderson2DLoss:
        # Writable copies: read-only arrays would have the kernels compiled a second time.
        x, elevation_m = profile.distance_m.copy(), profile.elevation_m.copy()
        work = new_work(x.size)
        terms, count = path_terms(x, elevation_m, self._link, work)
        obstacles = []
        corners = [Point(x[at], work.y[at]) for at in work.string[: count + 2]]
        for i, at in enumerate(work.string[1 : count + 1]):
            v, rho = obstacle_shape(corners[i], corners[i + 1], corners[i + 2], self._link)
            obstacles.append(
                Obstacle(
                    distance_m=float(x[at]),
                    elevation_m=float(elevation_m[at]),
                    v=v,
                    rho=rho,
                    loss_db=rounded_loss_db(v, rho),
                )
            )
        warnings = self.warnings()
        if obstacles:
            bare = Profile(profile.distance_m, profile.elevation_m)
            clearance = np.array([clearance_over(bare, self._given).fresnel_clearance])
            excess_db = np.array([terms.total_db - terms.free_space_db])
            warnings += map(shortfall_warning, filter(None, shortfall_db(excess_db, clearance)))
        return Anderson2DLoss(
            model=self.name,
            total_db=terms.total_db,
            free_space_db=terms.free_space_db,
            reflection_db=terms.reflection_db,
            fresnel_db=terms.fresnel_db,
            diffraction_db=terms.diffraction_db,
            line_of_sight=not obstacles,
            reflection_point_m=None if obstacles else terms.reflection_point_m,
            obstacles=tuple(obstacles),
            warnings=tuple(warnings),
        )

    def losses(self, paths: Tracer, out: Floats) -> None:
        points = paths.distance_m.size
        path_totals(paths, self._link, new_spans(points), new_work(points), new_tables(), out)

    def sweep(self, radials: Tracer, starts: Ints, ends: Ends, out: Floats) -> None:
        tree = new_tree(radials.distance_m.size + ends.distance_m.shape[1])
        sweep_totals(radials, starts, ends, self._link, tree, new_tables(), out)
