"""Looking a study over without computing any path."""

import contextlib
import os
import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from typing import Any

import numpy as np
import pandas

from geocov.analysis.tables import records
from geocov.analysis.tender_check import (
    check_ground,
    requirement_table,
    subscriber_table,
    subscriber_warnings,
)
from geocov.clutter.classes import NAMES, NO_COVER
from geocov.engine.opening.equipment import mast_height_m
from geocov.engine.opening.ground_warnings import area_warnings
from geocov.engine.opening.landscape import open_area, open_terrain
from geocov.engine.opening.position_errors import likely_slips
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas
from geocov.engine.summary.summarising import grid_summary, no_cover_warning
from geocov.engine.summary.summary import GridSummary
from geocov.errors import DownloadError, GeocovError, GeocovWarning, MissingTerrainError, warn
from geocov.geodesy import positions
from geocov.grid.area import Area
from geocov.notebook import ShownAsTables
from geocov.study.schema import Study, as_study, origin_of
from geocov.study.site import Site, position
from geocov.terrain.sources import TerrainSources
from geocov.terrain.surface import Surface
from geocov.terrain.terrain import Terrain

SAMPLE_CELLS = 250_000
SEA_AROUND_M = 300.0
DEEPEST_LAND_M = -100.0
"""Ground that is all lower than this is more likely a sea bed than a depression."""


@dataclass(kw_only=True)
class _SiteFigures:
    name: str
    lat: float
    lon: float
    frequency_mhz: float
    eirp_dbm: float | None = None
    ground_m: float | None = None
    height_m: float | None = None
    haat_m: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyCheck(ShownAsTables):
    """What a run of a study would meet. A figure that an error kept from it is None or NaN."""

    name: str
    grid: GridSummary | None
    terrain_share: float | None
    """Of the area, from 0 to 1."""
    land_cover_shares: dict[str, float] | None
    """Of the area, by class; "none" is the part with no cover."""
    sites: pandas.DataFrame
    """name, lat, lon, frequency_mhz, eirp_dbm, ground_m, height_m above the ground, and haat_m."""
    warnings: tuple[str, ...]
    errors: tuple[str, ...]
    """These would stop the run."""
    candidates: int | None = None
    """In a study that has no server until it is optimised: the number of its candidates."""
    subscribers: pandas.DataFrame
    """name, height_m, gain_dbi, body_loss_db, building_loss_db (NaN if it differs by place),
    building_sigma_db, threshold_dbm and target_reliability. It has no rows after an error."""
    requirements: pandas.DataFrame
    """name, subscriber, direction, over, measure and required. It has no rows after an error."""

    @property
    def is_ready(self) -> bool:
        return not self.errors

    def to_dict(self) -> dict[str, Any]:
        """As `geocov check --json` prints it."""
        sites = self.sites.astype(object).where(self.sites.notna(), None)
        return {
            "name": self.name,
            "grid": self.grid.model_dump(mode="json") if self.grid else None,
            "terrain_share": self.terrain_share,
            "land_cover_shares": self.land_cover_shares,
            "sites": sites.to_dict("records"),
            "candidates": self.candidates,
            "subscribers": records(self.subscribers),
            "requirements": records(self.requirements),
            "warnings": list(self.warnings),
            "errors": list(self.errors),
        }


@dataclass
class _Findings:
    provenance: Provenance
    errors: list[str] = field(default_factory=list)
    grid: GridSummary | None = None
    terrain_share: float | None = None
    land_cover_shares: dict[str, float] | None = None
    candidates: int | None = None

    @contextlib.contextmanager
    def noting_errors(self) -> Iterator[None]:
        """Go on after an error, so that one check shows them all."""
        try:
            yield
        except DownloadError:  # every later step would wait for the same failure
            raise
        except GeocovError as error:
            self.errors.append(str(error))

    def note(self, *messages: str) -> None:
        self.provenance.warnings.extend(messages)


def check(study: Study | str | os.PathLike[str]) -> StudyCheck:
    """Open all that a study reads, and report on its sites, data and grid. No path is computed.

    Args:
        study: A study, or its file.

    Returns:
        The figures, with the errors that would stop a run; they are listed, and not raised. A
        study file that cannot be read, and a download that fails, do raise.

    References:
        47 CFR 73.313, for the height above average terrain.
    """
    study = as_study(study)
    findings = _Findings(Provenance(list(origin_of(study).warnings)))
    sources = None
    with findings.noting_errors():
        sources = open_terrain(study)
    figures = _check_sites(study, sources, findings)
    prepared = None
    with findings.noting_errors():
        if not any(site.role == "server" for site in study.sites):
            study = _with_candidates(study, findings)
        prepared = _check_area(study, sources, findings)
        if prepared and prepared.landscape.tracing.heights:
            _stand_on_heights(figures, prepared)
    if prepared:
        for requirement in prepared.requirements:
            with findings.noting_errors():
                check_ground(requirement, prepared)
    columns = [each.name for each in fields(_SiteFigures)]
    sites = pandas.DataFrame(map(asdict, figures), columns=columns)
    report = StudyCheck(
        name=study.name,
        grid=findings.grid,
        terrain_share=findings.terrain_share,
        land_cover_shares=findings.land_cover_shares,
        sites=sites.astype(dict.fromkeys(sites.columns.drop("name"), float)),
        warnings=tuple(dict.fromkeys(findings.provenance.warnings)),
        candidates=findings.candidates,
        subscribers=subscriber_table(prepared),
        requirements=requirement_table(prepared),
        errors=tuple(dict.fromkeys(findings.errors)),
    )
    warn(report.warnings)
    return report


