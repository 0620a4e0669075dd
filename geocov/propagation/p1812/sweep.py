"""Summaries of one profile, or of a map's receivers.

Along a radial the skylines, the sums of the smooth-earth fit and the account of zones are carried
from each receiver to the next, so each point is taken in once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints
from geocov.clutter.classes import NO_COVER
from geocov.errors import InputError
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.reductions import LAST_TAG
from geocov.jit.tables import CAPACITY, RecordTable, write_record
from geocov.propagation.batch import Batch, is_covered, load, shared_points, standing_in
from geocov.propagation.p1812.sight import new_skyline, restart
from geocov.propagation.p1812.summary import (
    Course,
    Moments,
    Skylines,
    Summary,
    Survey,
    moments_to,
    summarise,
)
from geocov.propagation.p1812.zones import (
    ZoneStretches,
    account_of,
    extended,
    starting_in,
)
from geocov.propagation.standing import (
    fill_in_terrain,
    in_terrain_m,
    points_before_clearing,
    raise_clutter,
    standing_on,
)
from geocov.terrain.profile import INLAND, Profile
from geocov.units import METRES_PER_DEG


class Room(NamedTuple):
    skylines: Skylines
    tops: Floats
    zones: Bytes
    receivers: Ints
    """Whose summaries are in the table."""


class Swept(NamedTuple):
    """What is carried along a radial, besides the skylines."""

    radial: int
    shared_tops: int
    moments: Moments
    zones: ZoneStretches
    """Of the points that are shared."""


def profile_summary(profile: Profile, survey: Survey, latitude_deg: float) -> RecordTable[Summary]:
    """A table of one summary."""
    x, z, zones = profile_arrays(profile)
    tops = z
    sunk_m = np.zeros(x.size)
    if survey.has_clutter and profile.clutter_height_m is not None:
        fill_in_terrain(standing_on(profile), sunk_m)
        tops = z + profile.clutter_height_m - sunk_m
    table = RecordTable(Summary, count=1)
    ends_m = float(sunk_m[0]), float(sunk_m[-1])
    skylines = new_skylines(x.size)
    _summarise_profile(x, z, tops, ends_m, zones, latitude_deg, survey, skylines, table.values)
    return table


def profile_arrays(profile: Profile) -> tuple[Floats, Floats, Bytes]:
    """Distances, heights and zones. They are copies: read-only arrays would be compiled anew."""
    size = profile.distance_m.size
    if not 3 <= size <= LAST_TAG:
        raise InputError("this model needs a profile of three to 16 million points; resample it")
    zones = np.full(size, INLAND, np.uint8) if profile.zone is None else profile.zone.copy()
    return profile.distance_m.copy(), profile.elevation_m.copy(), zones


def batch_summaries(
    batch: Batch, survey: Survey, tx_latitude_deg: float, out: Floats
) -> Iterator[tuple[Ints, RecordTable[Summary]]]:
    """Receivers whose ground is known, and their summaries, a table at a time.

    Each table is overwritten by the next. `out` gets the departure slopes, and NaN elsewhere.
    """
    room = new_room(batch.x.size)
    survey = survey._replace(has_clutter=survey.has_clutter and is_covered(batch))
    table = RecordTable(Summary)
    for start in range(0, len(out), CAPACITY):
        table.count = _summarise_batch(
            batch, start, survey, float(tx_latitude_deg), room, table.values, out
        )
        yield room.receivers[: table.count], table


def new_room(points: int) -> Room:
    return Room(
        skylines=new_skylines(points),
        tops=np.empty(points),
        zones=np.empty(points, np.uint8),
        receivers=np.empty(CAPACITY, np.int64),
    )


def new_skylines(points: int) -> Skylines:
    return Skylines(new_skyline(points), new_skyline(points), new_skyline(points))


@inline_kernel
def _restart(skylines: Skylines, tx_m: float, sunk_m: float) -> None:
    restart(skylines.bare, tx_m)
    restart(skylines.cluttered, tx_m - sunk_m)
    restart(skylines.rare, tx_m - sunk_m)


@kernel
def _summarise_profile(
    x: Floats,
    z: Floats,
    tops: Floats,
    sunk_m: tuple[float, float],
    zones: Bytes,
    latitude_deg: float,
    survey: Survey,
    skylines: Skylines,
    table: Floats,
) -> None:
    course = whole_course(x, z, tops, sunk_m, zones, latitude_deg, survey, skylines)
    write_record(table, 0, summarise(course, survey, skylines))


@inline_kernel
def whole_course(
    x: Floats,
    z: Floats,
    tops: Floats,
    sunk_m: tuple[float, float],
    zones: Bytes,
    latitude_deg: float,
    survey: Survey,
    skylines: Skylines,
) -> Course:
    """Of a profile that shares nothing. The skylines are restarted for it."""
    _restart(skylines, z[0] + survey.tx_height_m, sunk_m[0])
    moments, no_cover = Moments(1, 0.0, 0.0), float(NO_COVER)
    account = account_of(x, zones)
    return Course(x, z, tops, 1, sunk_m, moments, account, latitude_deg, no_cover, no_cover)


@kernel
def _summarise_batch(
    batch: Batch,
    start: int,
    survey: Survey,
    tx_latitude_deg: float,
    room: Room,
    table: Floats,
    out: Floats,
) -> int:
    """Summarise a table's worth of receivers from `start` on, and count those that are known."""
    count = 0
    swept = unswept()
    for receiver in range(start, min(start + CAPACITY, out.shape[0])):
        size = load(batch, receiver, out)
        if size == 0:
            continue
        course, swept = course_to(batch, receiver, size, swept, survey, tx_latitude_deg, room)
        summary = summarise(course, survey, room.skylines)
        write_record(table, count, summary)
        room.receivers[count] = receiver
        out[receiver, 1] = 0.001 * summary.tx.horizon_slope
        count += 1
    return count


