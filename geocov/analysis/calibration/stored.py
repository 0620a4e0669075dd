"""The fit to all of a drive test, as a calibration file has it."""

import dataclasses
import math

import numpy as np

from geocov.analysis.calibration.fit import Fit, fit_trend
from geocov.analysis.calibration.residuals import (
    Pairs,
    fit_correlation,
    residual_fields,
)
from geocov.analysis.calibration.samples import Samples
from geocov.analysis.calibration.validation import Sigmas
from geocov.arrays import Floats
from geocov.clutter.classes import NAMES
from geocov.engine.opening.heights import model_has_heights
from geocov.engine.opening.prepared import PreparedStudy
from geocov.network.correction import Trend
from geocov.network.kriging import ResidualField
from geocov.study.correction import (
    FORMAT_VERSION,
    GREATEST_SIGMA_DB,
    Correction,
    MeasuredSite,
    residual_text,
)
from geocov.study.schema import land_cover_of
from geocov.study.section import validated


def fit_correction(
    prepared: PreparedStudy, samples: Samples, pairs: Pairs, sigmas: Sigmas
) -> Correction:
    study = prepared.study
    land_cover = land_cover_of(study)
    fit = fit_trend(samples)
    correlation = fit_correlation(fit.residuals_db, pairs)
    fields = residual_fields(samples, fit.residuals_db, correlation)
    main_site = prepared.network.sites[int(np.bincount(samples.site).argmax())]
    offsets_db = np.array([trend.offset_db for trend in fit.site_trends.values()])
    class_loss_db = main_site.class_losses.at(study.receiver.height_m)
    keys = {
        "format_version": FORMAT_VERSION,
        "model": study.model.name,
        "frequency_mhz": main_site.mast.frequency_mhz,
        "rx_height_m": study.receiver.height_m,
        **_stored_trend(fit.trend),
        "sigma_db": _stored_sigma(sigmas.held_out_db),
        "sigma_new_site_db": _new_site_sigma_db(sigmas.away_db, offsets_db),
        "range_m": round(correlation.range_m, 1) if correlation else None,
        "clutter_table": land_cover.table_name if land_cover else None,
        "has_heights": model_has_heights(study),
        "surface_model": prepared.landscape.is_surface,
        "model_settings": study.model,
        "sites": [
            _measured_site(prepared, index, fit, fields.get(index), sigmas)
            for index in fit.site_trends
        ],
        "class_loss_db": {
            NAMES[place]: round(float(class_loss_db[place]) + step_db, 2)
            for place, step_db in fit.class_steps_db.items()
        },
    }
    return validated(Correction, keys, "the readings cannot be of these sites, since the fit fails")


def _measured_site(
    prepared: PreparedStudy, index: int, fit: Fit, field: ResidualField | None, sigmas: Sigmas
) -> dict[str, object]:
    site = prepared.study.sites[index]
    transmitter = prepared.network.sites[index]
    roof_m = prepared.landscape.roof_m[transmitter.mast.position]
    line = _stored_trend(fit.site_trends[index])
    keys: dict[str, object] = {
        "name": site.name,
        "lat": site.lat,
        "lon": site.lon,
        "ground_m": transmitter.ground_m,
        "roof_m": None if math.isnan(roof_m) else roof_m,
        "height_m": transmitter.mast.height_m,
        "frequency_mhz": site.frequency_mhz,
        "azimuth_deg": site.azimuth_deg,
        **{name: value for name, value in line.items() if name in MeasuredSite.model_fields},
        "sigma_near_db": _stored_sigma(sigmas.near_by_site_db[index]),
        "sigma_away_db": _stored_sigma(sigmas.away_by_site_db[index]),
    }
    if field:
        rows = np.column_stack([field.places_m, field.loss_db, field.noise])
        keys["residuals"] = residual_text(rows)
    return keys


def _new_site_sigma_db(away_db: float, offsets_db: Floats) -> float:
    """A new site's own offset is unknown, and is taken to vary as those measured do."""
    count = offsets_db.size
    variance = offsets_db.var(ddof=1) * (1.0 + 1.0 / count) if count > 1 else 0.0
    return _stored_sigma(math.sqrt(away_db**2 + variance))


def _stored_trend(trend: Trend) -> dict[str, float]:
    """Its fields are named as the file's keys are."""
    return {
        name: round(value, 4 if name.endswith(("_km", "_weight")) else 2) + 0.0  # never −0.0
        for name, value in dataclasses.asdict(trend).items()
    }


def _stored_sigma(sigma_db: float) -> float:
    return round(min(sigma_db, GREATEST_SIGMA_DB), 2)
