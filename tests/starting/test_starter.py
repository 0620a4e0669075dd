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
