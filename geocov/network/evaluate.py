"""From losses and a network to layers: the quick half of a map.

The strongest server, or simulcast group, is wanted. Every other site that couples into its
channel interferes. Nothing here opens a file or changes its arguments.
"""

from collections.abc import Collection, Sequence

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.grid.cells import Cells
from geocov.network.layers import EXPECTED, LAYERS, STANDARD, Layers
from geocov.network.network import Network
from geocov.network.outdoors import EVERY_CELL, OutdoorLevels
from geocov.network.receiver import field_at_0_dbm
from geocov.network.reliability import (
    Wanted,
    expected_reliability,
    standard_reliability,
)
from geocov.network.signals import Interferers, Signals
from geocov.network.site_losses import SiteLoss
from geocov.network.talkback import talk_back_reliability
from geocov.network.target import meets_target
from geocov.units import NEPERS_PER_DB

HOPELESS_DB = 60.0
"""A server this far under the noise is not tried when servers are counted."""
WHERE_GARBLED = {"reliability": 0.0, "expected_reliability": 0.0, "margin_db": np.nan}
"""No power would mend too great a delay spread, so there is no margin."""


def evaluate(
    cells: Cells,
    network: Network,
    losses: Sequence[SiteLoss],
    only: Collection[str] | None = None,
    outdoors: OutdoorLevels | None = None,
) -> Layers:
    """A network's layers in some cells, from each site's whole loss.

    `only` names the layers to work out. Those that they rest on come too, as does best_server.
    `outdoors` shares work among the receivers that have the same sites and losses.
    """
    names = _with_what_they_need(layer_names(network), only)
    signals = Signals(cells, network, losses, outdoors)
    layers = {name: LAYERS[name].unserved(cells.size) for name in names}
    best, signal_dbm = signals.strongest()
    for number in np.flatnonzero(np.bincount(best + 1)[1:]):
        served = np.flatnonzero(best == number)
        wanted = Wanted(signals.groups[number], served, signal_dbm[served])
        for name, values in _serve(signals, wanted, names).items():
            layers[name][served] = values.astype(layers[name].dtype)
    if "server_count" in names:
        layers["server_count"][:] = _count_servers(signals)
    for kind in STANDARD, EXPECTED:
        if network.talkback and kind.talk_back in names:
            layers[kind.talk_back][:] = talk_back_reliability(
                signals, layers["best_server"], kind is EXPECTED
            )
        if kind.two_way in names:
            # The two directions share one path's shadowing and error, so the weaker one decides.
            layers[kind.two_way] = np.minimum(layers[kind.talk_out], layers[kind.talk_back])
    return layers


def layer_names(network: Network) -> list[str]:
    """The names of the layers that `evaluate` gives for a network."""
    has_simulcast = any(site.group for site in network.sites)
    optional = {
        "expected_reliability": network.has_measured_error,
        "talkback_reliability": network.talkback is not None,
        "two_way_reliability": network.talkback is not None,
        EXPECTED.talk_back: network.talkback is not None and network.has_measured_error,
        EXPECTED.two_way: network.talkback is not None and network.has_measured_error,
        "server_count": network.service.counts_servers,
        "delay_spread_us": has_simulcast,
        "capture_ratio_db": has_simulcast,
    }
    always = [
        "signal_dbm",
        "field_strength_dbuv_m",
        "best_server",
        "cinr_db",
        "reliability",
        "margin_db",
    ]
    return always + [name for name, is_wanted in optional.items() if is_wanted]


def _with_what_they_need(names: Sequence[str], only: Collection[str] | None) -> list[str]:
    if only is None:
        return list(names)
    needed = {"best_server", *only}
    for kind in STANDARD, EXPECTED:
        if kind.two_way in needed:
            needed |= set(kind)
    return [name for name in names if name in needed]


def _serve(signals: Signals, wanted: Wanted, names: Collection[str]) -> Layers:
    """Some layers in some cells, if a given group is the wanted one there."""
    network = signals.network
    site = network.sites[wanted.group[0]]
    layers: Layers = {"signal_dbm": wanted.level_dbm, "best_server": wanted.group[:1] + 1}
    if "field_strength_dbuv_m" in names:
        outdoors_dbm = wanted.level_dbm - signals.gain_in(wanted.served)
        layers["field_strength_dbuv_m"] = outdoors_dbm + field_at_0_dbm(site.mast.frequency_mhz)
    if site.group:
        overlap = signals.outdoors.overlap(wanted.group, wanted.served)
        layers["best_server"] = overlap.strongest_site + 1
        layers["delay_spread_us"] = overlap.delay_spread_us
        layers["capture_ratio_db"] = overlap.capture_ratio_db
        penalty_db = network.service.delay_penalty_db(overlap.delay_spread_us)
        wanted = wanted._replace(penalty_db=penalty_db)
    if any(name in names for name in ("cinr_db", "reliability", "margin_db")):
        interferers = signals.interferers(wanted.group, wanted.served)
        layers["reliability"], margin_db = standard_reliability(
            signals, wanted, interferers, "margin_db" in names
        )
        if margin_db is not None:
            layers["margin_db"] = margin_db
        if "cinr_db" in names:
            layers["cinr_db"] = _cinr_db(network, wanted, interferers)
    if "expected_reliability" in names:
        layers["expected_reliability"] = expected_reliability(signals, wanted)
    if site.group:
        is_garbled = network.service.is_garbled(layers["delay_spread_us"])
        for name in layers.keys() & WHERE_GARBLED:
            layers[name][is_garbled] = WHERE_GARBLED[name]
    return {name: values for name, values in layers.items() if name in names}


def _cinr_db(network: Network, wanted: Wanted, interferers: Interferers) -> Floats:
    noise_dbm = network.channels.noise[wanted.group[0]].median_dbm
    if interferers.sites.size == 0:
        return np.asarray(wanted.level_dbm - noise_dbm)
    over_noise = np.exp(NEPERS_PER_DB * (interferers.levels_dbm - noise_dbm)).sum(axis=1)
    return np.asarray(wanted.level_dbm - noise_dbm - np.log1p(over_noise) / NEPERS_PER_DB)


def _count_servers(signals: Signals) -> Ints:
    """The number of servers whose talk-out meets the target. A simulcast group counts once."""
    network = signals.network
    counts = np.zeros(signals.cells.size, np.int64)
    for group in signals.groups:
        signal_dbm = signals.wanted_dbm(group, EVERY_CELL)
        noise_dbm = network.channels.noise[group[0]].median_dbm
        tried = np.flatnonzero(signal_dbm > noise_dbm - HOPELESS_DB)
        if tried.size:
            wanted = Wanted(group, tried, signal_dbm[tried])
            reliability = _serve(signals, wanted, {"reliability"})["reliability"]
            counts[tried] += meets_target(reliability, network.service.target)
    return counts
