import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geocov.measures import Measures

US = Measures("us")


@pytest.mark.parametrize(
    ("metric", "us"),
    [
        ("a receiver at 1.524 m", "a receiver at 5 ft"),
        ("beyond 16.09344 km, both", "beyond 10 mi, both"),
        ("down to -3,048 m; set floor_m = 0", "down to -10,000 ft; set floor_m = 0"),
        ("a.gpx: 1.609 of 1,609.3 km are outside", "a.gpx: 1 of 1,000 mi are outside"),
        ("25.9 km² lie in one", "10 mi² lie in one"),
        ("30.48 m, 52.15 dBm EIRP.", "100 ft, 100 W ERP."),
        ('site "2 m repeater" is 3.048 m high', 'site "2 m repeater" is 10 ft high'),
        ("/a/DEM 10 m/b.tif has 3.048 m", "/a/DEM 10 m/b.tif has 10 ft"),
        ("DEM 10 m north.tif has 3.048 m in b.tif", "DEM 10 m north.tif has 10 ft in b.tif"),
        ("dem 10 m.tif, at 5 m/s for 3 min", "dem 10 m.tif, at 5 m/s for 3 min"),
    ],
)
def test_a_sentence_is_put_in_us_units(metric, us):
    assert US.in_text(metric) == us
    assert Measures().in_text(metric) == metric


def test_a_known_name_needs_no_quotes():
    measures = US.keeping(["Hill", "2 m repeater"])
    assert measures.in_text("2 m repeater, 3.048 m") == "2 m repeater, 10 ft"


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text("0123456789 mk².,-of", max_size=30), st.floats(1, 1e6))
def test_quoted_words_stay_and_figures_keep_their_value(name, metres):
    quoted, _, feet = US.in_text(f'"{name}" at {metres:,.3f} m').rpartition(" at ")
    assert quoted == f'"{name}"'
    assert float(feet.removesuffix(" ft").replace(",", "")) == pytest.approx(
        metres / 0.3048, rel=6e-3
    )
