"""What a calibration found."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from geocov.analysis.field_log import SkippedRows
from geocov.grid.grid import Grid
from geocov.notebook import ShownAsTables
from geocov.study.correction import Correction, correction_keys
from geocov.study.schema import Study

STAGES = ("before", "after", "away")
FIGURES = ("mean_db", "std_db", "rms_db")


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration(ShownAsTables):
    """A model fitted to a drive test, and how well it does on readings that it has not seen.

    An error is the predicted less the measured level. It is given at three stages: `before` the
    fit; `after` it, in small held-out squares near the drive; and `away` from the drive, where
    only the trend applies, in large held-out squares.

    Attributes:
        correction: The keys of calibration.toml, as attributes.
        readings: How many were used.
        skipped: How many rows were not, by cause.
        level_column: The heading of the log's column whose levels were fitted.
        readings_taken: Where the receiver was taken to be.
        sigma_db: The σ of held-out readings near the drive.
        sigma_away_db: The same away from it.
        within_95: The share of held-out readings no weaker than their prediction less 1.645 σ.
        square_m: The side of the small squares.
        better_model: Another model that fits clearly better away from the drive, or None.
        models: A row for each model, the fitted one first, with the mean, standard deviation and
            RMS of its error at each stage, such as `after_rms_db`. Cells at the floor are left out.
        sites: A row for each measured site: its cells, own offset and slope, and RMS errors.
        classes: A row for each clutter class: its cells, and its loss if that was fitted.
        residuals: A row for each site and cell: its mean level, and its error at each stage.
        study: As it was fitted: uncalibrated, and with the receiver at the height of the test.
        grid: That of the cells.
        input_files: The log and the files of the study, which no output may replace.
        subscriber: Whose radio took the readings; None for the study's own [receiver].
    """

    _shown_first: ClassVar = (
        "readings",
        "sigma_db",
        "sigma_away_db",
        "within_95",
        "better_model",
        "models",
        "sites",
    )
    _not_shown: ClassVar = ("study", "grid")

    correction: Correction = field(repr=False)
    readings: int
    skipped: SkippedRows
    level_column: str
    readings_taken: str
    sigma_db: float
    sigma_away_db: float
    within_95: float
    square_m: float
    better_model: str | None
    models: pd.DataFrame = field(repr=False)
    sites: pd.DataFrame = field(repr=False)
    classes: pd.DataFrame = field(repr=False)
    residuals: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...]
    study: Study = field(repr=False)
    grid: Grid = field(repr=False)
    input_files: tuple[Path, ...] = field(repr=False)
    subscriber: str | None = None

    @property
    def cells(self) -> int:
        """A cell counts once for each site that was measured in it."""
        return len(self.residuals)

    @property
    def cells_at_floor(self) -> int:
        return int(self.residuals["at_floor"].sum())

    def to_dict(self) -> dict[str, Any]:
        """The figures as calibration.json and `--json` have them."""
        count = {"count": self.cells - self.cells_at_floor}
        models = [
            {"model": row["model"]}
            | {
                stage: count | {name: row[f"{stage}_{name}"] for name in FIGURES}
                for stage in STAGES
            }
            for row in self.models.to_dict("records")
        ]
        return {
            "readings": self.readings,
            "skipped": dataclasses.asdict(self.skipped),
            "level_column": self.level_column,
            "readings_taken": self.readings_taken,
            "subscriber": self.subscriber,
            "cells": self.cells,
            "cells_at_floor": self.cells_at_floor,
            "cells_by_class": self.classes.set_index("class")["cells"].to_dict(),
            "sigma_db": self.sigma_db,
            "sigma_away_db": self.sigma_away_db,
            "within_95": self.within_95,
            "square_m": self.square_m,
            "models": models,
            "better_model": self.better_model,
            "sites": self.sites.astype(object).where(self.sites.notna(), None).to_dict("records"),
            "calibration": correction_keys(self.correction),
            "warnings": list(self.warnings),
        }
