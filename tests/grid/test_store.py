import pytest

from tests import world


@pytest.mark.parametrize("limit_gb", ["10", "1e-9"])
def test_only_its_own_entries_are_counted_trimmed_or_cleared(
    tmp_path, own_cache, monkeypatch, limit_gb
):
    monkeypatch.setenv("GEOCOV_STORE_GB", limit_gb)
    losses = tmp_path / "cache" / "losses"
    theirs = {
        "2025/cable.csv": b"a",
        "notes.txt": b"b",
        f"{'0' * 32}/mine": b"c",
        "v2/64_1_1": b"d",
    }
    for name, data in theirs.items():
        (losses / name).parent.mkdir(parents=True, exist_ok=True)
        (losses / name).write_bytes(data)
    world.run(world.write_dem(tmp_path / "dem.tif"))
    assert (world.command_json("store")["bytes"] > 0) == (limit_gb == "10")
    assert world.command_json("store", "--clear")["bytes"] == 0
    assert {
        name.replace("\\", "/"): data for name, data in world.contents(losses).items()
    } == theirs
