import zipfile

import numpy as np
import pytest

import geocov
from geocov.files.rasters.side_files import files_behind
from geocov.terrain.sources import TerrainOptions, TerrainSources
from tests import world


def write_vrt(path, source):
    path.write_text(
        '<VRTDataset rasterXSize="240" rasterYSize="240"><SRS>EPSG:4326</SRS>'
        f"<GeoTransform>9.9, {world.POST}, 0, 45.1, 0, {-world.POST}</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource>'
        f'<SourceFilename relativeToVRT="1">{source}</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return path


def nested(folder):
    world.write_dem(folder / "deep" / "dem.tif")
    write_vrt(folder / "deep" / "inner.vrt", "dem.tif")
    return write_vrt(folder / "outer.vrt", "deep/inner.vrt")


def test_the_store_follows_a_file_under_two_vrts(tmp_path, own_cache, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    vrt = nested(tmp_path)
    before = world.run(vrt)
    dem = world.write_dem(tmp_path / "deep" / "dem.tif", world.flat)
    after = world.run(vrt)
    assert abs(after.path_loss_db - before.path_loss_db).max() > 10
    np.testing.assert_allclose(after.path_loss_db, world.run(dem).path_loss_db, atol=0.02)
    assert str(dem) in [each["path"] for each in world.summary(after)["inputs"]]


@pytest.mark.parametrize("name", ["dem.tif.aux.xml", "dem.tfw", "dem.PRJ", "dem.tif.msk"])
def test_a_new_side_file_changes_the_stamps(tmp_path, name):
    sources = TerrainSources(nested(tmp_path), TerrainOptions())
    before = sources.stamps()
    assert sources.stamps() == before
    (tmp_path / "deep" / name).write_text("")
    assert sources.stamps() != before


def test_sources_within_other_files_and_a_cycle(tmp_path):
    zipfile.ZipFile(tmp_path / "a.zip", "w").close()
    (tmp_path / "b.nc").touch()
    vrts = [
        write_vrt(tmp_path / "1.vrt", f"/vsizip/{tmp_path}/a.zip/tiles/a.tif"),
        write_vrt(tmp_path / "2.vrt", 'NETCDF:"b.nc":z'),
        write_vrt(tmp_path / "3.vrt", f"../{tmp_path.name}/3.vrt"),
    ]
    assert set(files_behind(vrts)) == set(tmp_path.iterdir())
    with pytest.raises(geocov.GeocovError, match=r"3\.vrt"):
        geocov.Terrain.open(vrts[2]).elevation_m(45, 10)


def test_the_store_follows_the_scheme_of_land_cover_along_paths(tmp_path, own_cache, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    cover = world.write_raster(tmp_path / "c.tif", np.full((240, 240), 7, "uint8"), 9.9, 45.1)
    clutter = {"source": str(cover), "scheme": str(tmp_path / "codes.csv")}
    losses_db = []
    for name in "open", "forest":
        (tmp_path / "codes.csv").write_text(f"code,class\n7,{name}\n")
        layers = world.run(dem, model={"name": "p1812"}, clutter=clutter, area={"radius_km": 2})
        losses_db.append(float(layers.path_loss_db.median()))
    assert losses_db[1] > losses_db[0] + 5
