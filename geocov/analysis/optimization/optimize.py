"""The optimiser's steps, from a study to a checked answer."""

import functools
import math
import os
import time
from collections.abc import Callable

from geocov.analysis.optimization.contract import Contract
from geocov.analysis.optimization.contract_problem import ContractProblem
from geocov.analysis.optimization.contract_pursuit import ContractPursuit
from geocov.analysis.optimization.contract_verdict import ContractVerdict
from geocov.analysis.optimization.design import Design, has_server
from geocov.analysis.optimization.full_run import FullRun, Progress, Runner, run_in_full
from geocov.analysis.optimization.goals import WORTH_BUILDING, Goal, Pursuit
from geocov.analysis.optimization.next_site import NextSitePursuit, is_for_next_site
from geocov.analysis.optimization.problem import ROUNDING, Problem
from geocov.analysis.optimization.result import Optimization, Runs, changes_table, curve_table
from geocov.analysis.optimization.setting_up import (
    idle_key_warnings,
    pose,
    settings_of,
    with_candidates,
)
from geocov.analysis.optimization.tidying import Tidier
from geocov.analysis.optimization.verdict import Verdict
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError, warn
from geocov.grid.blocks import thread_count
from geocov.network.layers import LAYERS
from geocov.network.served import Criterion
from geocov.study.optimize_settings import OptimizeSettings
from geocov.study.schema import Study, as_study, origin_of

MOST_ATTEMPTS = 4
"""The search is run again, with tighter limits, if the full run shows that it missed one."""


