import pytest

import geocov
from geocov.files.unit_hints import suggest_key
from tests import world


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("height_ft", 100, '"height_m"? That is in metres, not feet: 100 feet is 30.48 metres'),
        ("hieght_ft", None, '"height_m"? That is in metres, not feet, so convert'),
        ("radius_mi", 10, "10 miles is 16.0934 kilometres"),
        ("noise_dbw", -150, "-150 dBW is -120 dBm"),
        ("gain_dbd", 3, "3 dBd is 5.15 dBi"),
        ("noise_uv", 0.2, "not microvolts, so convert"),
        ("noise_w", 0, "not watts, so convert"),
        ("target_percent", 95, "not in percent"),
    ],
)
def test_a_hint_to_another_unit_says_so(name, value, words):
    assert words in suggest_key(
        name, ["height_m", "radius_km", "noise_dbm", "gain_dbi", "target"], value
    )


@pytest.mark.parametrize("name", ["height_feet", "hieght_ft"])
def test_a_hint_keeps_the_unit_if_it_can(name):
    assert suggest_key(name, ["height_m", "height_ft"], 5) == 'did you mean "height_ft"?'


def test_a_study_converts_the_number():
    with pytest.raises(geocov.GeocovError, match=r"5 yards is 4\.572 metres"):
        geocov.Study.from_dict(world.settings("dem", receiver={"height_yd": 5}))
