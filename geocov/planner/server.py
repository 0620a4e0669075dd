"""Starting and stopping the planner."""

import contextlib
import functools
import os
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import uvicorn
from starlette.routing import Mount, Route, Router
from starlette.types import Receive, Scope, Send

from geocov.errors import InputError, check_whole
from geocov.export.formats import export_results
from geocov.interruption import checkpoint
from geocov.outputs.results import write_results
from geocov.planner.document import results_folder
from geocov.planner.drafts import Claim
from geocov.planner.guard import LOOPBACK, Guard
from geocov.planner.routes import Extras, Routes
from geocov.planner.session import Session
from geocov.planner.start.routes import StartRoutes
from geocov.planner.tasks import Task
from geocov.planner.uploads import upload_route
from geocov.plots.overlays import OverlaysLike, read_overlays
from geocov.plots.webmap.tiles import tile_source
from geocov.study.schema import Study

StrPath = str | os.PathLike[str]


def serve(
    study: StrPath | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    output: StrPath | None = None,
    basemap: bool | str = False,
    basemap_credit: str | None = None,
    overlays: OverlaysLike = (),
    threads: int | None = None,
    subscriber: str | None = None,
) -> None:
    """Plan a study in the browser, until Ctrl-C. It prints the page's address.

    The server listens on this machine alone, and the address holds a secret. Its routes are
    private to its page.

    Args:
        study: The study's file, which Save replaces. Or a folder, by default the current one, in
            which to start a new study from the start page.
        port: By default, any that is free.
        browser: Open the page.
        output: The folder that Export writes. By default, NAME-results beside NAME.toml. A copy
            that the planner saves always has a folder of its own, named in that way.
        basemap: True for OpenStreetMap, or the address of other tiles with {z}, {x} and {y} in it.
        basemap_credit: The credit that those tiles ask for.
        overlays: Vector files or objects to draw over the map, as for `draw_map`.
        threads: By default, one for each processor.
        subscriber: The one whose map the page opens with. By default, the study's [receiver].
    """
    with running(
        study,
        port=port,
        output=output,
        basemap=basemap,
        basemap_credit=basemap_credit,
        overlays=overlays,
        threads=threads,
        subscriber=subscriber,
    ) as address:
        print(f"The planner is at {address}\nPress Ctrl-C to stop it.", flush=True)
        if browser:  # on a thread, as a browser for terminals would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)


@contextlib.contextmanager
def running(
    study: StrPath | None = None,
    *,
    port: int = 0,
    output: StrPath | None = None,
    basemap: bool | str = False,
    basemap_credit: str | None = None,
    overlays: OverlaysLike = (),
    threads: int | None = None,
    subscriber: str | None = None,
) -> Iterator[str]:
    """As `serve`, on other threads. It gives the page's address."""
    if not isinstance(study, str | os.PathLike | None):
        raise InputError("the planner needs the study's file; write one with study.save(path)")
    path = Path(study or ".").absolute()
    starts_from_nothing = os.path.isdir(path)  # noqa: PTH112 - Path's raises on long names
    if starts_from_nothing and subscriber:
        raise InputError("a subscriber is one of a study's; name the study's file too")
    pages = _Pages(
        folder=path if starts_from_nothing else path.parent,
        output=Path(output).absolute() if output else None,
        basemap=basemap,
        basemap_credit=basemap_credit,
        overlays=overlays,
        threads=threads,
        subscriber=subscriber,
    )
    with _listening(port) as listener, contextlib.closing(pages):
        if starts_from_nothing:
            pages.show_start()
        else:
            pages.open(path)
        secret = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        app = Guard(Router([Mount(f"/{secret}", pages)]), secret, port, lambda: pages.tiles)
        with _answering(app, listener):
            try:
                yield f"http://{LOOPBACK}:{port}/{secret}/"
            finally:
                pages.stop_waiting()


@dataclass(kw_only=True)
class _Pages:
    """What the server shows: the start page, until the planner is opened on a study.

    Its fields are the arguments of `serve`.
    """

    folder: Path
    output: Path | None
    basemap: bool | str
    basemap_credit: str | None
    overlays: OverlaysLike
    threads: int | None
    subscriber: str | None

    def __post_init__(self) -> None:
        self.tiles = tile_source(self.basemap, self.basemap_credit)
        self._drawn = read_overlays(self.overlays)
        self._start: StartRoutes | None = None
        self._session: Session | None = None
        self._to_close = contextlib.ExitStack()
        self._router = Router()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._router(scope, receive, send)

    def show_start(self) -> None:
        self._start = StartRoutes(self.folder, self)
        self._show(self._start.page())

    def choose_base_map(self, is_wanted: bool) -> None:
        """One that `serve` was given stays."""
        self.tiles = tile_source(self.basemap or is_wanted, self.basemap_credit)

    def open(self, path: Path) -> None:
        """Make a study's first map, and show the planner. If that fails, nothing changes."""
        with contextlib.ExitStack() as opened:
            claim = opened.enter_context(contextlib.closing(Claim()))
            session = opened.enter_context(contextlib.closing(Session(path, claim, self.threads)))
            checkpoint()
            first = session.shown.of_subscriber(self.subscriber).held.summary.subscriber
            export = functools.partial(self._export, path)
            self._show(Routes(session, Extras(self.tiles, self._drawn, first, export)).all())
            self._session = session
            self._to_close.push(opened.pop_all())

    def stop_waiting(self) -> None:
        """So that no request is left waiting for news."""
        if self._session:
            self._session.announce()

    def close(self) -> None:
        if self._start:
            self._start.close()
        self._to_close.close()

    def _show(self, routes: list[Route]) -> None:
        questions = self._start.questions() if self._start else []
        self._router = Router([upload_route(self.folder), *questions, *routes])

    def _export(self, first: Path, study: Study, study_file: Path, task: Task) -> dict[str, Path]:
        """`first` is the file that the planner was opened on, which `output` is for."""
        folder = self.output if self.output and study_file == first else results_folder(study_file)
        written = write_results(
            study,
            folder,
            basemap=self.basemap,
            basemap_credit=self.basemap_credit,
            overlays=self.overlays,
            threads=self.threads,
            progress=task.report,
        )
        files = [folder / name for name in written.summary.outputs]
        files += export_results(folder, formats="kmz")
        return {file.name: file for file in files if file.suffix in (".html", ".kmz", ".tif")}


def _listening(port: int) -> socket.socket:
    port = check_whole("port", port, 0, 65_535)
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise InputError(f"cannot listen on port {port}: {reason}; choose another") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextlib.contextmanager
def _answering(app: Guard, listener: socket.socket) -> Iterator[None]:
    settings = uvicorn.Config(
        app,
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,  # it would hold the secret
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(settings)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.should_exit = True
        thread.join(5)
