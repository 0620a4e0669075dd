"""The listening ends of links: a study's sites, or points with the study's receiver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geocov.antenna.pattern import Pattern
from geocov.arrays import Bytes, Floats
from geocov.engine.opening.places import points_on
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas
from geocov.engine.opening.service import listening_gains_dbi, receiver_noise_dbm
from geocov.study.sites.files import Place


@dataclass(frozen=True, eq=False, kw_only=True)
class Stations:
    names: Sequence[str]
    lat: Floats
    lon: Floats
    height_m: Floats
    classes: Bytes
    gain_db: Floats
    """From an isotropic antenna to the receiver's input, at the peak of any pattern."""
    patterns: dict[int, Pattern]
    """Of those that have one."""
    own_floor_dbm: Floats
    """The least level that each can use; NaN if that is the study's receiver's on the channel."""
    channel_floor_dbm: Floats
    """That of the study's receiver, by the site that it listens to."""
    are_sites: bool
    warnings: Sequence[str] = ()


def site_stations(prepared: PreparedStudy) -> Stations:
    """Each listens as it does to talk-back. As when it transmits, it has no loss by class,
    though its class counts in the model's error."""
    study = prepared.study
    sites = prepared.network.sites
    provenance = Provenance()
    antennas = Antennas(study, Provenance())
    radiations = [antennas.radiation(site) for site in study.sites]
    service = prepared.network.service
    if study.talkback and study.talkback.required_cinr_db is not None:
        service = replace(service, required_db=study.talkback.required_cinr_db)
    own_floor_dbm = [
        np.nan if site.rx_noise_dbm is None else site.rx_noise_dbm + service.required_db
        for site in study.sites
    ]
    channel_floor_dbm = [
        service.floor_dbm(receiver_noise_dbm(study, site.frequency_mhz)) for site in study.sites
    ]
    lat = np.array([site.mast.position.lat for site in sites])
    lon = np.array([site.mast.position.lon for site in sites])
    return Stations(
        names=[site.name for site in sites],
        lat=lat,
        lon=lon,
        height_m=np.array([site.mast.link.tx_height_m for site in sites]),
        classes=points_on(prepared, lat, lon).classes,
        gain_db=listening_gains_dbi(study.sites, radiations, provenance),
        patterns={number: site.pattern for number, site in enumerate(sites) if site.pattern},
        own_floor_dbm=np.array(own_floor_dbm),
        channel_floor_dbm=np.array(channel_floor_dbm),
        are_sites=True,
        warnings=provenance.warnings,
    )


def point_stations(prepared: PreparedStudy, places: Sequence[Place]) -> Stations:
    """Each has the study's receiver, in the clutter of its cell, as a map has."""
    receiver = prepared.study.receiver
    network = prepared.network
    lat = np.array([place.lat for place in places])
    lon = np.array([place.lon for place in places])
    height_m = [receiver.height_m if each.height_m is None else each.height_m for each in places]
    gain_dbi = [receiver.gain_dbi if each.gain_dbi is None else each.gain_dbi for each in places]
    floor_dbm = [network.service.floor_dbm(noise.median_dbm) for noise in network.channels.noise]
    return Stations(
        names=[place.name for place in places],
        lat=lat,
        lon=lon,
        height_m=np.array(height_m, float),
        classes=points_on(prepared, lat, lon).classes,
        gain_db=np.array(gain_dbi) - receiver.gain_dbi + network.service.gain_db,
        patterns={},
        own_floor_dbm=np.full(lat.size, np.nan),
        channel_floor_dbm=np.array(floor_dbm),
        are_sites=False,
    )
