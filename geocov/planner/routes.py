"""The server's routes. They are private to its page, and may change in any release."""

import json
import math
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pydantic
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from geocov.engine.opening.landscape import open_area
from geocov.engine.opening.provenance import Provenance
from geocov.errors import InputError
from geocov.planner import cell_questions, pictures, questions, views
from geocov.planner.channels import ChannelsQuestion, channels_mhz
from geocov.planner.document import Document
from geocov.planner.edit_kinds import EDIT
from geocov.planner.edits import DesignRequest
from geocov.planner.guard import content_policy
from geocov.planner.mapping import StagedMap
from geocov.planner.place_routes import places_found, towns_in_view
from geocov.planner.refusals import beside_its_cause
from geocov.planner.session import Proposal, Session
from geocov.planner.tasks import Task, explained
from geocov.plots.overlays import Overlay, boundary_overlays
from geocov.plots.webmap import assets
from geocov.plots.webmap.scene import Json, scene_of
from geocov.plots.webmap.tiles import TileSource
from geocov.study.schema import Study

STATIC = Path(__file__).parent / "static"
LONGEST_WAIT_S = 1.0
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


class Asked(NamedTuple):
    """A request's parameters, from its path and its query, and its body."""

    named: dict[str, str]
    body: bytes


class Extras(NamedTuple):
    """What the command line chose, and no request can."""

    tiles: TileSource | None
    overlays: Sequence[Overlay]
    subscriber: str | None
    """The one whose map the page opens with."""
    export: Callable[[Study, Path, Task], dict[str, Path]]
    """Given a study and its file, it writes the results and gives their files by name."""


