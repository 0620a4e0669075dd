"""geocov check"""

import math
from typing import TYPE_CHECKING

import typer

import geocov
from geocov.cli import console, options

if TYPE_CHECKING:
    from geocov.analysis.check import StudyCheck

_COLUMNS = {
    "lat": ("Latitude", ".5f"),
    "lon": ("Longitude", ".5f"),
    "frequency_mhz": ("MHz", ".10g"),
    "eirp_dbm": ("EIRP dBm", ".1f"),
    "ground_m": ("Ground m", ",.0f"),
    "height_m": ("Mast m", ",.1f"),
    "haat_m": ("HAAT m", ",.0f"),
}


def check(study: options.Study, json: console.Json = False) -> None:
    """Report on a study's sites, data and grid, without computing any path."""
    with console.notices():
        report = geocov.check(study)
    if json:
        console.print_json(report.to_dict())
    else:
        _print_report(report)
    for error in report.errors:
        console.note(f"error: {error}")
    if report.errors:
        raise typer.Exit(2)


def _print_report(report: "StudyCheck") -> None:
    rows = []
    for site in report.sites.to_dict("records"):
        figures = [
            "-" if math.isnan(site[name]) else format(site[name], style)
            for name, (_, style) in _COLUMNS.items()
        ]
        rows.append([site["name"], *figures])
    if rows:
        console.print_table(["Site", *(heading for heading, _ in _COLUMNS.values())], rows)
        print()
    if grid := report.grid:
        print(
            f"Grid: {grid.width:,} × {grid.height:,} cells of {grid.resolution_m:g} m in "
            f"{grid.crs[:40]}; {grid.cells:,} in the area"
            + (f", so {grid.cells * len(rows):,} paths" if rows else "")
        )
    if report.terrain_share is not None:
        print(f"Terrain covers {100 * report.terrain_share:.1f} % of the area")
    if shares := report.land_cover_shares:
        ranked = sorted(shares, key=lambda name: -shares[name])
        print("Land cover: " + ", ".join(f"{name} {100 * shares[name]:.1f} %" for name in ranked))
    if report.is_ready and report.candidates is not None:
        print(
            f"The study has no server yet. It has {report.candidates:,} candidates, and is ready "
            "for geocov optimize."
        )
    elif report.is_ready:
        print("The study is ready to run.")
