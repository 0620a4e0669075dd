"""What the speed benchmarks share: the Bay Area job, and measuring a process."""

import argparse
import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from geocov.cli.console import print_table

SITE = {
    "name": "San Bruno",
    "lat": 37.6872,
    "lon": -122.4353,
    "height_m": 30,
    "frequency_mhz": 450,
    "erp_w": 100,
}
RADIUS_KM = 50


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    peak_mb: float


def parser(description: str | None, data: bool = True) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    if data:
        arguments.add_argument(
            "--data",
            type=lambda text: Path(text).absolute(),
            default=os.environ.get("GEOCOV_TEST_DATA", "data"),
            help="the folder that holds bay/",
        )
    arguments.add_argument("--repeats", type=int, default=3, help="the least of these is reported")
    return arguments


def bay_study(data: Path, **tables: Any) -> dict[str, Any]:
    """One site to 50 km at 90 m, with land cover. `tables` replace the study's own."""
    return {
        "terrain": {"source": str(data / "bay" / "terrain"), "missing": "sea"},
        "clutter": {"source": str(data / "bay" / "nlcd2011_N37W123.tif")},
        "area": {"radius_km": RADIUS_KM, "resolution_m": 90},
        "sites": [SITE],
    } | tables


def county_study(data: Path, resolution_m: float = 30) -> dict[str, Any]:
    """Twelve towers in one simulcast group, with voting talk-back, by hybrid's radial engine."""
    return bay_study(
        data,
        sites=str(data / "bay" / "county_towers.csv"),
        site_defaults={"frequency_mhz": 772, "erp_w": 200, "simulcast": "County"},
        area={"bounds": [-122.55, 37.15, -122.08, 37.72], "resolution_m": resolution_m},
        model={"name": "hybrid", "method": "radial"},
        simulcast={"max_delay_spread_us": 33},
        talkback={"power_w": 3, "combining": "voting"},
    )


def write_study(path: Path, study: dict[str, Any]) -> Path:
    def text(value: Any) -> str:
        if isinstance(value, dict):
            return "{" + ", ".join(f"{name} = {text(item)}" for name, item in value.items()) + "}"
        return f"[{', '.join(map(text, value))}]" if isinstance(value, list) else json.dumps(value)

    path.write_text("".join(f"{name} = {text(value)}\n" for name, value in study.items()))
    return path


# A child's peak memory starts from its parent's, so a small process stands between them.
_MEASURE = """
import os, subprocess, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(usage.ru_utime + usage.ru_stime, time.perf_counter() - started, peak / 1e6)
sys.exit(status != 0)
"""


def measure(command: Sequence[Any], folder: Path, repeats: int) -> Cost:
    costs = []
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    for _ in range(repeats):
        arguments = [sys.executable, "-c", _MEASURE, *map(str, command)]
        done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"{command[0]} failed:\n{done.stderr}")
        costs.append(Cost(*map(float, done.stdout.split())))
    return least(costs)


def least(costs: Sequence[Cost]) -> Cost:
    """The least times, and the most memory."""
    cpu_s, wall_s, peak_mb = zip(*costs, strict=True)
    return Cost(min(cpu_s), min(wall_s), max(peak_mb))


def geocov_command(*arguments: Any) -> list[Any]:
    return [sys.executable, "-m", "geocov", *arguments]


def measure_study(
    study: dict[str, Any],
    folder: Path,
    repeats: int,
    flags: Sequence[str] = ("--no-store", "--no-report"),
) -> Cost:
    """The whole command, after a coarse run that compiles its kernels."""
    compile_for(study, folder, flags)
    command = geocov_command("run", write_study(folder / "study.toml", study), *flags)
    return measure(command, folder, repeats)


def compile_for(study: dict[str, Any], folder: Path, flags: Sequence[str]) -> None:
    coarse = study | {"area": study["area"] | {"resolution_m": 1000}}
    measure(geocov_command("run", write_study(folder / "study.toml", coarse), *flags), folder, 1)


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    """In this process, after one call that loads or compiles the kernels."""
    work()
    return min(cpu_seconds_once(work) for _ in range(repeats))


def cpu_seconds_once(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def print_targets(targets: Sequence[tuple[str, float, str, float]]) -> None:
    """Each target is what was measured, its value, "≥" or "≤", and its bound."""
    rows = [
        [
            what,
            f"{value:.4g}",
            f"{sign} {bound:.4g}",
            "met" if (value >= bound) == (sign == "≥") else "MISSED",
        ]
        for what, value, sign, bound in targets
    ]
    print()
    print_table(["Target", "Measured", "Bound", ""], rows)
    print_machine()


def print_machine() -> None:
    print(
        f"\n{platform.machine()}, {os.cpu_count()} processors, Python {platform.python_version()}"
    )
