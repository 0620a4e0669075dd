"""The public function: a study's contours, its overlaps, and the ERP that would clear them."""

import math
import os
from collections import defaultdict
from typing import Any

import numpy as np

from geocov.analysis.contours.cautions import cautions
from geocov.analysis.contours.people import Census
from geocov.analysis.contours.result import Contour, ContourPair, Contours, ContourSite
from geocov.arrays import Floats, Ints
from geocov.contours.definitions import CurveLevel, Definition
from geocov.contours.greatest_erp import Headroom
from geocov.contours.outlines import Outline
from geocov.contours.pairs import Standing
from geocov.contours.radials import RADIALS
from geocov.contours.survey import Survey, Tested
from geocov.engine.opening.contours import open_stations
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError, warn
from geocov.files.memory.inputs import Input, RasterLike, as_input, located
from geocov.study.inputs import study_files
from geocov.study.schema import Study, as_study, origin_of

NEAREST_LISTED = 10
POWER_DIGITS = 4
_REASONS = {
    Standing.BARRED: None,
    Standing.RECEIVED: "the rule tests only outwards, so the new site accepts it",
    Standing.SPACED: "the sites are far enough apart to pass by distance",
}


def site_contours(
    study: Study | str | os.PathLike[str],
    *,
    population: "RasterLike | None" = None,
    per_km2: bool = False,
) -> Contours:
    """Draw each site's service and interference contours by the FCC's rules, and test them.

    Each has 360 radials, with its own HAAT and its ERP through the antenna's pattern. The levels
    are those of the site's band, unless [contours] or the site gives others. It reads terrain only
    to 16 km, and uses no area, model or receiver. It is an engineering aid, and no coordination.

    Args:
        study: Or its file. Receivers, and sites that are switched off, have no contours.
        population: A raster of people in each pixel, or a DataArray. By default, that of [demand].
        per_km2: Whether that raster holds people in each km² instead.

    Returns:
        The contours, the overlaps that the rules bar, and each site's greatest ERP.

    References:
        47 CFR 22.537, 22.567, 22.911, 73.215, 73.313, 73.509, 73.625, 74.1204, 90.187, 90.621 and
        90.763.
    """
    study = as_study(study)
    sites = [site for site in study.sites if site.role != "receiver"]
    if not sites:
        raise InputError("the study has no site that transmits, and so no contours; add one")
    raster, is_density = _raster_of_people(study, population, per_km2)
    provenance = Provenance([*origin_of(study).warnings])
    survey = Survey(open_stations(study, sites, provenance))
    provenance.warnings += cautions(survey)
    census = None if raster is None else Census(raster, is_density, survey, provenance)

    tested = survey.tested
    is_barred = tested.standing == Standing.BARRED
    largest_first = np.argsort(-tested.area_km2, kind="stable")
    overlapping = largest_first[tested.clearance_km[largest_first] < 0.0]
    clear = _nearest(tested, np.flatnonzero(is_barred & (tested.clearance_km >= 0.0)))
    contours = Contours(
        name=study.name,
        units=study.units or "metric",
        pairs_tested=int(is_barred.sum()),
        least_clearance_km=_clearance(survey.least_clearance_km.min()),
        sites=tuple(_site(survey, index) for index in range(len(sites))),
        contours=_contours(survey, census),
        overlaps=_pairs(survey, overlapping[is_barred[overlapping]], census),
        allowed_overlaps=_pairs(survey, overlapping[~is_barred[overlapping]], census),
        clearances=_pairs(survey, clear, census),
        warnings=tuple(dict.fromkeys(provenance.warnings)),
        credits=tuple(dict.fromkeys(provenance.credits)),
        input_files=tuple(dict.fromkeys([*provenance.files, *study_files(study)])),
    )
    warn(contours.warnings)
    return contours


def _raster_of_people(study: Study, population: object, per_km2: bool) -> tuple[Input | None, bool]:
    """The raster, if there is one, and whether it holds densities."""
    if population is not None:
        return as_input(population, "population"), per_km2
    if study.demand and study.demand.population:
        return located(study.demand.population, study.folder), per_km2 or bool(study.demand.per_km2)
    if per_km2:
        warn(["per_km2 has no effect without a population raster"])
    return None, False


def _nearest(tested: Tested, rows: Ints) -> Ints:
    """Of some rows, the few with the least clearance for each source; the least first."""
    rows = rows[np.lexsort((tested.clearance_km[rows], tested.source[rows]))]
    sources = tested.source[rows]
    rows = rows[np.arange(rows.size) - np.searchsorted(sources, sources) < NEAREST_LISTED]
    return rows[np.argsort(tested.clearance_km[rows], kind="stable")]


