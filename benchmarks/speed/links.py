"""All the links of 300 sites, beside SPLAT!'s one map; and one place's budget."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from harness import cpu_seconds, geocov_command, measure, parser, print_targets, write_study
from splat import run_splat

import geocov
from geocov.analysis.budget import budget_at
from geocov.cli.console import print_table
from geocov.engine.opening.prepared import prepare
from geocov.geodesy import Position

SITES = 300
HEIGHTS_M = {
    "heights in whole metres": lambda random: int(random.integers(3, 41)),
    "every height different": lambda random: float(random.uniform(3, 40)),
}


def mesh(data: Path, count: int, heights: str) -> dict[str, Any]:
    """LoRa nodes scattered over 80 km of the Bay Area."""
    random = np.random.default_rng(0)
    sites = [
        {
            "name": f"Node {number}",
            "lat": float(random.uniform(37.2, 37.95)),
            "lon": float(random.uniform(-122.5, -121.6)),
            "height_m": HEIGHTS_M[heights](random),
        }
        for number in range(count)
    ]
    return {
        "terrain": {"source": str(data / "bay" / "terrain")},
        "area": {"radius_km": 10},
        "receiver": {"noise_dbm": -114},
        "service": {"required_cinr_db": -17.5},
        "site_defaults": {"frequency_mhz": 906.875, "power_dbm": 22, "gain_dbi": 3},
        "sites": sites,
    }


def click_seconds(data: Path, repeats: int) -> float:
    """One place's budget in an open study of 50 sites on one channel."""
    with warnings.catch_warnings(action="ignore"):
        prepared = prepare(geocov.Study.from_dict(mesh(data, 50, "heights in whole metres")))
        return cpu_seconds(lambda: budget_at(prepared, Position(37.6, -122.0)), repeats)


def main() -> None:
    arguments = parser(__doc__).parse_args()
    costs = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        splat = run_splat(arguments.data, folder, arguments.repeats)
        for heights in HEIGHTS_M:
            for count, repeats in (3, 1), (SITES, arguments.repeats):  # the first compiles
                study = write_study(folder / "study.toml", mesh(arguments.data, count, heights))
                for flags in "--json", "-o out":
                    command = geocov_command("links", study, *flags.split())
                    costs[f"{flags}, {heights}"] = measure(command, folder, repeats)
    rows = [
        [label, f"{cost.cpu_s:.2f}", f"{cost.wall_s:.2f}", f"{cost.peak_mb:.0f}"]
        for label, cost in ({"SPLAT!'s one map": splat} | costs).items()
    ]
    print_table([f"{SITES * (SITES - 1):,} links", "CPU s", "Wall s", "Peak MB"], rows)
    print(f"\nOne budget of 50 sites: {1000 * click_seconds(arguments.data, 5):.0f} ms")
    targets = [
        (f"{label}: CPU time over SPLAT!'s", cost.cpu_s / splat.cpu_s, "≤", 1.0)
        for label, cost in costs.items()
    ]
    peak_mb = max(cost.peak_mb for cost in costs.values())
    print_targets([*targets, ("Peak MB", peak_mb, "≤", 1000.0)])


if __name__ == "__main__":
    main()
