"""Where new sites may be built, and at what cost."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from geocov.analysis.optimization.design import Design
from geocov.analysis.optimization.hilltops import find_hilltops, search_step_m
from geocov.engine.opening.landscape import open_area, open_terrain
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.memory.inputs import located
from geocov.files.text import listed
from geocov.files.vectors import read_polygons, vector_files
from geocov.geodesy import GEOD
from geocov.grid.area import Area, within
from geocov.study.optimize_settings import HILLTOPS, MOST_CANDIDATES, OptimizeSettings
from geocov.study.schema import Study
from geocov.study.site import Site, check_network, name_key, with_groups_spelt_alike
from geocov.study.site_defaults import filled
from geocov.study.sites.files import read_sites
from geocov.study.validation import checked_sites, site_from

SAME_PLACE_M = 30.0
COARSE_M = 100.0


@dataclass(frozen=True)
class Candidates:
    sites: Design = ()
    costs: dict[str, float] = field(default_factory=dict)
    """By name."""
    are_priced: bool = False
    """If not, each costs 1."""


def open_candidates(
    study: Study, settings: OptimizeSettings, provenance: Provenance, threads: int = 1
) -> Candidates:
    if settings.candidates is None:
        return Candidates()
    defaults = dict(study.site_defaults or {})
    if settings.channels_mhz:
        defaults.setdefault("frequency_mhz", settings.channels_mhz[0])
    allowed = _allowed_ground(study, settings, provenance)
    if settings.candidates == HILLTOPS:
        sites = _hilltop_sites(study, settings, defaults, allowed, provenance, threads)
        costs = dict.fromkeys(site.name for site in sites)
    else:
        sites, costs = _table_sites(study, settings, defaults, provenance)
        sites = _on_allowed_ground(sites, allowed, provenance)
    sites = _not_yet_built(sites, study, provenance)
    _check(sites, study, settings)
    sites = with_groups_spelt_alike([*study.all_sites, *sites])[len(study.all_sites) :]
    return _priced(sites, costs, settings, provenance)


def _allowed_ground(study: Study, settings: OptimizeSettings, provenance: Provenance) -> Any:
    """Shapely polygons, or None."""
    if settings.allowed is None:
        return None
    path = located(settings.allowed, study.folder)
    polygons = read_polygons(path)
    provenance.inputs["allowed ground"] = vector_files(path)
    provenance.warnings += polygons.attrs["warnings"]
    return polygons.geometry.to_numpy()


def _hilltop_sites(
    study: Study,
    settings: OptimizeSettings,
    defaults: dict[str, Any],
    allowed: Any,
    provenance: Provenance,
    threads: int,
) -> list[Site]:
    def site_at(name: str, lat: float, lon: float) -> Site:
        try:
            return site_from(filled({"name": name, "lat": lat, "lon": lon}, defaults), "a hilltop")
        except InputError as error:
            problem = str(error).partition(" (give it")[0]
            raise InputError(f"{problem}; hilltops take their keys from [site_defaults]") from None

    def area_in(step_m: float) -> Area:
        if allowed is None:
            return open_area(study.replace(area={"resolution_m": step_m}), provenance)
        return within(allowed, None, step_m)

    site_at("Hilltop", 0.0, 0.0)  # so that a lack of defaults is told before the terrain is read
    try:
        step_m = search_step_m(area_in(COARSE_M))
    except InputError:  # the ground is so small that no coarse cell lies in it
        step_m = COARSE_M / 20.0
    places = find_hilltops(open_terrain(study), area_in(step_m), settings.max_hilltops, threads)
    if not places:
        where = "the study's area" if allowed is None else settings.allowed
        raise InputError(f"found no hilltops, as the terrain has no dry land within {where}")
    taken = {name_key(site.name) for site in study.all_sites}
    numbered = (f"Hilltop {number}" for number in itertools.count(1))
    names = (name for name in numbered if name_key(name) not in taken)
    return [site_at(name, *place) for name, place in zip(names, places, strict=False)]


def _table_sites(
    study: Study, settings: OptimizeSettings, defaults: dict[str, Any], provenance: Provenance
) -> tuple[list[Site], dict[str, float | None]]:
    assert settings.candidates
    try:
        read = read_sites(
            [settings.candidates], study.folder, settings.columns, defaults, with_costs=True
        )
        sites = checked_sites(read, defaults)
    except InputError as error:
        raise InputError(_for_candidates(str(error))) from None
    provenance.inputs["candidates"] = read.files
    provenance.warnings += map(_for_candidates, read.warnings)
    assert read.costs is not None
    return list(sites.values()), {site.name: read.costs[index] for index, site in sites.items()}


def _for_candidates(message: str) -> str:
    """The optimiser has no --column, so advice keeps only its form for a study."""
    in_study = re.sub(r'--column \w+="[^"]*", or ', "", message)
    return in_study.replace("[columns]", "[optimize.columns]")


def _on_allowed_ground(sites: list[Site], allowed: Any, provenance: Provenance) -> list[Site]:
    if allowed is None:
        return sites
    import shapely

    outside = [
        site.name for site in sites if not shapely.intersects_xy(allowed, site.lon, site.lat).any()
    ]
    if outside:
        provenance.warnings.append(
            f"candidates outside the allowed ground were not used: {listed(outside)}"
        )
    return [site for site in sites if site.name not in outside]


def _not_yet_built(sites: list[Site], study: Study, provenance: Provenance) -> list[Site]:
    """Without those that the study has already, under the same name."""
    own = {name_key(site.name): site for site in study.all_sites}
    built = []
    for site in sites:
        if namesake := own.get(name_key(site.name)):
            if GEOD.inv(site.lon, site.lat, namesake.lon, namesake.lat)[2] > SAME_PLACE_M:
                raise InputError(
                    f'candidate "{site.name}" has the name of a site of the study, which stands '
                    "elsewhere; rename one of them"
                )
            built.append(site.name)
    if built:
        provenance.warnings.append(
            f"candidates that the study has already were not used: {listed(built)}"
        )
    return [site for site in sites if site.name not in built]


def _check(sites: Sequence[Site], study: Study, settings: OptimizeSettings) -> None:
    if not 0 < len(sites) <= MOST_CANDIDATES:
        raise InputError(
            f"{settings.candidates} leaves {len(sites):,} candidates, where there must be from 1 "
            f"to {MOST_CANDIDATES:,}"
        )
    for site in sites:
        if site.role != "server" or not site.enabled:
            raise InputError(f'candidate "{site.name}" must be a server, and be enabled')
    if not settings.channels_mhz:
        try:
            check_network(with_groups_spelt_alike([*study.sites, *sites]))
        except ValueError as error:
            raise InputError(f"{settings.candidates}: {error}") from None


def _priced(
    sites: Sequence[Site],
    own_costs: dict[str, float | None],
    settings: OptimizeSettings,
    provenance: Provenance,
) -> Candidates:
    stated = {site.name: own_costs[site.name] for site in sites}
    unpriced = [name for name, cost in stated.items() if cost is None]
    usual_cost = settings.site_cost
    are_priced = usual_cost is not None or not unpriced
    if not are_priced and len(unpriced) < len(sites):
        raise InputError(
            f"{settings.candidates} has no cost for {listed(unpriced)}; fill them in, or give "
            "site_cost under [optimize]"
        )
    if not are_priced and settings.budget is not None:
        provenance.warnings.append("no candidate has a cost, so the budget counts each site as 1")
    if usual_cost is not None and not unpriced:
        provenance.warnings.append("site_cost was not used, since every candidate has its own")
    usual_cost = 1.0 if usual_cost is None else usual_cost
    costs = {name: usual_cost if cost is None else cost for name, cost in stated.items()}
    return Candidates(tuple(sites), costs, are_priced)
