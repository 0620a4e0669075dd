"""The optimiser's answers to "Suggest a site" and "Assign channels"."""

from collections.abc import Callable
from typing import Any

from geocov.analysis.optimization.optimize import optimize
from geocov.analysis.optimization.result import Optimization
from geocov.engine.summary.summary import RequirementSummary, Summary
from geocov.errors import InputError
from geocov.percents import percent_against
from geocov.planner.aims import aimed
from geocov.planner.edits import Edited
from geocov.planner.session import Proposal
from geocov.study.optimize_settings import GOALS, HILLTOPS
from geocov.study.schema import Study
from geocov.study.section import keys_of, overlaid
from geocov.study.site import POWERS, Site, given

QUICK_HILLTOPS = 80
STAGES = ("Tracing paths", "Mapping the start", "Searching", "Checking the answer")
Progress = Callable[[float, float], None]


def suggest_site(
    study: Study, summary: Summary, subscriber: str | None, progress: Progress
) -> Proposal:
    """One more site, on any of the channels in use. The study's own constraints hold."""
    own = study.optimize
    in_use_mhz = sorted({site.frequency_mhz for site in study.sites if site.role == "server"})
    keys: dict[str, Any] = {
        "add_sites": 1,
        "adjust": None,
        "locked": [site.name for site in study.all_sites],
    }
    if not (own and own.candidates):
        keys |= {"candidates": HILLTOPS, "max_hilltops": QUICK_HILLTOPS}
    if not (own and (own.channels_mhz or own.candidates not in (None, HILLTOPS))):
        keys["channels_mhz"] = in_use_mhz
    asked = aimed(study, summary, subscriber, keys)
    defaults = overlaid(Site, _usual_equipment(study, summary), study.site_defaults or {})
    result = _optimized(asked.model_copy(update={"site_defaults": defaults}), progress)
    if not result.added or not _gains(result):
        raise InputError(" ".join(["no candidate would serve more.", *result.notes]))
    site = result.study.site(result.added[0])
    words = f"Add {site.name} at {site.lat:.5f}, {site.lon:.5f}, on {site.frequency_mhz:.10g} MHz"
    edited = Edited(study.with_new_site(**keys_of(site)), f"add {site.name}")
    return _proposal(edited, [words], result, subscriber)


def assign_channels(
    study: Study,
    summary: Summary,
    subscriber: str | None,
    channels_mhz: list[float],
    progress: Progress,
) -> Proposal:
    """Of the study's own [optimize], what serves and what is locked or protected still hold."""
    siting = ("candidates", *GOALS, "adjust", "linked")
    keys: dict[str, Any] = dict.fromkeys(siting) | {"channels_mhz": channels_mhz}
    names = {site.name.casefold() for site in study.all_sites}
    if study.optimize:
        keys["locked"] = [name for name in study.optimize.locked if name.casefold() in names]
    result = _optimized(aimed(study, summary, subscriber, keys), progress)
    if result.changes.empty:
        raise InputError("no other plan of those channels would serve more")
    changes = [
        f"{row.site}: {study.site(row.site).frequency_mhz:.10g} to {row.frequency_mhz:.10g} MHz"
        for row in result.changes.itertuples()
    ]
    edited = Edited(study.replace(sites=result.study.all_sites), "assign channels")
    return _proposal(edited, changes, result, subscriber)


def _usual_equipment(study: Study, summary: Summary) -> dict[str, Any]:
    """The last server's mast, power and channel, with an antenna that radiates evenly."""
    last = [site for site in summary.sites if site.role == "server"][-1]
    key, power = given(study.site(last.name), POWERS) or ("", 0.0)
    if key.startswith("power"):
        key, power = "eirp_dbm", round(last.eirp_dbm or 0.0, 1)
    return {"height_m": last.height_m, "frequency_mhz": last.frequency_mhz, key: power}


def _optimized(study: Study, progress: Progress) -> Optimization:
    def report(stage: str, done: int, total: int) -> None:
        progress(STAGES.index(stage) + done / total, len(STAGES))

    return optimize(study, progress=report)


def _gains(result: Optimization) -> bool:
    """Whether a design does better than the study, by what it was designed for."""
    if result.measure == "requirements":
        return any(now.achieved > was.achieved and not was.met for was, now in _pairs(result))
    if result.measure == "area_reliability":
        return result.area_reliability > result.area_reliability_before
    return result.served_share > result.share_before


def _pairs(result: Optimization) -> list[tuple[RequirementSummary, RequirementSummary]]:
    """Each requirement as it stood, and as the design leaves it."""
    assert result.before, "the planner's study has a server"
    return list(zip(result.before.requirements, result.requirements, strict=True))


def _proposal(
    edited: Edited, changes: list[str], result: Optimization, subscriber: str | None
) -> Proposal:
    if result.measure == "requirements":
        gains = [
            f"{now.name} goes from {percent_against(was.achieved, was.required)} to "
            f"{percent_against(now.achieved, now.required)}, and is {'' if now.met else 'not '}met"
            for was, now in _pairs(result)
            if not (was.met and now.met) and now.achieved != was.achieved
        ]
        return Proposal(edited, changes, [*gains, *result.notes])
    figure = f"demand that has {result.served_means}"
    before, after = result.share_before, result.served_share
    if result.measure == "area_reliability":
        figure = "area reliability"
        before, after = result.area_reliability_before, result.area_reliability
    opening = f"{subscriber}: the" if subscriber else "The"
    gain = f"{opening} {figure} goes from {100 * before:.1f} to {100 * after:.1f} %"
    return Proposal(edited, changes, [gain, *result.notes])
