"""Links between sites and to points, and the network that they make."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from geocov.analysis.links.graph import network_of
from geocov.analysis.links.links import links_of, two_way_margins_db
from geocov.engine.opening.prepared import prepare
from geocov.propagation.loss import MODELS
from tests import world

pytestmark = pytest.mark.filterwarnings("ignore::geocov.GeocovWarning")

RADIUS_M = 4 / 3 * 6_371_000
SITES = [
    world.site("A", height_m=30),
    world.site("B", 45.06, 10.05, height_m=8, frequency_mhz=150),
    world.site("C", 44.93, 9.94, height_m=55),
]


@pytest.fixture
def dem(tmp_path):
    return world.write_dem(tmp_path / "dem.tif", size=360)


@pytest.fixture
def flat(tmp_path):
    return world.write_dem(tmp_path / "flat.tif", world.flat)


def study_of(dem, sites=SITES, **tables):
    return geocov.Study.from_dict(world.settings(dem, sites, **tables))


def east(name, km, **keys):
    lon, lat, _ = world.GEOD.fwd(9.91, 45, 90, 1000 * km)
    return world.site(name, lat, lon, **keys)


def free_space_db(km):
    return 20 * math.log10(4 * math.pi * 1000 * km * 450 / 299.792458)


@pytest.mark.parametrize("model", MODELS)
def test_each_link_is_the_single_path_between_its_ends(dem, model):
    result = geocov.links(study_of(dem, model={"name": model, "method": "radial"}))
    terrain = geocov.Terrain.open(dem)
    for link, (tx, rx) in zip(result.links, itertools.permutations(SITES, 2), strict=True):
        profile = terrain.profile((tx["lat"], tx["lon"]), (rx["lat"], rx["lon"]))
        radio = {
            "frequency_mhz": tx["frequency_mhz"],
            "tx_height_m": tx["height_m"],
            "rx_height_m": rx["height_m"],
        }
        clearance = geocov.path_clearance(profile, **radio)
        loss_db = geocov.path_loss(profile, model=model, **radio).total_db
        assert (link.sender, link.receiver) == (tx["name"], rx["name"])
        assert link.loss_db == pytest.approx(loss_db, abs=0.01)
        assert link.line_of_sight == clearance.line_of_sight
        assert link.fresnel_clearance == pytest.approx(clearance.fresnel_clearance, abs=1e-3)
        assert link.from_height_los_m == pytest.approx(clearance.tx_height_los_m, abs=0.01)
        assert link.to_height_fresnel_m == pytest.approx(clearance.rx_height_fresnel_m, abs=0.01)
        assert link.elevation_deg == pytest.approx(clearance.tx_elevation_deg, abs=1e-3)


def test_a_smooth_earth(flat):
    link = geocov.links(
        study_of(flat, [east("A", 0, height_m=2), east("B", 14, height_m=2)])
    ).links[0]
    zone_m = math.sqrt(299.792458 / 450 * 3500)
    assert link.fresnel_clearance == pytest.approx((2 - 7000**2 / 2 / RADIUS_M) / zone_m, abs=1e-4)
    beyond_horizon_m = 14_000 - math.sqrt(4 * RADIUS_M)
    assert link.to_height_los_m == pytest.approx(beyond_horizon_m**2 / 2 / RADIUS_M, abs=1e-3)
    assert (link.distance_km, link.azimuth_deg, link.line_of_sight) == (14, 90, False)


def test_both_antennas_count_and_a_link_must_work_both_ways(flat):
    radio = {"erp_w": None, "beamwidth_deg": 60}
    sites = [
        east("A", 0, power_dbm=30, gain_dbi=10, line_loss_db=1, azimuth_deg=120, **radio),
        east("B", 5, power_dbm=-30, gain_dbi=6, azimuth_deg=210.045, rx_noise_dbm=-110, **radio),
    ]
    study = study_of(flat, sites, model={"name": "free-space"}, receiver={"building_loss_db": 20})
    out, back = geocov.links(study).links
    path_db = 9 - 3 - free_space_db(5) + 6 - 12
    assert (out.level_dbm, back.level_dbm) == pytest.approx((30 + path_db, path_db - 30), abs=0.01)
    assert out.margin_db == pytest.approx(out.level_dbm + 110 - 17)
    assert back.margin_db == pytest.approx(back.level_dbm + 124 - 17)
    assert out.margin_db > 0 > back.margin_db
    assert not out.works
    assert geocov.links(study, min_margin_db=back.margin_db - 0.1).network.two_way_links == 1


def test_a_chain_with_sectors_an_island_and_strangers(flat):
    keys = {"erp_w": None, "eirp_dbm": free_space_db(3) - 107, "rx_gain_dbi": 0}  # reaches 3 km
    sites = [east(name, km, **keys) for name, km in zip("ABCDE", (0, 2, 4, 6, 12), strict=True)]
    sites += [
        east("A2", 0, **keys),
        east("Jam", 9, role="interferer"),
        east("Ear", 1, role="receiver", erp_w=None),
    ]
    result = geocov.links(study_of(flat, sites, model={"name": "free-space"}), hops_from="A")
    assert result.network.islands == (("A", "B", "C", "D", "A2"), ("E",))
    assert result.network.hops == {"A": 0, "B": 1, "C": 2, "D": 3, "E": None, "A2": 0}
    assert result.network.critical_sites == ("B", "C")
    assert len(result.links) == 8 * 7 - 2
    assert result.between("Ear", "A").level_dbm is None
    assert any("interferers" in text for text in result.warnings)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7)), max_size=12))
def test_the_network_against_powers_of_its_matrix(pairs):
    linked = np.zeros((8, 8), bool)
    for a, b in pairs:
        linked[a, b] = linked[b, a] = a != b

    def reach(matrix, hops):
        return np.linalg.matrix_power(matrix | np.eye(len(matrix), dtype=bool), hops)

    def islands(matrix):
        return len(np.unique(reach(matrix, 8), axis=0))

    names = list("abcdefgh")
    network = network_of(names, linked, np.eye(8, dtype=bool), 2)
    without = [np.delete(np.delete(linked, site, 0), site, 1) for site in range(8)]
    assert len(network.islands) == islands(linked)
    assert list(network.critical_sites) == [
        name for name, rest in zip(names, without, strict=True) if islands(rest) > islands(linked)
    ]
    assert list(network.hops.values()) == [
        next((hops for hops in range(8) if reach(linked, hops)[2, site]), None) for site in range(8)
    ]


def margins_of(links):
    """Each link but for its chance, which does turn on the land cover at a site."""
    return [link._replace(chance=None) for link in links.links]


def test_points_have_the_maps_receiver_and_clutter_and_sites_have_neither(dem, tmp_path):
    cover = world.write_raster(tmp_path / "c.tif", np.full((3, 3), 41, "uint8"), 9.85, 45.15, 0.1)
    study = study_of(dem, clutter={"source": str(cover)}, receiver={"body_loss_db": 5})
    result = geocov.links(study, to={"Farm": (45.02, 9.97), "Roof": (45.02, 9.97, 20)})
    budget = geocov.link_budget(study, (45.02, 9.97), site="B")
    farm = result.between("B", "Farm")
    assert farm.level_dbm == pytest.approx(budget.level_dbm, abs=1e-3)
    assert farm.margin_db == pytest.approx(budget.fade_margin_db, abs=1e-3)
    assert result.between("B", "Roof").fresnel_clearance > farm.fresnel_clearance
    assert (result.network, list(result.to_frame()["to"])) == (None, ["Farm", "Roof"] * 3)
    assert margins_of(geocov.links(study)) == margins_of(geocov.links(study_of(dem)))


@pytest.mark.parametrize("area", [{}, {"radius_km": None, "bounds": [9.99, 44.99, 10.01, 45.01]}])
def test_an_open_study_gives_the_same_wherever_its_area_is(dem, area):
    study = study_of(dem, area=area)
    margins_db = [link.margin_db for link in geocov.links(study).links]
    prepared = prepare(study)
    assert [link.margin_db for link in links_of(prepared).links] == pytest.approx(
        margins_db, abs=1e-3
    )
    two_way_db = two_way_margins_db(prepared)
    assert two_way_db[1, 0] == pytest.approx(min(margins_db[0], margins_db[2]), abs=1e-3)
    assert (two_way_db == two_way_db.T).all()


def test_a_calibration_holds_for_points_and_not_between_masts(dem, tmp_path):
    cover = world.write_raster(tmp_path / "c.tif", np.full((3, 3), 41, "uint8"), 9.85, 45.15, 0.1)
    calibration = Path(__file__).parents[2] / "fixtures" / "calibration-v1.toml"
    study = study_of(dem, clutter={"source": str(cover)}, model={"calibration": str(calibration)})
    between = geocov.links(study)
    assert between.links == geocov.links(study.replace(model={"calibration": None})).links
    assert any("not used between sites" in text for text in between.warnings)
    to_farm = geocov.links(study, to={"Farm": (45.02, 9.97)}).links[0]
    budget = geocov.link_budget(study, (45.02, 9.97), site="A")
    assert to_farm.loss_db == pytest.approx(budget.loss_db, abs=1e-3)


def test_the_margin_is_over_the_stated_sensitivity(dem):
    study = study_of(dem, receiver={"sensitivity_dbm": -129}, service={"criterion": "lora-sf9-125"})
    for link in geocov.links(study).links + geocov.links(study, to={"P": (45.02, 10)}).links:
        assert link.margin_db == pytest.approx(link.level_dbm + 129)


def test_the_range_leaves_links_out_and_says_so(dem):
    result = geocov.links(study_of(dem, model={"max_range_km": 8}))
    assert [(link.sender, link.receiver) for link in result.links] == [("A", "B"), ("B", "A")]
    assert "4 links beyond max_range_km were left out" in result.warnings


def test_too_many_links_are_refused_before_the_terrain_is_opened():
    sites = [world.site(f"S{number}", 45 + number / 1e4) for number in range(708)]
    with pytest.raises(geocov.GeocovError, match="500,556 links, over the limit of 500,000"):
        geocov.links(study_of("nowhere.tif", sites))
    with pytest.raises(geocov.GeocovError, match=r"nowhere\.tif"):
        geocov.links(study_of("nowhere.tif", sites, model={"max_range_km": 1}))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"hops_from": "Z"}, 'unknown server "Z"'),
        ({"to": {}}, "no points"),
        ({"to": {"P": 45}}, 'point "P" must be'),
        ({"to": {"P": (45, 10, -1)}}, "height"),
        ({"to": {"P": (45.5, 10)}}, "no terrain covers"),
        ({"to": {"P": (45, 10)}, "hops_from": "A"}, "between sites"),
        ({"min_margin_db": math.nan}, "min_margin_db"),
    ],
)
def test_refusals(dem, arguments, message):
    with pytest.raises(geocov.GeocovError, match=message):
        geocov.links(study_of(dem), **arguments)


def test_stating_a_sites_usual_noise_changes_no_margin(tmp_path):
    """minimum_dbm is the mobile's, so a site's threshold is its noise plus the required ratio."""
    dem = world.write_dem(tmp_path / "flat.tif", world.flat)
    service = {"outage_criterion": "separate", "minimum_dbm": -90}
    for stated in {}, {"rx_noise_dbm": -124}:
        sites = [world.site("A", **stated), world.site("B", 45.03, **stated)]
        result = geocov.links(geocov.Study.from_dict(world.settings(dem, sites, service=service)))
        link = result.between("A", "B")
        assert link.margin_db == pytest.approx(link.level_dbm + 124 - 17, abs=1e-3)
        assert any("minimum_dbm is for talk-out" in text for text in result.warnings)
