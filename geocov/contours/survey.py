"""All the contours of some stations, and how each pair that a rule tests turns out."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats, Ints
from geocov.contours.definitions import Definition
from geocov.contours.greatest_erp import Constraint, Headroom, headroom
from geocov.contours.meeting import Meetings, Surveyor
from geocov.contours.outlines import Layout, Outline
from geocov.contours.pairs import Pairing, Standing, Trial
from geocov.contours.station import Station
from geocov.interruption import checkpoint


class Tested(NamedTuple):
    """Columns, with a row for each pair of an interference contour and a service contour."""

    source: Ints
    outline: Ints
    """The source's."""
    victim: Ints
    standing: Ints
    offset_khz: Floats
    distance_km: Floats
    area_km2: Floats
    clearance_km: Floats

    def rows(self, chosen: Ints) -> "Tested":
        return Tested._make(column[chosen] for column in self)


class Survey:
    """Outline i is the service contour of station i. The interference contours follow those."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self.stations = stations
        self.outlines = [Outline(each, "service", each.terms.service) for each in stations]
        self._places: dict[tuple[int, Definition], int] = {}
        pairing = Pairing(stations)
        trials: list[tuple[int, Trial]] = []
        for index, station in enumerate(stations):
            if station.terms.interference:
                self._place_of(index, station.terms.interference)
            trials += [(self._place_of(index, t.definition), t) for t in pairing.trials(index)]
        self.untested = pairing.untested
        self.layout = Layout.of(self.outlines)
        self._surveyor = Surveyor(self.layout)
        self._outward: dict[int, list[Constraint]] = defaultdict(list)
        parts = [_NONE_TESTED, *(self._run(outline, trial) for outline, trial in trials)]
        self.tested = Tested._make(map(np.concatenate, zip(*parts, strict=True)))
        self._barred = self.tested.rows(np.flatnonzero(self.tested.standing == Standing.BARRED))
        self.least_clearance_km = np.full(len(stations), np.inf)
        """By station, over the pairs in which it may not overlap; ∞ if there are none."""
        for party in self._barred.source, self._barred.victim:
            np.minimum.at(self.least_clearance_km, party, self._barred.clearance_km)

    def headroom(self, index: int) -> Headroom:
        """A station's ERP sets its service contour too, which others' interference may not meet."""
        checkpoint()
        constraints = list(self._outward[index])
        is_hopeless = any(not each.room_km.all() for each in constraints)
        if not is_hopeless and (others := self._barred.outline[self._barred.victim == index]).size:
            service = self.outlines[index]
            own_km = service.distances_km
            scale = self._surveyor.scale(index, own_km, others)
            constraints.append(Constraint.of(index, service.definition, others, own_km, scale))
        is_clear = bool(self.least_clearance_km[index] >= 0.0)
        return headroom(self.stations[index].radials, constraints, self._surveyor, is_clear)

    def _place_of(self, index: int, definition: Definition) -> int:
        """That of an interference contour, which is added if it is new."""
        if (index, definition) not in self._places:
            self._places[index, definition] = len(self.outlines)
            self.outlines.append(Outline(self.stations[index], "interference", definition))
        return self._places[index, definition]

    def _run(self, outline: int, trial: Trial) -> Tested:
        checkpoint()
        own_km = self.outlines[outline].distances_km
        met: Meetings = self._surveyor.meet(outline, own_km, trial.victims)
        if trial.standing == Standing.BARRED:
            constraint = Constraint.of(outline, trial.definition, trial.victims, own_km, met.scale)
            self._outward[trial.source].append(constraint)
        count = trial.victims.size
        return Tested(
            source=np.full(count, trial.source),
            outline=np.full(count, outline),
            victim=trial.victims,
            standing=np.full(count, trial.standing.value),
            offset_khz=trial.offset_khz,
            distance_km=trial.distance_km,
            area_km2=met.area_km2,
            clearance_km=met.clearance_km,
        )


_NONE_TESTED = Tested._make([*np.empty((4, 0), np.int64), *np.empty((4, 0))])
