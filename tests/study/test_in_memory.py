"""A study that holds objects in place of files: its layers, its value, and saving it."""

import copy
import gc
import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pandas
import pytest
import shapely
import xarray
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import geocov
from geocov.clutter.classes import CLASSES
from tests import objects, world

P1812 = {"model": {"name": "p1812"}}
BLOCK = shapely.box(10.002, 44.99, 10.004, 45.01)
ROAD = shapely.LineString([(9.98, 45.0), (10.02, 45.01)])
TABLES = {
    "land cover": {"clutter": {"source": objects.land_cover()}},
    "masked land cover": {"clutter": {"source": objects.land_cover().where(lambda a: a.y > 45)}},
    "polygons": {"clutter": {"source": objects.shapes([objects.BOX], code=[41]).to_crs(32632)}},
    "codes and losses": {
        "clutter": {
            "source": objects.land_cover(),
            "scheme": pandas.DataFrame({"code": [41, 23], "class": ["water", "forest"]}),
            "table": pandas.DataFrame({"class": CLASSES, 450: np.arange(len(CLASSES))}),
        }
    },
    "heights": {"clutter": {"heights": objects.raster(np.arange(240.0) % 25)}, **P1812},
    "surface": {"clutter": {"surface": objects.terrain() + np.arange(240) % 25}, **P1812},
    "footprints": {"clutter": {"heights": objects.shapes([BLOCK], height=[60.0])}, **P1812},
    "boundary": {"area": {"boundary": objects.shapes([objects.BOX]), "resolution_m": 300}},
    "population": {"demand": {"population": objects.raster(np.arange(240))}},
    "points and routes": {
        "demand": {
            "points": objects.sites()[["lat", "lon"]].assign(weight=[2, 3]),
            "routes": objects.shapes([ROAD], weight=[4]),
        }
    },
    "background": {
        "background": {
            "noise": {
                "kind": "file",
                "file": pandas.DataFrame({"level_dbm": [-110, -90], "count": [3, 1]}),
            }
        }
    },
}


def with_files(keys, stem):
    if isinstance(keys, dict):
        return {name: with_files(each, stem.with_name(name)) for name, each in keys.items()}
    return objects.as_file(keys, stem)


def in_another_process(script, folder):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-W", "ignore", "-c", f"import geocov\n{script}"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("name", TABLES)
def test_objects_their_files_and_the_saved_study_give_the_same_layers(name, tmp_path):
    study = objects.study(tmp_path, **TABLES[name])
    layers = geocov.run(study)
    study.save(tmp_path / "saved" / "county.toml")
    of_files = objects.study(tmp_path, **with_files(TABLES[name], tmp_path / "data"))
    for same in of_files, tmp_path / "saved" / "county.toml":
        again = geocov.run(same)
        xarray.testing.assert_equal(again, layers)
        assert world.summary(again)["demand"] == world.summary(layers)["demand"]
    plain = geocov.run(objects.study(model=TABLES[name].get("model", {})))
    has_effect = world.summary(plain)["demand"] != world.summary(layers)["demand"]
    assert has_effect or not plain.equals(layers)


@pytest.mark.parametrize("name", TABLES)
def test_a_study_is_a_plain_value(name):
    study = objects.study(**TABLES[name])
    dump = pickle.dumps(study.model_dump())
    assert objects.study(**copy.deepcopy(TABLES[name])) == study
    assert geocov.Study.from_dict(json.loads(study.model_dump_json()), study.folder) == study
    assert pickle.loads(pickle.dumps(study)) == copy.deepcopy(study) == study
    del study
    gc.collect()
    assert geocov.Study.from_dict(pickle.loads(dump)) == objects.study(**TABLES[name])


def test_changing_the_objects_does_not_change_the_study():
    dem, sites, boundary = objects.terrain(), objects.sites(), objects.shapes([objects.BOX])
    study = objects.study(terrain={"source": dem}, sites=sites, area={"boundary": boundary})
    dem[:] = 0
    sites["erp_w"] = 1
    boundary.loc[0, "geometry"] = BLOCK
    assert study == objects.study(area={"boundary": objects.shapes([objects.BOX])})


