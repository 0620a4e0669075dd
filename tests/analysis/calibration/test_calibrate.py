"""Every drive test here is simulated, but for the last."""

import numpy as np
import pandas as pd
import pyproj
import pytest
from scipy.ndimage import gaussian_filter

import geocov
from geocov.analysis.calibration import calibrate as calibrating
from geocov.analysis.calibration.censored import censored_rms
from geocov.analysis.calibration.validation import deal_folds, lay_squares
from geocov.analysis.field_log import SkippedRows
from geocov.clutter.classes import CLASSES
from tests import world

TRUE_DB = {"water": 0, "open": 7, "forest": 21, "residential": 10}
AREA = {"radius_km": 4, "resolution_m": 150}


@pytest.fixture(autouse=True)
def few_rivals(monkeypatch):
    """The other models would only make the tests slow."""
    monkeypatch.setattr(calibrating, "MODELS", ("anderson2d", "free-space"))


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("ground") / "dem.tif")


def study(dem, sites=None, **tables):
    return geocov.Study.from_dict(world.settings(dem, sites, **{"area": AREA} | tables))


def write_log(path, layers, levels_dbm, sigma_db=3.0):
    """A reading in each cell that has a level over −150 dBm, for each site of `levels_dbm`."""
    rng = np.random.default_rng(3)
    lat, lon = world.centres(layers)
    parts = []
    for site, level_dbm in levels_dbm.items():
        level_dbm = np.where(np.asarray(level_dbm) > -150, level_dbm, np.nan)
        level_dbm += rng.normal(0, sigma_db, lat.shape)
        columns = {"lat": lat.ravel(), "lon": lon.ravel(), "level_dbm": level_dbm.ravel()}
        parts.append(pd.DataFrame(columns).assign(site=site).dropna())
    pd.concat(parts).to_csv(path, index=False)
    return path


def level_dbm(layers, site="A"):
    return 52.15 - layers.path_loss_db.sel(site=site).to_numpy()


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


@pytest.fixture(scope="module")
def truth(dem):
    return world.run(dem, area=AREA)


@pytest.fixture(scope="module")
def street_log(dem, truth):
    return write_log(dem.parent / "street.csv", truth, {"A": truth.signal_dbm})


def test_a_messy_log_is_fitted_as_the_clean_one(dem, street_log, tmp_path):
    path = world.write_study(tmp_path / "s.toml", dem, area=AREA)
    clean = pd.read_csv(street_log).rename(columns={"level_dbm": "RSSI"})
    clean["RSRP"] = clean["RSSI"] - 17
    odd = pd.DataFrame(
        {
            "lat": [46.5, 45.0, 45.01, 45.01],
            "lon": [11.0, 10.101, 10.0, 10.0],
            "RSSI": [-100, -100, -340, -80],
            "site": ["A", "A", "A", None],
        }
    )
    with pytest.warns(geocov.GeocovWarning, match="1 of .* beyond the study's terrain"):
        messy = geocov.calibrate(path, pd.concat([clean, odd]))
    assert messy.skipped == SkippedRows(no_position=2, no_level=1, other_site=1)
    assert messy.correction == geocov.calibrate(path, street_log).correction
    assert messy.level_column == messy.to_dict()["level_column"] == "RSSI"

    clean.to_csv(tmp_path / "log.csv", index=False)
    flags = ["--column", "level_dbm=RSRP", "--floor-dbm", "-160", "--floor-dbm", "a=-100"]
    done = world.command("calibrate", path, tmp_path / "log.csv", *flags, "-o", tmp_path / "fit")
    assert 'fitted is the column "RSRP"' in done.stdout
    assert f"{(clean['RSRP'] <= -100).sum():,} of them at the floor" in done.stdout
    refused = world.command("calibrate", path, street_log, "--floor-dbm", "A:-100")
    assert "SITE=level" in refused.stderr
    with pytest.raises(geocov.GeocovError, match="is -90 dBm throughout"):
        geocov.calibrate(path, clean.assign(RSSI=-90))


