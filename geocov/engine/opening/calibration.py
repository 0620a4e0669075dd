"""A study's calibration file, checked against the study and applied to its sites."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from geocov.engine.opening.heights import model_has_heights
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.text import listed
from geocov.geodesy import Position, offsets_m
from geocov.network.correction import SiteCorrection, Trend
from geocov.network.kriging import ResidualField
from geocov.study.correction import Correction, MeasuredSite, read_correction, residual_rows
from geocov.study.schema import Study, land_cover_of, study_path
from geocov.study.site import Site, height_above_m, position

WIDEST_BAND_RATIO = 1.3
SAME_PLACE_M = 15.0
"""Enough for a position that was rounded to four decimals of a degree."""
SAME_HEIGHT_SHARE = 0.1
FAR_FROM_DRIVE_KM = 25.0
"""Beyond the farthest reading. The country there may be unlike any that was driven."""
SHARED_SETTINGS = (
    "method",
    "k_factor",
    "ground",
    "climate",
    "n0",
    "delta_n",
    "environment",
    "clutter_factor_db",
)
"""Those of [model] that move the median loss, and so belong to the fit."""
PERCENT_SETTINGS = ("time_percent", "situation_percent")
"""Those that add a margin to the median. The fit is made without them."""


def open_correction(study: Study, provenance: Provenance) -> Correction | None:
    if study.model.calibration is None:
        return None
    path = study_path(study, study.model.calibration)
    correction = read_correction(provenance.read("calibration", path))
    if correction.model != study.model.name:
        raise InputError(f"{path} was fitted to {correction.model}, not to {study.model.name}")
    _check_heights(path, correction, study)
    provenance.warnings += _check_land_cover(path, correction, study)
    provenance.warnings += [f"{path} {text}" for text in _setting_changes(correction, study)]
    provenance.warnings += [f"{path} {text}" for text in _site_changes(correction, study.sites)]
    provenance.warnings += [f"{path} {text}" for text in _far_sites(correction, study.sites)]
    return correction


def _check_heights(path: Path, correction: Correction, study: Study) -> None:
    """Heights can move a model by 20 dB, which the fit would then count twice or not at all."""
    if correction.has_heights and not model_has_heights(study):
        raise InputError(f"{path} was fitted with heights, so the study needs them under [clutter]")
    if model_has_heights(study) and not correction.has_heights:
        raise InputError(
            f"{path} was fitted without the heights under [clutter], so it already holds their "
            "loss; calibrate the study that has them"
        )


def _check_land_cover(path: Path, correction: Correction, study: Study) -> list[str]:
    """Refuse a study that would count clutter twice or not at all, and warn of one that might."""
    had_cover = bool(correction.clutter_table or set(correction.class_loss_db) - {"none"})
    land_cover = land_cover_of(study)
    if not land_cover:
        if had_cover:
            raise InputError(f"{path} was fitted with land cover, so the study needs its [clutter]")
        return []
    if not had_cover:
        problem = (
            f"{path} was fitted without land cover, so it already holds the loss from clutter, "
            "and [clutter] counts it twice; calibrate the study that has [clutter]"
        )
        if correction.format_version == 1:  # which does not say whether its study had [clutter]
            return [problem]
        raise InputError(problem)
    if correction.clutter_table not in (None, land_cover.table_name):
        return [
            f'{path} was fitted with the clutter table "{correction.clutter_table}"; its losses '
            f"replace this study's for: {', '.join(correction.class_loss_db)}"
        ]
    return []


def _setting_changes(correction: Correction, study: Study) -> Iterator[str]:
    if not all(_same_band(site.frequency_mhz, correction.frequency_mhz) for site in study.sites):
        yield f"was fitted at {correction.frequency_mhz:g} MHz, and is used in another band"
    if correction.rx_height_m != study.receiver.height_m:
        yield f"was fitted for a receiver at {correction.rx_height_m:g} m"
    if correction.model_settings is None:
        return
    for name in SHARED_SETTINGS:
        fitted = getattr(correction.model_settings, name)
        if fitted != getattr(study.model, name):
            setting = f"no {name}" if fitted is None else f"{name} = {fitted}"
            yield f"was fitted with {setting} under [model]; calibrate again for this study's"
    for name in PERCENT_SETTINGS:
        if getattr(study.model, name) not in (None, 50.0) and correction.excess_weight < 0.9:
            yield (
                f"weights the model's loss over free space by {correction.excess_weight:g}, "
                f"which shrinks the margin from {name} too"
            )


def _site_changes(correction: Correction, sites: Sequence[Site]) -> Iterator[str]:
    names = {measured.name.casefold() for measured in correction.sites}
    moved = []
    for site in sites:
        measured = measured_site(correction, site, sites)
        if measured is None:
            if site.name.casefold() in names:
                moved.append(f'"{site.name}"')
            continue
        roof_m = math.nan if measured.roof_m is None else measured.roof_m
        change_m = height_above_m(site, measured.ground_m, roof_m) - measured.height_m
        if abs(change_m) > SAME_HEIGHT_SHARE * measured.height_m + 0.1:
            yield (
                f'was fitted with site "{site.name}" at a height of {measured.height_m:g} m, and '
                "its own correction is kept"
            )
    if moved:
        yield f"gives only its common part to sites that have moved: {listed(moved)}"


def _far_sites(correction: Correction, sites: Sequence[Site]) -> Iterator[str]:
    """Of servers that stand far from the drive. A file of format 1 does not say where it was."""
    servers = [site for site in sites if site.role == "server"]
    if not (servers and correction.sites):
        return
    lat, lon = np.transpose([position(site) for site in servers])
    beyond_km = np.full(len(servers), np.inf)
    for measured in correction.sites:
        distance_m = np.hypot(*offsets_m(Position(measured.lat, measured.lon), lat, lon))
        reach_km = max(measured.farthest_km, correction.farthest_km)
        beyond_km = np.minimum(beyond_km, distance_m / 1000.0 - reach_km)
    far = [
        f'"{site.name}" ({km:,.0f} km)'
        for site, km in zip(servers, beyond_km, strict=True)
        if km > FAR_FROM_DRIVE_KM
    ]
    if far:
        driven = correction.sites[0]
        yield (
            f"was fitted to a drive around {Position(driven.lat, driven.lon)}, and is used far "
            f"from it, for {listed(far)}; its correction and spread may not hold in other country"
        )


def measured_site(correction: Correction, site: Site, sites: Sequence[Site]) -> MeasuredSite | None:
    """The site of the drive test that this one of a study's `sites` is, if any.

    It stands at the same place. It has the same name too, unless it has been renamed: then the
    old name is gone from that place, and the band and azimuth are as they were.
    """
    here = [measured for measured in correction.sites if _same_place(site, measured)]
    for measured in here:
        if _same_name(site, measured):
            return measured
    for measured in here:
        is_taken = any(_same_name(each, measured) and _same_place(each, measured) for each in sites)
        is_alike = site.azimuth_deg == measured.azimuth_deg
        if is_alike and not is_taken and _same_band(site.frequency_mhz, measured.frequency_mhz):
            return measured
    return None


def _same_name(site: Site, measured: MeasuredSite) -> bool:
    return site.name.casefold() == measured.name.casefold()


def _same_place(site: Site, measured: MeasuredSite) -> bool:
    if abs(site.lat - measured.lat) > 0.001:
        return False
    return bool(np.hypot(*offsets_m(position(site), measured.lat, measured.lon)) <= SAME_PLACE_M)


def _same_band(one_mhz: float, other_mhz: float) -> bool:
    return 1 / WIDEST_BAND_RATIO < one_mhz / other_mhz < WIDEST_BAND_RATIO


def site_correction(correction: Correction, site: Site, sites: Sequence[Site]) -> SiteCorrection:
    """For one of a study's `sites`: its own if it was measured, and otherwise the common part."""
    measured = measured_site(correction, site, sites)
    if measured is None:
        sigma_db = correction.sigma_new_site_db or correction.sigma_db
        return SiteCorrection(
            common=_common_trend(correction),
            own=None,
            residuals=None,
            sigma_near_db=sigma_db,
            sigma_away_db=sigma_db,
        )
    return SiteCorrection(
        common=_common_trend(correction),
        own=Trend(
            offset_db=measured.offset_db,
            slope_db_per_decade=measured.slope_db_per_decade,
            reference_km=measured.reference_km,
            nearest_km=measured.nearest_km,
            farthest_km=measured.farthest_km,
        ),
        residuals=_residuals(measured, site, correction.range_m),
        sigma_near_db=measured.sigma_near_db,
        sigma_away_db=measured.sigma_away_db,
    )


def _common_trend(correction: Correction) -> Trend:
    return Trend(
        offset_db=correction.offset_db,
        slope_db_per_decade=correction.slope_db_per_decade,
        reference_km=correction.reference_km,
        nearest_km=correction.nearest_km,
        farthest_km=correction.farthest_km,
        excess_weight=correction.excess_weight,
        least_excess_db=correction.least_excess_db,
        greatest_excess_db=correction.greatest_excess_db,
    )


def _residuals(measured: MeasuredSite, site: Site, range_m: float | None) -> ResidualField | None:
    rows = residual_rows(measured.residuals)
    if range_m is None or rows.size == 0:
        return None
    shift_m = np.array(offsets_m(position(site), measured.lat, measured.lon))
    return ResidualField(
        places_m=rows[:, :2] + shift_m,
        loss_db=rows[:, 2].copy(),
        noise=rows[:, 3].copy(),
        range_m=range_m,
    )
