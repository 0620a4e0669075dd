import re
import warnings

import pytest

import geocov
from tests import world

SITES = "Name,Lat,Lon,Freq,ERP (W),Hoogte\nA,45,10,150,5,24\n"
NAMED = "--column", "height_m=Hoogte"


@pytest.fixture
def init(tmp_path):
    (tmp_path / "~s.csv").write_text(SITES)
    world.write_dem(tmp_path / "dem.tif")

    def init(*flags):
        usual = "--terrain", "dem.tif", "--clutter", "none", "--radius-km", 2
        return world.command("init", "~s.csv", *usual, *flags, cwd=tmp_path)

    return init


def test_no_placeholder_stands_in_for_a_column(init, tmp_path):
    refused = init()
    assert refused.returncode == 2
    assert '--column height_m="Hoogte"' in refused.stderr
    assert not (tmp_path / "study.toml").exists()
    assert init(*NAMED).returncode == 0
    study = geocov.Study.load(tmp_path / "study.toml")
    assert (study.sites[0].height_m, study.model.name) == (24, "hybrid")
    assert geocov.check(study).is_ready


def test_placeholders_are_returned_and_warned_of(tmp_path):
    (tmp_path / "s.csv").write_text("Name,Lat,Lon,Elevation (m),Power (W)\nA,45,10,612,5\n")
    with pytest.warns(geocov.GeocovWarning) as caught:
        starter = geocov.start_study(tmp_path / "s.csv", tmp_path, site_defaults={"height_ft": 9})
    assert starter.placeholders == {"frequency_mhz": 450, "gain_dbi": 2.15}
    assert sum("as a placeholder" in str(each.message) for each in caught) == 2
    assert starter.study.sites[0].height_ft == 9


@pytest.mark.parametrize("output", ["~s.csv", "dem.tif", "."])
def test_neither_an_input_nor_a_strangers_file_is_replaced(init, tmp_path, output):
    (tmp_path / "study.toml").write_text("[thesis]\nchapters = 9\n")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert init(*NAMED, "-o", output, "--force").returncode == 2
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_study_is_replaced_only_when_asked(init):
    assert [init(*NAMED, *flags).returncode for flags in ([], [], ["--force"])] == [0, 2, 0]


def splat_site(folder, name, time="0.90"):
    (folder / f"{name}.qth").write_text(f"{name}\n45 0 0\n350 0 0\n100 meters\n")
    (folder / f"{name}.lrp").write_text(f"25\n0.02\n320\n599\n6\n0\n0.7\n{time}\n500\n")
    return folder / f"{name}.qth"


def started(sites, folder, **options):
    """The study, and all that was said of it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        study = geocov.start_study(sites, folder, clutter=None, **options).study
    return study, "\n".join(str(each.message) for each in caught)


def test_itm_keeps_all_of_a_splat_project(tmp_path):
    study, said = started(splat_site(tmp_path, "a"), tmp_path, model="itm")
    model = study.model
    assert (model.time_percent, model.situation_percent, model.n0) == (90, 70, 320)
    assert (model.climate, study.sites[0].ground) == ("maritime-temperate-land", (25, 0.02))
    assert not said


@pytest.mark.parametrize("model", ["hybrid", "p1812", "anderson2d"])
def test_another_model_names_what_it_cannot_keep(tmp_path, model):
    study, said = started(splat_site(tmp_path, "a"), tmp_path, model=model)
    assert study.model.time_percent is None
    assert "time_percent = 90" in said
    assert ("n0 = 320" in said) == (study.model.n0 is None) == (model == "anderson2d")


def test_splat_sites_that_disagree_are_named(tmp_path):
    sites = [splat_site(tmp_path, "a"), splat_site(tmp_path, "b", time="0.10")]
    study, said = started(sites, tmp_path, model="itm")
    assert study.model.time_percent == 90
    assert re.search(r"b\.lrp.*not kept: time_percent = 10", said)


def test_a_longitude_that_misses_the_terrain_is_asked_about(tmp_path):
    dem = world.write_dem(tmp_path / "dem.tif")
    (tmp_path / "s.csv").write_text("Lat,Lon,Freq,ERP (W),Height (m)\n45,-10,150,5,24\n")
    assert "wrong sign" in started(tmp_path / "s.csv", tmp_path, terrain=dem)[1]


def test_numbered_columns_are_kept_in_the_study(tmp_path):
    (tmp_path / "s.csv").write_text("A,45,10,0\nB,45.1,10,7\n")
    columns = {"name": "1", "lat": "2", "lon": "3", "erp_w": "4"}
    started(tmp_path / "s.csv", tmp_path, columns=columns, site_defaults={"erp_w": 3})
    study = geocov.Study.load(tmp_path / "study.toml")
    assert [(site.name, site.erp_w) for site in study.sites] == [("A", 3), ("B", 7)]


def test_a_purpose_brings_its_own_service_and_placeholders(tmp_path):
    (tmp_path / "nodes.csv").write_text("name,lat,lon\nA,45,10\n")
    done = world.command("init", tmp_path / "nodes.csv", "-o", tmp_path, "--purpose", "lora")
    assert done.returncode == 0
    study = geocov.Study.load(tmp_path / "study.toml")
    assert (study.service.criterion, study.service.access) == ("lora-sf11-250", "shared")
    assert (study.sites[0].frequency_mhz, study.area.radius_km) == (915, 15)
    with pytest.raises(geocov.GeocovError, match='did you mean "repeater"'):
        geocov.start_study(tmp_path / "nodes.csv", tmp_path / "b.toml", purpose="repeter")
