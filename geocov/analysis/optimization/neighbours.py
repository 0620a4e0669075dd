"""The harm that a design does to a neighbour.

It is worked out on a study of its own, in which the neighbour is the one server and our servers
are interferers.
"""

from collections.abc import Sequence

import numpy as np

from geocov.analysis.optimization.design import (
    Design,
    Networks,
    changed,
    with_area_held,
    with_sites,
)
from geocov.analysis.optimization.full_run import FullRun, in_cells, run_in_full
from geocov.analysis.optimization.judge import Judge
from geocov.analysis.optimization.sample import Sample
from geocov.analysis.optimization.screen import Estimates, Screen
from geocov.arrays import Floats, Mask
from geocov.engine.opening.contour_ground import area_contours, with_no_contours_drawn
from geocov.engine.opening.landscape import open_landscape
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.grid.cells import Cells
from geocov.network.served import Criterion
from geocov.study.optimize_settings import OptimizeSettings, ProtectSettings
from geocov.study.schema import Study


class Neighbour:
    """A site whose ground is to be kept: all that it would serve if our other servers were silent.

    Attributes:
        limit: The share of its ground that it may lose.
        allowance: The same for the search, which is cut if a full run shows more harm.
        provenance: What working out the contours of its ground read and met.
        screen_error: What the judge found beyond the screen's estimate, when last compared.
    """

    def __init__(
        self, study: Study, candidates: Design, protection: ProtectSettings, threads: int
    ) -> None:
        settings = study.optimize
        assert isinstance(settings, OptimizeSettings)
        site = study.site(protection.site)
        if site.simulcast or site.role == "receiver" or not site.enabled:
            raise InputError(
                f'[[optimize.protect]]: site "{site.name}" must be an enabled interferer or '
                "server, and in no simulcast group"
            )
        self.name = site.name
        self._threads = threads
        study = with_no_contours_drawn(study.for_subscriber(None))
        if protection.radius_km:
            around = {"radius_km": protection.radius_km, "centres": [[site.lat, site.lon]]}
            study = study.replace(area=around)
        if protection.contour:
            study = study.replace(area={"contour": protection.contour})
        self.provenance = Provenance()
        study = _with_contours_held(study, self.provenance)
        study = with_area_held(study, candidates)  # or it would go around the neighbour alone
        self._study = study.replace(demand=None, echoes=None, talkback=None, simulcast=None)
        self._ground = self._own_ground()

        everything = with_sites(self._study, self._as_rivals((*study.sites, *candidates)))
        channels_mhz = settings.channels_mhz or ()
        networks = Networks(everything, open_landscape(everything), channels_mhz)
        self._sample = Sample(networks, self._weigh, settings.seed, threads)
        self.ground_km2 = self._sample.total
        self._judge = Judge(self._sample, Criterion())
        self.screen = Screen(self._sample, Criterion(), channels_mhz)
        self.limit = protection.max_loss_share or 0.0
        if protection.max_loss_km2 is not None:
            self.limit = min(protection.max_loss_km2, self.ground_km2) / self.ground_km2
        self.allowance = self.limit
        self.screen_error = 0.0

    def trace(self, sites: Design) -> None:
        self._sample.trace(self._as_rivals(sites))

    def lost_share(self, design: Design) -> float:
        """The share of its ground that the neighbour loses to a design, on the sample."""
        return round(1.0 - self._judge.share(self._as_rivals(design)), 9)

    def estimate(self, rest: Design, options: Sequence[Design]) -> Estimates:
        """Estimates of the share of its ground that the neighbour keeps."""
        if all(len(option) < 2 for option in options):
            return self.screen.estimate(self._as_rivals(rest), list(map(self._as_rivals, options)))
        apart = [self.screen.estimate(self._as_rivals(rest + option), [()]) for option in options]
        return Estimates(*np.hstack(apart))

    def lost_km2(self, design: Design) -> float:
        """The ground that the neighbour loses to a design, by a full run."""
        run = self._run(self._as_rivals(design))
        return run.total(self._weigh, ~run.served(Criterion()))

    def _own_ground(self) -> Mask:
        own = tuple(self._study.sites)
        quiet = tuple(site for site in own if site.role == "interferer" or site.name == self.name)
        ground = self._run(self._as_rivals(quiet)).served(Criterion())
        if not ground.any():
            raise InputError(
                f'[[optimize.protect]]: site "{self.name}" serves none of the area, so no harm to '
                "it could show; give radius_km or contour, to look at the ground around it"
            )
        return ground

    def _weigh(self, cells: Cells) -> Floats:
        return cells.area_km2 * in_cells(self._ground, cells)

    def _run(self, design: Design) -> FullRun:
        return run_in_full(with_sites(self._study, design), self._threads)

    def _as_rivals(self, design: Design) -> Design:
        return tuple(
            changed(site, role="server" if site.name == self.name else "interferer", simulcast=None)
            for site in design
            if site.role != "receiver"
        )


def _with_contours_held(study: Study, provenance: Provenance) -> Study:
    """A study whose area of contours stays as it is, even with their sites left out."""
    import shapely

    if not study.area.contour:
        return study
    return study.replace(area={"boundary": shapely.union_all(area_contours(study, provenance))})
