"""Measured heights in a study: its maps, budgets, links and sight."""

import dataclasses

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
import shapely

import geocov
from geocov.terrain.heights import sources
from tests import world

UTM = "EPSG:32632"
TO_UTM = pyproj.Transformer.from_crs(4326, UTM, always_xy=True)
X, Y = np.round(TO_UTM.transform(10, 45))
HALF = 1000
"""Of the side of a raster of heights, in metres from the site."""
WALL = 500
"""It is 1 m thick and 40 m high, and runs north to south this far east of the site."""


def at(east_m, north_m=0.0):
    lon, lat = TO_UTM.transform(X + east_m, Y + north_m, direction="INVERSE")
    return lat, lon


def raster(path, values, step=1, **more):
    values = np.broadcast_to(np.float32(values), (2 * HALF // step,) * 2)
    return str(world.write_raster(path, values, X - HALF, Y + HALF, step, UTM, **more))


def wall_m():
    return np.where(np.arange(2 * HALF) == HALF + WALL, 40, 0)


def footprints(path, boxes, **columns):
    shapes = [
        shapely.box(X + west, Y + south, X + east, Y + north) for west, south, east, north in boxes
    ]
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=UTM).to_file(path)
    return str(path)


def cover(path, code):
    return str(world.write_raster(path, np.full((3, 3), code, "uint8"), 9.85, 45.15, 0.1))


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    path = tmp_path_factory.mktemp("flat") / "dem.tif"
    return world.write_dem(path, lambda lat, lon: world.flat(lat, lon) + 100)


@pytest.fixture(scope="module")
def wall(tmp_path_factory):
    return raster(tmp_path_factory.mktemp("wall") / "wall.tif", wall_m())


def study_of(dem, clutter, model="p1812", sites=None, **tables):
    tables = {"area": {"radius_km": 0.9, "resolution_m": 20}} | tables
    model = model if isinstance(model, dict) else {"name": model}
    return geocov.Study.from_dict(
        world.settings(dem, sites, clutter=clutter, model=model, **tables)
    )


def mapped(*arguments, **tables):
    return geocov.run(study_of(*arguments, **tables), per_site=True, visibility=True)


def warnings_of(layers):
    return " ".join(world.summary(layers)["warnings"])


@pytest.mark.parametrize("model", ["p1812", "hybrid"])
def test_a_map_equals_single_paths_with_those_clutter_heights(tmp_path, model):
    """Here the heights are read every few millimetres, and each step keeps its tallest."""
    dem = world.write_dem(tmp_path / "dem.tif")
    blocks_m = np.random.default_rng(0).choice([0, 0, 0, 6, 25], (100, 100))
    blocks_m[49:51, 49:51] = 0
    layers = mapped(dem, {"heights": raster(tmp_path / "h.tif", blocks_m, 20)}, model)
    terrain = geocov.Terrain.open(dem)
    for row, col, rx in world.sample_cells(layers, 30):
        bare = terrain.profile((45, 10), rx)
        shares = np.linspace(0, 1, 200_001)
        east, north = (
            a + shares * (b - a)
            for a, b in zip(TO_UTM.transform(10, 45), TO_UTM.transform(*rx[::-1]), strict=True)
        )
        fine_m = blocks_m[
            ((Y + HALF - north) // 20).astype(int), ((east - X + HALF) // 20).astype(int)
        ]
        heights_m = np.zeros(501)
        np.maximum.at(heights_m, np.rint(500 * shares).astype(int).clip(1, 499), fine_m)
        heights_m[-1] = fine_m[-1]
        if model == "p1812":  # the receiver stands in the street
            own_building = np.logical_and.accumulate(heights_m[::-1] > 1.5)[::-1]
            heights_m[own_building & (bare.length_m - bare.distance_m < 30)] = 0
        profile = dataclasses.replace(bare, clutter_height_m=heights_m)
        link = {"frequency_mhz": 450, "tx_height_m": 30, "rx_height_m": 1.5}
        loss = geocov.path_loss(profile, model=model, **link)
        assert layers.path_loss_db[0, row, col] == pytest.approx(loss.total_db, abs=0.02)


@pytest.mark.parametrize("model", ["p1812", "hybrid"])
@pytest.mark.parametrize(
    ("method", "sampling"), [("tiled", "bilinear"), ("radial", "bilinear"), ("radial", "nearest")]
)
def test_a_thin_wall_shadows_every_cell_behind_it(dem, wall, model, method, sampling):
    tables = {"terrain": {"sampling": sampling}, "area": {"radius_km": 0.9, "resolution_m": 10}}
    model = {"name": model, "method": method}
    walled, bare = (mapped(dem, clutter, model, **tables) for clutter in ({"heights": wall}, None))
    east_m = (walled.x - X).broadcast_like(walled.signal_dbm).where(walled.best_server > 0)
    shadow_db = (bare.signal_dbm - walled.signal_dbm).values
    assert shadow_db[east_m > WALL + 1].min() > 10
    assert np.abs(shadow_db[east_m < WALL - 20]).max() < 0.01
    assert not walled.sites_in_sight.values[east_m > WALL + 1].any()
    assert walled.sites_in_sight.values[east_m < WALL - 20].all()


def test_a_wall_is_not_lost_where_pixels_are_joined(dem, tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MOST_CELLS", 100_000)
    monkeypatch.setattr(sources, "PIXELS_AT_ONCE", 300_000)
    monkeypatch.setattr(sources, "TILED_WIDTH", 512)
    heights = raster(tmp_path / "h.tif", wall_m(), tiled=True)
    budget = geocov.link_budget(study_of(dem, {"heights": heights}), at(800, 300))
    assert np.nanmax(budget.profile.measured_height_m) == 40
    assert any("each 7 m cell has the tallest thing" in text for text in budget.warnings)


def test_the_command_says_that_the_wall_obstructs_and_draws_it(dem, wall, tmp_path):
    study_of(dem, {"heights": wall}, "hybrid").save(tmp_path / "s.toml")
    rx = "{},{}".format(*at(800))
    done = world.command("path", "--study", "s.toml", "--rx", rx, "--plot", "p.svg", cwd=tmp_path)
    assert "obstructed" in done.stdout
    assert "Buildings, trees: measured" in (tmp_path / "p.svg").read_text()


def test_clearance_and_links_count_the_wall_under_any_model(dem, wall):
    sites = [world.site("A", *at(0.5)), world.site("B", *at(900.5), height_m=10)]
    study = study_of(dem, {"heights": wall}, "anderson2d", sites)
    links = geocov.links(study)
    assert any("anderson2d does not use the heights" in text for text in links.warnings)
    link = links.between("A", "B")
    assert not link.line_of_sight
    assert link.to_height_los_m == pytest.approx(30 + 10 * 900 / 500, abs=0.1)
    assert links.between("B", "A").fresnel_clearance == pytest.approx(link.fresnel_clearance, 0.01)
    clearance = geocov.link_budget(study, at(900.5), site="A").clearance
    assert clearance.tightest_m == pytest.approx(WALL, abs=2)
    assert clearance.rx_height_los_m == pytest.approx(link.to_height_los_m, abs=0.01)
    bare = geocov.links(study.replace(clutter=None)).between("A", "B")
    assert (link.loss_db, bare.line_of_sight) == (bare.loss_db, True)


@pytest.mark.parametrize("model", ["p1812", "hybrid"])
def test_heights_replace_the_class_where_they_have_data(dem, tmp_path, model):
    suburb, city = cover(tmp_path / "22.tif", 22), cover(tmp_path / "24.tif", 24)
    west_only = raster(tmp_path / "h.tif", np.where(np.arange(200) < 101, 15, np.nan), 10)
    mixed, as_suburb, as_city = (
        mapped(dem, clutter, model).signal_dbm
        for clutter in (
            {"source": suburb, "heights": west_only},
            {"source": suburb},
            {"source": city},
        )
    )
    west, east = (
        {"x": slice(None, X - 100)},
        {"x": slice(X + 300, None), "y": slice(Y + 100, Y - 100)},
    )
    np.testing.assert_allclose(mixed.sel(west), as_city.sel(west), atol=0.01)
    np.testing.assert_allclose(mixed.sel(east), as_suburb.sel(east), atol=0.1)


def test_a_list_takes_the_tallest(dem, wall, tmp_path):
    canopy = raster(tmp_path / "canopy.tif", 12, 25)
    for heights in [wall, canopy], [canopy, wall]:
        profile = geocov.link_budget(study_of(dem, {"heights": heights}), at(800)).profile
        assert set(profile.measured_height_m) == {12, 40}


def test_a_surface_model_has_the_terrain_taken_off(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif")
    east_m = np.arange(-HALF, HALF, 5) + 2.5
    ground_m = geocov.Terrain.open(dem).elevation_m(*at(*np.meshgrid(east_m, -east_m)))
    heights_m = np.random.default_rng(0).choice([0, 0, 9], ground_m.shape)
    by_surface, by_heights = (
        mapped(dem, clutter)
        for clutter in (
            {"surface": raster(tmp_path / "s.tif", ground_m + heights_m, 5)},
            {"heights": raster(tmp_path / "h.tif", heights_m, 5)},
        )
    )
    np.testing.assert_allclose(by_surface.signal_dbm, by_heights.signal_dbm, atol=0.01)
    assert "surface" not in warnings_of(by_surface)


def test_footprints_have_a_height_or_floors(dem, tmp_path):
    boxes = [(east, -20, east + 0.4, 20) for east in (100, 200, 300, 400)]
    columns = {"Height": ["21 m", None, "50 ft", None], "building:levels": [2, 4, None, None]}
    path = footprints(tmp_path / "b.gpkg", boxes, **columns)
    budget = geocov.link_budget(study_of(dem, {"heights": path}), at(600))
    heights_m = budget.profile.measured_height_m
    assert list(dict.fromkeys(heights_m[~np.isnan(heights_m)])) == pytest.approx([21, 12, 15.24])
    assert any("1 of 4 buildings have no number" in text for text in budget.warnings)


@pytest.mark.parametrize(
    ("columns", "keys", "outcome"),
    [
        ({"height_ft": [100]}, {}, 30.48),
        ({"height": [100]}, {"units": "ft"}, 30.48),
        ({"Z": [17], "height": [3]}, {"height_field": "z"}, 17),
        ({"etages": [5]}, {"floors_field": "etages"}, 15),
        ({"Z": [17]}, {}, "set height_field or floors_field to one of: Z"),
        ({"Z": [17]}, {"height_field": "top"}, 'has no field "top"'),
        ({"height": [-1]}, {}, "no building has a number over 0"),
        ({"height": [1650]}, {}, "not over the sea"),
    ],
)
def test_the_fields_of_footprints(dem, tmp_path, columns, keys, outcome):
    path = footprints(tmp_path / "b.geojson", [(100, -20, 120, 20)], **columns)
    study = study_of(dem, {"heights": path} | keys)
    if isinstance(outcome, str):
        with pytest.raises(geocov.GeocovError, match=outcome):
            geocov.link_budget(study, at(600))
    else:
        profile = geocov.link_budget(study, at(600)).profile
        assert np.nanmax(profile.measured_height_m) == pytest.approx(outcome)


def test_a_site_stands_on_its_roof(dem, tmp_path):
    clutter = {"heights": footprints(tmp_path / "b.gpkg", [(-10, -10, 10, 10)], height=[24])}
    on_roof, over_ground, inside = (
        study_of(dem, clutter, "hybrid", [world.site(**{"height_m": None} | height)])
        for height in ({"height_above_roof_m": 6}, {"height_m": 30}, {"height_m": 6})
    )
    layers = geocov.run(on_roof)
    assert world.summary(layers)["sites"][0]["height_m"] == 30
    np.testing.assert_array_equal(layers.signal_dbm, geocov.run(over_ground).signal_dbm)
    assert geocov.check(on_roof).sites.height_m[0] == 30
    assert "below" not in warnings_of(layers)
    assert "is below the 24 m building" in warnings_of(geocov.run(inside))
    for elsewhere in on_roof.with_site("A", lat=45.002), on_roof.replace(clutter=None):
        with pytest.raises(geocov.GeocovError, match="no roof is known at"):
            geocov.run(elsewhere)


def test_a_site_table_gives_a_height_above_the_roof(dem, tmp_path):
    (tmp_path / "s.csv").write_text(
        "Name,Lat,Lon,Height above roof (ft),MHz,ERP (W)\nA,45,10,20,450,5"
    )
    study = geocov.Study.from_dict({"terrain": {"source": dem}, "sites": "s.csv"}, tmp_path)
    assert study.sites[0].height_above_roof_ft == 20


@pytest.mark.parametrize("model", ["p1812", "hybrid"])
def test_a_surface_models_clutter_is_not_added_again(dem, tmp_path, model):
    """Copernicus is known by its tiles' names. The town lies between the site and the receiver."""
    codes = np.where(np.arange(200) // 20 == 7, 24, 71) * np.ones((200, 1))
    path = world.write_raster(
        tmp_path / "c.tif", codes.astype("uint8"), X - HALF, Y + HALF, 10, UTM
    )
    clutter = {"source": str(path)}
    copernicus = tmp_path / "Copernicus_DSM_COG_30_N45_00_E010_00_DEM.tif"
    copernicus.write_bytes(dem.read_bytes())
    bare, stated, known, overruled = (
        geocov.link_budget(study_of(source, clutter, model, terrain=terrain), at(850))
        for source, terrain in (
            (dem, {}),
            (dem, {"surface_model": True}),
            (copernicus, {}),
            (copernicus, {"surface_model": False}),
        )
    )
    assert (known.loss_db, overruled.loss_db) == (stated.loss_db, bare.loss_db)
    open_db = geocov.link_budget(
        study_of(dem, {"source": cover(tmp_path / "o.tif", 71)}, model), at(850)
    ).loss_db
    skimming_db = getattr(stated.path_loss, "rows_db", 0.0)
    assert open_db - 0.01 <= stated.loss_db <= open_db + skimming_db + 0.01 < open_db + 3
    assert bare.loss_db > open_db + 5
    assert stated.path_loss.total_db == pytest.approx(stated.loss_db, abs=1e-3)


@pytest.mark.parametrize("model", ["p1812", "hybrid"])
@pytest.mark.parametrize("method", ["tiled", "radial"])
def test_on_a_surface_model_a_receiver_is_still_down_in_the_street(dem, tmp_path, model, method):
    roofs = world.write_dem(tmp_path / "roofs.tif", lambda lat, lon: world.flat(lat, lon) + 115)
    model = {"name": model, "method": method}
    wide = world.write_raster(
        tmp_path / "h.tif", np.full((60, 60), 15, "uint8"), 9.97, 45.03, 0.001
    )
    for clutter in {"source": cover(tmp_path / "c.tif", 24)}, {"heights": str(wide)}:
        on_surface = mapped(roofs, clutter, model, terrain={"surface_model": True})
        np.testing.assert_allclose(
            on_surface.signal_dbm, mapped(dem, clutter, model).signal_dbm, atol=0.01
        )


def test_a_table_on_a_surface_model_is_warned_of(dem, tmp_path):
    clutter = {"source": cover(tmp_path / "c.tif", 24)}
    layers = mapped(dem, clutter, "anderson2d", terrain={"surface_model": True})
    assert "counts them twice" in warnings_of(layers)


@pytest.mark.parametrize(
    ("key", "value_m", "words"),
    [
        ("heights", 100, "name it as surface, not heights"),
        ("surface", 148, "about 48 m above the terrain"),
        ("surface", 12, "about 88 m below the terrain"),
        ("heights", np.nan, "was not used: it has no heights under the paths"),
        ("heights", 0, "near 0 where the land cover has a town"),
    ],
)
def test_a_file_that_seems_to_be_something_else(dem, tmp_path, key, value_m, words):
    clutter = {
        "source": cover(tmp_path / "c.tif", 24),
        key: raster(tmp_path / "h.tif", value_m, 50),
    }
    assert words in warnings_of(mapped(dem, clutter))


def test_heights_that_nothing_has_are_refused(dem, tmp_path):
    with pytest.raises(geocov.GeocovError, match="1600 m, which no building or tree has"):
        mapped(dem, {"heights": raster(tmp_path / "h.tif", 1600, 50)})
    with pytest.raises(geocov.GeocovError, match="source is required, unless heights or surface"):
        study_of(dem, {"scheme": "nlcd"})


@pytest.mark.usefixtures("own_cache")
def test_the_store_and_held_losses_see_a_changed_file(dem, tmp_path, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    study = study_of(dem, {"heights": raster(tmp_path / "h.tif", 5, 50)})
    held = geocov.HeldLosses()
    low = [run(study).signal_dbm for run in (geocov.run, held.run)]
    raster(tmp_path / "h.tif", 20, 40)
    high = [run(study).signal_dbm for run in (geocov.run, held.run)]
    np.testing.assert_array_equal(*high)
    assert float((low[0] - high[0]).median()) > 5


def test_a_saved_study_finds_its_heights_and_no_output_replaces_them(dem, tmp_path):
    raster(tmp_path / "signal_dbm.tif", 5, 50)
    keys = world.settings(dem, clutter={"heights": "signal_dbm.tif"})
    (tmp_path / "sub").mkdir()
    geocov.Study.from_dict(keys, tmp_path).save(tmp_path / "sub" / "s.toml")
    assert geocov.Study.load(tmp_path / "sub" / "s.toml").clutter.heights == "../signal_dbm.tif"
    done = world.command("run", tmp_path / "sub" / "s.toml", "-o", tmp_path)
    assert done.returncode == 2
    assert "input" in done.stderr


def test_a_calibration_goes_only_with_the_heights_that_it_had(dem, wall, tmp_path):
    with_wall = study_of(dem, {"heights": wall}, "hybrid")
    layers = geocov.run(with_wall)
    lines = [
        f"{lat},{lon},{float(layers.signal_dbm[row, col]) - 30 + (row % 3)}"
        for row, col, (lat, lon) in world.sample_cells(layers, 300)
    ]
    (tmp_path / "drive.csv").write_text("\n".join(["lat,lon,level_dbm", *lines]))
    geocov.write_calibration(geocov.calibrate(with_wall, tmp_path / "drive.csv"), tmp_path / "fit")
    fitted = with_wall.replace(model={"calibration": str(tmp_path / "fit" / "calibration.toml")})
    assert float((layers.signal_dbm - geocov.run(fitted).signal_dbm).mean()) == pytest.approx(
        29, abs=0.3
    )
    with pytest.raises(geocov.GeocovError, match="was fitted with heights"):
        geocov.run(fitted.replace(clutter=None))


def test_goteborgs_lidar(real):
    """The roof under a site is the surface less the ground, or the canopy if that is taller."""
    files = {name: real(f"heights/goteborg_{name}.tif") for name in ("DEM", "DSM", "CDSM")}
    values = {}
    for name, file in files.items():
        with rasterio.open(file) as dataset:
            values[name], transform, crs = dataset.read(1), dataset.transform, dataset.crs
    tallest_m = np.maximum(values["DSM"] - values["DEM"], values["CDSM"]).clip(0)
    rows, cols = np.random.default_rng(0).integers(60, 160, (2, 25))
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(
        *rasterio.transform.xy(transform, rows, cols)
    )
    sites = [
        world.site(str(number), *place, height_m=None, height_above_roof_m=3)
        for number, place in enumerate(zip(lat.tolist(), lon.tolist(), strict=True))
    ]
    clutter = {"surface": files["DSM"], "heights": files["CDSM"]}
    study = study_of(
        files["DEM"], clutter, "hybrid", sites, area={"radius_km": 0.03, "resolution_m": 4}
    )
    heights_m = [site["height_m"] for site in world.summary(geocov.run(study))["sites"]]
    assert tallest_m[rows, cols].max() > 10
    np.testing.assert_allclose(heights_m, tallest_m[rows, cols] + 3, atol=0.02)


@pytest.mark.parametrize("name", ["eth_canopy_kuebini.tif", "chm_milgadara_1m.tif"])
def test_canopy_rasters_as_they_are_published(real, tmp_path, name):
    path = real(f"heights/{name}")
    with rasterio.open(path) as dataset:
        lon, lat = dataset.lnglat()
        to_own = pyproj.Transformer.from_crs(4326, dataset.crs, always_xy=True)
        places = [(lat + step / 7000, lon + step / 9000) for step in range(1, 20)]
        points = [to_own.transform(*place[::-1]) for place in places]
        canopy_m = np.ma.concatenate(list(dataset.sample(points, masked=True))).astype(float)
    dem = world.write_dem(tmp_path / "dem.tif", world.flat, lat, lon)
    study = study_of(dem, {"heights": path}, "hybrid", [world.site("A", lat, lon)])
    traced_m = [geocov.link_budget(study, place).profile.measured_height_m[-1] for place in places]
    np.testing.assert_array_equal(traced_m, canopy_m.filled(np.nan))
