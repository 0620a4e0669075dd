"""What whole-network work and unlocated interferers add to a map's time."""

import functools
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import harness
import numpy as np

from geocov.analysis.congestion import solve
from geocov.cli.console import print_table
from geocov.study.scenario import Scenario
from geocov.study.sites.files import read_sites

EXAMPLES = Path(__file__).parents[2] / "examples"
DRAWS = 250_000
"""For a standard error of 0.001."""


def simulate_default() -> Any:
    """PRODSIR's default case, drawing only the interferers that are on."""
    rng = np.random.default_rng(0)

    def power(km: Any) -> Any:
        return 10.0 ** (rng.normal(-70.0, 34.0**0.5, km.size) / 10.0) / km**4

    walk_km = 10.0 * np.sqrt(-np.log(rng.uniform(np.exp(-12.25), np.exp(-0.01), DRAWS)))
    owners = np.repeat(np.arange(DRAWS), np.minimum(rng.poisson(0.4, DRAWS), 4))
    unwanted = np.bincount(owners, power(np.sqrt(rng.uniform(1, 35**2, owners.size))), DRAWS)
    unwanted += 10.0 ** (rng.normal(-160.0, 8.0, DRAWS) / 10.0)
    return np.histogram(10.0 * np.log10(power(walk_km) / unwanted), 400, (-80, 120))


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    default = tomllib.loads((EXAMPLES / "prodsir-default.toml").read_text())
    five = [
        harness.SITE | keys for _, keys in read_sites(["bay-simulcast-sites.csv"], EXAMPLES).sites
    ]
    box = {"bounds": [-122.99, 37.2, -122.01, 37.99]}
    studies: dict[str, dict[str, Any]] = {
        "one site": {},
        "one site, unlocated interferers": {"background": {"interferers": default["interferers"]}},
        "one site, echoes to 30 km at 250 m": {
            "echoes": {},
            "area": {"radius_km": 30, "resolution_m": 250},
        },
        "five sites": {"sites": five, "area": box},
        "five sites, simulcast and talk-back": {
            "sites": [site | {"simulcast": "Bay"} for site in five],
            "area": box,
            "simulcast": {"max_delay_spread_us": 30},
            "talkback": {"power_w": 4, "combining": "voting"},
        },
    }
    costs = []
    with tempfile.TemporaryDirectory() as name:
        for tables in studies.values():
            study = harness.bay_study(options.data, **tables)
            costs.append(harness.measure_study(study, Path(name), options.repeats))
    rows = [
        [name, f"{cost.cpu_s:.1f}", f"{cost.peak_mb:.0f}"]
        for name, cost in zip(studies, costs, strict=True)
    ]
    print_table(["Study", "CPU s", "Peak MB"], rows)
    one, unlocated, echoes, plain, simulcast = (cost.cpu_s for cost in costs)
    numerical = functools.partial(solve, Scenario.model_validate(default), EXAMPLES)
    gain = harness.cpu_seconds(simulate_default, 10) / harness.cpu_seconds(numerical, 10)
    harness.print_targets(
        [
            ("simulcast with talk-back, × plain", simulcast / plain, "≤", 1.5),
            ("echoes, × the 50 km map", echoes / one, "≤", 20),
            ("unlocated interferers, × none", unlocated / one, "≤", 1.5),
            ("peak memory, MB", max(cost.peak_mb for cost in costs), "≤", 2000),
            ("PRODSIR's default, × a simulation's rate", gain, "≥", 10),
        ]
    )


if __name__ == "__main__":
    main()