def test_a_drive_test_gives_back_its_losses(dem, tmp_path):
    rng = np.random.default_rng(3)
    codes = rng.choice([11, 21, 41, 22], (40, 40)).astype("uint8")
    clutter = {"source": str(world.write_raster(tmp_path / "c.tif", codes, 9.9, 45.1, 1 / 200))}
    (tmp_path / "true.csv").write_text(
        "class,loss_db\n" + "".join(f"{name},{TRUE_DB.get(name, 0)}\n" for name in CLASSES)
    )
    area = {"radius_km": 7, "resolution_m": 150}
    truth = world.run(dem, area=area, clutter=clutter | {"table": str(tmp_path / "true.csv")})
    inside = truth.best_server.values > 0
    lat, lon = (each[inside] for each in world.centres(truth))
    distance_m = world.polar(truth)[1][inside]
    mean_dbm = truth.signal_dbm.values[inside] - 4 - 6 * np.log10(distance_m / 4000)
    level = np.minimum(mean_dbm + rng.normal(0, 5.6, lat.size), 19)
    floor = round(np.quantile(level, 0.25))
    rows = np.column_stack([lat, lon, np.maximum(level, floor)])
    log = tmp_path / "simulated.csv"
    np.savetxt(log, rows, "%.7f", ",", header="lat,lon,RSSI (dBm)", comments="")

    path = world.write_study(tmp_path / "s.toml", dem, area=area, clutter=clutter)
    figures = world.command_json("calibrate", path, log, "-o", tmp_path / "fit")
    fitted = figures["calibration"]
    own = figures["models"][0]
    assert fitted["class_loss_db"] == pytest.approx(TRUE_DB, abs=1)
    assert fitted["slope_db_per_decade"] == pytest.approx(6, abs=1)
    assert fitted["excess_weight"] == pytest.approx(1, abs=0.03)
    assert fitted["sigma_db"] == pytest.approx(5.6, abs=0.2)
    assert "range_m" not in fitted
    assert figures["within_95"] == pytest.approx(0.95, abs=0.01)
    assert own["after"]["rms_db"] < 5.8 < own["before"]["rms_db"]
    assert figures["better_model"] is None
    assert "taken as the receiver's floor" in figures["warnings"][-1]

    model = {"calibration": str(tmp_path / "fit" / "calibration.toml")}
    calibrated = world.run(dem, area=area, clutter=clutter, model=model)
    assert np.std(calibrated.signal_dbm.values[inside] - mean_dbm) < 0.5
    assert abs(np.mean(calibrated.signal_dbm.values[inside] - mean_dbm)) < 0.3
    assert world.summary(calibrated)["sigma_db"] == fitted["sigma_db"]
    with pytest.raises(geocov.GeocovError, match="fitted to anderson2d"):
        world.run(dem, clutter=clutter, model=model | {"name": "itm"})
    with pytest.raises(geocov.GeocovError, match=r"needs its \[clutter\]"):
        world.run(dem, model=model)


def test_it_learns_each_sites_offset_the_weight_and_the_shadows(dem, tmp_path):
    sites = [world.site(), world.site("B", 45.01, 10.02)]
    area = {"radius_km": 3, "resolution_m": 75}
    plain = world.run(dem, sites, area=area)
    free = world.run(dem, sites, area=area, model={"name": "free-space"})
    lat, _ = world.centres(plain)
    shadow_db = gaussian_filter(np.random.default_rng(0).normal(size=lat.shape), 3)
    shadow_db *= 5 / shadow_db.std()
    true_dbm = {
        name: 0.4 * level_dbm(plain, name) + 0.6 * level_dbm(free, name) - loss_db + shadow_db
        for name, loss_db in [("A", 10), ("B", 18)]
    }
    driven = lat > 44.995
    driven_dbm = {name: np.where(driven, each, np.nan) for name, each in true_dbm.items()}
    log = write_log(tmp_path / "d.csv", plain, driven_dbm, sigma_db=2)

    calibration = geocov.calibrate(study(dem, sites, area=area), log)
    assert calibration.correction.excess_weight == pytest.approx(0.4, abs=0.05)
    assert calibration.sites["offset_db"].tolist() == pytest.approx([-4, 4], abs=0.5)
    assert calibration.sigma_db < 3.5
    assert calibration.sigma_away_db == pytest.approx(np.hypot(5, 2), abs=0.6)
    assert calibration.correction.sigma_new_site_db > calibration.sigma_away_db + 2
    assert 0.92 <= calibration.within_95 <= 0.98

    model = {"calibration": geocov.write_calibration(calibration, tmp_path)}
    error_db = level_dbm(world.run(dem, sites, area=area, model=model), "B") - true_dbm["B"]
    assert rms(error_db[driven]) < 1.5
    assert rms((error_db + shadow_db)[lat < 44.982]) < 2


