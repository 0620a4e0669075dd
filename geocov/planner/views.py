"""What the page is told of a session, as values that JSON can hold."""

import os
from pathlib import PurePath

from geocov.engine.summary.summary import Summary, measures_in
from geocov.grid.paths import ENGINES
from geocov.network.layers import LAYERS
from geocov.planner.aims import designs_for_requirements
from geocov.planner.editing_state import editing_state
from geocov.planner.edits import antenna_files
from geocov.planner.fields import settings_keys, site_keys
from geocov.planner.figures import headline_figures, table_figures
from geocov.planner.session import Session
from geocov.plots.field_levels import levels_in_brief
from geocov.plots.headlines import whom
from geocov.plots.webmap.scene import Json
from geocov.propagation.loss import MODELS
from geocov.stats.fading import FADINGS
from geocov.study.contents import measures_of
from geocov.study.presets import PRESETS
from geocov.study.schema import study_path

CHOICES = {
    "models": list(MODELS),
    "engines": list(ENGINES),
    "presets": list(PRESETS),
    "fadings": list(FADINGS),
}


def state_of(session: Session) -> Json:
    with session.lock:
        document = session.document
        study = session.study
        measures = measures_of(study)
        summary = session.shown.held.summary
        saved = _summary_to_compare(session)
        return {
            "version": session.version,
            "revision": session.revision,
            "name": study.name,
            "file": document.path.name,
            "is_unsaved": document.is_unsaved,
            "is_stale": session.is_stale,
            "undo": document.undo_label,
            "redo": document.redo_label,
            "notice": document.notice,
            "load_error": session.load_error,
            "draft_error": document.draft_error,
            "save_effects": document.save_effects(),
            "copy_with_work": session.copy_with_work and session.copy_with_work.name,
            "problem": _problem(session),
            "sites": [site_keys(site, measures) for site in study.all_sites],
            "settings": settings_keys(study),
            "units": measures.system,
            "length_unit": measures.length_unit,
            "area_unit": measures_in(summary).area_unit,
            "receivers": [_receiver(each) for each in (summary, *summary.subscribers.values())],
            "antennas": _antennas(session),
            "channels_mhz": sorted(
                {site.frequency_mhz for site in study.sites if site.role == "server"}
            ),
            "map": _map(session),
            "figures": headline_figures(summary, saved),
            "table": table_figures(summary, saved),
            "designs_for_requirements": designs_for_requirements(study, summary),
            "task": _task(session),
            "proposal": _proposal(session),
            **editing_state(session),
        }


def _problem(session: Session) -> Json | None:
    problem = session.problem
    if not problem:
        return None
    message = measures_of(session.study).in_text(problem.message)
    return problem._asdict() | {"message": message, "cause": problem.cause._asdict()}


def _receiver(summary: Summary) -> Json:
    """What differs from one subscriber's map to another's."""
    measures = measures_in(summary)
    names = sorted(summary.layers, key=lambda name: name not in ("reliability", "cause"))
    names.insert(1, "change")
    return {
        "subscriber": summary.subscriber,
        "title": whom(summary),
        "layers": [{"name": name, "title": LAYERS[name].title} for name in names],
        "levels": levels_in_brief(summary),
        "served": [(site.name, measures.area(site.served_km2)) for site in summary.sites],
    }


def _antennas(session: Session) -> list[Json]:
    """Each file once, though a site table and a study spell its name differently."""
    study = session.study
    spellings = [*session.document.antennas, *antenna_files(study)]
    by_file = {os.path.realpath(study_path(study, name)): name for name in spellings}
    return [{"file": name, "name": PurePath(name).name} for name in by_file.values()]


def _map(session: Session) -> Json:
    shown = session.shown
    summary = shown.held.summary
    measures = measures_in(summary)
    notes = summary.expected_reliability_note, summary.expected_reliability_limit
    return {
        "picture": session.pictures,
        "ground": session.grounds,
        "stage": shown.stage,
        "is_current": shown.study == session.study,
        "is_busy": session.is_busy,
        "share": session.share,
        "cell_size": measures.length_text(shown.grid.resolution_m),
        "sigma_db": summary.sigma_db,
        "noise_dbm": summary.sites[0].noise_dbm,
        "warnings": [measures.in_text(text) for text in summary.warnings],
        "note": measures.in_text(" ".join(filter(None, notes))),
        "has_demand_points": "points" in summary.settings.get("demand", {}),
        "credits": summary.credits,
    }


def _summary_to_compare(session: Session) -> Summary | None:
    """The saved study's. A coarse map's figures differ from it by chance, so that has none."""
    is_changed = session.shown.study != session.document.saved
    if session.baseline and is_changed and session.shown.stage != "coarse":
        return session.baseline.summary
    return None


def _task(session: Session) -> Json | None:
    task = session.task
    if not task:
        return None
    report = task.files.get("report.html")
    return {
        "label": task.label,
        "is_running": task.is_running,
        "share": task.share,
        "error": measures_of(task.study).in_text(task.error),
        "was_stopped": task.was_stopped,
        "folder": report and str(report.parent),
        "files": list(task.files),
        "is_outdated": task.study != session.study,
    }


def _proposal(session: Session) -> Json | None:
    proposal = session.proposal
    if not proposal:
        return None
    before = session.document.study.all_sites
    return {
        "label": proposal.edited.label,
        "changes": proposal.changes,
        "warnings": [measures_of(session.study).in_text(text) for text in proposal.warnings],
        "sites": [site.name for site in proposal.edited.study.all_sites if site not in before],
    }
