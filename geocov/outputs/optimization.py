"""An optimised study, with its tables and pictures."""

import json
import os
from pathlib import Path

import numpy as np

from geocov.analysis.optimization.full_run import FullRun
from geocov.analysis.optimization.result import Optimization
from geocov.analysis.tables import records
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError, warn
from geocov.export.csv_file import encoded_csv, safe_cell
from geocov.network.layers import Layers, kind_of
from geocov.percents import percent_against
from geocov.plots.maps import draw_map
from geocov.plots.optimization import draw_curve
from geocov.results.folder import Product, staged
from geocov.results.hillshade import shade_terrain
from geocov.results.reader import Results
from geocov.study.inputs import study_files
from geocov.study.saving.text import study_text
from geocov.study.schema import Study

OPTIMIZATION = Product("optimisation")
STUDY = "study.toml"
FILES = (
    *(STUDY, "changes.csv", "curve.csv", "curve.png"),
    *("before.png", "after.png", "optimization.json"),
)
MAP_DPI = 110


def write_optimization(result: Optimization, folder: str | os.PathLike[str]) -> list[Path]:
    """Write an optimised study into a folder, in place of any earlier one.

    Beside study.toml go changes.csv, curve.csv and curve.png, the maps before.png and after.png,
    and the figures in optimization.json. So does any data that the study has in memory, as
    `Study.save` writes it.

    Args:
        result: What `geocov.optimize` returned.
        folder: It is made if need be. No input, and no file of another's, is replaced.

    Returns:
        The files.
    """
    if not isinstance(result, Optimization):
        raise InputError(
            f"result must be what geocov.optimize returns, not a {type(result).__name__}"
        )
    folder = Path(folder)
    with staged(folder, result.input_files, OPTIMIZATION) as staging:
        staging.check(FILES)
        text, warnings, data_files = study_text(result.study, folder / STUDY)
        warn(warnings)
        staging.add(STUDY, text.encode())
        for in_memory, name in data_files.items():
            staging.add(name, in_memory.data)
        for name, table in ("changes.csv", result.changes), ("curve.csv", result.curve):
            rows = (list(map(safe_cell, row.values())) for row in records(table))
            staging.add(name, encoded_csv(list(table.columns), rows))
        staging.add("curve.png", draw_curve(result))
        for name, picture in _maps(result).items():
            staging.add(name, picture)
        staging.add("optimization.json", json.dumps(result.to_dict(), indent=2).encode() + b"\n")
        return [folder / name for name in staging.commit()]


def check_folder(study: Study, folder: Path) -> None:
    """Refuse a folder that could not be written, before the long work."""
    with staged(folder, study_files(study), OPTIMIZATION) as staging:
        staging.check(FILES)


def _maps(result: Optimization) -> dict[str, bytes]:
    runs = result.runs
    criterion = runs.criterion
    layer = "server_count" if criterion.min_servers > 1 else criterion.layer
    prepared = runs.after.prepared
    hillshade = shade_terrain(prepared)
    if runs.before:
        before = runs.before.summary, runs.before.layers
    else:
        before = _with_no_sites(result.after), _unserved(runs.after)
    pictures = {}
    for when, (summary, layers), run in (
        ("before", before, runs.before),
        ("after", (runs.after.summary, runs.after.layers), runs.after),
    ):
        results = Results.in_memory(summary, prepared.area.grid, layers, hillshade)
        if result.measure == "requirements":
            number = _tightest(result)
            tightest = prepared.requirements[number]
            results, layer = results.of_subscriber(tightest.subscriber), tightest.layer()
            achieved = run.summary.requirements[number].achieved if run else 0.0
            words = (
                f"{tightest.settings.name} has {percent_against(achieved, tightest.required)}, "
                f"and needs {100 * tightest.required:g} %"
            )
        elif result.measure == "area_reliability":
            mean = run.area_reliability(criterion) if run else 0.0
            words = f"area reliability is {100 * mean:.1f} %"
        else:
            share = run.share(criterion) if run else 0.0
            words = f"{100 * share:.1f} % of the demand has {result.served_means}"
        subtitle = f"{when.title()}: {words}"
        pictures[f"{when}.png"] = draw_map(results, layer, "png", MAP_DPI, subtitle=subtitle)
    return pictures


def _tightest(result: Optimization) -> int:
    """The number of the requirement that has least in hand, after a failure if that counts."""
    figures = result.targets["after_failure" if result.allows_failure else "achieved"]
    return int(np.argmin(figures - result.targets["required"]))


def _with_no_sites(summary: Summary) -> Summary:
    subscribers = {name: _with_no_sites(own) for name, own in summary.subscribers.items()}
    return summary.model_copy(update={"sites": (), "subscribers": subscribers})


def _unserved(run: FullRun) -> Layers:
    """The layers of the same area, with no site."""
    inside = run.prepared.area.inside
    return {
        name: np.where(inside, kind_of(name).unserved(1), values)
        for name, values in run.layers.items()
    }
