"""Each site's signal over a sample, scaled so that service becomes a comparison of sums.

The study's own statistics give two margins at the target reliability: a, which a signal needs over
noise alone, and b, which it needs over one interferer alone. With both, service is taken to need

    wanted ≥ a · noise + b · Σ interferers

in linear power. That is exact at either extreme, and within a few tenths of a dB between them for
the usual fading and targets. It only ranks designs: the study's statistics then judge the best.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design, changed
from geocov.analysis.optimization.sample import Sample
from geocov.arrays import Floats, Reals, Singles
from geocov.geodesy import Position
from geocov.network.network import Noise
from geocov.network.receiver import received_dbm
from geocov.network.served import Criterion
from geocov.network.simulcast import arrival_us, rms_spread
from geocov.network.talkback import heard, uplink
from geocov.stats.cases import lay_out
from geocov.study.site import POWERS, Site, position
from geocov.units import NEPERS_PER_DB

KEPT_CELLS = 20_000_000
"""Sites times cells, at 20 bytes each."""
SIGMA_STEP_DB = 0.5
FAR_UNDER_DB = -60.0
WIDEST_DB = 150.0
"""Levels are held within this of the noise, so that single precision holds their sums."""
LEAST_POWER = 1e-30
_ONE_WATT = dict.fromkeys(POWERS) | {"erp_w": 1.0}


class SiteSignal(NamedTuple):
    """A site's signal in each cell of the sample, or a simulcast group's."""

    level: Singles
    """The power by which the best server is chosen; 0 if the site does not serve."""
    strongest: Singles
    """The `level` of a group's strongest site, which is the one that listens to talk-back."""
    wanted: Singles
    """The power over the least that gives service against noise alone."""
    harm: Singles
    """What the site adds to that least, as an interferer, as a multiple of it."""
    hearing: Singles
    """The log of the chance that talk-back fails there, over that which the target allows.

    It is 1 or more where talk-back meets the target, and it adds up over sites that vote.
    """


