"""The start page's routes. They are private to it, and may change in any release."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from starlette.responses import Response
from starlette.routing import Route

from geocov.errors import InputError
from geocov.planner.place_routes import places_found, towns_in_view
from geocov.planner.routes import MEDIA_TYPES, STATIC, Asked, endpoint_for, page_files
from geocov.planner.start import views
from geocov.planner.start.attempt import Attempt
from geocov.planner.start.choices import Choices, ChosenBaseMap, ChosenStudy
from geocov.planner.start.sketch import Sketch
from geocov.plots.webmap.scene import Json
from geocov.plots.webmap.tiles import TileSource

Answer = Callable[[Asked], Json | bytes]


class Host(Protocol):
    """What the start page needs of the server that it is on."""

    tiles: TileSource | None

    def choose_base_map(self, is_wanted: bool) -> None:
        """Set `tiles` for the pages that load from now on, and their policy with it."""

    def open(self, path: Path) -> None:
        """Put the planner, on a study's file, in the start page's place."""


class StartRoutes:
    def __init__(self, folder: Path, host: Host) -> None:
        self._folder = folder
        self._host = host
        self._attempt: Attempt | None = None
        self._one_attempt = threading.Lock()
        own_files = (STATIC / "start").iterdir()
        self._files = page_files() | {
            f"start/{path.name}": path.read_text("utf-8") for path in own_files
        }

    def questions(self) -> list[Route]:
        """They stay once the planner is open, so that the page can learn of that."""
        reading: dict[str, Answer] = {
            "setting": lambda _: views.setting(self._folder, self._host.tiles),
            "town-positions": lambda _: views.town_positions(),
            "towns": lambda asked: towns_in_view(asked.named),
            "places": lambda asked: places_found(asked.named),
            "progress": lambda _: views.progress(self._attempt),
        }
        changing: dict[str, Answer] = {
            "preview": self._preview,
            "make": self._make,
            "open": self._open,
            "cancel": self._cancel,
            "base-map": self._choose_base_map,
        }
        return [
            Route(f"/starting/{name}", endpoint_for(answer), methods=[method])
            for method, answers in (("POST", changing), ("GET", reading))
            for name, answer in answers.items()
        ]

    def page(self) -> list[Route]:
        return [Route("/{name:path}", endpoint_for(self._file))]

    def close(self) -> None:
        if self._attempt:
            self._attempt.close()

    def _file(self, asked: Asked) -> Response:
        name = asked.named["name"] or "start/index.html"
        if name not in self._files:
            return Response("There is no such page.", 404)
        return Response(self._files[name], media_type=MEDIA_TYPES[Path(name).suffix])

    def _preview(self, asked: Asked) -> Json:
        return views.preview(Choices.model_validate_json(asked.body), self._folder)

    def _make(self, asked: Asked) -> Json:
        sketch = Sketch(Choices.model_validate_json(asked.body), self._folder)
        if sketch.problems:
            raise InputError(next(iter(sketch.problems.values())))
        return self._begin(sketch.path, sketch.text)

    def _open(self, asked: Asked) -> Json:
        name = ChosenStudy.model_validate_json(asked.body).file
        if name not in views.studies_in(self._folder):
            raise InputError("this folder has no such study")
        return self._begin(self._folder / name, None)

    def _begin(self, path: Path, text: str | None) -> Json:
        """A second page, or a second press, joins an attempt that has not failed or stopped."""
        with self._one_attempt:
            if not self._attempt or self._attempt.outcome in ("cancelled", "failed"):
                self._attempt = Attempt(path, text, self._host.open)
            return views.progress(self._attempt)

    def _cancel(self, _: Asked) -> Json:
        if self._attempt:
            self._attempt.cancel()
        return views.progress(self._attempt)

    def _choose_base_map(self, asked: Asked) -> Json:
        self._host.choose_base_map(ChosenBaseMap.model_validate_json(asked.body).is_wanted)
        return {}
