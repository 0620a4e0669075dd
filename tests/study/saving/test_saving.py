import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocov
from tests import world

HEAD = """\
# The county's plan

[terrain]
source = ["dem/*.tif", "copernicus-90"]  # lidar first

[site_defaults]
frequency_mhz = 450
erp_w = 25

# Portables
[receiver]
height_m = 1.5  # on the hip
"""
HILL = """
# Leased until 2031
[[sites]]
name = "Hill"
lat = 45.0
lon = 10.0
height_m = 30  # top of the mast
"""
TOWN = """
# On the water tower
[[sites]]
name = "Town"
lat = 45.1
lon = 10.1
height_m = 20
antenna = "panel.msi"
"""
FOOT = """
# As tendered
[service]
sigma_db = 6
"""
TEXT = HEAD + HILL + TOWN + FOOT


def load(folder, text=TEXT):
    folder.mkdir(exist_ok=True)
    (folder / "plan.toml").write_text(text)
    return geocov.Study.load(folder / "plan.toml")


def with_table(folder):
    (folder / "sites.csv").write_text(
        "name,lat,lon,Pole,pattern\nHill,45,10,30,a.msi\nTown,45.1,10.1,20,\n"
    )
    return load(folder, f'sites = "sites.csv"\n{HEAD}\n[columns]\nheight_m = "Pole"\n')


def test_an_unchanged_study_is_its_file(tmp_path):
    assert load(tmp_path).to_toml() == TEXT


def test_only_what_changed_is_changed(tmp_path):
    study = load(tmp_path).with_site("Hill", height_m=45.5, erp_dbw=10.0, name="Peak")
    study = study.replace(receiver={"gain_dbi": -3.0})
    study.save(tmp_path / "plan.toml")
    assert (tmp_path / "plan.toml").read_text() == (
        TEXT.replace("30  # top of the mast\n", "45.5  # top of the mast\nerp_dbw = 10.0\n")
        .replace('"Hill"', '"Peak"')
        .replace("hip\n", "hip\ngain_dbi = -3.0\n")
    )


@pytest.mark.parametrize(("name", "kept"), [("Hill", TOWN), ("Town", HILL)])
def test_a_sites_comments_go_with_it(tmp_path, name, kept):
    assert load(tmp_path).without_site(name).to_toml() == HEAD + kept + FOOT


def test_a_new_site_has_only_its_own_keys(tmp_path):
    study = load(tmp_path).with_new_site(name="New", lat=45.2, lon=10.2, height_m=9.0)
    new = '\n[[sites]]\nname = "New"\nlat = 45.2\nlon = 10.2\nheight_m = 9.0\n'
    assert study.to_toml() == HEAD + HILL + TOWN + new + FOOT


def test_paths_hold_from_another_folder(tmp_path):
    load(tmp_path / "a [1]").save(tmp_path / "b" / "other.toml")
    text = (tmp_path / "b" / "other.toml").read_text()
    assert '["../a [[]1]/dem/*.tif", "copernicus-90"]  # lidar first' in text
    assert 'antenna = "../a [1]/panel.msi"' in text
    assert geocov.Study.load(tmp_path / "b" / "other.toml").name == "plan"


def test_a_site_table_is_still_read_while_its_sites_are_unchanged(tmp_path):
    with warnings.catch_warnings(action="error"):
        with_table(tmp_path).replace(service={"sigma_db": 8}).save(tmp_path / "b" / "plan.toml")
    assert 'sites = "../sites.csv"' in (tmp_path / "b" / "plan.toml").read_text()


def test_a_site_table_is_never_rewritten(tmp_path):
    study = with_table(tmp_path).with_site("Town", height_m=25)
    table = (tmp_path / "sites.csv").read_bytes()
    with pytest.warns(geocov.GeocovWarning, match=r"sites\.csv was left as it is"):
        study.save(tmp_path / "plan.toml")
    with pytest.raises(geocov.GeocovError, match="is an input"):
        study.save(tmp_path / "sites.csv")
    assert (tmp_path / "sites.csv").read_bytes() == table
    saved = geocov.Study.load(tmp_path / "plan.toml")
    assert [(s.height_m, s.antenna) for s in saved.sites] == [(30, "a.msi"), (25, None)]
    assert "# on the hip" in saved.to_toml()


REGISTER = """\
Site name,Latitude,Longitude,Pole,pattern,Status,Owner,Floors
Hill,45,10,30,../patterns/a.msi,active,"County\x1b
fire dept",30
Mill,45.2,10.2,25,,closed,Miller & Sons,
Town,45.1,10.1,20,b.msi,active,Water board,4
"""


def with_register(folder, text=REGISTER):
    (folder / "lists").mkdir()
    (folder / "lists" / "sites.csv").write_text(text)
    study = f'sites = "lists/sites.csv"  # of May\n{HEAD}\n[columns]\nheight_m = "Pole"\n'
    return load(folder, study)


def test_a_tables_own_columns_and_unused_rows_become_comments(tmp_path):
    study = with_register(tmp_path).with_site("Town", name="Tower", lat=45.15)
    with pytest.warns(geocov.GeocovWarning, match="kept as comments"):
        study.save(tmp_path / "plan.toml")
    head, hill, tower = (tmp_path / "plan.toml").read_text().split("[[sites]]")
    assert "# on the hip" in head
    assert "# Owner: County fire dept\n" in hill
    assert "# Owner: Water board\n# Floors: 4\n" in tower
    assert "Latitude" not in hill
    assert "Site name: Mill; Latitude: 45.2; Longitude: 10.2; Pole: 25" in tower
    assert "# of May" in tower

    text = geocov.Study.load(tmp_path / "plan.toml").without_site("Tower").to_toml()
    assert "Water board" not in text
    assert "County fire dept" in text
    assert "Miller & Sons" in text


