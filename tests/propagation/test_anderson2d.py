import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov


def ground(km, corners=None, intervals=500):
    corners = {0: 0, **(corners or {}), km: 0}
    x = np.linspace(0, km * 1000, intervals + 1)
    return geocov.Profile(x, np.interp(x / 1000, list(corners), list(corners.values())))


RIDGE = {3.5: 0, 4: 100, 4.5: 0}
TWO_RIDGES = {5: 0, 6: 150, 7: 0, 13: 0, 14: 120, 15: 0}
PLATEAU = {3.5: 0, 4: 100, 6: 100, 6.5: 0}


@pytest.mark.parametrize(
    ("corners", "km", "mhz", "rx_m", "polarization", "obstacles", "terms"),
    [
        (None, 2, 450, 10, "horizontal", 0, (-5.86, 0, 0, 85.68)),
        (None, 10, 450, 1.5, "vertical", 0, (22.92, 4.52, 0, 132.96)),
        (None, 27, 450, 1.5, "vertical", 0, (25.00, 5.94, 0, 145.08)),
        (None, 28, 450, 1.5, "vertical", 2, (0, 12.00, 12.51, 138.97)),
        (None, 60, 450, 1.5, "vertical", 2, (0, 12.00, 17.41, 150.49)),
        (RIDGE, 10, 450, 10, "vertical", 1, (0, 0, 22.52, 128.04)),
        (TWO_RIDGES, 20, 150, 10, "vertical", 2, (0, 1.67, 30.31, 133.97)),
        (PLATEAU, 10, 850, 10, "vertical", 2, (0, 0, 37.20, 148.24)),
    ],
)
def test_worked_cases(corners, km, mhz, rx_m, polarization, obstacles, terms):
    loss = geocov.path_loss(
        ground(km, corners),
        frequency_mhz=mhz,
        tx_height_m=30,
        rx_height_m=rx_m,
        polarization=polarization,
    )
    assert len(loss.obstacles) == obstacles
    found = loss.reflection_db, loss.fresnel_db, loss.diffraction_db, loss.total_db
    assert found == pytest.approx(terms, abs=0.02)
    assert sum(each.loss_db for each in loss.obstacles) == pytest.approx(loss.diffraction_db)


def slow_reference(x, z, f, tx_m, rx_m, vertical):
    """The equations as published, with the string found by wrapping and not by a chain."""
    a, d, wavelength, last = 4 / 3 * 6371e3, x[-1], 299.792458 / f, len(x) - 1
    y = z - x**2 / (2 * a)
    y[0] += tx_m
    y[-1] += rx_m
    string = [0]
    while (at := string[-1]) < last:
        slopes = (y[at + 1 :] - y[at]) / (x[at + 1 :] - x[at])
        string.append(last - int(np.argmax(slopes[::-1])))
    inner = set(string[1:-1])
    kept = [i for i in string if not {i - 1, i, i + 1} <= inner]

    def fresnel(i, j):
        d1, d2 = (x[i + 1 : j] - x[i]) / 1e3, (x[j] - x[i + 1 : j]) / 1e3
        clearance = (y[i] * d2 + y[j] * d1) / (d1 + d2) - y[i + 1 : j]
        radius = 0.6 * 549.367 * np.sqrt(d1 * d2 / (f * (d1 + d2)))
        return np.clip(6 * (1 - np.min(clearance / radius, initial=1)), 0, 6)

    loss = 32.45 + 20 * math.log10(f * d / 1e3) + fresnel(0, kept[1])
    if not inner:
        h_t = z[0] + tx_m - z - x**2 / (2 * a)
        h_r = z[-1] + rx_m - z - (d - x) ** 2 / (2 * a)
        balance = h_t * (d - x) - h_r * x
        i = int(np.argmax(balance <= 0))
        share = balance[i - 1] / (balance[i - 1] - balance[i])
        at = x[i - 1] + share * (x[i] - x[i - 1])
        h_t = z[0] + tx_m - np.interp(at, x, z) - at**2 / (2 * a)
        h_r = z[-1] + rx_m - np.interp(at, x, z) - (d - at) ** 2 / (2 * a)
        angle, epsilon = math.atan((h_t + h_r) / d), 15 - 60j * 0.005 * wavelength
        q = cmath.sqrt(epsilon - math.cos(angle) ** 2)
        s = math.sin(angle) * (epsilon if vertical else 1)
        field = 1 + (s - q) / (s + q) * cmath.exp(-4j * math.pi * h_t * h_r / d / wavelength)
        return loss + np.clip(-20 * math.log10(abs(field)), -6, 25)
    for i, j, k in zip(kept, kept[1:], kept[2:], strict=False):
        d1, d2 = x[j] - x[i], x[k] - x[j]
        v = (y[j] - (y[i] * d2 + y[k] * d1) / (d1 + d2)) * math.sqrt(
            2 * (d1 + d2) / (wavelength * d1 * d2)
        )
        rho = 0.676 * 0.1 * f ** (-1 / 6) * math.sqrt(1e3 * (d1 + d2) / (d1 * d2))
        u = v * rho
        loss += 6.02 + 9.11 * v - 1.27 * v**2 if v <= 2.4 else 12.953 + 20 * math.log10(v)
        loss += 6.02 + 5.556 * rho + 3.418 * rho**2 + 0.256 * rho**3
        if u <= 3:
            loss += 11.45 * u + 2.19 * u**2 - 0.206 * u**3 - 6.02
        else:
            loss += 13.47 * u + 1.058 * u**2 - 0.048 * u**3 - 6.02 if u <= 5 else 20 * u - 18.2
    return loss + fresnel(kept[-2], last)


