"""Each failure, against a run of the study without that site."""

import csv
import json

import geopandas
import hypothesis
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import strategies

import geocov
from geocov.analysis.failures.outages import _of_the_others
from tests import world

PLACES = [(45.0, 9.98), (45.01, 10.03), (44.98, 10.0), (45.02, 9.99)]
AREA = {"radius_km": 3, "resolution_m": 300}
VOTING = {"power_w": 0.2, "combining": "voting"}
INDOORS = {"building_loss_db": 8, "building_sigma_db": 5, "height_m": 3}


def sites(*own_keys, **keys):
    common = {"erp_w": 1, "rx_gain_dbi": 3} | keys
    return [world.site("ABCD"[n], *PLACES[n], **common | own) for n, own in enumerate(own_keys)]


NETWORKS = {
    "one channel": (sites({}, {}, {}), {"talkback": {"power_w": 0.2}}),
    "the last interferer goes": (sites({}, {}), {"receiver": INDOORS, "talkback": VOTING}),
    "simulcast, voting": (
        sites({}, {"launch_delay_us": 3}, {}, {}, simulcast="G"),
        {"talkback": VOTING, "simulcast": {"max_delay_spread_us": 3}},
    ),
    "simulcast, best server, beside another site": (
        sites({"simulcast": None, "duty_cycle": 0.3}, {}, {}, {}, simulcast="G"),
        {"talkback": {"power_w": 0.2}, "simulcast": {"extra_signal_db": [[1, 1], [4, 9]]}},
    ),
    "a receiver and an interferer": (
        sites(
            {}, {"frequency_mhz": 451}, {"role": "receiver", "erp_w": None}, {"role": "interferer"}
        ),
        {"talkback": VOTING},
    ),
}


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif")


def study_of(dem, own_sites, **tables):
    return geocov.Study.from_dict(world.settings(dem, own_sites, area=AREA, **tables))


def run_without(study, name):
    """Over the area of the whole network."""
    centres = [[site.lat, site.lon] for site in study.sites if site.role == "server"]
    return geocov.run(study.replace(area={"centres": centres}).without_site(name))


@pytest.mark.parametrize("network", NETWORKS)
def test_each_failure_equals_a_run_without_that_site(dem, network):
    own_sites, tables = NETWORKS[network]
    study = study_of(dem, own_sites, **tables)
    result = geocov.failures(study)
    whole = geocov.run(study)
    assert result.area_reliability == world.summary(whole)["area_reliability"]
    own = {site.name for site in study.sites if site.role != "interferer"}
    assert {each.site for each in result.failures} == own
    for failure in result.failures:
        rest = run_without(study, failure.site)
        summary = world.summary(rest)
        two_way = summary["other_reliabilities"]["two_way_reliability"]["area_reliability"]
        assert failure.area_reliability == pytest.approx(summary["area_reliability"], abs=1.1e-6)
        assert failure.two_way_area_reliability == pytest.approx(two_way, abs=1.1e-6)
        assert failure.served_km2 == pytest.approx(summary["served_km2"], abs=1e-5)
        change = geocov.compare(whole, rest)
        assert failure.lost_km2 == pytest.approx(change.lost_km2, abs=1e-5)
        assert failure.gained_km2 == pytest.approx(change.gained_km2, abs=1e-5)
        change = geocov.compare(whole, rest, layer="two_way_reliability")
        assert failure.two_way_lost_km2 == pytest.approx(change.lost_km2, abs=1e-5)
    figures = [each.area_reliability for each in result.failures]
    assert figures == sorted(figures)
    assert result.failures[0].lost_km2 > 0


def test_the_only_server_takes_everything_with_it(dem):
    requirements = [{"name": "Some", "area_reliability": 0.1}]
    result = geocov.failures(study_of(dem, sites({}), requirements=requirements))
    (failure,) = result.failures
    assert (failure.area_reliability, failure.served_km2) == (0, 0)
    assert failure.lost_km2 == result.served_km2 == result.dependent_km2 > 0
    assert failure.requirements_broken == ("Some",)
    assert failure.two_way_area_reliability is None


def test_requirements_of_every_subscriber_are_judged(dem):
    zone = geopandas.GeoDataFrame(geometry=[shapely.box(10.02, 45.0, 10.04, 45.02)], crs=4326)
    study = study_of(
        dem,
        sites({}, {}, {}, simulcast="G"),
        talkback=VOTING,
        subscribers=[{"name": "Indoors", "receiver": INDOORS}],
        requirements=[
            {"name": "Town", "subscriber": "Indoors", "direction": "talk-in", "zone": zone}
            | {"area_reliability": 0.7},
            {"name": "Depot", "points": [[44.981, 10.0]], "served_share": 1},
            {"name": "All", "served_share": 1},
        ],
    )
    result = geocov.failures(study, subscriber="indoors")
    assert result.subscriber == "Indoors"
    assert [each.met for each in result.requirements] == [True, True, False]
    for failure in result.failures:
        summary = world.summary(run_without(study, failure.site))
        own = summary["subscribers"]["Indoors"]["area_reliability"]
        assert failure.area_reliability == pytest.approx(own, abs=1.1e-6)
        achieved = [each["achieved"] for each in summary["requirements"]]
        assert [each.achieved for each in failure.requirements] == pytest.approx(achieved, abs=2e-6)
        broken = tuple(each["name"] for each in summary["requirements"][:2] if not each["met"])
        assert failure.requirements_broken == broken
    assert any(each.requirements_broken for each in result.failures)
    with pytest.raises(geocov.GeocovError, match='no subscriber "Indoor"'):
        geocov.failures(study, subscriber="Indoor")


def test_the_command_maps_the_site_whose_failure_leaves_least(dem, tmp_path):
    own_sites, tables = NETWORKS["simulcast, voting"]
    path = world.write_study(tmp_path / "s.toml", dem, own_sites, area=AREA, units="us", **tables)
    folder = tmp_path / "failures"
    printed = json.loads(world.command("failures", path, "-o", folder, "--json").stdout)
    assert printed == json.loads((folder / "failures.json").read_text())
    with (folder / "failures.csv").open(encoding="utf-8-sig") as table:
        rows = [(row["site"], float(row["lost_km2"])) for row in csv.DictReader(table)]
    assert rows == [(each["site"], each["lost_km2"]) for each in printed["failures"]]

    study = geocov.Study.load(path)
    left = np.array([run_without(study, name).reliability.values for name in "ABCD"])
    is_lost = (geocov.run(study).reliability.values >= 0.95) & (left.min(axis=0) < 0.95)
    with rasterio.open(folder / "critical_site.tif") as raster:
        np.testing.assert_array_equal(raster.read(1), np.where(is_lost, left.argmin(axis=0) + 1, 0))
    assert (folder / "two_way_critical_site.png").read_bytes().startswith(b"\x89PNG")

    text = world.command("failures", path, "-o", folder).stdout
    assert f"{printed['dependent_km2'] / 1.609344**2:.1f} mi² hangs on one site" in text
    assert "km²" not in text


@hypothesis.given(strategies.lists(strategies.floats(-200, 0), min_size=1, max_size=8))
def test_a_sum_over_the_others_keeps_its_precision(levels_db):
    powers = 10 ** (np.array(levels_db)[:, None] / 10)
    expected = [np.delete(powers, row).sum() for row in range(len(powers))]
    np.testing.assert_allclose(_of_the_others(np.add, powers)[:, 0], expected, rtol=1e-12)
