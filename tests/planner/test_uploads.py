"""Files that a page sends: their limits, and where they land."""

import asyncio
import json
import os
from pathlib import PurePosixPath, PureWindowsPath

import geopandas
import httpx
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from starlette.requests import Request
from starlette.routing import Router

from geocov.errors import InputError
from geocov.planner import uploads
from geocov.planner.uploads import check_uploaded, safe_name, upload_route, uploaded_files

TABLE = b"name,lat,lon\nA,45,10\n"
AS_FILES = {"Content-Type": "application/octet-stream"}


def packed(files, sizes=None):
    """The body that the page sends, from names and contents."""
    sizes = sizes or [len(data) for data in files.values()]
    listing = [{"name": name, "size": size} for name, size in zip(files, sizes, strict=True)]
    heading = json.dumps(listing).encode()
    return len(heading).to_bytes(4, "little") + heading + b"".join(files.values())


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    return tmp_path / "study"


@pytest.fixture
def send(folder):
    async def post(kind, body):
        transport = httpx.ASGITransport(Router([upload_route(folder)]))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.post(f"/upload/{kind}", content=body)

    return lambda kind, *files: asyncio.run(post(kind, packed(*files))).json()


def test_nothing_is_replaced_and_nothing_is_kept_twice(send, folder):
    first = {"files": ["uploads/sites-1/a.csv"]}
    assert send("sites", {"a.csv": TABLE}) == first
    assert send("sites", {"a.csv": TABLE.replace(b"45", b"46")}) == {
        "files": ["uploads/sites-2/a.csv"]
    }
    assert send("sites", {"a.csv": TABLE}) == first
    assert (folder / "uploads/sites-1/a.csv").read_bytes() == TABLE
    assert uploaded_files(folder, "sites") == ["uploads/sites-1/a.csv", "uploads/sites-2/a.csv"]
    assert check_uploaded(folder, "sites", "uploads/sites-2/a.csv")
    for kind, name in ("antenna", "uploads/sites-1/a.csv"), ("sites", "uploads/sites-1/../../b"):
        with pytest.raises(InputError, match="not among the uploads"):
            check_uploaded(folder, kind, name)


def test_a_shapefile_stays_with_its_parts(send, folder, tmp_path):
    geopandas.GeoSeries([shapely.box(9, 44, 10, 45)], crs=4326).to_file(tmp_path / "county.shp")
    parts = {path.name: path.read_bytes() for path in tmp_path.glob("county.*")}
    assert send("boundary", parts) == {"files": ["uploads/boundary-1/county.shp"]}
    kept = (folder / "uploads/boundary-1").iterdir()
    assert {path.name: path.read_bytes() for path in kept} == parts


@pytest.mark.parametrize(
    ("kind", "files", "sizes", "words"),
    [
        ("sites", {"a.csv": TABLE}, [20_000_001], "20 MB at most"),
        ("sites", {"a.csv": TABLE}, [len(TABLE) + 1], "cut short"),
        ("sites", {"a.csv": TABLE}, [-1], "not one that the page makes"),
        ("sites", {"a.csv": b""}, None, "nothing in a.csv"),
        ("sites", {"study.toml": TABLE}, None, "study.toml cannot be used as a site table"),
        ("sites", {"a.csv": TABLE, "A.CSV": TABLE}, None, "the same name"),
        ("boundary", {"a.dbf": b"x"}, None, "none of those files holds a boundary"),
        ("boundary", {"a.geojson": b"{}"}, None, "a.geojson"),
        ("antenna", dict.fromkeys(["a.az", "b.az", "c.az"], b"x"), None, "2 files at most"),
        ("antenna", {"a.msi": b"no pattern"}, None, "a.msi"),
        ("terrain", {"a.tif": b"<VRTDataset/>"}, None, "points to other files"),
        ("studies", {"a.csv": TABLE}, None, "no such kind"),
    ],
)
def test_a_refused_upload_leaves_nothing(send, folder, kind, files, sizes, words):
    error = send(kind, files, sizes)["error"]
    assert words in error
    assert str(folder) not in error
    assert not list(folder.iterdir())


def test_a_cancelled_upload_leaves_nothing(folder):
    start = packed({"a.csv": TABLE}, [2 * len(TABLE)])
    messages = [{"type": "http.request", "body": start, "more_body": True}]

    async def receive():
        if messages:
            return messages.pop()
        assert list(folder.rglob("a.csv"))
        return {"type": "http.disconnect"}

    request = Request({"type": "http", "method": "POST", "path_params": {"kind": "sites"}}, receive)
    assert asyncio.run(upload_route(folder).endpoint(request)).status_code == 400
    assert not list(folder.iterdir())


def test_a_full_disk_is_refused_beforehand(send, folder, monkeypatch):
    monkeypatch.setattr(uploads, "ROOM_LEFT_BYTES", 10**18)
    assert "no room" in send("sites", {"a.csv": TABLE})["error"]
    assert not list(folder.iterdir())


def test_a_name_cannot_lead_out_of_the_folder(send, tmp_path):
    assert send("sites", {"../../../a.csv": TABLE}) == {"files": ["uploads/sites-1/a.csv"]}
    assert list(tmp_path.rglob("*.csv")) == [tmp_path / "study/uploads/sites-1/a.csv"]


@pytest.mark.posix
def test_a_link_cannot_lead_out_of_the_folder(send, folder, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (folder / "uploads").symlink_to(tmp_path / "elsewhere")
    assert "a link to another folder" in send("sites", {"a.csv": TABLE})["error"]
    assert not list((tmp_path / "elsewhere").iterdir())


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text(st.sampled_from("./\\:*?[~ \0\né-CONnul1") | st.characters(), max_size=12))
def test_a_safe_name_is_one_plain_name(name):
    safe = safe_name(f"{name}.csv")
    assert PurePosixPath(safe).parts == PureWindowsPath(safe).parts == (safe,)
    assert safe[0] not in ".~ "
    assert not set(safe) & set(':*?[<>|"\0\n')
    assert os.fsencode(safe)
    assert safe_name(safe) == safe


def test_the_planner_takes_uploads_from_its_own_page_alone(planner, study_file):
    body = packed({"a.csv": TABLE * 1000})
    foreign = AS_FILES | {"Origin": "http://other.example"}
    assert planner.post("upload/sites", content=body, headers=foreign).status_code == 403
    assert planner.post("upload/sites", content=body).status_code == 415
    assert planner.post("edit", content=body, headers=AS_FILES).status_code == 413
    assert not study_file.with_name("uploads").exists()
    (name,) = planner.post("upload/sites", content=body, headers=AS_FILES).json()["files"]
    assert (study_file.parent / name).read_bytes() == TABLE * 1000
