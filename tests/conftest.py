import os
import shutil
from pathlib import Path

import hypothesis
import pytest

hypothesis.settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[
        hypothesis.HealthCheck.function_scoped_fixture,
        hypothesis.HealthCheck.too_slow,
    ],
)
hypothesis.settings.load_profile("quick")


# No test reaches a public host, or leaves path loss in the user's store. Those of downloads and
# of the store set up their own.
os.environ |= {"GEOCOV_OFFLINE": "1", "GEOCOV_STORE_GB": "0"}
# Tests run in several processes, where BLAS's own threads would only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and os.name != "posix":
        pytest.skip("needs a POSIX system")


@pytest.fixture(scope="session")
def real():
    """Finds a file of the real data, which must exist if GEOCOV_TEST_DATA is set."""
    root = os.environ.get("GEOCOV_TEST_DATA")
    if not root:
        pytest.skip("GEOCOV_TEST_DATA does not name the folder of real data")

    def find(name):
        path = Path(root).absolute() / name
        if not path.exists():
            pytest.fail(f"GEOCOV_TEST_DATA has no {name}")
        return path

    return find


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """An empty cache in tmp_path, but for the kernels that are already compiled."""
    from geocov.jit.cache import cache_folder

    compiled = cache_folder()
    compiled.mkdir(parents=True, exist_ok=True)
    (tmp_path / "cache").mkdir()
    if os.name == "posix":
        (tmp_path / "cache" / "kernels").symlink_to(compiled)
    else:  # Windows keeps symbolic links for administrators
        shutil.copytree(compiled, tmp_path / "cache" / "kernels")
    monkeypatch.setenv("GEOCOV_CACHE_DIR", str(tmp_path / "cache"))


@pytest.fixture
def mirror(own_cache, monkeypatch):
    """The server from which data sets are downloaded, with no files yet."""
    from geocov.files.downloads import fetch
    from tests.mirror import Mirror

    with Mirror() as server:
        monkeypatch.setenv("GEOCOV_MIRROR", server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("GEOCOV_OFFLINE")
        monkeypatch.setattr(fetch, "RETRY_WAITS_S", (0, 0))
        yield server


@pytest.fixture(scope="session")
def browser():
    from tests.browser import Browser

    with Browser() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def result(tmp_path_factory):
    """A folder of results, for a study and a site whose names hold markup."""
    from tests import world

    folder = tmp_path_factory.mktemp("result")
    sites = [
        world.site(world.ODD_NAME, erp_w=1),
        world.site("=B", 45.02, 10.03, frequency_mhz=451, erp_w=1),
    ]
    dem = world.write_dem(folder / "dem.tif")
    study = world.write_study(
        folder / "s.toml", dem, sites, name=world.ODD_NAME, area={"resolution_m": 60}
    )
    world.command_json("run", study, "-o", folder / "out", "--per-site")
    return folder / "out"
