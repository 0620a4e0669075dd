"""geocov demo"""

from pathlib import Path
from typing import Annotated

import typer

from geocov.cli import console, map_options
from geocov.cli import serve as planner
from geocov.cli.run import run_study
from geocov.errors import InputError


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to work in.")
    ] = Path("geocov-demo"),
    serve: Annotated[
        bool, typer.Option("--serve", help="Open it in the live planner instead.")
    ] = False,
    port: map_options.Port = 0,
    browser: map_options.Browser = True,
    json: console.Json = False,
) -> None:
    """Write a small study on real terrain, run it and draw it. Needs no network."""
    from geocov.starting.demo import write_demo

    if serve and json:
        raise InputError("--serve prints no figures, so it cannot go with --json")
    if not serve and (port or not browser):
        raise InputError("--port and --no-browser go with --serve")
    study, new = write_demo(output)
    if not new:
        console.note(f"Running {study} as it stands; delete it to get the original back.")
    if serve:
        planner.serve(study, port=port, browser=browser)
        return
    run_study(study, output, json, overview=True)
    if not json:
        print(f"{output / 'map.png'} is a picture of it. To try changes, edit {study}")
