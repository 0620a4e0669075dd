"""Tables and shapes as DataFrames and GeoDataFrames, in the forms that users hold them."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geocov
from tests import objects, world


def sites_of(sites, **tables):
    return geocov.Study.from_dict(
        {"terrain": {"source": "dem.tif"}, "sites": sites, **tables}
    ).sites


FORMS = {
    "plain": lambda frame: frame,
    "names in the index": lambda frame: frame.set_index("name"),
    "an index with no name": lambda frame: frame.set_index("name").rename_axis(None),
    "names twice": lambda frame: frame.set_index("name", drop=False),
    "two levels": lambda frame: frame.set_index(["name", "frequency_mhz"]),
    "repeated labels": lambda frame: frame.set_axis([7, 7]),
    "nullable": lambda frame: frame.convert_dtypes(),
    "categories": lambda frame: frame.astype({"name": "category", "erp_w": "category"}),
    "narrow numbers": lambda frame: frame.astype({"height_m": "uint8", "erp_w": "float32"}),
    "gaps": lambda frame: frame.assign(azimuth_deg=[None, pandas.NA], gain_dbi=np.nan),
    "dates": lambda frame: frame.assign(built=pandas.to_datetime(["2020-01-01", None], utc=True)),
    "lists": lambda frame: frame.assign(owners=[["a", "b"], {}]),
    "odd headings": lambda frame: frame.assign(fid=1, geom=2, FID=3).rename(columns={"geom": 0}),
    "its own headings": lambda frame: frame.rename(columns={"height_m": "Height (m)"}),
}


@pytest.mark.parametrize("has_shapes", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_the_sites_that_it_lists(form, has_shapes):
    frame = objects.located(objects.sites()) if has_shapes else objects.sites()
    assert sites_of(FORMS[form](frame)) == sites_of(objects.sites().to_dict("records"))


@given(
    name=st.from_regex(r'[A-Za-zÅ山#][\w ,;"#|]{0,8}[a-z]', fullmatch=True),
    lat=st.floats(-89, 89),
    frequency_mhz=st.floats(30, 999).map(lambda mhz: round(mhz, 3)),
    note=st.sampled_from(["1,5", "1.5", 'a "b"\n1,2,3,4,5,6,7,8', ""]),
)
def test_names_and_numbers_come_through_exactly(name, lat, frequency_mhz, note):
    keys = world.site(f"{name} 1", lat, frequency_mhz=frequency_mhz)
    assert sites_of(pandas.DataFrame([keys | {"note": note}])) == sites_of([keys])


def test_a_projected_series_with_defaults():
    series = objects.located(objects.sites()).set_index("name").geometry.to_crs(32632)
    defaults = {"height_m": 12, "erp_w": 5, "frequency_mhz": 150}
    sites = sites_of(series, site_defaults=defaults)
    assert [(site.name, site.height_m) for site in sites] == [("A", 12), ("B", 12)]
    assert (sites[1].lat, sites[1].lon) == pytest.approx((45.02, 10.03), abs=1e-9)


def test_named_columns_and_a_list_of_a_file_and_a_table(tmp_path):
    frame = objects.sites().rename(columns={"height_m": 2024})
    mixed = [objects.as_file(frame[:1], tmp_path / "first"), frame[1:]]
    assert sites_of(mixed, columns={"height_m": "2024"}) == sites_of(objects.sites())


def test_an_antenna_is_relative_to_the_studys_folder(tmp_path):
    study = objects.study(tmp_path, sites=objects.sites().assign(antenna="panel.msi"))
    assert study.sites[0].antenna == str(tmp_path / "panel.msi")


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (objects.sites().assign(height_m=[30, "tall"]), 'the sites table, row 2: height_m "tall"'),
        (objects.sites().assign(lat=[45, "x"]), 'the sites table, row 2: lat "x" is not'),
        (objects.sites().assign(erp_w=[1, -1]), "the sites table, row 2: erp_w: must be more"),
        (objects.sites().drop(columns="lon"), 'the sites table needs the column "lon"'),
        (objects.sites()[:0], "found no sites in the sites table"),
        (pandas.DataFrame(), "the sites table has no columns"),
        (geopandas.GeoSeries([shapely.Point(1, 2)]), "the sites table has no CRS"),
        (objects.shapes([objects.BOX]), "the sites table holds no feature that is one point"),
        (objects.shapes([]), "the sites table holds no features"),
        (objects.terrain(), "sites must be a file or a DataFrame or a GeoDataFrame"),
        ([world.site(antenna=objects.sites())], "a site's antenna cannot be a DataFrame"),
    ],
)
def test_bad_site_tables(sites, message):
    with pytest.raises(geocov.GeocovError, match=message):
        sites_of(sites)


def test_blank_rows_are_named():
    study = objects.study(sites=objects.sites().reindex([0, 5, 1]))
    assert "the sites table: blank rows were not used: row 2" in geocov.check(study).warnings


@pytest.mark.parametrize(
    "boundary",
    [
        objects.BOX,
        [objects.BOX],
        geopandas.GeoSeries([objects.BOX, None], crs=4326),
        objects.shapes([shapely.force_3d(objects.BOX)], name=["a"]).rename_geometry("outline"),
    ],
)
def test_a_boundary_in_any_form(boundary, tmp_path):
    file = objects.as_file(objects.shapes([objects.BOX]), tmp_path / "box")
    grids = [geocov.check(objects.study(area={"boundary": each})).grid for each in (boundary, file)]
    assert grids[0] == grids[1] is not None


@pytest.mark.parametrize(
    ("area", "message"),
    [
        (
            {"boundary": shapely.box(5e5, 5e6, 6e5, 6e6)},
            "boundary geometry: its coordinates do not",
        ),
        ({"boundary": shapely.Point(10, 45)}, "the boundary geometry holds no polygons"),
        ({"boundary": objects.BOX, "layer": "a"}, "the boundary geometry has no layers"),
        ({"boundary": objects.sites()}, "must be a file or a GeoDataFrame, not a DataFrame"),
        ({"boundary": 5}, "boundary: must be text in quotes, not 5"),
    ],
)
def test_bad_boundaries(area, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.run(objects.study(area=area))
