"""What more subscribers add to the county's whole command, in time and in memory."""

import tempfile
from pathlib import Path

import harness

from geocov.cli.console import print_table

INDOORS = {"body_loss_db": 8, "building_loss_db": {"commercial": 20, "elsewhere": 12}}
SUBSCRIBERS = [
    {"name": "Portable", "receiver": {"body_loss_db": 8}},
    {"name": "Mobile", "receiver": {"gain_dbi": 3}, "talkback": {"power_w": 30}},
    {"name": "Indoors", "receiver": INDOORS | {"building_sigma_db": 6}},
]


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--resolution-m", type=float, default=30)
    options = parser.parse_args()
    county = harness.county_study(options.data, options.resolution_m)
    costs = {}
    with tempfile.TemporaryDirectory() as folder:
        for count in 0, 1, 3:
            study = county | ({"subscribers": SUBSCRIBERS[:count]} if count else {})
            costs[count] = harness.measure_study(study, Path(folder), options.repeats)
    rows = [
        [str(count), f"{cost.cpu_s:.1f}", f"{cost.wall_s:.1f}", f"{cost.peak_mb:.0f}"]
        for count, cost in costs.items()
    ]
    print_table(["Subscribers", "CPU s", "Wall s", "Peak MB"], rows)
    harness.print_targets(
        [
            ("Three over one, CPU time", costs[3].cpu_s / costs[1].cpu_s, "≤", 1.5),
            ("Three over one, memory", costs[3].peak_mb / costs[1].peak_mb, "≤", 1.3),
            ("Three over [receiver] alone, CPU time", costs[3].cpu_s / costs[0].cpu_s, "≤", 1.5),
            ("Three over [receiver] alone, memory", costs[3].peak_mb / costs[0].peak_mb, "≤", 1.3),
        ]
    )


if __name__ == "__main__":
    main()
