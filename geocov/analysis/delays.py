"""The launch delays that garble the least of a simulcast group's ground."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas

from geocov.analysis.blockwise import by_block
from geocov.analysis.subscribers import choose
from geocov.analysis.tables import records
from geocov.arrays import Floats, Ints, Mask
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.errors import InputError, warn
from geocov.grid.cells import Cells
from geocov.network.evaluate import evaluate
from geocov.network.network import Service
from geocov.network.signals import Signals
from geocov.network.simulcast import arrival_us, power_shares, rms_spread, server_groups
from geocov.network.site_losses import SiteLoss
from geocov.network.target import meets_target
from geocov.notebook import ShownAsTables
from geocov.study.schema import Study, as_study
from geocov.units import METRES_PER_US

SAMPLE_CELLS = 30_000
TIE_BREAK = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class DelayProposal(ShownAsTables):
    """Launch delays for each simulcast group. Its areas are estimated from a sample of cells."""

    _not_shown: ClassVar = ("study",)

    max_delay_spread_us: float
    groups: pandas.DataFrame
    """group; failing_now_km2, which delay spread alone keeps from service; and failing_km2, the
    same with the proposed delays."""
    sites: pandas.DataFrame
    """group, site, now_us, and the proposed launch_delay_us."""
    study: Study
    """With the proposed delays."""
    warnings: tuple[str, ...]
    subscriber: str | None = None
    """Whom the figures are for; None for the study's own [receiver]."""

    def to_dict(self) -> dict[str, Any]:
        """As `geocov delays --json` prints it."""
        sites = self.sites.set_index("group")
        return {
            "max_delay_spread_us": self.max_delay_spread_us,
            "subscriber": self.subscriber,
            "groups": [
                group | {"sites": records(sites.loc[[group["group"]]])}
                for group in records(self.groups)
            ],
            "warnings": list(self.warnings),
        }


class _Sample(NamedTuple):
    """Some of the cells that a group would serve but for delay spread."""

    area_km2: Floats
    """That each stands for."""
    power_shares: Floats
    """A row for each of the group's sites."""
    distance_m: Floats
    margin_db: Floats
    """The signal that each has in hand, out of which any extra for delay spread must come."""

    def spread_us(self, launch_us: Floats) -> Floats:
        return rms_spread(self.power_shares, arrival_us(self.distance_m, launch_us))

    def fails(self, spread_us: Floats, service: Service) -> Mask:
        lacks_signal = service.delay_penalty_db(spread_us) > self.margin_db
        return service.is_garbled(spread_us) | lacks_signal

    def failing_km2(self, launch_us: Floats, service: Service) -> float:
        return float(self.area_km2[self.fails(self.spread_us(launch_us), service)].sum())


def propose_delays(
    study: Study | str | os.PathLike[str], *, subscriber: str | None = None
) -> DelayProposal:
    """Search for the launch delays that leave the least area failing for delay spread.

    A cell fails in talk-out if its spread is over the limit, or needs more `extra_signal_db` than
    the cell has in hand.

    Args:
        study: A study with a simulcast group and a [simulcast] table, or its file.
        subscriber: One of the study's subscribers, in place of its [receiver].

    Returns:
        The delays, and the study with them. They are never worse than the study's own.

    References:
        The search is SciPy's `differential_evolution`, with a fixed seed.
    """
    study = as_study(study)
    chosen = choose(study, subscriber)
    prepared = prepare(chosen.study)
    network = prepared.network
    groups = [group for group in server_groups(network.sites) if group.size > 1]
    limit_us = network.service.most_delay_spread_us
    if not groups or math.isinf(limit_us):
        raise InputError(
            "the study needs a simulcast group of two or more sites, and [simulcast] "
            "max_delay_spread_us or extra_signal_db"
        )
    group_rows = []
    site_rows = []
    for group, sample in zip(groups, _samples(prepared, groups), strict=True):
        sites = [network.sites[index] for index in group]
        now_us = np.array([site.launch_delay_us for site in sites])
        best_us = _search(sample, now_us, network.service)
        group_rows.append(
            {
                "group": sites[0].group,
                "failing_now_km2": sample.failing_km2(now_us, network.service),
                "failing_km2": sample.failing_km2(best_us, network.service),
            }
        )
        for site, delay_us in zip(sites, best_us.tolist(), strict=True):
            site_rows.append((site.group, site.name, site.launch_delay_us, delay_us))
            study = study.with_site(site.name, launch_delay_us=delay_us)
    warn(prepared.provenance.warnings)
    return DelayProposal(
        max_delay_spread_us=limit_us,
        groups=pandas.DataFrame(group_rows),
        sites=pandas.DataFrame(site_rows, columns=["group", "site", "now_us", "launch_delay_us"]),
        study=study,
        warnings=tuple(prepared.provenance.warnings),
        subscriber=chosen.name,
    )


def _samples(prepared: PreparedStudy, groups: Sequence[Ints]) -> list[_Sample]:
    network = prepared.network.without_delay_limit()
    # An odd stride does not fall on the same columns in every row of a block.
    stride = math.ceil(np.count_nonzero(prepared.area.inside) / SAMPLE_CELLS) | 1
    has_table = prepared.network.service.delay_penalty is not None
    wanted = {"reliability", "margin_db"} if has_table else {"reliability"}

    def in_block(cells: Cells, losses: Sequence[SiteLoss]) -> list[_Sample]:
        signals = Signals(cells, network, losses)
        layers = evaluate(cells, network, losses, only=wanted)
        margin_db = np.fmax(layers["margin_db"], 0.0) if has_table else np.zeros(cells.size)
        is_served = meets_target(layers["reliability"], network.service.target)
        samples = []
        for group in groups:
            is_own = np.isin(layers["best_server"], group + 1)
            chosen = np.flatnonzero(is_own & is_served)[::stride]
            distance_m = np.array(
                [signals.outdoors.distance_m(site)[chosen] for site in group.tolist()]
            )
            samples.append(
                _Sample(
                    area_km2=cells.area_km2[chosen] * stride,
                    power_shares=power_shares(signals.levels_dbm(group, chosen)),
                    distance_m=distance_m,
                    margin_db=margin_db[chosen],
                )
            )
        return samples

    by_group = zip(*by_block(prepared, in_block), strict=True)
    return [_Sample(*map(np.hstack, zip(*parts, strict=True))) for parts in by_group]


def _search(sample: _Sample, now_us: Floats, service: Service) -> Floats:
    """Only differences matter, so the first site's delay is held at 0 during the search."""
    from scipy.optimize import differential_evolution

    def failing_km2(launch_us: Floats) -> float:
        return sample.failing_km2(launch_us, service)

    def badness(others_us: Floats) -> float:
        """The mean spread breaks ties, and so leads the search where every cell fails."""
        spread_us = sample.spread_us(np.append(0.0, others_us))
        tie_break = TIE_BREAK * spread_us / (spread_us + service.most_delay_spread_us)
        return float(sample.area_km2 @ (sample.fails(spread_us, service) + tie_break))

    if not failing_km2(now_us):
        return now_us
    widest_us = max(np.ptp(sample.distance_m, axis=0).max() / METRES_PER_US, np.ptp(now_us)) + 1.0
    search = differential_evolution(
        badness,
        [(-widest_us, widest_us)] * (now_us.size - 1),
        tol=1e-6,
        x0=now_us[1:] - now_us[0],
        popsize=10,
        maxiter=60,
        polish=False,
        rng=0,
    )
    best_us = np.append(0.0, search.x)
    return min(now_us, np.round(best_us - best_us.min(), 1), key=failing_km2)
