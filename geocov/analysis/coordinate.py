"""What one proposed site costs each of the others."""

import dataclasses
import functools
import math
import operator
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas

from geocov.analysis.blockwise import by_block, site_index
from geocov.analysis.contour_harm import ContourHarm, within_contours
from geocov.analysis.subscribers import choose
from geocov.analysis.tables import records
from geocov.engine.opening.prepared import prepare
from geocov.engine.summary.tally import Served, Tally
from geocov.errors import InputError, warn
from geocov.grid.cells import Cells
from geocov.network.evaluate import evaluate
from geocov.network.network import Network
from geocov.network.site_losses import SiteLoss
from geocov.notebook import ShownAsTables
from geocov.study.contour_names import contours_in
from geocov.study.schema import Study, as_study


@dataclass(frozen=True, eq=False, kw_only=True)
class InterferenceImpact(ShownAsTables):
    """A network with and without one of its sites."""

    site: str
    sites: pandas.DataFrame
    """For each other server, over the ground that it served best without the site: site,
    coupling_db, reliability_before, reliability_after, served_before_km2 and lost_km2."""
    without_site: Served
    """The whole network's area_km2, served_km2 and area_reliability."""
    with_site: Served
    """The same, with the site serving too."""
    warnings: tuple[str, ...]
    subscriber: str | None = None
    """Whom the figures are for; None for the study's own [receiver]."""
    interferer_time_percent: float | None = None
    """The share of time for which interferers are at least as strong as was taken, if stated."""
    within: tuple[str, ...] = ()
    """The contours that were the area, if any, each as "NAME:service" or "NAME:interference"."""
    contours: pandas.DataFrame = dataclasses.field(default_factory=pandas.DataFrame)
    """For each other site's service contour among those, with that site wanted all over it: site,
    area_km2, served_before_km2, lost_km2 and lost_share. If [demand] is a population, also
    population, population_served_before and population_lost."""

    def to_dict(self) -> dict[str, Any]:
        """As `geocov coordinate --json` prints it."""
        return {
            "site": self.site,
            "subscriber": self.subscriber,
            "sites": records(self.sites),
            "interferer_time_percent": self.interferer_time_percent,
            "within": list(self.within),
            "contours": records(self.contours),
            "network": {
                when: {"area_reliability": whole.area_reliability, "served_km2": whole.served_km2}
                for when, whole in (("without", self.without_site), ("with", self.with_site))
            },
            "warnings": list(self.warnings),
        }


def coordinate(
    study: Study | str | os.PathLike[str],
    site: str,
    *,
    subscriber: str | None = None,
    contour: str | Sequence[str] | None = None,
) -> InterferenceImpact:
    """Weigh one site's interference against each other server.

    The site is counted as an interferer alone, so that ground which it would take over still
    shows as lost to its old server.

    Args:
        study: A study that has the site, or its file.
        site: The proposed site's name.
        subscriber: One of the study's subscribers, in place of its [receiver].
        contour: The ground to judge, in place of the study's area: a site's name for its service
            contour, "NAME:interference", or a list of them. A site whose service contour is
            judged counts as a server, even if the study has it as an interferer.

    Returns:
        Each server's loss, and the whole network's figures with the site and without.
    """
    chosen = choose(as_study(study), subscriber)
    proposed = site_index(chosen.study, site)
    study = within_contours(chosen.study, contour, proposed)
    _check_proposal(study, proposed)
    prepared = prepare(study)
    network = prepared.network
    variants = [
        _with_changed_site(network, proposed, role="interferer", eirp_dbm=-math.inf),
        _with_changed_site(network, proposed, role="interferer"),
        network,
    ]
    harm = ContourHarm(prepared, proposed, before=variants[0], after=variants[1])

    def tallies(cells: Cells, losses: Sequence[SiteLoss]) -> list[Any]:
        of_variants = [
            Tally.of(cells, variant, evaluate(cells, variant, losses, only={"reliability"}))
            for variant in variants
        ]
        return [*of_variants, harm.sums(cells, losses)]

    silent, interfering, serving, in_contours = (
        functools.reduce(operator.add, parts)
        for parts in zip(*by_block(prepared, tallies), strict=True)
    )
    warn(prepared.provenance.warnings)
    return InterferenceImpact(
        site=study.sites[proposed].name,
        sites=_losses_table(network, proposed, silent, interfering),
        without_site=silent.in_all(),
        with_site=serving.in_all(),
        warnings=tuple(prepared.provenance.warnings),
        subscriber=chosen.name,
        interferer_time_percent=study.model.interferer_time_percent,
        within=tuple(name.spelt for name in contours_in(study, study.area.contour)),
        contours=harm.table(in_contours),
    )


def _check_proposal(study: Study, proposed: int) -> None:
    site = study.sites[proposed]
    if site.simulcast:
        raise InputError(
            f'site "{site.name}" is in a simulcast group; weigh it with geocov compare'
        )
    if not any(other.role == "server" for other in study.sites if other is not site):
        raise InputError(f'the study has no server other than "{site.name}"')


def _with_changed_site(network: Network, index: int, **changes: Any) -> Network:
    sites = list(network.sites)
    sites[index] = dataclasses.replace(sites[index], **changes)
    return dataclasses.replace(network, sites=tuple(sites))


def _losses_table(
    network: Network, proposed: int, silent: Tally, interfering: Tally
) -> pandas.DataFrame:
    rows = []
    for index, other in enumerate(network.sites):
        if index == proposed or not other.serves:
            continue
        before = silent.of_site(index + 1)
        after = interfering.of_site(index + 1)
        rows.append(
            {
                "site": other.name,
                "coupling_db": float(network.channels.coupling_db[index, proposed]),
                "reliability_before": before.area_reliability,
                "reliability_after": after.area_reliability,
                "served_before_km2": before.served_km2,
                "lost_km2": round(before.served_km2 - after.served_km2, 6),
            }
        )
    return pandas.DataFrame(rows)
