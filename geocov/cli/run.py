"""geocov run"""

import contextlib
import gc
import json as json_text
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geocov.cli import console, map_options, options

if TYPE_CHECKING:
    from geocov.engine.summary.summary import Summary

UNMET_STATUS = 1
"""Bad input exits with 2."""


def run(
    study: options.Study,
    output: options.Folder = Path("results"),
    per_site: Annotated[
        bool, typer.Option("--per-site", help="Also write each site's path loss.")
    ] = False,
    visibility: Annotated[
        bool, typer.Option("--visibility", help="Also map which places have a site in sight.")
    ] = False,
    report: Annotated[bool, typer.Option(help="Write report.html.")] = True,
    basemap: map_options.Basemap = False,
    tiles: map_options.Tiles = None,
    tiles_credit: map_options.TilesCredit = None,
    overlay: map_options.Overlays = None,
    threads: console.Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help='A Dask scheduler, or "local".')
    ] = None,
    store: Annotated[
        bool, typer.Option(help="Keep path loss for later runs, and reuse it.")
    ] = True,
    fail_if_unmet: Annotated[
        bool,
        typer.Option(
            "--fail-if-unmet", help="Exit with 1, after writing all, if a requirement is not met."
        ),
    ] = False,
    json: console.Json = False,
) -> None:
    """Map a study's signal, best server, C/(I+N) and reliability."""
    summary = run_study(
        study,
        output,
        json,
        per_site=per_site,
        visibility=visibility,
        report=report,
        basemap=tiles or basemap,
        basemap_credit=tiles_credit,
        overlays=overlay or (),
        threads=threads,
        scheduler=scheduler,
        store=store,
    )
    if fail_if_unmet:
        _fail_if_unmet(summary)


def run_study(study: Path, output: Path, json: bool, **choices: Any) -> "Summary":
    """Write a study's results and print their figures. `choices` are those of `write_results`."""
    started = time.perf_counter()
    with _importing():
        from geocov.cli.closing_lines import print_summary
        from geocov.outputs.results import REPORT, write_results

    with console.notices(), console.progress_bar("Mapping") as progress:
        written = write_results(study, output, progress=progress, **choices)
    summary = written.summary
    if json:
        console.print_json(json_text.loads(summary.to_json()))
        return summary
    print_summary(summary)
    files = [name for name in summary.outputs if not name.startswith(".")]
    print(f"\nComputed {written.paths_computed:,} paths that were not in the store")
    print(f"Wrote {len(files) + 1} files to {output} in {time.perf_counter() - started:.1f} s")
    if REPORT in files:
        print(f"Open {output / REPORT} in a browser, or the GeoTIFFs in a GIS.")
    return summary


def _fail_if_unmet(summary: "Summary") -> None:
    from geocov.files.text import listed

    if not summary.requirements:
        console.print_warnings(["--fail-if-unmet has no effect: the study has no [[requirements]]"])
    if unmet := [f'"{each.name}"' for each in summary.requirements if not each.met]:
        sys.stdout.flush()  # so that this is the last line of a log of both streams
        console.note(f"not met: {listed(unmet)}")
        raise typer.Exit(UNMET_STATUS)


@contextlib.contextmanager
def _importing() -> Iterator[None]:
    """Keep the collector away from what the imports make: many objects, and no garbage."""
    if "numba" in sys.modules:
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
