"""Checking a design by ordinary full runs, and saying how it stands against the goal."""

import functools
from collections.abc import Callable, Iterator

import pandas

from geocov.analysis.links.working import needs_in_words
from geocov.analysis.optimization.design import Design, has_server
from geocov.analysis.optimization.full_run import FullRun, Runner
from geocov.analysis.optimization.goals import Goal
from geocov.analysis.optimization.problem import ROUNDING, Problem
from geocov.analysis.optimization.shortfall import Binding, binding_constraint
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.schema import Study

SHARE_STEP = 1e-4
LINK_STEP_DB = 0.5
"""By these, a limit is tightened beyond what the full run showed to be lacking."""


class Verdict:
    """The verdict on one design. Each figure is worked out when it is first asked for."""

    def __init__(
        self,
        study: Study,
        problem: Problem,
        design: Design,
        runner: Runner,
        threads: int,
        progress: Callable[[int, int], None],
    ) -> None:
        assert study.optimize
        self._settings: OptimizeSettings = study.optimize
        self._base = study
        self._problem = problem
        self._runner = runner
        self._threads = threads
        self._progress = progress
        self.design = design

    @functools.cached_property
    def study(self) -> Study:
        """With the design's sites, and those that were switched off in their places."""
        designed = {site.name: site for site in self.design}
        sites = [designed.pop(site.name, site) for site in self._base.all_sites]
        service = {"count_servers": True} if self._settings.min_servers > 1 else {}
        return self._base.replace(
            sites=[*sites, *designed.values()], service=service, optimize=None
        )

    @functools.cached_property
    def run(self) -> FullRun | None:
        if not has_server(self.design):
            return None
        return self._runner(self.study, self._progress)

    @functools.cached_property
    def share(self) -> float:
        return self.run.share(self._problem.criterion) if self.run else 0.0

    @functools.cached_property
    def area_reliability(self) -> float:
        return self.run.area_reliability(self._problem.criterion) if self.run else 0.0

    @property
    def score(self) -> float:
        """The problem's `share`, by the full run."""
        return self.share

    @property
    def headline(self) -> float:
        """The problem's `headline`, by the full run."""
        return self.share

    @functools.cached_property
    def targets(self) -> pandas.DataFrame:
        """How it stands against each line of a contract, if it is held to one."""
        return pandas.DataFrame()

    @functools.cached_property
    def islands(self) -> int:
        backhaul = self._problem.backhaul
        return backhaul.islands(self.design, self._settings.link_margin_db) if backhaul else 1

    @functools.cached_property
    def neighbours(self) -> pandas.DataFrame:
        rows = []
        for each in self._problem.neighbours:
            lost_km2 = each.lost_km2(self.design)
            rows.append(
                (each.name, each.ground_km2, lost_km2, lost_km2 / each.ground_km2, each.limit)
            )
        columns = ["site", "ground_km2", "lost_km2", "lost_share", "limit_share"]
        return pandas.DataFrame(rows, columns=columns)

    @property
    def is_allowed(self) -> bool:
        return not any(self._breaches())

    def tightened(self, goal: Goal) -> Goal | None:
        """If the sample passed what the full run does not: the goal to try again with.

        The problem's own limits are tightened too.
        """
        problem = self._problem
        if problem.value(self.design) < 0.0:
            return None
        for neighbour, lost in zip(problem.neighbours, self.neighbours["lost_share"], strict=True):
            if lost > neighbour.limit + ROUNDING:
                needed = neighbour.lost_share(self.design) - (lost - neighbour.limit) - SHARE_STEP
                neighbour.allowance = max(needed, 0.0)
        if problem.backhaul and self.islands > 1:
            problem.backhaul.margin_db += LINK_STEP_DB
        return self._with_tighter_target(goal) or (None if self.is_allowed else goal)

    def _with_tighter_target(self, goal: Goal) -> Goal | None:
        sampled = self._problem.share(self.design)
        lacking = (self._settings.target_share or 0.0) - self.share
        if (
            goal.target is not None
            and goal.target - ROUNDING <= sampled < 1.0 - ROUNDING
            and lacking > 0.0
        ):
            return goal._replace(target=min(sampled + lacking + SHARE_STEP, 1.0))
        return None

    def shortfalls(self, goal: Goal, is_cut_short: bool) -> list[Binding]:
        """Each way in which it misses the goal or a constraint. A search that was cut short
        cannot tell what binds."""
        if breaches := list(self._breaches()):
            return breaches
        settings = self._settings
        added = len(self._problem.freedom.added(self.design))
        if self.share < (settings.target_share or 0.0):
            missed = (
                f"The target of {100 * (settings.target_share or 0.0):g} % is not met: the most "
                f"that was found is {100 * self.share:.1f} %."
            )
        elif added < (settings.add_sites or 0):
            missed = f"Only {added} of {settings.add_sites} sites were added."
        elif not self.share and settings.linked != "all":
            missed = "None of the demand is served."
        else:
            return []
        if is_cut_short:
            return [Binding("", missed)]
        binding = binding_constraint(self._problem, goal, self.design)
        return [binding._replace(sentence=f"{missed} {binding.sentence}")]

    def _breaches(self) -> Iterator[Binding]:
        if self.islands > 1:
            needs = needs_in_words(self._settings.link_margin_db, self._settings.link_chance)
            yield Binding(
                "linked",
                f"The servers could not all be linked with {needs}, "
                f"and make {self.islands} islands. More sites, other candidates or "
                "higher masts may join them.",
            )
        for row in self.neighbours.itertuples():
            if row.lost_share > row.limit_share + ROUNDING:
                yield Binding(
                    "protect",
                    f'The harm to "{row.site}" could not be kept to {100 * row.limit_share:.3g} % '
                    f"of its ground: the least that was found is {100 * row.lost_share:.3g} %. "
                    "Other channels, or wider bounds on power, may lessen it.",
                )
