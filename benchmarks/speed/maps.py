"""The Bay Area job in geocov and in SPLAT!, side by side."""

import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import harness
import numpy as np
import splat

from geocov.cli.console import print_table
from geocov.engine.opening.prepared import prepare
from geocov.propagation.loss import MODELS
from geocov.study.schema import Study

TERRAIN_MODELS = [name for name in ("anderson2d", "itm", "p1812", "hybrid") if name in MODELS]
ANTENNA = {"beamwidth_deg": 65, "vertical_beamwidth_deg": 10, "azimuth_deg": 90, "downtilt_deg": 4}
MAP_ROWS = [f"{model}-{method}" for model in TERRAIN_MODELS for method in ("radial", "tiled")]
ROWS = [*MAP_ROWS, "antenna", "report", "first-run", "viewshed"]
"""The three after the maps are `anderson2d-radial` with an antenna, with a report, and with no
compiled kernels. The last is GDAL's sweep for line of sight alone."""


class Figures(NamedTuple):
    cells: float
    engine_s: float
    """CPU time for the profiles and the model alone."""
    process: harness.Cost


Contender = Callable[[], Figures]
"""It is set up already. Each call measures it once."""


def map_study(data: Path, row: str) -> dict[str, Any]:
    model, method = row.split("-")
    study = harness.bay_study(data, model={"name": model, "method": method})
    if model == "itm":  # like for like: SPLAT! has no land cover
        del study["clutter"]
    return study


def geocov_map(study: dict[str, Any], folder: Path, flags: list[str]) -> Contender:
    prepared = prepare(Study.from_dict(study))
    blocks = [prepared.landscape.cells(block) for block in prepared.blocks()]
    (paths,) = prepared.paths.values()
    harness.compile_for(study, folder, flags)
    paths.to_points(np.array([0.0, 10e3]), np.zeros(2))  # loads both engines' kernels
    command = harness.geocov_command("run", harness.write_study(folder / "s.toml", study), *flags)

    def measure() -> Figures:
        engine_s = harness.cpu_seconds_once(lambda: [paths.losses(cells) for cells in blocks])
        cells = sum(block.size for block in blocks)
        return Figures(cells, engine_s, harness.measure(command, folder, 1))

    return measure


def first_run(study: dict[str, Any], folder: Path) -> Contender:
    """It is long, so it is measured in one round only."""
    warm = geocov_map(study, folder, ["--no-store", "--no-report"])
    with mock.patch.dict(os.environ, GEOCOV_CACHE_DIR=str(folder / "cache")):
        figures = warm()
    return lambda: figures


def viewshed(data: Path, folder: Path) -> Contender:
    """On 15 m cells, so that start-up does not count."""
    x, y, half_m = 549_790, 4_171_260, 50_000
    bounds = f"-te {x - half_m} {y - half_m} {x + half_m} {y + half_m}"
    tiles = sorted((data / "bay" / "terrain").glob("*.hgt"))
    warp = f"gdalwarp -t_srs EPSG:32610 -tr 15 15 {bounds}"
    harness.measure([*warp.split(), *tiles, "utm.tif"], folder, 1)
    command = f"gdal_viewshed -ox {x} -oy {y} -oz 30 -tz 1.5 utm.tif seen.tif".split()
    return whole_process(command, folder, (2 * half_m / 15) ** 2)


def whole_process(command: list[str], folder: Path, cells: float) -> Contender:
    def measure() -> Figures:
        cost = harness.measure(command, folder, 1)
        return Figures(cells, cost.cpu_s, cost)

    return measure


def set_up(row: str, data: Path, folder: Path) -> Contender:
    folder.mkdir()
    study = map_study(data, row if row in MAP_ROWS else "anderson2d-radial")
    match row:
        case "SPLAT!":
            return whole_process(splat.splat_command(data, folder), folder, splat.CELLS)
        case "viewshed":
            return viewshed(data, folder)
        case "first-run":
            return first_run(study, folder)
        case "report":
            return geocov_map(study, folder, ["--no-store"])
        case "antenna":
            study["sites"] = [harness.SITE | ANTENNA]
    return geocov_map(study, folder, ["--no-store", "--no-report"])


def least(tries: list[Figures]) -> Figures:
    process = harness.least([each.process for each in tries])
    return Figures(tries[0].cells, min(each.engine_s for each in tries), process)


def print_figures(runs: dict[str, Figures]) -> None:
    rival = runs["SPLAT!"]
    rival_rate = rival.cells / rival.engine_s
    rows = [
        [
            name,
            f"{run.cells / run.engine_s:,.0f}",
            f"{run.cells / run.engine_s / rival_rate:.1f}",
            f"{run.process.cpu_s:.2f}",
            f"{run.process.wall_s:.2f}",
            f"{rival.process.wall_s / run.process.wall_s:.1f}",
            f"{run.process.peak_mb:.0f}",
        ]
        for name, run in runs.items()
    ]
    heads = ["Engine cells/CPU s", "× SPLAT!", "Command CPU s", "Wall s", "× sooner", "Peak MB"]
    print_table(["", *heads], rows)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--row", action="append", choices=ROWS, help="only this, beside SPLAT!")
    parser.set_defaults(repeats=2)
    options = parser.parse_args()
    rows = options.row or [
        row for row in ROWS if row != "viewshed" or shutil.which("gdal_viewshed")
    ]
    with tempfile.TemporaryDirectory() as name:
        contenders = {row: set_up(row, options.data, Path(name, row)) for row in ["SPLAT!", *rows]}
        rounds = [  # so that a shared machine's drift is felt by all
            {row: measure() for row, measure in contenders.items()} for _ in range(options.repeats)
        ]
        print_figures({row: least([each[row] for each in rounds]) for row in contenders})
        for report in Path(name).glob("report/*/report.html"):
            print(f"\nThe report is {report.stat().st_size / 1e6:.1f} MB.")
    harness.print_machine()


if __name__ == "__main__":
    main()
