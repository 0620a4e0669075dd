"""Choosing among the patterns of a file that has several."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from geocov.antenna.pattern import Pattern
from geocov.errors import InputError
from geocov.files.text import listed

SAME_BAND_RATIO = 1.1
"""Where a file states no band, a pattern is taken to hold this far from its own frequency."""
SAME_TILT_DEG = 0.25
_CROSSED = {"vertical": "horizontal", "horizontal": "vertical"}


class Tuning(NamedTuple):
    """What a site wants of its antenna's file."""

    frequency_mhz: float
    polarization: str
    electrical_downtilt_deg: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Entry:
    """One of a file's patterns, with as much as the file says of it."""

    name: str
    read: Callable[[], Pattern]
    frequency_mhz: float | None = None
    band_mhz: tuple[float, float] | None = None
    polarization: str = ""
    """In small letters."""
    electrical_downtilt_deg: float | None = None
    model: str = ""
    """The antenna that it is of, in a file of several."""

    @functools.cached_property
    def pattern(self) -> Pattern:
        return self.read()

    def ratio_to(self, frequency_mhz: float) -> float:
        """The higher over the lower of a frequency and the entry's; infinite if it has none."""
        own_mhz = self.frequency_mhz or (self.band_mhz and sum(self.band_mhz) / 2.0)
        if not own_mhz or own_mhz < 0.0:
            return math.inf
        return max(own_mhz / frequency_mhz, frequency_mhz / own_mhz)

    def holds_at(self, frequency_mhz: float) -> bool:
        if self.band_mhz and self.band_mhz[0] < self.band_mhz[1]:
            return self.band_mhz[0] <= frequency_mhz <= self.band_mhz[1]
        return self.ratio_to(frequency_mhz) <= SAME_BAND_RATIO


def named(path: Path, entries: Sequence[Entry], name: str | None) -> Sequence[Entry]:
    """The entries of the pattern or the model that the user named; with no name, all."""
    if name is None:
        return entries
    wanted = name.strip().casefold()
    found = [entry for entry in entries if entry.name.casefold() == wanted]
    found = found or [entry for entry in entries if entry.model.casefold() == wanted]
    if not found:
        raise InputError(f'{path} has no pattern "{name}"; it has {_names(entries)}')
    return found


def choose(path: Path, entries: Sequence[Entry], tuning: Tuning) -> Pattern:
    """By band, then polarization, then electrical tilt, then the nearest frequency.

    With no tilt asked for, the least is taken. Any doubt is among the pattern's warnings.
    """
    in_band = _in_band(entries, tuning.frequency_mhz)
    polarized = _least(in_band, lambda entry: _mismatch(entry.polarization, tuning.polarization))
    tilt_deg = tuning.electrical_downtilt_deg or 0.0
    tilted = _least(polarized, lambda entry: abs((entry.electrical_downtilt_deg or 0.0) - tilt_deg))
    best = _least(tilted, lambda entry: entry.ratio_to(tuning.frequency_mhz))
    chosen = best[0]
    if len({entry.model for entry in best}) > 1:
        raise InputError(
            f"{path} has several antennas for {tuning.frequency_mhz:g} MHz ({_names(best)}); "
            f'name one, as in "{path.name}:{chosen.name}"'
        )
    doubts = [*_band_doubts(chosen, tuning), *_tilt_doubts(chosen, polarized, tuning)]
    if _CROSSED.get(chosen.polarization) == tuning.polarization:
        doubts.append(f"is of {chosen.polarization} polarization, and the site's is not")
    if rivals := best[1:] or [entry for entry in in_band if entry.model != chosen.model]:
        doubts.append(
            f'was used, and not {_names(rivals)}; to use one of those, name it, as in "{path.name}:'
            f'{rivals[0].name}"'
        )
    warnings = [f'{path}: the pattern "{chosen.name}" {doubt}' for doubt in doubts]
    return replace(chosen.pattern, warnings=(*chosen.pattern.warnings, *warnings))


def _in_band(entries: Sequence[Entry], frequency_mhz: float) -> list[Entry]:
    """Those that hold at a frequency, or else those of the nearest band."""
    if holding := [entry for entry in entries if entry.holds_at(frequency_mhz)]:
        return holding
    return _least(entries, lambda entry: entry.ratio_to(frequency_mhz))


def _least(entries: Sequence[Entry], measure: Callable[[Entry], float]) -> list[Entry]:
    least = min(map(measure, entries))
    return [entry for entry in entries if measure(entry) == least]


def _mismatch(polarization: str, wanted: str) -> int:
    """A slant or unstated polarization lies between the right one and the crossed one."""
    return 0 if polarization == wanted else 2 if _CROSSED.get(polarization) == wanted else 1


def _band_doubts(chosen: Entry, tuning: Tuning) -> Iterator[str]:
    if chosen.holds_at(tuning.frequency_mhz):
        return
    used = f"and was used at {tuning.frequency_mhz:g} MHz"
    if chosen.band_mhz:
        yield f"is for {chosen.band_mhz[0]:g} to {chosen.band_mhz[1]:g} MHz, {used}"
    elif chosen.frequency_mhz:
        yield f"is for {chosen.frequency_mhz:g} MHz, {used}"


def _tilt_doubts(chosen: Entry, entries: Sequence[Entry], tuning: Tuning) -> Iterator[str]:
    tilts_deg = sorted({entry.electrical_downtilt_deg or 0.0 for entry in entries})
    on_offer = listed([f"{tilt_deg:g}°" for tilt_deg in tilts_deg], 16)
    own_deg = chosen.electrical_downtilt_deg or 0.0
    wanted_deg = tuning.electrical_downtilt_deg
    if wanted_deg is None and len(tilts_deg) > 1:
        yield (
            f"was used, with {own_deg:g}° of electrical tilt; the file has {on_offer}, and the "
            "site's electrical_downtilt_deg chooses"
        )
    if wanted_deg is not None and abs(wanted_deg - own_deg) > SAME_TILT_DEG:
        yield f"was used for an electrical tilt of {wanted_deg:g}°, as the file has only {on_offer}"


def _names(entries: Sequence[Entry]) -> str:
    return listed([f'"{entry.name}"' for entry in entries], 6)
