"""A quick estimate of each cell's reliability, for many designs that differ in one site or group.

The plain screen says only whether a cell is served. Area reliability needs the chance itself, and
a requirement may need one direction alone.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from geocov.analysis.optimization.design import Design, units_of, without
from geocov.analysis.optimization.sample import Sample
from geocov.analysis.optimization.screen import PASSES_FOR_EACH_UNIT, RestOfDesign, Screen
from geocov.analysis.optimization.site_signals import LEAST_POWER, SiteSignal
from geocov.arrays import Mask, Singles
from geocov.interruption import checkpoint
from geocov.network.layers import Direction
from geocov.network.served import Criterion
from geocov.study.site import Site
from geocov.units import NEPERS_PER_DB

RAYLEIGH_SIGMA_DB = 5.57
LEAST_SIGMA_DB = 0.5
PASSES_FOR_EACH_ESTIMATE = 10
"""What one estimate here costs, in passes of the plain screen."""


class Chances(NamedTuple):
    """The estimated service in each cell, in one direction."""

    reliability: Singles
    served: Mask


class _Unit(NamedTuple):
    """One site, or sums over the sites of a simulcast group, before its delay spread counts."""

    signal: SiteSignal
    by_delay: Singles
    """Of level × time of arrival."""
    by_delay_squared: Singles


class ReliabilityScreen(Screen):
    def __init__(self, sample: Sample, has_talk_back: bool, channels_mhz: Sequence[float]) -> None:
        super().__init__(sample, Criterion(two_way=has_talk_back), channels_mhz)
        networks = sample.networks
        service = networks.service
        sigma_db = np.maximum(service.sigma_in(sample.cells.classes, slice(None)), LEAST_SIGMA_DB)
        if networks.study.service.fading != "lognormal":
            sigma_db = np.hypot(sigma_db, RAYLEIGH_SIGMA_DB)
        self._variance = ((NEPERS_PER_DB * sigma_db) ** 2).astype(np.float32)
        self._wall_variance = (NEPERS_PER_DB * networks.receiver.building_sigma_db) ** 2
        self._target_deviate = float(ndtri(service.target))
        self._log_allowed = float(np.log1p(-service.target))

    def chances(
        self, rest: Design, options: Sequence[Design]
    ) -> Iterator[tuple[int, dict[Direction, Chances]]]:
        """For `rest` with each option, by its number. Options are as for `estimate`."""
        for group, numbers in self.by_group(options).items():
            mates = tuple(site for site in rest if group and site.simulcast == group)
            others = [(unit[0], self.signals.of(unit)) for unit in units_of(without(rest, mates))]
            serving = self._rest_of_design(others)
            of_mates = [functools.reduce(self._joined, map(self._unit, mates))] if mates else []
            loads: dict[float, Singles] = {}
            for number in numbers:
                checkpoint()
                if not (option := options[number]):
                    yield number, self._serve(serving, serving.wanted[0], serving.load[0], None)
                    continue
                mhz = option[0].frequency_mhz
                if mhz not in loads:
                    into = [self.coupling(site)[self.channels.get(mhz, 0)] for site, _ in others]
                    loads[mhz] = self._load(np.array(into), [signal for _, signal in others])
                signal = self._signal(of_mates, option)
                harm = self.coupling(option[0]).take(serving.channel[0]) * signal.harm
                is_best = signal.level > serving.level[0]
                wanted = np.where(is_best, signal.wanted, serving.wanted[0])
                load = np.where(is_best, loads[mhz], serving.load[0] + harm)
                yield number, self._serve(serving, wanted, load, signal)
            self._passes += PASSES_FOR_EACH_ESTIMATE * len(numbers)
            self._passes += PASSES_FOR_EACH_UNIT * len(rest)

    def _signal(self, of_mates: list[_Unit], option: Design) -> SiteSignal:
        if not of_mates and len(option) == 1:
            return self.signals.of(option)
        whole = functools.reduce(self._joined, [*of_mates, *map(self._unit, option)])
        if option[0].role != "server":
            return whole.signal
        level = np.maximum(whole.signal.level, LEAST_POWER)
        variance = whole.by_delay_squared / level - (whole.by_delay / level) ** 2
        return self.signals.with_delay_spread(whole.signal, np.sqrt(np.maximum(variance, 0.0)))

    def _unit(self, site: Site) -> _Unit:
        signal = self.signals.of((site,))
        (delay_us,) = self.signals.arrivals_us((site,))
        by_delay = signal.level * delay_us
        return _Unit(signal, by_delay, by_delay * delay_us)

    def _joined(self, one: _Unit, other: _Unit) -> _Unit:
        return _Unit(
            self.signals.joined(one.signal, other.signal),
            one.by_delay + other.by_delay,
            one.by_delay_squared + other.by_delay_squared,
        )

    def _serve(
        self, rest: RestOfDesign, wanted: Singles, load: Singles, new: SiteSignal | None
    ) -> dict[Direction, Chances]:
        talk_out = Chances(self._talk_out(wanted, load), wanted >= load)
        if not self._criterion.two_way:
            return {"talk-out": talk_out}
        hearing = rest.all_hearing if self.signals.is_voting else rest.best_hearing
        if new and self.signals.is_voting:
            hearing = hearing + new.hearing
        elif new:
            hearing = np.where(new.level > rest.level[0], new.hearing, hearing)
        talk_back = Chances(1.0 - np.exp(self._log_allowed * hearing), hearing >= 1.0)
        two_way = Chances(
            np.minimum(talk_out.reliability, talk_back.reliability),
            talk_out.served & talk_back.served,
        )
        return {"talk-out": talk_out, "talk-back": talk_back, "two-way": two_way}

    def _talk_out(self, wanted: Singles, load: Singles) -> Singles:
        """A normal curve that has the target where `wanted` equals `load`.

        As interference takes over from noise, its own shadowing widens the curve, and the wall,
        which it passes too, ceases to.
        """
        noise_share = 1.0 / load
        variance = self._variance * (2.0 - noise_share) + self._wall_variance * noise_share
        surplus = np.log(np.maximum(wanted * noise_share, LEAST_POWER))
        return _normal_curve(self._target_deviate + surplus / np.sqrt(variance))


def _normal_curve(deviate: Singles) -> Singles:
    """Φ, to within 0.0002, by a form that vectorises in single precision."""
    return np.asarray(0.5 + 0.5 * np.tanh(deviate * (0.797885 + 0.035677 * deviate * deviate)))
