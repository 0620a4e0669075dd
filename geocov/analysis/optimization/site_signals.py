"""Each site's signal over a sample, scaled so that service becomes a comparison of sums.

The study's own statistics give two margins at the target reliability: a, which a signal needs over
noise alone, and b, which it needs over one interferer alone. With both, service is taken to need

    wanted ≥ a · noise + b · Σ interferers

in linear power. That is exact at either extreme, and within a few tenths of a dB between them for
the usual fading and targets. It only ranks designs: the study's statistics then judge the best.
"""

import functools
from typing import NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design, changed
from geocov.analysis.optimization.judge import Criterion
from geocov.analysis.optimization.sample import Sample
from geocov.arrays import Floats, Mask, Reals, Singles
from geocov.engine.opening.service import receiver_noise_dbm
from geocov.network.network import Noise
from geocov.network.reliability import heard_at_site
from geocov.stats.cases import lay_out
from geocov.study.site import POWERS, Site
from geocov.units import NEPERS_PER_DB

KEPT_CELLS = 25_000_000
"""Sites times cells, at 13 bytes each."""
SIGMA_STEP_DB = 0.5
FAR_UNDER_DB = -60.0
WIDEST_DB = 150.0
"""Levels are held within this of the noise, so that single precision holds their sums."""
_ONE_WATT = dict.fromkeys(POWERS) | {"erp_w": 1.0}


class Footprint(NamedTuple):
    """A site's, or a simulcast group's, in each cell."""

    level: Singles
    """Its power, by which the best server is chosen; 0 if it does not serve."""
    wanted: Singles
    """Its power over the least that gives service against noise alone."""
    harm: Singles
    """What it adds to that least, as an interferer, as a multiple of it."""
    hears: Mask
    """Whether talk-back reaches it."""

    def joined(self, other: "Footprint") -> "Footprint":
        return Footprint(
            self.level + other.level,
            self.wanted + other.wanted,
            self.harm + other.harm,
            np.where(self.level >= other.level, self.hears, other.hears),
        )


class Footprints:
    def __init__(self, sample: Sample, criterion: Criterion) -> None:
        self._sample = sample
        self._radios = sample.radios
        self._criterion = criterion
        self._is_expected = criterion.layer == "expected_reliability"
        self._noises: dict[tuple[float, float], Noise] = {}
        self._margins_db = functools.cache(self._solve_margins_db)
        kept = KEPT_CELLS // max(sample.cells.size, 1000)
        self._of_site = functools.lru_cache(kept)(self._make)
        none = np.zeros(sample.cells.size, np.float32)
        self.nothing = Footprint(none, none, none, np.zeros(none.size, bool))
        self.made = 0
        """How many have been worked out."""

    def of(self, unit: Design) -> Footprint:
        parts = [self._of_site(self._radios.mid_band(site)) for site in unit]
        return functools.reduce(Footprint.joined, parts) if parts else self.nothing

    def _make(self, site: Site) -> Footprint:
        self.made += 1
        service = self._radios.service
        classes = self._sample.cells.classes
        loss = self._sample.loss(site)
        level_dbm = self._radios.transmitter(site).eirp_dbm + service.gain_db - loss.total_db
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
        floor_dbm = service.floor_dbm(self._noises[noise_key].median_dbm)
        surplus_db = median_dbm - floor_dbm - over_noise_db
        is_server = site.role == "server"
        return Footprint(
            level=_power(level_dbm + 100.0) if is_server else self.nothing.level,
            wanted=_power(surplus_db - uncertainty_db) if is_server else self.nothing.wanted,
            harm=_power(surplus_db + service.required_db + over_interferer_db),
            hears=self._hears(site) if self._criterion.two_way else ~self.nothing.hears,
        )

    def _hears(self, site: Site) -> Mask:
        service = self._radios.service
        talkback = self._radios.network((site,)).talkback
        assert talkback, "two-way service was checked to have it"
        loss, classes = self._sample.loss(site), self._sample.cells.classes
        heard = heard_at_site(service, talkback, 0, loss, classes, self._is_expected)
        return service.meets_target(heard)

    def _noise_key(self, site: Site, duty_cycle: float) -> tuple[float, float]:
        """For `_noises`, whose solver can do this site against one interferer like it."""
        key = round(receiver_noise_dbm(self._radios.study, site.frequency_mhz), 1), duty_cycle
        if key not in self._noises:
            server = site if site.role == "server" else changed(site, role="server", **_ONE_WATT)
            rival = changed(
                server,
                name=f"{site.name}'",
                role="interferer",
                simulcast=None,
                duty_cycle=duty_cycle,
            )
            channels = self._radios.network((server, rival)).channels
            self._noises[key] = (channels.expected_noise if self._is_expected else channels.noise)[
                0
            ]
        return key

    def _solve_margins_db(
        self, noise_key: tuple[float, float], sigma_db: float
    ) -> tuple[float, float]:
        """a and b."""
        service = self._radios.service
        floor_db = np.array([0.0, FAR_UNDER_DB])
        interferer_db: Floats = np.array([[FAR_UNDER_DB], [0.0]])
        cases, _ = lay_out(
            np.zeros(2),
            floor_db,
            np.array(service.required_db),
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
