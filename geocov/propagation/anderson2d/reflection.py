"""The ray reflected from the ground on a line-of-sight path (Eq. 18 to 28)."""

import math

from geocov.arrays import Floats
from geocov.kernel import inline_kernel, kernel
from geocov.propagation.anderson2d.constants import Constants

LEAST_LOSS_DB = -6.0
MOST_LOSS_DB = 25.0
_CHUNK = 128


@inline_kernel
def reflection(x: Floats, y: Floats, last: int, link: Constants) -> tuple[float, float]:
    """The loss in dB, and the distance of the reflection point.

    That is the first place where the two rays make equal angles with the local horizontal:
    where h_t (d − x) − h_r x falls to zero.
    """
    d, tx_y, rx_y = x[last], y[0], y[last]
    after = _first_balanced(x, y, last, link.bulge)
    x0, x1 = x[after - 1], x[after]
    y0 = y[after - 1] - (link.tx_height_m if after == 1 else 0.0)
    y1 = y[after] - (link.rx_height_m if after == last else 0.0)
    before = _imbalance(x0, y0, d, tx_y, rx_y, link.bulge)
    fall = before - _imbalance(x1, y1, d, tx_y, rx_y, link.bulge)
    share = before / fall if before > 0.0 and fall > 0.0 else 0.0
    at_m = x0 + share * (x1 - x0)
    ground_y = y0 + share * (y1 - y0) + link.bulge * (at_m - x0) * (x1 - at_m)
    tx_m, rx_m = _heights_m(at_m, ground_y, d, tx_y, rx_y, link.bulge)
    return two_ray_loss_db(tx_m, rx_m, d, link), at_m


@kernel
def two_ray_loss_db(tx_m: float, rx_m: float, distance_m: float, link: Constants) -> float:
    """−20 log |1 + R e^(−jΔφ)|, for antennas at these heights above the reflecting plane."""
    tangent = (tx_m + rx_m) / distance_m
    cos2 = 1.0 / (1.0 + tangent * tangent)
    sine = tangent * math.sqrt(cos2)
    q = _root(link.permittivity - cos2)
    s = link.permittivity * sine if link.vertical else complex(sine)
    phase = 4.0 * math.pi * tx_m * rx_m / (distance_m * link.wavelength_m)
    # With R = (s − q) / (s + q), put over the common denominator.
    field = (s + q) + (s - q) * complex(math.cos(phase), -math.sin(phase))
    gain = _norm(field) / _norm(s + q)
    return min(max(-10.0 * math.log10(max(gain, 1e-30)), LEAST_LOSS_DB), MOST_LOSS_DB)


@kernel
def _norm(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@kernel
def _root(z: complex) -> complex:
    """The square root of a number with a positive real part, without cmath's slow safeguards."""
    real = math.sqrt(0.5 * (math.sqrt(_norm(z)) + z.real))
    return complex(real, 0.5 * z.imag / real)


@kernel
def _heights_m(
    x: float, y: float, d: float, tx_y: float, rx_y: float, bulge: float
) -> tuple[float, float]:
    """h_t and h_r: the antennas above the plane that is level at the ground point (x, y)."""
    return tx_y - y - 2.0 * bulge * x * x, rx_y - y + 2.0 * bulge * x * (d - x)


@kernel
def _imbalance(x: float, y: float, d: float, tx_y: float, rx_y: float, bulge: float) -> float:
    """h_t (d − x) − h_r x, multiplied out so that a scan takes five operations a point."""
    cubic = tx_y * d + x * (x * (4.0 * bulge * x - 4.0 * bulge * d) - (tx_y + rx_y))
    return cubic + y * (2.0 * x - d)


@inline_kernel
def _first_balanced(x: Floats, y: Floats, last: int, bulge: float) -> int:
    """The first point past the transmitter with no imbalance left; the receiver always is one.

    It is sought in whole chunks, since a loop that can stop early does not vectorise.
    """
    d, tx_y, rx_y = x[last], y[0], y[last]
    for start in range(1, last, _CHUNK):
        stop = min(start + _CHUNK, last)
        xs, ys = x[start:stop], y[start:stop]
        first = last
        for i in range(xs.size):
            balanced = _imbalance(xs[i], ys[i], d, tx_y, rx_y, bulge) <= 0.0
            first = min(first, start + i if balanced else last)
        if first < last:
            return first
    return last
