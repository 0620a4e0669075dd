"""Running a study."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geocov.clutter.classes import NO_COVER
from geocov.grid.blocks import thread_count
from geocov.grid.coverage import LossSink, Progress, compute
from geocov.grid.grid import Grid
from geocov.grid.paths import SitePaths, load_surface, survey
from geocov.study import prepare, summary
from geocov.study.schema import Study, origin_of


@dataclass(frozen=True)
class Results:
    grid: Grid
    layers: dict[str, Any]
    summary: dict[str, Any]


class Job:
    """A study with its files open and checked, ready to compute."""

    def __init__(self, study: Study) -> None:
        self.study = study
        origin = origin_of(study)
        self.area = prepare.open_area(study)
        mosaic = prepare.open_terrain(study)
        self.clutter = prepare.open_clutter(study.clutter, origin.folder) if study.clutter else None
        self.sites = prepare.transmitters(study)
        self.surface = load_surface(mosaic, self.area, self.sites)
        snapped, model = study.terrain.sampling == "nearest", study.model
        self.paths = [
            SitePaths(site, self.area, self.surface, snapped, model.name, model.method)
            for site in self.sites
        ]
        self.warnings = [
            *origin.warnings,
            *self.area.grid.warnings(),
            *survey(self.paths, self.area, self.surface, mosaic.sea),
            *dict.fromkeys(text for each in self.paths for text in each.model.warnings()),
        ]
        ground_m = self.surface.heights_m(*np.transpose([site.position for site in self.sites]))
        self.ground_m = np.nan_to_num(ground_m)
        self.warnings += [
            f'site "{site.name}", at {site.position}, is on no terrain and was put at sea level'
            for site, height_m in zip(self.sites, ground_m, strict=True)
            if math.isnan(height_m)
        ]

    def run(
        self,
        threads: int | None = None,
        progress: Progress | None = None,
        keep_loss: LossSink | None = None,
    ) -> Results:
        study, service = self.study, prepare.service(self.study)
        layers, cells_by_class = compute(
            self.area, self.paths, self.clutter, service, thread_count(threads), progress, keep_loss
        )
        warnings = list(self.warnings)
        if share := cells_by_class[NO_COVER] / cells_by_class.sum():
            warnings.append(no_cover_warning(share, given=self.clutter is not None))
        inputs = {
            "study": origin_of(study).files,
            "boundary": [prepare.study_path(study, study.area.boundary)]
            if study.area.boundary
            else [],
            "terrain": self.surface.files,
            "clutter": sorted(self.clutter.cover.files) if self.clutter else [],
        }
        return Results(
            self.area.grid,
            layers,
            summary.provenance(study, self.area, inputs)
            | {"warnings": warnings}
            | summary.figures(study, self.area, layers, self.ground_m),
        )


def no_cover_warning(share: float, given: bool) -> str:
    if not given:
        return "with no [clutter], 100 % of cells have no land cover and 0 dB of clutter loss"
    percent = f"{100 * share:.1f}" if share >= 0.0005 else "under 0.1"
    return f"{percent} % of cells have no land cover, and were given 0 dB of clutter loss"
