"""Exports on a disk that fills, for which a limit on the size of files stands in."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource, sys
from pathlib import Path
import geocov

results, folder = sys.argv[1], Path(sys.argv[2])
def contents(name):
    return {path.name: path.stat().st_size for path in (folder / name).glob("[!.]*")}

unlimited = resource.getrlimit(resource.RLIMIT_FSIZE)
for format in "netcdf", "gpkg", "geojson", "shp":
    geocov.export_results(results, folder / format, formats=format)
    whole = contents(format)
    for share in 0.01, 0.3, 0.6, 0.9, 0.999:
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(share * max(whole.values())), unlimited[1]))
        try:
            geocov.export_results(results, folder / format, formats=format)
        except geocov.GeocovError as error:
            print(format, share, contents(format) == whole, error)
        resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
"""


@pytest.mark.posix
def test_each_format_gives_one_message_wherever_the_disk_fills(result, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, result, tmp_path],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, done.stderr) == (0, "")
    lines = done.stdout.splitlines()
    assert len(lines) == 20, done.stdout
    assert all(" True " in line and "the disk has no room" in line for line in lines), done.stdout
