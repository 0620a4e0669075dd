"""geocov check"""

import math
from typing import TYPE_CHECKING

import typer

import geocov
from geocov.cli import console, options
from geocov.files.us_keys import figure_as_read

if TYPE_CHECKING:
    import pandas

    from geocov.analysis.check import StudyCheck

_COLUMNS = {
    "lat": ("Latitude", ".5f"),
    "lon": ("Longitude", ".5f"),
    "frequency_mhz": ("MHz", ".10g"),
    "eirp_dbm": ("{power}", ",.1f"),
    "ground_m": ("Ground {length}", ",.0f"),
    "height_m": ("Mast {length}", ",.1f"),
    "haat_m": ("HAAT {length}", ",.0f"),
}
_SUBSCRIBER_COLUMNS = {
    "height_m": ("Height {length}", ",.1f"),
    "gain_dbi": ("Gain dBi", ".2f"),
    "body_loss_db": ("Body dB", ".1f"),
    "building_loss_db": ("Building dB", ".1f"),
    "building_sigma_db": ("Its σ dB", ".1f"),
    "threshold_dbm": ("Threshold dBm", ".1f"),
    "target_reliability": ("Target", ".1%"),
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
        console.print_error(error)
    if report.errors:
        raise typer.Exit(2)


def _print_figures(
    table: "pandas.DataFrame", heading: str, columns: dict[str, tuple[str, str]], blank: str
) -> None:
    """A row for each name, with `blank` for a figure that it lacks."""
    measures = console.measures()

    def cell(name: str, value: float, style: str) -> str:
        return blank if math.isnan(value) else format(figure_as_read(name, value, measures), style)

    units = {"length": measures.length_unit, "power": "ERP W" if measures.is_us else "EIRP dBm"}
    rows = [
        [each["name"], *(cell(name, each[name], style) for name, (_, style) in columns.items())]
        for each in table.to_dict("records")
    ]
    if rows:
        headings = [text.format(**units) for text, _ in columns.values()]
        console.print_table([heading, *headings], rows)
        print()


def _print_requirements(table: "pandas.DataFrame") -> None:
    rows = [
        [
            each["name"],
            each["subscriber"] if isinstance(each["subscriber"], str) else "[receiver]",
            each["direction"],
            each["over"],
            f"{100 * each['required']:g} % {each['measure'].replace('_', ' ')}",
        ]
        for each in table.to_dict("records")
    ]
    if rows:
        headings = ["Requirement", "Subscriber", "Direction", "Over", "Asks for"]
        console.print_table(headings, rows, text_columns=len(headings))
        print()


def _print_report(report: "StudyCheck") -> None:
    _print_figures(report.sites, "Site", _COLUMNS, blank="-")
    _print_figures(report.subscribers, "Subscriber", _SUBSCRIBER_COLUMNS, blank="by place")
    _print_requirements(report.requirements)
    if grid := report.grid:
        side = console.measures().in_text(f"{grid.resolution_m:g} m")
        sites = len(report.sites)
        print(
            f"Grid: {grid.width:,} × {grid.height:,} cells of {side} in "
            f"{grid.crs[:40]}; {grid.cells:,} in the area"
            + (f", so {grid.cells * sites:,} paths" if sites else "")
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
