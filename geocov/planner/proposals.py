"""The optimiser's answers to "Suggest a site" and "Assign channels"."""

from collections.abc import Callable
from typing import Any

from geocov.analysis.optimization.optimize import optimize
from geocov.analysis.optimization.result import Optimization
from geocov.engine.summary.summary import Summary
from geocov.errors import InputError
from geocov.planner.edits import Edited
from geocov.planner.session import Proposal
from geocov.study.optimize_settings import HILLTOPS
from geocov.study.schema import Study
from geocov.study.section import keys_of, overlaid
from geocov.study.site import POWERS, Site, given

QUICK_HILLTOPS = 80
STAGES = ("Tracing paths", "Mapping the start", "Searching", "Checking the answer")
Progress = Callable[[float, float], None]


def suggest_site(study: Study, summary: Summary, progress: Progress) -> Proposal:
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
    asked = study.replace(optimize=keys)
    defaults = overlaid(Site, _usual_equipment(study, summary), study.site_defaults or {})
    result = _optimized(asked.model_copy(update={"site_defaults": defaults}), progress)
    if not result.added or result.served_share <= result.share_before:
        raise InputError(" ".join(["no candidate would serve more.", *result.notes]))
    site = result.study.site(result.added[0])
    words = f"Add {site.name} at {site.lat:.5f}, {site.lon:.5f}, on {site.frequency_mhz:.10g} MHz"
    edited = Edited(study.with_new_site(**keys_of(site)), f"add {site.name}")
    return _proposal(edited, [words], result)


def assign_channels(study: Study, channels_mhz: list[float], progress: Progress) -> Proposal:
    """Of the study's own [optimize], what serves and what is locked or protected still hold."""
    siting = ("candidates", "add_sites", "target_share", "budget", "adjust", "linked")
    keys: dict[str, Any] = dict.fromkeys(siting) | {"channels_mhz": channels_mhz}
    names = {site.name.casefold() for site in study.all_sites}
    if study.optimize:
        keys["locked"] = [name for name in study.optimize.locked if name.casefold() in names]
    result = _optimized(study.replace(optimize=keys), progress)
    if result.changes.empty:
        raise InputError("no other plan of those channels would serve more")
    changes = [
        f"{row.site}: {study.site(row.site).frequency_mhz:.10g} to {row.frequency_mhz:.10g} MHz"
        for row in result.changes.itertuples()
    ]
    edited = Edited(study.replace(sites=result.study.all_sites), "assign channels")
    return _proposal(edited, changes, result)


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


def _proposal(edited: Edited, changes: list[str], result: Optimization) -> Proposal:
    gain = (
        f"The demand that has {result.served_means} goes from {100 * result.share_before:.1f} to "
        f"{100 * result.served_share:.1f} %"
    )
    return Proposal(edited, changes, [gain, *result.notes])
