"""Subscribers, buildings and requirements, against studies of each alone and closed forms."""

import json

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import geocov
from geocov.stats.channel import Channel
from geocov.stats.curves import noise_curves
from geocov.stats.normal import normal_nodes
from geocov.stats.solver import Solver
from tests import world

SITES = [
    world.site("A", 45.0, 9.98, erp_w=20, simulcast="G", rx_gain_dbi=5),
    world.site("B", 45.01, 10.03, erp_w=20, simulcast="G", rx_gain_dbi=5),
    world.site("C", 44.98, 10.0, erp_w=5, rx_gain_dbi=5),
]
TOWN = shapely.box(9.99, 44.99, 10.03, 45.02)
SUBSCRIBERS = [
    {"name": "Mobile", "receiver": {"gain_dbi": 3}, "talkback": {"power_w": 25}},
    {"name": "On the hip", "receiver": {"height_m": 1.0, "body_loss_db": 9}},
    {
        "name": "In/doors",
        "receiver": {
            "building_loss_db": {"polygons": "town.gpkg", "inside": 25, "elsewhere": 12},
            "building_sigma_db": 6,
        },
        "service": {"criterion": "p25-daq3.4", "target_reliability": 0.9},
    },
]
TABLES = {
    "area": {"radius_km": 3, "resolution_m": 250},
    "talkback": {"power_w": 3, "combining": "voting"},
    "simulcast": {"max_delay_spread_us": 5},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tender")
    world.write_dem(folder / "dem.tif")
    world.write_dem(folder / "flat.tif", world.flat)
    far = shapely.box(9.95, 44.97, 9.97, 45.0)
    geopandas.GeoDataFrame({"name": ["Town"]}, geometry=[TOWN], crs=4326).to_file(
        folder / "town.gpkg"
    )
    zones = geopandas.GeoDataFrame({"name": ["Town", "West"]}, geometry=[TOWN, far], crs=4326)
    zones.to_file(folder / "zones.gpkg")
    road = shapely.LineString([(9.98, 45.0), (10.03, 45.01)])
    geopandas.GeoSeries([road], crs=4326).to_file(folder / "road.gpkg")
    return folder


def study_of(folder, sites=SITES, dem="dem.tif", **tables):
    return geocov.Study.from_dict(world.settings(dem, sites, **TABLES | tables), folder)


def alone(folder, subscriber):
    """The study of one subscriber, written out by hand."""
    own = {name: TABLES.get(name, {}) | keys for name, keys in subscriber.items() if name != "name"}
    return study_of(folder, **own)


def test_each_subscribers_layers_are_those_of_a_study_of_it_alone(folder, tmp_path):
    study = study_of(folder, subscribers=SUBSCRIBERS)
    layers = geocov.run(study)
    written = geocov.write_results(study, tmp_path / "out", report=False)
    plain = geocov.run(study_of(folder))
    for name in plain:
        np.testing.assert_array_equal(layers[name], plain[name])
    cells = written.summary.grid.cells
    assert written.paths_computed == 2 * len(SITES) * cells  # at two heights

    for subscriber, within in zip(SUBSCRIBERS, ["Mobile", "On the hip", "In_doors"], strict=True):
        own = geocov.run(alone(folder, subscriber))
        summary = written.summary.subscribers[subscriber["name"]]
        assert summary.served_km2 == own.attrs["served_km2"]
        reopened = geocov.open_results(written, subscriber=subscriber["name"].upper())
        by_folder = geocov.open_results(tmp_path / "out" / "subscribers" / within)
        for name in own:
            mapped = layers[f"subscriber_{name}"].sel(subscriber=subscriber["name"])
            np.testing.assert_array_equal(mapped, own[name])
            np.testing.assert_allclose(reopened[name], own[name], atol=0.004)
            np.testing.assert_array_equal(by_folder[name], reopened[name])

    geocov.write_results(layers, tmp_path / "again", report=False)
    assert world.contents(tmp_path / "again") == world.contents(tmp_path / "out")
    geocov.write_results(study_of(folder), tmp_path / "out", report=False)
    assert not (tmp_path / "out" / "subscribers").exists()


def test_held_losses_follow_edits_for_every_subscriber(folder):
    need = {"name": "R", "subscriber": "In/doors", "zone": "town.gpkg", "served_share": 0.5}
    study = study_of(folder, subscribers=SUBSCRIBERS, requirements=[need])
    lower = [SUBSCRIBERS[0] | {"receiver": {"height_m": 3}}, *SUBSCRIBERS[1:]]
    held = geocov.HeldLosses()
    for edited in study, study.with_site("C", erp_w=1), study.replace(subscribers=lower), study:
        mapped, fresh = held.run(edited), geocov.run(edited)
        for name in fresh:
            np.testing.assert_allclose(mapped[name], fresh[name], atol=1e-4, err_msg=name)
        assert world.summary(mapped)["requirements"] == world.summary(fresh)["requirements"]


def test_a_study_with_subscribers_is_saved_elsewhere_whole(folder, tmp_path):
    in_memory = {"building_loss_db": {"polygons": TOWN, "inside": 20}}
    subscribers = [*SUBSCRIBERS, {"name": "Drawn", "receiver": in_memory}]
    needs = [
        {"name": "R", "route": "road.gpkg", "served_share": 0.5},
        {"name": "P", "points": [(45.0, 10.0)], "subscriber": "Drawn", "area_reliability": 0.5},
    ]
    study = study_of(folder, subscribers=subscribers, requirements=needs, units="us")
    study.save(tmp_path / "a" / "s.toml")
    geocov.Study.load(tmp_path / "a" / "s.toml").with_site("A").save(
        tmp_path / "b" / "c" / "s.toml"
    )
    saved = geocov.Study.load(tmp_path / "b" / "c" / "s.toml")
    assert saved.units == "us"
    expected = geocov.run(study)
    np.testing.assert_array_equal(
        geocov.run(saved).subscriber_reliability, expected.subscriber_reliability
    )


def flat_run(folder, sites, receiver, **tables):
    tables = {"model": {"name": "free-space"}, "simulcast": None} | tables
    return geocov.run(study_of(folder, sites, "flat.tif", receiver=receiver, **tables))


FAINT = world.site(erp_w=0.002, rx_gain_dbi=0)


def test_indoors_against_noise_is_the_closed_form(folder):
    outdoors = flat_run(folder, [FAINT], {})
    receiver = SUBSCRIBERS[2]["receiver"]
    indoors = flat_run(folder, [FAINT], receiver, talkback={"power_w": 0.002})
    lat, lon = world.centres(indoors)
    level_dbm = outdoors.signal_dbm.values - np.where(shapely.contains_xy(TOWN, lon, lat), 25, 12)
    sigma_db = np.hypot(5.6, 6)
    np.testing.assert_allclose(indoors.signal_dbm, level_dbm, atol=1e-4)
    np.testing.assert_allclose(
        indoors.field_strength_dbuv_m, outdoors.field_strength_dbuv_m, atol=1e-4
    )
    np.testing.assert_allclose(indoors.reliability, ndtr((level_dbm + 106) / sigma_db), atol=1e-5)
    np.testing.assert_allclose(indoors.margin_db, level_dbm + 106 - 1.64485 * sigma_db, atol=1e-3)
    heard = ndtr((level_dbm - 2.15 + 106) / sigma_db)
    np.testing.assert_allclose(indoors.talkback_reliability, heard, atol=1e-4)


@pytest.mark.parametrize("fading", ["lognormal", "rayleigh", "suzuki"])
def test_interferers_and_voting_sites_share_the_wall(folder, fading):
    sites = [FAINT, world.site("B", 45.02, 10.02, erp_w=2e-5, role="interferer")]
    sites.append(world.site("Ear", 44.99, 10.02, erp_w=None, role="receiver", rx_gain_dbi=0))
    tables = {"service": {"fading": fading}, "talkback": {"power_w": 0.002, "combining": "voting"}}
    study = study_of(
        folder,
        sites,
        "flat.tif",
        model={"name": "free-space"},
        simulcast=None,
        receiver={"building_loss_db": 10, "building_sigma_db": 8},
        **tables,
    )
    budget = geocov.link_budget(study, (45.005, 10.015))
    random = np.random.default_rng(0)
    draws = 400_000
    wall_db = random.normal(0, 8, draws)

    def drawn_mw(median_dbm):
        shadow_db = random.normal(0, 5.6 * (fading != "rayleigh"), draws)
        fade = random.exponential(1, draws) if fading != "lognormal" else 1
        return 10 ** ((median_dbm + shadow_db - wall_db) / 10) * fade

    levels = dict(budget.levels)
    works = drawn_mw(levels["A"] - 1) >= 10**1.7 * (drawn_mw(levels["B"]) + 10**-12.4)
    assert 0.3 < budget.reliability < 0.95
    assert budget.reliability == pytest.approx(works.mean(), abs=0.003)
    ear_km = world.GEOD.inv(10.015, 45.005, 10.02, 44.99)[2] / 1000
    at_sites_dbm = levels["A"] - 2.15 + np.array([0, 20 * np.log10(budget.distance_km / ear_km)])
    heard = np.any([drawn_mw(level_dbm - 1) >= 10**-10.7 for level_dbm in at_sites_dbm], axis=0)
    assert budget.layers["talkback_reliability"] == pytest.approx(heard.mean(), abs=0.003)


def test_building_loss_by_class(folder, tmp_path):
    codes = np.tile(np.array([24, 22, 81], "uint8").repeat(20), (60, 1))
    cover = {"source": str(world.write_raster(tmp_path / "cover.tif", codes, 9.94, 45.06, 1 / 500))}
    outdoors = flat_run(folder, [FAINT], {}, clutter=cover)
    by_class = {"mixed urban": 25, "Residential": 12}
    indoors = flat_run(folder, [FAINT], {"building_loss_db": by_class}, clutter=cover)
    lon = world.centres(indoors)[1]
    loss_db = (outdoors.signal_dbm - indoors.signal_dbm).values
    for west, east, expected_db in (9.94, 9.977, 25), (9.983, 10.017, 12), (10.023, 10.06, 0):
        chosen = loss_db[(lon > west) & (lon < east) & np.isfinite(loss_db)]
        assert chosen.size
        assert chosen == pytest.approx(expected_db, abs=1e-4)


@pytest.mark.parametrize(
    ("table", "loss_db", "sigma_db"),
    [
        ({"p2109": "traditional"}, 13.95, (26.84 - 13.95) / 1.645),
        ({"p2109": "efficient", "percent": 90}, 47.30, 0),
    ],
)
def test_building_loss_by_p2109(folder, table, loss_db, sigma_db):
    level_dbm = flat_run(folder, [FAINT], {}).signal_dbm.values - loss_db
    indoors = flat_run(folder, [FAINT], {"building_loss_db": table})
    np.testing.assert_allclose(indoors.signal_dbm, level_dbm, atol=0.006)
    expected = ndtr((level_dbm + 106) / np.hypot(5.6, sigma_db))
    np.testing.assert_allclose(indoors.reliability, expected, atol=1e-3)


def test_p2109_meets_its_test_values(real):
    ghz, percent, kind, elevation_deg, loss_db = np.loadtxt(
        real("validation/p2109.csv"), delimiter=",", skiprows=1
    ).T
    for number, building in (1, "traditional"), (2, "efficient"):
        own = kind == number
        ours_db = geocov.building_entry_loss_db(
            1000 * ghz[own], percent[own] / 100, building=building, elevation_deg=elevation_deg[own]
        )
        np.testing.assert_allclose(ours_db, loss_db[own], atol=1e-6)


def test_delay_spread_costs_what_the_makers_table_says(folder):
    sites = [site | {"erp_w": 0.002} for site in SITES[:2]]
    free = flat_run(folder, sites, {})
    table = [[1, 1], [2, 4], [3, 12]]
    priced = flat_run(folder, sites, {}, simulcast={"extra_signal_db": table})
    spread_us = free.delay_spread_us.values
    penalty_db = np.interp(spread_us, [0, 1, 2, 3], [0, 1, 4, 12])
    expected = ndtr((free.signal_dbm.values + 106 - penalty_db) / 5.6)
    assert (spread_us > 3).any()
    np.testing.assert_allclose(priced.reliability, np.where(spread_us > 3, 0, expected), atol=1e-4)
    np.testing.assert_array_equal(priced.signal_dbm, free.signal_dbm)


def test_requirements_are_the_layers_over_their_ground(folder, tmp_path):
    places = [[45.0, 10.0], [45.012, 10.021], [44.975, 9.99]]
    needs = [
        {"name": "All", "area_reliability": 0.3},
        {"name": "In", "subscriber": "in/doors", "direction": "talk-in", "served_share": 0.999}
        | {"zone": "zones.gpkg", "zone_name": "town"},
        {"name": "Sites", "subscriber": "Mobile", "direction": "two-way", "points": places}
        | {"area_reliability": 0.2},
        {"name": "Road", "subscriber": "On the hip", "route": "road.gpkg", "area_reliability": 0.2},
    ]
    study = study_of(folder, subscribers=SUBSCRIBERS, requirements=needs)
    geocov.write_results(study, tmp_path, report=False)
    whole, indoors, at_places, road = json.loads((tmp_path / "summary.json").read_text())[
        "requirements"
    ]
    summary = world.summary(geocov.open_results(tmp_path))
    assert (whole["achieved"], whole["met"]) == (summary["area_reliability"], True)
    assert (
        whole["expected"]
        == summary["other_reliabilities"]["expected_reliability"]["area_reliability"]
    )

    with rasterio.open(tmp_path / "subscribers/In_doors/talkback_reliability.tif") as raster:
        heard = raster.read(1)
    lat, lon = world.centres(geocov.open_results(tmp_path))
    in_town = heard[shapely.contains_xy(TOWN, lon, lat) & np.isfinite(heard)]
    assert (indoors["direction"], indoors["subscriber"], indoors["met"]) == (
        "talk-back",
        "In/doors",
        False,
    )
    assert indoors["achieved"] == pytest.approx(np.mean(in_town >= 0.9), abs=1e-4)

    mobile = geocov.points(tmp_path / "subscribers/Mobile", places)
    assert at_places["achieved"] == pytest.approx(mobile.two_way_reliability.mean(), abs=2e-4)
    along = geocov.points(tmp_path / "subscribers/On the hip", folder / "road.gpkg", spacing_m=5)
    assert road["achieved"] == pytest.approx(along.reliability.mean(), abs=0.01)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"subscribers": [{"name": "P", "receiver": {"hieght_m": 1}}]},
            '"P": receiver: unknown key',
        ),
        ({"subscribers": [{"name": "P"}, {"name": "p"}]}, "two subscribers are named"),
        ({"receiver": {"building_loss_db": {"comercial": 9}}}, "commercial"),
        ({"receiver": {"building_loss_db": {"commercial": 9}}}, "needs the land cover"),
        (
            {"receiver": {"building_loss_db": 101}},
            r"\[receiver\] building_loss_db: must be at most",
        ),
        ({"requirements": [{"name": "R"}]}, "needs area_reliability or served_share"),
        ({"requirements": [{"name": "R", "served_share": 95}]}, "at most 1"),
        (
            {"requirements": [{"name": "R", "served_share": 1, "subscriber": "X"}]},
            'no subscriber "X"',
        ),
        (
            {
                "talkback": None,
                "requirements": [{"name": "R", "served_share": 1, "direction": "two-way"}],
            },
            r"needs \[talkback\]",
        ),
        (
            {
                "requirements": [
                    {"name": "R", "served_share": 1, "zone": "zones.gpkg", "zone_name": "Twon"}
                ]
            },
            'no zone "Twon"',
        ),
        (
            {"requirements": [{"name": "R", "served_share": 1, "zone": shapely.box(0, 0, 1, 1)}]},
            "outside",
        ),
        ({"simulcast": {"extra_signal_db": [[9, 1], [5, 2]]}}, "must rise"),
    ],
)
def test_mistakes_are_named(folder, tables, words):
    with pytest.raises(geocov.GeocovError, match=words):
        geocov.run(study_of(folder, **tables))


