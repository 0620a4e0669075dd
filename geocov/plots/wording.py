"""Figures and settings in a client's words."""

import re
from collections.abc import Iterable, Sequence

from geocov.engine.summary.summary import RequirementSummary, Summary
from geocov.percents import stated_percent
from geocov.plots.field_levels import field_text
from geocov.study.network_settings import SimulcastSettings

USUAL_RADIO = "Standard radio"
"""The name of a study's own receiver, beside those of its subscribers."""
DIRECTIONS = {
    "talk-out": "from the sites to the radio",
    "talk-back": "from the radio to the sites",
    "two-way": "in both directions at once",
}
MODELS = {
    "anderson2d": "Anderson 2D, from the TIA TR8 WG8.8 report",
    "itm": "Longley-Rice, the Irregular Terrain Model",
    "p1812": "Recommendation ITU-R P.1812",
    "hybrid": "The hybrid terrain model of geocov",
    "hata-davidson": "Hata-Davidson, which sees no obstacle",
    "free-space": "Free space, which leaves out terrain and is the best case",
    "plane-earth": "Plane earth, which leaves out terrain",
}
_MODULATIONS = {"p25": "P25", "fm5": "FM ±5 kHz", "fm4": "FM ±4 kHz", "fm2.5": "FM ±2.5 kHz"}


def signed(number: float, decimals: int = 1) -> str:
    return f"{round(number, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def span(numbers: Iterable[float], decimals: int = 1) -> str:
    """One figure, or the least and the greatest of several."""
    ordered = sorted(numbers)
    return " to ".join(dict.fromkeys(signed(ordered[end], decimals) for end in (0, -1)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_a_row(words: Sequence[str]) -> str:
    """As "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]


def what_is_asked(requirement: RequirementSummary) -> str:
    """A requirement's measure and its ground."""
    if requirement.measure == "area_reliability":
        return f"Mean reliability over {requirement.over}"
    target = stated_percent(requirement.target_reliability)
    return f"Share of {requirement.over} served at {target}"


def quality(summary: Summary) -> str:
    """What a receiver needs, such as "P25 at DAQ 3.4"."""
    if summary.threshold_dbuv_m is not None:
        ratio = f"a protection ratio of {signed(summary.required_cinr_db)} dB"
        return f"{field_text(summary.threshold_dbuv_m)}, with {ratio}"
    criterion = summary.settings["service"].get("criterion") or ""
    if lora := re.fullmatch(r"lora-sf(\d+)-(.+)", criterion):
        return f"LoRa at spreading factor {lora[1]} in {lora[2]} kHz"
    modulation, _, grade = criterion.partition("-")
    if modulation not in _MODULATIONS:
        return f"C/(I+N) of {signed(summary.required_cinr_db)} dB"
    level = "its static sensitivity" if grade == "static" else grade.replace("daq", "DAQ ")
    return f"{_MODULATIONS[modulation]} at {level}"


def simulcast_rule(keys: dict[str, object]) -> str:
    """What delay spread does to service, from the keys of [simulcast]."""
    if not keys:
        return "Signals of a group add; no limit is set on their delay spread"
    settings = SimulcastSettings.model_validate(keys)
    text = f"No service beyond a delay spread of {settings.limit_us:g} µs"
    return f"{text}, and extra signal is needed below that" if settings.extra_signal_db else text
