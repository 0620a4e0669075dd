"""What the optimiser may change, and the forms in which it may build each candidate."""

from collections.abc import Iterator

from geocov.analysis.optimization.candidates import Candidates
from geocov.analysis.optimization.design import Design, Networks, changed, units_of
from geocov.analysis.optimization.dials import Dial, dials_of
from geocov.errors import InputError, suggest
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.schema import Study
from geocov.study.site import Site, name_key


class Freedom:
    def __init__(
        self, study: Study, settings: OptimizeSettings, candidates: Candidates, networks: Networks
    ) -> None:
        self.own: Design = tuple(study.sites)
        self.candidates = candidates
        self.channels_mhz = list(dict.fromkeys(settings.channels_mhz or ()))
        self.dials = dials_of(settings.adjust, networks)
        everything = (*self.own, *candidates.sites)
        self.given = {site.name: site for site in everything}
        """Each site as the user gave it, in the order that designs have."""
        self._places = {name: place for place, name in enumerate(self.given)}
        self._locked = _locked_names(settings, (*study.all_sites, *candidates.sites))
        self._forms = {site.name: self._forms_of(site) for site in candidates.sites}

    def start(self) -> Design:
        """The study's own sites, moved no more than the bounds and the channels demand."""
        sites: list[Site] = []
        for unit in units_of(self.own):
            if self.may_retune(unit) and unit[0].frequency_mhz not in self.channels_mhz:
                unit = self.on_channel(unit, self.channels_mhz[0])
            sites += map(self._within_bounds, unit)
        return self.in_order(tuple(sites))

    def in_order(self, design: Design) -> Design:
        return tuple(sorted(design, key=lambda site: self._places[site.name]))

    def added(self, design: Design) -> Design:
        return tuple(site for site in design if site.name in self._forms)

    def unused(self, design: Design) -> list[str]:
        """The names of the candidates that a design lacks."""
        names = {site.name for site in design}
        return [name for name in self._forms if name not in names]

    def is_free(self, site: Site) -> bool:
        return site.role == "server" and site.name not in self._locked

    def may_retune(self, unit: Design) -> bool:
        return bool(self.channels_mhz) and all(map(self.is_free, unit))

    def dials_at(self, site: Site) -> list[Dial]:
        return [dial for dial in self.dials if self.is_free(site) and dial.fits(site)]

    @staticmethod
    def on_channel(unit: Design, channel_mhz: float) -> Design:
        return tuple(changed(site, frequency_mhz=channel_mhz) for site in unit)

    def forms(self, name: str) -> list[Site]:
        """A candidate as given; and then at its strongest, if that differs."""
        return self._forms[name]

    def joining(self, design: Design, site: Site) -> list[Site]:
        """A candidate on each channel that it could have in a design."""
        channels_mhz = self.channels_mhz if self.may_retune((site,)) else [site.frequency_mhz]
        mate = site.simulcast and next((s for s in design if s.simulcast == site.simulcast), None)
        if mate and not self.may_retune((site,)):
            return [site] if mate.frequency_mhz == site.frequency_mhz else []
        if mate:
            channels_mhz = [mate.frequency_mhz]
        return [changed(site, frequency_mhz=channel_mhz) for channel_mhz in channels_mhz]

    def warnings(self) -> Iterator[str]:
        free = list(filter(self.is_free, self.given.values()))
        for dial in self.dials:
            if not any(map(dial.fits, free)):
                yield (
                    f"[optimize.adjust] {dial.key} was not used, since every server is locked or "
                    "has no antenna pattern for it to act on"
                )

    def _within_bounds(self, site: Site) -> Site:
        for dial in self.dials_at(site):
            site = dial.within_bounds(site)
        return site

    def _forms_of(self, site: Site) -> list[Site]:
        if self.may_retune((site,)) and site.frequency_mhz not in self.channels_mhz:
            site = changed(site, frequency_mhz=self.channels_mhz[0])
        site = strongest = self._within_bounds(site)
        for dial in self.dials_at(site):
            if dial.is_strength and dial.value(strongest) < dial.greatest:
                strongest = dial.turned(strongest, dial.greatest)
        return list(dict.fromkeys([site, strongest]))


def _locked_names(settings: OptimizeSettings, sites: Design) -> set[str]:
    names = {name_key(site.name): site.name for site in sites}
    locked = set()
    for name in *settings.locked, *(neighbour.site for neighbour in settings.protect):
        if name_key(name) not in names:
            advice = suggest(name, list(names.values())[:50])
            raise InputError(f'[optimize]: there is no site or candidate "{name}"; {advice}')
        locked.add(names[name_key(name)])
    return locked