def test_a_sites_own_slope_stays_its_own(dem, tmp_path):
    sites = [world.site(), world.site("B", 45.01, 10.02)]
    plain = world.run(dem, sites, area=AREA)
    decades = np.log10(world.polar(plain, 45.01, 10.02)[1] / 2000)
    true_dbm = {"A": level_dbm(plain), "B": level_dbm(plain, "B") - 15 * decades}
    calibration = geocov.calibrate(
        study(dem, sites), write_log(tmp_path / "d.csv", plain, true_dbm)
    )
    model = {"calibration": geocov.write_calibration(calibration, tmp_path)}
    calibrated = world.run(dem, sites, area=AREA, model=model)
    for name in "AB":
        assert rms(level_dbm(calibrated, name) - true_dbm[name]) < 0.4


def test_it_says_when_another_model_fits_clearly_better(dem, street_log):
    with pytest.warns(geocov.GeocovWarning, match="anderson2d fits clearly better"):
        calibration = geocov.calibrate(study(dem), street_log, model="free-space")
    assert calibration.better_model == "anderson2d"


@pytest.mark.parametrize(
    ("told", "offset_db"),
    [
        ({}, 0),
        ({"indoors": True}, -15),
        ({"on_body": True}, -6),
        ({"antenna_gain_dbi": 3}, 3),
    ],
)
def test_the_users_losses_are_not_cancelled(dem, street_log, told, offset_db):
    indoor = study(dem, receiver={"building_loss_db": 15, "body_loss_db": 6})
    calibration = geocov.calibrate(indoor, street_log, **told)
    assert calibration.correction.offset_db == pytest.approx(offset_db, abs=0.4)
    assert ("outdoors" in calibration.readings_taken) == ("indoors" not in told)


def test_the_fit_is_to_the_studys_engine_at_the_tests_height(dem, tmp_path):
    model = {"method": "radial"}
    layers = world.run(dem, area=AREA, model=model, receiver={"height_m": 3})
    log = write_log(tmp_path / "d.csv", layers, {"A": layers.signal_dbm}, sigma_db=0)
    calibration = geocov.calibrate(study(dem, model=model), log, antenna_height_m=3)
    assert calibration.residuals["error_before_db"].abs().max() < 0.02
    assert calibration.correction.rx_height_m == 3


def test_a_margin_in_the_model_is_not_cancelled(dem, monkeypatch, tmp_path):
    monkeypatch.setattr(calibrating, "MODELS", ("itm",))
    median = world.run(dem, area=AREA, model={"name": "itm"})
    log = write_log(tmp_path / "d.csv", median, {"A": median.signal_dbm})
    cautious = study(dem, model={"name": "itm", "situation_percent": 90})
    assert geocov.calibrate(cautious, log).correction.offset_db == pytest.approx(0, abs=0.4)


def test_no_input_or_strangers_file_is_replaced(dem, street_log, tmp_path):
    path = world.write_study(tmp_path / "s.toml", dem, area=AREA)
    assert "σ is 3." in world.command("calibrate", path, street_log, "-o", tmp_path / "fit").stdout
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "calibration.toml").write_text("my notes")
    model = {"calibration": "fit/calibration.toml"}
    using = world.write_study(tmp_path / "using.toml", dem, area=AREA, model=model)
    before = world.contents(tmp_path)
    for arguments, message in [
        ((path, tmp_path / "fit" / "residuals.csv", "-o", tmp_path / "fit"), "is an input"),
        ((using, street_log, "-o", tmp_path / "fit"), "is an input"),
        ((path, street_log, "-o", tmp_path / "mine"), "not written by geocov"),
    ]:
        assert message in world.command("calibrate", *arguments).stderr
    assert world.contents(tmp_path) == before