@given(posts=arrays("int16", (4, 4), elements=st.integers(0, 900)), changed=st.integers(0, 15))
def test_every_post_is_part_of_the_content(posts, changed):
    def study(values):
        return geocov.Study.from_dict(
            {"terrain": {"source": objects.raster(values, 4)}, "sites": [world.site()]}
        )

    other = posts.copy()
    other.flat[changed] += 1
    assert study(posts) == study(np.asfortranarray(posts)) != study(other)


def test_replace_keeps_swaps_and_mixes_objects(tmp_path):
    study = objects.study(area={"radius_km": 3, "centres": [[45, 10]]})
    assert study.replace(terrain={"missing": "sea"}).terrain.source == study.terrain.source
    assert study.replace(area={"boundary": objects.shapes([objects.BOX])}).area.centres is None
    assert [site.name for site in study.replace(sites=objects.sites()[1:]).sites] == ["B"]
    east = objects.as_file(objects.terrain()[:, 100:], tmp_path / "east")
    halves = study.replace(terrain={"source": [objects.terrain()[:, :130], east]})
    xarray.testing.assert_allclose(geocov.run(halves), geocov.run(study))


def one_post_higher(dem):
    dem[120, 123] += 200
    return dem


@pytest.mark.parametrize(
    ("table", "key", "make", "change"),
    [
        ("terrain", "source", objects.terrain, one_post_higher),
        ("terrain", "source", objects.terrain, lambda a: a.rio.write_crs(4230)),
        ("terrain", "source", objects.terrain, lambda a: a.assign_coords(x=a.x + 0.001)),
        ("terrain", "source", objects.terrain, lambda a: a.assign_attrs(units="ft")),
        ("clutter", "source", objects.land_cover, lambda a: a.where(a != 41, 11)),
        ("clutter", "heights", lambda: objects.raster(np.arange(240.0) % 25), lambda a: a * 2),
    ],
)
def test_other_content_reuses_no_losses(table, key, make, change, own_cache, tmp_path, monkeypatch):
    first, second = (
        objects.study(**{table: {key: array}}, **P1812) for array in (make(), change(make()))
    )
    afresh = geocov.run(second)
    assert not afresh.equals(geocov.run(first))
    held = geocov.HeldLosses()
    held.run(first)
    xarray.testing.assert_equal(held.run(second), afresh)

    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    traced = [
        geocov.write_results(study, tmp_path / "out", report=False).paths_computed
        for study in (first, second, first)
    ]
    assert traced[0] == traced[1] > traced[2] == 0


def test_another_process_shares_the_store_and_reads_the_results(own_cache, tmp_path, monkeypatch):
    monkeypatch.setenv("GEOCOV_STORE_GB", "1")
    area = "{'boundary': objects.BOX, 'resolution_m': 300}"
    study = objects.study(area={"boundary": objects.BOX, "resolution_m": 300})
    written = geocov.write_results(study, tmp_path / "out")
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    assert summary["settings"]["terrain"]["source"].startswith("the terrain array (in memory")
    assert summary["inputs"] == []
    assert written.paths_computed > 0
    script = f"""
geocov.draw_map("out")
geocov.export_results("out", formats="kmz")
geocov.write_results(geocov.open_results("out"), "copy")
from tests import objects
study = objects.study(area={area})
print(geocov.write_results(study, "again", report=False).paths_computed, study.area.boundary.digest)
"""
    assert in_another_process(script, tmp_path) == f"0 {study.area.boundary.digest}"


def test_a_dataset_has_its_relief_while_its_study_is_alive(tmp_path):
    study = objects.study(terrain={"source": objects.terrain() + 1.5})
    layers = geocov.run(study)
    assert "hillshade.tif" in geocov.write_results(layers, tmp_path).summary.outputs
    del study
    gc.collect()
    with pytest.warns(geocov.GeocovWarning, match="no relief.* terrain array was in memory"):
        geocov.write_results(layers, tmp_path)


