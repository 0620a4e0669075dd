"""The planner's "Suggest a site" on the demo, from the click to its final map, beside SPLAT!."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import harness
import splat

from geocov.cli.console import print_table
from geocov.starting.demo import write_demo

sys.path.append(str(Path(__file__).parents[2]))
from tests.planner.conftest import Planner

TARGET = 0.7
"""In SPLAT!'s one-map times."""


class ClickSeconds(NamedTuple):
    first: float
    """In a new planner, which must then load the optimiser."""
    later: float


def suggest_seconds(repeats: int) -> float:
    """The least wall time of a suggestion, in a planner that has made one before."""
    return click_seconds(repeats).later


def click_seconds(repeats: int) -> ClickSeconds:
    """The least wall times in some planners, after one that compiles the kernels."""
    _in_new_planner()
    firsts, laters = zip(*(_in_new_planner() for _ in range(repeats)), strict=True)
    return ClickSeconds(min(firsts), min(laters))


def _in_new_planner() -> ClickSeconds:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder:
        study, _ = write_demo(Path(folder))
        command = list(map(os.fspath, harness.geocov_command("serve", study, "--no-browser")))
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                with Planner(server.stdout.readline().split()[-1]) as planner:
                    first = _click(planner)
                    # A new site has the last one's mast, so the first answer's losses cannot serve.
                    planner.change("West", height_m=40.1)
                    later = _click(planner)
                    planner.do("save")  # or a draft would be left in the cache
            finally:
                server.terminate()
    return ClickSeconds(first, later)


def _click(planner: Planner) -> float:
    planner.settled()
    started = time.perf_counter()
    planner.post("design/suggest", json={})
    state = planner.settled()
    seconds = time.perf_counter() - started
    if not state["proposal"]:
        sys.exit(f"no site was suggested: {state['task']}")
    planner.do("drop")
    return seconds


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rival_s = splat.run_splat(options.data, Path(folder), options.repeats).wall_s
    seconds = click_seconds(options.repeats)
    clicks = {"The first click": seconds.first, "A later click": seconds.later}
    rows = [[label, f"{s:.2f}", f"{s / rival_s:.2f}"] for label, s in clicks.items()]
    print_table(["Suggest a site", "Wall s", "SPLAT! maps"], rows)
    print(f"\nSPLAT!'s one map took {rival_s:.2f} s.")
    harness.print_targets(
        [(f"{label}, in SPLAT! maps", s / rival_s, "≤", TARGET) for label, s in clicks.items()]
    )


if __name__ == "__main__":
    main()
