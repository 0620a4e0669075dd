"""A path in a few numbers, and its loss from those. A map works that out for many at once."""

import math
from typing import NamedTuple

from geocov.arrays import Floats
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.tables import RecordTable, padded, read_record, write_record
from geocov.propagation.anderson2d.constants import Constants
from geocov.propagation.anderson2d.diffraction import obstacle_loss_db
from geocov.propagation.anderson2d.fresnel import fresnel_loss_db
from geocov.propagation.anderson2d.obstacles import Point
from geocov.propagation.anderson2d.reflection import reflection
from geocov.propagation.free_space import free_space_loss_db


class Summary(NamedTuple):
    tx_y: float
    rx: Point
    is_clear: bool
    before: Point
    after: Point
    """On a clear path, the ground on either side of the reflection. On an obstructed one, the last
    two corners before the receiver."""
    remoteness: float
    """The least under the segment that ends at the receiver."""
    fresnel_db: float
    """Up to the first obstacle."""
    diffraction_db: float
    """Of all but the last obstacle."""
    horizon: Point
    """The first obstacle, or the receiver."""


class Terms(NamedTuple):
    total_db: float
    free_space_db: float
    reflection_db: float
    fresnel_db: float
    diffraction_db: float
    reflection_point_m: float
    departure_slope: float


class Tables(NamedTuple):
    summaries: Floats
    terms: Floats


def new_tables() -> Tables:
    return Tables(RecordTable(Summary).values, RecordTable(Terms).values)


@inline_kernel
def unknown_path() -> Summary:
    """Its loss is NaN."""
    nowhere = Point(math.nan, math.nan)
    return Summary(0.0, nowhere, False, nowhere, nowhere, 0.0, 0.0, 0.0, nowhere)


@inline_kernel
def terms_of(path: Summary, link: Constants) -> Terms:
    """L = L_fs + A_reflection + A_fresnel, or L_fs + Σ A(v, ρ) + A_fresnel at both ends."""
    reflection_db, reflection_point_m = 0.0, math.nan
    diffraction_db = path.diffraction_db
    last_leg_m = path.rx.x
    if path.is_clear:
        reflection_db, reflection_point_m = reflection(
            path.tx_y, path.before, path.after, path.rx, link
        )
    else:
        diffraction_db += obstacle_loss_db(path.before, path.after, path.rx, link)
        last_leg_m -= path.after.x
    fresnel_db = path.fresnel_db + fresnel_loss_db(path.remoteness, last_leg_m, link)
    free_space_db = free_space_loss_db(link.frequency_mhz, path.rx.x)
    return Terms(
        total_db=free_space_db + reflection_db + fresnel_db + diffraction_db,
        free_space_db=free_space_db,
        reflection_db=reflection_db,
        fresnel_db=fresnel_db,
        diffraction_db=diffraction_db,
        reflection_point_m=reflection_point_m,
        departure_slope=(path.horizon.y - path.tx_y) / path.horizon.x,
    )


@kernel
def write_totals(tables: Tables, link: Constants, out: Floats) -> None:
    """Fill each row of `out` from the summary with its number."""
    for i in range(padded(out.shape[0])):
        write_record(tables.terms, i, terms_of(read_record(tables.summaries, i, Summary), link))
    for i in range(out.shape[0]):
        terms = read_record(tables.terms, i, Terms)
        out[i, 0] = terms.total_db
        out[i, 1] = terms.departure_slope
