"""A link's chance of working, and Anderson 2D's fault behind a flat ridge."""

import numpy as np
import pytest
from scipy import stats

import geocov
from geocov.propagation.link import Link
from geocov.propagation.measured_error import measured_error
from tests import world

LINK = {"frequency_mhz": 907, "tx_height_m": 30, "rx_height_m": 30}


def mesa(lat, lon):
    """300 m high and 100 m wide at the top, along the parallel of 45° N."""
    return np.interp(abs(lat - 45), [0.0005, 0.012], [400, 100])


@pytest.fixture(scope="module")
def across(tmp_path_factory):
    """South and North have the mesa between them, and East is in sight of South."""
    dem = world.write_dem(tmp_path_factory.mktemp("mesa") / "dem.tif", mesa)
    sites = [
        world.site(name, lat, lon, frequency_mhz=907, erp_w=2)
        for name, lat, lon in (("South", 44.93, 10), ("North", 45.07, 10), ("East", 44.93, 10.08))
    ]
    area = {"radius_km": None, "bounds": [9.98, 44.92, 10.02, 45.08], "resolution_m": 500}
    return geocov.Study.from_dict(
        world.settings(dem, sites, area=area, service={"access": "shared"})
    )


@pytest.mark.parametrize("model", ["anderson2d", "itm", "p1812", "hybrid"])
def test_it_is_the_normal_curve_of_the_margin(across, model):
    study = across.replace(model={"name": model}).with_site("South", erp_w=0.001)
    link = geocov.links(study).between("South", "East")
    error = measured_error(model, Link(**LINK)).fixed
    excess_db = link.loss_db - 32.45 - 20 * np.log10(907 * link.distance_km)
    chance = stats.norm.cdf(link.margin_db, error.bias_db(excess_db), error.sigma_db)
    assert 0.05 < chance < 0.95
    assert link.chance == pytest.approx(chance, abs=5e-3)


def test_a_model_with_no_measured_error_has_none_and_cannot_be_asked_for_one(across):
    study = across.replace(model={"name": "free-space"})
    assert {link.chance for link in geocov.links(study).links} == {None}
    with pytest.raises(
        geocov.GeocovError, match="cannot be judged by their chance, since free-space"
    ):
        geocov.links(study, min_chance=0.9)
    with pytest.raises(geocov.GeocovError, match="min_chance must be from 0 to 1, not 90"):
        geocov.links(across, min_chance=90)


@pytest.mark.parametrize(("top_km", "is_warned"), [(0, False), (0.1, True)])
def test_a_flat_ridge_keeps_the_standards_loss_with_a_warning(top_km, is_warned):
    km = [0, 9, 10 - top_km / 2, 10.001 + top_km / 2, 11, 20]
    profile = geocov.Profile(np.multiply(km, 1000), [0, 0, 300, 300, 0, 0]).resample()
    loss = geocov.path_loss(profile, **LINK)
    assert any("less loss here than one sharp ridge" in text for text in loss.warnings) == is_warned


def test_a_link_over_a_flat_ridge_has_hybrids_chance(across):
    links = geocov.links(across)
    link = links.between("South", "North")
    by_hybrid = geocov.links(across.replace(model={"name": "hybrid"})).between("South", "North")
    assert link.works
    assert link.flat_ridge
    assert not links.between("South", "East").flat_ridge
    assert link.chance == pytest.approx(by_hybrid.chance, abs=1e-3)
    assert link.chance < 0.5
    assert any("flat or broad summit" in text and '"North"' in text for text in links.warnings)
    likely = geocov.links(across, min_chance=0.9)
    assert (len(links.network.islands), likely.network.islands) == (
        1,
        (("South", "East"), ("North",)),
    )


@pytest.mark.parametrize("asked", [{}, {"link_chance": 0.9}])
def test_the_optimiser_puts_a_relay_on_the_ridge(across, tmp_path, asked):
    (tmp_path / "k.csv").write_text(
        "name,lat,lon,height_m,frequency_mhz,erp_w\nTop,45,10,100,907,2"
    )
    optimize = {"candidates": str(tmp_path / "k.csv"), "linked": "all"} | asked
    result = geocov.optimize(across.replace(optimize=optimize))
    assert result.study.sites[-1].name == "Top"
    assert len(geocov.links(result.study, min_chance=0.9).network.islands) == 1


def test_the_command(across, tmp_path):
    across.save(tmp_path / "s.toml")
    printed = world.command_json("links", tmp_path / "s.toml", "--min-chance", 0.9)
    assert printed["min_chance"] == 0.9
    assert [link["works"] for link in printed["links"]] == [
        link["chance"] >= 0.9 for link in printed["links"]
    ]
    done = world.command("links", tmp_path / "s.toml", "--min-chance", 0.9, "-o", tmp_path / "out")
    assert "a margin of 0 dB and a chance of 90 % both ways: 1" in done.stdout
    assert "chance" in (tmp_path / "out" / "links.csv").read_text().splitlines()[0]
