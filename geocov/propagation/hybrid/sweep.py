"""The records and the roofs of one profile, and the losses of a map's receivers."""

from typing import NamedTuple

import numpy as np

from geocov.arrays import Bytes, Floats, Ints, aligned
from geocov.jit.kernel import kernel
from geocov.jit.tables import RecordTable, padded, read_record, write_record
from geocov.propagation.batch import Batch, is_covered, load, standing_in
from geocov.propagation.hybrid.correction import Losses, Weights, fill_losses
from geocov.propagation.hybrid.roofs import (
    LinkEnds,
    Roofs,
    Townscape,
    forget,
    new_townscape,
    no_roofs,
    roofs_along,
)
from geocov.propagation.hybrid.shape import (
    FOREGROUND_M,
    Recorder,
    Records,
    Terminal,
    new_records,
    record,
    rx_terminal,
    tx_terminal,
)
from geocov.propagation.hybrid.town import Rows, TownLosses, fill_town_losses
from geocov.propagation.p1812.summary import Survey
from geocov.propagation.p1812.sweep import (
    Room,
    course_to,
    new_room,
    profile_arrays,
    unswept,
    whole_course,
)
from geocov.propagation.p1812.terms import Constants, Terms, fill_terms
from geocov.propagation.standing import Standing, standing_on
from geocov.terrain.profile import Profile

AT_ONCE = 256
"""Receivers whose formulas are worked out together. Their records stay in the processor's cache."""


class Formulas(NamedTuple):
    """What turns one link's records into losses."""

    physics: Constants
    weights: Weights
    rows: Rows


class _Tables(NamedTuple):
    diffractions: Floats
    terms: Floats
    in_the_open: Floats
    town: Floats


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


def batch_totals(
    batch: Batch,
    survey: Survey,
    antennas: LinkEnds,
    formulas: Formulas,
    woodedness: Floats,
    tx_latitude_deg: float,
    out: Floats,
) -> None:
    """Fill `out` with each receiver's loss and departure slope, or NaN if its ground is not known.

    Args:
        woodedness: By class of land cover.
    """
    work = _new_work(batch.x.size, survey, antennas)[2]
    tables = _Tables(
        diffractions=aligned((2, AT_ONCE), np.float64),
        terms=RecordTable(Terms).values,
        in_the_open=RecordTable(Losses).values,
        town=RecordTable(TownLosses).values,
    )
    has_roofs = is_covered(batch)
    _sweep(batch, has_roofs, woodedness, float(tx_latitude_deg), work, formulas, tables, out)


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
    terminals = tx_terminal(course, ends.woodedness[0]), rx_terminal(course, ends.woodedness[1])
    record(course, work.survey, skylines, terminals, work.recorder, 0)
    forget(work.town)
    roofs = roofs_along(x, z, standing, 1, work.antennas, ends.clutter_m, work.town)
    write_record(work.roofs, 0, roofs)


@kernel
def _sweep(
    batch: Batch,
    has_roofs: bool,
    woodedness: Floats,
    tx_latitude_deg: float,
    work: Work,
    formulas: Formulas,
    tables: _Tables,
    out: Floats,
) -> None:
    survey, room, standing = work.survey, work.room, standing_in(batch)
    count = 0
    swept = unswept()
    tx, is_tx_settled = Terminal(0.0, 0.0), False
    for receiver in range(out.shape[0]):
        size = load(batch, receiver, out)
        if size > 0:
            last_radial = swept.radial
            course, swept = course_to(batch, receiver, size, swept, survey, tx_latitude_deg, room)
            is_afresh = swept.radial < 0 or swept.radial != last_radial
            shared = swept.moments.points
            if is_afresh or not is_tx_settled:
                tx = tx_terminal(course, woodedness[int(course.tx_cover)])
                is_tx_settled = course.x[shared - 1] >= FOREGROUND_M
            ends = tx, rx_terminal(course, woodedness[int(course.rx_cover)])
            out[receiver, 1] = record(course, survey, room.skylines, ends, work.recorder, count)
            roofs = no_roofs()
            if has_roofs:
                if is_afresh:
                    forget(work.town)
                roofs = roofs_along(
                    course.x, course.z, standing, shared, work.antennas, (0.0, 0.0), work.town
                )
            write_record(work.roofs, count, roofs)
            room.receivers[count] = receiver
            count += 1
        if count == AT_ONCE or receiver == out.shape[0] - 1:
            _work_out(work.recorder, work.roofs, room.receivers[:count], formulas, tables, out)
            count = 0


@kernel
def _work_out(
    recorder: Recorder,
    roofs: Floats,
    receivers: Ints,
    formulas: Formulas,
    tables: _Tables,
    out: Floats,
) -> None:
    """The losses of the receivers that have been recorded."""
    summaries, shapes, _ = recorder
    diffractions, terms, in_the_open, town = tables
    count = padded(receivers.size)
    fill_terms(summaries, count, formulas.physics, diffractions, terms)
    fill_losses(summaries, terms, shapes, count, formulas.weights, in_the_open)
    fill_town_losses(summaries, terms, in_the_open, roofs, count, formulas.rows, town)
    for place in range(receivers.size):
        out[receivers[place], 0] = read_record(town, place, TownLosses).total_db
