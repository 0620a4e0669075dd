"""The records and the roofs of one profile, or of a map's receivers."""

from collections.abc import Iterator
from typing import NamedTuple

from geocov.arrays import Bytes, Floats, Ints
from geocov.jit.kernel import kernel
from geocov.jit.tables import CAPACITY, RecordTable, write_record
from geocov.propagation.batch import Batch, is_covered, load, standing_in
from geocov.propagation.hybrid.roofs import (
    LinkEnds,
    Roofs,
    Townscape,
    forget,
    new_townscape,
    no_roofs,
    roofs_along,
)
from geocov.propagation.hybrid.shape import Recorder, Records, new_records, record
from geocov.propagation.p1812.summary import Survey
from geocov.propagation.p1812.sweep import (
    Room,
    course_to,
    new_room,
    profile_arrays,
    unswept,
    whole_course,
)
from geocov.propagation.standing import Standing, standing_on
from geocov.terrain.profile import Profile


class KnownEnds(NamedTuple):
    """What is known of a path's two ends apart from its profile, the transmitter first."""

    woodedness: tuple[float, float]
    clutter_m: tuple[float, float]


class Work(NamedTuple):
    survey: Survey
    antennas: LinkEnds
    room: Room
    town: Townscape
    recorder: Recorder
    roofs: Floats


def profile_records(
    profile: Profile, survey: Survey, antennas: LinkEnds, ends: KnownEnds, latitude_deg: float
) -> tuple[Records, RecordTable[Roofs]]:
    """Tables of one."""
    x, z, zones = profile_arrays(profile)
    records, roofs, work = _new_work(x.size, survey, antennas)
    _record_profile(x, z, zones, standing_on(profile), ends, latitude_deg, work)
    records.summaries.count = records.shapes.count = roofs.count = 1
    return records, roofs


def batch_records(
    batch: Batch,
    survey: Survey,
    antennas: LinkEnds,
    woodedness: Floats,
    tx_latitude_deg: float,
    out: Floats,
) -> Iterator[tuple[Ints, Records, RecordTable[Roofs]]]:
    """Receivers whose ground is known, and their records and roofs, a table at a time.

    Args:
        woodedness: By class of land cover.
        out: Gets the departure slopes, and NaN.
    """
    records, roofs, work = _new_work(batch.x.size, survey, antennas)
    has_roofs = is_covered(batch)
    for start in range(0, len(out), CAPACITY):
        count = _record_batch(
            batch, start, has_roofs, woodedness, float(tx_latitude_deg), work, out
        )
        records.summaries.count = records.shapes.count = roofs.count = count
        yield work.room.receivers[:count], records, roofs


def _new_work(
    points: int, survey: Survey, antennas: LinkEnds
) -> tuple[Records, RecordTable[Roofs], Work]:
    records, recorder = new_records(points)
    roofs = RecordTable(Roofs)
    room, town = new_room(points), new_townscape(points)
    return records, roofs, Work(survey, antennas, room, town, recorder, roofs.values)


@kernel
def _record_profile(
    x: Floats,
    z: Floats,
    zones: Bytes,
    standing: Standing,
    ends: KnownEnds,
    latitude_deg: float,
    work: Work,
) -> None:
    skylines = work.room.skylines
    course = whole_course(x, z, z, (0.0, 0.0), zones, latitude_deg, work.survey, skylines)
    record(course, work.survey, skylines, ends.woodedness, work.recorder, 0)
    forget(work.town)
    roofs = roofs_along(x, z, standing, 1, work.antennas, ends.clutter_m, work.town)
    write_record(work.roofs, 0, roofs)


@kernel
def _record_batch(
    batch: Batch,
    start: int,
    has_roofs: bool,
    woodedness: Floats,
    tx_latitude_deg: float,
    work: Work,
    out: Floats,
) -> int:
    """Record a table's worth of receivers from `start` on, and count those that are known."""
    survey, room, standing = work.survey, work.room, standing_in(batch)
    count = 0
    swept = unswept()
    for receiver in range(start, min(start + CAPACITY, out.shape[0])):
        size = load(batch, receiver, out)
        if size == 0:
            continue
        last_radial = swept.radial
        course, swept = course_to(batch, receiver, size, swept, survey, tx_latitude_deg, room)
        woods = woodedness[int(course.tx_cover)], woodedness[int(course.rx_cover)]
        out[receiver, 1] = record(course, survey, room.skylines, woods, work.recorder, count)
        roofs = no_roofs()
        if has_roofs:
            if swept.radial < 0 or swept.radial != last_radial:
                forget(work.town)
            shared = swept.moments.points
            roofs = roofs_along(
                course.x, course.z, standing, shared, work.antennas, (0.0, 0.0), work.town
            )
        write_record(work.roofs, count, roofs)
        room.receivers[count] = receiver
        count += 1
    return count
