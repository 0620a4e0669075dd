"""Whether a design's sites are joined by links that work both ways."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csgraph, csr_array

from geocov.analysis.links.links import two_way_margins_db
from geocov.analysis.optimization.design import Design, Networks, with_sites
from geocov.arrays import Floats, Ints, Mask
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.prepared import prepare
from geocov.grid.area import at_points
from geocov.study.site import Site

HOP_COST = 1e-9
"""Added to each site of a chain, as a graph takes a weight of 0 for no edge."""


class Backhaul:
    def __init__(
        self, networks: Networks, wired: Design, margin_db: float, chance: float | None
    ) -> None:
        """`wired` sites count as joined to each other, whatever their radios can do."""
        self.margin_db = margin_db
        self._chance = chance
        self._networks = networks
        self._wired = {site.name for site in wired}
        # Links leave out interference, so the statistics need not be able to do all these sites.
        study = networks.study
        service = study.service.model_copy(update={"access": "shared"})
        self._study = study.model_copy(update={"service": service, "echoes": None})
        grid = networks.landscape.area.grid
        lat, lon = np.transpose([(site.lat, site.lon) for site in _servers(tuple(study.sites))])
        self._area = at_points(lat, lon, grid.crs, grid.resolution_m)
        self._cache = OpenedCache()
        self._margins_db: dict[Site, dict[Site, float]] = {}

    def islands(self, design: Design, margin_db: float) -> int:
        """By the sites' own channels, as `geocov links` would count them."""
        servers = _servers(design)
        return self._components(servers, self._trace(servers) >= margin_db)[0]

    def islands_with(self, rest: Design, options: Sequence[Design]) -> Ints:
        """For `rest` with each option."""
        rest = _servers(rest)
        count, labels = self._components(rest, self._linked(rest, rest))
        singles = [option[0] for option in options if len(option) == 1]
        touched = self._linked(singles, rest)
        is_wired = [site.name in self._wired for site in rest]
        touched |= np.outer([site.name in self._wired for site in singles], is_wired).astype(bool)
        joined = iter((touched @ (labels[:, None] == np.arange(count))).sum(axis=1))
        islands = []
        for option in options:
            if len(option) == 1:
                islands.append(count + 1 - next(joined))
            else:
                whole = rest + option
                islands.append(self._components(whole, self._linked(whole, whole))[0])
        return np.array(islands)

    def chains(
        self, design: Design, unused: Sequence[Site], costs: Mapping[str, float]
    ) -> tuple[list[Design], list[Design]]:
        """The cheapest chains of new sites from a design's first server: those to its other
        servers, and those to each unused site."""
        servers = _servers(design)
        sites = (*servers, *unused)
        entry_costs = [0.0] * len(servers) + [costs[site.name] for site in unused]
        graph = self._joined(sites, self._linked(sites, sites)) * (np.array(entry_costs) + HOP_COST)
        _, before = csgraph.dijkstra(csr_array(graph), indices=0, return_predecessors=True)

        def chain_to(end: int) -> Design:
            chain = []
            while before[end] >= 0:
                chain.append(end)
                end = before[end]
            return tuple(sites[index] for index in reversed(chain) if index >= len(servers))

        chains = [chain_to(end) for end in range(len(sites))] if servers else []
        joining = dict.fromkeys(filter(None, chains[: len(servers)]))
        return list(joining), list(filter(None, chains[len(servers) :]))

    def learn(self, sites: Sequence[Site]) -> None:
        """Work out every pair of some sites at once, which is quicker than a few at a time."""
        self._linked(sites, sites)

    def _components(self, servers: Design, linked: Mask) -> tuple[int, Ints]:
        if not servers:
            return 0, np.empty(0, np.int64)
        count, labels = csgraph.connected_components(csr_array(self._joined(servers, linked)))
        return count, labels

    def _joined(self, servers: Design, linked: Mask) -> Mask:
        is_wired = np.array([site.name in self._wired for site in servers], bool)
        return np.asarray(linked | np.outer(is_wired, is_wired))

    def _linked(self, sites: Sequence[Site], others: Sequence[Site]) -> Mask:
        """A row for each of `sites`, with all on the channels that stand for their bands."""
        sites = list(map(self._networks.mid_band, sites))
        others = list(map(self._networks.mid_band, others))
        known = self._margins_db
        wanted = set(others)
        if lacking := [site for site in sites if not wanted <= known.get(site, {}).keys()]:
            together = tuple(dict.fromkeys([*lacking, *others]))
            for site, row in zip(together, self._trace(together).tolist(), strict=True):
                known.setdefault(site, {}).update(zip(together, row, strict=True))
        rows = [list(map(known.get(site, {}).get, others)) for site in sites]
        return np.array(rows, float).reshape(len(sites), len(others)) >= self.margin_db

    def _trace(self, servers: Design) -> Floats:
        if len(servers) < 2:
            return np.full((len(servers), len(servers)), np.inf)
        study = with_sites(self._study, servers)
        return two_way_margins_db(prepare(study, self._area, self._cache), self._chance)


def _servers(design: Design) -> Design:
    return tuple(site for site in design if site.role == "server")
