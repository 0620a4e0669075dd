"""A question asked for a subscriber has the answer of a study of that subscriber alone."""

import json
import zipfile
from xml.etree import ElementTree

import geopandas
import numpy as np
import pytest
import shapely
import xarray

import geocov
from tests import world

pytestmark = pytest.mark.filterwarnings("ignore::geocov.GeocovWarning")
INDOORS = {"body_loss_db": 6, "building_loss_db": 20, "building_sigma_db": 4}
TABLE = [[2, 1], [20, 19]]
SITES = [
    world.site("A", 45.0, 9.98, erp_w=0.02, simulcast="G"),
    world.site("B", 45.0, 10.02, erp_w=0.02, simulcast="G", launch_delay_us=25),
    world.site("C", 45.03, 10.0, erp_w=0.0001),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("subscribers")
    dem = world.write_dem(folder / "dem.tif", world.flat)
    tables = {
        "name": "Town\x1b[2J",
        "terrain": {"credit": "Survey\x00\x0b"},
        "model": {"name": "free-space"},
        "area": {"radius_km": 2},
        "simulcast": {"extra_signal_db": TABLE},
    }
    tender = {
        "subscribers": [{"name": "Indoors", "receiver": INDOORS}],
        "requirements": [{"name": "All", "subscriber": "indoors", "served_share": 0.9}],
    }
    for name, own in ("whole", tender), ("alone", {"receiver": INDOORS}):
        keys = world.settings(dem, SITES, **tables, **own)
        geocov.Study.from_dict(keys, folder).save(folder / f"{name}.toml")
        world.command_json("run", f"{name}.toml", "-o", name, "--no-report", cwd=folder)
    (folder / "places.csv").write_text("name,lat,lon\nP,45.005,10\n")
    return folder


@pytest.mark.parametrize(
    "command",
    [
        "zones {}",
        "points {} places.csv",
        "links {}.toml --to places.csv",
        "path --study {}.toml --rx 45.005,10",
        "coordinate {}.toml --site C",
        "delays {}.toml",
        "echoes {}.toml --at 45.005,9.99",
        "models {}.toml --model free-space --model plane-earth -o models",
    ],
)
def test_a_command_answers_for_the_subscriber(folder, command):
    def figures(*arguments):
        answer = world.command_json(*arguments, cwd=folder)
        return answer | {"subscriber": None} if isinstance(answer, dict) else answer

    whole = command.format("whole").split()
    chosen = [*whole, "--subscriber", "INDOORS"]
    assert figures(*chosen) == figures(*command.format("alone").split()) != figures(*whole)
    assert 'For the subscriber "Indoors"' in world.command(*chosen, cwd=folder).stdout
    refused = world.command(*whole, "--subscriber", "Indors", cwd=folder)
    assert refused.returncode == 2
    assert 'did you mean "Indoors"' in refused.stderr


def test_a_comparison_is_of_the_subscriber_in_both(folder):
    change = geocov.compare(folder / "whole", folder / "whole", subscriber="indoors")
    alone = json.loads((folder / "alone/summary.json").read_text())
    assert change.both_km2 == pytest.approx(alone["served_km2"], abs=1e-5)
    assert change.name.endswith("for Indoors")
    with pytest.raises(geocov.GeocovError, match="alone: there is no subscriber"):
        geocov.compare(folder / "whole", folder / "alone", subscriber="indoors")


def test_an_export_goes_in_the_subscribers_folder_and_is_well_formed(folder):
    formats = ["kmz", "shp", "netcdf"]
    written = geocov.export_results(folder / "whole", formats=formats, subscriber="indoors")
    own = folder / "whole/subscribers/Indoors"
    assert {path.parent for path in written} == {own}
    kml = ElementTree.fromstring(zipfile.ZipFile(own / "coverage.kmz").read("doc.kml"))
    assert kml.findtext("{*}Document/{*}name") == "Town [2J, for Indoors"
    assert "Survey" in ElementTree.parse(own / "coverage.shp.xml").findtext(".//idCredit")
    with xarray.open_dataset(own / "coverage.nc", engine="h5netcdf") as exported:
        assert exported.attrs["title"] == "Town [2J, for Indoors"


def test_a_zones_name_loses_its_control_characters(folder):
    box = shapely.box(9.9, 44.9, 10.1, 45.1)
    zones = geopandas.GeoDataFrame({"name": ["a\x1b[2Jb\n"]}, geometry=[box], crs=4326)
    assert list(geocov.zones(folder / "whole", zones)["zone"]) == ["a [2Jb"]


def test_proposed_delays_count_the_extra_signal(folder):
    """No spread here reaches the table's end, so all that fails does so for want of signal."""
    study = geocov.Study.load(folder / "whole.toml").without_site("C")
    proposal = geocov.propose_delays(study, subscriber="Indoors")

    def served_km2(each):
        return geocov.run(each.for_subscriber("Indoors")).attrs["served_km2"]

    unharmed_km2 = served_km2(study.replace(simulcast=None))
    (group,) = proposal.groups.itertuples()
    assert group.failing_now_km2 == pytest.approx(unharmed_km2 - served_km2(study), abs=1e-3)
    assert group.failing_km2 == pytest.approx(unharmed_km2 - served_km2(proposal.study), abs=1e-3)
    assert group.failing_km2 < group.failing_now_km2
    assert proposal.study.subscribers == study.subscribers


def test_a_budget_shows_the_building_and_the_extra_signal(folder):
    """Midway between two equal sites, the spread is half the difference of their delays."""
    budget = geocov.link_budget(folder / "whole.toml", (45.0, 10.0), subscriber="indoors")
    assert (budget.building_loss_db, budget.building_sigma_db) == (20, 4)
    assert budget.delay_spread_us == pytest.approx(12.5, abs=0.01)
    assert budget.extra_signal_db == pytest.approx(np.interp(12.5, [2, 20], [1, 19]), abs=0.01)


def test_a_check_opens_the_requirements_and_other_questions_do_not(folder):
    study = geocov.Study.load(folder / "whole.toml")
    report = geocov.check(study).to_dict()
    assert [(each["name"], each["building_loss_db"]) for each in report["subscribers"]] == [
        ("Indoors", 20)
    ]
    assert [(each["subscriber"], each["required"]) for each in report["requirements"]] == [
        ("Indoors", 0.9)
    ]
    faulty = study.replace(requirements=[{"name": "Z", "zone": "lost.gpkg", "served_share": 0.9}])
    assert "lost.gpkg" in geocov.check(faulty).errors[0]
    assert geocov.coordinate(faulty, "C").site == "C"
