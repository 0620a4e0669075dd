"""What the page's forms and cards are told of a session, beside its sites and settings."""

from geocov.engine.summary.contour_outlines import outlines_digest
from geocov.planner.session import Session
from geocov.plots.webmap.scene import Json


def editing_state(session: Session) -> Json:
    """Hold the session's lock to call it."""
    proposal = session.proposal
    task = session.task
    return {
        "boundaries": session.document.boundaries,
        "mapped_area": session.shown.study.area.model_dump_json(exclude={"resolution_m"})
        + outlines_digest(session.shown.held.summary),
        "promised_map": proposal and {"subscriber": proposal.subscriber, "layer": proposal.layer},
        "is_search_outdated": bool(task and task.was_outdated),
    }
