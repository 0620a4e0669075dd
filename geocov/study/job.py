"""Running a study."""

import contextlib
import math
import threading
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geocov.clutter.classes import NO_COVER
from geocov.clutter.source import Clutter
from geocov.downloads.fetch import Transfer
from geocov.downloads.need import Need
from geocov.errors import MissingTerrainError
from geocov.grid.area import Area
from geocov.grid.blocks import block_side, in_order, thread_count
from geocov.grid.coverage import Computed, Coverage
from geocov.grid.layers import LAYERS, PATH_LOSS
from geocov.grid.paths import SitePaths, load_surface, survey
from geocov.propagation.loss import MODELS
from geocov.rasters.mosaic import Box
from geocov.study import prepare, summary
from geocov.study.radiation import Antennas
from geocov.study.schema import Study, origin_of
from geocov.study.service import open_service
from geocov.study.site import position
from geocov.study.slips import likely_slips
from geocov.study.tally import Tally
from geocov.terrain.fan import Overlay

Sink = Callable[[Box, Mapping[str, Any]], None]
"""Takes a block and its layers. Every block of the grid comes, once."""


@dataclass(frozen=True, kw_only=True)
class Running:
    """How to run a study. None of it changes the layers."""

    per_site: bool = False
    threads: int | None = None
    progress: Callable[[int, int], None] | None = None
    """Takes the cells done and the cells in all."""


