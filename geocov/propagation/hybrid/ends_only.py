"""The hybrid model that calibrations of formats 1 and 2 were fitted to, which they keep.

It sees the land cover at a path's two ends alone. A path has one record with its antennas where
they are. If either stands below its clutter, a second follows with both lifted to the clutter's
top, and with P.2108's loss from there down. The path's loss is the greater of the two.

The numbers here must never change, or those calibrations would give other maps.
"""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints
from geocov.clutter.classes import NAMES, NO_COVER
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.tables import CAPACITY, RecordTable
from geocov.propagation.batch import Batch, load
from geocov.propagation.hybrid.coefficients import Coefficients
from geocov.propagation.hybrid.correction import Losses, table_losses
from geocov.propagation.hybrid.model import Hybrid, HybridLoss
from geocov.propagation.hybrid.shape import (
    Recorder,
    Records,
    new_records,
    record,
    rx_terminal,
    tx_terminal,
)
from geocov.propagation.hybrid.surroundings import (
    SHORTEST_CLUTTERED_M,
    height_gain_loss_db,
    surroundings_of,
)
from geocov.propagation.hybrid.town import TownLosses
from geocov.propagation.link import Link
from geocov.propagation.p1812.sight import restart
from geocov.propagation.p1812.summary import Course, Skylines, Survey
from geocov.propagation.p1812.sweep import (
    Room,
    course_to,
    new_room,
    new_skylines,
    profile_arrays,
    unswept,
    whole_course,
)
from geocov.propagation.p1812.terms import Terms
from geocov.terrain.profile import Profile

COEFFICIENTS = Coefficients(
    prominence=-1.711,
    woods=6.832,
    knife_edge=-0.257,
    rounding=25.171,
    usual_woodedness={"forest": 1.0, "other": 0.43, "rangeland": 0.03, "none": 0.43},
)
_RECEIVERS_AT_ONCE = CAPACITY // 2


class _End(NamedTuple):
    """What each land-cover class would mean for the antenna at one end."""

    lifted_m: Floats
    """Its height, or the clutter's if that is greater."""
    street_db: Floats


class _Work(NamedTuple):
    survey: Survey
    tx: _End
    rx: _End
    woodedness: Floats
    room: Room
    lifted_skylines: Skylines
    recorder: Recorder
    streets_db: Floats
    """A row for each end, with 0 in a record that is not lifted."""


class EndsOnlyHybrid(Hybrid):
    uses_heights = False

    def __init__(self, link: Link) -> None:
        super().__init__(link, COEFFICIENTS)

    def path(self, profile: Profile) -> HybridLoss:
        x, z, zones = profile_arrays(profile)
        tx, rx = (NO_COVER, NO_COVER) if profile.cover is None else profile.cover[[0, -1]].tolist()
        records, work = self._new_work(x.size)
        count = _record_profile(x, z, zones, tx, rx, self._latitude_deg(profile), work)
        terms, losses, totals_db = self._losses(records, work, count)
        street_db = float(work.streets_db[:, count - 1].sum())
        town = TownLosses(float(totals_db.max()), street_db, 0.0, 0.0)
        return self._explained(profile, records, terms, losses, town)

    def _totals(self, batch: Batch, out: Floats) -> None:
        records, work = self._new_work(batch.x.size)
        for start in range(0, len(out), _RECEIVERS_AT_ONCE):
            count = _record_batch(batch, start, float(self.link.tx_latitude_deg), work, out)
            _keep_greatest(work.room.receivers[:count], self._losses(records, work, count)[2], out)

    def _losses(
        self, records: Records, work: _Work, count: int
    ) -> tuple[RecordTable[Terms], RecordTable[Losses], Floats]:
        """With each record's total, in which P.2108's loss stands in for that of woods."""
        records.summaries.count = records.shapes.count = count
        terms = self._physics.terms(records.summaries)
        losses = table_losses(records, terms, self._weights)
        columns = losses.columns()
        length_m = 1000.0 * records.summaries.columns().distance_km
        streets_db = np.minimum(length_m / SHORTEST_CLUTTERED_M, 1.0) * work.streets_db[:, :count]
        added_db = np.maximum(streets_db - [columns.tx_woods_db, columns.rx_woods_db], 0.0)
        return terms, losses, columns.total_db + added_db.sum(axis=0)

    def _new_work(self, points: int) -> tuple[Records, _Work]:
        records, recorder = new_records(points)
        return records, _Work(
            survey=self._physics.survey,
            tx=self._end(self.link.tx_height_m),
            rx=self._end(self.link.rx_height_m),
            woodedness=self._woodedness,
            room=new_room(points),
            lifted_skylines=new_skylines(points),
            recorder=recorder,
            streets_db=np.empty((2, CAPACITY)),
        )

    def _end(self, height_m: float) -> _End:
        tops_m = [surroundings_of(cover).clutter_height_m for cover in range(len(NAMES))]
        street_db = [height_gain_loss_db(self.link.frequency_mhz, height_m, top) for top in tops_m]
        return _End(np.maximum(tops_m, height_m), np.array(street_db))


