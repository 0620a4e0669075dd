"""From a run's tally to its summary."""

import math
import platform
from typing import Any

import numpy as np
import pyproj
import rasterio

from geocov.arrays import Floats
from geocov.clutter.classes import NO_COVER
from geocov.engine.opening.ground_warnings import area_warnings
from geocov.engine.opening.heights import model_has_heights
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.opening.requirements import OpenedRequirement, ServiceSums
from geocov.engine.summary import self_interference
from geocov.engine.summary.contour_outlines import contour_outlines
from geocov.engine.summary.field_levels import field_levels
from geocov.engine.summary.model_error import expected_reliability_limit, expected_reliability_note
from geocov.engine.summary.summary import (
    Coverage,
    DemandSummary,
    GridSummary,
    InputFile,
    LayerSummary,
    ReliabilityBand,
    RequirementSummary,
    SiteSummary,
    Summary,
)
from geocov.engine.summary.tally import Tally
from geocov.errors import InputError
from geocov.files.writing import inputs_among
from geocov.grid.area import Area
from geocov.jit.kernel import NUMBA_VERSION
from geocov.network.layers import RELIABILITY_BANDS
from geocov.study.inputs import study_files
from geocov.study.schema import Study
from geocov.version import RESULT_FORMAT, VERSION


def summarise(prepared: PreparedStudy, tally: Tally) -> Summary:
    """A run's summary, with those of its subscribers. A warning of theirs alone names them."""
    summary = _of_one_receiver(prepared, tally)
    if not (prepared.subscribers or prepared.requirements):
        return summary
    subscribers = {
        name: _of_one_receiver(each, tally.subscribers[name]).model_copy(
            update={"subscriber": name}
        )
        for name, each in prepared.subscribers.items()
    }
    whose: dict[str, list[str]] = {}
    for name, own in subscribers.items():
        for text in own.warnings:
            if text not in summary.warnings:
                whose.setdefault(text, []).append(f'"{name}"')
    warnings = [f"subscriber {', '.join(names)}: {text}" for text, names in whose.items()]
    requirements = map(requirement_summary, prepared.requirements, tally.requirements)
    changes = {
        "subscribers": subscribers,
        "requirements": tuple(requirements),
        "warnings": (*summary.warnings, *warnings),
    }
    return summary.model_copy(update=changes)


def requirement_summary(requirement: OpenedRequirement, sums: Floats) -> RequirementSummary:
    """From the requirement's `sums`, added up over every block."""
    achieved, expected = (requirement.achieved(ServiceSums(*row)) for row in sums.tolist())
    return RequirementSummary(
        name=requirement.settings.name,
        subscriber=requirement.subscriber,
        direction=requirement.direction,
        over=requirement.over,
        measure=requirement.measure,
        target_reliability=requirement.target,
        required=requirement.required,
        achieved=round(achieved, 6),
        met=requirement.is_met(achieved),
        expected=None if math.isnan(expected) else round(expected, 6),
    )


def _of_one_receiver(prepared: PreparedStudy, tally: Tally) -> Summary:
    service = prepared.network.service
    provenance = prepared.provenance
    coverage = {name: Coverage(**tally.in_all(name)._asdict()) for name in tally.sums_km2}
    return Summary(
        format_version=RESULT_FORMAT,
        name=prepared.study.name,
        versions=_versions(),
        settings=_settings(prepared),
        inputs=tuple(
            InputFile(role=role, path=str(path), bytes=path.stat().st_size)
            for role, paths in provenance.inputs.items()
            for path in paths
        ),
        grid=grid_summary(prepared.area),
        layers={
            name: LayerSummary(description=kind.description, unit=kind.unit)
            for name, kind in prepared.layer_kinds.items()
        },
        credits=tuple(provenance.credits),
        warnings=(*provenance.warnings, *_run_warnings(prepared, tally)),
        method=prepared.network.channels.method,
        required_cinr_db=prepared.network.receiver.required_db,
        sigma_db=float(service.sigma_db[NO_COVER]),
        target_reliability=service.target,
        **coverage.pop("reliability").model_dump(),
        reliability_bands=tuple(
            ReliabilityBand(lowest=edge, area_km2=round(float(area_km2), 6))
            for edge, area_km2 in zip(RELIABILITY_BANDS, tally.bands_km2, strict=True)
        ),
        other_reliabilities=coverage,
        sites=tuple(_site(prepared, tally, index) for index in range(len(prepared.study.sites))),
        demand=_demand(prepared, tally),
        threshold_dbuv_m=prepared.network.receiver.threshold_dbuv_m,
        field_levels=field_levels(tally.by_level, prepared.landscape.demand.kind),
        contours=contour_outlines(prepared.landscape.contours),
        expected_reliability_note=expected_reliability_note(prepared.study, prepared.network),
        expected_reliability_limit=expected_reliability_limit(prepared.study, prepared.network),
        unread_inputs=_unread_inputs(prepared),
    )


