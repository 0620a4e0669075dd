"""Radio coverage from terrain and land cover.

The names here and in `geocov.stats` are the public interface; every other module is internal.
They load on first use, so that `import geocov` brings in no heavy library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from geocov.errors import GeocovError, GeocovWarning
from geocov.version import VERSION

if TYPE_CHECKING:
    from geocov import stats
    from geocov.analysis.acceptance.evaluate import AcceptanceOutcome, evaluate_acceptance_test
    from geocov.analysis.acceptance.plan import plan_acceptance_test
    from geocov.analysis.acceptance.plan_file import AcceptancePlan
    from geocov.analysis.acceptance.sizing import AcceptanceCriterion, size_acceptance_test
    from geocov.analysis.benchmark import Benchmark, benchmark
    from geocov.analysis.budget import LinkBudget, link_budget
    from geocov.analysis.calibration.calibrate import calibrate
    from geocov.analysis.calibration.result import Calibration
    from geocov.analysis.check import StudyCheck, check
    from geocov.analysis.compare import Comparison
    from geocov.analysis.congestion import Congestion, congestion
    from geocov.analysis.contours.contours import site_contours
    from geocov.analysis.contours.result import Contours
    from geocov.analysis.coordinate import InterferenceImpact, coordinate
    from geocov.analysis.delay_profile import DelayProfile, delay_profile
    from geocov.analysis.delays import DelayProposal, propose_delays
    from geocov.analysis.failures.failures import failures
    from geocov.analysis.failures.result import Failures, SiteFailure
    from geocov.analysis.links.links import Links, links
    from geocov.analysis.models import ModelComparison
    from geocov.analysis.optimization.optimize import optimize
    from geocov.analysis.optimization.result import Optimization
    from geocov.analysis.points import points
    from geocov.analysis.zones import zones
    from geocov.contours.lookup import contour_distance_km, contour_field_dbu
    from geocov.engine.incremental.held import HeldLosses
    from geocov.engine.run.dataset import run
    from geocov.engine.summary.summary import Summary
    from geocov.export.formats import export_results
    from geocov.export.pictures import draw_map
    from geocov.outputs.acceptance import write_acceptance_outcome, write_acceptance_plan
    from geocov.outputs.calibration import write_calibration
    from geocov.outputs.comparison import compare
    from geocov.outputs.contours import write_contours
    from geocov.outputs.failures import write_failures
    from geocov.outputs.links import write_links
    from geocov.outputs.models import compare_models
    from geocov.outputs.optimization import write_optimization
    from geocov.outputs.results import WrittenResults, write_results
    from geocov.places import Place, find_places
    from geocov.planner.server import serve
    from geocov.propagation.building_entry import building_entry_loss_db
    from geocov.propagation.clearance import Clearance, path_clearance
    from geocov.propagation.loss import path_loss
    from geocov.propagation.model import PathLoss
    from geocov.proposal.writing import write_proposal
    from geocov.results.reopen import open_results
    from geocov.starting.starter import StarterStudy, start_study
    from geocov.study.schema import Study
    from geocov.study.site import Site
    from geocov.terrain.haat import Haat
    from geocov.terrain.profile import Profile
    from geocov.terrain.terrain import Terrain

__version__ = VERSION
__all__ = [
    "AcceptanceCriterion",
    "AcceptanceOutcome",
    "AcceptancePlan",
    "Benchmark",
    "Calibration",
    "Clearance",
    "Comparison",
    "Congestion",
    "Contours",
    "DelayProfile",
    "DelayProposal",
    "Failures",
    "GeocovError",
    "GeocovWarning",
    "Haat",
    "HeldLosses",
    "InterferenceImpact",
    "LinkBudget",
    "Links",
    "ModelComparison",
    "Optimization",
    "PathLoss",
    "Place",
    "Profile",
    "Site",
    "SiteFailure",
    "StarterStudy",
    "Study",
    "StudyCheck",
    "Summary",
    "Terrain",
    "WrittenResults",
    "benchmark",
    "building_entry_loss_db",
    "calibrate",
    "check",
    "compare",
    "compare_models",
    "congestion",
    "contour_distance_km",
    "contour_field_dbu",
    "coordinate",
    "delay_profile",
    "draw_map",
    "evaluate_acceptance_test",
    "export_results",
    "failures",
    "find_places",
    "link_budget",
    "links",
    "open_results",
    "optimize",
    "path_clearance",
    "path_loss",
    "plan_acceptance_test",
    "points",
    "propose_delays",
    "run",
    "serve",
    "site_contours",
    "size_acceptance_test",
    "start_study",
    "stats",
    "write_acceptance_outcome",
    "write_acceptance_plan",
    "write_calibration",
    "write_contours",
    "write_failures",
    "write_links",
    "write_optimization",
    "write_proposal",
    "write_results",
    "zones",
]

_HOMES = {
    "AcceptanceCriterion": "analysis.acceptance.sizing",
    "AcceptanceOutcome": "analysis.acceptance.evaluate",
    "AcceptancePlan": "analysis.acceptance.plan_file",
    "Benchmark": "analysis.benchmark",
    "Calibration": "analysis.calibration.result",
    "Clearance": "propagation.clearance",
    "Comparison": "analysis.compare",
    "Congestion": "analysis.congestion",
    "Contours": "analysis.contours.result",
    "DelayProfile": "analysis.delay_profile",
    "DelayProposal": "analysis.delays",
    "Failures": "analysis.failures.result",
    "Haat": "terrain.haat",
    "HeldLosses": "engine.incremental.held",
    "InterferenceImpact": "analysis.coordinate",
    "LinkBudget": "analysis.budget",
    "Links": "analysis.links.links",
    "ModelComparison": "analysis.models",
    "Optimization": "analysis.optimization.result",
    "Place": "places",
    "PathLoss": "propagation.model",
    "Profile": "terrain.profile",
    "Site": "study.site",
    "SiteFailure": "analysis.failures.result",
    "StarterStudy": "starting.starter",
    "Study": "study.schema",
    "StudyCheck": "analysis.check",
    "Summary": "engine.summary.summary",
    "Terrain": "terrain.terrain",
    "WrittenResults": "outputs.results",
    "benchmark": "analysis.benchmark",
    "building_entry_loss_db": "propagation.building_entry",
    "calibrate": "analysis.calibration.calibrate",
    "check": "analysis.check",
    "compare": "outputs.comparison",
    "compare_models": "outputs.models",
    "congestion": "analysis.congestion",
    "contour_distance_km": "contours.lookup",
    "contour_field_dbu": "contours.lookup",
    "coordinate": "analysis.coordinate",
    "delay_profile": "analysis.delay_profile",
    "draw_map": "export.pictures",
    "evaluate_acceptance_test": "analysis.acceptance.evaluate",
    "export_results": "export.formats",
    "failures": "analysis.failures.failures",
    "find_places": "places",
    "link_budget": "analysis.budget",
    "links": "analysis.links.links",
    "open_results": "results.reopen",
    "optimize": "analysis.optimization.optimize",
    "path_clearance": "propagation.clearance",
    "path_loss": "propagation.loss",
    "plan_acceptance_test": "analysis.acceptance.plan",
    "points": "analysis.points",
    "propose_delays": "analysis.delays",
    "run": "engine.run.dataset",
    "serve": "planner.server",
    "site_contours": "analysis.contours.contours",
    "size_acceptance_test": "analysis.acceptance.sizing",
    "start_study": "starting.starter",
    "write_acceptance_outcome": "outputs.acceptance",
    "write_acceptance_plan": "outputs.acceptance",
    "write_calibration": "outputs.calibration",
    "write_contours": "outputs.contours",
    "write_failures": "outputs.failures",
    "write_links": "outputs.links",
    "write_optimization": "outputs.optimization",
    "write_proposal": "proposal.writing",
    "write_results": "outputs.results",
    "zones": "analysis.zones",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "stats":
            return import_module("geocov.stats")
        if name in _HOMES:
            return getattr(import_module(f"geocov.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'geocov' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