class Job:
    """A study with its files open and checked, ready to compute."""

    def __init__(
        self, study: Study, download: Transfer | None = None, area: Area | None = None
    ) -> None:
        """`area` takes the place of the study's own."""
        self.study = study
        origin, model = origin_of(study), study.model
        correction, correction_warnings = prepare.open_correction(study)
        self.service, service_warnings = open_service(study, correction)
        antennas = Antennas(origin.folder)
        radiations = list(map(antennas.radiation, study.sites))
        self._antenna_files = antennas.files
        self.warnings = [
            *origin.warnings,
            *service_warnings,
            *correction_warnings,
            *antennas.warnings,
        ]
        self.credits: list[str] = []

        self.terrain = prepare.open_terrain(study, download)
        self.area = area or prepare.open_area(study)
        self.warnings += self.area.grid.warnings()
        ground_m = self._load_terrain()
        self.clutter: Clutter | None = None
        overlay = self._load_clutter(download)
        self.sites = [
            prepare.transmitter(study, *each, self.clutter, correction)
            for each in zip(study.sites, ground_m, radiations, strict=True)
        ]
        snapped = study.terrain.sampling == "nearest"
        self.paths = [
            SitePaths(site, self.area, self.surface, snapped, model.name, model.method, overlay)
            for site in self.sites
        ]
        self.warnings += survey(self.paths, self.area, self.surface, self.terrain.sea)
        self.warnings += [text for each in self.paths for text in each.model.warnings()]
        self.warnings = list(dict.fromkeys(self.warnings))
        self.credits = list(dict.fromkeys(self.credits))
        self.coverage = Coverage(self.area, self.paths, self.clutter, self.service)
        self.kinds = dict(LAYERS)

    def _load_terrain(self) -> list[float]:
        """Returns the ground under each site."""
        study = self.study
        places = {site.name: position(site) for site in study.sites}
        mosaic, self.surface = load_surface(self.terrain, self.area, places)
        heights = (
            self.surface.nearest_m
            if study.terrain.sampling == "nearest"
            else self.surface.heights_m
        )
        ground_m = heights(*np.transpose(list(places.values())))
        slips = likely_slips(study.sites, self.terrain.local)
        for (name, place), height_m in zip(places.items(), ground_m, strict=True):
            if math.isnan(height_m) and not mosaic.sea:
                remedy = slips.get(name, 'check its position, add files, or set missing = "sea"')
                raise MissingTerrainError(f'no terrain covers site "{name}", at {place}; {remedy}')
            if math.isnan(height_m):
                self.warnings.append(f'site "{name}" is on no terrain, and was put at sea level')
        self.warnings += [
            *mosaic.warnings,
            *(f'site "{name}": {text}' for name, text in slips.items()),
        ]
        self.credits += filter(None, [*mosaic.credits, study.terrain.credit])
        return [float(height_m) for height_m in np.nan_to_num(ground_m)]

    def _load_clutter(self, download: Transfer | None) -> Overlay | None:
        """Returns the land cover along the paths, for a model that reads it."""
        study, grid = self.study, self.area.grid
        if not study.clutter:
            return None
        need = Need([self.area.outline()], margin_m=grid.resolution_m)
        self.clutter = prepare.open_clutter(
            study.clutter, origin_of(study).folder, grid, need, download
        )
        self.warnings += self.clutter.warnings
        self.credits += filter(None, [*self.clutter.credits, study.clutter.credit])
        if study.model.environment not in (None, "open") or study.model.clutter_factor_db:
            self.warnings.append(
                "the model's own allowance for clutter and the [clutter] table both apply, so it "
                "counts twice"
            )
        if MODELS[study.model.name].takes_clutter_loss:
            return None
        overlay, wider = prepare.open_backdrop(study, self.area, download)
        self.clutter.tables += wider.files()
        return overlay

    def run(self, sink: Sink, running: Running) -> dict[str, Any]:
        """Compute every block into `sink`, and return the summary."""
        grid, inside = self.area.grid, self.area.inside
        kinds = self.kinds | ({"path_loss_db": PATH_LOSS} if running.per_site else {})
        chances = [name for name, kind in kinds.items() if kind.unit == "probability"]
        tally, total = (
            Tally(grid, len(self.sites), self.service.target, chances),
            int(np.count_nonzero(inside)),
        )

        def blank(block: Box) -> dict[str, Any]:
            return {
                name: kind.blank((len(self.sites),) * (kind is PATH_LOSS) + block.shape)
                for name, kind in kinds.items()
            }

        wanted = []
        for block in grid.blocks(block_side(len(self.sites))):
            if inside[block.slices].any():
                wanted.append(block)
            else:
                sink(block, blank(block))
        with contextlib.closing(self._computed(wanted, running)) as finished:
            for cells, values in finished:
                tally.add(cells, values)
                layers = blank(cells.block)
                for name, layer in layers.items():
                    for plane, row in zip(
                        layer.reshape(-1, *cells.inside.shape),
                        np.atleast_2d(values[name]),
                        strict=True,
                    ):
                        plane[cells.inside] = row
                sink(cells.block, layers)
                if running.progress:
                    running.progress(int(tally.cells_by_class.sum()), total)
        warnings = list(self.warnings)
        if share := tally.cells_by_class[NO_COVER] / total:
            warnings.append(no_cover_warning(share, given=self.clutter is not None))
        return (
            summary.provenance(self.study, self.area, self._inputs(), self.kinds)
            | {"credits": self.credits, "warnings": warnings}
            | summary.figures(self.study, tally, self.sites, self.service)
        )

    def _computed(self, blocks: list[Box], running: Running) -> Generator[Computed, None, None]:
        def work(block: Box, abandoned: threading.Event) -> Computed:
            return self.coverage.compute(block, running.per_site, abandoned)

        return in_order(work, blocks, thread_count(running.threads))

    def _inputs(self) -> dict[str, list[Path]]:
        named = {"boundary": self.study.area.boundary, "calibration": self.study.model.calibration}
        return {
            "study": list(origin_of(self.study).files),
            **{
                role: [prepare.study_path(self.study, name)] for role, name in named.items() if name
            },
            "antenna": self._antenna_files,
            "terrain": self.surface.files,
            "clutter": self.clutter.files() if self.clutter else [],
        }


def no_cover_warning(share: float, given: bool) -> str:
    if not given:
        return "with no [clutter], 100 % of cells have no land cover and 0 dB of clutter loss"
    percent = f"{100 * share:.1f}" if share >= 0.0005 else "under 0.1"
    return f"{percent} % of cells have no land cover, and were given 0 dB of clutter loss"