@kernel
def _record_profile(
    x: Floats,
    z: Floats,
    zones: Bytes,
    tx_cover: int,
    rx_cover: int,
    latitude_deg: float,
    work: _Work,
) -> int:
    course = whole_course(x, z, z, (0.0, 0.0), zones, latitude_deg, work.survey, work.room.skylines)
    restart(work.lifted_skylines.bare, z[0] + work.tx.lifted_m[tx_cover])
    return _record_both(course, tx_cover, rx_cover, work, 0)[0]


@kernel
def _record_batch(
    batch: Batch, start: int, tx_latitude_deg: float, work: _Work, out: Floats
) -> int:
    count = 0
    swept = unswept()
    for receiver in range(start, min(start + _RECEIVERS_AT_ONCE, out.shape[0])):
        size = load(batch, receiver, out)
        if size == 0:
            continue
        last_radial = swept.radial
        course, swept = course_to(
            batch, receiver, size, swept, work.survey, tx_latitude_deg, work.room
        )
        tx_cover = int(course.tx_cover)
        if swept.radial < 0 or swept.radial != last_radial:
            restart(work.lifted_skylines.bare, course.z[0] + work.tx.lifted_m[tx_cover])
        written, out[receiver, 1] = _record_both(
            course, tx_cover, int(course.rx_cover), work, count
        )
        for _ in range(written):
            work.room.receivers[count] = receiver
            count += 1
    return count


@inline_kernel
def _record_both(
    course: Course, tx_cover: int, rx_cover: int, work: _Work, place: int
) -> tuple[int, float]:
    """Write a path's records from a place on. Returns how many, and the departure slope."""
    survey = work.survey
    woods = work.woodedness[tx_cover], work.woodedness[rx_cover]
    ends = tx_terminal(course, woods[0]), rx_terminal(course, woods[1])
    slope = record(course, survey, work.room.skylines, ends, work.recorder, place)
    work.streets_db[0, place] = work.streets_db[1, place] = 0.0

    tx_m = work.tx.lifted_m[tx_cover]
    rx_m = work.rx.lifted_m[rx_cover]
    if tx_m == survey.tx_height_m and rx_m == survey.rx_height_m:
        return 1, slope
    lifted = Survey(tx_m, rx_m, survey.radius_km, survey.has_clutter, survey.needs_rare)
    record(course, lifted, work.lifted_skylines, ends, work.recorder, place + 1)
    work.streets_db[0, place + 1] = work.tx.street_db[tx_cover]
    work.streets_db[1, place + 1] = work.rx.street_db[rx_cover]
    return 2, slope


@kernel
def _keep_greatest(receivers: Ints, totals_db: Floats, out: Floats) -> None:
    """Of each receiver's records. Its loss starts as NaN."""
    for place in range(receivers.size):
        if not out[receivers[place], 0] > totals_db[place]:
            out[receivers[place], 0] = totals_db[place]
