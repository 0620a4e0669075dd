"""A quick estimate of the demand served, for many designs that differ in one site or group."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.analysis.optimization.design import Design, changed, units_of, without
from geocov.analysis.optimization.sample import Sample
from geocov.analysis.optimization.site_signals import SiteSignal, SiteSignals
from geocov.arrays import Floats, Ints, Singles
from geocov.engine.opening.adjacent import couplings_db
from geocov.interruption import checkpoint
from geocov.jit.kernel import kernel
from geocov.network.served import Criterion
from geocov.study.site import Site

CALL_WORK = 8000
"""What it costs to start a pass over the cells, counted in cells."""
SIGNAL_PASSES = 25
PASSES_FOR_EACH_UNIT = 2
LANES = 512
"""Cells are summed in this many running totals, so that the loop vectorises."""


class Estimates(NamedTuple):
    shares: Floats
    """The share of the demand that is served."""
    margin_score: Floats
    """From 0 to 1. It grows with every cell's margin, even where the share does not change."""


class RestOfDesign(NamedTuple):
    """How a design serves without the site or group that is being tried.

    The first four have a row for each of a cell's strongest servers, the best first.
    """

    level: Singles
    wanted: Singles
    load: Singles
    """What `wanted` must reach: 1 for the noise, and the harm of each interferer."""
    channel: Ints
    best_hearing: Singles
    """The `hearing` of the best server."""
    all_hearing: Singles
    """The sum of every site's `hearing`."""


class TriedUnit(NamedTuple):
    """One more site or group, beside a `RestOfDesign`."""

    signal: SiteSignal
    load: Singles
    """What its own `wanted` must reach."""
    coupling: Singles
    """The share of its harm that reaches each of the rest's servers."""


class Ignored(NamedTuple):
    """What a screen leaves out, to show how much it costs."""

    servers: bool = False
    """The interference between them."""
    delay_spread: bool = False


NOTHING_IGNORED = Ignored()


class Screen:
    def __init__(
        self,
        sample: Sample,
        criterion: Criterion,
        channels_mhz: Sequence[float],
        ignored: Ignored = NOTHING_IGNORED,
    ) -> None:
        self.ignored = ignored
        self._sample = sample
        self._criterion = criterion
        self.signals = SiteSignals(sample, criterion, ignored.delay_spread)
        study = sample.networks.study
        served_mhz = [site.frequency_mhz for site in study.sites if site.role == "server"]
        self.channels = {mhz: row for row, mhz in enumerate(sorted({*served_mhz, *channels_mhz}))}
        self._free_channels_mhz = channels_mhz
        self._couplings: dict[tuple[str, str | None, float], Singles] = {}
        self._none = np.zeros(len(self.channels), np.float32)
        self._add_couplings(study.sites)
        if ignored.servers:
            self._couplings |= {key: self._none for key in self._couplings if key[0] == "server"}
        self._passes = 0
        self.pass_work = sample.cells.size + CALL_WORK

    @property
    def work(self) -> int:
        """The cells that it has passed over so far, which measures effort without a clock."""
        passes = self._passes + SIGNAL_PASSES * self.signals.made
        return passes * self.pass_work

    def estimate(self, rest: Design, options: Sequence[Design]) -> Estimates:
        """Estimate `rest` with each option, which is one site, sites of one group, or none."""
        estimates = np.empty((len(options), 2))
        for group, numbers in self.by_group(options).items():
            mates = tuple(site for site in rest if group and site.simulcast == group)
            units = [mates + options[number] for number in numbers]
            estimates[numbers] = self._with_each(without(rest, mates), units)
        return Estimates(*estimates.T)

    @staticmethod
    def by_group(options: Sequence[Design]) -> dict[str | None, list[int]]:
        """The numbers of the options that join each simulcast group, or none."""
        by_group: dict[str | None, list[int]] = {}
        for number, option in enumerate(options):
            by_group.setdefault(option[0].simulcast or None if option else None, []).append(number)
        return by_group

    def _with_each(self, rest: Design, units: Sequence[Design]) -> Floats:
        others = [(unit[0], self.signals.of(unit)) for unit in units_of(rest)]
        serving = self._rest_of_design(others)
        couplings = np.array([self.coupling(site) for site, _ in others])
        couplings = couplings.reshape(len(others), len(self.channels))
        signals = [signal for _, signal in others]
        loads: dict[bytes, Singles] = {}
        reaching: dict[bytes, Singles] = {}
        lanes = np.empty((3, LANES))
        estimates = np.empty((len(units), 2))
        for unit, estimate in zip(units, estimates, strict=True):
            checkpoint()
            into_unit = couplings[:, self.channels.get(unit[0].frequency_mhz, 0) if unit else 0]
            if into_unit.tobytes() not in loads:
                loads[into_unit.tobytes()] = self._load(into_unit, signals)
            from_unit = self.coupling(unit[0]) if unit else self._none
            if from_unit.tobytes() not in reaching:
                reaching[from_unit.tobytes()] = from_unit.take(serving.channel)
            _add_up(
                serving,
                TriedUnit(
                    self.signals.of(unit),
                    loads[into_unit.tobytes()],
                    reaching[from_unit.tobytes()],
                ),
                self._sample.shares,
                self._criterion.min_servers,
                self.signals.is_voting,
                lanes,
            )
            estimate[:] = lanes[:2].sum(axis=1)
        self._passes += len(units) + PASSES_FOR_EACH_UNIT * len(others)
        return estimates

    def _rest_of_design(self, units: Sequence[tuple[Site, SiteSignal]]) -> RestOfDesign:
        """A new site may spoil one of the strongest, so one more than is needed is kept."""
        least = self._criterion.min_servers
        shape = (least + 1 if least > 1 else 1, self._sample.cells.size)
        serving = RestOfDesign(
            level=np.zeros(shape, np.float32),
            wanted=np.zeros(shape, np.float32),
            load=np.ones(shape, np.float32),
            channel=np.zeros(shape, np.int64),
            best_hearing=np.zeros(shape[1], np.float32),
            all_hearing=np.zeros(shape[1], np.float32),
        )
        owners = np.full(shape, -1)
        for number, (site, signal) in enumerate(units):
            serving.all_hearing[:] += signal.hearing
            if site.role == "server":
                _rank(signal, number, self.channels[site.frequency_mhz], serving, owners)
        for number, (site, signal) in enumerate(units):
            if (coupling := self.coupling(site)).any():
                _add_harm(signal.harm, number, coupling, serving, owners)
        return serving

    def _load(self, couplings: Singles, signals: Sequence[SiteSignal]) -> Singles:
        load = np.ones(self._sample.cells.size, np.float32)
        for index in np.flatnonzero(couplings).tolist():
            load += couplings[index] * signals[index].harm
        return load

    def coupling(self, site: Site) -> Singles:
        """The share of a site's power that gets into each channel."""
        return self._couplings[site.role, site.spectrum, site.frequency_mhz]

    def _add_couplings(self, sites: Sequence[Site]) -> None:
        kinds = {(site.role, site.spectrum): site for site in sites}.values()
        retuned = [
            changed(site, frequency_mhz=mhz) for site in kinds for mhz in self._free_channels_mhz
        ]
        unlike = {(s.role, s.spectrum, s.frequency_mhz): s for s in (*sites, *retuned)}
        study = self._sample.networks.study
        columns_db = couplings_db(study, list(unlike.values()), list(self.channels)).T
        for key, column_db in zip(unlike, columns_db, strict=True):
            self._couplings[key] = (10.0 ** (column_db / 10.0)).astype(np.float32)