@pytest.mark.parametrize("floor_dbm", [float("nan"), 107])
def test_a_floor_must_be_a_level(dem, street_log, floor_dbm):
    with pytest.raises(geocov.GeocovError, match="the floor in dBm"):
        geocov.calibrate(study(dem), street_log, floor_dbm=floor_dbm)


def test_folds_hold_out_whole_squares():
    rows, cols = np.mgrid[:101, :101].reshape(2, -1)
    squares = lay_squares(rows, cols, 30)
    for numbers, side in (squares.near, 5), (squares.away, 10):
        folds = deal_folds(numbers).reshape(101, 101)[:100, :100]
        assert not np.ptp(folds.reshape(-1, side, 100 // side, side), axis=(1, 3)).any()
        assert set(folds.ravel()) == set(range(5))


def test_sigma_allows_for_errors_that_the_floor_hides():
    errors = np.random.default_rng(0).normal(0, 6, 20_000)
    assert censored_rms(np.minimum(errors, 2), errors > 2) == pytest.approx(6, abs=0.1)


def test_a_real_drive_test_beats_a_line_in_unseen_squares(real, tmp_path):
    drive = pd.read_csv(real("powder/drive.csv"))
    sites = pd.read_csv(real("powder/sites.csv"))
    x, y = pyproj.Transformer.from_crs(4326, 32612).transform(drive["lat"], drive["lon"])
    drive = drive.assign(x=x // 30 * 30 + 15, y=y // 30 * 30 + 15, mw=10 ** (drive.level_dbm / 10))
    drive["held"] = (x // 150 + 2 * (y // 150)) % 5 == 0
    drive[~drive["held"]].iloc[:, :4].to_csv(tmp_path / "seen.csv", index=False)
    radio = {"height_m": 20, "frequency_mhz": 462.7, "erp_w": 1}
    plain = study(
        real("powder/terrain_approximate.tif"),
        [world.site(each.name, each.lat, each.lon, **radio) for each in sites.itertuples()],
        area={
            "radius_km": None,
            "bounds": [-111.862, 40.749, -111.821, 40.776],
            "resolution_m": 30,
        },
    )
    calibration = geocov.calibrate(plain, tmp_path / "seen.csv")
    model = {"calibration": geocov.write_calibration(calibration, tmp_path)}
    layers = geocov.run(plain.replace(model=model), per_site=True)

    errors_db = {"line": [], "map": [], "readings": []}
    for site in sites.itertuples():
        own = drive[drive["site"] == site.name]
        cells = own.groupby(["x", "y"], as_index=False).mean(numeric_only=True)
        held = cells["held"] > 0
        mean_dbm = 10 * np.log10(cells["mw"])
        site_x, site_y = pyproj.Transformer.from_crs(4326, 32612).transform(site.lat, site.lon)
        decades = np.log10(np.hypot(cells["x"] - site_x, cells["y"] - site_y))
        line = np.polyfit(decades[~held], mean_dbm[~held], 1)
        mapped_dbm = 32.15 - layers.path_loss_db.sel(site=site.name)
        in_cells = mapped_dbm.sel(cells[["x", "y"]].to_xarray().data_vars, method="nearest")
        at_readings = mapped_dbm.sel(own[["x", "y"]].to_xarray().data_vars, method="nearest")
        errors_db["line"] += list((np.polyval(line, decades) - mean_dbm)[held])
        errors_db["map"] += list((in_cells.values - mean_dbm)[held])
        errors_db["readings"] += list((at_readings.values - own["level_dbm"])[own["held"]])
    assert rms(errors_db["map"]) <= 0.85 * rms(errors_db["line"])
    assert 0.92 <= np.mean(np.array(errors_db["readings"]) <= 1.645 * calibration.sigma_db) <= 0.98
