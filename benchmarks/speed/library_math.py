"""The functions of `geocov.jit.elementary`, as numba takes them from the C library."""

import math

import numpy as np

from geocov.jit.kernel import inline_kernel

atan = math.atan
cbrt = np.cbrt
exp = math.exp
log = math.log
log10 = math.log10
power = math.pow
tanh = math.tanh


@inline_kernel
def exp10(x: float) -> float:
    return math.exp(x * math.log(10.0))


@inline_kernel
def cos_sin(angle: float) -> tuple[float, float]:
    return math.cos(angle), math.sin(angle)
