import bz2
import gzip
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from rasterio.windows import Window

import geocov
from geocov.files.rasters.finding import open_rasters
from geocov.terrain.sources import TerrainOptions, TerrainSources
from geocov.terrain.surface import Surface


def tile(south, least_west, most_west, posts=1200, base_m=0):
    """Each post is its row from the south, plus twice its place from the east."""
    heights = [f"{height}\n" for height in range(base_m, base_m + 3 * posts)]
    rows = ("".join(heights[row : row + 2 * posts : 2]) for row in range(posts))
    return f"{most_west}\n{south}\n{least_west}\n{south + 1}\n{''.join(rows)}".encode()


def heights_m(source, lat, lon):
    lat, lon = np.array(lat, float), np.array(lon, float)
    mosaic = TerrainSources(str(source), TerrainOptions()).local
    return Surface(mosaic, lat, lon).heights_m(lat, lon)


@pytest.mark.parametrize(
    ("south", "least_west", "most_west", "east_deg", "posts"),
    [
        (37, 122, 123, -122, 1200),
        (-34, 208, 209, 152, 1200),
        (51, 359, 0, 1, 1200),
        (51, 359, 360, 1, 1200),
        (-1, 0, 1, 0, 1200),
        (-17, 180, 181, 180, 1200),
        (-17, 179, 180, -179, 1200),
        (45, 349, 350, 11, 3600),
    ],
)
def test_posts_are_in_place(tmp_path, south, least_west, most_west, east_deg, posts):
    path = tmp_path / f"{south}_{south + 1}_{least_west}_{most_west}{'-hd' * (posts > 1200)}.sdf"
    path.write_bytes(tile(south, least_west, most_west, posts, base_m=-3000))
    row, place = np.array([[1, 1, 600, 600.5, posts - 2], [1, posts - 2, 17, 30.25, 1]])
    found_m = heights_m(path, south + row / posts, east_deg - (place + 1) / posts)
    np.testing.assert_allclose(found_m, row + 2 * place - 3000, atol=1e-3)


@pytest.mark.posix
def test_a_folder_of_tiles_has_no_seam(tmp_path):
    (tmp_path / "37:38:122:123.sdf").write_bytes(tile(37, 122, 123))
    (tmp_path / "38:39:122:123.sdf.gz").write_bytes(
        gzip.compress(tile(38, 122, 123, base_m=1200), 1)
    )
    with zipfile.ZipFile(tmp_path / "more.zip", "w") as archive:
        archive.writestr("sdf/west.sdf.bz2", bz2.compress(tile(37, 123, 124, base_m=2400), 1))
    lat = np.array([37.999, 37.9996, 38.0, 38.001, 37.5, 37.5, 37.5])
    lon = np.array([-122.5] * 4 + [-122.9996, -123.0004, -123.001])
    expected_m = (lat - 37) * 1200 + 2 * ((-122 - lon) * 1200 - 1)
    np.testing.assert_allclose(heights_m(tmp_path, lat, lon), expected_m, atol=1e-3)
    assert len(TerrainSources(str(tmp_path), TerrainOptions()).files()) == 3


def test_a_changed_tile_is_read_again_and_in_another_process(tmp_path):
    path = tmp_path / "a.sdf"
    for base_m in 0, 1000:
        path.write_bytes(tile(0, 5, 6, base_m=base_m).replace(b"\n", b"\r\n"))
        file = pickle.loads(pickle.dumps(open_rasters(path, Path(), "terrain").files[0]))
        assert file.read(Window(1199, 1199, 1, 1))[0].item() == base_m


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.sdf", b"6\n0\n5\n1\n7\n", "1,440,000 heights"),
        ("a.sdf", b"6\n0\n5\n1\n", "may be cut short"),
        ("a.sdf", b"6\n0\n5\n1\nhigh\n", "one height in whole metres"),
        ("a.sdf", b"6\n0\n5\n1\n99999\n", "one height in whole metres"),
        ("a.sdf", b"5\n0\n6\n1\n", "no SPLAT! tile"),
        ("a.sdf", b"inf\nnan\n5\n1\n", "no SPLAT! tile"),
        ("a.sdf", b"\xff\x00", "no SPLAT! tile"),
        ("a.sdf.bz2", b"6\n0\n5\n1\n", "damaged"),
    ],
)
def test_a_bad_tile_is_refused_and_not_left_out(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(geocov.GeocovError, match=message):
        heights_m(tmp_path, [0.5], [-5.5])
