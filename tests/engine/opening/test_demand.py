"""The served share of demand, against sums made here from the layers."""

import json

import numpy as np
import pytest

import geocov
from tests import world

SITES = [world.site(erp_w=0.5)]
AREA = {"radius_km": None, "bounds": [9.95, 44.96, 10.05, 45.04], "resolution_m": 100}


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif")


def run(dem, **tables):
    """The summary's demand, and each cell's latitude, longitude and whether it is served."""
    layers = world.run(dem, SITES, area=AREA, **tables)
    inside = ~np.isnan(layers.reliability.values)
    lat, lon = world.centres(layers)
    served = layers.reliability.values[inside] >= np.float32(0.95)
    assert 0.1 < served.mean() < 0.9
    return world.summary(layers)["demand"], lat[inside], lon[inside], served


def halves(path, west, east, dtype):
    """A raster with one value west of 10° E, and another east of it."""
    values = np.repeat(np.array([[west, east]], dtype), 120, axis=1).repeat(240, axis=0)
    return str(world.write_raster(path, values, 9.9, 45.1))


def test_by_default_it_is_the_area(dem):
    demand, _, _, served = run(dem)
    assert (demand["kind"], demand["unit"]) == ("area", "km²")
    assert demand["served_share"] == pytest.approx(served.mean(), abs=1e-4)


def test_land_leaves_out_the_sea(tmp_path):
    def coast(lat, lon):
        return np.where(lon < 9.98, 0, world.hills(lat, lon))

    demand, _, lon, served = run(world.write_dem(tmp_path / "d.tif", coast), demand={"land": True})
    is_land = lon > 9.98 - world.POST / 2
    assert demand["total"] == pytest.approx(is_land.sum() / 100, rel=0.005)
    assert demand["served_share"] == pytest.approx(served[is_land].mean(), abs=0.003)


@pytest.mark.parametrize(
    ("demand", "west_weight", "east_weight"),
    [({"land": True}, 0, 1), ({"classes": {"water": 1, "Forest": 4}}, 1, 4)],
)
def test_land_cover(dem, tmp_path, demand, west_weight, east_weight):
    clutter = {"source": halves(tmp_path / "cover.tif", 11, 41, "uint8")}
    demand, _, lon, served = run(dem, clutter=clutter, demand=demand)
    weights = np.where(lon < 10, west_weight, east_weight)
    assert demand["served_share"] == pytest.approx(np.average(served, weights=weights), abs=0.002)


def test_population(dem, tmp_path):
    people = halves(tmp_path / "people.tif", 0, 3, "float32")
    demand, _, lon, served = run(dem, demand={"population": people})
    assert demand["total"] == pytest.approx(3 * 60 * 96, rel=0.02)
    assert demand["served_share"] == pytest.approx(served[lon > 10].mean(), abs=0.01)


def test_points_count_by_their_weights(dem, tmp_path):
    _, lat, lon, served = run(dem)
    good, bad = np.flatnonzero(served)[0], np.flatnonzero(~served)[0]
    rows = [f"a,{lat[good]},{lon[good]},2", f"b,{lat[good]},{lon[good]},1"]
    rows += [f"c,{lat[bad]},{lon[bad]},7", "far,46,10,100"]
    (tmp_path / "p.csv").write_text("\n".join(["name,lat,lon,Radios", *rows]))
    keys = {"points": str(tmp_path / "p.csv"), "weight": "Radios"}
    with pytest.warns(geocov.GeocovWarning, match="1 of 4 points are outside .* line 5"):
        demand, *_ = run(dem, demand=keys)
    assert (demand["total"], demand["served"], demand["served_share"]) == (10, 3, 0.3)


def test_routes_count_by_length_within_the_area(dem, tmp_path):
    def line(weight, *corners):
        geometry = {"type": "LineString", "coordinates": corners}
        return {"type": "Feature", "properties": {"weight": weight}, "geometry": geometry}

    lines = [line(1, [10.02, 44.9], [10.02, 45.1]), line(3, [9.999, 45], [10.001, 45])]
    (tmp_path / "r.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": lines})
    )
    with pytest.warns(geocov.GeocovWarning, match="13.. of 22.4 km are outside"):
        demand, _, lon, served = run(dem, demand={"routes": str(tmp_path / "r.geojson")})
    long_km = world.GEOD.inv(10.02, 44.96, 10.02, 45.04)[2] / 1000
    short_km = world.GEOD.inv(9.999, 45, 10.001, 45)[2] / 1000
    assert demand["total"] == pytest.approx(long_km + 3 * short_km, abs=0.1)
    along = served[abs(lon - 10.02) < 0.00063].mean()
    assert demand["served"] == pytest.approx(along * long_km + 3 * short_km, abs=0.15)


def test_the_command_the_report_and_held_losses_give_it(dem, tmp_path):
    demand = {"population": halves(tmp_path / "people.tif", 1, 3, "float32")}
    study = world.write_study(tmp_path / "s.toml", dem, SITES, area=AREA, demand=demand)
    done = world.command("run", study, "-o", tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    percent = f"{100 * summary['demand']['served_share']:.1f} %"
    assert f"people ({percent})" in done.stdout
    assert f"Demand served</dt><dd>{percent}" in (tmp_path / "out" / "report.html").read_text()
    held = geocov.HeldLosses()
    assert world.summary(held.run(study))["demand"] == summary["demand"]
    halves(tmp_path / "people.tif", 2, 6, "float64")
    total = world.summary(held.run(study))["demand"]["total"]
    assert total == pytest.approx(2 * summary["demand"]["total"])


@pytest.mark.parametrize(
    ("demand", "table", "message"),
    [
        ({"classes": {"forest": 1}}, "", "needs the land cover"),
        ({"land": True, "points": "p.csv"}, "", "only one of land and points"),
        ({"points": "p.csv"}, "lat,lon\n46,10", "none of its points has any weight"),
        ({"points": "p.csv"}, "lat,lon,weight\n45,10,-1", "line 2: weight must be 0 or more"),
        ({"points": "p.csv"}, "lat,lon,weight\n45,10,", "line 2: weight is empty"),
        ({"points": "p.csv", "weight": "people"}, "lat,lon\n45,10", "people"),
    ],
)
def test_bad_demand_is_refused(dem, tmp_path, demand, table, message):
    (tmp_path / "p.csv").write_text(table)
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.run(world.write_study(tmp_path / "s.toml", dem, demand=demand))


def test_an_area_with_centres_stays_when_a_site_is_added(dem):
    more = [world.site(), world.site("B", 45.02, 10.03)]
    fixed = world.run(dem, more, area={"centres": [[45, 10]]})
    assert fixed.attrs["area_km2"] == world.run(dem).attrs["area_km2"]
