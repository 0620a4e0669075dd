"""What each site radiates: its aimed pattern and its peak EIRP."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from geocov.antenna.choice import Tuning
from geocov.antenna.files import SPLAT_ENDINGS, open_patterns, pattern_files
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
SKYWARD_DB = 1.0
"""A file's beam that peaks above the horizon is pointed out if the horizon loses this much."""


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
        open_once = functools.cache(open_patterns)
        self._read = functools.cache(lambda path, tuning: open_once(path)(tuning))
        self._files = functools.cache(pattern_files)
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

    def channels_alike(self, site: Site, channels_mhz: Sequence[float]) -> list[float]:
        """Of some channels, those on which a site's file gives the pattern that it has now."""
        if not site.antenna:
            return list(channels_mhz)
        own = self._file_pattern(site, site.frequency_mhz)
        return [each for each in channels_mhz if own.is_like(self._file_pattern(site, each))]

    def _file_pattern(self, site: Site, frequency_mhz: float) -> Pattern:
        tuning = Tuning(frequency_mhz, site.polarization, site.electrical_downtilt_deg)
        pattern: Pattern = self._read(user_path(site.antenna or "", self._folder), tuning)
        return pattern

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
            pattern = self._file_pattern(site, site.frequency_mhz)
            self._notes.inputs.setdefault("antenna", []).extend(self._files(path))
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
        aimed = pattern.aimed(site.azimuth_deg or 0.0, site.downtilt_deg or 0.0)
        if skyward := _skyward_warning(site, aimed):
            self._warn(site, skyward)
        return aimed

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


def _skyward_warning(site: Site, aimed: Pattern) -> str | None:
    """What to say of a beam that points above the horizon, to follow the site's name."""
    tilts_deg = {
        "downtilt_deg": site.downtilt_deg,
        "electrical_downtilt_deg": site.electrical_downtilt_deg,
    }
    raised_by = [f"{name} = {tilt:g}" for name, tilt in tilts_deg.items() if tilt and tilt < 0.0]
    if not raised_by and not site.antenna:
        return None
    peaks = aimed.peaks()
    east, north, up = peaks[0 if raised_by else peaks[:, 2].argmin()]
    elevation_deg = math.degrees(math.atan2(up, math.hypot(east, north)))
    if elevation_deg < 0.05:
        return None
    loss_db = float(aimed.loss_db(np.array([east]), np.array([north]), np.zeros(1))[0])
    loss_db -= aimed.horizontal_db.min() + aimed.vertical_db.min()
    beam = (
        f"has a beam that points up at the sky, {elevation_deg:.1f}° above level, and is "
        f"{loss_db:.1f} dB down at the horizon"
    )
    if raised_by:
        return (
            f"{beam}. Tilt is positive down, and it has {' and '.join(raised_by)}; if that is "
            "from a tool in which negative is down, change its sign"
        )
    if loss_db < SKYWARD_DB:
        return None
    return f"{beam}. Check the tilt, and the sign of the vertical angles, in {site.antenna}"


def _stated_gain_dbi(keys: Mapping[str, Any]) -> float | None:
    if keys.get("gain_dbd") is not None:
        return float(keys["gain_dbd"] + DIPOLE_GAIN_DBI)
    return keys.get("gain_dbi")