def _site(survey: Survey, index: int) -> ContourSite:
    station = survey.stations[index]
    rule = station.terms.rule
    clearance_km = _clearance(survey.least_clearance_km[index])
    headroom = Headroom(math.inf, np.full(RADIALS, np.inf))
    if clearance_km is not None and not station.is_incumbent:
        headroom = survey.headroom(index)
    max_erp_w = float(_watts_within(np.array(station.erp_dbw + headroom.whole_db)))
    return ContourSite(
        site=station.name,
        lat=station.position.lat,
        lon=station.position.lon,
        frequency_mhz=station.frequency_mhz,
        incumbent=station.is_incumbent,
        rule=rule.name,
        source=rule.source,
        changed=station.terms.changed,
        assumption=station.assumption,
        erp_w=float(f"{10.0 ** (station.erp_dbw / 10.0):.7g}"),
        haat_m=round(station.haat_m, 2),
        ground_m=station.ground_m and round(station.ground_m, 2),
        antenna_amsl_m=station.antenna_amsl_m and round(station.antenna_amsl_m, 2),
        clearance_km=clearance_km,
        max_erp_w=max_erp_w if math.isfinite(max_erp_w) else None,
        radial_haat_m=station.radials.haat_m.round(2),
        radial_erp_w=_to_digits(10.0 ** (station.radials.erp_dbw / 10.0), 6, np.rint),
        radial_max_erp_w=_watts_within(station.radials.erp_dbw + headroom.by_radial_db),
    )


def _contours(survey: Survey, census: Census | None) -> tuple[Contour, ...]:
    services = np.arange(len(survey.stations))
    people = dict(enumerate(census.within(services, services).round(1).tolist())) if census else {}
    by_site: dict[str, list[Contour]] = defaultdict(list)
    for index, outline in enumerate(survey.outlines):
        by_site[outline.station.name].append(_contour(outline, people.get(index)))
    return tuple(contour for own in by_site.values() for contour in own)


def _contour(outline: Outline, population: float | None) -> Contour:
    on_curve = outline.definition if isinstance(outline.definition, CurveLevel) else None
    level_dbu, curve = _level_and_curve(outline.definition)
    return Contour(
        site=outline.station.name,
        kind=outline.kind,
        rule=outline.station.terms.rule.name,
        level_dbu=level_dbu,
        curve=curve,
        band=on_curve.band if on_curve else None,
        correction_db=on_curve.correction_db if on_curve else None,
        area_km2=round(outline.area_km2, 4),
        population=population,
        distances_km=outline.distances_km.round(4),
        _outline=outline,
    )


def _level_and_curve(definition: Definition) -> tuple[float | None, str]:
    if isinstance(definition, CurveLevel):
        return definition.level_dbu, definition.curve
    return None, definition.paragraph


def _pairs(survey: Survey, rows: Ints, census: Census | None) -> tuple[ContourPair, ...]:
    """Made a column at a time, since one channel's 500 sites have 249,500."""
    tested = survey.tested.rows(rows)
    names = np.array([each.name for each in survey.stations], object)
    rules = np.array([each.terms.rule.name for each in survey.stations], object)
    is_incumbent = np.array([each.is_incumbent for each in survey.stations])
    applicant = np.where(is_incumbent[tested.source], tested.victim, tested.source)
    levels, curves = np.array([_level_and_curve(o.definition) for o in survey.outlines], object).T
    people: Any = np.full(rows.size, 0.0 if census else None)
    if census and (tested.clearance_km < 0.0).any():
        people = census.within(tested.outline, tested.victim).round(1)
    columns = [
        names[tested.source],
        names[tested.victim],
        rules[applicant],
        tested.offset_khz,
        tested.distance_km.round(3),
        levels[tested.outline],
        curves[tested.outline],
        levels[tested.victim],
        _to_metres(tested.clearance_km),
        tested.area_km2.round(4),
        people,
        np.array([_REASONS[standing] for standing in Standing], object)[tested.standing],
    ]
    return tuple(map(ContourPair._make, zip(*(each.tolist() for each in columns), strict=True)))


def _clearance(clearance_km: float) -> float | None:
    return float(_to_metres(np.array(clearance_km))) if math.isfinite(clearance_km) else None


def _to_metres(clearance_km: Floats) -> Floats:
    """Rounded down, so that the least overlap stays negative."""
    return np.floor(1000.0 * clearance_km) / 1000.0


def _watts_within(limit_dbw: Floats) -> Floats:
    """Rounded down, so that the figure which is shown clears."""
    return _to_digits(10.0 ** (limit_dbw / 10.0), POWER_DIGITS, np.floor)


def _to_digits(values: Floats, digits: int, rounding: np.ufunc) -> Floats:
    """To some significant figures. 0 and ∞ stay."""
    is_usual = np.isfinite(values) & (values > 0.0)
    decimals = digits - 1 - np.floor(np.log10(np.where(is_usual, values, 1.0)))
    up, down = 10.0 ** np.maximum(decimals, 0.0), 10.0 ** np.maximum(-decimals, 0.0)
    return np.asarray(rounding(values * up / down) / up * down)
