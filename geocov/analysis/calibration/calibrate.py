"""Comparing the models on a drive test, and fitting one."""

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geocov.analysis.calibration import validation
from geocov.analysis.calibration.drive_test import Means, average, read_drive_test
from geocov.analysis.calibration.residuals import (
    draw_pairs,
)
from geocov.analysis.calibration.result import Calibration
from geocov.analysis.calibration.samples import Samples, predict
from geocov.analysis.calibration.stored import fit_correction
from geocov.analysis.calibration.validation import HeldOut
from geocov.analysis.field_log import FieldReceiver, idle_flag_warnings
from geocov.analysis.subscribers import choose
from geocov.arrays import Floats, Ints, Mask
from geocov.clutter.classes import NAMES
from geocov.engine.opening.calibration import PERCENT_SETTINGS, WIDEST_BAND_RATIO
from geocov.engine.opening.equipment import open_equipment
from geocov.engine.opening.landscape import open_terrain
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.service import open_receiver
from geocov.errors import InputError, check_choice, check_number, warn
from geocov.files.memory.inputs import TableLike, as_input, located, on_disk
from geocov.files.text import listed
from geocov.geodesy import parse_crs
from geocov.grid.area import at_points
from geocov.propagation.loss import MODELS
from geocov.study.correction import Correction
from geocov.study.schema import Study, as_study
from geocov.study.settings import ModelSettings
from geocov.units import HEIGHT_RANGE_M

FEWEST_CELLS = 30


class Errors(NamedTuple):
    """One model's, in each site's cells, at the stages that `Calibration` describes."""

    before: Floats
    after: Floats
    away: Floats


