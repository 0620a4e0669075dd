import numpy as np
import pytest

from tests import world

TERRAIN_TILE = "Copernicus_DSM_COG_30_N45_00_E009_00_DEM"
COVER_TILE = "ESA_WorldCover_10m_2021_v200_N45E009_Map.tif"


@pytest.fixture
def folder(tmp_path, own_cache):
    """An empty one, to start in."""
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


@pytest.fixture
def lombardy(mirror, tmp_path):
    """A data server that has hills and grass for the degree around Milan."""
    lon, lat = np.meshgrid(np.linspace(9, 10, 300), np.linspace(46, 45, 300))
    hills = world.hills(lat, lon).astype("float32")
    terrain = world.write_raster(tmp_path / "terrain.tif", hills, 9, 46, 1 / 300)
    grass = np.full((300, 300), 30, "uint8")
    cover = world.write_raster(tmp_path / "cover.tif", grass, 9, 48, 3 / 300)
    mirror.files = {
        "copernicus-90/tileList.txt": TERRAIN_TILE.encode(),
        f"copernicus-90/{TERRAIN_TILE}/{TERRAIN_TILE}.tif": terrain.read_bytes(),
        f"worldcover/v200/2021/map/{COVER_TILE}": cover.read_bytes(),
    }
    return mirror
