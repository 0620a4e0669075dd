"""The optimiser's answers to "Suggest a site" and "Assign channels"."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

from geocov.analysis.optimization.full_run import FullRun
from geocov.analysis.optimization.optimize import optimized
from geocov.analysis.optimization.result import Optimization
from geocov.engine.incremental.held import HeldMaps
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError
from geocov.planner.aims import aimed, designs_for_requirements
from geocov.planner.edits import Edited
from geocov.planner.mapping import StagedMap
from geocov.planner.promises import proposal_of, requirement_pairs, site_in_words
from geocov.planner.session import Proposal
from geocov.study.optimize_settings import GOALS, HILLTOPS
from geocov.study.schema import Study
from geocov.study.section import keys_of, overlaid
from geocov.study.site import GAINS, POWERS, Site, given

QUICK_HILLTOPS = 80
STAGES = ("Tracing paths", "Mapping the start", "Searching", "Checking the answer")
AREA_IS_HELD = "Keep the area where it is, and not stretch it around the new site"
_LISTENING_KEYS = ("polarization", "rx_gain_dbi", "rx_noise_dbm")
Progress = Callable[[float, float], None]


def suggest_site(
    final: StagedMap, held: HeldMaps, subscriber: str | None, progress: Progress
) -> Proposal:
    """One more site, in one of the simulcast groups or in none. The study's constraints hold.

    `final` is the study's map, whose losses are in `held`.
    """
    study, summary = final.study, final.held.summary
    groups = _groups_to_join(study)
    results = []
    errors = []
    for number, group in enumerate(groups):
        part = functools.partial(_as_part, progress, number, len(groups))
        try:
            posed = _for_one_more(study, summary, subscriber, group)
            results.append(_optimized(posed, final, held, subscriber, part))
        except InputError as error:  # a table's candidates may have channels that suit one alone
            errors.append(error)
    if not results:
        raise errors[-1]
    result = max(results, key=_gain)
    if not result.added or _gain(result) <= 0.0:
        raise InputError(" ".join(["no candidate would serve more.", *result.notes]))
    site = result.study.site(result.added[0])
    changes = site_in_words(site, result.after)
    changed = study.replace(sites=[*study.all_sites, site])
    if result.study.area.centres != study.area.centres:
        changed = changed.replace(area={"centres": result.study.area.centres})
        changes.append(AREA_IS_HELD)
    return proposal_of(Edited(changed, f"add {site.name}"), changes, result, subscriber)


def assign_channels(
    final: StagedMap,
    held: HeldMaps,
    subscriber: str | None,
    channels_mhz: list[float],
    progress: Progress,
) -> Proposal:
    """Of the study's own [optimize], what serves and what is locked or protected still hold."""
    study = final.study
    siting = ("candidates", *GOALS, "adjust", "linked")
    keys: dict[str, Any] = dict.fromkeys(siting) | {"channels_mhz": channels_mhz}
    names = {site.name.casefold() for site in study.all_sites}
    if study.optimize:
        keys["locked"] = [name for name in study.optimize.locked if name.casefold() in names]
    posed = aimed(study, final.held.summary, subscriber, keys)
    result = _optimized(posed, final, held, subscriber, progress)
    if result.changes.empty:
        raise InputError("no other plan of those channels would serve more")
    changes = [
        f"{row.site}: {study.site(row.site).frequency_mhz:.10g} to {row.frequency_mhz:.10g} MHz"
        for row in result.changes.itertuples()
    ]
    edited = Edited(study.replace(sites=result.study.all_sites), "assign channels")
    return proposal_of(edited, changes, result, subscriber)


def _servers(study: Study, group: str | None) -> list[Site]:
    """Those of a simulcast group; or, for None, those that are in no group."""
    servers = (site for site in study.sites if site.role == "server")
    return [site for site in servers if (site.simulcast or None) == group]


def _has_table(study: Study) -> bool:
    """Whether the study lists its own candidates."""
    return study.optimize is not None and study.optimize.candidates not in (None, HILLTOPS)


