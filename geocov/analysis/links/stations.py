"""The listening ends of links: a study's sites, or points with the study's receiver."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geocov.antenna.pattern import Pattern
from geocov.arrays import Bytes, Floats
from geocov.engine.opening.places import points_on
from geocov.engine.opening.prepared import PreparedStudy
from geocov.engine.opening.service import assumed_gain_warnings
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
    """By station, for those that have one."""
    threshold_dbm: Floats
    """[site, station]: the least level that a station can use on a site's channel."""
    are_sites: bool
    warnings: Sequence[str] = ()


def site_stations(prepared: PreparedStudy) -> Stations:
    """A study's sites, each listening as it does to talk-back.

    As when it transmits, a site has no loss by class, though its class counts in the model's error.
    """
    study = prepared.study
    sites = prepared.network.sites
    channels_mhz, on_channel = np.unique(
        [site.mast.frequency_mhz for site in sites], return_inverse=True
    )
    receivers = [site.receiver for site in sites]
    threshold_dbm = [
        [receiver.threshold_dbm(receiver.noise_dbm(mhz)) for receiver in receivers]
        for mhz in channels_mhz.tolist()
    ]
    lat = np.array([site.mast.position.lat for site in sites])
    lon = np.array([site.mast.position.lon for site in sites])
    return Stations(
        names=[site.name for site in sites],
        lat=lat,
        lon=lon,
        height_m=np.array([site.mast.height_m for site in sites]),
        classes=points_on(prepared, lat, lon).classes,
        gain_db=np.array([receiver.net_gain_db for receiver in receivers]),
        patterns={number: site.pattern for number, site in enumerate(sites) if site.pattern},
        threshold_dbm=np.array(threshold_dbm)[on_channel],
        are_sites=True,
        warnings=assumed_gain_warnings(study.sites, [site.net_gain_dbi for site in sites]),
    )


def point_stations(prepared: PreparedStudy, places: Sequence[Place]) -> Stations:
    """Some points, each with the study's receiver, in the clutter of its cell, as a map has."""
    network = prepared.network
    receiver = network.receiver
    lat = np.array([place.lat for place in places])
    lon = np.array([place.lon for place in places])
    height_m = [receiver.height_m if each.height_m is None else each.height_m for each in places]
    gain_dbi = [receiver.gain_dbi if each.gain_dbi is None else each.gain_dbi for each in places]
    threshold_dbm = np.array([network.threshold_dbm(site) for site in range(len(network.sites))])
    points = points_on(prepared, lat, lon)
    return Stations(
        names=[place.name for place in places],
        lat=lat,
        lon=lon,
        height_m=np.array(height_m, float),
        classes=points.classes,
        gain_db=np.array(gain_dbi) - receiver.gain_dbi + receiver.gain_in(points),
        patterns={},
        threshold_dbm=np.broadcast_to(threshold_dbm[:, None], (threshold_dbm.size, lat.size)),
        are_sites=False,
    )
