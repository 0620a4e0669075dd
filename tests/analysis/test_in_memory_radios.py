"""Objects for the points of links, an acceptance test's boundary, and adjacent channels."""

import pandas
import pytest
import shapely
import xarray

import geocov
from tests import objects


def test_links_to_a_table_with_its_own_headings():
    study = objects.study()
    table = pandas.DataFrame({"name": ["Farm"], "Up": [45.01], "Across": [9.99]})
    links = geocov.links(study, to=table, columns={"lat": "Up", "lon": "Across"})
    assert links.links == geocov.links(study, to={"Farm": (45.01, 9.99)}).links


def test_an_acceptance_plan_within_a_geometry():
    east = shapely.box(10, 44.9, 10.1, 45.1)
    plan = geocov.plan_acceptance_test(geocov.run(objects.study()), error=0.1, boundary=east)
    assert plan.places.lon.min() >= 10


@pytest.mark.parametrize(
    "tables",
    [
        {"rejection": {"offset_khz": [12.5, 25], "rejection_db": [10, 20]}},
        {
            "spectrum": {"offset_khz": [-9, 0, 9], "power_db": [-10, 0, -10]},
            "selectivity": {"offset_khz": [-9, 0, 9], "response_db": [-10, 0, -10]},
        },
    ],
)
def test_adjacent_channels_from_tables(tables, tmp_path):
    frames = {key: pandas.DataFrame(columns) for key, columns in tables.items()}
    files = {key: objects.as_file(frame, tmp_path / key) for key, frame in frames.items()}
    sites = objects.sites().assign(frequency_mhz=[450, 450.0125])
    of_frames, of_files, alone = (
        geocov.run(objects.study(sites=sites, adjacent=each)) for each in (frames, files, None)
    )
    xarray.testing.assert_equal(of_frames, of_files)
    assert not of_frames.equals(alone)