class SiteSignals:
    """Works out each site's `SiteSignal`, and keeps those that were last used."""

    def __init__(self, sample: Sample, criterion: Criterion, ignores_delay: bool) -> None:
        self._limits_delay = bool(sample.networks.study.simulcast) and not ignores_delay
        self._sample = sample
        self._networks = sample.networks
        self._criterion = criterion
        self._gain_db = sample.networks.receiver.gain_in(sample.cells)
        self._is_expected = criterion.is_expected
        talkback = sample.networks.study.talkback
        self.is_voting = bool(talkback and talkback.combining == "voting")
        self._noises: dict[tuple[float, float], Noise] = {}
        self._margins_db = functools.cache(self._solve_margins_db)
        kept = KEPT_CELLS // max(sample.cells.size, 1000)
        self._of_site = functools.lru_cache(kept)(self._make)
        none = np.zeros(sample.cells.size, np.float32)
        self.nothing = SiteSignal(none, none, none, none, none)
        self._always_heard = np.ones(none.size, np.float32)
        self._distances_m = functools.lru_cache(kept)(self._distance_m)
        self.made = 0
        """The number of sites' signals that have been worked out."""

    def of(self, unit: Design) -> SiteSignal:
        """The signal of one site, of the sites of one simulcast group, or of none."""
        parts = [self._of_site(self._networks.mid_band(site)) for site in unit]
        if len(parts) < 2:
            return parts[0] if parts else self.nothing
        whole = functools.reduce(self.joined, parts)
        if unit[0].role != "server" or not self._limits_delay:
            return whole
        return self.with_delay_spread(whole, self._delay_spread_us(unit, parts, whole))

    def with_delay_spread(self, whole: SiteSignal, spread_us: Reals) -> SiteSignal:
        """A group's signal, less what its delay spread costs."""
        service = self._networks.service
        usable = _power(-np.asarray(service.delay_penalty_db(spread_us)))
        return whole._replace(wanted=whole.wanted * usable * ~service.is_garbled(spread_us))

    def joined(self, one: SiteSignal, other: SiteSignal) -> SiteSignal:
        """Two parts of one simulcast group, before its delay spread counts."""
        if self.is_voting:
            hearing = one.hearing + other.hearing
        else:
            hearing = np.where(one.strongest >= other.strongest, one.hearing, other.hearing)
        return SiteSignal(
            level=one.level + other.level,
            strongest=np.maximum(one.strongest, other.strongest),
            wanted=one.wanted + other.wanted,
            harm=one.harm + other.harm,
            hearing=hearing,
        )

    def _delay_spread_us(
        self, group: Design, parts: Sequence[SiteSignal], whole: SiteSignal
    ) -> Floats:
        shares = np.array([part.level for part in parts]) / np.maximum(whole.level, LEAST_POWER)
        return rms_spread(shares, self.arrivals_us(group))

    def arrivals_us(self, group: Design) -> Reals:
        """When each site's signal reaches each cell."""
        distance_m = np.array([self._distances_m(position(site)) for site in group])
        launch_us = np.array([site.launch_delay_us for site in group], np.float32)
        return arrival_us(distance_m, launch_us)

    def _distance_m(self, place: Position) -> Singles:
        return self._sample.cells.distance_m(place).astype(np.float32)

    def _make(self, site: Site) -> SiteSignal:
        self.made += 1
        service = self._networks.service
        classes = self._sample.cells.classes
        loss = self._sample.loss(site)
        receiver = self._networks.receiver
        eirp_dbm = self._networks.transmitter(site).eirp_dbm
        level_dbm = received_dbm(eirp_dbm, loss.total_db, self._gain_db)
        if self._is_expected:
            median_dbm = level_dbm - loss.bias_db
            spread_db = np.maximum(loss.spread_db, service.least_spread_in(classes, slice(None)))
            sigma_db = np.round(spread_db / SIGMA_STEP_DB) * SIGMA_STEP_DB
            uncertainty_db = 0.0
        else:
            median_dbm = level_dbm
            sigma_db = service.sigma_in(classes, slice(None))
            uncertainty_db = service.uncertainty_db

        # An interferer that is seldom on needs no margin alone, but several such do.
        duty_cycle = min(max(site.duty_cycle, 2.0 * (1.0 - service.target)), 1.0)
        noise_key = self._noise_key(site, duty_cycle)
        sigmas_db, which = np.unique(sigma_db, return_inverse=True)
        margins_db = np.array([self._margins_db(noise_key, each) for each in sigmas_db.tolist()])
        over_noise_db, over_interferer_db = margins_db.T[:, which]
        threshold_dbm = receiver.threshold_dbm(self._noises[noise_key].median_dbm)
        surplus_db = median_dbm - threshold_dbm - over_noise_db
        is_server = site.role == "server"
        level = _power(level_dbm + 100.0) if is_server else self.nothing.level
        return SiteSignal(
            level=level,
            strongest=level,
            wanted=_power(surplus_db - uncertainty_db) if is_server else self.nothing.wanted,
            harm=_power(
                surplus_db + loss.enhancement_db + receiver.required_db + over_interferer_db
            ),
            hearing=self._hearing(site) if self._criterion.two_way else self._always_heard,
        )

    def _hearing(self, site: Site) -> Singles:
        network = self._networks.alone(site)
        (listener,) = network.sites
        if not listener.is_own:
            return self.nothing.hearing
        loss, classes = self._sample.loss(site), self._sample.cells.classes
        signal = uplink(network, listener, loss, classes, self._gain_db, self._is_expected)
        failing = 1.0 - heard(network, signal)
        allowed = 1.0 - network.service.target
        return np.asarray(np.log(np.maximum(failing, LEAST_POWER)) / np.log(allowed), np.float32)

    def _noise_key(self, site: Site, duty_cycle: float) -> tuple[float, float]:
        """The key in `_noises` of the noise whose solver can do this site against one like it."""
        key = round(self._networks.receiver.noise_dbm(site.frequency_mhz), 1), duty_cycle
        if key not in self._noises:
            server = site if site.role == "server" else changed(site, role="server", **_ONE_WATT)
            rival = changed(
                server,
                name=f"{site.name}'",
                role="interferer",
                simulcast=None,
                duty_cycle=duty_cycle,
            )
            channels = self._networks.of((server, rival)).channels
            by_site = channels.expected_noise if self._is_expected else channels.noise
            self._noises[key] = by_site[0]
        return key

    def _solve_margins_db(
        self, noise_key: tuple[float, float], sigma_db: float
    ) -> tuple[float, float]:
        """The margins that a signal needs over noise alone, and over one interferer alone."""
        service = self._networks.service
        floor_db = np.array([0.0, FAR_UNDER_DB])
        interferer_db: Floats = np.array([[FAR_UNDER_DB], [0.0]])
        cases, _ = lay_out(
            np.zeros(2),
            floor_db,
            np.array(self._networks.receiver.required_db),
            np.array(sigma_db),
            interferer_db,
            np.array([sigma_db]),
            noise_key[1],
        )
        _, in_hand_db = self._noises[noise_key].solver.with_margin(cases, service.target)
        return -float(in_hand_db[0]), -float(in_hand_db[1])


def _power(level_db: Reals) -> Singles:
    nepers = np.float32(NEPERS_PER_DB) * np.minimum(level_db, WIDEST_DB).astype(np.float32)
    return np.where(level_db > -WIDEST_DB, np.exp(nepers), np.float32(0.0))
