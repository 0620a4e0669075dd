"""The FCC's curves, against its own programs and the figures that its rules print."""

import warnings
from pathlib import Path

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov import contour_distance_km, contour_field_dbu
from geocov.contours.curves import BANDS, CURVES
from geocov.errors import InputError

REFERENCE = Path(__file__).parent / "reference"
FM = {"frequency_mhz": 98.1}


def cases(name):
    for (band, curve), rows in pandas.read_csv(REFERENCE / name).groupby(["band", "curve"]):
        yield rows, {"erp_kw": rows.erp_kw, "haat_m": rows.haat_m, "band": band, "curve": curve}


def test_fields_are_those_of_the_fccs_program():
    for rows, keys in cases("field_for_distance.csv"):
        fields_dbu = contour_field_dbu(rows.distance_km, **keys)
        assert fields_dbu == pytest.approx(rows.field_dbu.to_numpy(), abs=1e-4)


def test_distances_are_those_of_the_fccs_program():
    for rows, keys in cases("distance_for_field.csv"):
        distances_km = contour_distance_km(rows.field_dbu, **keys)
        assert distances_km == pytest.approx(rows.distance_km.to_numpy(), abs=2e-4)


def test_the_nine_class_distances_of_73_211():
    distances_km = contour_distance_km(
        60,
        erp_kw=[6, 25, 50, 100, 100, 100, 6, 25, 50],
        haat_m=[100, 100, 150, 299, 450, 600, 240, 150, 472],
        **FM,
    )
    assert distances_km.round().tolist() == [28, 39, 52, 72, 83, 92, 42, 46, 78]


def test_the_short_spacing_table_of_90_621():
    rows = pandas.read_csv(REFERENCE / "cfr_cross_checks.csv").query("rule == '90.621(b)(4)'")
    new_m, old_m = rows.case.str.extract(r"at (\d+) m.*at (\d+) m").astype(float).to_numpy().T
    keys = {"erp_kw": 1, "frequency_mhz": 860}
    apart_km = contour_distance_km(22 + 9, haat_m=new_m, curve="F(50,10)", **keys)
    apart_km += contour_distance_km(40 + 9, haat_m=old_m, **keys)
    assert apart_km.clip(88, 113) == pytest.approx(rows.computed.to_numpy(), abs=0.01)


def test_a_strong_contour_allows_for_its_erp():
    with warnings.catch_warnings(action="error"):
        distance_km = contour_distance_km(100, erp_kw=100, haat_m=60, curve="F(50,10)", **FM)
    assert distance_km == pytest.approx(4.52, abs=0.005)


def test_a_level_in_the_step_has_the_fccs_distance_and_a_warning():
    assert contour_distance_km(92, erp_kw=1, haat_m=30, **FM) == pytest.approx(1.60, abs=0.005)
    with pytest.warns(geocov.GeocovWarning, match="step at 1.5 km"):
        assert contour_distance_km(94, erp_kw=1, haat_m=30, **FM) == pytest.approx(4.43, abs=0.005)


@pytest.mark.parametrize("curve", CURVES)
def test_close_in_is_free_space(curve):
    distance_km = contour_distance_km(124, erp_kw=0.01, haat_m=100, curve=curve, **FM)
    assert distance_km == pytest.approx(10 ** ((106.92 - 20 - 124) / 20))


@pytest.mark.parametrize(("curve", "limit_km"), [*zip(CURVES, [300, 500, 300], strict=True)])
def test_a_curve_ends(curve, limit_km):
    keys = {"erp_kw": 1000, "haat_m": 600, "curve": curve, **FM}
    with pytest.warns(geocov.GeocovWarning, match=f"beyond {limit_km} km"):
        assert contour_distance_km(-50, **keys) == limit_km
    with pytest.raises(InputError, match=f"to {limit_km}, not"):
        contour_field_dbu(limit_km + 1, **keys)


def test_arrays_broadcast_and_each_frequency_has_its_band():
    haats_m = np.linspace(-50, 2000, 1500)[:, None]
    distances_km = contour_distance_km(50, erp_kw=1, haat_m=haats_m, frequency_mhz=[98, 155, 460])
    assert distances_km.shape == (1500, 3)
    for column, band in enumerate(BANDS):
        for row, held_m in (0, 30), (1100, haats_m[1100, 0]), (-1, 1600):
            alone_km = contour_distance_km(50, erp_kw=1, haat_m=held_m, band=band)
            assert type(alone_km) is float
            assert distances_km[row, column] == pytest.approx(alone_km)
    assert contour_distance_km([], erp_kw=1, haat_m=30, **FM).shape == (0,)


@given(
    st.sampled_from(BANDS),
    st.sampled_from(CURVES),
    st.integers(34, 300),
    st.floats(-100, 2000),
    st.floats(0.001, 1000),
)
def test_each_is_the_inverse_of_the_other_at_the_steps(band, curve, step, haat_m, erp_kw):
    keys = {"erp_kw": erp_kw, "haat_m": haat_m, "band": band, "curve": curve}
    field_dbu = contour_field_dbu(step / 2, **keys)
    assert contour_distance_km(field_dbu, **keys) == pytest.approx(step / 2, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequency_mhz": 42}, "no rule names the curves for 42 MHz; choose them with band"),
        ({"frequency_mhz": None}, "give frequency_mhz, or a band"),
        ({"band": "vhf"}, "unknown band"),
        ({"curve": "F(90,90)"}, "unknown curve"),
        ({"erp_kw": 0}, "erp_kw must be from"),
        ({"haat_m": [30, np.nan]}, "haat_m must be from"),
        ({"haat_m": "high"}, "haat_m must be a number"),
        ({"haat_m": [1, 2], "erp_kw": [1, 2, 3]}, "do not broadcast"),
    ],
)
def test_bad_arguments_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        contour_distance_km(60, **{"erp_kw": 1, "haat_m": 100, **FM} | changes)
