"""geocov run"""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from geocov.cli import console, options


def run(
    study: options.Study,
    output: options.Folder = Path("results"),
    per_site: Annotated[
        bool, typer.Option("--per-site", help="Also write each site's path loss.")
    ] = False,
    threads: console.Threads = None,
    json: console.Json = False,
) -> None:
    """Map a study's signal, best server, C/(I+N) and reliability."""
    run_study(study, output, json, per_site=per_site, threads=threads)


def run_study(study: Path, output: Path, json: bool, **choices: Any) -> None:
    started = time.perf_counter()
    from geocov.export.results import run_into
    from geocov.study.job import Job
    from geocov.study.schema import Study

    loaded = Study.load(study)
    with console.compile_notice():
        with console.download_bar() as download:
            job = Job(loaded, download)
        with console.progress_bar("Mapping") as progress:
            summary = run_into(output, job, progress=progress, **choices)
    console.print_warnings(summary["warnings"])
    if json:
        console.print_json(summary)
    else:
        _print_summary(summary)
        seconds = time.perf_counter() - started
        print(f"\nWrote {len(summary['outputs']) + 1} files to {output} in {seconds:.1f} s")


def _print_summary(summary: Mapping[str, Any]) -> None:
    grid, target = summary["grid"], f"{100 * summary['target_reliability']:g} %"
    print(f"{summary['name']}: {grid['cells']:,} cells of {grid['resolution_m']:g} m")
    print(f"Area reliability: {100 * summary['area_reliability']:.1f} %")
    print(
        f"Served at {target}: {summary['served_km2']:,.1f} of {summary['area_km2']:,.1f} km² "
        f"({100 * summary['served_km2'] / summary['area_km2']:.1f} %)\n"
    )
    rows = []
    for site in summary["sites"]:
        figures = ["interferer", "", ""]
        if site["role"] == "server":
            share = site["area_reliability"]
            figures = [
                f"{site['area_km2']:,.1f}",
                f"{site['served_km2']:,.1f}",
                "" if share is None else f"{100 * share:.1f} %",
            ]
        place = [f"{site['frequency_mhz']:.10g}", f"{site['ground_m']:,.0f}"]
        rows.append([str(site["id"]), site["name"], *place, *figures])
    headings = ["#", "Site", "MHz", "Ground m", "Best km²", "Served km²", "Reliability"]
    console.print_table(headings, rows, text_columns=2)
    for credit in summary["credits"]:
        print(f"\nData: {credit}")
