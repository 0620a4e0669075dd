"""The mechanisms' losses and their blend (section 4.6), for a table of paths at once."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.jit.elementary import exp, exp10, log, log10, tanh
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.tables import RecordTable, read_record, write_record
from geocov.propagation.deviates import exceeded_deviate
from geocov.propagation.p1812.anomalous import ducting_db, horizon_mrad, log_ducting_percent
from geocov.propagation.p1812.diffraction import diffraction_db, edge_nu
from geocov.propagation.p1812.summary import RARE_RADIUS_KM, Summary


class Constants(NamedTuple):
    """What the terms depend on, besides the path."""

    f: float
    percent: float
    """Of the time."""
    radius_km: float
    admittances: tuple[float, float]
    """Of land and of sea."""
    scatter_db: float
    location_db: float
    """What the percentage of locations adds on land."""


class Terms(NamedTuple):
    total_db: float
    free_space_db: float
    line_of_sight_db: float
    diffraction_db: float
    troposcatter_db: float
    ducting_db: float
    ducting_percent: float
    """β0."""
    nu: float
    """Of Bullington's edge, on the median earth."""
    tx_horizon_mrad: float
    rx_horizon_mrad: float


def table_terms(paths: RecordTable[Summary], link: Constants) -> RecordTable[Terms]:
    count = paths.padded_count()
    terms = RecordTable(Terms, paths.count)
    fill_terms(paths.values, count, link, np.empty((2, count)), terms.values)
    return terms


@kernel
def fill_terms(paths: Floats, count: int, link: Constants, room: Floats, out: Floats) -> None:
    """The `Terms` of a table of summaries. `room` is two rows of working memory."""
    median_db = rare_db = room[0, :count]
    _diffractions(paths, False, link, median_db)
    if link.percent < 50.0:
        rare_db = room[1, :count]
        _diffractions(paths, True, link, rare_db)
    _blends(paths, median_db, rare_db, link, out)


@kernel
def _diffractions(paths: Floats, is_rare: bool, link: Constants, out: Floats) -> None:
    radius_km = RARE_RADIUS_KM if is_rare else link.radius_km
    for i in range(out.size):
        path = read_record(paths, i, Summary)
        edges = path.rare if is_rare else path.median
        out[i] = diffraction_db(path, edges, radius_km, link.f, link.admittances)


@kernel
def _blends(
    paths: Floats, median_db: Floats, rare_db: Floats, link: Constants, out: Floats
) -> None:
    for i in range(median_db.size):
        path = read_record(paths, i, Summary)
        write_record(out, i, _blend(path, median_db[i], rare_db[i], link))


@inline_kernel
def _blend(path: Summary, median_db: float, rare_db: float, link: Constants) -> Terms:
    """One path's terms, given its diffraction on the median earth and on the rare one."""
    km, f, percent = path.distance_km, link.f, link.percent
    log_beta0 = log_ducting_percent(path)
    beta0 = exp10(log_beta0)

    # Line of sight, with multipath and focusing (Equations 8 to 11).
    rise_km = 0.001 * (path.tx.amsl_m - path.rx.amsl_m)
    free_db = 92.4 + 10.0 * log10(f * f * (km * km + rise_km * rise_km))
    focusing_db = 2.6 * (1.0 - exp(-0.1 * (path.tx.horizon_km + path.rx.horizon_km)))
    clear_db = free_db + focusing_db * log10(percent / 50.0)

    # Diffraction (Equations 40 to 43), and line of sight with sub-path diffraction (59).
    edge_db = median_db
    least_db = free_db + median_db
    if percent < 50.0:
        share = 1.0
        if percent > beta0:
            share = exceeded_deviate(0.01 * percent) / exceeded_deviate(0.01 * beta0)
        edge_db += share * (rare_db - median_db)
        focused_db = free_db + focusing_db * (min(log10(percent), log_beta0) - math.log10(50.0))
        least_db += share * (focused_db + (1.0 - path.sea_share) * edge_db - least_db)

    # Ducting takes over from diffraction on long paths, where it loses less (58, 60 and 61).
    duct_db = ducting_db(path, link.radius_km, f, percent)
    enhanced_db = _soft_max_db(duct_db, clear_db, 2.5)
    loss_db = clear_db + edge_db
    if enhanced_db <= loss_db:
        loss_db = enhanced_db + (loss_db - enhanced_db) * _falling(0.075 * (km - 20.0))

    # Line of sight takes over at small angular distances (57, 62 and Attachment 1's 82).
    tx_mrad, rx_mrad = horizon_mrad(path.tx), horizon_mrad(path.rx)
    angular_mrad = km * (1000.0 / link.radius_km) + tx_mrad + rx_mrad
    loss_db += (least_db - loss_db) * _falling(8.0 * (angular_mrad - 0.3))

    # Troposcatter adds its power (44 and 63). Location variability comes of ground cover (69).
    scatter_db = link.scatter_db + 20.0 * log10(km) + 0.573 * angular_mrad
    loss_db = -_soft_max_db(-scatter_db, -loss_db, 5.0 / math.log(10.0))
    if not path.ends_at_sea:
        loss_db += link.location_db
    return Terms(
        total_db=max(loss_db, clear_db),
        free_space_db=free_db,
        line_of_sight_db=clear_db,
        diffraction_db=edge_db,
        troposcatter_db=scatter_db,
        ducting_db=duct_db,
        ducting_percent=beta0,
        nu=edge_nu(path.median.detour_m, f),
        tx_horizon_mrad=tx_mrad,
        rx_horizon_mrad=rx_mrad,
    )


@inline_kernel
def _soft_max_db(a: float, b: float, width: float) -> float:
    """w ln(e^(a/w) + e^(b/w)), in a form that cannot overflow."""
    return max(a, b) + width * log(1.0 + exp(abs(a - b) * (-1.0 / width)))


@inline_kernel
def _falling(x: float) -> float:
    """A weight that goes smoothly from 1 to 0 as x passes 0."""
    return 0.5 * (1.0 - tanh(x))
