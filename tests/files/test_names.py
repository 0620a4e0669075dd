"""Names that no output could hold are refused where they come in."""

import xml.etree.ElementTree as ET
from xml.sax.saxutils import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.analysis.links.targets import read_targets
from geocov.files.text import check_name
from tests import world

BAD = ["Home\x0bFarm", "\x1b[32mHome", "Home\uffff", "Home\ud800"]


@given(st.text(st.sampled_from("a é<\x00\t\x0b\x7f\x85\u2028\ud800\ufffe\uffff"), max_size=3))
def test_a_name_that_passes_survives_xml(name):
    try:
        checked = check_name(name)
    except geocov.GeocovError:
        return
    assert ET.fromstring(f"<name>{escape(checked)}</name>".encode()).text == name.strip()


@pytest.mark.parametrize("name", BAD, ids=ascii)
@pytest.mark.parametrize("key", ["name", "simulcast"])
def test_sites_and_groups(name, key):
    name = name.replace("\x0b", "\x07")  # a group's white space is made plain
    with pytest.raises(geocov.GeocovError, match="no control characters") as refusal:
        geocov.Study.from_dict(world.settings("dem", [world.site() | {key: name}]))
    assert str(refusal.value).isprintable()


@pytest.mark.parametrize("name", BAD, ids=ascii)
def test_points(name):
    with pytest.raises(geocov.GeocovError, match="no control characters"):
        read_targets({name: (45, 10)})


def test_a_table_of_points(tmp_path):
    (tmp_path / "p.csv").write_text(f"name,lat,lon\n{BAD[0]},45,10\n")
    with pytest.raises(geocov.GeocovError, match=r"line 2: .*Home\\x0bFarm"):
        read_targets(tmp_path / "p.csv")
