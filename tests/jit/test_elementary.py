"""The kernels' elementary functions, against numpy's."""

import functools
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from geocov.jit import elementary
from geocov.jit.kernel import kernel

EPSILON = sys.float_info.epsilon
SMALLEST = math.ulp(0.0)
SIZES = [
    *(0.0, SMALLEST, 3 * SMALLEST, 1e-310, sys.float_info.min, 1e-200, 1e-20, 1e-8, 1e-5),
    *(0.5, math.sqrt(0.5), 1 - EPSILON / 2, 1.0, 1 + EPSILON, math.sqrt(2), 2.0, 3.0, 20.0),
    *(308.25, 308.26, 323.0, 324.0),  # where 10^x overflows, and rounds to 0
    *(700.0, 709.78, 709.79, 720.0, 745.0, 746.0),  # and e^x
    *(1e15, 1e19, 1e155, sys.float_info.max, math.inf),
]
SPECIAL = np.array([*SIZES, *np.negative(SIZES), math.nan])
ANY_FLOATS = arrays(float, 40, elements=st.floats() | st.floats(-800, 800), fill=st.nothing())

# numpy's function, and the relative error allowed. A large exponent multiplies the rounding.
FUNCTIONS = {
    "log": (np.log, 2e-15),
    "log10": (np.log10, 2e-15),
    "exp": (np.exp, 1e-13),
    "exp10": (lambda x: np.power(10.0, x), 3e-13),
    "cbrt": (np.cbrt, 1e-13),
    "tanh": (np.tanh, 4e-11),
    "atan": (np.arctan, 1e-14),
}


@functools.cache
def loop_of(name):
    """The function in a loop, as the engines have it, so that it is vectorised."""
    function = getattr(elementary, name)

    @kernel
    def loop(values, out):
        for i in range(values.size):
            out[i] = function(float(values[i]))

    return loop


@kernel
def power_loop(bases, exponents, out):
    for i in range(bases.size):
        out[i] = elementary.power(float(bases[i]), float(exponents[i]))


@kernel
def cos_sin_loop(angles, cosines, sines):
    for i in range(angles.size):
        cosines[i], sines[i] = elementary.cos_sin(float(angles[i]))


def ours(name, values):
    out = np.empty_like(values)
    loop_of(name)(values, out)
    return out


def cos_sin(angles):
    cosines, sines = np.empty_like(angles), np.empty_like(angles)
    cos_sin_loop(angles, cosines, sines)
    return cosines, sines


def assert_same(found, expected, relative_error):
    """Infinities, NaN and the sign of zero must match. A subnormal may be one step out."""
    np.testing.assert_allclose(found, expected, rtol=relative_error, atol=SMALLEST)
    np.testing.assert_array_equal(found == 0, expected == 0)
    known = ~np.isnan(expected)
    np.testing.assert_array_equal(np.signbit(found[known]), np.signbit(expected[known]))


def check(name, values):
    reference, relative_error = FUNCTIONS[name]
    with np.errstate(all="ignore"):
        expected = reference(values)
    assert_same(ours(name, values), expected, relative_error)


def check_power(bases, exponents):
    # The largest float to the power of 1 is within the allowed error of overflowing.
    bases = np.where(np.isfinite(bases), np.minimum(bases, 1.79e308), bases)
    found = np.empty_like(bases)
    power_loop(bases, exponents, found)
    with np.errstate(all="ignore"):
        expected = np.power(bases, exponents)
    assert_same(found, expected, 4e-12)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_special_values(name):
    check(name, SPECIAL)


def test_special_values_of_a_power():
    bases, exponents = np.meshgrid(np.abs(SPECIAL), SPECIAL)
    check_power(bases.ravel(), exponents.ravel())


def test_special_values_of_an_angle():
    angles = np.array([0.0, -0.0, 1e-300, 2e15, -1e300, math.inf, -math.inf, math.nan])
    cosines, sines = cos_sin(angles)
    assert_same(cosines, np.array([1.0, 1.0, 1.0, *[math.nan] * 5]), 0)
    assert_same(sines, np.array([0.0, -0.0, 1e-300, *[math.nan] * 5]), 0)


def test_the_same_special_cases_hold_without_the_compiler():
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "test_special_values"]
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    root = Path(__file__).parents[2]
    done = subprocess.run(command, cwd=root, env=plain, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", FUNCTIONS)
@given(values=ANY_FLOATS)
def test_any_float(name, values):
    check(name, values)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_floats_of_every_size(name):
    bits = np.random.default_rng(0).integers(-(2**63), 2**63, 100_000)
    check(name, bits.view(np.float64))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_ordinary_values_have_13_digits(name):
    values = np.linspace(-30, 30, 100_001)
    with np.errstate(all="ignore"):
        expected = FUNCTIONS[name][0](values)
    np.testing.assert_allclose(ours(name, values), expected, rtol=3e-14, atol=1e-14)


@given(ANY_FLOATS, ANY_FLOATS)
def test_any_power(bases, exponents):
    check_power(np.abs(bases), exponents)


def test_a_negative_base_has_no_power():
    found = np.empty(3)
    power_loop(np.array([-2.0, -2.0, -math.inf]), np.array([0.5, 2.0, 3.0]), found)
    assert np.isnan(found).all()


@given(arrays(float, 40, elements=st.floats(-1e15, 1e15) | st.floats(-7, 7), fill=st.nothing()))
def test_any_angle(angles):
    cosines, sines = cos_sin(angles)
    allowed = 1e-13 + EPSILON * abs(angles)
    assert (abs(cosines - np.cos(angles)) <= allowed).all()
    assert (abs(sines - np.sin(angles)) <= allowed).all()
