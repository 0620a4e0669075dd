import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocov.errors import InputError
from geocov.planner.channels import channels_mhz


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("450,5 451,5", [450.5, 451.5]),
        ("450,5; 451,5;", [450.5, 451.5]),
        ("450,5, 451,25, 452", [450.5, 451.25, 452]),
        ("450,125 451,125", [450.125, 451.125]),
        ("450,025", [450.025]),
        ("446,00625", [446.00625]),
        ("450, 451", [450, 451]),
        ("450,451,452", [450, 451, 452]),
        ("450.5,451.5", [450.5, 451.5]),
        ("99.5,101", [99.5, 101]),
        ("450 MHz\t451MHz 450", [450, 451]),
    ],
)
def test_lists_as_people_type_them(typed, expected):
    assert channels_mhz(typed) == expected


@pytest.mark.parametrize("typed", ["450,451", "450,5,451,5", "1,296.5", "1,296", "450, 451,452"])
def test_a_comma_that_could_mean_two_things_is_asked_about(typed):
    with pytest.raises(InputError, match="two ways"):
        channels_mhz(typed)


@pytest.mark.parametrize("typed", ["", " , ", "nan", "inf 450", "450-451", "0", "450000000"])
def test_what_is_no_channel_is_refused(typed):
    with pytest.raises(InputError, match="MHz"):
        channels_mhz(typed)


@given(
    st.lists(st.integers(30_000, 999_999), min_size=1, max_size=5, unique=True),
    st.sampled_from(".,"),
    st.sampled_from([" ", ", ", ";", "; "]),
)
def test_a_list_is_read_rightly_or_asked_about(channels_khz, mark, separator):
    channels = [khz / 1000 for khz in channels_khz]
    typed = separator.join(f"{channel:g}".replace(".", mark) for channel in channels)
    try:
        read = channels_mhz(typed)
    except InputError:
        assert mark == ","
    else:
        assert read == channels
