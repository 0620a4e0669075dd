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
    json: console.Json = False,
) -> None:
    """Map a study's signal, best server, C/(I+N) and reliability."""
    run_study(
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


def run_study(study: Path, output: Path, json: bool, **choices: Any) -> None:
    """`choices` are those of `write_results`."""
    started = time.perf_counter()
    with _importing():
        from geocov.outputs.results import REPORT, write_results

    with console.notices(), console.progress_bar("Mapping") as progress:
        written = write_results(study, output, progress=progress, **choices)
    summary = written.summary
    if json:
        console.print_json(json_text.loads(summary.to_json()))
        return
    _print_figures(summary)
    print()
    _print_sites(summary)
    if summary.credits:
        from geocov.results.credits import credit_line

        print(f"\n{credit_line(summary.credits)}")
    files = [name for name in summary.outputs if not name.startswith(".")]
    print(f"\nComputed {written.paths_computed:,} paths that were not in the store")
    print(f"Wrote {len(files) + 1} files to {output} in {time.perf_counter() - started:.1f} s")
    if REPORT in files:
        print(f"Open {output / REPORT} in a browser, or the GeoTIFFs in a GIS.")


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


def _print_figures(summary: "Summary") -> None:
    from geocov.network.layers import LAYERS

    print(f"{summary.name}: {summary.grid.cells:,} cells of {summary.grid.resolution_m:g} m")
    print(f"Area reliability: {100 * summary.area_reliability:.1f} %")
    print(
        f"Served at {100 * summary.target_reliability:g} %: "
        f"{summary.served_km2:,.1f} of {summary.area_km2:,.1f} km² "
        f"({100 * summary.served_km2 / summary.area_km2:.1f} %)"
    )
    if (demand := summary.demand) and demand.kind != "area":
        from geocov.plots.headlines import demand_in_words

        expected = demand.other_shares.get("expected_reliability")
        print(
            f"Demand served: {demand_in_words(demand)} ({100 * demand.served_share:.1f} %)"
            + ("" if expected is None else f"; {100 * expected:.1f} % by expected reliability")
        )
    for layer, other in summary.other_reliabilities.items():
        label = LAYERS[layer].title
        print(
            f"{label}: {100 * other.area_reliability:.1f} %, with {other.served_km2:,.1f} km² "
            f"served ({100 * other.served_km2 / other.area_km2:.1f} %)"
        )
    if summary.expected_reliability_note:
        print(summary.expected_reliability_note)


def _print_sites(summary: "Summary") -> None:
    rows = []
    for site in summary.sites:
        row = [str(site.id), site.name, f"{site.frequency_mhz:.10g}", f"{site.ground_m:,.0f}"]
        if site.role == "server":
            mean = "" if site.area_reliability is None else f"{100 * site.area_reliability:.1f} %"
            row += [f"{site.area_km2:,.1f}", f"{site.served_km2:,.1f}", mean]
        else:
            row += [site.role, "", ""]
        rows.append(row)
    headings = ["#", "Site", "MHz", "Ground m", "Best km²", "Served km²", "Reliability"]
    console.print_table(headings, rows, text_columns=2)
