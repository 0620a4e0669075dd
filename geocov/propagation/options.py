"""Settings that only some models have."""

from dataclasses import dataclass, fields, replace
from typing import Any

from geocov.errors import InputError, check_choice, check_number, suggest

CLIMATES = (
    "equatorial",
    "continental-subtropical",
    "maritime-subtropical",
    "desert",
    "continental-temperate",
    "maritime-temperate-land",
    "maritime-temperate-sea",
)
ENVIRONMENTS = ("open", "suburban", "urban", "large-city")
VARIABILITY_MODES = tuple(mode + extra for extra in (0, 10, 20, 30) for mode in range(4))
_RANGES = {
    "time_percent": (0.01, 99.99),
    "interferer_time_percent": (0.01, 99.99),
    "location_percent": (0.01, 99.99),
    "situation_percent": (0.01, 99.99),
    "location_sigma_db": (0.0, 30.0),
    "n0": (250.0, 450.0),
    "delta_n": (0.0, 150.0),
    "latitude_deg": (-90.0, 90.0),
    "clutter_factor_db": (-50.0, 100.0),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """None leaves a setting at the model's own default."""

    time_percent: float | None = None
    interferer_time_percent: float | None = None
    location_percent: float | None = None
    situation_percent: float | None = None
    location_sigma_db: float | None = None
    mdvar: int | None = None
    climate: str | None = None
    n0: float | None = None
    delta_n: float | None = None
    latitude_deg: float | None = None
    environment: str | None = None
    clutter_factor_db: float | None = None

    @classmethod
    def of(cls, given: dict[str, Any]) -> "Options":
        names = [field.name for field in fields(cls)]
        checked = {}
        for name, value in given.items():
            if name not in names:
                raise InputError(f'unknown setting "{name}"; {suggest(name, names)}')
            if value is not None:
                checked[name] = _checked(name, value)
        options = cls(**checked)
        wanted_percent = options.time_percent or 50.0
        if (options.interferer_time_percent or 0.0) > wanted_percent:
            raise InputError(
                f"interferer_time_percent is {options.interferer_time_percent:g}, which would make "
                f"interferers weaker than wanted signals, at {wanted_percent:g} % of the time; it "
                "is the small share of time for which they are at least as strong, such as 10 or 1"
            )
        return options

    def for_interferers(self) -> "Options | None":
        """These settings at the interferers' percentage of time. None if they have no other."""
        if self.interferer_time_percent is None:
            return None
        percent = self.interferer_time_percent
        return replace(self, time_percent=percent, interferer_time_percent=None)

    @property
    def has_rare_time(self) -> bool:
        """Whether some signals are taken for less than half the time, when ducts may carry them."""
        return (self.interferer_time_percent or self.time_percent or 50.0) < 50.0

    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


def _checked(name: str, value: Any) -> Any:
    if name in _RANGES:
        return check_number(name, value, *_RANGES[name])
    if name == "mdvar":
        if isinstance(value, bool) or value not in VARIABILITY_MODES:
            raise InputError(
                f"mdvar must be 0, 1, 2 or 3, with 10, 20 or 30 added or not; not {value!r}"
            )
        return int(value)
    if name == "climate" and not isinstance(value, str | bool) and value in range(1, 8):
        return CLIMATES[int(value) - 1]
    return check_choice(name, value, CLIMATES if name == "climate" else ENVIRONMENTS)
