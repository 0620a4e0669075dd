"""The study behind a result, opened again for what the result does not hold."""

import functools
import math
from collections.abc import Iterator

from geocov.engine.opening.equipment import Equipment, open_equipment
from geocov.engine.opening.prepared import PreparedStudy, prepare
from geocov.engine.run.running import RunOptions, run_blocks
from geocov.engine.summary.summary import Summary
from geocov.errors import GeocovError, InputError
from geocov.results.reader import Results
from geocov.results.study_inputs import study_folder
from geocov.study.schema import Study

SAME_SHARE = 1e-5
SAME_POWER_DB = 0.01


class Reopened:
    """Each part raises `GeocovError` if its files are gone, or no longer give the same result."""

    def __init__(self, results: Results, threads: int) -> None:
        self.folder = study_folder(results.summary, results.folder)
        self.threads = threads
        self._summary = results.summary

    @functools.cached_property
    def study(self) -> Study:
        """From the result's own record of its settings, whatever the study's file says now."""
        return Study.from_dict(self._summary.settings, self.folder)

    def study_of(self, subscriber: str | None) -> Study:
        """That of one subscriber alone, which the result may be already."""
        own = self._summary.subscribers.get(subscriber or "", self._summary)
        alone = {"subscribers": None, "requirements": None}
        return Study.from_dict(own.settings | alone, self.folder)

    def equipment(self, subscriber: str | None) -> Equipment:
        """One subscriber's radio side, which needs no terrain."""
        equipment = open_equipment(self.study_of(subscriber))
        for site, radiation in zip(self._summary.sites, equipment.radiations, strict=True):
            if site.eirp_dbm and abs(site.eirp_dbm - radiation.eirp_dbm) > SAME_POWER_DB:
                raise InputError(f'the antenna of "{site.name}" has changed since the run')
        return equipment

    def prepared(self) -> PreparedStudy:
        """The whole study, which is run once more to check it."""
        if isinstance(self._checked, GeocovError):
            raise self._checked
        return self._checked

    @functools.cached_property
    def _checked(self) -> PreparedStudy | GeocovError:
        try:
            prepared = prepare(self.study, threads=self.threads)
            options = RunOptions(threads=self.threads)
            now = run_blocks(prepared, lambda *_: None, options).summary
        except GeocovError as error:
            return error
        pairs = zip(_shares(self._summary, self._summary), _shares(now, self._summary), strict=True)
        if now.grid.cells == self._summary.grid.cells and all(
            math.isclose(*pair, abs_tol=SAME_SHARE) for pair in pairs
        ):
            return prepared
        return InputError("the study's data no longer give these results; run it again")


def _shares(summary: Summary, stored: Summary) -> Iterator[float]:
    """A summary's figures from 0 to 1, but for any that the `stored` one is too old to have."""
    for layer in "reliability", *stored.other_reliabilities:
        if layer not in summary.layers:
            yield from (math.nan, math.nan)
            continue
        coverage = summary.coverage(layer)
        yield coverage.area_reliability
        yield coverage.served_km2 / coverage.area_km2
    yield from (requirement.achieved for requirement in summary.requirements)
    for name, own in stored.subscribers.items():
        yield from _shares(summary.subscribers[name], own)
