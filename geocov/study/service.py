"""A study's receiver and service as the numbers that the statistics take."""

import collections
import dataclasses

import numpy as np

from geocov.clutter.classes import NAMES, find_class
from geocov.errors import InputError
from geocov.grid.network import Service
from geocov.stats.channel import Channel
from geocov.stats.solver import Solver
from geocov.study import radio
from geocov.study.correction import Correction
from geocov.study.schema import Study


def open_service(study: Study, correction: Correction | None) -> tuple[Service, list[str]]:
    """The service, and warnings about it."""
    given, receiver = study.service, study.receiver
    fitted = correction and "sigma_db" not in given.model_fields_set
    sigma_db = np.full(len(NAMES), correction.sigma_db if correction and fitted else given.sigma_db)
    for name, value in (given.sigma_by_class_db or {}).items():
        sigma_db[find_class(name)] = value
    if given.fading == "rayleigh":
        sigma_db[:] = 0.0
    keys = {
        f.name: getattr(given, f.name) for f in dataclasses.fields(Channel) if f.name != "criterion"
    }
    sharing = collections.Counter(round(site.frequency_mhz * 1e6) for site in study.sites)
    interferers = (
        max(
            sharing[round(site.frequency_mhz * 1e6)]
            for site in study.sites
            if site.role == "server"
        )
        - 1
    )
    try:
        channel = Channel(criterion=given.outage_criterion, **keys)
        method = channel.choose(given.method, interferers, bool(sigma_db.any()))
    except InputError as error:
        raise InputError(f"[service]: {error}") from None
    required_db = radio.PRESETS[given.criterion] if given.criterion else given.required_cinr_db
    assert required_db is not None
    service = Service(
        gain_dbi=receiver.gain_dbi,
        noise_dbm=tuple(_noise_dbm(study, site.frequency_mhz) for site in study.sites),
        required_db=required_db,
        minimum_dbm=given.minimum_dbm,
        sigma_db=sigma_db,
        uncertainty_db=given.uncertainty_db,
        target=given.target_reliability,
        solver=Solver(channel, method, given.draws, (given.seed,)),
    )
    return service, _warnings(study)


def _noise_dbm(study: Study, frequency_mhz: float) -> float:
    receiver = study.receiver
    if receiver.noise_dbm is not None:
        return receiver.noise_dbm
    assert receiver.noise_figure_db is not None
    assert receiver.bandwidth_khz is not None
    return radio.noise_dbm(
        receiver.noise_figure_db, receiver.bandwidth_khz, receiver.environment, frequency_mhz
    )


def _warnings(study: Study) -> list[str]:
    given, warnings = study.service, []
    if given.fading != "lognormal" and "daq" in (given.criterion or ""):
        warnings.append(
            f'criterion "{given.criterion}" already allows for Rayleigh fading, so {given.fading} '
            'fading counts it twice; use the modulation\'s "-static" preset, or lognormal fading'
        )
    if given.fading == "rayleigh":
        warnings.append('Rayleigh fading has no shadowing, so σ was not used; "suzuki" has both')
    if given.sigma_by_class_db and not study.clutter:
        warnings.append("sigma_by_class_db was not used, since the study has no [clutter]")
    if (
        study.receiver.environment
        and max(site.frequency_mhz for site in study.sites) > radio.HIGHEST_MAN_MADE_MHZ
    ):
        warnings.append(f"P.372's noise was extended beyond its {radio.HIGHEST_MAN_MADE_MHZ:g} MHz")
    return warnings
