"""Which stations the rules test against each other, by which contour, and what they then bar."""

import enum
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints, Mask
from geocov.contours.definitions import Definition
from geocov.contours.outlines import arc_over_chord, earth_centred_km
from geocov.contours.rules import FM_RATIOS_DB, TOWARD_BETRS
from geocov.contours.station import Station

FARTHEST_KM = 1500.0
"""Stations further apart are not tested, since no two contours could meet."""
FM_CHANNEL_KHZ = 200.0
_SAME_CHANNEL_KHZ = {"land-mobile": 1.0, "part-22": 1.0, "fm": 100.0, "tv": 2999.0}
_NEIGHBOUR_KHZ = {"land-mobile": 25.0, "part-22": 12.5, "fm": 100.0, "tv": 6000.0}
"""A station this near in frequency is pointed out, if no rule here tests it."""


class Standing(enum.IntEnum):
    """What the rule makes of an overlap."""

    BARRED = 0
    RECEIVED = 1
    """It is an incumbent's, and falls on a new station under a rule that tests only outwards."""
    SPACED = 2
    """The stations are far enough apart to pass by distance alone."""


class Trial(NamedTuple):
    """One interference contour of a station, against the service contours of some others."""

    source: int
    definition: Definition
    standing: Standing
    victims: Ints
    """The nearest first."""
    offset_khz: Floats
    distance_km: Floats


