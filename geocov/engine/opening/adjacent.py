"""How much of each site's power gets into each other site's channel."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from geocov.arrays import Floats
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError, suggest
from geocov.files.memory.inputs import InMemory, Input, located
from geocov.spectra.coupling import Spectrum, standard_filter
from geocov.spectra.files import read_rejection, read_selectivity, read_spectrum
from geocov.spectra.modulations import SPECTRA, built_in
from geocov.study.schema import Study
from geocov.study.site import Site

NEAR_KHZ = 25.0


def coupling_db(study: Study, provenance: Provenance) -> Floats:
    """[a, b] for site b into site a's channel: 0 dB on one frequency, and −∞ for none.

    Servers that take turns couple into no channel.
    """
    sites = study.sites
    serves = np.array([site.role == "server" for site in sites])
    transmits = np.array([site.role != "receiver" for site in sites])
    takes_turns = serves & (study.service.access == "shared")
    hz = np.array([round(site.frequency_mhz * 1e6) for site in sites])
    offsets_khz = (hz - hz[:, None]) / 1000.0
    coupling = np.where((offsets_khz == 0.0) & ~takes_turns, 0.0, -np.inf)
    coupled_db, widest_khz = _coupler(study, provenance) if study.adjacent else (None, NEAR_KHZ)
    near = (offsets_khz != 0.0) & (np.abs(offsets_khz) <= widest_khz)
    near &= np.outer(serves, transmits & ~takes_turns)
    for a, b in np.argwhere(near):
        if coupled_db is None:
            provenance.warnings.append(
                f'sites "{sites[a].name}" and "{sites[b].name}" are {abs(offsets_khz[a, b]):g} kHz '
                "apart, but with no [adjacent] table, no site interferes with another channel"
            )
            break
        coupling[a, b] = min(coupled_db(sites[b], float(offsets_khz[a, b])), 0.0)
    return coupling


def couplings_db(study: Study, sites: Sequence[Site], channels_mhz: Sequence[float]) -> Floats:
    """As `coupling_db`, with a row for a server on each of some channels, for any sites."""
    coupled_db, widest_khz = _coupler(study, Provenance()) if study.adjacent else (None, 0.0)
    coupling = np.full((len(channels_mhz), len(sites)), -np.inf)
    channels_hz = np.round(np.array(channels_mhz) * 1e6)
    for column, site in enumerate(sites):
        if site.role == "receiver" or (site.role == "server" and study.service.access == "shared"):
            continue
        offsets_khz = (round(site.frequency_mhz * 1e6) - channels_hz) / 1000.0
        for row in np.flatnonzero(np.abs(offsets_khz) <= widest_khz):
            khz = float(offsets_khz[row])
            coupling[row, column] = min(coupled_db(site, khz), 0.0) if coupled_db and khz else 0.0
    return coupling


def _coupler(study: Study, provenance: Provenance) -> tuple[Callable[[Site, float], float], float]:
    """A function of a site and its offset in kHz, and the widest offset that counts."""
    settings = study.adjacent
    assert settings

    def file(name: str | InMemory) -> Input:
        return provenance.read("adjacent", located(name, study.folder))

    if settings.rejection:
        rejection_db, widest_khz, warnings = read_rejection(file(settings.rejection))
        provenance.warnings += warnings
        return lambda _, khz: -float(rejection_db(np.array(khz))), settings.max_offset_khz or max(
            widest_khz, NEAR_KHZ
        )
    if settings.selectivity:
        selectivity, warnings = read_selectivity(file(settings.selectivity))
        provenance.warnings += warnings
    else:
        selectivity = standard_filter(
            settings.filter_shape, settings.filter_bandwidth_khz or 0.0, settings.filter_order
        )

    @functools.cache
    def spectrum(name: str | InMemory) -> Spectrum:
        if isinstance(name, str) and name in SPECTRA:
            return built_in(name)
        if isinstance(name, str) and not Path(name).suffix:
            raise InputError(f'unknown spectrum "{name}"; {suggest(name, SPECTRA)} (or a file)')
        trace, warnings = read_spectrum(file(name))
        provenance.warnings += warnings
        return trace

    @functools.cache
    def share_db(name: str | InMemory, khz: float) -> float:
        return spectrum(name).coupled_db(selectivity, khz)

    def coupled_db(site: Site, khz: float) -> float:
        if not (name := site.spectrum or settings.spectrum):
            raise InputError(
                f'site "{site.name}" is on an adjacent channel, so it or [adjacent] needs a '
                f"spectrum"
            )
        return share_db(name, khz)

    return coupled_db, settings.max_offset_khz or NEAR_KHZ
