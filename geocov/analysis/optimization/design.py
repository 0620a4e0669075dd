"""A design, which is a network's sites, and the radio side of any design."""

import dataclasses
import functools
from collections.abc import Iterable, Sequence

from geocov.engine.opening.calibration import open_correction
from geocov.engine.opening.channels import plan_channels
from geocov.engine.opening.equipment import transmitter
from geocov.engine.opening.landscape import Landscape, area_centres
from geocov.engine.opening.provenance import Provenance
from geocov.engine.opening.radiation import Antennas, Radiation
from geocov.engine.opening.service import open_receiver, open_service, open_talkback
from geocov.network.network import Network, Transmitter
from geocov.study.schema import Study
from geocov.study.site import Site, position

Design = tuple[Site, ...]
"""The study's own sites in their order, and then the new ones. A name always means one place."""

BAND_RATIO = 1.04
"""Channels within this of each other share one tracing of a site's paths, during the search."""
KEPT_SITES = 20_000


@functools.lru_cache(KEPT_SITES)
def changed(site: Site, **changes: object) -> Site:
    """A site with other keys, unchecked. The same change gives the same object, which is quick to
    compare."""
    if all(getattr(site, key) == value for key, value in changes.items()):
        return site
    return site.model_copy(update=changes)


def with_sites(study: Study, sites: Iterable[Site]) -> Study:
    """A study with other sites, unchecked."""
    return study.model_copy(update={"sites": list(sites)})


def with_area_held(study: Study, candidates: Design) -> Study:
    """A study whose area of a radius stays around its present servers, or else its candidates."""
    if not study.area.radius_km or study.area.centres:
        return study
    centres = area_centres(study) or list(map(position, candidates))
    return study.replace(area={"centres": [list(each) for each in dict.fromkeys(centres)]})


def units_of(design: Design) -> list[Design]:
    """The sites of each simulcast group together, and every other site alone."""
    units: dict[tuple[str, str], list[Site]] = {}
    for site in design:
        key = ("group", site.simulcast) if site.simulcast else ("site", site.name)
        units.setdefault(key, []).append(site)
    return [tuple(unit) for unit in units.values()]


def without(design: Design, sites: Iterable[Site]) -> Design:
    names = {site.name for site in sites}
    return tuple(site for site in design if site.name not in names)


def has_server(design: Design) -> bool:
    return any(site.role == "server" for site in design)


class Networks:
    """Makes the network of any design, as an ordinary run would, on ground that is open already."""

    def __init__(
        self, study: Study, landscape: Landscape, channels_mhz: Sequence[float] = ()
    ) -> None:
        """`study` has every site that a design may have."""
        self.study = study
        self.landscape = landscape
        self._correction = open_correction(study, Provenance())
        self.service = open_service(study, self._correction)
        self.receiver = open_receiver(study, Provenance())
        self._antennas = Antennas(study, Provenance())
        self._bands_mhz = _bands_mhz(channels_mhz)
        self.mid_band = functools.lru_cache(KEPT_SITES)(self._mid_band)
        self.transmitter = functools.lru_cache(KEPT_SITES)(self._transmitter)
        self.alone = functools.lru_cache(KEPT_SITES)(lambda site: self.of((site,)))
        self.radiation = functools.lru_cache(KEPT_SITES)(self._radiation)

    def _mid_band(self, site: Site) -> Site:
        """The site on the channel that stands for those near its own that share its pattern."""
        if site.frequency_mhz not in self._bands_mhz:
            return site
        alike_mhz = self._antennas.channels_alike(site, self._bands_mhz[site.frequency_mhz])
        return changed(site, frequency_mhz=alike_mhz[len(alike_mhz) // 2])

    def of(self, design: Design, counts_servers: bool = False) -> Network:
        study = with_sites(self.study, design)
        channels = plan_channels(study, self.receiver, self.service, Provenance())
        return Network(
            sites=tuple(map(self.transmitter, design)),
            receiver=self.receiver,
            channels=channels,
            service=dataclasses.replace(self.service, counts_servers=counts_servers),
            talkback=open_talkback(study, self.service, channels),
        )

    def _radiation(self, site: Site) -> Radiation:
        return self._antennas.radiation(site)

    def _transmitter(self, site: Site) -> Transmitter:
        return transmitter(self.study, site, self.radiation(site), self._correction, self.landscape)


def _bands_mhz(channels_mhz: Sequence[float]) -> dict[float, list[float]]:
    """For each channel, all those of its band."""
    bands: list[list[float]] = []
    for channel_mhz in sorted(channels_mhz):
        if not bands or channel_mhz > BAND_RATIO * bands[-1][0]:
            bands.append([])
        bands[-1].append(channel_mhz)
    return {channel_mhz: band for band in bands for channel_mhz in band}
