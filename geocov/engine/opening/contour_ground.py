"""The contours that a study takes as ground, or draws on its maps."""

from typing import Any, NamedTuple

from geocov.contours.terms import KINDS
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.provenance import Provenance
from geocov.errors import GeocovError, InputError
from geocov.files.rasters.side_files import stamps
from geocov.study.contour_names import ContourName, contours_in, ground_contours
from geocov.study.schema import Study

Contours = dict[ContourName, Any]
"""Shapely polygons in WGS 84."""
MOST_SITES_DRAWN = 100


class _Opened(NamedTuple):
    polygon: Any
    provenance: Provenance
    stamps: object
    """Of the files that it was made from."""


def open_contours(study: Study, provenance: Provenance, cache: OpenedCache) -> Contours:
    """Those of a study's area and requirements, and then those that it only draws."""
    needed = ground_contours(study)
    drawn = study.area.draw_contours
    if not isinstance(drawn, bool):
        try:
            for name in contours_in(study, drawn):
                needed.setdefault(name, "[area] draw_contours")
        except InputError as error:
            raise InputError(f"[area] draw_contours: {error}") from None
    contours = {}
    for name, key in needed.items():
        try:
            contours[name] = open_contour(study, name, provenance, cache)
        except InputError as error:
            raise type(error)(f"{key}: {error}") from None
    return contours | _of_every_site(study, provenance, cache) if drawn is True else contours


def with_no_contours_drawn(study: Study) -> Study:
    """A study that is to have no map, and so need not work those out."""
    return study.model_copy(update={"area": study.area.model_copy(update={"draw_contours": None})})


def area_contours(study: Study, provenance: Provenance) -> list[Any]:
    """The polygons of the contours that are a study's area."""
    alone = with_no_contours_drawn(study).model_copy(update={"requirements": None})
    return list(open_contours(alone, provenance, OpenedCache()).values())


def open_contour(
    study: Study, name: ContourName, provenance: Provenance, cache: OpenedCache | None = None
) -> Any:
    """One contour's polygon. It is worked out again if anything that it depends on has changed."""
    from geocov.engine.opening.contours import contour_polygon

    def last_or_new(last: _Opened | None) -> _Opened:
        if last and last.stamps == stamps(last.provenance.files):
            return last
        own = Provenance()
        polygon = contour_polygon(study, name.site, name.kind, own)
        own.inputs.pop("terrain", None)  # the study's landscape answers for those files
        return _Opened(polygon, own, stamps(own.files))

    tables = study.contours, study.terrain, study.clutter, study.site_defaults, study.folder
    key = study.site(name.site), tables
    opened = (cache or OpenedCache()).renew(f"contour {name.spelt}", key, last_or_new)
    provenance.warnings += opened.provenance.warnings
    provenance.credits += opened.provenance.credits
    for role, files in opened.provenance.inputs.items():
        provenance.inputs.setdefault(role, []).extend(files)
    return opened.polygon


def _of_every_site(study: Study, provenance: Provenance, cache: OpenedCache) -> Contours:
    """Both kinds. Those that cannot be had are left out, with a warning of the first."""
    sites = [site.name for site in study.sites if site.role != "receiver"]
    if len(sites) > MOST_SITES_DRAWN:
        provenance.warnings.append(
            f"only the first {MOST_SITES_DRAWN} sites' contours are drawn; name the others in "
            "draw_contours"
        )
    contours = {}
    failures = []
    for name in (ContourName(site, kind) for site in sites[:MOST_SITES_DRAWN] for kind in KINDS):
        try:
            contours[name] = open_contour(study, name, provenance, cache)
        except GeocovError as error:
            failures.append((name, error))
    if failures:
        name, cause = failures[0]
        which = f"{name} and {len(failures) - 1} more are" if len(failures) > 1 else f"{name} is"
        provenance.warnings.append(f"{which} not drawn; {cause}")
    return contours
