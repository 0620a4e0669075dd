"""The packed towns, their search, and the choice of them for a map."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geocov.errors import InputError
from geocov.places import find_places, gazetteer, towns_within


@pytest.fixture(scope="module")
def world():
    return gazetteer.places_in(gazetteer.squares())


def test_the_list_is_whole_and_small(world):
    assert len(world.names) == len(world.lat) > 170_000
    assert np.abs(world.lat).max() <= 90
    assert np.abs(world.lon).max() <= 180
    assert sum(member.compress_size for member in gazetteer._archive().infolist()) < 2_000_000


@pytest.mark.parametrize(
    ("text", "label", "lat", "lon"),
    [
        ("paris", "Paris, France", 48.85, 2.35),
        ("Paris, TX", "Paris, Texas, United States", 33.66, -95.56),
        ("paris texas usa", "Paris, Texas, United States", 33.66, -95.56),
        ("Paris, Tex", "Paris, Texas, United States", 33.66, -95.56),
        ("london, canada", "London, Ontario, Canada", 42.98, -81.23),
        ("  LODZ ", "Łódź, Poland", 51.77, 19.47),
        ("tromso", "Tromsø, Norway", 69.65, 18.96),
        ("Sa\u0303o Paulo", "São Paulo, Brazil", -23.55, -46.64),
        ("München", "Munich, Bavaria, Germany", 48.14, 11.58),
        ("st etienne", "Saint-Étienne, France", 45.43, 4.39),
        ("Saint Louis MO", "St. Louis, Missouri, United States", 38.63, -90.20),
        ("Lyon, Rhône, France", "Lyon, France", 45.75, 4.85),
        ("Washington, D.C.", "Washington, District of Columbia, United States", 38.90, -77.04),
        ("christch", "Christchurch, New Zealand", -43.53, 172.63),
    ],
)
def test_a_town_is_found_as_people_type_it(text, label, lat, lon):
    first = find_places(text)[0]
    assert first.label == label
    assert (first.lat, first.lon) == pytest.approx((lat, lon), abs=0.02)


@pytest.mark.parametrize("text", ["", " , ", "Xyzzyq", "Tromsø, Texas", "(.*"])
def test_what_names_no_town_finds_none(text):
    assert find_places(text) == []


def test_a_nearby_town_comes_before_a_greater_namesake():
    assert find_places("dublin")[0].country == "Ireland"
    assert find_places("dublin", near=(37.5, -122.2))[0].region == "California"


@pytest.mark.parametrize(
    "text",
    ["37.5, -122.25", "37.5 -122.25", "37°30'N 122°15'W", "122.25 W, 37.5 N", "37.5,-122.25"],
)
def test_coordinates_are_one_place(text):
    (place,) = find_places(text)
    assert (place.lat, place.lon, place.label) == (37.5, -122.25, "37.50000 N, 122.25000 W")


def test_longitude_first_is_refused():
    with pytest.raises(InputError, match=r"latitude \(which comes first\)"):
        find_places("-122.25, 37.5")


@settings(max_examples=25)
@given(st.integers(0, 170_000))
def test_any_town_is_found_by_its_own_label(world, index):
    place = world.place(index)
    assert place in find_places(place.label, near=(place.lat, place.lon), most=50)


@settings(max_examples=25)
@given(st.floats(-60, 70), st.floats(-400, 400), st.floats(0.01, 3), st.floats(0.01, 12))
def test_the_towns_within_bounds_are_all_of_those_inside(world, south, west, height, width):
    towns = towns_within(south, west, south + height, west + width, most=10**6)
    is_inside = (world.lat >= south) & (world.lat <= south + height)
    is_inside &= (world.lon - west) % 360 <= (west + width) - west
    assert sorted(town.lat for town in towns) == sorted(world.lat[is_inside])
    assert all(town.population <= towns[0].population for town in towns)


def test_a_town_comes_before_a_more_populous_district_of_a_city():
    towns = {town.name: town for town in towns_within(37.5, -122.6, 37.9, -122.2)}
    assert towns["Mission District"].population > towns["Pacifica"].population
    expected = ["San Francisco", "Oakland", "Daly City", "Pacifica", "Mission District"]
    assert [name for name in towns if name in expected] == expected


@pytest.mark.parametrize("east", [190, -170])
def test_bounds_may_cross_the_antimeridian(east):
    towns = {town.name: town for town in towns_within(-22, 175, -12, east)}
    assert towns["Suva"].lon == pytest.approx(178.43, abs=0.02)
    assert towns["Apia"].lon == pytest.approx(360 - 171.77, abs=0.02)


def test_a_citys_suburbs_do_not_crowd_out_the_countrys_towns():
    names = [town.name for town in towns_within(32.5, -119, 38, -113.5, most=16)]
    assert len(names) == 16
    assert names[0] == "Los Angeles"
    assert "Lake Havasu City" in names
    assert "Anaheim" not in names
