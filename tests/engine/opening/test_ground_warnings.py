import re

import numpy as np
import pytest

from tests import world


def warnings_of(dem, sites=None, **tables):
    return " ".join(world.summary(world.run(dem, sites, **tables))["warnings"])


def cover(tmp_path, codes):
    codes = np.array([codes], "uint8").repeat(len(codes), axis=0)
    return {
        "source": str(world.write_raster(tmp_path / "c.tif", codes, 9.9, 45.1, 0.2 / len(codes)))
    }


@pytest.mark.parametrize(
    ("model", "height_m", "is_warned"),
    [("hybrid", 12, True), ("p1812", 12, True), ("hybrid", 15, False), ("anderson2d", 12, False)],
)
def test_a_mast_below_its_own_clutter(tmp_path, model, height_m, is_warned):
    dem = world.write_dem(tmp_path / "dem.tif")
    clutter = cover(tmp_path, [41, 41])
    sites = [world.site(height_m=height_m)]
    words = 'is below the 15 m clutter of its land cover, "forest"'
    assert (words in warnings_of(dem, sites, clutter=clutter, model={"name": model})) == is_warned
    done = world.command(
        *("path", "--terrain", dem, "--clutter", clutter["source"], "--model", model),
        *("--tx", "45,10", "--rx", "45.02,10", "--frequency-mhz", 450),
        *("--tx-height-m", height_m, "--rx-height-m", 1.5),
    )
    assert (words in done.stderr) == is_warned


def test_a_map_says_where_hybrids_correction_fades(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", world.flat)
    coast = cover(tmp_path, [11, 71])
    warning = warnings_of(dem, clutter=coast, model={"name": "hybrid"})
    share = re.search(r"in about (\d+) % of the area, the path .* is mostly over sea", warning)
    assert int(share[1]) == pytest.approx(50, abs=4)  # on a sample of cells
    assert "fades" not in warnings_of(dem, clutter=coast, model={"name": "p1812"})
    assert "fades" not in warnings_of(
        dem, clutter=cover(tmp_path, [71, 71]), model={"name": "hybrid"}
    )
    far = {"area": {"radius_km": 177, "resolution_m": 6000}, "terrain": {"missing": "sea"}}
    assert "is over 125 km long" in warnings_of(dem, model={"name": "hybrid"}, **far)


@pytest.mark.parametrize(
    ("frequency_mhz", "table", "is_warned"),
    [(850, "land-mobile", True), (700, "land-mobile", False), (850, "fcc-tv", False)],
)
def test_the_land_mobile_table_above_700_mhz(tmp_path, frequency_mhz, table, is_warned):
    dem = world.write_dem(tmp_path / "dem.tif")
    clutter = cover(tmp_path, [22, 22]) | {"table": table}
    warnings = warnings_of(dem, [world.site(frequency_mhz=frequency_mhz)], clutter=clutter)
    assert ("17 to 21 dB too much loss" in warnings) == is_warned


@pytest.mark.parametrize(("radius_km", "is_warned"), [(0.3, True), (1, False)])
def test_a_map_that_is_mostly_close_to_its_site(tmp_path, radius_km, is_warned):
    dem = world.write_dem(tmp_path / "dem.tif")
    area = {"radius_km": radius_km, "resolution_m": 30}
    warnings = warnings_of(dem, area=area, model={"name": "hybrid"})
    assert ("the nearest server is within 250 m" in warnings) == is_warned
