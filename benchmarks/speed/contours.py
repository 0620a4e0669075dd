"""The contours of 500 stations and all their overlaps, beside SPLAT!'s one map."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from harness import geocov_command, measure, parser, print_targets, write_study
from splat import run_splat

import geocov
from geocov.cli.console import print_table

STATIONS = 500
CHANNELS = (20, 1)
"""On one, every station is tested against every other, and nearly every pair overlaps."""


def stations(data: Path, count: int, channels: int) -> dict[str, Any]:
    """UHF base stations over 180 km of the Bay Area, a third of them directional."""
    random = np.random.default_rng(0)
    sites = []
    for number in range(count):
        site = {
            "name": f"Station {number}",
            "lat": float(random.uniform(37.16, 38.84)),
            "lon": float(random.uniform(-122.8, -121.2)),
            "height_m": float(random.uniform(10, 60)),
            "erp_w": float(random.uniform(10, 250)),
            "frequency_mhz": 453.025 + 0.025 * (number % channels),
        }
        if number % 3 == 0:
            site |= {"beamwidth_deg": 90, "azimuth_deg": float(random.uniform(0, 360))}
        sites.append(site)
    return {"terrain": {"source": str(data / "bay" / "terrain")}, "sites": sites}


def main() -> None:
    arguments = parser(__doc__).parse_args()
    costs = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        splat = run_splat(arguments.data, folder, arguments.repeats)
        for channels in CHANNELS:
            study = write_study(folder / "study.toml", stations(arguments.data, STATIONS, channels))
            with warnings.catch_warnings(action="ignore"):
                found = geocov.site_contours(study)  # which compiles the kernels too
            case = f"{found.pairs_tested:,} pairs, {len(found.overlaps):,} overlaps"
            for flags in "--json", "-o out":
                command = geocov_command("contours", study, *flags.split())
                costs[f"{case}, {flags}"] = measure(command, folder, arguments.repeats)
    rows = [
        [label, f"{cost.cpu_s:.2f}", f"{cost.wall_s:.2f}", f"{cost.peak_mb:.0f}"]
        for label, cost in ({"SPLAT!'s one map": splat} | costs).items()
    ]
    print_table([f"{STATIONS} stations", "CPU s", "Wall s", "Peak MB"], rows)
    targets = [
        (f"{label}: CPU time over SPLAT!'s", cost.cpu_s / splat.cpu_s, "≤", 1.0)
        for label, cost in costs.items()
    ]
    peak_mb = max(cost.peak_mb for cost in costs.values())
    print_targets([*targets, ("Peak MB", peak_mb, "≤", 1000.0)])


if __name__ == "__main__":
    main()
