"""Starting and stopping the planner."""

import contextlib
import os
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Iterator
from pathlib import Path

import uvicorn
from starlette.routing import Mount, Router

from geocov.errors import InputError, check_whole
from geocov.export.formats import export_results
from geocov.outputs.results import write_results
from geocov.planner.document import results_folder
from geocov.planner.drafts import Claim
from geocov.planner.guard import LOOPBACK, Guard
from geocov.planner.routes import Extras, Routes
from geocov.planner.session import Session
from geocov.planner.tasks import Task
from geocov.planner.uploads import upload_route
from geocov.plots.overlays import OverlaysLike, read_overlays
from geocov.plots.webmap.tiles import tile_source
from geocov.study.schema import Study

StrPath = str | os.PathLike[str]


def serve(
    study: StrPath,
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
        study: The study's file, which Save replaces.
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
    study: StrPath,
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
    if not isinstance(study, str | os.PathLike):
        raise InputError("the planner needs the study's file; write one with study.save(path)")
    path = Path(study).absolute()
    chosen_folder = Path(output).absolute() if output else None
    tiles = tile_source(basemap, basemap_credit)
    drawn = read_overlays(overlays)

    def export(study: Study, study_file: Path, task: Task) -> dict[str, Path]:
        is_first_study = study_file == path
        folder = chosen_folder if chosen_folder and is_first_study else results_folder(study_file)
        written = write_results(
            study,
            folder,
            basemap=basemap,
            basemap_credit=basemap_credit,
            overlays=overlays,
            threads=threads,
            progress=task.report,
        )
        files = [folder / name for name in written.summary.outputs]
        files += export_results(folder, formats="kmz")
        return {file.name: file for file in files if file.suffix in (".html", ".kmz", ".tif")}

    with (
        _listening(port) as listener,
        contextlib.closing(Claim()) as claim,
        contextlib.closing(Session(path, claim, threads)) as session,
    ):
        secret = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        first = session.shown.of_subscriber(subscriber).held.summary.subscriber
        routes = Routes(session, Extras(tiles, drawn, first, export)).all()
        routes.insert(0, upload_route(lambda: session.document.path.parent))
        app = Guard(Router([Mount(f"/{secret}", routes=routes)]), secret, port, tiles)
        with _answering(app, listener):
            try:
                yield f"http://{LOOPBACK}:{port}/{secret}/"
            finally:
                session.announce()  # so that no request is left waiting for news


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
