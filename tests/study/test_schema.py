import contextlib
import shutil
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocov
from tests import world

V1 = Path(__file__).parents[1] / "fixtures" / "study-v1.toml"


def test_defaults():
    study = geocov.Study.from_dict({"terrain": {"source": "dem"}, "sites": [world.site()]})
    assert (study.area.radius_km, study.area.resolution_m) == (50, 90)
    assert (study.model.name, study.model.method, study.model.k_factor) == (
        "anderson2d",
        "tiled",
        4 / 3,
    )
    assert (study.receiver.height_m, study.receiver.gain_dbi, study.receiver.noise_dbm) == (
        1.5,
        0,
        -124,
    )
    service = study.service
    assert (service.required_cinr_db, service.target_reliability) == (17, 0.95)
    assert (service.sigma_db, service.uncertainty_db, service.method) == (5.6, 1, "equivalent")


def test_a_format_1_study_runs_with_paths_relative_to_itself(tmp_path):
    folder = tmp_path / "odd [name]"
    world.write_dem(folder / "dem.tif")
    used = world.summary(geocov.run(geocov.Study.load(shutil.copy(V1, folder))))["settings"]
    written = tomllib.loads(V1.read_text())
    for table in "terrain", "area", "model", "receiver", "service":
        assert written[table].items() <= used[table].items()
    assert written["sites"][1].items() <= used["sites"][1].items()


def test_the_settings_of_a_result_make_the_same_study():
    study = geocov.Study.load(V1)
    settings = study.model_dump(mode="json", exclude_none=True)
    assert geocov.Study.from_dict(settings).model_dump() == study.model_dump()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"area": {"radius": 5}}, r'\[area\]: unknown key "radius"; did you mean "radius_km"'),
        ({"reciever": {}}, 'did you mean "receiver"'),
        ({"area": {"bounds": [1, 2, 3, 4]}}, "only one of radius_km and bounds"),
        ({"area": {"radius_km": None, "bounds": [1, 4, 3, 2]}}, "west, south, east, north"),
        ({"area": {"crs": "EPSG:1"}}, "unknown crs"),
        (
            {"service": {"target_reliability": 95}},
            "target_reliability: must be at most 0.9999, not 95",
        ),
        ({"receiver": {"height_m": True}}, "must be a number, not true"),
        ({"model": {"method": "radials"}}, 'did you mean "radial"'),
        ({"terrain": {"source": None}}, r"\[terrain\] source: is required"),
        ({"format_version": 2}, "upgrade geocov"),
        ({"sites": [world.site(lat=122)]}, r'site 1 \("A"\): lat must be from -90 to 90.*swapped'),
        ({"sites": [world.site(erp_w=None)]}, "needs a power"),
        ({"sites": [world.site(eirp_dbm=50)]}, "only one of erp_w and eirp_dbm"),
        ({"sites": [world.site(), world.site("a")]}, "letter case"),
        ({"sites": [world.site(role="interferer")]}, "at least one site"),
    ],
)
def test_mistakes_are_named(tmp_path, tables, message):
    path = world.write_study(tmp_path / "study.toml", "dem", **tables)
    with pytest.raises(geocov.GeocovError, match=rf"study\.toml.*{message}"):
        geocov.Study.load(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding(tmp_path, encoding):
    text = V1.read_text().replace("Format 1", "Zürich").replace("\n", "\r\n")
    (tmp_path / "study.toml").write_bytes(text.encode(encoding))
    assert geocov.Study.load(tmp_path / "study.toml").name == "Zürich"


def test_a_windows_path_gets_advice(tmp_path):
    (tmp_path / "study.toml").write_text('[terrain]\nsource = "C:\\Users\\dem"\n')
    with pytest.raises(geocov.GeocovError, match=r"line 2.*single quotes"):
        geocov.Study.load(tmp_path / "study.toml")


VALUES = st.recursive(
    st.one_of(st.booleans(), st.integers(), st.floats(), st.text("ab ", max_size=3)),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text("ab"), inner, max_size=2),
    max_leaves=4,
)


@given(st.data(), VALUES)
def test_any_value_anywhere_is_taken_or_refused_cleanly(data, value):
    study = tomllib.loads(V1.read_text())
    tables = [
        study,
        study["sites"][0],
        *(item for item in study.values() if isinstance(item, dict)),
    ]
    table = data.draw(st.sampled_from(tables))
    table[data.draw(st.sampled_from(sorted(table)))] = value
    with contextlib.suppress(geocov.GeocovError):
        assert geocov.Study.from_dict(study).sites
