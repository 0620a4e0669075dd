"""One study under each terrain model: its figures, and where on the map they disagree."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geocov.arrays import Singles
from geocov.engine.opening.cache import OpenedCache
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.run.running import RunOptions, run_blocks
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError, check_choice
from geocov.files.rasters.mosaic import Box
from geocov.network.layers import EXPECTED_OF, LAYERS, Layers
from geocov.network.target import meets_target
from geocov.notebook import ShownAsTables
from geocov.propagation.loss import MODELS
from geocov.study.schema import Study

MOST_CELLS = 50_000_000
"""Each model's reliability is kept in memory."""
DISAGREEMENT_LAYERS = {name: LAYERS[name] for name in ("agreement", "signal_range_db")}
BY_NONE, BY_SOME, BY_ALL = 1, 2, 3


@dataclass(frozen=True, kw_only=True)
class ModelFigures:
    """A study's area under one model. The expected figures are None if it has no measured error."""

    model: str
    is_calibrated: bool
    area_reliability: float
    served_km2: float
    expected_area_reliability: float | None
    expected_served_km2: float | None


def label_of(figures: ModelFigures) -> str:
    return f"{figures.model}, calibrated" if figures.is_calibrated else figures.model


@dataclass(frozen=True, kw_only=True, eq=False)
class ModelComparison(ShownAsTables):
    """A study's figures under several models, by one layer of reliability.

    Attributes:
        models: Each one's figures, in the order in which they were run.
        all_km2: The ground that every model serves at the target reliability.
        disputed_km2: That which some serve and others do not. A drive test tells most there.
        none_km2: That which none serves.
        median_signal_range_db: Over the area, of the greatest less the least of their signals.
        outputs: The files that were written, relative to their folder.
        subscriber: Whom the figures are for; None for the study's own [receiver].
    """

    name: str
    layer: str
    target_reliability: float
    area_km2: float
    models: tuple[ModelFigures, ...]
    all_km2: float
    disputed_km2: float
    none_km2: float
    median_signal_range_db: float
    warnings: tuple[str, ...]
    credits: tuple[str, ...]
    outputs: tuple[str, ...] = ()
    subscriber: str | None = None

    def to_json(self) -> str:
        """The text of models.json."""
        return json.dumps(asdict(self), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


class ModelRun(NamedTuple):
    prepared: PreparedStudy
    summary: Summary
    reliability: Singles
    """In the grid's shape."""


class ModelRuns(NamedTuple):
    comparison: ModelComparison
    runs: list[ModelRun]
    layers: Layers
    """Those of `DISAGREEMENT_LAYERS`."""


class Contenders(NamedTuple):
    """A study, opened under each model that can run it."""

    studies: list[PreparedStudy]
    warnings: list[str]

    @property
    def input_files(self) -> list[Path]:
        return [file for prepared in self.studies for file in prepared.input_files]


def open_contenders(study: Study, names: Sequence[str], layer: str, threads: int) -> Contenders:
    """They share one copy of the terrain. A fault of the study's own is told first."""
    check_choice("layer", layer, EXPECTED_OF)
    names = list(dict.fromkeys(check_choice("model", name, MODELS) for name in names))
    cache = OpenedCache()
    study = study.replace(echoes=None)
    own = prepare(study, cache=cache, threads=threads)
    if layer not in own.layer_kinds:
        raise InputError(f"{layer} needs a [talkback] table")
    if own.area.inside.size > MOST_CELLS:
        raise InputError(
            f"the grid has {own.area.inside.size:,} cells, over the limit of {MOST_CELLS:,} for "
            "comparing models; use a coarser resolution_m"
        )
    contenders = Contenders([], [])
    for name in names:
        if name == study.model.name:
            contenders.studies.append(own)
            continue
        try:
            rival = study.replace(model={"name": name, "calibration": None})
            contenders.studies.append(prepare(rival, cache=cache, threads=threads))
        except InputError as error:
            contenders.warnings.append(f"{name} was left out: {error}")
    if len(contenders.studies) < 2:
        raise InputError("; ".join(["there must be two models to compare", *contenders.warnings]))
    return contenders


def run_models(
    contenders: Contenders, layer: str, threads: int, progress: Callable[[int, int], None] | None
) -> ModelRuns:
    area = contenders.studies[0].area
    weakest_dbm, strongest_dbm = np.full((2, *area.inside.shape), np.nan, np.float32)

    def run(number: int, prepared: PreparedStudy) -> ModelRun:
        reliability = np.empty(area.inside.shape, np.float32)

        def keep(block: Box, layers: Layers) -> None:
            here = block.slices
            reliability[here] = layers[layer]
            np.fmin(weakest_dbm[here], layers["signal_dbm"], out=weakest_dbm[here])
            np.fmax(strongest_dbm[here], layers["signal_dbm"], out=strongest_dbm[here])

        def report(done: int, cells: int) -> None:
            if progress:
                progress(number * cells + done, len(contenders.studies) * cells)

        outcome = run_blocks(prepared, keep, RunOptions(threads=threads, progress=report))
        return ModelRun(prepared, outcome.summary, reliability)

    runs = [run(number, prepared) for number, prepared in enumerate(contenders.studies)]
    agreement = np.where(area.inside, np.uint8(BY_NONE), np.uint8(0))
    verdicts = [meets_target(run.reliability, run.summary.target_reliability) for run in runs]
    agreement[np.any(verdicts, axis=0)] = BY_SOME
    agreement[np.all(verdicts, axis=0)] = BY_ALL
    layers: Layers = {"agreement": agreement, "signal_range_db": strongest_dbm - weakest_dbm}
    return ModelRuns(_comparison(runs, layer, layers, contenders.warnings), runs, layers)


def _comparison(
    runs: list[ModelRun], layer: str, layers: Layers, warnings: list[str]
) -> ModelComparison:
    first = runs[0].summary
    grid = runs[0].prepared.area.grid
    areas_km2 = np.zeros(BY_ALL + 1)
    for tile in grid.box.tiles(512):
        cells_km2 = grid.areas_km2().over(tile)[0].ravel()
        areas_km2 += np.bincount(layers["agreement"][tile.slices].ravel(), cells_km2, BY_ALL + 1)
    range_db = layers["signal_range_db"]
    reached_db = range_db[np.isfinite(range_db)]
    if not reached_db.size:
        raise InputError("no server is within max_range_km of any of the area")
    return ModelComparison(
        name=first.name,
        layer=layer,
        target_reliability=first.target_reliability,
        area_km2=first.area_km2,
        models=tuple(_figures(run, layer) for run in runs),
        all_km2=round(float(areas_km2[BY_ALL]), 6),
        disputed_km2=round(float(areas_km2[BY_SOME]), 6),
        none_km2=round(float(areas_km2[BY_NONE]), 6),
        median_signal_range_db=round(float(np.median(reached_db)), 2),
        warnings=(*warnings, *_run_warnings(runs)),
        credits=tuple(dict.fromkeys(credit for run in runs for credit in run.summary.credits)),
    )


def _figures(run: ModelRun, layer: str) -> ModelFigures:
    summary, model = run.summary, run.prepared.study.model
    standard = summary.coverage(layer)
    expected = summary.other_reliabilities.get(EXPECTED_OF[layer])
    return ModelFigures(
        model=model.name,
        is_calibrated=model.calibration is not None,
        area_reliability=standard.area_reliability,
        served_km2=standard.served_km2,
        expected_area_reliability=expected.area_reliability if expected else None,
        expected_served_km2=expected.served_km2 if expected else None,
    )


def _run_warnings(runs: list[ModelRun]) -> list[str]:
    """Each once, with the models that it is about if that is not all of them."""
    models_by_text: dict[str, list[str]] = {}
    for run in runs:
        for text in run.summary.warnings:
            models_by_text.setdefault(text, []).append(run.prepared.study.model.name)
    return [
        text if len(models) == len(runs) else f"under {' and '.join(models)}: {text}"
        for text, models in models_by_text.items()
    ]