def optimize(
    study: Study | str | os.PathLike[str],
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Optimization:
    """Choose sites, channels, powers, heights and aims, as the study's `[optimize]` table asks.

    It maximises the share of the demand that has the target reliability, or the area reliability;
    or it meets the study's requirements at the least cost that it can find. It searches on a sample
    of the cells, and then checks its answer with an ordinary run, whose figures it gives. The same
    study gives the same answer, unless the time limit or Ctrl-C cuts the search short; then it
    gives the best so far. Nothing is written but the store of path loss.

    Args:
        study: A study, or its file. It need have no sites of its own.
        threads: By default, one for each processor. The result does not depend on it.
        progress: Called with the name of a stage, its work done, and its work in all.

    Returns:
        The new study, its changes, the demand served before and after, and how far that can be
        from the best.
    """
    count = thread_count(threads)

    def runner(designed: Study, tell: Callable[[int, int], None]) -> FullRun:
        return run_in_full(designed, count, tell)

    return optimized(as_study(study), runner, count, progress)


def optimized(
    study: Study, runner: Runner, threads: int, progress: Progress | None, needs_bound: bool = True
) -> Optimization:
    """`optimize`, for a caller that can run a study sooner, or can do without `bound_share`."""
    started = time.monotonic()
    settings = settings_of(study)

    def stage(name: str) -> Callable[[int, int], None]:
        return functools.partial(progress, name) if progress else lambda done, total: None

    provenance = Provenance(warnings=list(idle_key_warnings(study, settings)))
    study, candidates = with_candidates(study, settings, provenance, threads)
    by_heats = not needs_bound and is_for_next_site(study, settings)
    problem = pose(study, settings, candidates, threads, stage("Tracing paths"), not by_heats)
    provenance.warnings += problem.freedom.warnings()
    for neighbour in problem.neighbours:
        provenance += neighbour.provenance
    contract = _contract_of(problem)
    pursue, check = (ContractPursuit, ContractVerdict) if contract else (Pursuit, Verdict)
    if by_heats:
        pursue = NextSitePursuit
    before = check(study, problem, problem.freedom.own, runner, threads, stage("Mapping the start"))
    may_stay = problem.freedom.start() == before.design and before.is_allowed

    goal = Goal.of(settings, candidates.costs, _target(contract, settings))
    if before.score >= (goal.target or math.inf) and may_stay:
        goal = Goal(goal.costs, capacity=0.0)
    deadline = started + (settings.time_limit_s or math.inf)
    for _ in range(MOST_ATTEMPTS):
        pursuit = pursue(problem, goal, settings, deadline, stage("Searching"))
        design = pursuit.run()
        if not pursuit.stopped:
            try:
                design = _tidied(problem, goal, settings, design)
            except KeyboardInterrupt:
                pursuit.stopped = "interrupt"
        after = check(study, problem, design, runner, threads, stage("Checking the answer"))
        if design == before.design:
            after = before
        if pursuit.stopped or not (tighter := after.tightened(goal)):
            break
        goal = tighter
    if may_stay and (after.score < before.score or not after.is_allowed):
        after = before
    result = _result(problem, goal, pursuit, before, after, provenance)
    warn(result.warnings)
    return result


def _contract_of(problem: Problem) -> Contract | None:
    return problem.assessor.contract if isinstance(problem, ContractProblem) else None


def _target(contract: Contract | None, settings: OptimizeSettings) -> float:
    """The problem's `share` at which no more need be built."""
    return 1.0 if contract and contract.has_targets else settings.target_share or 0.0


def _tidied(problem: Problem, goal: Goal, settings: OptimizeSettings, design: Design) -> Design:
    contract = _contract_of(problem)
    if contract:
        problem.correct_screens(design)
    tidier = Tidier(problem, design, goal.target)
    if goal.target is not None and problem.share(design) < goal.target - ROUNDING:
        requirements = len(contract.requirements) if contract else 1
        tidier.drop_sites_of_little_gain(WORTH_BUILDING / requirements)
        if isinstance(problem, ContractProblem) and not problem.keeps_all_met(
            design, tidier.design
        ):
            tidier = Tidier(problem, design, goal.target)
    has_targets = contract is not None and contract.has_targets
    if settings.add_sites is None or has_targets or not problem.share(design):
        tidier.drop_idle_sites()
    tidier.restore_channels()
    tidier.restore_strengths()
    is_lost = not has_server(tidier.design) and problem.share(design) > 0.0
    return design if is_lost else tidier.design


def _result(
    problem: Problem,
    goal: Goal,
    pursuit: Pursuit,
    before: Verdict,
    after: Verdict,
    provenance: Provenance,
) -> Optimization:
    shortfalls = after.shortfalls(goal, is_cut_short=bool(pursuit.stopped))
    notes = [each.sentence for each in shortfalls]
    ended_by = {"interrupt": "Ctrl-C", "time limit": "the time limit"}.get(pursuit.stopped or "")
    if after.run is None and ended_by:
        raise InputError(f"the search was ended by {ended_by} before it had chosen any site")
    if after.run is None:
        raise InputError(" ".join(["no site could be chosen, within the goal's limits.", *notes]))
    if ended_by:
        notes.append(f"The search was ended by {ended_by}, and this is its best so far.")
    contract = _contract_of(problem)
    measure = contract.measure if contract else "served_share"
    unmet = [f'"{each.name}"' for each in after.run.summary.requirements if not each.met]
    if unmet and measure != "requirements":
        notes.append(
            f"The requirements were not the goal, and these are not met: {', '.join(unmet)}."
        )
    if after.score < before.score:
        notes.append("It serves less than the study did, which was outside the stated limits.")

    candidates = problem.freedom.candidates
    added = problem.freedom.added(after.design)
    cost = math.fsum(candidates.costs[site.name] for site in added)
    bound_share = None
    if pursuit.most_share is not None:  # the sample errs far less in a difference than in a share
        gap = max(pursuit.most_share - problem.share(after.design), 0.0)
        bound_share = round(min(after.share + gap, 1.0), 6)
    least_cost = None
    if goal.target and pursuit.least_cost is not None:
        least_cost = min(pursuit.least_cost, cost)
    prepared = after.run.prepared
    all_ground = problem.sample.networks.landscape
    return Optimization(
        study=after.study,
        served_means=_in_words(problem.criterion, prepared.network.service.target),
        share_before=before.share,
        served_share=after.share,
        bound_share=bound_share,
        added=tuple(site.name for site in added),
        cost=cost if candidates.are_priced else None,
        least_cost=least_cost,
        islands=after.islands if problem.backhaul else None,
        goal_met=not shortfalls,
        binding=shortfalls[0].name or None if shortfalls else None,
        notes=tuple(notes),
        stopped=pursuit.stopped,
        changes=changes_table(problem, after.design),
        curve=curve_table(problem, after.design, before.headline, after.headline, measure),
        neighbours=after.neighbours,
        before=before.run.summary if before.run else None,
        after=after.run.summary,
        candidates=len(candidates.sites),
        sample_cells=problem.sample_cells,
        measure=measure,
        area_reliability_before=before.area_reliability,
        area_reliability=after.area_reliability,
        targets=after.targets,
        warnings=tuple(dict.fromkeys([*provenance.warnings, *after.run.summary.warnings])),
        input_files=(
            *origin_of(after.study).files,
            *provenance.files,
            *all_ground.files,
            *prepared.input_files,
        ),
        runs=Runs(before.run, after.run, problem.criterion),
    )


def _in_words(criterion: Criterion, target: float) -> str:
    words = f"{100 * target:g} % {LAYERS[criterion.directions.talk_out].title.lower()}"
    if criterion.two_way:
        words += ", both ways"
    if criterion.min_servers > 1:
        words += f", from {criterion.min_servers} sites"
    return words
