"""Rasters as DataArrays, in the forms that users hold them."""

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray
from hypothesis import given
from hypothesis import strategies as st

import geocov
from tests import objects, world

LAT, LON = np.random.default_rng(0).uniform(-0.04, 0.04, (2, 200)) + np.array([[45.0], [10.0]])


def heights_m(source, **choices):
    return geocov.Terrain.open(source, **choices).elevation_m(LAT, LON)


def content(array):
    return objects.study(terrain={"source": array}).terrain


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    """Whole decimetres over 100 m, with a void."""
    values, west, north = world.posts(world.hills, 45.0, 10.0)
    stored = np.round(10 * (values - 100)).astype("int16")
    stored[100:130, 110:125] = -1
    path = tmp_path_factory.mktemp("dem") / "dem.tif"
    world.write_raster(path, stored, west, north, nodata=-1)
    with rasterio.open(path, "r+") as dataset:
        dataset.scales, dataset.offsets = [0.1], [100.0]
    return path


FORMS = {
    "as opened": lambda array: array,
    "one band": lambda array: array.squeeze(drop=True),
    "transposed": lambda array: array.transpose("x", "band", "y"),
    "south up": lambda array: array.sortby("y"),
    "east first": lambda array: array.sortby("x", ascending=False),
    "lat and lon": lambda array: array.rename(x="lon", y="Latitude"),
    "float64": lambda array: array.astype("float64"),
    "big-endian": lambda array: array.astype(array.dtype.newbyteorder(">")),
    "in chunks": lambda array: array.chunk(100),
    "a Dataset": lambda array: array.to_dataset(name="z").reset_coords(),
    "with a time": lambda array: array.expand_dims(time=[0]),
    "no coordinates": lambda array: array.drop_vars(["x", "y"]),
}


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_an_array_gives_the_heights_of_its_file(dem, form, masked):
    if form == "in chunks":
        pytest.importorskip("dask")
    array = FORMS[form](objects.opened(dem, masked=masked))
    assert np.array_equal(heights_m(array), heights_m(dem))


def test_a_scale_that_was_applied_is_not_applied_again(dem):
    array = objects.opened(dem, mask_and_scale=True)
    assert heights_m(array) == pytest.approx(heights_m(dem), abs=1e-4)


def test_masking_and_flipping_do_not_change_the_content(dem):
    plain = content(objects.opened(dem))
    assert content(objects.opened(dem, masked=True).sortby("y").T) == plain


@given(
    starts=st.tuples(st.integers(0, 30), st.integers(0, 30)),
    steps=st.tuples(*[st.sampled_from([1, 2, 3, -1, -2])] * 2),
    pooled=st.integers(1, 3),
)
def test_each_post_stays_at_its_coordinates_whatever_the_stored_transform(starts, steps, pooled):
    array = objects.terrain().rio.write_transform()
    array = array[starts[0] :, starts[1] :][:: steps[0], :: steps[1]]
    array = array.coarsen(x=pooled, y=pooled, boundary="trim").mean()
    posts = array[1:-1:5, 1:-1:5]
    lon, lat = np.meshgrid(posts.x, posts.y)
    assert geocov.Terrain.open(array).elevation_m(lat, lon) == pytest.approx(posts.values, abs=1e-3)


def test_coordinates_in_single_precision_and_degrees_by_their_units():
    exact = objects.terrain()
    axes = {
        "lat": ("lat", exact.y.values.astype("float32"), {"units": "degrees_north"}),
        "lon": ("lon", exact.x.values.astype("float32"), {"units": "degrees_east"}),
    }
    array = xarray.DataArray(exact.values, axes, ("lat", "lon"))
    assert heights_m(array) == pytest.approx(heights_m(exact), abs=0.1)


def test_units_and_a_stated_crs():
    metres = objects.terrain()
    feet = (metres / 0.3048).assign_attrs(units="ft")
    assert heights_m(feet) == pytest.approx(heights_m(metres), abs=1e-3)
    nowhere = metres.drop_vars("spatial_ref")
    assert np.array_equal(heights_m(nowhere, crs="EPSG:4326"), heights_m(metres))


def test_a_studys_crs_may_be_another_objects():
    dem = objects.terrain()
    stated = objects.study(terrain={"source": dem.drop_vars("spatial_ref"), "crs": dem.rio.crs})
    xarray.testing.assert_equal(geocov.run(stated), geocov.run(objects.study()))


def test_masked_heights_of_8_bits_still_have_255_for_no_data(tmp_path):
    _, west, north = world.posts(world.flat, 45.0, 10.0)
    canopy = np.tile(np.array([20, 255, 0], "uint8"), (240, 80))
    file = world.write_raster(tmp_path / "canopy.tif", canopy, west, north, nodata=0)
    layers = [
        geocov.run(objects.study(clutter={"heights": source}, model={"name": "p1812"}))
        for source in (file, objects.opened(file, masked=True))
    ]
    xarray.testing.assert_equal(*layers)


def test_a_copernicus_tile_is_still_known_for_a_surface_model(tmp_path):
    tile = world.write_dem(tmp_path / "Copernicus_DSM_COG_30_N45_00_E010_00_DEM.tif")
    tables = {"clutter": {"source": objects.land_cover()}, "model": {"name": "p1812"}}
    of_file, of_array = (
        geocov.run(objects.study(terrain={"source": source}, **tables))
        for source in (tile, objects.opened(tile))
    )
    xarray.testing.assert_equal(of_file, of_array)
    assert "Copernicus" in world.summary(of_array)["credits"][0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda a: a.drop_vars("spatial_ref"), "the terrain array has no CRS; .* rio.write_crs"),
        (lambda a: a.expand_dims(band=3), 'the terrain array has 3 layers along "band"'),
        (lambda a: a.isel(x=[0, 1, 2, 5]), "evenly spaced coordinates along x"),
        (lambda a: a.sel(y=slice(44, 46)), "the terrain array is empty"),
        (lambda a: xarray.DataArray(a.values), "no dimension named y or lat, but has: dim_0"),
        (lambda a: a.drop_vars(["x", "y"]), "no coordinates along x and y"),
        (lambda a: a.astype(str), "must hold numbers"),
        (lambda a: xarray.Dataset({"a": a, "b": a}), "choose one of: a, b"),
        (lambda a: a * 100, "the terrain array has a height of"),
        (lambda a: a.assign_attrs(units="K"), 'the terrain array gives its heights in "K"'),
        (lambda a: a.rio.write_crs(4326).assign_coords(y=a.y * 1000), "do not fit its CRS"),
        (lambda a: a.to_pandas(), "terrain must be a file or a DataArray, not a DataFrame"),
        (lambda a: a.values, "it may be a DataArray"),
        (lambda a: [a, a.expand_dims(band=2)], "terrain array 2 has 2 layers"),
    ],
)
def test_bad_arrays(spoil, message):
    with pytest.raises(geocov.GeocovError, match=message):
        heights_m(spoil(objects.terrain()))


def test_the_bay_from_rioxarray_is_the_bay_from_its_files(real):
    files = real("bay/terrain/N37W123.hgt"), real("bay/nlcd2011_N37W123.tif")
    arrays = [rioxarray.open_rasterio(file, masked=True) for file in files]
    layers = [
        geocov.run(
            objects.study(
                terrain={"source": dem},
                clutter={"source": cover},
                sites=[world.site("San Bruno", 37.6872, -122.4353)],
            )
        )
        for dem, cover in (files, arrays)
    ]
    xarray.testing.assert_equal(*layers)