def test_dask_workers_get_the_objects():
    pytest.importorskip("distributed")
    study = objects.study(**TABLES["land cover"], **TABLES["boundary"])
    xarray.testing.assert_equal(geocov.run(study, scheduler="local", threads=1), geocov.run(study))


def test_saving_replaces_no_data_and_writes_none_twice(tmp_path):
    (tmp_path / "s-terrain.tif").write_text("a stranger's")
    (tmp_path / "s-terrain-2.tif.aux.xml").write_text("a stranger's")
    study = objects.study(**TABLES["boundary"])
    study.save(tmp_path / "s.toml")
    first = world.contents(tmp_path)
    objects.study(**TABLES["boundary"]).save(tmp_path / "s.toml")
    assert world.contents(tmp_path) == first
    saved = geocov.Study.load(tmp_path / "s.toml")
    assert (saved.terrain.source, saved.area.boundary) == ("s-terrain-3.tif", "s-boundary.gpkg")

    saved.replace(terrain={"source": objects.terrain() + 1}).save(tmp_path / "s.toml")
    assert geocov.Study.load(tmp_path / "s.toml").terrain.source == "s-terrain-4.tif"
    now = world.contents(tmp_path)
    assert [name for name in first if now[name] != first[name]] == [
        name for name in first if str(name).endswith("s.toml")
    ]


def test_a_files_study_with_objects_keeps_its_comments(tmp_path):
    objects.as_file(objects.sites(), tmp_path / "sites")
    (tmp_path / "s.toml").write_text('sites = "sites.csv"\n[terrain]  # Ours\nsource = "a.tif"\n')
    study = geocov.Study.load(tmp_path / "s.toml")
    study = study.replace(
        sites=objects.sites()[1:], terrain={"source": [objects.terrain(), "a.tif"]}
    )
    study.save(tmp_path / "new" / "t.toml")
    assert "# Ours" in (tmp_path / "new" / "t.toml").read_text()
    saved = geocov.Study.load(tmp_path / "new" / "t.toml")
    assert (saved.terrain.source, saved.sites) == (["t-terrain.tif", "../a.tif"], study.sites)


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [("*.tif", "s.toml", "would take in s-land-cover.tif"), ("dem.tif", "dem.tif", "is an input")],
)
def test_a_save_that_is_refused_leaves_nothing(source, target, message, tmp_path):
    world.write_dem(tmp_path / "dem.tif")
    before = world.contents(tmp_path)
    study = objects.study(tmp_path, terrain={"source": source}, **TABLES["land cover"])
    with pytest.raises(geocov.GeocovError, match=message):
        study.save(tmp_path / target)
    assert world.contents(tmp_path) == before


def test_text_holds_a_tables_sites_and_no_array():
    assert 'name = "B"' in objects.study(terrain={"source": "dem.tif"}).to_toml()
    with pytest.raises(geocov.GeocovError, match="cannot hold the terrain array; use save"):
        objects.study().to_toml()


def test_an_optimised_study_is_written_with_its_data(tmp_path):
    candidates = pandas.DataFrame([world.site("C", 44.985, 9.98, frequency_mhz=452, cost=2)])
    optimize = {"candidates": candidates, "allowed": objects.BOX, "add_sites": 1}
    result = geocov.optimize(objects.study(optimize=optimize))
    for _ in range(2):
        files = geocov.write_optimization(result, tmp_path)
    assert tmp_path / "study-terrain.tif" in files
    script = "layers = geocov.run('study.toml'); print(layers.served_km2, *layers.site.values)"
    assert in_another_process(script, tmp_path) == f"{result.after.served_km2} A B C"


def test_a_study_of_files_imports_no_library_of_objects(tmp_path):
    world.write_study(tmp_path / "s.toml", world.write_dem(tmp_path / "dem.tif"))
    script = """
import sys
geocov.Study.load("s.toml").replace(terrain={"missing": "sea"}).save("t.toml")
geocov.Terrain.open("dem.tif"), geocov.path_loss
print(sorted({"pandas", "xarray", "geopandas", "shapely"} & set(sys.modules)))
"""
    assert in_another_process(script, tmp_path) == "[]"
