"""Talk-back, simulcast and echoes, against closed forms."""

import numpy as np
import pytest
from scipy.special import ndtr

import geocov
from tests import world

C = 299.792458
PAIR = [world.site("W", 45, 9.97, simulcast="G"), world.site("E", 45, 10.03, simulcast="G")]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif", world.flat, size=400)


def study_of(dem, sites, **tables):
    return geocov.Study.from_dict(world.settings(dem, sites, **tables))


@pytest.mark.parametrize("fading", ["lognormal", "suzuki"])
def test_equal_budgets_give_equal_talk_out_and_talk_back(plain, fading):
    site = world.site(
        erp_w=None, power_w=0.5, gain_dbi=9, line_loss_db=3, beamwidth_deg=90, azimuth_deg=0
    )
    receiver = {"gain_dbi": -2, "body_loss_db": 6, "building_loss_db": 10}
    layers = world.run(
        plain, [site], receiver=receiver, talkback={"power_w": 0.5}, service={"fading": fading}
    )
    assert 0.1 < layers.reliability.mean() < 0.9
    for name in "talkback_reliability", "two_way_reliability":
        np.testing.assert_allclose(layers[name], layers.reliability, atol=1e-5)
    assert ((layers.server_count == 1) == (layers.reliability >= 0.95)).all()


def test_voting_takes_any_receiver(plain):
    sites = [
        world.site(rx_gain_dbi=5),
        world.site("R", 45.02, 10.02, role="receiver", erp_w=None, rx_noise_dbm=-118),
    ]
    alone, voted = (
        world.run(plain, sites, talkback={"power_dbm": 10, "combining": way})
        for way in ("best-server", "voting")
    )
    budgets = np.array([10 + 5 + 124, 10 + 2.15 + 118])[:, None, None] - 18
    chances = ndtr((budgets - voted.path_loss_db.values) / 5.6)
    np.testing.assert_allclose(alone.talkback_reliability, chances[0], atol=1e-5)
    np.testing.assert_allclose(
        voted.talkback_reliability, 1 - (1 - chances).prod(axis=0), atol=1e-5
    )
    np.testing.assert_array_equal(voted.reliability, world.run(plain).reliability)


def test_servers_on_two_channels_both_count(plain):
    layers = world.run(
        plain,
        [world.site(), world.site("B", 45.001, frequency_mhz=451)],
        service={"count_servers": True},
    )
    assert (layers.server_count.values[layers.best_server.values > 0] == 2).all()


def test_two_equal_simulcast_sites(plain):
    tables = {
        "area": {"resolution_m": 50},
        "model": {"name": "free-space"},
        "simulcast": {"max_delay_spread_us": 3},
    }
    layers = world.run(plain, PAIR, **tables)
    west_m, east_m = (world.polar(layers, 45, lon)[1] for lon in (9.97, 10.03))
    inside, apart_us = layers.best_server.values > 0, abs(west_m - east_m) / C
    spread_us, near = layers.delay_spread_us.values, inside & (apart_us < 0.5)
    assert spread_us[inside & (apart_us < 0.01)].max() < 0.006
    np.testing.assert_allclose(spread_us[near], apart_us[near] / 2, rtol=0.01, atol=1e-3)
    np.testing.assert_allclose(
        layers.capture_ratio_db.values[inside],
        abs(20 * np.log10(west_m / east_m))[inside],
        atol=0.01,
    )
    summed = 10 * np.log10(
        (10 ** ((52.15 - layers.path_loss_db.astype(float)) / 10)).sum("site", skipna=False)
    )
    np.testing.assert_allclose(layers.signal_dbm, summed, atol=1e-3)
    np.testing.assert_array_equal(layers.reliability.values[inside], spread_us[inside] <= 3)


def test_proposed_delays_mend_a_late_site(plain):
    sites, limit = [PAIR[0], PAIR[1] | {"launch_delay_us": 40}], {"max_delay_spread_us": 5}
    proposal = geocov.propose_delays(study_of(plain, sites, simulcast=limit))
    (group,) = proposal.to_dict()["groups"]
    before = world.run(plain, sites, simulcast=limit)
    after = geocov.run(proposal.study)
    assert after.attrs["served_km2"] == pytest.approx(after.attrs["area_km2"])
    assert group["failing_now_km2"] == pytest.approx(
        before.attrs["area_km2"] - before.attrs["served_km2"], rel=0.01
    )
    assert group["failing_km2"] == 0


