"""The made-up world as arrays, tables and shapes."""

import geopandas
import numpy as np
import pandas
import rioxarray
import shapely
import xarray

import geocov
from tests import world

BOX = shapely.box(9.96, 44.97, 10.04, 45.03)


def opened(path, **choices):
    with rioxarray.open_rasterio(path, **choices) as array:
        return array.load()


def raster(values, size=240):
    """Values on the pixels of the world's terrain, made as a user would make them by hand."""
    steps = (np.arange(size) + 0.5 - size / 2) * world.POST
    values = np.broadcast_to(values, (size, size)).copy()
    array = xarray.DataArray(values, {"y": 45.0 - steps, "x": 10.0 + steps}, ("y", "x"))
    return array.rio.write_crs(4326)


def terrain():
    return raster(world.posts(world.hills, 45.0, 10.0)[0])


def land_cover():
    """Forest in the west, and town in the east."""
    return raster(np.where(np.arange(240) < 120, 41, 23).astype("uint8"))


def sites():
    return pandas.DataFrame([world.site("A"), world.site("B", 45.02, 10.03, frequency_mhz=451)])


def located(frame):
    shapes = geopandas.points_from_xy(frame["lon"], frame["lat"])
    return geopandas.GeoDataFrame(frame.drop(columns=["lat", "lon"]), geometry=shapes, crs=4326)


def shapes(geometry, **fields):
    return geopandas.GeoDataFrame(fields, geometry=geometry, crs=4326)


def study(folder=".", **tables):
    """A small study with its terrain and sites in memory."""
    usual = {
        "terrain": {"source": terrain()},
        "area": {"radius_km": 3, "resolution_m": 300},
        "sites": sites(),
    }
    return geocov.Study.from_dict(usual | tables, folder)


def as_file(value, stem):
    """An object saved by its own library, as its file's name."""
    if isinstance(value, xarray.DataArray):
        value.rio.to_raster(path := stem.with_suffix(".tif"))
    elif isinstance(value, geopandas.GeoDataFrame):
        value.to_file(path := stem.with_suffix(".gpkg"))
    elif isinstance(value, pandas.DataFrame):
        value.to_csv(path := stem.with_suffix(".csv"), index=False)
    else:
        return value
    return str(path)