def grid_summary(area: Area) -> GridSummary:
    grid = area.grid
    return GridSummary(
        crs=grid.crs.to_string(),
        resolution_m=grid.resolution_m,
        width=grid.width,
        height=grid.height,
        bounds=grid.bounds,
        centre=grid.centre,
        cells=int(np.count_nonzero(area.inside)),
    )


def no_cover_warning(share: float, study: Study) -> str:
    if not study.clutter:
        return "with no [clutter], 100 % of cells have no land cover and 0 dB of clutter loss"
    percent = f"{100 * share:.1f}" if share >= 0.0005 else "under 0.1"
    if model_has_heights(study):
        return f"{percent} % of cells have no land cover, and are open where they have no heights"
    return f"{percent} % of cells have no land cover, and were given 0 dB of clutter loss"


def _demand(prepared: PreparedStudy, tally: Tally) -> DemandSummary:
    demand = prepared.landscape.demand
    total, _, served = tally.demand["reliability"].tolist()
    if not total:
        raise InputError(f"[demand] gives no weight to any of the area, by its {demand.kind}")
    shares = {name: round(float(sums[2]) / total, 6) for name, sums in tally.demand.items()}
    return DemandSummary(
        kind=demand.kind,
        unit=demand.unit,
        total=round(total, 6),
        served=round(served, 6),
        served_share=shares.pop("reliability"),
        other_shares=shares,
    )


def _unread_inputs(prepared: PreparedStudy) -> tuple[str, ...]:
    named = study_files(prepared.study)
    read = set(inputs_among(named, prepared.provenance.files))
    return tuple(dict.fromkeys(str(path.absolute()) for path in named if path not in read))


def _versions() -> dict[str, str]:
    return {
        "geocov": VERSION,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "numba": NUMBA_VERSION,
        "rasterio": rasterio.__version__,
        "gdal": rasterio.__gdal_version__,
        "proj": pyproj.proj_version_str,
    }


def _settings(prepared: PreparedStudy) -> dict[str, Any]:
    """The study's keys, with the values that the run chose where the study left them open."""
    settings = prepared.study.model_dump(mode="json", exclude_none=True, exclude={"optimize"})
    is_shared = bool(prepared.study.subscribers)  # who would take a chosen value as a stated one
    if not is_shared:
        settings["service"]["method"] = prepared.network.channels.method
    if prepared.study.service.stated_sigma_db is None:
        sigma_db = prepared.study.service.sigma_db
        if prepared.study.model.calibration:
            sigma_db = float(prepared.network.service.sigma_db[NO_COVER])
        settings["service"] |= {"sigma_db": sigma_db, "assumed_sigma_db": sigma_db}
    receiver = prepared.study.receiver
    has_own_noise = not receiver.environment and prepared.study.service.threshold_dbuv_m is None
    if receiver.noise_dbm is not None and has_own_noise and not is_shared:
        settings["receiver"]["noise_dbm"] = prepared.network.receiver.own_noise_dbm
    return settings


def _run_warnings(prepared: PreparedStudy, tally: Tally) -> list[str]:
    warnings = area_warnings(prepared.network, prepared.landscape)
    if share := tally.cells_by_class[NO_COVER] / tally.cells_by_class.sum():
        warnings.append(no_cover_warning(share, prepared.study))
    if range_km := prepared.study.model.max_range_km:
        warnings.append(
            f"sites were left out beyond {range_km:g} km, both as servers and as interferers"
        )
    area_km2, served_km2, _ = tally.in_all()
    if hint := self_interference.hint(area_km2, served_km2, tally.lost_to_servers_km2):
        warnings.append(hint)
    return warnings


def _site(prepared: PreparedStudy, tally: Tally, index: int) -> SiteSummary:
    site = prepared.study.sites[index]
    placed = prepared.network.sites[index]
    return SiteSummary(
        id=index + 1,
        name=site.name,
        lat=site.lat,
        lon=site.lon,
        frequency_mhz=site.frequency_mhz,
        role=site.role,
        noise_dbm=round(prepared.network.channels.noise[index].median_dbm, 3),
        eirp_dbm=round(placed.eirp_dbm, 3) if math.isfinite(placed.eirp_dbm) else None,
        ground_m=round(placed.ground_m, 2),
        height_m=round(placed.mast.height_m, 2),
        **tally.of_site(index + 1)._asdict(),
    )