def test_the_delay_for_a_far_area_is_the_difference_in_travel(plain, tmp_path):
    """East of both sites and in line with them, the near one must wait for the far one's signal."""
    area = {"radius_km": None, "bounds": [10.06, 44.999, 10.08, 45.001], "resolution_m": 50}
    tables = {"model": {"name": "free-space"}, "simulcast": {"max_delay_spread_us": 0.1}}
    study = world.write_study(tmp_path / "s.toml", plain, PAIR, area=area, **tables)
    (group,) = world.command_json("delays", study)["groups"]
    west_us, east_us = (site["launch_delay_us"] for site in group["sites"])
    apart_us = world.GEOD.inv(9.97, 45, 10.03, 45)[2] / C
    assert east_us - west_us == pytest.approx(apart_us, abs=0.3)
    assert group["failing_now_km2"] == pytest.approx(1.577 * 0.222, rel=0.15)
    assert group["failing_km2"] == 0
    assert f"{east_us:.1f}" in world.command("delays", study).stdout


def test_the_echoes_command_on_flat_ground_gives_the_direct_signal(plain, tmp_path):
    study = world.write_study(tmp_path / "s.toml", plain, model={"name": "free-space"})
    at = ["--at", "45.02,10.01", "--plot", tmp_path / "p.png"]
    profile = world.command_json("echoes", study, *at)
    distance_km = world.GEOD.inv(10, 45, profile["lon"], profile["lat"])[2] / 1000
    (direct,) = profile["taps"]
    free_space_db = 32.45 + 20 * np.log10(450 * distance_km)
    assert direct["level_dbm"] == pytest.approx(52.15 - free_space_db, abs=0.01)
    assert profile["delay_spread_us"] == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("area", [{}, {"radius_km": None, "bounds": [9.95, 44.97, 10.05, 45.03]}])
def test_flat_ground_has_no_echo(plain, area):
    assert world.run(plain, area=area, echoes={}).echo_delay_spread_us.max() == 0


@pytest.mark.parametrize("bisector", ["plan", "space"])
def test_one_tilted_wall_gives_one_echo(tmp_path, bisector):
    """The wall is the one patch 2 to 2.5 km east and 0 to 0.5 km north, rising at 76°."""
    east, north = np.meshgrid(np.arange(-400, 401) * 25.0, np.arange(400, -401, -1) * 25.0)
    wall = np.where(
        (abs(north - 250) <= 275) & (east <= 2525), np.clip(4 * (east - 2000), 0, 2000), 0
    )
    crs = "+proj=aeqd +lat_0=45 +lon_0=10 +ellps=WGS84"
    dem = world.write_raster(tmp_path / "dem.tif", wall, -10_012.5, 10_012.5, 25, crs)
    study = study_of(
        dem,
        [world.site(height_m=1500)],
        receiver={"height_m": 1500},
        echoes={"bisector": bisector},
        area={"radius_km": 3},
    )
    found = geocov.delay_profile(study, (45.004, 9.99)).to_dict()
    azimuth, _, distance = world.GEOD.inv(10, 45, found["lon"], found["lat"])
    tx, patch = np.array([0, 0, 1500]), np.array([2250, 250, 1000])
    rx = np.array(
        [distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth)), 1500]
    )
    length_m = np.linalg.norm(patch - tx) + np.linalg.norm(patch - rx)
    direct, echo = found["taps"]
    assert echo["delay_us"] == pytest.approx((length_m - distance) / C, abs=0.01)
    assert echo["level_dbm"] == pytest.approx(
        52.15 - 25 - 32.45 - 20 * np.log10(0.45 * length_m), abs=0.01
    )
    ratio = 10 ** ((echo["level_dbm"] - direct["level_dbm"]) / 10)
    assert found["delay_spread_us"] == pytest.approx(echo["delay_us"] * ratio**0.5 / (1 + ratio))
    layers = geocov.run(study)
    cell = world.polar(layers, found["lat"], found["lon"])[1] < 1
    assert layers.echo_delay_spread_us.values[cell] == pytest.approx(
        found["delay_spread_us"], rel=1e-4
    )


@pytest.mark.parametrize(
    ("distance_km", "frequency_mhz", "interferes"),
    [(296.9, 450.0125, True), (297.1, 450.0125, False), (297.1, 450, True)],
)
def test_another_channel_interferes_out_to_297_km(tmp_path, distance_km, frequency_mhz, interferes):
    dem = world.write_dem(tmp_path / "shore.tif", world.flat)
    (tmp_path / "r.csv").write_text("offset_khz,rejection_db\n12.5,30\n25,70\n")
    lon, lat, _ = world.GEOD.fwd(10.01, 45.0, 90, 1000 * distance_km)
    far = world.site("Far", lat, lon, frequency_mhz=frequency_mhz, role="interferer")
    keys = world.settings(
        dem,
        [world.site(), far],
        terrain={"missing": "sea"},
        model={"name": "free-space"},
        adjacent={"rejection": str(tmp_path / "r.csv")},
    )
    budget = geocov.link_budget(geocov.Study.from_dict(keys), (45.0, 10.01))
    assert [each.site for each in budget.interferers] == ["Far"] * interferes
