"""The fitted correction to P.1812 in the open, for a table of paths at once."""

import math
from typing import NamedTuple

import numpy as np

from geocov.arrays import Floats
from geocov.jit.elementary import exp, tanh
from geocov.jit.kernel import inline_kernel, kernel
from geocov.jit.tables import RecordTable, read_record, write_record
from geocov.propagation.hybrid.coefficients import Coefficients
from geocov.propagation.hybrid.shape import Obstruction, Records, Shape, Terminal
from geocov.propagation.link import Link
from geocov.propagation.p1812.diffraction import bullington_db, knife_edge_db
from geocov.propagation.p1812.summary import End, Summary
from geocov.propagation.p1812.terms import Terms
from geocov.units import wavelength_m

FITTED_MHZ = (76.0, 9190.0)
PROMINENT_M = 30.0
WELL_ROUNDED = 0.1
FRESNEL_SHARE = 0.6
SMOOTH_EARTH_DB = 6.0
CLEARS_TREES_M = (15.0, 45.0)
"""From the highest antenna that was measured to a mast that has nothing near it."""
FADE_IN_M = (250.0, 2500.0)
FADE_OUT_M = (125_000.0, 250_000.0)


class Weights(NamedTuple):
    """The coefficients, and all that the link alone decides."""

    prominence_db: float
    woods_db: float
    """With its factor of frequency."""
    knife_edge: float
    rounding_db: float
    wavelength_m: float
    tx_lowness: float
    """1 for an antenna as low as the measured ones, and 0 for one that clears the trees."""
    rx_lowness: float


class Losses(NamedTuple):
    total_db: float
    """In the open: with no buildings, and no trees over an antenna."""
    foreground_db: float
    tx_woods_db: float
    rx_woods_db: float
    knife_edge_db: float
    rounding_db: float


def weights_of(coefficients: Coefficients, link: Link) -> Weights:
    held_mhz = min(max(link.frequency_mhz, FITTED_MHZ[0]), FITTED_MHZ[1])
    return Weights(
        prominence_db=float(coefficients.prominence),
        woods_db=coefficients.woods * math.log10(held_mhz / FITTED_MHZ[0]),
        knife_edge=float(coefficients.knife_edge),
        rounding_db=float(coefficients.rounding),
        wavelength_m=float(wavelength_m(held_mhz)),
        tx_lowness=float(np.interp(link.tx_height_m, CLEARS_TREES_M, (1.0, 0.0))),
        rx_lowness=float(np.interp(link.rx_height_m, CLEARS_TREES_M, (1.0, 0.0))),
    )


def table_losses(
    records: Records, terms: RecordTable[Terms], weights: Weights
) -> RecordTable[Losses]:
    count = records.shapes.padded_count()
    losses = RecordTable(Losses, terms.count)
    summaries, shapes = records
    fill_losses(summaries.values, terms.values, shapes.values, count, weights, losses.values)
    return losses


@kernel
def fill_losses(
    summaries: Floats, terms: Floats, shapes: Floats, count: int, weights: Weights, out: Floats
) -> None:
    """The `Losses` of tables of summaries, their terms and their shapes."""
    for i in range(count):
        path = read_record(summaries, i, Summary)
        physics = read_record(terms, i, Terms)
        write_record(out, i, _losses(path, physics, read_record(shapes, i, Shape), weights))


@inline_kernel
def _losses(path: Summary, physics: Terms, shape: Shape, weights: Weights) -> Losses:
    """L = max(L_P.1812 + c1 Σ prominence + c2 Σ woods + c3 J(ν) + c4 rounding, free space).

    The sums are over the two ends. The correction fades over sea, and on paths shorter or longer
    than the measured ones.
    """
    length_m = 1000.0 * path.distance_km
    trust = (_ramp(length_m, FADE_IN_M) - _ramp(length_m, FADE_OUT_M)) * (1.0 - path.sea_share)
    foreground_db = trust * (
        _foreground_db(shape.tx, weights.tx_lowness, weights.prominence_db)
        + _foreground_db(shape.rx, weights.rx_lowness, weights.prominence_db)
    )
    tx_woods_db = trust * weights.woods_db * weights.tx_lowness * _woodedness(shape.tx, path.tx)
    rx_woods_db = trust * weights.woods_db * weights.rx_lowness * _woodedness(shape.rx, path.rx)
    woods_db = tx_woods_db + rx_woods_db
    obstacles = trust * _obstacles_share(path, physics)
    edge_db = obstacles * weights.knife_edge * knife_edge_db(physics.nu)
    rounding = _rounding(shape.obstruction, length_m, weights.wavelength_m)
    rounding_db = obstacles * weights.rounding_db * rounding

    total_db = physics.total_db + foreground_db + woods_db + edge_db + rounding_db
    total_db = max(total_db, physics.free_space_db)
    return Losses(total_db, foreground_db, tx_woods_db, rx_woods_db, edge_db, rounding_db)


@inline_kernel
def _woodedness(terminal: Terminal, end: End) -> float:
    """Open sea often has no class of land cover, and has no trees."""
    return terminal.woodedness if end.coast_km > 0.0 else 0.0


@inline_kernel
def _foreground_db(end: Terminal, lowness: float, prominence_db: float) -> float:
    """With prominence = tanh(rise / 30 m).

    A hollow's loss fades as the mast clears it. A summit's gain is held, so that a higher mast
    never loses one.
    """
    loss_db = prominence_db * tanh(end.rise_m / PROMINENT_M)
    return loss_db * lowness if loss_db > 0.0 else loss_db


@inline_kernel
def _obstacles_share(path: Summary, physics: Terms) -> float:
    """exp(−L / 6 dB), where L is what P.1812 adds for a smooth earth.

    Where the earth's bulge is the obstacle, P.1812 has its roundness already.
    """
    smooth_earth_db = physics.diffraction_db - bullington_db(physics.nu, path.distance_km)
    return exp(-smooth_earth_db / SMOOTH_EARTH_DB)


@inline_kernel
def _rounding(obstruction: Obstruction, length_m: float, wavelength_m: float) -> float:
    """0 for one edge, and toward 1 for several, or for a broad summit.

    It is tanh(10 (s − t) / (t + 0.6 √(λ d))), where s is the mean height of the taut string, and
    t that of the triangle over the highest point alone. So an edge counts for as much as it lifts
    the string, and one that barely touches it changes nothing.
    """
    lift_m = max(obstruction.string_m - obstruction.triangle_m, 0.0)
    fresnel_m = FRESNEL_SHARE * math.sqrt(wavelength_m * length_m)
    return tanh(lift_m / (WELL_ROUNDED * (obstruction.triangle_m + fresnel_m)))


@inline_kernel
def _ramp(value: float, between: tuple[float, float]) -> float:
    """0 up to the first bound, 1 from the second, and a straight line between."""
    low, high = between
    return min(max((value - low) / (high - low), 0.0), 1.0)
