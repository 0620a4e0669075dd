import numpy as np
import pytest

import geocov
from tests import world

SITES = [
    world.site(),
    world.site("B", 45.03, 10.02, role="interferer", erp_w=1),
    world.site("C", 44.97, 10, role="interferer", erp_w=2),
]
AREA = {"resolution_m": 400}


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return world.write_dem(tmp_path_factory.mktemp("dem") / "dem.tif")


@pytest.mark.parametrize(
    "keys",
    [
        {"method": "equivalent"},
        {"method": "exact", "correlation": 0.4},
        {"fading": "suzuki", "branches": 2},
        {
            "fading": "suzuki",
            "method": "exact",
            "outage_criterion": "separate",
            "minimum_dbm": -100,
        },
        {"fading": "suzuki", "method": "schwartz-yeh-cip"},
    ],
)
def test_cells_match_the_library_and_the_margin_gives_the_target(dem, keys):
    layers = world.run(dem, SITES, area=AREA, service=keys)
    inside = layers.best_server.values > 0
    levels = (10 * np.log10([100, 1, 2]) + 32.15) - layers.path_loss_db.values[:, inside].T
    conditions = {name.removeprefix("outage_"): value for name, value in keys.items()}
    conditions |= {"required_db": 17, "noise_dbm": None if "minimum_dbm" in keys else -124}
    for drop_db, expected in (
        (0, layers.reliability.values[inside]),
        (layers.margin_db.values[inside], 0.95),
    ):
        found = geocov.stats.reliability(levels[:, 0] - 1 - drop_db, levels[:, 1:], **conditions)
        np.testing.assert_allclose(found, expected, atol=1e-4)


def test_a_simulated_margin_has_the_sign_of_its_reliability(dem):
    layers = world.run(dem, SITES, area=AREA, service={"method": "monte-carlo"})
    assert ((layers.margin_db >= 0) == (layers.reliability >= np.float32(0.95))).all()
    served = int((layers.margin_db >= 0).sum()) * 0.4**2
    assert layers.attrs["served_km2"] == pytest.approx(served, rel=0.001)


def test_sigma_by_class(dem, tmp_path):
    codes = np.tile(np.repeat(np.array([41, 11], "uint8"), 120), (240, 1))
    clutter = {"source": str(world.write_raster(tmp_path / "c.tif", codes, 9.9, 45.1))}
    layers = world.run(dem, clutter=clutter, service={"sigma_by_class_db": {"forest": 9}})
    sigma = (layers.cinr_db - 18 - layers.margin_db).values / 1.644854
    lon = world.centres(layers)[1]
    assert np.nanmean(sigma[lon < 9.99]) == pytest.approx(9, abs=1e-4)
    assert np.nanmean(sigma[lon > 10.01]) == pytest.approx(5.6, abs=1e-4)


def test_a_preset_and_noise_from_a_figure(dem):
    receiver = {"noise_figure_db": 10, "bandwidth_khz": 10}
    service = {"criterion": "p25-daq3.4", "fading": "suzuki"}
    summary = world.summary(world.run(dem, area=AREA, receiver=receiver, service=service))
    assert (summary["required_cinr_db"], summary["method"]) == (17.7, "exact")
    assert summary["sites"][0]["noise_dbm"] == pytest.approx(-173.975 + 40 + 10, abs=0.001)
    assert "counts it twice" in summary["warnings"][0]
    city = world.run(
        dem, [world.site(frequency_mhz=100)], area=AREA, receiver=receiver | {"environment": "city"}
    )
    expected_dbm = -133.975 + 10 * np.log10(10 + 10 ** (7.68 - 5.54))
    assert float((city.signal_dbm - city.cinr_db).mean()) == pytest.approx(expected_dbm, abs=0.001)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"service": {"fading": "suzuki", "method": "equivalent"}}, 'use method = "exact"'),
        ({"service": {"criterion": "p25-daq3.5"}}, "did you mean"),
        ({"service": {"criterion": "separate"}}, "outage_criterion"),
        ({"service": {"sigma_by_class_db": {"woods": 5}}}, "unknown class"),
        ({"receiver": {"noise_figure_db": 5}}, "go together"),
    ],
)
def test_refusals(dem, tables, message):
    with pytest.raises(geocov.GeocovError, match=message):
        world.run(dem, **tables)


def test_the_outage_command():
    levels = [part for level in (-102, -108, -111) for part in ("--interferer-dbm", level)]
    arguments = [
        "outage",
        "--wanted-dbm",
        -75,
        *levels,
        "--noise-dbm",
        -114,
        "--required-db",
        17,
        "--sigma-db",
        5.7,
    ]
    methods = world.command_json(*arguments)["methods"]
    found = [
        methods[name]["reliability"] for name in ("exact", "equivalent", "equivalent-as-printed")
    ]
    assert found == pytest.approx([0.8388, 0.8420, 0.827], abs=0.001)
    assert "schwartz-yeh" in world.command(*arguments).stdout
