"""Running a study."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geocov.clutter.classes import NO_COVER
from geocov.downloads.fetch import Transfer
from geocov.downloads.need import Need
from geocov.errors import MissingTerrainError
from geocov.grid.blocks import thread_count
from geocov.grid.coverage import LossSink, Progress, compute
from geocov.grid.grid import Grid
from geocov.grid.paths import SitePaths, load_surface, survey
from geocov.study import prepare, summary
from geocov.study.radiation import Antennas
from geocov.study.schema import Study, origin_of
from geocov.study.service import open_service
from geocov.study.site import position
from geocov.study.slips import likely_slips


@dataclass(frozen=True)
class Results:
    grid: Grid
    layers: dict[str, Any]
    summary: dict[str, Any]


class Job:
    """A study with its files open and checked, ready to compute."""

    def __init__(self, study: Study, download: Transfer | None = None) -> None:
        self.study = study
        origin, snapped = origin_of(study), study.terrain.sampling == "nearest"
        self.service, service_warnings = open_service(study)
        antennas = Antennas(origin.folder)
        radiations = list(map(antennas.radiation, study.sites))
        self.terrain = prepare.open_terrain(study, download)
        self.area = prepare.open_area(study)
        places = {site.name: position(site) for site in study.sites}
        mosaic, self.surface = load_surface(self.terrain, self.area, places)
        lat, lon = np.transpose(list(places.values()))
        ground_m = (self.surface.nearest_m if snapped else self.surface.heights_m)(lat, lon)
        slips = likely_slips(study.sites, self.terrain.local)
        adrift = [site for site, m in zip(study.sites, ground_m, strict=True) if math.isnan(m)]
        if adrift and not mosaic.sea:
            site = adrift[0]
            raise MissingTerrainError(
                f'no terrain covers site "{site.name}", at {position(site)}; '
                + slips.get(site.name, 'check its position, add files, or set missing = "sea"')
            )
        self.sites = [
            prepare.transmitter(study, *each)
            for each in zip(study.sites, np.nan_to_num(ground_m).tolist(), radiations, strict=True)
        ]
        self.paths = [
            SitePaths(site, self.area, self.surface, snapped, study.model.name, study.model.method)
            for site in self.sites
        ]
        self.warnings = [
            *origin.warnings,
            *service_warnings,
            *antennas.warnings,
            *self.area.grid.warnings(),
            *mosaic.warnings,
            *survey(self.paths, self.area, self.surface, mosaic.sea),
            *(text for each in self.paths for text in each.model.warnings()),
            *(f'site "{site.name}" is on no terrain, and was put at sea level' for site in adrift),
            *(f'site "{name}": {text}' for name, text in slips.items()),
        ]
        self.credits = [*mosaic.credits, study.terrain.credit]
        self.clutter = None
        if study.clutter:
            need = Need([self.area.outline()], margin_m=self.area.grid.resolution_m)
            self.clutter = prepare.open_clutter(
                study.clutter, origin.folder, self.area.grid, need, download
            )
            self.warnings += self.clutter.warnings
            self.credits += [*self.clutter.credits, study.clutter.credit]
        self.warnings = list(dict.fromkeys(self.warnings))
        self._antenna_files = antennas.files

    def run(
        self,
        threads: int | None = None,
        progress: Progress | None = None,
        keep_loss: LossSink | None = None,
    ) -> Results:
        study = self.study
        layers, cells_by_class = compute(
            self.area,
            self.paths,
            self.clutter,
            self.service,
            thread_count(threads),
            progress,
            keep_loss,
        )
        warnings = list(self.warnings)
        if share := cells_by_class[NO_COVER] / cells_by_class.sum():
            warnings.append(no_cover_warning(share, given=self.clutter is not None))
        return Results(
            self.area.grid,
            layers,
            summary.provenance(study, self.area, self._inputs())
            | {"credits": list(dict.fromkeys(filter(None, self.credits))), "warnings": warnings}
            | summary.figures(study, self.area, layers, self.sites, self.service),
        )

    def _inputs(self) -> dict[str, list[Path]]:
        boundary = self.study.area.boundary
        return {
            "study": list(origin_of(self.study).files),
            "boundary": [prepare.study_path(self.study, boundary)] if boundary else [],
            "antenna": self._antenna_files,
            "terrain": self.surface.files,
            "clutter": self.clutter.files() if self.clutter else [],
        }


def no_cover_warning(share: float, given: bool) -> str:
    if not given:
        return "with no [clutter], 100 % of cells have no land cover and 0 dB of clutter loss"
    percent = f"{100 * share:.1f}" if share >= 0.0005 else "under 0.1"
    return f"{percent} % of cells have no land cover, and were given 0 dB of clutter loss"
