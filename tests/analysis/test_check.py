import pytest

import geocov
from tests import world


def check(dem, sites, **tables):
    return geocov.check(geocov.Study.from_dict(world.settings(dem, sites, **tables)))


@pytest.mark.parametrize(
    ("lat", "lon", "slip"),
    [
        (45, 10, "longitude may have the wrong sign"),
        (-45, -10, "latitude may have the wrong sign"),
        (-10, 45, "swapped"),
    ],
)
def test_slips_are_found_by_check_and_by_run(tmp_path, lat, lon, slip):
    dem, sites = world.write_dem(tmp_path / "dem.tif", lon=-10), [world.site(lat=lat, lon=lon)]
    report = check(dem, sites)
    assert slip in report.warnings[0]
    assert 'no terrain covers site "A"' in report.errors[0]
    with pytest.raises(geocov.GeocovError, match=slip):
        world.run(dem, sites)


def test_a_site_in_the_sea(tmp_path):
    report = check(world.write_dem(tmp_path / "dem.tif", world.flat), [world.site()])
    assert "in the sea" in report.warnings[0]
    assert not report.errors


def test_coverage_is_reported_with_the_error(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", lon=10.1 - 1e-5)
    study = world.write_study(tmp_path / "s.toml", dem)
    done = world.command("check", study)
    assert done.returncode == 2
    assert "N44E009" in done.stderr
    assert check(dem, [world.site()]).terrain_share == pytest.approx(0.5, abs=0.02)


def test_the_table_of_sites_is_what_the_command_prints(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif", lambda lat, lon: world.flat(lat, lon) + 378)
    study = world.write_study(tmp_path / "s.toml", dem)
    report = geocov.check(study)
    assert report.sites.loc[0, ["ground_m", "height_m"]].tolist() == [378, 30]
    assert world.command_json("check", study) == report.to_dict()


@pytest.mark.parametrize("others", [[], [world.site("X", role="interferer")]])
def test_a_study_that_has_only_candidates(tmp_path, others):
    (tmp_path / "c.csv").write_text("name,lat,lon\nK1,45,10.01\nK2,45.01,10\n")
    keys = world.settings(
        world.write_dem(tmp_path / "dem.tif"),
        optimize={"candidates": "c.csv", "add_sites": 1},
        site_defaults={"height_m": 30, "erp_w": 5, "frequency_mhz": 450},
    )
    study = world.write_toml(tmp_path / "s.toml", keys | {"sites": others})
    report = world.command_json("check", study)
    assert (report["candidates"], len(report["sites"]), report["errors"]) == (2, len(others), [])
    assert report["terrain_share"] == 1
    assert "ready for geocov optimize" in world.command("check", study).stdout
    (tmp_path / "c.csv").write_text("name,lat,lon\nK1,45,10.01\nFar,46,10\n")
    assert world.command("check", study).returncode == 2
