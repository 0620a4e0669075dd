"""A study's radio side, which needs no terrain, and the network that it makes on the ground."""

import math
from dataclasses import dataclass

from geocov.clutter.losses import ClassLosses
from geocov.engine.opening.calibration import open_correction, site_correction
from geocov.engine.opening.channels import plan_channels
from geocov.engine.opening.landscape import Landscape
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas, Radiation
from geocov.engine.opening.service import (
    assumed_gain_warnings,
    open_receiver,
    open_service,
    open_talkback,
    site_receiver,
)
from geocov.engine.opening.setting_warnings import setting_warnings
from geocov.errors import InputError
from geocov.grid.losses import Mast
from geocov.network.network import ChannelPlan, Network, Service, Talkback, Transmitter
from geocov.network.receiver import Receiver
from geocov.propagation.loss import MODELS
from geocov.propagation.measured_error import measured_error
from geocov.study.correction import Correction
from geocov.study.schema import Study, origin_of, require_server
from geocov.study.settings import model_options
from geocov.study.site import Site, height_above_m, position

TALK_BACK_IS_OVER_NOISE = (
    "talk-back is judged against each site's noise alone, and leaves out the mobiles of other "
    "sites on its channel; allow for them in rx_noise_dbm"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Equipment:
    radiations: tuple[Radiation, ...]
    """By site."""
    correction: Correction | None
    receiver: Receiver
    service: Service
    channels: ChannelPlan
    talkback: Talkback | None
    provenance: Provenance


def open_equipment(study: Study) -> Equipment:
    """Open a study's radio side. That is quick, so a mistake is told before any terrain is read."""
    require_server(study)
    origin = origin_of(study)
    provenance = Provenance([*origin.warnings], inputs={"study": [*origin.files]})
    correction = open_correction(study, provenance)
    antennas = Antennas(study, provenance)
    radiations = tuple(antennas.radiation(site) for site in study.sites)
    service = open_service(study, correction)
    receiver = open_receiver(study, provenance)
    channels = plan_channels(study, receiver, service, provenance)
    provenance.warnings += setting_warnings(study, channels)
    if study.talkback:
        net_gains_dbi = [radiation.net_gain_dbi for radiation in radiations]
        provenance.warnings += assumed_gain_warnings(study.sites, net_gains_dbi)
        if channels.interferes.any():
            provenance.warnings.append(TALK_BACK_IS_OVER_NOISE)
    return Equipment(
        radiations=radiations,
        correction=correction,
        receiver=receiver,
        service=service,
        channels=channels,
        talkback=open_talkback(study, service, channels),
        provenance=provenance,
    )


def build_network(study: Study, equipment: Equipment, landscape: Landscape) -> Network:
    sites = tuple(
        transmitter(study, site, radiation, equipment.correction, landscape)
        for site, radiation in zip(study.sites, equipment.radiations, strict=True)
    )
    return Network(
        sites=sites,
        receiver=equipment.receiver,
        channels=equipment.channels,
        service=equipment.service,
        talkback=equipment.talkback,
    )


def transmitter(
    study: Study,
    site: Site,
    radiation: Radiation,
    correction: Correction | None,
    landscape: Landscape,
) -> Transmitter:
    ground_m = landscape.ground_m[position(site)]
    mast = mast_of(study, site, ground_m, landscape.roof_m[position(site)])
    return Transmitter(
        name=site.name,
        role=site.role,
        mast=mast,
        ground_m=ground_m,
        eirp_dbm=radiation.eirp_dbm,
        net_gain_dbi=radiation.net_gain_dbi,
        pattern=radiation.pattern,
        receiver=site_receiver(study, site, mast.height_m, radiation.net_gain_dbi),
        class_losses=_class_losses(site, correction, landscape),
        correction=site_correction(correction, site, study.sites) if correction else None,
        error=measured_error(study.model.name, mast.link(study.receiver.height_m)),
        duty_cycle=site.duty_cycle,
        group=site.simulcast,
        launch_delay_us=site.launch_delay_us,
    )


def _class_losses(site: Site, correction: Correction | None, landscape: Landscape) -> ClassLosses:
    losses = ClassLosses.none()
    if landscape.clutter and landscape.tracing.model.takes_clutter_loss:
        losses = landscape.clutter.table.at_frequency(site.frequency_mhz)
    if not correction:
        return losses
    if correction.predates_towns:
        losses = losses.at_any_height()
    return losses.with_fitted(correction.class_loss_db)


def mast_of(study: Study, site: Site, ground_m: float, roof_m: float) -> Mast:
    uses_ground = "ground" in MODELS[study.model.name].settings
    return Mast(
        position=position(site),
        height_m=mast_height_m(site, ground_m, roof_m),
        frequency_mhz=site.frequency_mhz,
        polarization=site.polarization,
        k_factor=study.model.k_factor,
        ground=site.ground if site.ground and uses_ground else study.model.ground,
        options=model_options(study.model),
    )


def mast_height_m(site: Site, ground_m: float, roof_m: float) -> float:
    height_m = height_above_m(site, ground_m, roof_m)
    if math.isnan(height_m):
        raise InputError(
            f'site "{site.name}" has a height above its roof, but no roof is known at '
            f"{position(site)}; name heights or a surface under [clutter] that has data there, or "
            "give height_m"
        )
    if height_m < 0.0:
        raise InputError(
            f'site "{site.name}": its height above sea level puts the antenna {-height_m:,.1f} m '
            f"under the ground, which is at {ground_m:,.1f} m"
        )
    return height_m
