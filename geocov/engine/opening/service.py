"""A study's receiver and service as the numbers that the statistics take."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats
from geocov.clutter.classes import NAMES, find_class
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Radiation
from geocov.errors import InputError
from geocov.network import noise
from geocov.network.network import ChannelPlan, Service, Talkback
from geocov.stats.channel import Channel, Load
from geocov.stats.curves import NoiseCurves, noise_curves
from geocov.stats.solver import Solver
from geocov.study.correction import Correction
from geocov.study.presets import LORA_NOISE_FIGURE_DB, PRESETS
from geocov.study.schema import Study
from geocov.study.settings import DEFAULT_NOISE_DBM, preset_bandwidth_khz
from geocov.study.site import Site
from geocov.units import DIPOLE_GAIN_DBI, watts_to_dbw

TABULATING_DRAWS = 20_000


def open_service(study: Study, correction: Correction | None) -> Service:
    settings = study.service
    receiver = study.receiver
    counts_servers = settings.count_servers
    return Service(
        gain_db=receiver.gain_dbi - receiver.body_loss_db - receiver.building_loss_db,
        required_db=settings.required_db,
        minimum_dbm=settings.minimum_dbm,
        sigma_db=_sigma_by_class_db(study, correction),
        least_spread_db=_stated_sigma_db(study),
        uncertainty_db=settings.uncertainty_db,
        target=settings.target_reliability,
        most_delay_spread_us=study.simulcast.max_delay_spread_us if study.simulcast else math.inf,
        counts_servers=bool(study.talkback) if counts_servers is None else counts_servers,
    )


def _sigma_by_class_db(study: Study, correction: Correction | None) -> Floats:
    settings = study.service
    if settings.fading == "rayleigh":
        return np.zeros(len(NAMES))
    sigma_db = np.full(len(NAMES), settings.sigma_db)
    if correction and settings.stated_sigma_db is None:
        sigma_db[:] = correction.sigma_db
    for name, own_db in (settings.sigma_by_class_db or {}).items():
        sigma_db[find_class(name)] = own_db
    return sigma_db


def _stated_sigma_db(study: Study) -> Floats:
    """By class, and 0 where the user stated none."""
    settings = study.service
    sigma_db = np.zeros(len(NAMES))
    if settings.fading == "rayleigh":
        return sigma_db
    if settings.stated_sigma_db is not None:
        sigma_db[:] = settings.sigma_db
    for name, own_db in (settings.sigma_by_class_db or {}).items():
        sigma_db[find_class(name)] = own_db
    return sigma_db


def choose_solver(study: Study, load: Load) -> Solver:
    settings = study.service
    try:
        channel = Channel(
            fading=settings.fading,
            shape=settings.shape,
            interferer_shape=settings.interferer_shape,
            criterion=settings.outage_criterion,
            correlation=settings.correlation,
            branches=settings.branches,
            diversity=settings.diversity,
            groups=settings.groups,
        )
        method = channel.choose(settings.stated_method, load)
    except InputError as error:
        raise InputError(f"[service]: {error}") from None
    return Solver(channel, method, settings.draws, (settings.seed,))


def open_talkback(
    study: Study,
    service: Service,
    channels: ChannelPlan,
    radiations: Sequence[Radiation],
    provenance: Provenance,
) -> Talkback | None:
    settings = study.talkback
    if not settings:
        return None
    power_dbm = settings.power_dbm
    if power_dbm is None:
        assert settings.power_w is not None
        power_dbm = watts_to_dbw(settings.power_w) + 30.0
    required_db = settings.required_cinr_db
    if required_db is None:
        required_db = service.required_db

    budget_db = np.full(len(study.sites), -np.inf)
    gains_dbi = listening_gains_dbi(study.sites, radiations, provenance)
    for index, (site, gain_dbi) in enumerate(zip(study.sites, gains_dbi, strict=True)):
        if site.role == "interferer":
            continue
        noise_dbm = site.rx_noise_dbm
        if noise_dbm is None:
            noise_dbm = receiver_noise_dbm(study, site.frequency_mhz)
        budget_db[index] = power_dbm + service.gain_db + gain_dbi - noise_dbm
    return Talkback(
        budget_db=budget_db - required_db - service.uncertainty_db,
        voting=settings.combining == "voting",
        curves=curves_against_noise(channels, service),
    )


def listening_gains_dbi(
    sites: Sequence[Site], radiations: Sequence[Radiation], provenance: Provenance
) -> Floats:
    """Each site's rx_gain_dbi, or else its gain less its line loss, or else a dipole's."""
    gains_dbi = []
    without_gain = []
    for site, radiation in zip(sites, radiations, strict=True):
        gain_dbi = radiation.net_gain_dbi if site.rx_gain_dbi is None else site.rx_gain_dbi
        if gain_dbi is None and site.role != "interferer":
            without_gain.append(site.name)
        gains_dbi.append(DIPOLE_GAIN_DBI if gain_dbi is None else gain_dbi)
    if without_gain:
        others = f" and {len(without_gain) - 1} more" if len(without_gain) > 1 else ""
        provenance.warnings.append(
            f'site "{without_gain[0]}"{others}: with no rx_gain_dbi or gain, a site listens with a '
            "dipole's"
        )
    return np.array(gains_dbi)


def curves_against_noise(channels: ChannelPlan, service: Service) -> NoiseCurves:
    """A base station has its own noise, and there the exact answer is quicker than a simulation."""
    solver = dataclasses.replace(channels.noise[0].solver, floor_spread=None)
    if solver.method == "monte-carlo":
        method = solver.channel.choose(None, Load(0, bool(service.sigma_db.any())))
        solver = dataclasses.replace(solver, method=method, draws=TABULATING_DRAWS)
    return noise_curves(solver)


def receiver_noise_dbm(study: Study, frequency_mhz: float) -> float:
    """The receiver's own noise, and that of its surroundings."""
    own_dbm = own_noise_dbm(study)
    environment = study.receiver.environment
    if not environment:
        return own_dbm
    bandwidth_khz = receiver_bandwidth_khz(study)
    assert bandwidth_khz is not None
    return noise.with_outside_noise_dbm(own_dbm, bandwidth_khz, environment, frequency_mhz)


def own_noise_dbm(study: Study) -> float:
    """As stated; or the sensitivity less the ratio at which it was measured; or k T0 B F."""
    receiver = study.receiver
    if receiver.stated_noise_dbm is not None:
        return receiver.stated_noise_dbm
    if receiver.sensitivity_dbm is not None:
        return receiver.sensitivity_dbm - _sensitivity_ratio_db(study)
    bandwidth_khz = receiver_bandwidth_khz(study)
    if bandwidth_khz is None:
        return DEFAULT_NOISE_DBM
    if receiver.noise_figure_db is None:  # only a LoRa preset gives a bandwidth without one
        return noise.thermal_dbm(bandwidth_khz) + LORA_NOISE_FIGURE_DB
    return noise.thermal_dbm(bandwidth_khz) + receiver.noise_figure_db


def receiver_bandwidth_khz(study: Study) -> float | None:
    return study.receiver.bandwidth_khz or preset_bandwidth_khz(study.service)


def _sensitivity_ratio_db(study: Study) -> float:
    """Data sheets measure with no fading, so a DAQ preset asks for more than the sensitivity."""
    if study.receiver.sensitivity_cinr_db is not None:
        return study.receiver.sensitivity_cinr_db
    if study.service.criterion:
        return PRESETS[study.service.criterion].static_db
    return study.service.required_db
