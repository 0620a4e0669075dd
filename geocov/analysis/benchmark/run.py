"""The public function, and its result."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from geocov.analysis.benchmark.errors import errors_by_band
from geocov.analysis.benchmark.measured import FITTED_FOLDERS, measured_rows
from geocov.analysis.benchmark.path_folder import read_path_folder, shipped_folder
from geocov.analysis.benchmark.radials import losses_by_radial, radial_rows
from geocov.errors import GeocovWarning, InputError, check_choice, warn
from geocov.notebook import ShownAsTables
from geocov.propagation.loss import MODELS
from geocov.terrain.terrain import Terrain

if TYPE_CHECKING:
    import pandas as pd

MEASURED = {"nbs": ("nbs",), "its": ("its",), "measured": FITTED_FOLDERS}
"""The shipped folders that each benchmark reads."""
RADIALS = ("san-bruno", "onyx-peak")
USUAL_TERRAIN = "copernicus-90"
MOST_TERRAIN_WARNINGS = 3
CREDIT = (
    "Measurements: McQuate, Harman and Barsis (ESSA ERL 65-ITS 58); Hufford and Steele "
    "(NTIA Report 91-282). Readings below the receiver's sensitivity are absent."
)


@dataclass(frozen=True)
class Benchmark(ShownAsTables):
    """What `benchmark` returns.

    Attributes:
        measured: Whether these are measured paths, or radials.
        rows: For measured paths, a row for each reading and model. `error_db` is `predicted_db`
            less `measured_db`. `bias_db` is the loss to add to the prediction, and `sigma_db` the
            whole spread; both are NaN for a model with no measured error. `seen_in_fit` marks a
            shipped path, from which those two and hybrid's coefficients were fitted.
            For radials, `loss_db` for each point, model and frequency.
        summary: For measured paths, the errors of each model in each band, without incomplete
            readings. `within_95` is the share of losses no greater than the prediction plus
            bias plus 1.645 σ. For radials, the least, median and greatest loss along each.
        credit: Whose the shipped measurements are, if any were used.
        inputs: The tables that were read.
        warnings: Reservations about the result.
    """

    _shown_first: ClassVar = ("summary", "credit")

    measured: bool
    rows: "pd.DataFrame"
    summary: "pd.DataFrame"
    credit: str | None = None
    inputs: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def benchmark(
    name: str | None = None,
    *,
    models: str | Sequence[str] = "anderson2d",
    paths: str | os.PathLike[str] | None = None,
    further: bool = False,
    terrain: Terrain | None = None,
) -> Benchmark:
    """Set the models against measured paths, or run them along radials. Nothing is fitted.

    Args:
        name: "nbs", the default, is the 31 measured paths of the WG8.8 report. "its" is 115
            others, and "measured" is all 157 that are shipped. "san-bruno" and "onyx-peak" are
            the report's radials.
        models: A model's name, several, or "all".
        paths: In place of `name`, a folder of your own measured paths: paths.csv,
            measurements.csv, profiles/ and, if you have it, terminals.csv.
        further: Adds the 11 further paths to "nbs".
        terrain: For the radials. By default, Copernicus at 90 m is downloaded.

    Returns:
        Every value, and a summary.
    """
    chosen = _model_names(models)
    if paths is not None and name is not None:
        raise InputError(f'give a folder of paths or the benchmark "{name}", but not both')
    if paths is None:
        name = check_choice("benchmark", name or "nbs", [*MEASURED, *RADIALS])
    if terrain is not None and name not in RADIALS:
        raise InputError("measured paths have their own profiles, so --terrain does not apply")
    if further and name != "nbs":
        warn(['--further has no effect: it adds paths to "nbs" alone'])

    if paths is not None:
        result = _against_measurements([Path(paths)], chosen)
    elif name in MEASURED:
        folders = [shipped_folder() / folder for folder in MEASURED[name]]
        result = _against_measurements(folders, chosen, report_only=name == "nbs" and not further)
    else:
        result = _along_radials(str(name), terrain or Terrain.open(USUAL_TERRAIN), chosen)
    warn(result.warnings)
    return result


def _model_names(models: str | Sequence[str]) -> list[str]:
    names = [models] if isinstance(models, str) else list(models)
    if not names:
        raise InputError("name at least one model")
    for name in names:
        check_choice("model", name, [*MODELS, "all"])
    return list(MODELS if "all" in names else dict.fromkeys(names))


def _against_measurements(
    folders: Sequence[Path], models: Sequence[str], report_only: bool = False
) -> Benchmark:
    contents = [read_path_folder(folder) for folder in folders]
    readings = [reading for folder in contents for reading in folder.readings]
    if report_only:
        readings = [reading for reading in readings if reading.path.in_report]
    if not any(reading.complete for reading in readings):
        raise InputError(f"{folders[0]} has no complete reading, so there are no errors to give")
    rows, reservations = measured_rows(readings, models)
    shipped = folders[0].is_relative_to(shipped_folder()) or rows.seen_in_fit.any()
    return Benchmark(
        measured=True,
        rows=rows,
        summary=errors_by_band(rows),
        credit=CREDIT if shipped else None,
        inputs=tuple(file for folder in contents for file in folder.files),
        warnings=(*(text for folder in contents for text in folder.warnings), *reservations),
    )


def _along_radials(name: str, terrain: Terrain, models: Sequence[str]) -> Benchmark:
    """Each of hundreds of profiles may warn of the same void, so only the first few are kept."""
    with warnings.catch_warnings(record=True, action="always", category=GeocovWarning) as caught:
        rows = radial_rows(name, terrain, models)
    return Benchmark(
        measured=False,
        rows=rows,
        summary=losses_by_radial(rows),
        warnings=tuple(str(each.message) for each in caught[:MOST_TERRAIN_WARNINGS]),
    )
