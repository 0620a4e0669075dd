"""A study's channel plan: who interferes with whom, the noise, and the method that can do both."""

import dataclasses
import functools

import numpy as np

from geocov.arrays import Floats, Mask
from geocov.engine.opening.adjacent import coupling_db
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.scenario_levels import background
from geocov.engine.opening.service import choose_solver
from geocov.network.network import ChannelPlan, Noise, Service
from geocov.network.receiver import Receiver
from geocov.stats.channel import Load
from geocov.stats.curves import noise_curves
from geocov.stats.distribution import Distribution
from geocov.stats.solver import Solver
from geocov.stats.transforms import LEAST_LOGNORMAL_SIGMA_DB
from geocov.study.schema import Study, origin_of

BACKGROUND_STEP_DB = 0.25


def plan_channels(
    study: Study, receiver: Receiver, service: Service, provenance: Provenance
) -> ChannelPlan:
    coupling = coupling_db(study, provenance)
    interferes = _interferes(study, coupling)
    unlocated_dbw = None
    if study.background:
        folder = origin_of(study).folder
        unlocated_dbw = background(study.background, folder, BACKGROUND_STEP_DB, provenance)
    wall_db = receiver.building_sigma_db
    can_widen = study.service.fading != "rayleigh"  # which has no σ
    spreads_noise = bool(unlocated_dbw) or bool(wall_db and (interferes.any() or not can_widen))
    load = Load(
        interferers=int(interferes.sum(axis=1).max()),
        shadowed=bool(service.sigma_db.any()),
        bursty=spreads_noise or any(site.duty_cycle < 1.0 for site in study.sites),
        least_sigma_db=float(service.sigma_db.min()),
    )
    solver = choose_solver(study, load, wall_db)

    @functools.cache
    def noise(thermal_dbm: float, solver: Solver, is_alone: bool) -> Noise:
        if is_alone and can_widen:
            return _noise(thermal_dbm, unlocated_dbw, 0.0, solver, True)._replace(
                wall_sigma_db=wall_db
            )
        return _noise(thermal_dbm, unlocated_dbw, wall_db, solver, is_alone)

    def by_site(solver: Solver) -> tuple[Noise, ...]:
        return tuple(
            noise(receiver.noise_dbm(site.frequency_mhz), solver, not row.any())
            for site, row in zip(study.sites, interferes, strict=True)
        )

    return ChannelPlan(
        coupling, interferes, by_site(solver), by_site(_for_measured_spreads(solver, load))
    )


def _for_measured_spreads(solver: Solver, load: Load) -> Solver:
    """Exact where that is quick: at a σ of 10 dB, the approximations err by up to 0.15."""
    channel = solver.channel
    if channel.fading == "rayleigh":  # the model errs, even where nothing is shadowed
        channel = dataclasses.replace(channel, fading="suzuki")
    load = load._replace(shadowed=True, least_sigma_db=LEAST_LOGNORMAL_SIGMA_DB)
    if channel.has_quick_exact:
        return dataclasses.replace(
            solver, channel=dataclasses.replace(channel, groups=1), method="exact"
        )
    if not channel.why_unsupported(solver.method, load):
        return dataclasses.replace(solver, channel=channel)
    channel = dataclasses.replace(channel, groups=1)
    return dataclasses.replace(solver, channel=channel, method=channel.choose(None, load))


def _interferes(study: Study, coupling: Floats) -> Mask:
    _, groups = np.unique(
        [
            f"group {site.simulcast}" if site.simulcast else f"site {site.name}"
            for site in study.sites
        ],
        return_inverse=True,
    )
    serves = [site.role == "server" for site in study.sites]
    transmits = [site.role != "receiver" for site in study.sites]
    return np.asarray(
        np.isfinite(coupling) & (groups != groups[:, None]) & np.outer(serves, transmits)
    )


def _noise(
    thermal_dbm: float,
    unlocated_dbw: Distribution | None,
    wall_db: float,
    solver: Solver,
    is_alone: bool,
) -> Noise:
    """A wall that weakens every signal alike is the same as one that raises the noise."""
    median_dbm = thermal_dbm
    if unlocated_dbw:
        thermal = Distribution.table([thermal_dbm], [1.0], BACKGROUND_STEP_DB)
        total_dbm = (unlocated_dbw + 30.0).power_sum(thermal)
        median_dbm = total_dbm.quantile(0.5)
        solver = dataclasses.replace(solver, floor_spread=total_dbm - median_dbm)
    if wall_db:
        wall = Distribution.normal(0.0, wall_db, BACKGROUND_STEP_DB)
        spread = solver.floor_spread + wall if solver.floor_spread else wall
        solver = dataclasses.replace(solver, floor_spread=spread)
    noise = Noise(median_dbm, solver, None)
    if is_alone and not noise.has_closed_form and solver.method != "monte-carlo":
        return noise._replace(curves=noise_curves(solver))
    return noise