@kernel
def _rank(unit: SiteSignal, number: int, channel: int, serving: RestOfDesign, owners: Ints) -> None:
    """Put a server in its place among each cell's strongest."""
    level, wanted, channels = serving.level, serving.wanted, serving.channel
    last = level.shape[0] - 1
    for cell in range(unit.level.size):
        if unit.level[cell] <= level[last, cell]:
            continue
        row = last
        while row > 0 and unit.level[cell] > level[row - 1, cell]:
            level[row, cell] = level[row - 1, cell]
            wanted[row, cell] = wanted[row - 1, cell]
            channels[row, cell] = channels[row - 1, cell]
            owners[row, cell] = owners[row - 1, cell]
            row -= 1
        level[row, cell] = unit.level[cell]
        wanted[row, cell] = unit.wanted[cell]
        channels[row, cell] = channel
        owners[row, cell] = number
        if row == 0:
            serving.best_hearing[cell] = unit.hearing[cell]


@kernel
def _add_harm(
    harm: Singles, number: int, coupling: Singles, serving: RestOfDesign, owners: Ints
) -> None:
    for row in range(owners.shape[0]):
        load, channel, owner = serving.load[row], serving.channel[row], owners[row]
        for cell in range(harm.size):
            load[cell] += np.float32(owner[cell] != number) * coupling[channel[cell]] * harm[cell]


@kernel
def _add_up(
    rest: RestOfDesign,
    new: TriedUnit,
    shares: Floats,
    min_servers: int,
    is_voting: bool,
    lanes: Floats,
) -> None:
    """The first two rows of `lanes` get the share and the margin_score of `Estimates`, in parts."""
    served, margin_score, counted = lanes[0], lanes[1], lanes[2]
    for lane in range(LANES):
        served[lane] = 0.0
        margin_score[lane] = 0.0
        counted[lane] = 1.0
    for start in range(0, shares.size, LANES):
        part = slice(start, start + LANES)
        if min_servers > 1:
            _count_servers(rest, new, start, min_servers, counted[: shares.size - start])
        level, own_wanted = new.signal.level[part], new.signal.wanted[part]
        harm, hearing = new.signal.harm[part], new.signal.hearing[part]
        own_load, coupling = new.load[part], new.coupling[0, part]
        rival_level, rival_wanted = rest.level[0, part], rest.wanted[0, part]
        rival_load, rival_hearing = rest.load[0, part], rest.best_hearing[part]
        all_hearing, share = rest.all_hearing[part], shares[part]
        for lane in range(share.size):
            own = own_wanted[lane] / own_load[lane]
            rival = rival_wanted[lane] / (rival_load[lane] + coupling[lane] * harm[lane])
            is_best = level[lane] > rival_level[lane]
            ratio = own if is_best else rival
            by_best = hearing[lane] if is_best else rival_hearing[lane]
            is_heard = (hearing[lane] + all_hearing[lane] if is_voting else by_best) >= 1.0
            surplus = np.sqrt(np.sqrt(ratio))  # so that even 80 dB does not saturate
            score = surplus / (np.float32(1.0) + surplus)
            served[lane] += share[lane] * ((ratio >= 1.0) & is_heard & (counted[lane] >= 1.0))
            margin_score[lane] += share[lane] * counted[lane] * score


@kernel
def _count_servers(
    rest: RestOfDesign, new: TriedUnit, start: int, min_servers: int, counted: Floats
) -> None:
    """For some cells from `start`: 1 where they have enough servers, and less by each lacking."""
    for lane in range(counted.size):
        cell = start + lane
        servers = int(new.signal.wanted[cell] >= new.load[cell])
        for row in range(rest.level.shape[0]):
            harm = new.coupling[row, cell] * new.signal.harm[cell]
            servers += rest.wanted[row, cell] >= rest.load[row, cell] + harm
        counted[lane] = (1 + min(servers, min_servers)) / (1 + min_servers)