def random_ground(seed):
    rng = np.random.default_rng(seed)
    x = np.cumsum(np.r_[0, rng.uniform(0.5, 1.5, rng.integers(2, 600))]) * rng.uniform(5, 200)
    return x, 500 + np.cumsum(rng.normal(0, rng.choice([0.02, 0.5, 8]), x.size))


def test_random_uneven_profiles_match_the_equations():
    clear = 0
    for seed in range(300):
        x, z = random_ground(seed)
        f, tx_m, vertical = [50, 150, 450, 900][seed % 4], [10, 50, 300][seed % 3], seed % 5 > 1
        loss = geocov.path_loss(
            geocov.Profile(x, z),
            frequency_mhz=f,
            tx_height_m=tx_m,
            rx_height_m=3,
            polarization="vertical" if vertical else "horizontal",
        )
        assert loss.total_db == pytest.approx(slow_reference(x, z, f, tx_m, 3, vertical), abs=1e-3)
        clear += loss.line_of_sight
    assert 50 < clear < 250


@given(st.integers(0, 10_000), st.floats(-300, 3000))
def test_raising_all_ground_changes_nothing(seed, rise_m):
    x, z = random_ground(seed)
    link = {"frequency_mhz": 450, "tx_height_m": 30, "rx_height_m": 2}
    low, high = (geocov.path_loss(geocov.Profile(x, z + up), **link) for up in (0, rise_m))
    assert high.total_db == pytest.approx(low.total_db, abs=1e-3)


@given(st.floats(29, 900), st.floats(0, 4000), st.integers(500, 20_000))
def test_a_smooth_earth_is_one_plateau(km, height_m, intervals):
    profile = geocov.Profile(
        np.linspace(0, km * 1000, intervals + 1), np.full(intervals + 1, height_m)
    )
    loss = geocov.path_loss(profile, frequency_mhz=450, tx_height_m=30, rx_height_m=1.5)
    assert len(loss.obstacles) == 2


@pytest.mark.parametrize(("tx_m", "rx_m"), [(30, 0), (0, 1.5), (0, 0)])
@pytest.mark.parametrize("intervals", [1, 500])
def test_antennas_on_the_ground_give_finite_loss(tx_m, rx_m, intervals):
    profile = ground(3, intervals=intervals)
    loss = geocov.path_loss(profile, frequency_mhz=450, tx_height_m=tx_m, rx_height_m=rx_m)
    assert loss.free_space_db < loss.total_db < 200


def test_use_outside_the_band_warns():
    with pytest.warns(geocov.GeocovWarning, match="5800 MHz is outside"):
        loss = geocov.path_loss(ground(3), frequency_mhz=5800, tx_height_m=30, rx_height_m=2)
    assert len(loss.warnings) == 1


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"frequency_mhz": 450e6}, "frequency_mhz must be from"),
        ({"tx_height_m": math.nan}, "tx_height_m"),
        ({"rx_height_m": "2"}, "must be a number"),
        ({"polarization": "vertcal"}, 'did you mean "vertical"'),
        ({"model": "magic"}, "unknown model"),
        ({"ground": 3}, "ground must be a preset"),
    ],
)
def test_bad_links_are_refused(bad, message):
    link = {"frequency_mhz": 450, "tx_height_m": 30, "rx_height_m": 2} | bad
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.path_loss(ground(3), **link)
