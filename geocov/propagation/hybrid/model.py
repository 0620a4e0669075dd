"""The hybrid model, behind the interface that all models share."""

import functools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from geocov.arrays import Floats
from geocov.clutter.classes import NAMES
from geocov.jit.tables import RecordTable
from geocov.propagation.batch import Batch, WholeProfileModel
from geocov.propagation.hybrid.coefficients import Coefficients, fitted_coefficients
from geocov.propagation.hybrid.correction import (
    FADE_OUT_M,
    FITTED_MHZ,
    Losses,
    table_losses,
    weights_of,
)
from geocov.propagation.hybrid.roofs import LinkEnds
from geocov.propagation.hybrid.shape import Records
from geocov.propagation.hybrid.surroundings import RULE_RANGE_MHZ, Surroundings
from geocov.propagation.hybrid.sweep import Formulas, KnownEnds, batch_totals, profile_records
from geocov.propagation.hybrid.town import ROW_SPACING_M, TownLosses, rows_of, table_town_losses
from geocov.propagation.link import Link, outside, require
from geocov.propagation.model import PathLoss
from geocov.propagation.p1812.model import P1812, USUAL_LATITUDE_DEG
from geocov.propagation.p1812.terms import Terms
from geocov.terrain.profile import Profile

LOWEST_ANTENNA_M = 0.1
MOSTLY_SEA = 0.5


@dataclass(frozen=True, kw_only=True)
class HybridLoss(PathLoss):
    """The total is `p1812_db` + `correction_db` + `terminal_clutter_db`."""

    p1812_db: float
    """P.1812's median loss over the bare ground."""
    correction_db: float
    """The sum of the next four, but never so low that the loss is below free space."""
    foreground_db: float
    """For the ground near each antenna: less on a summit, and more in a hollow."""
    woods_db: float
    """For trees near each antenna."""
    knife_edge_db: float
    """What is taken back from P.1812's allowance for obstacles that are no sharp edge."""
    rounding_db: float
    """What is added for them, where the profile does have several edges or a broad summit."""
    terminal_clutter_db: float
    """What buildings and trees add in all, at the ends and between. It is less than the sum of the
    next three, which partly stand for the same loss as the ground's."""
    street_db: float
    """From the tops of the buildings or trees down to an antenna among them, by P.2108."""
    rows_db: float
    """In passing low over rows of buildings."""
    obstacle_db: float
    """What buildings and trees in the path add to its diffraction."""
    line_of_sight: bool
    sea_share: float


