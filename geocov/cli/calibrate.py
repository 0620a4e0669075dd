"""geocov calibrate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import geocov
from geocov.cli import console, field_receiver, options
from geocov.cli.columns import Columns, parse_columns
from geocov.errors import InputError
from geocov.files.text import escaped

if TYPE_CHECKING:
    import pandas as pd


def calibrate(
    study: options.Study,
    measurements: Annotated[
        Path,
        typer.Argument(metavar="MEASUREMENTS", help="A table of lat, lon, level_dbm and site."),
    ],
    output: options.Folder = Path("calibration"),
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fit this, not the study's.")
    ] = None,
    floor_dbm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="N|SITE=N",
            help="The least level that the receiver reports. May be repeated, for each site.",
        ),
    ] = None,
    column: Columns = None,
    site: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one site that all readings are of.")
    ] = None,
    antenna_gain_dbi: field_receiver.Gain = None,
    antenna_height_m: Annotated[
        float | None,
        typer.Option(metavar="M", help="Of the test's receiver. [default: the study's]"),
    ] = None,
    indoors: field_receiver.Indoors = False,
    on_body: field_receiver.OnBody = False,
    subscriber: options.Subscriber = None,
    json: console.Json = False,
) -> None:
    """Fit the model to a drive test, and compare the other models on it."""
    with console.notices():
        calibration = geocov.calibrate(
            study,
            measurements,
            model=model,
            floor_dbm=_parse_floors(floor_dbm),
            columns=parse_columns(column),
            site=site,
            antenna_gain_dbi=antenna_gain_dbi,
            antenna_height_m=antenna_height_m,
            indoors=indoors,
            on_body=on_body,
            subscriber=subscriber,
        )
    path = geocov.write_calibration(calibration, output)
    if json:
        console.print_json(calibration.to_dict())
        return
    console.print_whom()
    _print_errors(calibration)
    _print_fit(calibration)
    print(f"\nTo use it, set calibration under [model] to the path of {path}")


def _parse_floors(entries: list[str] | None) -> dict[str, float]:
    """By site, with "*" for the floor that names none."""
    floors_dbm = {}
    for entry in entries or []:
        site, _, level = entry.rpartition("=")
        try:
            floors_dbm[site.strip() or "*"] = float(level)
        except ValueError:
            raise InputError(
                f'--floor-dbm must be a level, or SITE=level as in Ridge=-110, not "{entry}"'
            ) from None
    return floors_dbm


def _print_errors(calibration: "geocov.Calibration") -> None:
    measures = console.measures()
    square = measures.length_text(calibration.square_m, ".0f" if measures.is_us else "g")
    skipped = calibration.skipped.total
    print(
        f"{calibration.readings:,} readings in {calibration.cells:,} cells, "
        f"{calibration.cells_at_floor:,} of them at the floor"
        + (f". Rows skipped: {skipped:,}." if skipped else ".")
    )
    print(f'The level that was fitted is the column "{escaped(calibration.level_column)}".')
    print(f"Readings are taken to be {measures.in_text(calibration.readings_taken)}.\n")
    print("Predicted less measured level in dB, above the floor. After the fit, it is of held-out")
    print(f"ground: {square} squares near the drive, and large ones away.\n")
    _print_frame(
        calibration.models,
        model=("model", ""),
        before_mean_db=("mean before", "+.1f"),
        before_rms_db=("rms before", ".1f"),
        after_mean_db=("mean after", "+.1f"),
        after_rms_db=("rms after", ".1f"),
        away_rms_db=("rms away", ".1f"),
    )


def _print_fit(calibration: "geocov.Calibration") -> None:
    fit = calibration.correction
    measures = console.measures()
    print(
        f"\n{fit.model}: offset {fit.offset_db:+.1f} dB at "
        f"{measures.distance_text(fit.reference_km)}, "
        f"slope {fit.slope_db_per_decade:+.1f} dB a decade, "
        f"weight {fit.excess_weight:.2f} on its loss over free space."
    )
    if fit.range_m:
        reach = measures.length_text(fit.range_m, ".0f")
        print(f"Residuals are spread over the ground, with a range of {reach}.")
    else:
        print("Nearby residuals are not alike, so they are not spread over the ground.")
    print(
        f"σ is {calibration.sigma_db:.1f} dB near the drive and {calibration.sigma_away_db:.1f} dB "
        f"away; {100 * calibration.within_95:.1f} % of held-out readings are within its 95 % bound."
    )
    if len(calibration.sites) > 1:
        print()
        _print_frame(
            calibration.sites,
            site=("site", ""),
            cells=("cells", ","),
            offset_db=("own offset", "+.1f"),
            slope_db_per_decade=("own slope", "+.1f"),
            after_rms_db=("rms after", ".1f"),
            away_rms_db=("rms away", ".1f"),
        )
    if fit.clutter_table:
        print()
        columns = {"class": ("class", ""), "cells": ("cells", ","), "loss_db": ("loss_db", ".1f")}
        _print_frame(calibration.classes, **columns)


def _print_frame(frame: "pd.DataFrame", **columns: tuple[str, str]) -> None:
    """Some of its columns, each with its heading and format."""
    shown = frame.rename(columns={name: heading for name, (heading, _) in columns.items()})
    records = shown.astype(object).where(shown.notna(), None).to_dict("records")
    console.print_records(records, dict(columns.values()))
