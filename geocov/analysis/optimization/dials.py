"""The settings of a site that can be turned within bounds: power, height, azimuth and downtilt."""

import math
from abc import ABC, abstractmethod

import numpy as np

from geocov.analysis.optimization.design import Networks, changed
from geocov.errors import InputError
from geocov.study.optimize_settings import POWER_BOUNDS, AdjustSettings
from geocov.study.site import HEIGHTS, POWERS, Site, given
from geocov.units import DIPOLE_GAIN_DBI

MOST_POWER_STEPS = 20
HEIGHT_STEPS = 4
AZIMUTH_STEP_DEG = 15.0
MOST_TILT_STEPS = 12
EVEN_DB = 0.1
"""A cut of a pattern that varies by less than this cannot be aimed."""


class Dial(ABC):
    """One setting, in the unit of its bounds."""

    is_strength = False
    """Whether more of it reaches further, and costs more."""
    site_keys: tuple[str, ...] = ()
    """The forms in which a site may give it."""

    def __init__(self, key: str, bounds: list[float], networks: Networks) -> None:
        self.key = key
        self.least, self.greatest = bounds
        self._networks = networks

    @abstractmethod
    def value(self, site: Site) -> float: ...

    @abstractmethod
    def choices(self, site: Site) -> list[float]:
        """The values that are worth trying next."""

    def fits(self, site: Site) -> bool:
        """Whether it does anything at this site."""
        return True

    def turned(self, site: Site, value: float) -> Site:
        return changed(site, **{self.key: value})

    def as_at(self, site: Site, other: Site) -> Site:
        """With the other's setting, in the form that the other gives it."""
        return changed(site, **{key: getattr(other, key) for key in self.site_keys})

    def within_bounds(self, site: Site) -> Site:
        value = self.value(site)
        nearest = self._nearest_allowed(value)
        return site if math.isclose(nearest, value, rel_tol=1e-4) else self.turned(site, nearest)

    def _nearest_allowed(self, value: float) -> float:
        return min(max(value, self.least), self.greatest)

    def _allowed(self, values: list[float]) -> list[float]:
        return sorted({value for value in values if self._nearest_allowed(value) == value})


class Power(Dial):
    is_strength = True
    site_keys = POWERS

    def value(self, site: Site) -> float:
        radiation = self._networks.radiation(site)
        kind, unit = self.key.split("_")
        gain_dbi = {"eirp": 0.0, "erp": DIPOLE_GAIN_DBI, "power": radiation.net_gain_dbi}[kind]
        if gain_dbi is None:
            raise InputError(
                f'[optimize.adjust] power_w needs the gain of site "{site.name}"; give it one, or '
                "bound erp_w"
            )
        dbm = radiation.eirp_dbm - gain_dbi
        return _significant({"dbm": dbm, "dbw": dbm - 30.0, "w": 10.0 ** (dbm / 10.0 - 3.0)}[unit])

    def choices(self, site: Site) -> list[float]:
        """About 1 dB apart."""
        steps = min(math.ceil(self._rise_db(self.least, self.greatest)), MOST_POWER_STEPS)
        if self.key.endswith("_w"):
            spaced = np.geomspace(self.least, self.greatest, steps + 1)
            rounded = [_significant(value, 2) for value in spaced]
        else:
            rounded = np.linspace(self.least, self.greatest, steps + 1).round(1).tolist()
        return self._allowed([self.least, *rounded, self.greatest])

    def turned(self, site: Site, value: float) -> Site:
        """Under the key that the site gives its power by."""
        key, own = given(site, POWERS) or ("", 0.0)
        if key == self.key:
            return super().turned(site, value)
        rise_db = self._rise_db(self.value(site), value)
        is_linear = key.endswith(("_w", "_kw"))
        new = own * 10.0 ** (rise_db / 10.0) if is_linear else own + rise_db
        return changed(site, **{key: _significant(new)})

    def _rise_db(self, start: float, end: float) -> float:
        return 10.0 * math.log10(end / start) if self.key.endswith("_w") else end - start


class Height(Dial):
    is_strength = True
    site_keys = HEIGHTS

    def value(self, site: Site) -> float:
        return self._networks.transmitter(site).mast.height_m

    def choices(self, site: Site) -> list[float]:
        spaced = np.linspace(self.least, self.greatest, HEIGHT_STEPS + 1)[1:-1].round()
        return self._allowed([self.least, *spaced.tolist(), self.greatest])

    def turned(self, site: Site, value: float) -> Site:
        return changed(site, **dict.fromkeys(HEIGHTS) | {"height_m": value})


class Azimuth(Dial):
    site_keys = ("azimuth_deg",)

    def value(self, site: Site) -> float:
        return (site.azimuth_deg or 0.0) % 360.0

    def choices(self, site: Site) -> list[float]:
        """All round in wide steps, and in narrow ones beside its own."""
        wide = np.arange(0.0, 360.0, AZIMUTH_STEP_DEG).tolist()
        narrow = [round(self.value(site)) + step for step in (-7.0, -3.0, -1.0, 1.0, 3.0, 7.0)]
        return self._allowed(
            [value % 360.0 for value in (self.least, self.greatest, *wide, *narrow)]
        )

    def fits(self, site: Site) -> bool:
        pattern = self._networks.radiation(site).pattern
        return pattern is not None and bool(np.ptp(pattern.horizontal_db) > EVEN_DB)

    def _nearest_allowed(self, value: float) -> float:
        span_deg = self.greatest - self.least
        past_end_deg = (value - self.least) % 360.0 - span_deg % 360.0
        if span_deg >= 360.0 or past_end_deg <= 1e-9:
            return value
        before_start_deg = (self.least - value) % 360.0
        return (self.greatest if past_end_deg < before_start_deg else self.least) % 360.0


class Downtilt(Dial):
    site_keys = ("downtilt_deg",)

    def value(self, site: Site) -> float:
        return site.downtilt_deg or 0.0

    def choices(self, site: Site) -> list[float]:
        wide = np.linspace(self.least, self.greatest, MOST_TILT_STEPS + 1).round().tolist()
        narrow = [round(2.0 * self.value(site)) / 2.0 + step for step in (-1.0, -0.5, 0.5, 1.0)]
        return self._allowed([self.least, self.greatest, *wide, *narrow])

    def fits(self, site: Site) -> bool:
        pattern = self._networks.radiation(site).pattern
        return pattern is not None and bool(np.ptp(pattern.vertical_db) > EVEN_DB)


def dials_of(adjust: AdjustSettings | None, networks: Networks) -> list[Dial]:
    kinds: dict[str, type[Dial]] = {"azimuth_deg": Azimuth, "downtilt_deg": Downtilt}
    kinds |= dict.fromkeys(POWER_BOUNDS, Power)
    kinds["height_m"] = Height
    return [
        kind(key, bounds, networks)
        for key, kind in kinds.items()
        if (bounds := getattr(adjust, key, None))
    ]


def _significant(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")
