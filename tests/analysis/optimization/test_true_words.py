"""What the optimiser says of its answer is so."""

import ctypes
import json

import pytest
from scipy.optimize import milp

import geocov
from geocov.analysis.optimization import selection, tidying
from tests import designs, world

SHARED = {"access": "shared"}
PAIR = [world.site("A", 45.0, 9.98, erp_w=1), world.site("B", 45.01, 10.02, erp_w=1)]


def printed(folder, dem, sites, **tables):
    study = world.write_toml(folder / "s.toml", designs.keys(dem, sites, **tables))
    done = world.command("optimize", study, "-o", folder / "out")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("role", ["server", "interferer"])
def test_a_neighbours_ground_is_what_it_serves_alone_within_the_studys_own_area(dem, role):
    sites = [PAIR[0], PAIR[1] | {"role": role}]
    keys = {"adjust": {"erp_w": [0.5, 1]}, "protect": [{"site": "B", "max_loss_share": 1}]}
    area = {"radius_km": 3, "resolution_m": 300}
    result = designs.optimize(dem, sites, area=area, optimize=keys)
    centres = [[site["lat"], site["lon"]] for site in sites[: 1 + (role == "server")]]
    alone = world.run(dem, [PAIR[1]], area=area | {"centres": centres})
    assert result.neighbours.ground_km2[0] == pytest.approx(alone.attrs["served_km2"], abs=1e-4)


def test_the_constraint_that_keeps_a_site_out_binds_though_the_servers_interfere(dem, tmp_path):
    candidates = designs.table(tmp_path, designs.scattered(3, 1, frequency_mhz=460))
    keys = {"candidates": candidates, "add_sites": 1}
    free = designs.optimize(dem, PAIR, optimize=keys)
    held = designs.optimize(dem, PAIR, optimize=keys | {"linked": "new", "link_margin_db": 150})
    assert (held.added, held.binding) == ((), "linked")
    assert f"about {100 * free.served_share:.0f} %" in held.notes[0]


def test_the_limit_on_delay_spread_can_bind(tmp_path):
    dem = world.write_dem(tmp_path / "flat.tif", world.flat)
    sites = designs.scattered(6, 2, erp_w=3e-4, simulcast="G")
    keys = {"candidates": designs.table(tmp_path, sites), "target_share": 0.9}
    tables = {"model": {"name": "free-space"}, "simulcast": {"max_delay_spread_us": 0.5}}
    assert designs.optimize(dem, optimize=keys, **tables).binding == "delay_spread"


@pytest.mark.parametrize(
    ("group", "add_sites", "words"), [("G", 3, "counts as one server"), (None, 1, "more than 1")]
)
def test_more_servers_than_can_be_had_are_refused(dem, tmp_path, group, add_sites, words):
    candidates = designs.table(tmp_path, designs.scattered(4, simulcast=group))
    keys = {"candidates": candidates, "add_sites": add_sites, "min_servers": 2}
    with pytest.raises(geocov.GeocovError, match=words):
        designs.optimize(dem, optimize=keys)


def test_sites_that_serve_nothing_are_not_bought_and_no_goal_is_met(dem, tmp_path):
    faint = designs.scattered(3, erp_w=1e-6)
    deaf = {"receiver": {"noise_dbm": -50}}
    keys = {"candidates": designs.table(tmp_path, faint[1:]), "add_sites": 2}
    result = designs.optimize(dem, faint[:1], optimize=keys, **deaf)
    assert (result.added, result.served_share, result.goal_met) == ((), 0, False)
    assert not designs.optimize(dem, faint, optimize={"channels_mhz": [450, 451]}, **deaf).goal_met
    with pytest.raises(geocov.GeocovError, match="no site could be chosen"):
        designs.optimize(dem, optimize=keys, **deaf)


@pytest.mark.parametrize(("margin_db", "is_joined"), [(-60, True), (150, False)])
def test_a_relay_job_says_whether_the_mesh_is_joined(dem, tmp_path, margin_db, is_joined):
    keys = {"candidates": designs.table(tmp_path, designs.scattered(3)), "linked": "all"}
    text = printed(tmp_path, dem, PAIR, optimize=keys | {"link_margin_db": margin_db})
    assert ("All the servers are joined" in text) == is_joined
    assert ("make 2 islands" in text) != is_joined
    assert "target" not in text
    figures = json.loads((tmp_path / "out" / "optimization.json").read_text())
    assert (figures["islands"], figures["least_cost"]) == (2 - is_joined, None)


def test_a_target_out_of_reach_stops_where_the_gains_end(dem, tmp_path):
    """In one simulcast group every site adds a little, and there is no bound to show the end."""
    sites = designs.scattered(24, 5, erp_w=30, simulcast="G")
    rows = [site | {"cost": 1000 + 100 * number} for number, site in enumerate(sites)]
    keys = {"candidates": designs.table(tmp_path, rows), "target_share": 1, "effort": 0.2}
    result = designs.optimize(dem, optimize=keys)
    everything = world.summary(world.run(dem, sites, area=designs.AREA))["demand"]["served_share"]
    assert everything - 0.005 < result.served_share <= everything < 1
    assert len(result.added) < 20
    assert result.curve.served_share.diff().min() > 0.0009


def test_ctrl_c_before_any_site_is_chosen_is_called_that(dem, tmp_path, monkeypatch):
    presses = [KeyboardInterrupt]

    def interrupt_once():
        if presses:
            raise presses.pop()

    monkeypatch.setattr("geocov.analysis.optimization.screen.checkpoint", interrupt_once)
    keys = {"candidates": designs.table(tmp_path, designs.scattered(4)), "add_sites": 2}
    with pytest.raises(geocov.GeocovError, match="ended by Ctrl-C before it had chosen"):
        designs.optimize(dem, optimize=keys)


def test_ctrl_c_while_the_answer_is_tidied_keeps_it(dem, tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(tidying.Tidier, "restore_channels", interrupt)
    keys = {"candidates": designs.table(tmp_path, designs.scattered(4)), "add_sites": 2}
    result = designs.optimize(dem, service=SHARED, optimize=keys)
    assert (len(result.added), result.stopped) == (2, "interrupt")


@pytest.mark.posix
def test_what_the_solver_prints_goes_nowhere(dem, tmp_path, monkeypatch, capfd):
    calls = []

    def talkative(*arguments, **options):
        calls.append(ctypes.CDLL(None).puts(b"solver speaking"))
        return milp(*arguments, **options)

    monkeypatch.setattr(selection, "milp", talkative)
    keys = {"candidates": designs.table(tmp_path, designs.scattered(4)), "add_sites": 2}
    designs.optimize(dem, optimize=keys)
    ctypes.CDLL(None).puts(b"after")
    ctypes.CDLL(None).fflush(None)
    assert calls
    assert capfd.readouterr().out == "after\n"
