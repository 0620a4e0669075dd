"""A network as bare numbers: its sites, their channels, and the service that they give."""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from geocov.antenna.pattern import Pattern
from geocov.arrays import Bytes, Floats, Ints, Mask, Reals
from geocov.clutter.losses import ClassLosses
from geocov.grid.losses import Mast
from geocov.network.correction import SiteCorrection
from geocov.network.receiver import Receiver
from geocov.propagation.measured_error import MeasuredError
from geocov.stats.curves import NoiseCurves
from geocov.stats.solver import Solver


@dataclass(frozen=True, eq=False, kw_only=True)
class Transmitter:
    """A site, as it stands on its ground."""

    name: str
    role: str
    """One of server, interferer and receiver."""
    mast: Mast
    ground_m: float
    eirp_dbm: float
    """At the peak of the pattern; −∞ for a site that only receives."""
    net_gain_dbi: float | None
    """The antenna's peak gain less the line loss, if that is known."""
    pattern: Pattern | None
    receiver: Receiver
    """With which the site listens to talk-back and to links."""
    class_losses: ClassLosses
    correction: SiteCorrection | None
    error: MeasuredError | None
    """The model's measured error. A correction's takes its place."""
    duty_cycle: float
    group: str | None
    """The name of its simulcast group."""
    launch_delay_us: float

    @property
    def serves(self) -> bool:
        return self.role == "server"

    @property
    def is_own(self) -> bool:
        """Whether the site belongs to the network that is being planned."""
        return self.role != "interferer"


class Noise(NamedTuple):
    """The noise on one channel. The solver carries its distribution, if it has one."""

    median_dbm: float
    solver: Solver
    curves: NoiseCurves | None
    """For cells with no interferer, where the solver would be slower."""
    wall_sigma_db: float = 0.0
    """The spread of the building loss, if it is to widen σ. Where there are interferers it cannot,
    as they pass the same wall, so the solver then carries it as a spread of the noise."""

    @property
    def has_closed_form(self) -> bool:
        """Whether reliability against this noise alone is the normal curve."""
        return self.solver.channel.fading == "lognormal" and not self.solver.floor_spread


@dataclass(frozen=True, eq=False)
class ChannelPlan:
    """All that depends on the sites' frequencies, but for path loss."""

    coupling_db: Floats
    """[a, b]: what site b's level gains as interference on site a's channel; −∞ for none."""
    interferes: Mask
    """[a, b]: whether site b interferes where site a serves."""
    noise: tuple[Noise, ...]
    """By site."""
    expected_noise: tuple[Noise, ...]
    """The same, with the method for `expected_reliability`."""

    @property
    def method(self) -> str:
        return self.noise[0].solver.method


@dataclass(frozen=True, eq=False, kw_only=True)
class Service:
    """How service is judged. It is the same whichever sites and receivers there are."""

    sigma_db: Floats
    """By clutter class."""
    least_spread_db: Floats
    """By clutter class: the σ that the user stated, under which no measured spread is taken."""
    uncertainty_db: float
    target: float
    most_delay_spread_us: float
    delay_penalty: Floats | None
    """Two rows: simulcast delay spreads in µs, and the extra signal in dB that each needs."""
    counts_servers: bool

    def sigma_in(self, classes: Bytes, chosen: Ints | slice) -> Floats:
        """The σ of shadowing in some cells: one number, if it is the same for every class."""
        return _by_class(self.sigma_db, classes, chosen)

    def least_spread_in(self, classes: Bytes, chosen: Ints | slice) -> Floats:
        """`least_spread_db` in some cells: one number, if it is the same for every class."""
        return _by_class(self.least_spread_db, classes, chosen)

    def is_garbled(self, delay_spread_us: Reals) -> Mask:
        """Where a simulcast group's RMS delay spread is too great for any power to mend."""
        return np.asarray(delay_spread_us > self.most_delay_spread_us)

    def delay_penalty_db(self, delay_spread_us: Reals) -> Floats | float:
        """The extra signal that a simulcast group needs, for its RMS delay spread."""
        if self.delay_penalty is None:
            return 0.0
        return np.asarray(np.interp(delay_spread_us, *self.delay_penalty))


def _by_class(values: Floats, classes: Bytes, chosen: Ints | slice) -> Floats:
    return np.array(values[0]) if (values == values[0]).all() else values[classes[chosen]]


@dataclass(frozen=True, eq=False)
class Talkback:
    """The mobile's transmitter, and how the sites listen to it."""

    power_dbm: float
    """Into the antenna of the network's receiver."""
    voting: bool
    curves: NoiseCurves
    """Of one site's reliability, against its own noise."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Some sites, and the receiver that they are to serve."""

    sites: tuple[Transmitter, ...]
    receiver: Receiver
    channels: ChannelPlan
    service: Service
    talkback: Talkback | None

    def threshold_dbm(self, site: int) -> float:
        """The receiver's threshold on a site's channel."""
        return self.receiver.threshold_dbm(self.channels.noise[site].median_dbm)

    def class_loss_db(self, site: int) -> Floats:
        """A site's loss at the receiver, in each clutter class."""
        return self.sites[site].class_losses.at(self.receiver.height_m)

    @functools.cached_property
    def duty_cycles(self) -> Floats:
        """By site. A simulcast group keys up together, so its sites share the greatest."""
        of_groups: dict[str | None, float] = {}
        for site in self.sites:
            of_groups[site.group] = max(site.duty_cycle, of_groups.get(site.group, 0.0))
        return np.array(
            [of_groups[site.group] if site.group else site.duty_cycle for site in self.sites]
        )

    @functools.cached_property
    def with_servers_taking_turns(self) -> "Network | None":
        """The same network with no server as an interferer. None if it has none anyway."""
        serves = np.array([site.serves for site in self.sites])
        if not self.channels.interferes[:, serves].any():
            return None
        return self.without_interference_from(serves)

    def held_to(self, wanted: int) -> "Network":
        """The network as it is to a receiver that holds to one site, or to its simulcast group,
        though another is stronger."""
        group = self.sites[wanted].group
        sites = list(self.sites)
        for index, site in enumerate(sites):
            if site.serves and index != wanted and not (group and site.group == group):
                sites[index] = replace(site, role="receiver")
        return replace(self, sites=tuple(sites))

    def without_delay_limit(self) -> "Network":
        """The same network, in which delay spread costs nothing."""
        service = replace(self.service, most_delay_spread_us=np.inf, delay_penalty=None)
        return replace(self, service=service)

    def without_interference_from(self, is_silent: Mask) -> "Network":
        """The same network, in which some sites interfere with nothing."""
        coupling_db = np.where(is_silent, -np.inf, self.channels.coupling_db)
        return replace(self, channels=replace(self.channels, coupling_db=coupling_db))

    @property
    def has_measured_error(self) -> bool:
        return all(site.correction or site.error for site in self.sites)

    def sites_by_mast(self) -> dict[Mast, list[int]]:
        sharing: dict[Mast, list[int]] = {}
        for index, site in enumerate(self.sites):
            sharing.setdefault(site.mast, []).append(index)
        return sharing
