"""A study's sites as stations with contours. It needs terrain only to 16 km, and no area."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from geocov.antenna.pattern import Pattern
from geocov.arrays import Floats
from geocov.contours.outlines import Outline
from geocov.contours.polygon import polygon
from geocov.contours.radials import (
    AZIMUTHS_DEG,
    RADIALS,
    Radials,
    horizon_loss_db,
    main_lobe_loss_db,
)
from geocov.contours.rules import FM_CLASS_MAXIMA
from geocov.contours.station import Station
from geocov.contours.terms import KINDS, Terms, terms_for
from geocov.engine.opening import equipment, landscape
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.heights import is_surface_model, load_heights
from geocov.engine.opening.position_errors import likely_slips
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas, Radiation
from geocov.errors import InputError, MissingTerrainError, check_choice
from geocov.geodesy import positions
from geocov.study.contour_settings import ContourSettings
from geocov.study.schema import Study, has_heights
from geocov.study.site import ROOF_HEIGHTS, Site, given, name_key, position
from geocov.terrain.gaps import missing_terrain
from geocov.terrain.radial_ground import RadialGround, Star, radial_grounds
from geocov.terrain.surface import Surface
from geocov.units import FOOT_M, eirp_dbm_to_erp_dbw, watts_to_dbw

AROUND_A_ROOF_M = 500.0
MOST_DOUBTS = 12


def contour_polygon(
    study: Study, site: str, kind: str = "service", provenance: Provenance | None = None
) -> BaseGeometry:
    """A site's contour in WGS 84: a polygon, or two if the antimeridian cuts it.

    Args:
        study: Its area is not opened, and its terrain only to 16 km around the site.
        site: The name of one that transmits, switched on or off.
        kind: "service" or "interference".
        provenance: It is given the warnings, the credits and the files that were read.
    """
    check_choice("kind of contour", kind, KINDS)
    provenance = provenance or Provenance()
    [station] = open_stations(study, [study.site(site)], provenance)
    definition = station.terms.service if kind == "service" else station.terms.interference
    if definition is None:
        rule = station.terms.rule
        remedy = "" if rule.service_formula else "; give interference_dbu under [contours]"
        raise InputError(
            f'site "{station.name}": rule {rule.name} has no interference contour{remedy}'
        )
    outline = Outline(station, kind, definition)
    provenance.warnings += [f'site "{station.name}": {text}' for text in outline.reservations()]
    return polygon(*outline.vertices)


def open_stations(study: Study, sites: Sequence[Site], provenance: Provenance) -> list[Station]:
    """Some of a study's sites, each with its rule, and its HAAT and ERP on every radial."""
    on_terms = [(site, _terms_of(study, site)) for site in sites]
    antennas = Antennas(study, provenance)
    radiations = [antennas.radiation(site) for site in sites]
    stars = [_star(site, terms) for site, terms in on_terms if terms.haat_m is None]
    ground = _Ground(study, stars, provenance)
    stations = [
        _as_the_rule_takes_it(_station(site, terms, radiation, ground), site)
        for (site, terms), radiation in zip(on_terms, radiations, strict=True)
    ]
    provenance.warnings += ground.warnings()
    return stations


def _terms_of(study: Study, site: Site) -> Terms:
    """A site's rule, under the study's settings and then its own."""
    if site.role == "receiver":
        raise InputError(f'site "{site.name}" only receives, so it has no contour')
    settings: dict[str, Any] = {}
    for key in ContourSettings.model_fields:
        for value in getattr(study.contours, key, None), getattr(site, f"contour_{key}"):
            if value is not None:
                settings[key] = value
    if site.contour_haat_ft is not None:
        settings["haat_m"] = site.contour_haat_ft * FOOT_M
    try:
        return terms_for(site.frequency_mhz, site.fm_class, settings)
    except InputError as error:
        raise InputError(f'site "{site.name}": {error}') from None