class Routes:
    def __init__(self, session: Session, extras: Extras) -> None:
        self._session = session
        self._extras = extras
        self._files = page_files()
        self._one_question = threading.Lock()
        shown = session.shown
        grid = open_area(shown.study, Provenance()).grid if extras.overlays else shown.grid
        self._scene = scene_of(grid, extras.overlays, extras.tiles)

    def all(self) -> list[Route]:
        reading = {
            "/scene": lambda _: {
                "scene": self._scene,
                "choices": views.CHOICES,
                "subscriber": self._extras.subscriber,
            },
            "/state": self._state,
            "/layer": self._layer,
            "/ground": lambda _: pictures.ground_picture(self._session.ground),
            "/boundary": self._boundary,
            "/surroundings": lambda _: pictures.surroundings_picture(self._session.shown),
            "/towns": lambda asked: towns_in_view(asked.named),
            "/places": lambda asked: places_found(asked.named),
            "/links": self._links,
            "/export/{name}": self._exported,
            "/{name:path}": self._file,
        }
        changing = {
            "/edit": self._edit,
            "/place": self._place,
            "/cell": self._cell,
            "/value": lambda asked: cell_questions.layer_value(self._session.shown, asked.body),
            "/demand": lambda asked: cell_questions.demand_served(self._session.shown, asked.body),
            "/do/{action}": self._do,
            "/design/suggest": self._suggest,
            "/design/assign": self._assign,
        }
        return [
            Route(path, endpoint_for(answer), methods=[method])
            for method, answers in (("POST", changing), ("GET", reading))
            for path, answer in answers.items()
        ]

    def _file(self, asked: Asked) -> Response:
        name = asked.named["name"] or "index.html"
        if name not in self._files:
            return Response("There is no such page.", 404)
        return Response(self._files[name], media_type=MEDIA_TYPES[Path(name).suffix])

    def _exported(self, asked: Asked) -> Response:
        task = self._session.task
        path = task.files.get(asked.named["name"]) if task else None
        if not path or not path.is_file() or path.is_symlink():
            return Response("The last export has no such file.", 404)
        if path.suffix == ".html":
            policy = content_policy(self._extras.tiles, "'unsafe-inline'")
            return FileResponse(path, headers={"Content-Security-Policy": policy})
        return FileResponse(path, filename=path.name)

    def _state(self, asked: Asked) -> Json | Response:
        """It waits a while for a version other than the one that the page has."""
        after = asked.named.get("after", "")
        version = int(after) if after.isdecimal() else -1
        if not self._session.wait_for_news(version, LONGEST_WAIT_S):
            return Response(status_code=204)
        return views.state_of(self._session)

    def _layer(self, asked: Asked) -> bytes:
        with self._session.lock:
            shown = self._session.shown
            baseline = self._session.baseline
        shown = shown.of_subscriber(asked.named.get("subscriber") or None)
        baseline = baseline and baseline.of_subscriber(shown.held.summary.subscriber)
        return pictures.layer_picture(shown, baseline, asked.named.get("name", ""))

    def _boundary(self, _: Asked) -> Json:
        shown = self._session.shown
        overlays = boundary_overlays(shown.held.summary)
        return {"overlays": scene_of(shown.grid, overlays, None)["overlays"]}

    def _links(self, _: Asked) -> Json:
        with self._one_question:
            return questions.site_links(self._session.shown.held.prepared)

    def _place(self, asked: Asked) -> Json:
        question = questions.PlaceQuestion.model_validate_json(asked.body)
        with self._one_question:
            return questions.explain_place(self._session.shown.held.prepared, question)

    def _cell(self, asked: Asked) -> Json:
        with self._one_question:
            return cell_questions.explain_cell(self._session.shown, asked.body)

    def _edit(self, asked: Asked) -> Json:
        cause = self._session.edit(EDIT.validate_json(asked.body))
        return {"site": cause.site, "state": views.state_of(self._session)}

    def _do(self, asked: Asked) -> Json:
        session = self._session
        actions: dict[str, Callable[[], None]] = {
            "undo": lambda: session.change(Document.undo),
            "redo": lambda: session.change(Document.redo),
            "reload": lambda: session.change(Document.reload),
            "save": lambda: session.save(as_copy=False),
            "save-copy": lambda: session.save(as_copy=True),
            "export": self._export,
            "open-copy": session.open_copy,
            "dismiss": session.dismiss_task,
            "accept": lambda: session.settle_proposal(is_accepted=True),
            "drop": lambda: session.settle_proposal(is_accepted=False),
        }
        if asked.named["action"] not in actions:
            raise InputError("there is no such action")
        actions[asked.named["action"]]()
        return {"state": views.state_of(session)}

    def _suggest(self, asked: Asked) -> Json:
        from geocov.planner.proposals import suggest_site

        subscriber = DesignRequest.model_validate_json(asked.body).subscriber

        def suggest(final: StagedMap, task: Task) -> Proposal:
            return suggest_site(final, self._session.mapper.held, subscriber, task.report)

        self._session.search("Suggest a site", suggest)
        return {"state": views.state_of(self._session)}

    def _assign(self, asked: Asked) -> Json:
        from geocov.planner.proposals import assign_channels

        question = ChannelsQuestion.model_validate_json(asked.body)
        listed_mhz = channels_mhz(question.channels)

        def assign(final: StagedMap, task: Task) -> Proposal:
            held = self._session.mapper.held
            return assign_channels(final, held, question.subscriber, listed_mhz, task.report)

        self._session.search("Assign channels", assign)
        return {"state": views.state_of(self._session)}

    def _export(self) -> None:
        with self._session.lock:
            study_file = self._session.document.path

            def export(task: Task, study: Study) -> None:
                task.files = self._extras.export(study, study_file, task)

            self._session.start("Export", export)


def endpoint_for(answer: Callable[[Asked], Json | bytes | Response]) -> Callable[[Request], Any]:
    """Answers are worked out on other threads, so that none holds up the next."""

    def respond(asked: Asked) -> Response:
        try:
            answered = answer(asked)
        except pydantic.ValidationError:
            return _json({"error": "the request is not one that the page makes"}, 400)
        except Exception as error:
            return _json({"error": beside_its_cause(explained(error))}, 422)
        if isinstance(answered, bytes):
            return Response(answered, media_type="application/octet-stream")
        return answered if isinstance(answered, Response) else _json(answered, 200)

    async def endpoint(request: Request) -> Response:
        named = dict(request.query_params) | request.path_params
        return await run_in_threadpool(respond, Asked(named, await request.body()))

    return endpoint


def _json(value: Json, status: int) -> Response:
    return Response(json.dumps(_finite(value)), status, media_type="application/json")


def _finite(value: Any) -> Any:
    """With None for the numbers that JSON lacks."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def page_files() -> dict[str, str]:
    """All that is ever served from the installation, by name. No request makes a path."""
    files = {name: assets.leaflet(name) for name in ("leaflet.js", "leaflet.css")}
    for prefix, folder in ("", STATIC), ("webmap/", assets.STATIC):
        for path in folder.iterdir():
            if path.suffix in MEDIA_TYPES:
                files[prefix + path.name] = path.read_text("utf-8")
    return files