class Pairing:
    """Chooses the trials of a list of stations, and notes the pairs that it leaves out."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._stations = stations
        rules = [each.terms.rule for each in stations]
        self._sites_km = earth_centred_km(*np.transpose([each.position for each in stations]))
        self._khz = np.array([1000.0 * each.frequency_mhz for each in stations])
        self._width_khz = np.array([each.terms.channel_khz for each in stations])
        self._adjacent_khz = np.array([rule.adjacent_khz or 0.0 for rule in rules])
        self._is_incumbent = np.array([each.is_incumbent for each in stations])
        self._is_lp100 = np.array([each.fm_class == "LP100" for each in stations])
        self._is_betrs = np.array([rule.interference_formula is TOWARD_BETRS for rule in rules])
        self._both_ways = np.array([rule.both_ways for rule in rules])
        self._clear_from_km = np.array([rule.clear_from_km for rule in rules])
        self._protected_dbu = np.array([rule.service_dbu or 0.0 for rule in rules])
        self._is_fm = np.array([rule.family == "fm" for rule in rules])
        self._is_tv = np.array([rule.family == "tv" for rule in rules])
        self._members: dict[str, list[int]] = defaultdict(list)
        for index, station in enumerate(stations):
            for group in station.groups:
                self._members[group].append(index)
        self.untested: dict[int, Ints] = {}
        """By new station: those near it in frequency, for which its rule has no test here."""

    def trials(self, source: int) -> list[Trial]:
        """All those of one station's interference."""
        offset_khz = np.round(np.abs(self._khz - self._khz[source]), 4)
        chord_km2 = ((self._sites_km - self._sites_km[:, source, None]) ** 2).sum(axis=0)
        distance_km = np.sqrt(chord_km2) * arc_over_chord(chord_km2)
        is_stranger = self._strangers(source) & (distance_km < FARTHEST_KM)
        is_alike = (self._is_fm == self._is_fm[source]) & (self._is_tv == self._is_tv[source])
        standings = self._standings(source, distance_km)
        is_left = is_stranger & self._is_neighbour(source, offset_khz, is_alike)
        trials = []
        for definition, applies in self._definitions(source, offset_khz, is_stranger & is_alike):
            is_left &= ~applies
            for standing in Standing:
                if (victims := np.flatnonzero(applies & (standings == standing))).size:
                    victims = victims[np.argsort(distance_km[victims], kind="stable")]
                    figures = victims, offset_khz[victims], distance_km[victims]
                    trials.append(Trial(source, definition, standing, *figures))
        if not self._is_incumbent[source] and is_left.any():
            self.untested[source] = np.flatnonzero(is_left)
        return trials

    def _strangers(self, source: int) -> Mask:
        """All but the station itself, those of its groups and, for an incumbent, the others."""
        is_stranger = ~(self._is_incumbent & self._is_incumbent[source])
        is_stranger[source] = False
        for group in self._stations[source].groups:
            is_stranger[self._members[group]] = False
        return np.asarray(is_stranger)

    def _standings(self, source: int, distance_km: Floats) -> Ints:
        """The rule that governs a pair is that of its new station; of two, the interferer's."""
        if not self._is_incumbent[source]:
            is_spaced = distance_km >= self._clear_from_km[source]
            return np.where(is_spaced, Standing.SPACED, Standing.BARRED)
        inward = np.where(distance_km >= self._clear_from_km, Standing.SPACED, Standing.BARRED)
        return np.where(self._both_ways, inward, Standing.RECEIVED)

    def _definitions(
        self, source: int, offset_khz: Floats, is_eligible: Mask
    ) -> Iterator[tuple[Definition, Mask]]:
        """Each interference contour that the station needs, and toward whom."""
        terms = self._stations[source].terms
        if terms.rule.family == "fm":
            yield from self._fm_definitions(source, offset_khz, is_eligible)
            return
        is_same = is_eligible & (offset_khz <= _SAME_CHANNEL_KHZ[terms.rule.family])
        is_adjacent = is_eligible & ~is_same & (offset_khz <= self._reach_khz(source))
        if terms.rule.adjacent_dbu is None:
            is_same |= is_adjacent
        else:
            yield terms.interference_at(terms.rule.adjacent_dbu), is_adjacent
        if terms.rule.name == "22.567":
            yield TOWARD_BETRS, is_same & self._is_betrs
            is_same = is_same & ~self._is_betrs
        if terms.interference:
            yield terms.interference, is_same

    def _fm_definitions(
        self, source: int, offset_khz: Floats, is_eligible: Mask
    ) -> Iterator[tuple[Definition, Mask]]:
        """The level follows from the victim's. Between two channels, the nearer one's holds."""
        terms = self._stations[source].terms
        rule = terms.rule
        channels = np.ceil(offset_khz / FM_CHANNEL_KHZ - 0.5)
        level_dbu = np.full(channels.size, np.nan)
        for apart, ratio_db in FM_RATIOS_DB.items():
            level_dbu[channels == apart] = self._protected_dbu[channels == apart] + ratio_db
        if rule.interference_dbu is not None:
            level_dbu[channels == 0] = rule.interference_dbu
        if rule.adjacent_dbu is not None:
            level_dbu[(channels > 0) & (offset_khz <= self._adjacent_khz[source])] = (
                rule.adjacent_dbu
            )
        if rule.name == "74.1204":
            level_dbu[self._is_lp100 & (channels > 1)] = np.nan
        for each_dbu in np.unique(level_dbu[is_eligible & ~np.isnan(level_dbu)]).tolist():
            yield terms.interference_at(each_dbu), is_eligible & (level_dbu == each_dbu)

    def _reach_khz(self, source: int) -> Floats:
        """The greatest offset at which each station is tested (47 CFR 90.187(d)(1)(i))."""
        stated_khz = np.maximum(self._adjacent_khz, self._adjacent_khz[source])
        if self._stations[source].terms.rule.name != "90.187":
            return np.asarray(stated_khz)
        wider_khz = np.maximum(self._width_khz, self._width_khz[source])
        by_width_khz = np.select([wider_khz > 12.5, wider_khz > 6.25], [15.0, 7.5], 5.0)
        return np.where(stated_khz > 0.0, stated_khz, by_width_khz)

    def _is_neighbour(self, source: int, offset_khz: Floats, is_alike: Mask) -> Mask:
        """Who is near enough in frequency to matter, unless the rule itself says who is."""
        rule = self._stations[source].terms.rule
        is_settled = rule.name == "90.187" or rule.adjacent_khz is not None
        alike_khz = (_SAME_CHANNEL_KHZ if is_settled else _NEIGHBOUR_KHZ)[rule.family]
        unlike_khz = _NEIGHBOUR_KHZ["tv"] * (self._is_tv | self._is_tv[source])
        return offset_khz <= np.where(is_alike, alike_khz, np.maximum(unlike_khz, alike_khz))