class Hybrid(WholeProfileModel):
    name: ClassVar = "hybrid"
    settings: ClassVar[tuple[str, ...]] = ("n0", "delta_n", "latitude_deg")
    takes_clutter_loss = False
    uses_heights = True
    radials_per_cell = 1.75
    """Its rounding turns on lesser ridges, whose heights change from one cell to the next."""

    def __init__(
        self,
        link: Link,
        coefficients: Coefficients | None = None,
        row_spacing_m: float = ROW_SPACING_M,
    ) -> None:
        super().__init__(link)
        for height_m in link.tx_height_m, link.rx_height_m:
            require(self.name, "an antenna height", height_m, LOWEST_ANTENNA_M, 20_000, "m")
        self._physics = P1812(link, bare=True)
        self._coefficients = coefficients or fitted_coefficients()
        self._weights = weights_of(self._coefficients, link)
        self._rows = rows_of(link.frequency_mhz, row_spacing_m)
        self._antennas = LinkEnds(
            frequency_mhz=link.frequency_mhz,
            tx_height_m=link.tx_height_m,
            rx_height_m=link.rx_height_m,
            bulge=0.0005 / self._physics.survey.radius_km,
            depth_m=self._rows.depth_m,
        )

    def warnings(self) -> list[str]:
        frequency_mhz = self.link.frequency_mhz
        warnings = outside(self.name, "a frequency", frequency_mhz, 30, 6000, "MHz")
        for height_m in self.link.tx_height_m, self.link.rx_height_m:
            warnings += outside(self.name, "an antenna height", height_m, 1, 3000, "m")
        if not FITTED_MHZ[0] <= frequency_mhz <= FITTED_MHZ[1]:
            warnings.append(
                f"hybrid was measured from {FITTED_MHZ[0]:g} to {FITTED_MHZ[1]:g} MHz; at "
                f"{frequency_mhz:g} MHz its correction is held at the nearer of those"
            )
        return warnings

    def path(self, profile: Profile) -> HybridLoss:
        return self.path_between(profile, _surroundings(profile, 0), _surroundings(profile, -1))

    def path_between(self, profile: Profile, tx: Surroundings, rx: Surroundings) -> HybridLoss:
        """As `path`, with surroundings that are known apart from the profile."""
        woodedness_of = self._coefficients.woodedness_of
        ends = KnownEnds(
            woodedness=(float(woodedness_of(tx)), float(woodedness_of(rx))),
            clutter_m=(float(tx.clutter_height_m), float(rx.clutter_height_m)),
        )
        records, roofs = profile_records(
            profile, self._physics.survey, self._antennas, ends, self._latitude_deg(profile)
        )
        terms = self._physics.terms(records.summaries)
        losses = table_losses(records, terms, self._weights)
        town = table_town_losses(records, terms, losses, roofs, self._rows)
        return self._explained(profile, records, terms, losses, town.record(0))

    def _latitude_deg(self, profile: Profile) -> float:
        latitude_deg = self._physics.latitude_deg(profile)
        return USUAL_LATITUDE_DEG if latitude_deg is None else latitude_deg

    def _explained(
        self,
        profile: Profile,
        records: Records,
        terms: RecordTable[Terms],
        losses: RecordTable[Losses],
        town: TownLosses,
    ) -> HybridLoss:
        """From the first record of each table."""
        path = records.summaries.record(0)
        physics = terms.record(0)
        in_the_open = losses.record(0)
        return HybridLoss(
            model=self.name,
            total_db=town.total_db,
            free_space_db=physics.free_space_db,
            p1812_db=physics.total_db,
            correction_db=in_the_open.total_db - physics.total_db,
            foreground_db=in_the_open.foreground_db,
            woods_db=in_the_open.tx_woods_db + in_the_open.rx_woods_db,
            knife_edge_db=in_the_open.knife_edge_db,
            rounding_db=in_the_open.rounding_db,
            terminal_clutter_db=town.total_db - in_the_open.total_db,
            street_db=town.street_db,
            rows_db=town.rows_db,
            obstacle_db=town.obstacle_db,
            line_of_sight=not path.is_obstructed,
            sea_share=path.sea_share,
            warnings=(*self.warnings(), *self._path_warnings(profile, path.sea_share, town)),
        )

    def _path_warnings(self, profile: Profile, sea_share: float, town: TownLosses) -> list[str]:
        warnings = outside(self.name, "a distance", profile.length_m / 1000, 0.25, 3000, "km")
        if profile.length_m > FADE_OUT_M[0] or sea_share > MOSTLY_SEA:
            warnings.append(
                f"hybrid was fitted over land, within {FADE_OUT_M[0] / 1000:g} km; on this path "
                "its correction fades, toward P.1812 alone"
            )
        if town.street_db > 0.0:
            frequency_mhz = self.link.frequency_mhz
            warnings += outside(
                "P.2108's clutter loss", "a frequency", frequency_mhz, *RULE_RANGE_MHZ, "MHz"
            )
        return warnings

    @functools.cached_property
    def _woodedness(self) -> Floats:
        """By class of land cover."""
        return np.array([self._coefficients.woodedness_of(Surroundings(name)) for name in NAMES])

    def _totals(self, batch: Batch, out: Floats) -> None:
        survey, latitude_deg = self._physics.survey, self.link.tx_latitude_deg
        formulas = Formulas(self._physics.constants, self._weights, self._rows)
        batch_totals(batch, survey, self._antennas, formulas, self._woodedness, latitude_deg, out)


def _surroundings(profile: Profile, point: int) -> Surroundings:
    """The class alone: the profile itself has the clutter's height."""
    return Surroundings() if profile.cover is None else Surroundings(NAMES[profile.cover[point]])