def calibrate(
    study: Study | str | os.PathLike[str],
    measurements: TableLike,
    *,
    model: str | None = None,
    floor_dbm: float | Mapping[str, float] | None = None,
    columns: Mapping[str, str] | None = None,
    site: str | None = None,
    antenna_gain_dbi: float | None = None,
    antenna_height_m: float | None = None,
    indoors: bool = False,
    on_body: bool = False,
    subscriber: str | None = None,
) -> Calibration:
    """Fit a study's model to a drive test, and compare every model on it.

    The fit is a trend, with an offset for each site, and each site's residuals kriged over the
    ground nearby. `geocov.write_calibration` saves it for studies to name.

    Args:
        study: Or its file. It describes the sites as they were during the test.
        measurements: A file, DataFrame or GeoDataFrame of lat, lon, level_dbm and, if the study
            has several, site.
        model: The model to fit, in place of the study's.
        floor_dbm: The least level that the receiver reports. A reading at it is only a bound.
            It may be given by site, with "*" for the rest: {"Ridge": -110, "*": -120}.
        columns: The table's own headings, by those names: {"level_dbm": "Sig A"}.
        site: The one site that all the readings are of.
        antenna_gain_dbi: Of the test's receiver, less its cable. By default, the study's.
        antenna_height_m: Of the test's receiver. By default, the study's.
        indoors: Whether the readings already hold the study's building loss.
        on_body: Whether they already hold its body loss.
        subscriber: The one whose radio took the readings, in place of the study's [receiver].

    Returns:
        The correction, with its errors on held-out ground.

    References:
        The method and its limits are in docs/calibration.md.
    """
    chosen = choose(as_study(study), subscriber)
    given = chosen.study
    path = as_input(measurements, "log")
    study = _as_tested(given, given.model.name if model is None else model, antenna_height_m)
    mobile = open_receiver(study, Provenance())
    if indoors and mobile.local_building_loss:
        raise InputError(
            "readings indoors need one building_loss_db, and the study's differs by place"
        )
    users = FieldReceiver.of(mobile)
    receiver = users.for_test(antenna_gain_dbi, indoors, on_body)
    readings = read_drive_test(
        path,
        study.sites,
        [each.eirp_dbm + receiver.net_gain_db for each in open_equipment(study).radiations],
        floor_dbm=floor_dbm,
        columns=columns,
        only_site=site,
        has_terrain=open_terrain(study).may_cover,
    )
    crs = None if study.area.crs is None else parse_crs(study.area.crs)
    cell_m = study.area.resolution_m
    area = at_points(readings.lat, readings.lon, crs, cell_m)
    means = average(readings, area.grid)
    is_heard = ~means.censored
    if is_heard.sum() < FEWEST_CELLS:
        raise InputError(
            f"{path} has readings above the floor in {is_heard.sum()} cells; a fit needs "
            f"{FEWEST_CELLS}"
        )

    if not np.ptp(readings.level_dbm[~readings.at_floor]):
        raise InputError(
            f'{path}: "{readings.level_column}" is {readings.level_dbm.max():g} dBm throughout, so '
            "it is no measured level; name another column with --column level_dbm=HEADING"
        )

    prepared = prepare(study, area)
    samples = predict(prepared, means, receiver.net_gain_db)
    squares = validation.lay_squares(means.row, means.col, cell_m)
    if squares.away.max() + 1 < validation.FOLDS:
        raise InputError(f"{path} covers too little ground for any to be held out of the fit")
    pairs = draw_pairs(samples, cell_m)
    held_out = validation.cross_validate(samples, squares, pairs)
    sigmas = validation.measure_sigmas(held_out, means, readings)
    correction = fit_correction(prepared, samples, pairs, sigmas)

    warnings = [*prepared.provenance.warnings, *idle_flag_warnings(users, indoors, on_body)]
    warnings += _drive_warnings(study, means, correction)
    errors = {study.model.name: _errors(samples, held_out)}
    for name in MODELS:
        if name in errors:
            continue
        try:
            rival = prepare(_as_tested(given, name, antenna_height_m), area)
            theirs = predict(rival, means, receiver.net_gain_db)
        except InputError as error:
            warnings.append(f"{name} was left out: {error}")
            continue
        errors[name] = _errors(theirs, validation.cross_validate(theirs, squares, pairs))
    models = _model_table(errors, is_heard)
    better_model = _better_model(errors, is_heard, squares.away)
    if better_model:
        away_db = models.set_index("model")["away_rms_db"]
        warnings.append(
            f"{better_model} fits clearly better than {study.model.name}: away from the drive it "
            f"errs by {away_db[better_model]:.1f} dB, against {away_db[study.model.name]:.1f} dB. "
            f"To use it, set the study's model to {better_model} and calibrate again"
        )
    warnings += readings.warnings
    warn(warnings)

    residuals = _residual_table(prepared, means, errors[study.model.name])
    return Calibration(
        correction=correction,
        readings=int(readings.site.size),
        skipped=readings.skipped,
        level_column=readings.level_column,
        readings_taken=receiver.whereabouts(),
        sigma_db=correction.sigma_db,
        sigma_away_db=round(sigmas.away_db, 2),
        within_95=sigmas.within_95,
        square_m=squares.near_m,
        better_model=better_model,
        subscriber=chosen.name,
        models=models,
        sites=_site_table(correction, residuals),
        classes=_class_table(correction, samples),
        residuals=residuals,
        warnings=tuple(warnings),
        study=study,
        grid=area.grid,
        input_files=(
            *chosen.named_files,
            *on_disk(path),
            *prepared.input_files,
            *_unread_files(given),
        ),
    )


def _as_tested(study: Study, model: str, height_m: float | None) -> Study:
    """The study's median, uncalibrated, under a model. Only its own model keeps its settings."""
    settings = {"name": check_choice("model", model, MODELS), "method": study.model.method}
    if model == study.model.name:
        left_out = {"calibration", "max_range_km", "interferer_time_percent", *PERCENT_SETTINGS}
        settings = study.model.model_dump(exclude=left_out)
    study = study.replace(model=ModelSettings.model_validate(settings), echoes=None)
    if height_m is None:
        return study
    height_m = check_number("the antenna's height in metres", height_m, *HEIGHT_RANGE_M)
    return study.replace(receiver={"height_m": height_m})


