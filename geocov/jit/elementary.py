"""Logarithms, powers and angles for kernels' loops, in forms that the compiler may vectorise.

A call to the C library holds a loop to one element at a time. These are plain arithmetic: the
argument is brought into a short range, where a Taylor series is good to about 14 digits.

Zeros, subnormals, infinities, NaN and overflow give what numpy's functions give, unless a docstring
says otherwise. Each such case is a choice between two values, which keeps the loop vectorised.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import float64
from numba.extending import intrinsic

from geocov.jit.kernel import IS_COMPILING, inline_kernel

_LN_2 = math.log(2.0)
_LN_10 = math.log(10.0)
_FRACTION_BITS = 52
_EXPONENT_BIAS = 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS
"""Added to a number, it leaves the nearest integer in the sum's last bits."""
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SMALLEST_NORMAL = sys.float_info.min
_SUBNORMAL_SCALE = 2.0**_FRACTION_BITS
"""It makes any subnormal number a normal one."""
_WIDEST_EXPONENT = 750.0
"""e^750 overflows, and e^−750 rounds to 0."""
_STRAIGHT_TANH = 1e-5
"""Under this, x is nearer to tanh x than the formula is."""
_STRAIGHT_ATAN = 1e-8
"""Under this, atan x rounds to x."""
_STEEPEST_SLOPE = 1e18
"""Its atan rounds to π/2, and its square does not overflow."""
_WIDEST_ANGLE = 1e15
"""Here one float is an eighth of a radian from the next."""

_ATANH_SERIES = tuple(1.0 / (2 * k + 1) for k in range(9))
_ATAN_SERIES = tuple((-1.0) ** k / (2 * k + 1) for k in range(17))
_EXP_SERIES = tuple(1.0 / math.factorial(k) for k in range(12))
_COS_SERIES = tuple((-1.0) ** k / math.factorial(2 * k) for k in range(9))
_SIN_SERIES = tuple((-1.0) ** k / math.factorial(2 * k + 1) for k in range(8))


def _typed_series(typing_context: Any, x: Any, coefficients: Any) -> Any:
    """Even and odd powers are summed apart, which halves the chain of operations."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def times_plus(a: Any, b: Any, c: Any) -> Any:
            return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])

        value = arguments[0]
        square = builder.fmul(value, value)
        terms = [builder.extract_value(arguments[1], k) for k in range(len(coefficients))]
        sums = []
        for half in terms[0::2], terms[1::2]:
            total = half.pop()
            for term in reversed(half):
                total = times_plus(total, square, term)
            sums.append(total)
        return times_plus(sums[1], value, sums[0])

    return float64(float64, coefficients), build


def _plain_series(x: float, coefficients: tuple[float, ...]) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


_series = cast(
    Callable[[float, tuple[float, ...]], float],
    intrinsic(_typed_series) if IS_COMPILING else _plain_series,
)
"""Σ c[k] x^k."""


@inline_kernel
def _held_within(x: float, limit: float) -> float:
    """x, but no further from 0 than the limit. NaN stays NaN."""
    x = limit if x > limit else x
    return -limit if x < -limit else x


@inline_kernel
def _two_to_the(twos: int) -> float:
    """2^n, for n from −1022 to 1023."""
    exponent = (twos + _EXPONENT_BIAS) & 0x7FF
    return float(np.int64(exponent << _FRACTION_BITS).view(np.float64))


@inline_kernel
def log(x: float) -> float:
    """ln x = n ln 2 + 2 atanh((m − 1) / (m + 1)), where x = m 2^n and √½ ≤ m < √2."""
    if not x > 0.0:
        return -math.inf if x == 0.0 else math.nan
    if x == math.inf:
        return math.inf
    is_subnormal = x < _SMALLEST_NORMAL
    bits = np.float64(x * _SUBNORMAL_SCALE if is_subnormal else x).view(np.int64)
    twos = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    mantissa = np.int64(bits - (twos << _FRACTION_BITS)).view(np.float64)
    twos = twos - _FRACTION_BITS if is_subnormal else twos
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return float(np.int32(twos) * _LN_2 + 2.0 * ratio * _series(ratio * ratio, _ATANH_SERIES))


@inline_kernel
def exp(x: float) -> float:
    """e^x = 2^n e^r, where x = n ln 2 + r.

    2^n is applied in two halves, since near overflow and underflow it is no normal float itself.
    """
    x = _held_within(x, _WIDEST_EXPONENT)
    rounded = x * (1.0 / _LN_2) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * _LN_2
    twos = int(np.float64(rounded).view(np.int64)) - _ROUNDER_BITS
    half = twos >> 1
    return _series(rest, _EXP_SERIES) * _two_to_the(half) * _two_to_the(twos - half)


@inline_kernel
def log10(x: float) -> float:
    return log(x) * (1.0 / _LN_10)


@inline_kernel
def exp10(x: float) -> float:
    return exp(x * _LN_10)


@inline_kernel
def power(base: float, exponent: float) -> float:
    """b^y = e^(y ln b). A negative base gives NaN, even to a whole power, and −0 counts as 0."""
    if exponent == 0.0 or base == 1.0:
        return 1.0
    return exp(exponent * log(base))


@inline_kernel
def cbrt(x: float) -> float:
    return math.copysign(exp((1.0 / 3.0) * log(abs(x))), x)


@inline_kernel
def tanh(x: float) -> float:
    """tanh x = 1 − 2 / (e^2x + 1). Near 0 that is good to 14 decimals, but only to 10 digits."""
    if abs(x) < _STRAIGHT_TANH:
        return x
    return 1.0 - 2.0 / (exp(2.0 * x) + 1.0)


@inline_kernel
def atan(x: float) -> float:
    """The angle is halved twice, by tan(θ/2) = tan θ / (1 + sec θ)."""
    if abs(x) < _STRAIGHT_ATAN:
        return x
    x = _held_within(x, _STEEPEST_SLOPE)
    half = x / (1.0 + math.sqrt(1.0 + x * x))
    quarter = half / (1.0 + math.sqrt(1.0 + half * half))
    return 4.0 * quarter * _series(quarter * quarter, _ATAN_SERIES)


@inline_kernel
def cos_sin(angle: float) -> tuple[float, float]:
    """Those of a quarter of the angle, less its whole turns, are doubled twice.

    They err by as much as the angle's own last digit would move them. Beyond 10^15 they are NaN.
    """
    angle = math.nan if abs(angle) > _WIDEST_ANGLE else angle
    turns = (angle * (1.0 / math.tau) + _ROUNDER) - _ROUNDER
    quarter = 0.25 * (angle - turns * math.tau)
    cos = _series(quarter * quarter, _COS_SERIES)
    sin = quarter * _series(quarter * quarter, _SIN_SERIES)
    cos, sin = cos * cos - sin * sin, 2.0 * sin * cos
    return cos * cos - sin * sin, 2.0 * sin * cos
