"""What each site radiates: its aimed pattern and its peak EIRP."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from geocov.antenna.files import SPLAT_ENDINGS, pattern_files, read_pattern
from geocov.antenna.pattern import Pattern, sector
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.files.text import user_path
from geocov.study.schema import Study
from geocov.study.site import GAINS, POWERS, Site, given
from geocov.units import DIPOLE_GAIN_DBI, watts_to_dbw

FRONT_TO_BACK_DB = 25.0
DIRECTIONAL_DB = 6.0
"""A horizontal cut that varies by more than this needs an azimuth."""
SAME_GAIN_DB = 1.0


class Radiation(NamedTuple):
    eirp_dbm: float
    pattern: Pattern | None
    net_gain_dbi: float | None
    """The antenna's peak gain less the line loss, if that is known."""


class Antennas:
    """Reads each pattern file once."""

    def __init__(self, study: Study, notes: Provenance) -> None:
        self._folder = study.folder
        self._default_gain_dbi = _stated_gain_dbi(study.site_defaults or {})
        self._notes = notes
        self._read = functools.cache(read_pattern)
        self._sector = functools.cache(sector)

    def radiation(self, site: Site) -> Radiation:
        try:
            pattern = self._pattern(site)
            gain_dbi = self._gain_dbi(site, pattern)
            net_dbi = None if gain_dbi is None else gain_dbi - (site.line_loss_db or 0.0)
            return Radiation(
                -np.inf if site.role == "receiver" else self._eirp_dbm(site, net_dbi),
                pattern,
                net_dbi,
            )
        except InputError as error:
            raise InputError(f'site "{site.name}": {error}') from None

    def _gain_dbi(self, site: Site, pattern: Pattern | None) -> float | None:
        """The site's own, or else its antenna file's, or else the default."""
        own_dbi = _stated_gain_dbi(vars(site))
        file_dbi = pattern.gain_dbi if pattern else None
        if own_dbi is None:
            return self._default_gain_dbi if file_dbi is None else file_dbi
        if file_dbi is not None and abs(own_dbi - file_dbi) > SAME_GAIN_DB:
            self._warn(
                site,
                f"gives a gain of {own_dbi:.1f} dBi, which replaces the {file_dbi:.1f} dBi of its "
                "antenna file",
            )
        return own_dbi

    def _pattern(self, site: Site) -> Pattern | None:
        aims_itself = False
        if site.antenna:
            path = user_path(site.antenna, self._folder)
            pattern = self._read(path, site.frequency_mhz, site.polarization)
            self._notes.inputs.setdefault("antenna", []).extend(pattern_files(path))
            self._notes.warnings += pattern.warnings
            aims_itself = path.suffix.lower() in SPLAT_ENDINGS
        elif site.beamwidth_deg or site.vertical_beamwidth_deg:
            pattern = self._sector(
                site.beamwidth_deg,
                site.vertical_beamwidth_deg,
                FRONT_TO_BACK_DB if site.front_to_back_db is None else site.front_to_back_db,
                site.electrical_downtilt_deg or 0.0,
            )
        else:
            if site.azimuth_deg or site.downtilt_deg:
                self._warn(
                    site, "is aimed, but has no antenna or beamwidth_deg, so it radiates evenly"
                )
            return None
        if (
            site.azimuth_deg is None
            and not aims_itself
            and np.ptp(pattern.horizontal_db) > DIRECTIONAL_DB
        ):
            self._warn(site, "has a directional antenna and no azimuth_deg, so it points north")
        if site.downtilt_deg and not np.ptp(pattern.vertical_db):
            self._warn(site, "has downtilt_deg, but no vertical pattern for it to act on")
        return pattern.aimed(site.azimuth_deg or 0.0, site.downtilt_deg or 0.0)

    def _eirp_dbm(self, site: Site, net_gain_dbi: float | None) -> float:
        name, value = given(site, POWERS) or ("_", 0.0)
        kind, unit = name.split("_")
        dbm = watts_to_dbw(value) if unit in ("w", "kw") else value
        dbm += {"w": 30.0, "kw": 60.0, "dbw": 30.0, "dbm": 0.0}[unit]
        if kind != "power":
            if site.line_loss_db or given(site, GAINS):
                self._warn(
                    site, f"gives {name}, which includes gain and line loss; those were not added"
                )
            return dbm + DIPOLE_GAIN_DBI * (kind == "erp")
        if net_gain_dbi is None:
            raise InputError(
                f"{name} is into the feeder, so it needs gain_dbi, gain_dbd or an antenna file "
                f"that states its gain; if it is the radiated power, call it erp_{unit}"
            )
        return dbm + net_gain_dbi

    def _warn(self, site: Site, text: str) -> None:
        self._notes.warnings.append(f'site "{site.name}" {text}')


def _stated_gain_dbi(keys: Mapping[str, Any]) -> float | None:
    if keys.get("gain_dbd") is not None:
        return float(keys["gain_dbd"] + DIPOLE_GAIN_DBI)
    return keys.get("gain_dbi")
