"""P.1812 behind the interface that all models share.

A profile is reduced to a summary, alone or by the sweep along a radial. The terms are then worked
out from a table of summaries. Other models may build on either step.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.errors import InputError
from geocov.jit.tables import RecordTable
from geocov.propagation.batch import Batch, WholeProfileModel
from geocov.propagation.deviates import exceeded_deviate
from geocov.propagation.link import Link, outside, require
from geocov.propagation.model import PathLoss
from geocov.propagation.p1812.anomalous import scatter_constant_db
from geocov.propagation.p1812.diffraction import LAND, SEA, surface_admittance
from geocov.propagation.p1812.summary import EARTH_KM, Summary, Survey
from geocov.propagation.p1812.sweep import batch_summaries, profile_summary
from geocov.propagation.p1812.terms import Constants, Terms, table_terms
from geocov.terrain.profile import Profile

USUAL_LATITUDE_DEG = 45.0
USUAL_DELTA_N = 45.0
USUAL_N0 = 325.0


@dataclass(frozen=True, kw_only=True)
class P1812Loss(PathLoss):
    line_of_sight_db: float
    """Lb0p: free space with multipath and focusing."""
    diffraction_db: float
    """Ldp, which adds to that."""
    troposcatter_db: float
    """Lbs: the whole loss by that mechanism."""
    ducting_db: float
    """Lba: likewise."""
    line_of_sight: bool
    sea_share: float
    ducting_percent: float
    horizon_distances_m: tuple[float, float]
    horizon_angles_mrad: tuple[float, float]


class P1812(WholeProfileModel):
    name: ClassVar = "p1812"
    settings: ClassVar[tuple[str, ...]] = (
        "time_percent",
        "interferer_time_percent",
        "location_percent",
        "location_sigma_db",
        "n0",
        "delta_n",
        "latitude_deg",
    )
    takes_clutter_loss = False
    uses_heights = True

    def __init__(self, link: Link, bare: bool = False) -> None:
        """If `bare`, land cover tells sea from land but raises no clutter."""
        super().__init__(link)
        options = link.options
        percent = options.time_percent or 50.0
        locations = options.location_percent or 50.0
        require(self.name, "a time percentage", percent, 1, 50, "%")
        rarest_percent = options.interferer_time_percent or percent
        require(self.name, "an interferers' time percentage", rarest_percent, 1, 50, "%")
        require(self.name, "a location percentage", locations, 1, 99, "%")
        for height_m in link.tx_height_m, link.rx_height_m:
            require(self.name, "an antenna height", height_m, 0.1, 20_000, "m")
        if locations != 50.0 and options.location_sigma_db is None:
            raise InputError("p1812 needs location_sigma_db for a location_percent other than 50")
        f = link.frequency_mhz / 1000.0
        delta_n = USUAL_DELTA_N if options.delta_n is None else options.delta_n
        radius_km = EARTH_KM * 157.0 / (157.0 - delta_n)  # Equations 6 and 7a
        is_vertical = link.polarization == "vertical"
        location_db = 0.0
        if options.location_sigma_db:
            location_db = -exceeded_deviate(locations / 100.0) * options.location_sigma_db
        self.survey = Survey(
            tx_height_m=link.tx_height_m,
            rx_height_m=link.rx_height_m,
            radius_km=radius_km,
            has_clutter=not bare,
            needs_rare=rarest_percent < 50.0,
        )
        self.constants = Constants(
            f=f,
            percent=percent,
            radius_km=radius_km,
            admittances=(
                surface_admittance(LAND, f, is_vertical),
                surface_admittance(SEA, f, is_vertical),
            ),
            scatter_db=scatter_constant_db(f, percent, options.n0 or USUAL_N0),
            location_db=location_db,
        )
        self._of_interferers = self.constants._replace(
            percent=rarest_percent,
            scatter_db=scatter_constant_db(f, rarest_percent, options.n0 or USUAL_N0),
        )

    def warnings(self) -> list[str]:
        warnings = outside(self.name, "a frequency", self.link.frequency_mhz, 30, 6000, "MHz")
        for height_m in self.link.tx_height_m, self.link.rx_height_m:
            warnings += outside(self.name, "an antenna height", height_m, 1, 3000, "m")
        return warnings

    def summary(self, profile: Profile) -> RecordTable[Summary]:
        """A table of one."""
        latitude_deg = self.latitude_deg(profile)
        if latitude_deg is None:
            latitude_deg = USUAL_LATITUDE_DEG
        return profile_summary(profile, self.survey, latitude_deg)

    def summaries(self, batch: Batch, out: Floats) -> Iterator[tuple[Ints, RecordTable[Summary]]]:
        """Receivers and their summaries, as `batch_summaries` gives them."""
        return batch_summaries(batch, self.survey, self.link.tx_latitude_deg, out)

    def terms(self, summaries: RecordTable[Summary]) -> RecordTable[Terms]:
        return table_terms(summaries, self.constants)

    def path(self, profile: Profile) -> P1812Loss:
        table = self.summary(profile)
        path = table.record(0)
        terms = self.terms(table).record(0)
        warnings = self.warnings()
        warnings += outside(self.name, "a distance", profile.length_m / 1000, 0.25, 3000, "km")
        if self.latitude_deg(profile) is None and self.survey.needs_rare:
            warnings.append(
                f"the path's latitude_deg was not given, and was taken as {USUAL_LATITUDE_DEG:g}°"
            )
        enhancement_db = None
        if self.has_enhancement:
            enhancement_db = terms.total_db - float(self._interferers_db(table)[0])
        return P1812Loss(
            model=self.name,
            total_db=terms.total_db,
            free_space_db=terms.free_space_db,
            line_of_sight_db=terms.line_of_sight_db,
            diffraction_db=terms.diffraction_db,
            troposcatter_db=terms.troposcatter_db,
            ducting_db=terms.ducting_db,
            line_of_sight=not path.is_obstructed,
            sea_share=path.sea_share,
            ducting_percent=terms.ducting_percent,
            horizon_distances_m=(1000.0 * path.tx.horizon_km, 1000.0 * path.rx.horizon_km),
            horizon_angles_mrad=(terms.tx_horizon_mrad, terms.rx_horizon_mrad),
            warnings=tuple(warnings),
            enhancement_db=enhancement_db,
        )

    def latitude_deg(self, profile: Profile) -> float | None:
        given_deg = self.link.options.latitude_deg
        return profile.latitude_deg if given_deg is None else given_deg

    def _totals(self, batch: Batch, out: Floats) -> None:
        for receivers, table in self.summaries(batch, out):
            out[receivers, 0] = self.terms(table).columns().total_db
            if self.has_enhancement:
                out[receivers, 2] = out[receivers, 0] - self._interferers_db(table)

    def _interferers_db(self, summaries: RecordTable[Summary]) -> Floats:
        """The total losses at the interferers' percentage of time."""
        return np.asarray(table_terms(summaries, self._of_interferers).columns().total_db)
