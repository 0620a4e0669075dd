import struct

import numpy as np
import pyproj
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import geocov
from geocov.geodesy import Position, Projection
from geocov.grid.grid import Grid
from geocov.network.layers import LAYERS
from geocov.results import geotiff
from geocov.results.folder import staged
from geocov.results.precision import DB_STEP, RELIABILITY_STEP, rounded
from tests import world

UTM = Projection(pyproj.CRS(32632), Position(45, 10))
KINDS = [LAYERS["height_for_sight_m"], LAYERS["sites_in_sight"], LAYERS["change"]]
SIZES = st.sampled_from([1, 2, 255, 256, 257, 513, 700])


def write(folder, values, kind, side):
    grid = Grid(UTM, 90 * 6001, 90 * 55_003, 90, *values.shape[::-1], 90)
    with staged(folder) as staging:
        spool = geotiff.RasterSpool(staging, grid, {"a.tif": geotiff.Raster("a", kind, {})})
        for block in grid.blocks(side):
            spool.write("a.tif", block, values[block.slices])
        spool.finish(1)
        staging.commit()
    return folder / "a.tif"


@settings(max_examples=25)
@given(SIZES, SIZES, st.sampled_from(KINDS), st.sampled_from([64, 256]), st.booleans())
def test_gdal_reads_back_every_cell(tmp_path, monkeypatch, height, width, kind, side, in_strips):
    monkeypatch.setattr(geotiff, "STRIPS_BYTES", 2**30 if in_strips else 0)
    values = np.random.default_rng(0).uniform(0, 255, (height, width)).astype(kind.dtype)
    values[: height // 2, : width // 2] = kind.no_data
    with rasterio.open(write(tmp_path, values, kind, side)) as file:
        np.testing.assert_array_equal(file.read(1), values)


def test_overviews_show_the_cell_at_their_centre_and_come_first(tmp_path):
    height, width = 1101, 603
    path = write(tmp_path, np.arange(height * width).reshape(height, width), KINDS[0], 256)
    data = path.read_bytes()
    starts = []
    for level in 2, 1, 0, None:
        with rasterio.open(path, **({} if level is None else {"overview_level": level})) as file:
            rows, cols = np.divmod(file.read(1), width)
            for (row, col), _ in file.block_windows():
                start, size = (
                    int(file.get_tag_item(f"BLOCK_{item}_{col}_{row}", "TIFF", 1))
                    for item in ("OFFSET", "SIZE")
                )
                assert struct.unpack_from("<I", data, start - 4) == (size,)
                assert data[start + size :][:4] == data[: start + size][-4:]
                starts.append(start)
        centre_rows, centre_cols = np.indices(rows.shape) + 0.5
        assert abs(rows + 0.5 - centre_rows * height / rows.shape[0]).max() <= 0.5001
        assert abs(cols + 0.5 - centre_cols * width / rows.shape[1]).max() <= 0.5001
    assert starts == sorted(starts)


@given(st.floats(0.01, 1), arrays(np.float32, 20, elements=st.floats(-1, 1, width=32)))
def test_rounding_never_crosses_a_threshold(target, offsets):
    values = (target + offsets * RELIABILITY_STEP).astype(np.float32)
    kept = rounded(values, RELIABILITY_STEP, [target])
    assert abs(kept - values).max() <= 0.00005
    np.testing.assert_array_equal(kept >= np.float32(target), values >= np.float32(target))


def test_a_slight_shortfall_of_margin_does_not_become_zero():
    kept = rounded(np.float32([-0.001, 0.001, np.nan, -np.inf, -80.004]), DB_STEP, [0.0])
    np.testing.assert_array_equal(kept, np.float32([-0.001, 0, np.nan, -np.inf, -80.0078125]))


def test_counts_from_the_files_agree_with_the_summary(tmp_path):
    """At a target that lies between two steps, in a band that many cells crowd into."""
    dem = world.write_dem(tmp_path / "dem.tif")
    tables = {"service": {"target_reliability": 0.9999}, "area": {"resolution_m": 50}}
    study = world.write_study(tmp_path / "s.toml", dem, [world.site(erp_w=5)], **tables)
    written = geocov.write_results(study, tmp_path / "out", report=False)
    exact = geocov.run(study).reliability.values
    plainly_rounded = rounded(exact, RELIABILITY_STEP)
    assert (plainly_rounded >= np.float32(0.9999)).sum() != (exact >= np.float32(0.9999)).sum()
    (row,) = geocov.zones(written).itertuples()
    assert row.served_km2 == pytest.approx(written.summary.served_km2, abs=1e-6)
    assert row.expected_served_km2 == pytest.approx(written.summary.expected.served_km2, abs=1e-6)
