"""Sites that send one signal together."""

from collections.abc import Sequence

import numpy as np

from geocov.arrays import Floats, Ints, Reals
from geocov.network.network import Transmitter
from geocov.units import METRES_PER_US, NEPERS_PER_DB

MOST_CAPTURE_DB = 99.0


def server_groups(sites: Sequence[Transmitter]) -> list[Ints]:
    """The servers of each simulcast group, and each other server by itself."""
    groups: dict[str | int, list[int]] = {}
    for index, site in enumerate(sites):
        if site.serves:
            groups.setdefault(site.group or index, []).append(index)
    return [np.array(members) for members in groups.values()]


def power_shares(level_dbm: Floats) -> Floats:
    """Each signal's share of the whole power, with the signals along axis 0."""
    power = np.exp(NEPERS_PER_DB * (level_dbm - level_dbm.max(axis=0)))
    return np.asarray(power / power.sum(axis=0))


def arrival_us(distance_m: Reals, launch_us: Reals) -> Reals:
    """When each site's signal arrives, from a row of distances and a launch delay for each."""
    return np.asarray(distance_m / METRES_PER_US + launch_us[:, None])


def rms_spread(shares: Reals, delay_us: Reals) -> Floats:
    """The power-weighted standard deviation of delay, along axis 0."""
    mean_us = (shares * delay_us).sum(axis=0)
    return np.asarray(np.sqrt((shares * (delay_us - mean_us) ** 2).sum(axis=0)))


def spread_and_capture(
    level_dbm: Floats, distance_m: Floats, launch_us: Floats
) -> tuple[Floats, Floats]:
    """RMS delay spread in µs, and the strongest site over all the rest in dB."""
    shares = power_shares(level_dbm)
    strongest = shares.max(axis=0)
    capture = strongest / np.maximum(1.0 - strongest, 10.0 ** (-MOST_CAPTURE_DB / 10.0))
    return rms_spread(shares, arrival_us(distance_m, launch_us)), np.log(capture) / NEPERS_PER_DB
