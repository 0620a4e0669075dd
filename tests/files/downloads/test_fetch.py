import threading
import time
from concurrent.futures import CancelledError
from email.utils import formatdate

import pytest

import geocov
from geocov.files.downloads import fetch
from geocov.files.downloads.progress import RETRIES
from geocov.interruption import abandoned_when
from tests import world


@pytest.fixture
def waits_s(monkeypatch):
    asked = []
    monkeypatch.setattr(fetch, "pause", asked.append)
    return asked


def download(mirror, path, fault):
    mirror.files["a.tif"] = b"whole"
    mirror.faults.append(fault)
    return fetch.fetch(f"http://127.0.0.1:{mirror.server_port}/a.tif", path, lambda _: None)


@pytest.mark.parametrize(("header", "wait_s"), [("20", 20), ("a date", 30), ("soon", 0), ("-5", 0)])
def test_retry_after_is_waited_for(mirror, waits_s, tmp_path, header, wait_s):
    if header == "a date":
        header = formatdate(time.time() + 30, usegmt=True)
    assert download(mirror, tmp_path / "a.tif", (429, header))
    assert waits_s == pytest.approx([0, wait_s], abs=3)


def test_a_long_wait_is_neither_made_nor_cut_short(mirror, waits_s, tmp_path):
    with pytest.raises(geocov.GeocovError, match="wait of 3,600 s"):
        download(mirror, tmp_path / "a.tif", (503, "3600"))
    assert mirror.asked == ["a.tif"]


@pytest.mark.parametrize("fault", ["stall", "slow", (429, "50")])
def test_a_wait_of_any_kind_can_be_abandoned(mirror, tmp_path, fault):
    unwanted = threading.Event()
    threading.Timer(0.2, unwanted.set).start()
    started = time.monotonic()
    with abandoned_when(unwanted), pytest.raises(CancelledError):
        download(mirror, tmp_path / "tiles" / "a.tif", fault)
    assert time.monotonic() - started < 5
    assert not list((tmp_path / "tiles").iterdir())


def test_a_retry_is_told_of(mirror, tmp_path):
    told = []
    with RETRIES.heard_by(lambda *facts: told.append(facts)):
        assert download(mirror, tmp_path / "a.tif", 503)
    assert told == [("the server answered 503", 2, 3)]
    assert (tmp_path / "a.tif").read_bytes() == b"whole"


def test_a_users_own_copernicus_tile_gets_the_licences_words(tmp_path):
    dem = world.write_dem(tmp_path / "Copernicus_DSM_COG_10_N45_00_E010_00_DEM.tif")
    (credit,) = world.summary(world.run(dem, area={"radius_km": 1}))["credits"]
    assert credit.endswith("do not incur any liability for any use of the Copernicus WorldDEM-30")
