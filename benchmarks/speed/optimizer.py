"""The optimiser east of the Bay, beside one ordinary map of the same sites, and plainer plans."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any

import harness
import numpy as np

import geocov
from geocov.analysis.optimization.candidates import open_candidates
from geocov.cli.console import print_table
from geocov.engine.opening.provenance import Provenance
from geocov.geodesy import GEOD

BOUNDS = [-122.2, 37.25, -121.4, 37.89]
CHANNELS_MHZ = [450 + 0.025 * number for number in range(8)]
RANDOM_PLANS = 1000


def east_bay(data: Path, engine: str, **tables: Any) -> dict[str, Any]:
    """5,000 km² in 270 m cells."""
    return {
        "terrain": {"source": str(data / "bay" / "terrain")},
        "area": {"bounds": BOUNDS, "resolution_m": 270},
        "model": {"method": engine},
        "site_defaults": {"height_m": 30, "erp_w": 25, "frequency_mhz": 450},
    } | tables


def hilltops(data: Path, count: int) -> list[dict[str, Any]]:
    optimize = {"candidates": "hilltops", "max_hilltops": count + count // 4}
    study = geocov.Study.from_dict(east_bay(data, "tiled", optimize=optimize))
    sites = open_candidates(study, study.optimize, Provenance()).sites
    return [{"name": site.name, "lat": site.lat, "lon": site.lon} for site in sites[:count]]


def optimize_and_map(
    study: dict[str, Any], sites: list[dict[str, Any]], folder: Path, repeats: int
) -> list[str]:
    """What the answer serves, and its cost beside that of the command that maps `sites` once."""
    plain = {name: table for name, table in study.items() if name != "optimize"}
    mapping = harness.measure_study(plain | {"sites": sites}, folder, repeats, ["--no-store"])
    command = harness.geocov_command("optimize", harness.write_study(folder / "s.toml", study))
    cost = harness.measure(["env", "GEOCOV_STORE_GB=0", *command], folder, repeats + 1)
    answer = json.loads((folder / "optimized" / "optimization.json").read_text())
    return [
        f"{100 * answer['served_share']:.1f}",
        f"{100 * answer['bound_share']:.1f}",
        f"{cost.wall_s:.1f}",
        f"{cost.wall_s / mapping.wall_s:.2f}",
        f"{cost.cpu_s / mapping.cpu_s:.2f}",
        f"{cost.peak_mb:.0f}",
    ]


def served_percent(held: geocov.HeldLosses, study: geocov.Study, plan: np.ndarray) -> float:
    sites = [
        site.model_copy(update={"frequency_mhz": CHANNELS_MHZ[channel]})
        for site, channel in zip(study.sites, plan, strict=True)
    ]
    figures = held.run(study.replace(sites=sites)).attrs
    return 100 * figures["served_km2"] / figures["area_km2"]


def coloured_by_distance(sites: list[dict[str, Any]]) -> np.ndarray:
    """Each site in turn takes the channel whose nearest user is farthest away."""
    plan: list[int] = []
    for site in sites:
        nearest_m = np.full(len(CHANNELS_MHZ), np.inf)
        for other, channel in zip(sites, plan, strict=False):
            distance_m = GEOD.inv(site["lon"], site["lat"], other["lon"], other["lat"])[2]
            nearest_m[channel] = min(nearest_m[channel], distance_m)
        plan.append(int(nearest_m.argmax()))
    return np.array(plan)


def print_plainer_plans(data: Path, sites: list[dict[str, Any]], count: int) -> None:
    study = geocov.Study.from_dict(east_bay(data, "tiled", sites=sites))
    held = geocov.HeldLosses()
    plans = np.random.default_rng(0).integers(len(CHANNELS_MHZ), size=(count, len(sites)))
    best = max(served_percent(held, study, plan) for plan in plans)
    coloured = served_percent(held, study, coloured_by_distance(sites))
    print(f"\nOf the 50 sites, tiled, the best of {count:,} random plans serves {best:.1f} %,")
    print(f"and colouring by distance {coloured:.1f} %.")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--random-plans", type=int, default=RANDOM_PLANS)
    options = parser.parse_args()
    warnings.simplefilter("ignore", geocov.GeocovWarning)
    candidates = hilltops(options.data, 200)
    network = hilltops(options.data, 50)
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = ["name,lat,lon", *("{name},{lat},{lon}".format(**site) for site in candidates)]
        (folder / "candidates.csv").write_text("\n".join(lines))
        choosing = {"candidates": "candidates.csv", "add_sites": 10}
        for engine in "tiled", "radial":
            problems = {
                "10 of 200, taking turns": (
                    {"optimize": choosing, "service": {"access": "shared"}},
                    candidates,
                ),
                "10 of 200, on one channel": ({"optimize": choosing}, candidates),
                "50 sites on 8 channels": (
                    {"optimize": {"channels_mhz": CHANNELS_MHZ}, "sites": network},
                    network,
                ),
            }
            for label, (tables, sites) in problems.items():
                study = east_bay(options.data, engine, **tables)
                figures = optimize_and_map(study, sites, folder, options.repeats)
                rows.append([label, engine, *figures])
    heads = ["Served %", "Bound %", "Wall s", "× one map", "× its CPU", "Peak MB"]
    print_table(["", "Engine", *heads], rows, text_columns=2)
    print_plainer_plans(options.data, network, options.random_plans)
    harness.print_machine()


if __name__ == "__main__":
    main()
