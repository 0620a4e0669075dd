"""Overlaps, clearances and the greatest ERP, against circles and against shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.contours.meeting import Surveyor
from geocov.contours.outlines import Layout, earth_centred_km
from geocov.contours.polygon import vertices
from geocov.errors import InputError
from geocov.geodesy import Position
from tests import world
from tests.stations import at, found, in_km, names, study

SERVICE_KM, INTERFERENCE_KM = 15.950, 43.819


def lens_km2(apart_km, first_km, second_km):
    def segment_km2(own_km, other_km):
        half = np.arccos((apart_km**2 + own_km**2 - other_km**2) / (2 * apart_km * own_km))
        return own_km**2 * (half - np.sin(2 * half) / 2)

    return segment_km2(first_km, second_km) + segment_km2(second_km, first_km)


@pytest.mark.parametrize("origin", [(45, 10), (52, 179.8), (-17, -179.99), (78, 15)])
@pytest.mark.parametrize("apart_km", [0, 10, 35, 59, 61, 400])
def test_two_circles(origin, apart_km):
    contours = found(at("A", origin=origin), at("B", apart_km, origin=origin, incumbent=True))
    [pair] = contours.overlaps + contours.clearances
    gap_km = apart_km - SERVICE_KM - INTERFERENCE_KM
    assert pair.clearance_km == contours.least_clearance_km == pytest.approx(gap_km, abs=0.01)
    assert pair.distance_km == pytest.approx(apart_km, abs=0.005)
    assert bool(contours.overlaps) == (gap_km < 0)
    if apart_km < INTERFERENCE_KM - SERVICE_KM:
        assert pair.area_km2 == pytest.approx(np.pi * SERVICE_KM**2, rel=2e-4)
    elif gap_km < 0:
        expected_km2 = lens_km2(apart_km, SERVICE_KM, INTERFERENCE_KM)
        assert pair.area_km2 == pytest.approx(expected_km2, rel=2e-4, abs=0.02)


@given(st.integers(0, 10_000), st.floats(0, 90), st.floats(0, 1))
def test_ragged_contours_meet_as_shapely_finds(seed, apart_km, raggedness):
    random = np.random.default_rng(seed)
    turn = np.radians(np.arange(360))
    own_km, other_km = (
        size_km
        * np.exp(0.6 * np.sin(random.integers(1, 6) * turn + random.uniform(0, 7)))
        * (1 - raggedness * random.uniform(0, 0.9, 360))
        for size_km in random.uniform(2, 40, 2)
    )
    bearing_deg = random.uniform(0, 360)
    lon, lat, _ = world.GEOD.fwd(0, 0, bearing_deg, 1000 * apart_km)
    other = vertices(Position(lat, lon), other_km)
    frame = [earth_centred_km(0.0, 0.0), [0, 0, 1], [0, 1, 0]]
    layout = Layout(np.array([frame]), np.array([earth_centred_km(*other)]), np.array([1e3]))
    met = Surveyor(layout).meet(0, own_km, np.array([0]))

    azimuth_deg, _, reach_m = world.GEOD.inv(np.zeros(360), np.zeros(360), *other[::-1])
    first, second = (
        shapely.Polygon(np.column_stack([km * np.sin(angle), km * np.cos(angle)]))
        for km, angle in [(own_km, turn), (reach_m / 1000, np.radians(azimuth_deg))]
    )
    assert met.area_km2[0] == pytest.approx((first & second).area, rel=1e-4, abs=1e-3)
    assert max(met.clearance_km[0], 0) == pytest.approx(first.distance(second), abs=1e-3)


def test_directional_contours_meet_as_on_projs_plane():
    beams = {"beamwidth_deg": 50, "erp_w": 300}
    contours = found(
        at("A", azimuth_deg=70, **beams),
        at("B", 50, 30, azimuth_deg=200, **beams),
        at("C", -20, 60, azimuth_deg=140, **beams),
    )
    assert contours.overlaps and contours.clearances  # noqa: PT018
    for pair in contours.overlaps + contours.clearances:
        first = in_km(contours, contours.contour(pair.interferer, "interference"), pair.interferer)
        second = in_km(contours, contours.contour(pair.victim), pair.interferer)
        assert pair.area_km2 == pytest.approx((first & second).area, abs=0.02)
        assert max(pair.clearance_km, 0) == pytest.approx(first.distance(second), abs=0.002)


def test_the_greatest_erp_toward_a_circle():
    [site, _] = found(at("A"), at("B", 50, incumbent=True)).sites
    keys = {"erp_kw": 0.001, "haat_m": 60, "band": "uhf", "curve": "F(50,10)"}
    for azimuth in 90, 80:
        aside_km = 50 * np.sin(np.radians(azimuth - 90))
        entry_km = np.sqrt(50**2 - aside_km**2) - np.sqrt(SERVICE_KM**2 - aside_km**2)
        expected_w = 10 ** ((21 + 9 - geocov.contour_field_dbu(entry_km, **keys)) / 10)
        slack = 0.002 if azimuth == 90 else 0.06  # the next radial is nearer to the circle
        assert expected_w * (1 - slack) < site.radial_max_erp_w[azimuth] <= expected_w
    assert site.max_erp_w == pytest.approx(site.radial_max_erp_w[90], rel=0.003)
    assert np.isfinite(site.radial_max_erp_w).nonzero()[0].tolist() == list(range(71, 110))


@pytest.mark.parametrize(
    ("own", "other", "settings"),
    [
        ({"beamwidth_deg": 70, "azimuth_deg": 40}, {"east_km": 40}, {}),
        ({"beamwidth_deg": 70, "azimuth_deg": 200}, {"east_km": 90}, {}),
        ({}, {"east_km": 115, "erp_w": 3000}, {"both_ways": True}),
        ({"beamwidth_deg": 40, "azimuth_deg": 68}, {"east_km": 60}, {"rule": "22.567"}),
        ({"frequency_mhz": 98.1}, {"east_km": 9, "frequency_mhz": 98.5, "erp_w": 30}, {}),
    ],
)
def test_the_greatest_erp_clears_and_a_little_more_does_not(own, other, settings):
    pair = study(at("A", **own), at("B", incumbent=True, **other), **settings)
    greatest_w = geocov.site_contours(pair).sites[0].max_erp_w
    assert not geocov.site_contours(pair.with_site("A", erp_w=greatest_w)).overlaps
    assert geocov.site_contours(pair.with_site("A", erp_w=greatest_w * 1.006)).overlaps


def test_no_power_clears_from_within_a_contour_and_any_from_beyond_the_curves():
    inside, _ = found(at("A"), at("B", 10, incumbent=True)).sites
    assert inside.max_erp_w == inside.radial_max_erp_w.max() == 0
    beyond, _ = found(at("A"), at("B", 600, incumbent=True)).sites
    assert (beyond.max_erp_w, beyond.clearance_km > 500) == (None, True)


def test_only_the_ten_nearest_clear_pairs_are_listed():
    others = [at(f"V{number}", 70 + number, incumbent=True) for number in range(15)]
    contours = found(at("A"), *others[::-1])
    assert names(contours.clearances) == {("A", f"V{number}") for number in range(10)}
    assert contours.pairs_tested == 15


def test_a_contour_is_cut_at_the_antimeridian():
    shape = found(at("A", origin=(52, 179.9))).contour("A").polygon
    west, east = sorted(part.bounds[::2] for part in shape.geoms)
    assert shape.is_valid
    assert (west[0], east[1]) == (-180, 180)
    assert west[1] < -179.8 < 179.6 < east[0]
    area_km2 = sum(abs(world.GEOD.geometry_area_perimeter(part)[0]) for part in shape.geoms) / 1e6
    assert area_km2 == pytest.approx(np.pi * SERVICE_KM**2, rel=2e-4)


def test_a_contour_over_a_pole_is_refused():
    with pytest.raises(InputError, match="over the pole"):
        found(at("A", origin=(89.9, 0)))
