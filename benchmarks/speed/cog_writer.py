"""What `geocov.results.cog` gains over GDAL's writer, on whole `geocov run` commands."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import harness
import numpy as np
import rasterio
from scale import network

from geocov.cli.console import print_table

# The writer goes in after `main` has set up the process, as that must come before heavy imports.
WITH_GDAL = f"""
import sys
from geocov import cli

def dispatch(arguments, dispatch=cli.dispatch):
    sys.path.append({str(Path(__file__).parent)!r})
    import gdal_writer
    gdal_writer.install()
    dispatch(arguments)

cli.dispatch = dispatch
cli.main()
"""
FLAGS = ["--no-store", "--no-report"]


def jobs(data: Path) -> dict[str, tuple[dict[str, Any], list[str]]]:
    """Each one's study and flags."""
    one_site = harness.bay_study(data, model={"method": "radial"})
    fine = one_site | {"area": {"radius_km": harness.RADIUS_KM, "resolution_m": 30}}
    ten_sites = one_site | {
        "sites": network(10),
        "area": {"bounds": [-122.99, 37.2, -122.01, 37.99], "resolution_m": 90},
        "talkback": {"power_w": 4},
    }
    return {
        "One site to 50 km": (one_site, FLAGS),
        "The same in 30 m cells": (fine, FLAGS),
        "Ten sites, talk-back, --per-site": (ten_sites, [*FLAGS, "--per-site"]),
    }


def check_same_cells(ours: Path, gdals: Path) -> None:
    for path in ours.rglob("*.tif"):
        with rasterio.open(path) as one, rasterio.open(gdals / path.relative_to(ours)) as other:
            np.testing.assert_array_equal(one.read(), other.read())


def rasters_mb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*.tif")) / 1e6


def compare(study: dict[str, Any], flags: list[str], folder: Path, repeats: int) -> list[str]:
    harness.compile_for(study, folder, flags)
    run = ["run", harness.write_study(folder / "study.toml", study), *flags]
    commands = [
        harness.geocov_command(*run, "-o", "ours"),
        [sys.executable, "-c", WITH_GDAL, *run, "-o", "gdal"],
    ]
    rounds = [[harness.measure(each, folder, 1) for each in commands] for _ in range(repeats)]
    ours, gdal = (harness.least(costs) for costs in zip(*rounds, strict=True))
    check_same_cells(folder / "ours", folder / "gdal")
    return [
        str(len(list((folder / "ours").rglob("*.tif")))),
        f"{ours.cpu_s:.2f}",
        f"{gdal.cpu_s / ours.cpu_s:.2f}",
        f"{gdal.wall_s / ours.wall_s:.2f}",
        f"{ours.peak_mb:.0f}, {gdal.peak_mb:.0f}",
        f"{rasters_mb(folder / 'ours'):.1f}, {rasters_mb(folder / 'gdal'):.1f}",
    ]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.set_defaults(repeats=7)
    options = parser.parse_args()
    rows = []
    for name, (study, flags) in jobs(options.data).items():
        with tempfile.TemporaryDirectory() as folder:
            rows.append([name, *compare(study, flags, Path(folder), options.repeats)])
    heads = ["Rasters", "CPU s", "GDAL: × CPU", "× wall", "Peak MB: ours, GDAL", "Files, MB"]
    print_table(["", *heads], rows)
    harness.print_machine()


if __name__ == "__main__":
    main()
