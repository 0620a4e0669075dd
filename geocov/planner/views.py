"""What the page is told of a session, as values that JSON can hold."""

import os
from pathlib import PurePath

from geocov.grid.paths import ENGINES
from geocov.network.layers import LAYERS
from geocov.planner.edits import antenna_files
from geocov.planner.session import Session
from geocov.plots.headlines import headlines
from geocov.plots.webmap.scene import Json
from geocov.propagation.loss import MODELS
from geocov.stats.fading import FADINGS
from geocov.study.presets import PRESETS
from geocov.study.schema import Study, study_path
from geocov.study.section import keys_of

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
        problem = session.problem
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
            "problem": problem and problem._asdict() | {"cause": problem.cause._asdict()},
            "sites": _sites(session),
            "settings": _settings(study),
            "antennas": _antennas(session),
            "channels_mhz": sorted(
                {site.frequency_mhz for site in study.sites if site.role == "server"}
            ),
            "map": _map(session),
            "figures": _figures(session),
            "task": _task(session),
            "proposal": _proposal(session),
        }


def _sites(session: Session) -> list[Json]:
    served_km2 = {site.name: site.served_km2 for site in session.shown.held.summary.sites}
    return [
        keys_of(site) | {"served_km2": served_km2.get(site.name)}
        for site in session.study.all_sites
    ]


def _antennas(session: Session) -> list[Json]:
    """Each file once, though a site table and a study spell its name differently."""
    study = session.study
    spellings = [*session.document.antennas, *antenna_files(study)]
    by_file = {os.path.realpath(study_path(study, name)): name for name in spellings}
    return [{"file": name, "name": PurePath(name).name} for name in by_file.values()]


def _settings(study: Study) -> Json:
    return {
        "area": keys_of(study.area),
        "model": keys_of(study.model),
        "receiver": keys_of(study.receiver),
        "service": keys_of(study.service),
    }


def _map(session: Session) -> Json:
    shown = session.shown
    summary = shown.held.summary
    names = sorted(summary.layers, key=lambda name: name != "reliability")
    names.insert(1, "change")
    notes = summary.expected_reliability_note, summary.expected_reliability_limit
    return {
        "picture": session.pictures,
        "ground": session.grounds,
        "stage": shown.stage,
        "is_current": shown.study == session.study,
        "is_busy": session.is_busy,
        "share": session.share,
        "resolution_m": shown.grid.resolution_m,
        "sigma_db": summary.sigma_db,
        "noise_dbm": summary.sites[0].noise_dbm,
        "layers": [{"name": name, "title": LAYERS[name].title} for name in names],
        "warnings": summary.warnings,
        "note": " ".join(filter(None, notes)),
        "credits": summary.credits,
    }


def _figures(session: Session) -> list[Json]:
    """A coarse map's figures differ from the saved study's by chance, so no change is given."""
    baseline = session.baseline
    before = {}
    is_changed = session.shown.study != session.document.saved
    if baseline and is_changed and session.shown.stage != "coarse":
        before = {figure.key: figure.value for figure in headlines(baseline.summary)}
    figures = []
    for figure in headlines(session.shown.held.summary):
        change = figure.value - before[figure.key] if figure.key in before else None
        figures.append(figure._asdict() | {"text": figure.text, "change": change})
    return figures


def _task(session: Session) -> Json | None:
    task = session.task
    if not task:
        return None
    report = task.files.get("report.html")
    return {
        "label": task.label,
        "is_running": task.is_running,
        "share": task.share,
        "error": task.error,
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
        "warnings": proposal.warnings,
        "sites": [site.name for site in proposal.edited.study.all_sites if site not in before],
    }
