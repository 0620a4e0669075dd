"""The chance that a site hears the mobile, against that site's own noise."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints
from geocov.network.network import Network, Transmitter
from geocov.network.outdoors import EVERY_CELL
from geocov.network.receiver import received_dbm
from geocov.network.reliability import expected_spread_db
from geocov.network.signals import Signals
from geocov.network.site_losses import SiteLoss
from geocov.propagation.measured_error import Spread
from geocov.stats.normal import normal_nodes

WALL_STEP_DB = 4.0
"""Between the building losses at which a vote is tried, for a σ of 5.6 dB."""
USUAL_SIGMA_DB = 5.6


class Uplink(NamedTuple):
    """The mobile's signal at one site, from some cells."""

    surplus_db: Floats
    """Its median over the site's threshold."""
    sigma_db: Floats
    """Its spread, without that of the building loss."""


def uplink(
    network: Network,
    site: Transmitter,
    loss: SiteLoss,
    classes: Bytes,
    gain_db: Floats | float,
    is_expected: bool,
) -> Uplink:
    """Talk-back's signal, by the standard or with the model's measured error.

    `gain_db` is the mobile's net gain in each cell.
    """
    talkback, service = network.talkback, network.service
    assert talkback
    level_dbm = received_dbm(talkback.power_dbm + gain_db, loss.total_db, site.receiver.net_gain_db)
    noise_dbm = site.receiver.noise_dbm(site.mast.frequency_mhz)
    surplus_db = level_dbm - site.receiver.threshold_dbm(noise_dbm)
    if is_expected:
        spread_db = expected_spread_db(service, Spread(loss.bias_db, loss.spread_db), classes)
        return Uplink(surplus_db - loss.bias_db, spread_db)
    return Uplink(surplus_db - service.uncertainty_db, service.sigma_in(classes, EVERY_CELL))


def heard(network: Network, signal: Uplink) -> Floats:
    """The chance that one site hears the mobile."""
    assert network.talkback
    wall_db = network.receiver.building_sigma_db
    return network.talkback.curves.reliability(signal.surplus_db, signal.sigma_db, wall_db)


def talk_back_reliability(signals: Signals, best_server: Ints, is_expected: bool) -> Floats:
    """To the best server or, with voting, to any of the network's own sites."""
    network, classes = signals.network, signals.cells.classes
    assert network.talkback
    own = [(number, site) for number, site in enumerate(network.sites) if site.is_own]
    if network.talkback.voting:
        signals_at_sites = (
            uplink(network, site, signals.losses[number], classes, signals.gain_db, is_expected)
            for number, site in own
        )
        return _heard_by_any(network, signals_at_sites, best_server.size)
    reliability = np.zeros(best_server.size)
    for number, site in own:
        served = np.flatnonzero(best_server == number + 1)
        loss = signals.losses[number].part(served)
        signal = uplink(network, site, loss, classes[served], signals.gain_in(served), is_expected)
        reliability[served] = heard(network, signal)
    return reliability


def _heard_by_any(network: Network, uplinks: Iterable[Uplink], cells: int) -> Floats:
    """The sites are shadowed independently, but the mobile's wall is the same toward them all."""
    assert network.talkback
    walls_db, weights = np.zeros(1), np.ones(1)
    if wall_sigma_db := network.receiver.building_sigma_db:
        sigma_db = max(float(network.service.sigma_db.min()), 2.0)
        step_db = WALL_STEP_DB * min(sigma_db / USUAL_SIGMA_DB, 1.0)
        deviates, weights = normal_nodes(min(step_db / wall_sigma_db, 1.0), 4.5)
        walls_db = wall_sigma_db * deviates
    failing = np.ones((cells, walls_db.size))
    for signal in uplinks:
        network.talkback.curves.fail_together(signal.surplus_db, signal.sigma_db, walls_db, failing)
    return np.asarray(1.0 - (failing * weights).sum(axis=1)).clip(0.0, 1.0)
