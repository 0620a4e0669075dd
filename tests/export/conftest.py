import pytest

from tests import world

ODD_NAME = "</script><b>\"Å\" & '山' $x$"


@pytest.fixture(scope="package")
def result(tmp_path_factory):
    """A folder of results, for a study and a site whose names hold markup."""
    folder = tmp_path_factory.mktemp("result")
    sites = [
        world.site(ODD_NAME, erp_w=1),
        world.site("=B", 45.02, 10.03, frequency_mhz=451, erp_w=1),
    ]
    dem = world.write_dem(folder / "dem.tif")
    study = world.write_study(
        folder / "s.toml", dem, sites, name=ODD_NAME, area={"resolution_m": 60}
    )
    world.command_json("run", study, "-o", folder / "out", "--per-site")
    return folder / "out"
