"""A calibration file in studies other than the one that it was fitted to."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import geocov
from geocov.engine.opening.calibration import open_correction
from geocov.engine.opening.places import points_on
from geocov.engine.opening.prepared import prepare
from geocov.engine.opening.provenance import Provenance
from geocov.study.correction import correction_text, read_correction
from tests import world

FIXTURES = Path(__file__).parents[2] / "fixtures"
FILE = FIXTURES / "calibration-v2.toml"


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif")


def prepared(dem, sites=None, model=(), **tables):
    model = {"calibration": FILE} | dict(model)
    return prepare(geocov.Study.from_dict(world.settings(dem, sites, model=model, **tables)))


@pytest.mark.parametrize(
    ("sites", "keeps"),
    [
        ([world.site("B", 45.01), world.site(erp_w=5, frequency_mhz=460)], [False, True]),
        ([world.site("Renamed", 45.00005)], [True]),
        ([world.site(lat=45.001)], [False]),
        ([world.site("New"), world.site("a")], [False, True]),
        ([world.site("VHF", frequency_mhz=150)], [False]),
    ],
)
def test_a_site_keeps_its_own_correction_only_at_its_place(dem, sites, keeps):
    for site, is_own in zip(prepared(dem, sites).network.sites, keeps, strict=True):
        assert site.correction.common.offset_db == 4
        assert (site.correction.own is not None) == is_own
        assert (site.correction.residuals is not None) == is_own
        assert site.correction.sigma_away_db == (8 if is_own else 9)


@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_cells_samples_and_places_agree(dem, method):
    ready = prepared(dem, model={"method": method})
    site = ready.network.sites[0]
    correction = pickle.loads(pickle.dumps(site.correction))
    for block in ready.area.blocks(16):
        cells = ready.landscape.cells(block)
        losses = ready.paths[site.mast].losses(cells)
        in_cells = np.array(
            [correction.added_db(cells, losses), correction.spread_db(cells, losses)]
        )
        chosen = np.arange(cells.size) % 3 == 0
        of_sample = dataclasses.replace(losses, loss_db=losses.loss_db[chosen])
        sampled_db = correction.added_db(cells.part(chosen), of_sample)
        np.testing.assert_array_equal(sampled_db, in_cells[0, chosen])
        points = points_on(ready, *cells.positions())
        at_places = [correction.added_db(points, losses), correction.spread_db(points, losses)]
        np.testing.assert_allclose(at_places, in_cells, atol=1e-3)


def test_the_spread_grows_away_from_the_drive(dem):
    ready = prepared(dem)
    site = ready.network.sites[0]
    lon, lat, _ = world.GEOD.fwd([10, 10], [45, 45], [90, 270], [2000, 2000])
    points = points_on(ready, np.array(lat), np.array(lon))
    losses = ready.paths[site.mast].losses_to_antennas(points, np.array([1.5, 1.5]))
    spread_db = site.correction.spread_db(points, losses)
    variance = 1 - 1 / 1.5
    assert spread_db == pytest.approx([np.sqrt(16 + (64 - 16) * variance), 8])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites": [world.site(lat=45.001)]}, 'sites that have moved: "A"'),
        ({"sites": [world.site(height_m=60)]}, "at a height of 30 m"),
        ({"sites": [world.site(frequency_mhz=150)]}, "another band"),
        ({"receiver": {"height_m": 10}}, "a receiver at 1.5 m"),
        ({"model": {"method": "radial"}}, "method = tiled"),
        ({"model": {"ground": "sea"}}, "ground = average"),
    ],
)
def test_a_study_that_differs_is_warned(dem, changes, message):
    assert not prepared(dem).provenance.warnings
    assert message in " ".join(prepared(dem, **changes).provenance.warnings)


@pytest.mark.parametrize(("lat", "is_far"), [(45.2, False), (46.0, True), (-33.0, True)])
def test_a_study_far_from_the_drive_is_warned(dem, lat, is_far):
    sites = [world.site(), world.site("New", lat), world.site("Other", 50, role="interferer")]
    study = geocov.Study.from_dict(world.settings(dem, sites, model={"calibration": FILE}))
    notes = Provenance()
    correction = open_correction(study, notes)
    reach_km = max(correction.farthest_km, *(site.farthest_km for site in correction.sites))
    beyond_km = world.GEOD.inv(10, 45, 10, lat)[2] / 1000 - reach_km
    told = [
        text for text in notes.warnings if f'far from it, for "New" ({beyond_km:,.0f} km);' in text
    ]
    assert len(told) == len(notes.warnings) == is_far


def test_clutter_is_not_counted_twice(dem, tmp_path):
    cover = world.write_raster(tmp_path / "c.tif", np.full((40, 40), 41, "uint8"), 9.9, 45.1, 0.005)
    clutter = {"source": str(cover)}
    with pytest.raises(geocov.GeocovError, match="counts it twice"):
        prepared(dem, clutter=clutter)
    old = prepared(dem, model={"calibration": FIXTURES / "calibration-v1.toml"}, clutter=clutter)
    assert "counts it twice" in " ".join(old.provenance.warnings)


def test_a_file_is_written_as_it_was_read(tmp_path):
    correction = read_correction(FILE)
    (tmp_path / "c.toml").write_text(correction_text(correction), encoding="utf-8")
    assert read_correction(tmp_path / "c.toml") == correction


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version = 2", "format_version = 4", "upgrade geocov"),
        ("9.00 0.500", "9.00", "four numbers"),
        ("9.00 0.500", "nan 0.5", "four numbers"),
        ("9.00 0.500", "9.00 -1", "four numbers"),
        ("range_m = 500.0", "", "need range_m"),
        ("nearest_km = 1.0", "nearest_km = 9.0", "nearest_km must not"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "c.toml").write_text(FILE.read_text().replace(old, new))
    with pytest.raises(geocov.GeocovError, match=message):
        read_correction(tmp_path / "c.toml")
