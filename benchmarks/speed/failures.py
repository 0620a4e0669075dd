"""The failure of each of a county's twelve simulcast sites, beside one run of the same study."""

import os
import warnings
from pathlib import Path

import harness

import geocov
from geocov.cli.console import print_table


def county(data: Path, resolution_m: float) -> geocov.Study:
    tables = harness.bay_study(
        data,
        sites=str(data / "bay" / "county_towers.csv"),
        site_defaults={"frequency_mhz": 772, "erp_w": 200, "simulcast": "County"},
        area={"bounds": [-122.55, 37.15, -122.08, 37.72], "resolution_m": resolution_m},
        model={"name": "hybrid", "method": "radial"},
        simulcast={"max_delay_spread_us": 33},
        talkback={"power_w": 3, "combining": "voting"},
    )
    return geocov.Study.from_dict(tables)


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--resolution-m", type=float, default=90)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", geocov.GeocovWarning)
    study = county(arguments.data, arguments.resolution_m)

    def run() -> None:
        geocov.run(study, threads=1)

    def failures() -> None:
        geocov.failures(study, threads=1)

    stored_s = harness.cpu_seconds(failures, arguments.repeats)
    os.environ["GEOCOV_STORE_GB"] = "0"
    run_s = harness.cpu_seconds(run, arguments.repeats)
    failures_s = harness.cpu_seconds(failures, arguments.repeats)
    seconds = {
        "One run": run_s,
        "Twelve failures, tracing the paths": failures_s,
        "Twelve failures, from stored paths": stored_s,
    }
    print_table(["Job", "CPU (s)"], [[job, f"{each:.2f}"] for job, each in seconds.items()])
    harness.print_targets(
        [
            ("Failures with their tracing, in runs", failures_s / run_s, "≤", 2.0),
            ("Failures after a run, in runs", stored_s / run_s, "≤", 1.0),
        ]
    )


if __name__ == "__main__":
    main()