def test_dask_gives_the_same_subscribers_and_requirements(folder):
    pytest.importorskip("distributed")
    need = {"name": "R", "subscriber": "In/doors", "zone": "town.gpkg", "served_share": 0.5}
    study = study_of(folder, subscribers=SUBSCRIBERS, requirements=[need])
    assert geocov.run(study, scheduler="local", threads=1).identical(geocov.run(study))


@given(st.floats(-40, 40), st.floats(0.5, 15), st.floats(3, 12))
def test_a_vote_of_one_behind_a_wall_is_the_widened_normal_curve(surplus_db, wall_db, sigma_db):
    curves = noise_curves(Solver(Channel(), "equivalent"))
    deviates, weights = normal_nodes(min(4 * min(sigma_db / 5.6, 1) / wall_db, 1), 4.5)
    failing = np.ones((1, deviates.size))
    curves.fail_together(np.array([surplus_db]), np.array(sigma_db), wall_db * deviates, failing)
    closed_form = ndtr(surplus_db / np.hypot(sigma_db, wall_db))
    assert 1 - failing[0] @ weights == pytest.approx(closed_form, abs=1e-4)


def test_a_summarys_settings_give_every_subscriber_the_same_map(folder):
    lora = {"name": "Node", "service": {"criterion": "lora-sf11-250"}}
    layers = geocov.run(study_of(folder, subscribers=[*SUBSCRIBERS, lora]))
    again = geocov.run(geocov.Study.from_dict(world.summary(layers)["settings"], folder))
    np.testing.assert_array_equal(again.subscriber_reliability, layers.subscriber_reliability)
