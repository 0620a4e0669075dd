"""A calibration's folder."""

import json
import os
from pathlib import Path

from geocov.analysis.calibration.result import Calibration
from geocov.export.csv_file import csv_bytes
from geocov.plots.residuals import draw_residuals
from geocov.results.folder import CALIBRATION, replace_files
from geocov.study.correction import correction_text


def write_calibration(calibration: Calibration, folder: str | os.PathLike[str]) -> Path:
    """Write calibration.toml, with calibration.json, residuals.csv and residuals.png beside it.

    Args:
        calibration: From `geocov.calibrate`.
        folder: Only geocov's own files in it are replaced, and none that the study names.

    Returns:
        The path of calibration.toml, which a study names as `calibration` under [model].
    """
    files = {
        "residuals.png": draw_residuals(calibration),
        "residuals.csv": csv_bytes(calibration.residuals.to_dict("records")),
        "calibration.json": json.dumps(calibration.to_dict(), indent=2).encode(),
        "calibration.toml": correction_text(calibration.correction).encode(),
    }
    replace_files(Path(folder), files, calibration.input_files, CALIBRATION)
    return Path(folder, "calibration.toml")
