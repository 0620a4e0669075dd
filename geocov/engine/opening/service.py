"""A study's receiver and service as the numbers that the statistics take."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats
from geocov.clutter.classes import NAMES, find_class
from geocov.engine.opening.buildings import in_buildings
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.network import noise
from geocov.network.network import ChannelPlan, Service, Talkback
from geocov.network.receiver import Receiver
from geocov.stats.channel import Channel, Load
from geocov.stats.curves import NoiseCurves, noise_curves
from geocov.stats.solver import Solver
from geocov.study.building_settings import BuildingLossSettings
from geocov.study.correction import Correction
from geocov.study.presets import LORA_NOISE_FIGURE_DB, PRESETS
from geocov.study.schema import Study
from geocov.study.settings import (
    DEFAULT_NOISE_DBM,
    ReceiverSettings,
    ServiceSettings,
    preset_bandwidth_khz,
)
from geocov.study.site import Site
from geocov.units import DIPOLE_GAIN_DBI, watts_to_dbw

TABULATING_DRAWS = 20_000


def open_receiver(study: Study, provenance: Provenance) -> Receiver:
    """The mobile or portable of a study's [receiver], in its buildings."""
    receiver = receiver_of(study.receiver, study.service)
    if isinstance(study.receiver.building_loss_db, BuildingLossSettings):
        return in_buildings(receiver, study, study.receiver.building_loss_db, provenance)
    return receiver


def receiver_of(receiver: ReceiverSettings, service: ServiceSettings) -> Receiver:
    """A receiver with the needs of a [service]. A table of building loss is left out."""
    building_loss_db = receiver.building_loss_db
    bandwidth_khz = receiver.bandwidth_khz or preset_bandwidth_khz(service)
    return Receiver(
        gain_dbi=receiver.gain_dbi,
        height_m=receiver.height_m,
        body_loss_db=receiver.body_loss_db,
        building_loss_db=0.0
        if isinstance(building_loss_db, BuildingLossSettings)
        else building_loss_db,
        building_sigma_db=receiver.building_sigma_db or 0.0,
        own_noise_dbm=_own_noise_dbm(receiver, service, bandwidth_khz),
        required_db=service.required_db,
        minimum_dbm=service.minimum_dbm,
        threshold_dbuv_m=service.threshold_dbuv_m,
        environment=receiver.environment,
        bandwidth_khz=bandwidth_khz,
    )


def site_receiver(
    study: Study, site: Site, height_m: float, net_gain_dbi: float | None
) -> Receiver:
    """The receiver with which a site hears talk-back and links.

    Its gain is its rx_gain_dbi, or else its antenna's net gain, or else a dipole's. Its noise is
    its rx_noise_dbm, or else the mobile's. It has no minimum_dbm or threshold_dbuv_m, which are
    for talk-out.
    """
    mobile = receiver_of(study.receiver, study.service)
    gains_dbi = site.rx_gain_dbi, net_gain_dbi, DIPOLE_GAIN_DBI
    required_db = study.talkback.required_cinr_db if study.talkback else None
    return Receiver(
        gain_dbi=next(gain_dbi for gain_dbi in gains_dbi if gain_dbi is not None),
        height_m=height_m,
        own_noise_dbm=mobile.own_noise_dbm if site.rx_noise_dbm is None else site.rx_noise_dbm,
        required_db=mobile.required_db if required_db is None else required_db,
        environment=mobile.environment if site.rx_noise_dbm is None else None,
        bandwidth_khz=mobile.bandwidth_khz,
    )


def assumed_gain_warnings(
    sites: Sequence[Site], net_gains_dbi: Sequence[float | None]
) -> list[str]:
    """A warning, if any of the study's own sites listens with a gain that nobody stated."""
    names = [
        site.name
        for site, net_gain_dbi in zip(sites, net_gains_dbi, strict=True)
        if site.rx_gain_dbi is None and net_gain_dbi is None and site.role != "interferer"
    ]
    if not names:
        return []
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return [
        f'site "{names[0]}"{others}: with no rx_gain_dbi or gain, a site listens with a dipole\'s'
    ]


def open_service(study: Study, correction: Correction | None) -> Service:
    settings = study.service
    counts_servers = settings.count_servers
    table = study.simulcast.extra_signal_db if study.simulcast else None
    return Service(
        sigma_db=_sigma_by_class_db(study, correction),
        least_spread_db=_stated_sigma_db(study),
        uncertainty_db=settings.uncertainty_db,
        target=settings.target_reliability,
        most_delay_spread_us=study.simulcast.limit_us if study.simulcast else math.inf,
        delay_penalty=np.transpose([[0.0, 0.0], *table] if table[0][0] else table)
        if table
        else None,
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
    """The σ that the user stated for each class, and 0 where there is none."""
    settings = study.service
    sigma_db = np.zeros(len(NAMES))
    if settings.fading == "rayleigh":
        return sigma_db
    if settings.stated_sigma_db is not None:
        sigma_db[:] = settings.sigma_db
    for name, own_db in (settings.sigma_by_class_db or {}).items():
        sigma_db[find_class(name)] = own_db
    return sigma_db


def choose_solver(study: Study, load: Load, wall_db: float) -> Solver:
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
        why = (
            " (building_sigma_db counts as a distribution of noise)"
            if wall_db and load.bursty
            else ""
        )
        raise InputError(f"[service]: {error}{why}") from None
    return Solver(channel, method, settings.draws, (settings.seed,))


def open_talkback(study: Study, service: Service, channels: ChannelPlan) -> Talkback | None:
    settings = study.talkback
    if not settings:
        return None
    power_dbm = settings.power_dbm
    if power_dbm is None:
        assert settings.power_w is not None
        power_dbm = watts_to_dbw(settings.power_w) + 30.0
    return Talkback(
        power_dbm=power_dbm,
        voting=settings.combining == "voting",
        curves=curves_against_noise(channels, service),
    )


def curves_against_noise(channels: ChannelPlan, service: Service) -> NoiseCurves:
    """Reliability at a site, which has no background, and where no simulation is needed."""
    solver = dataclasses.replace(channels.noise[0].solver, floor_spread=None)
    if solver.method == "monte-carlo":
        method = solver.channel.choose(None, Load(0, bool(service.sigma_db.any())))
        solver = dataclasses.replace(solver, method=method, draws=TABULATING_DRAWS)
    return noise_curves(solver)


def _own_noise_dbm(
    receiver: ReceiverSettings, service: ServiceSettings, bandwidth_khz: float | None
) -> float:
    """As stated; or the sensitivity less the ratio at which it was measured; or k T0 B F."""
    if receiver.stated_noise_dbm is not None:
        return receiver.stated_noise_dbm
    if receiver.sensitivity_dbm is not None:
        return receiver.sensitivity_dbm - _sensitivity_ratio_db(receiver, service)
    if bandwidth_khz is None:
        return DEFAULT_NOISE_DBM
    if receiver.noise_figure_db is None:  # only a LoRa preset gives a bandwidth without one
        return noise.thermal_dbm(bandwidth_khz) + LORA_NOISE_FIGURE_DB
    return noise.thermal_dbm(bandwidth_khz) + receiver.noise_figure_db


def _sensitivity_ratio_db(receiver: ReceiverSettings, service: ServiceSettings) -> float:
    """Data sheets measure with no fading, so a DAQ preset asks for more than the sensitivity."""
    if receiver.sensitivity_cinr_db is not None:
        return receiver.sensitivity_cinr_db
    if service.criterion:
        return PRESETS[service.criterion].static_db
    return service.required_db