def _with_candidates(study: Study, findings: _Findings) -> Study:
    """For a study that has no server yet: the same, with every candidate built after its sites.

    They take turns, since no design would have them all on the air together.
    """
    from geocov.analysis.optimization.design import with_sites
    from geocov.analysis.optimization.setting_up import settings_of, with_candidates

    study, candidates = with_candidates(study, settings_of(study), findings.provenance)
    findings.candidates = len(candidates.sites)
    study = study.replace(service={"access": "shared"})
    return with_sites(study, [*study.sites, *candidates.sites])


def _check_sites(
    study: Study, sources: TerrainSources | None, findings: _Findings
) -> list[_SiteFigures]:
    slips = likely_slips(study.sites, sources.local if sources else None)
    findings.note(*(f'site "{name}": {slip}' for name, slip in slips.items()))
    antennas = Antennas(study, findings.provenance)
    terrain = Terrain(sources, study.terrain.sampling) if sources else None
    sites = []
    for site in study.sites:
        figures = _SiteFigures(
            name=site.name, lat=site.lat, lon=site.lon, frequency_mhz=site.frequency_mhz
        )
        with findings.noting_errors():
            eirp_dbm = antennas.radiation(site).eirp_dbm
            figures.eirp_dbm = eirp_dbm if np.isfinite(eirp_dbm) else None
        if terrain:
            with (
                findings.noting_errors(),
                warnings.catch_warnings(action="ignore", category=GeocovWarning),
            ):
                findings.note(*_fill_heights(site, terrain, figures))
        sites.append(figures)
    return sites


def _fill_heights(site: Site, terrain: Terrain, figures: _SiteFigures) -> list[str]:
    """Returns what is odd about them."""
    place = position(site)
    try:
        figures.ground_m = terrain.elevation_m(*place)
    except MissingTerrainError:
        raise MissingTerrainError(f'no terrain covers site "{site.name}", at {place}') from None
    # A roof is not known until the heights are read.
    figures.height_m = mast_height_m(site, figures.ground_m, roof_m=0.0)
    try:
        steps_m = np.linspace(-SEA_AROUND_M, SEA_AROUND_M, 5)
        around_m = terrain.elevation_m(*positions(place, *np.meshgrid(steps_m, steps_m)))
        if (around_m == 0.0).all() or around_m.max() < DEEPEST_LAND_M:
            return [f'site "{site.name}", at {place}, seems to be in the sea; check its position']
        figures.haat_m = terrain.haat(place, figures.height_m).haat_m
    except MissingTerrainError:
        return [f'site "{site.name}" has no HAAT, which needs terrain to 16 km around it']
    return []


def _check_area(
    study: Study, sources: TerrainSources | None, findings: _Findings
) -> PreparedStudy | None:
    area = open_area(study, findings.provenance)
    findings.grid = grid_summary(area)
    if sources and sources.local.layers:  # of use even if the study is refused below
        surface = Surface(sources.local, *area.grid.rim(), slack=0.01)
        findings.terrain_share = _terrain_share(surface, area)
    if findings.errors:
        return None
    prepared = prepare(study)
    findings.terrain_share = _terrain_share(prepared.landscape.tracing.surface, area)
    findings.land_cover_shares = _cover_shares(prepared)
    findings.note(
        *prepared.provenance.warnings, *area_warnings(prepared.network, prepared.landscape)
    )
    findings.note(*subscriber_warnings(prepared))
    if bare_share := findings.land_cover_shares.get("none"):
        findings.note(no_cover_warning(bare_share, study))
    return prepared


def _stand_on_heights(sites: list[_SiteFigures], prepared: PreparedStudy) -> None:
    """Heights give a site its roof, and may lower a surface model to the ground."""
    for figures, placed in zip(sites, prepared.network.sites, strict=False):
        assert figures.ground_m is not None
        assert figures.height_m is not None
        height_m = placed.mast.height_m
        if figures.haat_m is not None:
            figures.haat_m += placed.ground_m + height_m - figures.ground_m - figures.height_m
        figures.ground_m, figures.height_m = placed.ground_m, height_m


def _terrain_share(surface: Surface, area: Area) -> float:
    stride = max(int((area.inside.size / SAMPLE_CELLS) ** 0.5), 1)
    rows, cols = np.nonzero(area.inside[::stride, ::stride])
    if rows.size == 0:  # a narrow area fell between the samples
        rows, cols = np.nonzero(area.inside)
        stride = 1
    heights_m = surface.heights_m(*area.grid.positions(cols * stride + 0.5, rows * stride + 0.5))
    return float(np.isfinite(heights_m).mean())


def _cover_shares(prepared: PreparedStudy) -> dict[str, float]:
    clutter = prepared.landscape.clutter
    counts = np.zeros(len(NAMES), int)
    for block in prepared.area.grid.box.tiles(256):
        inside = prepared.area.inside[block.slices]
        if clutter and inside.any():
            counts += np.bincount(clutter.classes(block)[inside], minlength=len(NAMES))
        else:
            counts[NO_COVER] += inside.sum()
    shares = counts / counts.sum()
    return {name: float(share) for name, share in zip(NAMES, shares, strict=True) if share}
