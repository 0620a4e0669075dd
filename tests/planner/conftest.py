import contextlib
import time

import httpx
import pytest

from geocov.planner import mapping
from geocov.planner.server import running
from tests import world

STUDY = """\
# A comment to keep.
name = "Valley"

[terrain]
source = "dem.tif"

[area]
bounds = [9.94, 44.96, 10.06, 45.04]
resolution_m = 150

[[sites]]  # the first
name = "A"
lat = 45.0
lon = 9.97
height_m = 30  # surveyed
frequency_mhz = 450
erp_w = 1

[[sites]]
name = "B"
lat = 45.02
lon = 10.03
height_m = 30
frequency_mhz = 450
erp_w = 1
"""


def add_in_editor(study_file, name):
    """Add a site to a study's file, as someone would in a text editor."""
    keys = "lat = 44.98\nlon = 10.0\nheight_m = 9\nfrequency_mhz = 460\nerp_w = 1\n"
    study_file.write_text(f'{study_file.read_text()}\n[[sites]]\nname = "{name}"\n{keys}')


class Planner(httpx.Client):
    """Asks what the page asks."""

    def __init__(self, address):
        super().__init__(base_url=address, trust_env=False, timeout=120)
        self.address = address

    def settled(self):
        """The state, once no map or task is under way."""
        deadline = time.monotonic() + 180
        state = self.get("state").json()
        while state["map"]["is_busy"] or (state["task"] and state["task"]["is_running"]):
            assert time.monotonic() < deadline
            news = self.get("state", params={"after": state["version"]})
            state = news.json() if news.content else state
        return state

    def edit(self, action, **fields):
        return self.post("edit", json={"action": action, **fields})

    def change(self, site, **keys):
        return self.edit("change_site", site=site, keys=keys)

    def do(self, action):
        return self.post(f"do/{action}", json={})


@pytest.fixture
def study_file(tmp_path, own_cache, monkeypatch):
    """Small, but with a coarse map before its final one."""
    monkeypatch.setattr(mapping, "COARSE_CELLS", 400)
    world.write_dem(tmp_path / "dem.tif")
    (tmp_path / "valley.toml").write_text(STUDY)
    return tmp_path / "valley.toml"


@pytest.fixture
def start():
    @contextlib.contextmanager
    def started(path, **options):
        with running(path, **options) as address, Planner(address) as planner:
            yield planner

    return started


@pytest.fixture
def planner(start, study_file):
    with start(study_file) as planner:
        yield planner
