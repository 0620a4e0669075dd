"""Columns that are named by number or set aside, and tables that have no header."""

import contextlib
import json

import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from geocov.cli.columns import parse_columns
from geocov.files.memory.inputs import as_input
from geocov.files.tables import read_table
from geocov.files.tables.numbers import parse_ddmmss
from geocov.files.tables.table import LAT_COLUMNS, LON_COLUMNS

PLACE = [LAT_COLUMNS, LON_COLUMNS]


def read(tmp_path, text, name="t.csv", **columns):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_table(tmp_path / name, PLACE, columns=columns, optional=["level"])


@given(
    places=st.lists(
        st.tuples(st.integers(-899, 899), st.integers(-1799, 1799)), min_size=1, max_size=4
    ),
    style=st.sampled_from([",.", ";,", ";.", "\t,", "|.", " ."]),
    above=st.sampled_from([[], [["Sites"]], [["id", "phi", "lambda", "h"]]]),
    number=st.sampled_from([int, str, "#{}".format]),
)
def test_numbered_columns_lose_no_row(tmp_path, places, style, above, number):
    rows = [
        ["A", *(str(value / 10).replace(".", style[1]) for value in (*place, 245))]
        for place in places
    ]
    text = "\n".join(style[0].join(row) for row in above + rows)
    table = read(tmp_path, text, lat=number(2), lon=number(3))
    assert list(map(table.position, table.rows)) == [(lat / 10, lon / 10) for lat, lon in places]


def test_decimal_commas_do_not_part_numbered_columns(tmp_path):
    table = read(tmp_path, "A\t37,5\t1,5\t24,5\n", lat="2", lon="3")
    assert table.position(table.rows[0]) == (37.5, 1.5)


def test_a_list_with_no_header_is_told_its_numbers(tmp_path):
    with pytest.raises(geocov.GeocovError, match=r'by its number.*2 "45.5", 3 "10.25"'):
        read(tmp_path, "A,45.5,10.25\nB,45.6,10.5\n")


def test_a_heading_that_is_a_number_wins_unless_it_has_a_hash(tmp_path):
    text = "lat,lon,a,3\n1,2,-70,-80\n"
    assert read(tmp_path, text, level="3").rows[0].cells["level"] == "-80"
    assert read(tmp_path, text, level="#3").rows[0].cells["level"] == "-70"


def test_a_frames_columns_have_numbers_too():
    frame = as_input(pandas.DataFrame({"a": [45.5], "b": [10.25]}), "points")
    table = read_table(frame, PLACE, columns={"lat": "1", "lon": "2"})
    assert table.position(table.rows[0]) == (45.5, 10.25)


def test_columns_that_are_set_aside(tmp_path):
    columns = parse_columns(["ignore=Tx lat", "ignore=Level"])
    table = read(tmp_path, "Tx lat,Rx lat,lon,Level,note\n1,2,3,-70,x\n", **columns)
    assert table.position(table.rows[0]) == (2, 3)
    assert "level" not in table.headings
    assert table.unused([]) == ["note"]
    with pytest.raises(geocov.GeocovError, match='no column "Levl" to ignore'):
        read(tmp_path, "lat,lon,Level\n1,2,3\n", ignore="Levl")


def test_a_logs_garbled_fix_is_skipped(tmp_path):
    table = read(tmp_path, "lat,lon\n4#.5,10\n" + "45.5,10\n" * 20).with_positions()
    assert (len(table.rows), table.skipped) == (20, 1)
    assert "line 2" in table.warnings[0]


@given(st.integers(1, 89), st.integers(0, 179), st.integers(0, 59), st.integers(0, 60))
def test_ddmmss(lat, lon, minutes, seconds):
    rest = f"{minutes:02}{seconds:02}"
    part = minutes / 60 + seconds / 3600
    assert parse_ddmmss(f"{lat}{rest}", f"-{lon}{rest}") == pytest.approx((lat + part, -lon - part))


def test_json_records_may_nest_and_differ(tmp_path):
    records = [
        {"position": {"lat": 45.5, "lon": 10}},
        {"position": {"lon": 2, "lat": 1}, "n": None},
    ]
    table = read(tmp_path, json.dumps(records), "t.json")
    assert list(map(table.position, table.rows)) == [(45.5, 10), (1, 2)]


JSON = st.recursive(
    st.none() | st.floats() | st.integers() | st.sampled_from(["", "45.5", "\ud800", True]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["lat", "lon", "results", ""]), inner)
    ),
    max_leaves=8,
)


@given(JSON | st.lists(st.fixed_dictionaries({"lat": JSON, "lon": JSON}), max_size=2))
def test_any_json_is_read_or_refused(tmp_path, document):
    with contextlib.suppress(geocov.GeocovError):
        table = read(tmp_path, json.dumps(document), "t.json")
        assert all(abs(table.position(row)[0]) <= 90 for row in table.rows)
