"""geocov serve"""

from pathlib import Path
from typing import Annotated

import typer

from geocov.cli import console, map_options, options

M_ARENA_MAX = -8
"""From glibc's malloc.h."""


def serve(
    study: Annotated[
        Path | None,
        typer.Argument(
            metavar="STUDY",
            help="The study file. With none, or with a folder, a start page makes one there.",
        ),
    ] = None,
    port: map_options.Port = 0,
    browser: map_options.Browser = True,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="For Export.  [default: NAME-results]"),
    ] = None,
    basemap: map_options.Basemap = False,
    tiles: map_options.Tiles = None,
    tiles_credit: map_options.TilesCredit = None,
    overlay: map_options.Overlays = None,
    threads: console.Threads = None,
    subscriber: options.Subscriber = None,
) -> None:
    """Plan a study in the browser: start from a click, drag a site, and see the map change."""
    from geocov.planner import server

    _share_one_heap()
    with console.notices():
        server.serve(
            study,
            port=port,
            browser=browser,
            output=output,
            basemap=tiles or basemap,
            basemap_credit=tiles_credit,
            overlays=overlay or (),
            threads=threads,
            subscriber=subscriber,
        )


def _share_one_heap() -> None:
    """glibc gives threads heaps of their own, and each keeps what the others could use again.

    Every edit is mapped by new threads, so the server would grow by a fifth before it settled.
    """
    import ctypes
    import platform

    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