def _unread_files(study: Study) -> list[Path]:
    """Inputs of the study that a calibration has no need to open."""
    names = study.model.calibration, study.area.boundary
    return [file for name in names if name for file in on_disk(located(name, study.folder))]


def _errors(samples: Samples, held_out: HeldOut) -> Errors:
    return Errors(samples.error_db, held_out.near_db, held_out.away_db)


def _drive_warnings(study: Study, means: Means, correction: Correction) -> Iterator[str]:
    sites = [study.sites[index] for index in np.unique(means.site)]
    frequencies_mhz = [site.frequency_mhz for site in sites]
    if max(frequencies_mhz) > WIDEST_BAND_RATIO * min(frequencies_mhz):
        yield "the readings span more than one band, which is better calibrated apart"
    groups = [site.simulcast for site in study.sites if site.simulcast]
    if together := [f'"{site.name}"' for site in sites if groups.count(site.simulcast or "") > 1]:
        yield (
            f"each reading is taken to be of one site alone; {listed(together)} must have been "
            "keyed without the rest of the simulcast group"
        )
    if correction.excess_weight < 0.5:
        yield (
            f"the readings bear out little of {correction.model}'s loss over free space, which "
            f"gets a weight of {correction.excess_weight:.2f}; check the terrain, and the sites' "
            "positions and heights"
        )


def _better_model(errors: dict[str, Errors], is_heard: Mask, squares: Ints) -> str | None:
    """The best model away from the drive, if it is clearly better than the first."""
    away_db = {name: each.away[is_heard] for name, each in errors.items()}
    own_db = next(iter(away_db.values()))
    best = min(away_db, key=lambda name: _rms(away_db[name]))
    return best if validation.is_clearly_better(away_db[best], own_db, squares[is_heard]) else None


def _rms(errors_db: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(errors_db)))) if errors_db.size else math.nan


def _model_table(errors: dict[str, Errors], is_heard: Mask) -> pd.DataFrame:
    rows = []
    for name, stages in errors.items():
        row: dict[str, str | float] = {"model": name}
        for stage, errors_db in stages._asdict().items():
            row[f"{stage}_mean_db"] = float(errors_db[is_heard].mean())
            row[f"{stage}_std_db"] = float(errors_db[is_heard].std())
            row[f"{stage}_rms_db"] = _rms(errors_db[is_heard])
        rows.append(row)
    return pd.DataFrame(rows)


def _residual_table(prepared: PreparedStudy, means: Means, errors: Errors) -> pd.DataFrame:
    lat, lon = prepared.area.grid.positions(means.col + 0.5, means.row + 0.5)
    names = np.array([site.name for site in prepared.study.sites], object)
    return pd.DataFrame(
        {
            "site": names[means.site],
            "lat": lat.round(6),
            "lon": lon.round(6),
            "level_dbm": means.level_dbm.round(2),
            "at_floor": means.censored,
            **{f"error_{stage}_db": each.round(2) for stage, each in errors._asdict().items()},
        }
    )


def _site_table(correction: Correction, residuals: pd.DataFrame) -> pd.DataFrame:
    rows = []
    by_site = residuals.groupby("site")
    for site in correction.sites:
        own = by_site.get_group(site.name)
        heard = own[~own["at_floor"]]
        row = {"site": site.name, "cells": len(own), "offset_db": site.offset_db}
        row["slope_db_per_decade"] = site.slope_db_per_decade
        for stage in Errors._fields:
            row[f"{stage}_rms_db"] = _rms(heard[f"error_{stage}_db"].to_numpy())
        rows.append(row)
    return pd.DataFrame(rows)


def _class_table(correction: Correction, samples: Samples) -> pd.DataFrame:
    counts = np.bincount(samples.classes, minlength=len(NAMES))
    return pd.DataFrame(
        {
            "class": name,
            "cells": int(count),
            "loss_db": correction.class_loss_db.get(name, math.nan),
        }
        for name, count in zip(NAMES, counts, strict=True)
        if count
    )