def _groups_to_join(study: Study) -> list[str | None]:
    """With None, if a new site may also stand alone or as [site_defaults] says."""
    if "simulcast" in (study.site_defaults or {}):
        return [None]
    groups = [site.simulcast or None for site in study.sites if site.role == "server"]
    has_own_channels = _has_table(study) or (study.optimize and study.optimize.channels_mhz)
    return list(dict.fromkeys([*groups, None] if has_own_channels else groups))


def _for_one_more(
    study: Study, summary: Summary, subscriber: str | None, group: str | None
) -> Study:
    """The study whose optimum has one more site, in a simulcast group or in none."""
    own = study.optimize
    peers = _servers(study, group) or [site for site in study.sites if site.role == "server"]
    keys: dict[str, Any] = {
        "add_sites": 1,
        "adjust": None,
        "locked": [site.name for site in study.all_sites],
    }
    if not (own and own.candidates):
        keys |= {"candidates": HILLTOPS, "max_hilltops": QUICK_HILLTOPS}
    if not (_has_table(study) or (own and own.channels_mhz)):
        keys["channels_mhz"] = sorted({site.frequency_mhz for site in peers})
    defaults = overlaid(Site, _equipment_of(peers[-1], summary), study.site_defaults or {})
    if group:
        defaults |= {"simulcast": group, "frequency_mhz": peers[-1].frequency_mhz}
    return aimed(study, summary, subscriber, keys).model_copy(update={"site_defaults": defaults})


def _equipment_of(site: Site, summary: Summary) -> dict[str, Any]:
    """A server's mast, power, channel and receiver, with an antenna that radiates evenly."""
    (built,) = (each for each in summary.sites if each.name == site.name)
    copied = [*_LISTENING_KEYS, "frequency_mhz", *POWERS, *GAINS, "line_loss_db"]
    keys = {key: value for key, value in keys_of(site).items() if key in copied}
    power_key, _ = given(site, POWERS) or ("", 0.0)
    if site.antenna or site.beamwidth_deg or not given(site, GAINS):
        keys = {key: keys[key] for key in keys if key not in (*GAINS, "line_loss_db")}
        if power_key.startswith("power"):
            keys = overlaid(Site, keys, {"eirp_dbm": round(built.eirp_dbm or 0.0, 1)})
    return keys | {"height_m": built.height_m}


def _as_part(progress: Progress, part: int, parts: int, done: float, total: float) -> None:
    progress(part + done / total, parts)


def _optimized(
    posed: Study, final: StagedMap, held: HeldMaps, subscriber: str | None, progress: Progress
) -> Optimization:
    def report(stage: str, done: int, total: int) -> None:
        progress(STAGES.index(stage) + done / total, len(STAGES))

    runner = functools.partial(_mapped, final, held, subscriber)
    return optimized(posed, runner, held.threads, report, needs_bound=False)


def _mapped(
    final: StagedMap,
    held: HeldMaps,
    subscriber: str | None,
    designed: Study,
    progress: Callable[[int, int], None],
) -> FullRun:
    """A design's run, which is the page's own map of it. Only what is new is traced."""
    study, staged = final.study, final
    changes: dict[str, Any] = {}
    if designed.service.count_servers and not study.service.count_servers:
        changes["service"] = {"count_servers": True}
    if changes or designed.all_sites != study.all_sites:
        study = study.replace(sites=designed.all_sites, **changes)
        if designed.area.centres != study.area.centres:
            study = study.replace(area={"centres": designed.area.centres})
        staged = StagedMap(study, "final", held.map(study, exact=True, progress=progress))
    if designs_for_requirements(final.study, final.held.summary):
        return FullRun(staged.held.prepared, staged.held.layers, staged.held.summary)
    own = staged.of_subscriber(subscriber).held
    alone = dataclasses.replace(own.prepared, subscribers={}, requirements=())
    return FullRun(alone, own.layers, own.summary)


def _gain(result: Optimization) -> float:
    """By how much a design does better than the study, in what it was designed for."""
    if result.measure == "requirements":
        pairs = requirement_pairs(result)
        return sum(max(now.achieved - was.achieved, 0.0) for was, now in pairs if not was.met)
    if result.measure == "area_reliability":
        return result.area_reliability - result.area_reliability_before
    return result.served_share - result.share_before
