import geopandas
import numpy as np
import pandas
import pytest
import shapely

import geocov
from tests import world

STRIPS = [shapely.box(9.97 + 0.02 * n, 44.98, 9.99 + 0.02 * n, 45.02) for n in range(3)]
STRIP_KM2 = abs(world.GEOD.geometry_area_perimeter(STRIPS[0])[0]) / 1e6


def strips(**fields):
    return geopandas.GeoDataFrame(fields, geometry=STRIPS, crs=4326)


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"name": ["W", None, " "]}, ["W", "2", "3"]),
        ({"id": [2, None, 7]}, ["2", "2 (unnamed)", "7"]),
        ({"name": [None, None, None]}, ["1", "2", "3"]),
    ],
)
def test_unnamed_polygons_are_numbered(result, tmp_path, fields, names):
    strips(**fields).to_file(tmp_path / "z.geojson")
    rows = world.command_json("zones", result, tmp_path / "z.geojson")
    assert [row["zone"] for row in rows] == names
    assert [row["area_km2"] for row in rows] == pytest.approx([STRIP_KM2] * 3, rel=0.02)


def test_a_layer_of_the_zones_can_be_named(result, tmp_path):
    path = tmp_path / "two.gpkg"
    strips(name=list("abc")).to_file(path, layer="districts")
    strips(name=list("xxy")).to_file(path, layer="wards")
    assert "two.gpkg:districts" in world.command("zones", result, path).stderr
    rows = world.command_json("zones", result, path, "--zones-layer", "wards")
    assert [row["zone"] for row in rows] == ["x", "y"]
    assert rows == world.command_json(
        "zones", result, f"{path}:wards", "--layer", "reliability.tif"
    )


def test_zones_in_memory_of_a_result_in_memory(result):
    layers = geocov.run(result.parent / "s.toml")
    table = geocov.zones(layers, strips(name=list("abc")).to_crs(3857).set_index("name"))
    lat, lon = world.centres(layers)
    in_first = shapely.contains_xy(STRIPS[0], lon, lat)
    assert list(table.zone) == list("abc")
    for column in "reliability", "expected_reliability":
        mean = table[column.replace("reliability", "area_reliability")][0]
        assert mean == pytest.approx(layers[column].values[in_first].mean(), abs=1e-3)


def test_what_is_not_counted_is_named(result, tmp_path):
    east_half = world.write_raster(tmp_path / "people.tif", np.ones((40, 40)), 10, 45.2, 0.01)
    with pytest.warns(geocov.GeocovWarning, match=r"population raster misses (49|50)"):
        geocov.zones(result, strips(name=list("abc")), population=east_half)
    far = strips(name=list("abc")).set_geometry([*STRIPS[:2], shapely.box(11, 45, 11.1, 45.1)])
    with pytest.warns(geocov.GeocovWarning, match='outside the area, or smaller than a cell: "c"'):
        assert pandas.isna(geocov.zones(result, far).area_reliability[2])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda layers: layers.isel(x=slice(1, None)), "cells are not those"),
        (lambda layers: layers.sortby("y"), "cells are not those"),
        (lambda layers: layers.drop_attrs(), "lost its summary"),
        (lambda layers: layers.drop_vars("reliability"), "lacks reliability"),
        (lambda layers: layers.isel(site=[1, 0]), "sites are not those"),
        (lambda layers: layers.reliability, "not a DataArray"),
    ],
)
def test_a_dataset_that_is_not_whole_is_refused(result, spoil, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.zones(spoil(geocov.open_results(result)))
