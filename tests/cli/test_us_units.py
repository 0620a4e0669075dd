import re
import tomllib
import zipfile

import pytest
import typer

from geocov import cli
from tests import world

METRIC = re.compile(r"\bkm|_km|\d m\b|(?<!dbuv)_m\b|EIRP dBm|(Ground|Mast|HAAT|Sight|height,) m\b")
MI2_KM2 = 2.589988110336


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("us")
    dem = world.write_dem(folder / "dem.tif")
    sites = [world.site("2 m repeater"), world.site("B", 45.02, 10.03, erp_w=1)]
    tables = {"units": "us", "model": {"max_range_mi": 3}}
    area = {"radius_km": None, "radius_mi": 2}
    world.write_study(folder / "s.toml", dem, sites, area=area, **tables)
    (folder / "route.csv").write_text("lat,lon\n45,10\n45.01,10\n")
    world.command_json("run", "s.toml", "-o", "out", "--no-report", cwd=folder)
    return folder


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("check s.toml", 'site "2 m repeater" has no HAAT, which needs terrain to 9.94 mi'),
        ("zones out", "area_mi²"),
        ("points out route.csv --spacing-ft 1000", "1000.0"),
        ("compare out out -o change", "0.0 mi² gained"),
        ("coordinate s.toml --site B", "mi² served"),
        ("links s.toml", "Sight ft"),
        ("path --study s.toml --rx 45.01,10", "2 m repeater (100 W ERP)"),
    ],
)
def test_a_command_prints_nothing_metric(folder, command, expected):
    done = world.command(*command.split(), cwd=folder)
    printed = done.stdout + done.stderr
    assert done.returncode == 0, printed
    assert expected in printed
    assert not METRIC.search(printed.replace("2 m repeater", ""))


def test_json_stays_metric_and_the_table_is_converted(folder):
    (whole,) = world.command_json("zones", "out", cwd=folder)
    row = world.command("zones", "out", cwd=folder).stdout.splitlines()[1].split()
    assert row[1] == f"{whole['area_km2'] / MI2_KM2:.1f}"
    first = world.command_json("points", "out", "route.csv", cwd=folder)[0]
    table = world.command("points", "out", "route.csv", cwd=folder).stdout
    assert str(first["field_strength_dbuv_m"]) in table


def test_google_earth_and_a_profile_are_in_us_units(folder):
    world.command("export", "out", "-f", "kmz", cwd=folder)
    world.command("links", "s.toml", "-o", "links", cwd=folder)
    coverage = zipfile.ZipFile(folder / "out/coverage.kmz").read("doc.kml").decode()
    links = zipfile.ZipFile(folder / "links/links.kmz").read("doc.kml").decode()
    assert '"erp_w"><value>100.0<' in coverage
    assert '"height_ft"><value>98.4252<' in coverage
    assert f"{world.GEOD.inv(10, 45, 10.03, 45.02)[2] / 1609.344:.2f} mi, margin" in links
    world.command("path", "--study", "s.toml", "--rx", "45.01,10", "--plot", "p.svg", cwd=folder)
    assert "(mi)" in (folder / "p.svg").read_text()


def path(folder, *flags):
    ends = "--terrain dem.tif --tx 45,10 --rx 45.02,10 --frequency-mhz 450 --rx-height-m 2"
    return world.command("path", *ends.split(), *flags, cwd=folder)


def test_a_flag_in_feet_is_the_same_as_its_metres(folder):
    in_feet = path(folder, "--tx-height-ft", 100)
    assert in_feet.stdout == path(folder, "--tx-height-m", 30.48).stdout != ""
    in_us = path(folder, "--tx-height-ft", 100, "--units", "us", "--units", "m").stdout
    assert f"over {world.GEOD.inv(10, 45, 10, 45.02)[2] / 1609.344:.3f} mi" in in_us


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--tx-height-ft 9 --tx-height-m 3", "give only one of --tx-height-m and --tx-height-ft"),
        ("--tx-height-ft -9", "--tx-height-ft must be from 0 to 65616.7, not -9"),
        ("--tx-height-m 9 --units us --units metric", "only one of metric and us"),
    ],
)
def test_a_faulty_flag_is_refused_in_its_own_unit(folder, flags, words):
    done = path(folder, *flags.split())
    assert done.returncode == 2
    assert words in done.stderr


def test_a_required_length_may_be_in_either_unit():
    assert "give --height-m or --height-ft" in world.command("haat", "--site", "45,10").stderr


def test_every_metric_flag_has_a_twin():
    commands = [typer.main.get_command(cli.app)]
    flags_seen = 0
    for command in commands:
        commands += getattr(command, "commands", {}).values()
        flags = {flag for each in command.params for flag in each.opts}
        for flag in flags:
            if match := re.fullmatch(r"(--.*)(?<!per)-(m|km|km2)", flag):
                assert f"{match[1]}-{ {'m': 'ft', 'km': 'mi', 'km2': 'mi2'}[match[2]] }" in flags
                flags_seen += 1
    assert flags_seen > 10


def test_init_writes_the_units_and_the_lengths_as_typed(folder):
    flags = "--units us --radius-mi 12 --resolution-ft 300 --height-ft 100 --terrain dem.tif"
    world.command("init", "route.csv", "-o", "new.toml", *flags.split(), cwd=folder)
    keys = tomllib.loads((folder / "new.toml").read_text())
    assert keys["units"] == "us"
    assert keys["area"] == {"radius_mi": 12, "resolution_ft": 300}
    assert keys["site_defaults"]["height_ft"] == 100