@inline_kernel
def unswept() -> Swept:
    return Swept(-1, 1, Moments(1, 0.0, 0.0), starting_in(INLAND))


@inline_kernel
def course_to(
    batch: Batch,
    receiver: int,
    size: int,
    swept: Swept,
    survey: Survey,
    tx_latitude_deg: float,
    room: Room,
) -> tuple[Course, Swept]:
    """Of the receiver just loaded. On a new radial, the room's skylines are restarted."""
    x, z, cover = batch.x[:size], batch.z, batch.cover
    tops = room.tops if survey.has_clutter else z
    standing = standing_in(batch)
    sunk_m = 0.0, 0.0
    if survey.has_clutter:
        sunk_m = in_terrain_m(standing, 0), in_terrain_m(standing, size - 1)
    radial, shared = shared_points(batch)
    if radial < 0 or radial != swept.radial:
        _restart(room.skylines, z[0] + survey.tx_height_m, sunk_m[0])
        swept = unswept()

    zones = shared_zones = swept.zones
    tx_cover = rx_cover = float(NO_COVER)
    if batch.tracer.overlay.size:
        taken = swept.moments.points
        if shared > taken:
            shared_zones = extended(shared_zones, taken, x[:shared], z, cover, room.zones)
        zones = extended(shared_zones, shared, x, z, cover, room.zones)
        tx_cover, rx_cover = float(cover[0]), float(cover[size - 1])
    if survey.has_clutter:
        antennas_m = survey.tx_height_m, survey.rx_height_m
        raise_clutter(x, z, standing, antennas_m, swept.shared_tops, tops)
    shared_tops = points_before_clearing(x, shared)
    moments = moments_to(swept.moments, x, z, shared)

    latitude_deg = tx_latitude_deg + batch.north_m[receiver] * (0.5 / METRES_PER_DEG)
    course = Course(
        x, z, tops, shared_tops, sunk_m, moments, zones, latitude_deg, tx_cover, rx_cover
    )
    return course, Swept(radial, shared_tops, moments, shared_zones)
