"""What a proposed site costs each incumbent, within that incumbent's own service contour."""

from collections.abc import Sequence

import numpy as np
import pandas

from geocov.analysis.blockwise import site_index
from geocov.arrays import Floats, Mask
from geocov.engine.opening.contour_ground import with_no_contours_drawn
from geocov.engine.opening.prepared import PreparedStudy
from geocov.errors import InputError
from geocov.grid.cells import Cells
from geocov.grid.regions import Regions
from geocov.network.evaluate import evaluate
from geocov.network.network import Network
from geocov.network.served import Criterion
from geocov.network.site_losses import SiteLoss
from geocov.study.contour_names import ContourName, Names, contours_in
from geocov.study.schema import Study


def within_contours(study: Study, contour: Names, proposed: int) -> Study:
    """A study whose area is some contours, if any are named, and in which the incumbents serve.

    Of its demand it keeps only a population, since no other is counted.
    """
    study = with_no_contours_drawn(study)
    if contour is not None:
        names = list(contour) if isinstance(contour, tuple) else contour
        if not (isinstance(names, str | list) and names and all(isinstance(n, str) for n in names)):
            raise InputError(
                'contour must be a site\'s name, "NAME:interference", or a list of them'
            )
        contours_in(study, names)  # so that a mistake is not laid at the door of [area]
        study = study.replace(area={"contour": names})
    if study.area.contour and not (study.demand and study.demand.population):
        study = study.replace(demand=None)
    return _with_incumbents_serving(study, proposed)


def _with_incumbents_serving(study: Study, proposed: int) -> Study:
    """An incumbent that is an interferer becomes a server, as does the rest of its simulcast."""
    incumbents = [study.sites[site] for site in _incumbents(study, proposed)]
    groups = {site.simulcast for site in incumbents} - {None}
    if incumbents and study.service.access == "shared" and study.sites[proposed].role == "server":
        raise InputError(
            f'with access = "shared", "{study.sites[proposed].name}" would take turns with the '
            'incumbents, and so do no harm; give it role = "interferer", or leave access out'
        )
    sites = [
        site.model_copy(update={"role": "server"})
        if site.role == "interferer" and (site in incumbents or site.simulcast in groups)
        else site
        for site in study.sites
    ]
    return study.model_copy(update={"sites": sites})


class ContourHarm:
    """Judges each incumbent as the wanted site all over its contour, whoever else is stronger."""

    def __init__(
        self, prepared: PreparedStudy, proposed: int, *, before: Network, after: Network
    ) -> None:
        """`before` has the proposed site silent, and `after` has it as an interferer."""
        self._demand = prepared.landscape.demand
        self._incumbents = _incumbents(prepared.study, proposed)
        self._grounds = [
            Regions(np.array([prepared.landscape.contours[name]]), np.ones(1))
            for name in self._incumbents.values()
        ]
        self._networks = [
            [network.held_to(site) for network in (before, after)] for site in self._incumbents
        ]

    def sums(self, cells: Cells, losses: Sequence[SiteLoss]) -> Floats:
        """By incumbent: the area, and the demand; in all, served before, and served after."""
        sums = np.zeros((len(self._incumbents), 2, 3))
        for own, ground, networks in zip(sums, self._grounds, self._networks, strict=True):
            inside = ~np.isnan(ground.at(cells))
            if inside.any():
                served = [inside & _served(cells, network, losses) for network in networks]
                weights = np.array([cells.area_km2, self._demand.weights(cells)])
                own[:] = weights @ np.transpose([inside, *served])
        return sums

    def table(self, sums: Floats) -> pandas.DataFrame:
        """From `sums`, added up over every block."""
        rows = []
        for name, (areas_km2, people) in zip(self._incumbents.values(), sums.tolist(), strict=True):
            area_km2, before_km2, after_km2 = areas_km2
            figures = {
                "area_km2": area_km2,
                "served_before_km2": before_km2,
                "lost_km2": before_km2 - after_km2,
                "lost_share": (before_km2 - after_km2) / before_km2 if before_km2 else np.nan,
            }
            if self._demand.kind == "population":
                in_all, before, after = people
                figures |= {
                    "population": in_all,
                    "population_served_before": before,
                    "population_lost": before - after,
                }
            rows.append({"site": name.site} | figures)
        return pandas.DataFrame(rows).round(6)


def _incumbents(study: Study, proposed: int) -> dict[int, ContourName]:
    """The other sites' service contours in a study's area, by each site's place in the network."""
    contours = [name for name in contours_in(study, study.area.contour) if name.kind == "service"]
    by_site = {site_index(study, name.site): name for name in contours}
    return {site: name for site, name in by_site.items() if site != proposed}


def _served(cells: Cells, network: Network, losses: Sequence[SiteLoss]) -> Mask:
    talk_out = Criterion()
    layers = evaluate(cells, network, losses, only=talk_out.layers)
    return talk_out.is_served(layers, network.service.target)
