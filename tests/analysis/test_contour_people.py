"""The people within contours and their overlaps."""

import numpy as np
import pyproj
import pytest
import shapely

import geocov
from geocov.analysis.contours import people
from geocov.errors import InputError
from tests import world
from tests.stations import at, study

SITES = at("A", beamwidth_deg=90, azimuth_deg=60), at("B", 40, 10, incumbent=True)


def expected_people(shape, counts, west, north, step):
    """Each pixel by the share of it that is inside."""
    rows, cols = np.nonzero(counts)
    left, top = west + step * cols, north - step * rows
    pixels = shapely.box(left, top - step, left + step, top)
    return (shapely.area(shapely.intersection(pixels, shape)) / step**2) @ counts[rows, cols]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632"])
def test_a_pixel_counts_by_its_share_inside(tmp_path, monkeypatch, crs):
    monkeypatch.setattr(people, "TILE_PIXELS", 8)
    counts = np.random.default_rng(0).exponential(100, (40, 50)).astype("float32")
    corner = (9.5, 45.6, 0.03) if crs == "EPSG:4326" else (540e3, 5040e3, 2500)
    raster = world.write_raster(tmp_path / "people.tif", counts, *corner, crs)
    contours = geocov.site_contours(study(*SITES), population=raster)
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    service, interference = (
        shapely.transform(each.polygon, lambda xy: np.column_stack(to_crs(*xy.T)))
        for each in (contours.contour("B"), contours.contour("A", "interference"))
    )
    expected = [
        expected_people(each, counts, *corner) for each in (service, service & interference)
    ]
    counted = [contours.contour("B").population, contours.overlaps[0].population]
    assert counted == pytest.approx(expected, rel=2e-4)
    assert not contours.warnings


def test_the_studys_own_density_across_the_antimeridian(tmp_path):
    raster = world.write_raster(tmp_path / "world.tif", np.full((4, 720), 10.0), -180, 46, 0.5)
    sites = at("A", origin=(45, 179.6)), at("B", 40, origin=(45, 179.6))
    dense = study(*sites).replace(demand={"population": str(raster), "per_km2": True})
    overlaps = geocov.site_contours(dense).overlaps
    assert len(overlaps) == 2
    for pair in overlaps:
        assert pair.population == pytest.approx(10 * pair.area_km2, rel=0.005)


def test_a_raster_that_falls_short_is_told_of(tmp_path):
    raster = world.write_raster(tmp_path / "people.tif", np.ones((10, 10)), 9.5, 45.5, 0.1)
    [warning] = geocov.site_contours(study(*SITES), population=raster).warnings
    assert 'misses some of the service contour of "B"' in warning
    with pytest.raises(InputError, match="covers no service contour"):
        geocov.site_contours(study(at("A", 900)), population=raster)
    assert geocov.site_contours(study(*SITES)).overlaps[0].population is None