def test_a_line_that_is_no_row_of_the_table_is_kept_too(tmp_path):
    study = with_register(tmp_path, f"{REGISTER}# Ask the council about the quarry\n")
    with pytest.warns(geocov.GeocovWarning, match="kept as comments"):
        text = study.with_site("Town", lat=45.15).to_toml()
    assert "sites.csv, line 6: # Ask the council about the quarry" in text


def test_a_tables_antennas_are_named_directly(tmp_path):
    study = with_register(tmp_path).with_site("Town", lat=45.15)
    with pytest.warns(geocov.GeocovWarning):
        study.save(tmp_path / "plan.toml")
    saved = geocov.Study.load(tmp_path / "plan.toml")
    assert [site.antenna for site in saved.sites] == ["patterns/a.msi", "lists/b.msi"]
    swapped = saved.with_site("Town", antenna=study.site("Hill").antenna)
    assert swapped.to_toml().count('antenna = "patterns/a.msi"') == 2


def test_comments_give_way_where_the_file_would_be_too_large_to_read(tmp_path, monkeypatch):
    study = with_register(tmp_path, REGISTER.replace("Water", "W" * 2000))
    monkeypatch.setattr("geocov.study.saving.text.LARGEST_FILE_BYTES", 2000)
    with pytest.warns(geocov.GeocovWarning, match="in that table alone"):
        assert "# on the hip" in study.with_site("Town", lat=45.15).to_toml()


def test_a_site_that_is_renamed_and_moved_keeps_its_comments(tmp_path):
    study = load(tmp_path).with_site("Hill", name="Knoll").with_site("Knoll", name="Peak", lat=44.0)
    assert study.to_toml() == TEXT.replace('"Hill"\nlat = 45.0', '"Peak"\nlat = 44.0')


def test_an_inline_list_keeps_its_comments_when_sites_come_and_go(tmp_path):
    study = load(tmp_path, INLINE.replace("20 },", "20 },  # leased")).without_site("Hill")
    text = study.with_new_site(name="New", lat=45.2, lon=10.2, height_m=9).to_toml()
    assert "height_m = 20 },  # leased\n" in text


def test_no_input_is_replaced(tmp_path):
    dem = world.write_dem(tmp_path / "dem" / "a.tif", size=4)
    with pytest.raises(geocov.GeocovError, match="is an input"):
        load(tmp_path).save(dem)


@pytest.mark.posix
def test_line_ends_and_links_are_kept(tmp_path):
    (tmp_path / "real.toml").write_bytes(TEXT.replace("\n", "\r\n").encode())
    (tmp_path / "link.toml").symlink_to("real.toml")
    geocov.Study.load(tmp_path / "link.toml").with_site("Hill", lat=45.5).save(
        tmp_path / "link.toml"
    )
    expected = TEXT.replace("45.0", "45.5").replace("\n", "\r\n")
    assert (tmp_path / "real.toml").read_bytes() == expected.encode()


INLINE = """\
# The county's plan
terrain.source = "dem"
service = { sigma_db = 6 }
site_defaults = { frequency_mhz = 450, erp_w = 25 }
sites = [
  { name = "Hill", lat = 45.0, lon = 10.0, height_m = 30 },
  { name = "Town", lat = 45.1, lon = 10.1, height_m = 20 },
]"""
SCATTERED = HEAD + HILL + FOOT + TOWN + "\n[service.sigma_by_class_db]\nforest = 7\n"
EDITS = [
    lambda s: s.with_site(s.all_sites[0].name, erp_w=25, height_ft=80),
    lambda s: s.with_site(s.all_sites[-1].name, name=s.all_sites[-1].name + 'é\\"', lat=44),
    lambda s: s.with_site(s.all_sites[-1].name, enabled=False),
    lambda s: s.with_site(s.all_sites[0].name, beamwidth_deg=None, ground=(15, 0.005)),
    lambda s: s.with_new_site(name=f"N{len(s.all_sites)}", lat=1, lon=2, height_m=3),
    lambda s: s.without_site(s.all_sites[0].name),
    lambda s: s.replace(sites=s.all_sites[::-1]),
    lambda s: s.replace(site_defaults={"erp_dbw": 3, "beamwidth_deg": 90}),
    lambda s: s.replace(site_defaults=None),
    lambda s: s.replace(service={"criterion": "p25-daq3.4", "sigma_by_class_db": {"water": 2}}),
    lambda s: s.replace(service=None, receiver={"sensitivity_dbm": -119}),
    lambda s: s.replace(area={"bounds": [9, 44, 11, 46]}, talkback={"power_w": 5}),
    lambda s: s.replace(name="Other", model={"name": "itm"}, terrain={"missing": "sea"}),
    lambda s: s.replace(background={"noise": {"mean_dbw": -150}}),
]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from([TEXT, INLINE, SCATTERED]), st.lists(st.sampled_from(EDITS), max_size=5))
def test_any_edits_are_saved_with_the_files_comments(tmp_path_factory, text, edits):
    folder = tmp_path_factory.mktemp("edits")
    study = load(folder, text)
    for edit in edits:
        try:
            study = edit(study)
        except geocov.GeocovError:
            continue
    study.save(folder / "plan.toml")
    assert geocov.Study.load(folder / "plan.toml") == study
    assert "# The county's plan" in (folder / "plan.toml").read_text()