class _Ground:
    """The terrain around some sites. It is not opened if there are none."""

    def __init__(self, study: Study, stars: Sequence[Star], provenance: Provenance) -> None:
        self._study = study
        self._provenance = provenance
        self._cache = OpenedCache()
        self._doubts: list[str] = []
        if stars:
            self._terrain = landscape.open_terrain(study)
            self._around = radial_grounds(self._terrain, stars, AZIMUTHS_DEG)
            provenance.inputs.setdefault("terrain", []).extend(self._terrain.files())
            provenance.credits += filter(None, [study.terrain.credit])

    def around(self, site: Site, terms: Terms) -> RadialGround:
        ground = self._around[_star(site, terms)]
        name = f'site "{site.name}"'
        is_on_nothing = math.isnan(ground.site_m)
        if ground.missing or (is_on_nothing and not self._terrain.sea):
            if slip := likely_slips([site], self._terrain.local).get(site.name):
                raise MissingTerrainError(f"no terrain covers {name}; {slip}")
            lat, lon = ground.missing or np.array(position(site))[:, None]
            raise MissingTerrainError(
                f"{missing_terrain(lat, lon, f'the HAAT of {name}')}; or else state its HAAT, as "
                "contour_haat_m"
            )
        self._provenance.warnings += ground.mosaic.warnings
        self._doubts += [f"{name}: {text}" for text in ground.warnings]
        self._provenance.credits += ground.mosaic.credits
        if not is_on_nothing:
            return ground
        self._doubts.append(f"{name} is on no terrain, and was put at sea level")
        return ground._replace(site_m=0.0)

    def warnings(self) -> list[str]:
        """Of the ground that has been asked for. A coast may give one for each of many sites."""
        more = len(self._doubts) - MOST_DOUBTS
        rest = f"there are {more:,} more such warnings, of the ground around other sites"
        return self._doubts[:MOST_DOUBTS] + [rest] * (more > 0)

    def under(self, site: Site, ground: RadialGround) -> tuple[float, float]:
        """The ground above sea level, and the roof above that, or NaN if it is not needed."""
        if not (given(site, ROOF_HEIGHTS) and has_heights(self._study)):
            return ground.site_m, math.nan
        offsets_m = AROUND_A_ROOF_M * np.array([[0, -1, -1, 1, 1], [0, -1, 1, -1, 1]])
        lat, lon = positions(position(site), *offsets_m)
        surface = Surface(ground.mosaic, lat, lon)
        is_surface = is_surface_model(self._study, self._terrain)
        noted = Provenance()
        heights = load_heights(self._study, surface, is_surface, (lat, lon), noted, self._cache)
        self._provenance.inputs["heights"] = noted.files
        bare_m = np.nan_to_num(heights.bare_earth.heights_m(lat[:1], lon[:1]))
        return float(bare_m[0]), float(heights.at(lat[:1], lon[:1])[0])


def _star(site: Site, terms: Terms) -> Star:
    return Star(position(site), terms.rule.averaged_km)


def _station(site: Site, terms: Terms, radiation: Radiation, ground: _Ground) -> Station:
    ground_m = antenna_amsl_m = None
    if terms.haat_m is None:
        around = ground.around(site, terms)
        ground_m, roof_m = ground.under(site, around)
        antenna_amsl_m = ground_m + equipment.mast_height_m(site, ground_m, roof_m)
        haat_m = antenna_amsl_m - around.mean_m
    else:
        haat_m = np.full(RADIALS, terms.haat_m)
    erp_dbw = eirp_dbm_to_erp_dbw(radiation.eirp_dbm)
    groups = {"contour": site.contour_group, "simulcast": site.simulcast}
    return Station(
        name=site.name,
        position=position(site),
        frequency_mhz=site.frequency_mhz,
        terms=terms,
        radials=Radials(haat_m, erp_dbw - _pattern_loss_db(radiation.pattern, terms, haat_m)),
        erp_dbw=erp_dbw,
        ground_m=ground_m,
        antenna_amsl_m=antenna_amsl_m,
        is_incumbent=bool(site.incumbent),
        fm_class=site.fm_class,
        groups=frozenset(f"{kind} {name_key(name)}" for kind, name in groups.items() if name),
    )


def _pattern_loss_db(pattern: Pattern | None, terms: Terms, haat_m: Floats) -> Floats:
    if pattern is None:
        return np.zeros(RADIALS)
    if terms.rule.family == "tv":
        return horizon_loss_db(pattern, np.maximum(haat_m, terms.rule.least_haat_m))
    return main_lobe_loss_db(pattern)


def _as_the_rule_takes_it(station: Station, site: Site) -> Station:
    """Some rules protect an incumbent as if it had more than its own facilities."""
    rule = station.terms.rule
    if site.at_class_maximum:
        erp_kw, haat_m = FM_CLASS_MAXIMA[site.fm_class or ""]
        erp_w, rise_m = 1000.0 * erp_kw, haat_m - station.haat_m
        assumption = f"Class {site.fm_class}'s {erp_kw:g} kW all round, at a HAAT of {haat_m:g} m"
    elif station.is_incumbent and rule.incumbent_erp_w:
        erp_w, rise_m = rule.incumbent_erp_w, 0.0
        assumption = f"{erp_w:,g} W all round, as {rule.name} takes an incumbent to have"
    else:
        return station
    erp_dbw = watts_to_dbw(erp_w)
    antenna_m = station.antenna_amsl_m
    return replace(
        station,
        radials=Radials(station.radials.haat_m + rise_m, np.full(RADIALS, erp_dbw)),
        erp_dbw=erp_dbw,
        antenna_amsl_m=None if antenna_m is None else antenna_m + rise_m,
        assumption=assumption,
    )
