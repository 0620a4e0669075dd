"""The `geocov` command. Commands import what they need when they run, so that help is quick."""

import atexit
import copy
import gc
import os
import signal
import sys
from typing import Annotated, Any

import typer
import typer.core
import typer.models

from geocov.cli import (
    acceptance,
    benchmark,
    calibrate,
    check,
    compare,
    congestion,
    console,
    contours,
    coordinate,
    delays,
    demo,
    echoes,
    export,
    failures,
    haat,
    init,
    links,
    map,
    models,
    optimize,
    outage,
    path,
    points,
    proposal,
    run,
    serve,
    store,
    zones,
)
from geocov.cli.commands import equip_all
from geocov.errors import GeocovError
from geocov.version import VERSION

TASKS = {
    "Start": ("demo", "init", "check"),
    "Map a network": ("run", "models", "map", "proposal", "export", "store"),
    "Design one": ("serve", "optimize", "failures", "links", "delays", "coordinate", "contours"),
    "Ask of the results": ("zones", "points", "compare"),
    "Look at one path or case": ("path", "haat", "echoes", "outage", "congestion"),
    "Test against the field": ("calibrate", "acceptance", "benchmark"),
}
"""The commands, as the help groups them."""


class _ByTask(typer.core.TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return [name for names in TASKS.values() for name in names]

    def invoke(self, ctx: Any) -> Any:
        """A mistyped flag's hint says so if it leads to another unit."""
        try:
            return super().invoke(ctx)
        except Exception as error:  # Typer has its own copy of Click's errors in some versions
            if flags := getattr(error, "possibilities", None):
                _warn_of_units(error, flags)
            raise

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(len(name) for name in self.commands)
        for task, names in TASKS.items():
            rows = [(name.ljust(width), self.commands[name].short_help) for name in names]
            with formatter.section(task):
                formatter.write_dl(rows)


def _warn_of_units(error: Any, flags: list[str]) -> None:
    from geocov.files.unit_hints import suggest_key

    typed, *keys = (
        flag.lstrip("-").replace("-", "_") for flag in [getattr(error, "option_name", ""), *flags]
    )
    hint = suggest_key(typed, keys)
    if "convert" in hint:
        error.message += "; " + hint.replace("_", "-").replace('mean "', 'mean "--')
        error.possibilities = None


app = typer.Typer(
    cls=_ByTask,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    benchmark.benchmark,
    calibrate.calibrate,
    check.check,
    compare.compare,
    congestion.congestion,
    contours.contours,
    coordinate.coordinate,
    delays.delays,
    demo.demo,
    echoes.echoes,
    export.export,
    failures.failures,
    haat.haat,
    init.init,
    links.links,
    map.picture,
    models.models,
    optimize.optimize,
    outage.outage,
    path.path,
    points.points,
    proposal.proposal,
    run.run,
    serve.serve,
    store.store,
    zones.zones,
):
    name = "map" if command is map.picture else None
    app.command(name, short_help=command.__doc__)(command)
app.command("optimise", hidden=True)(optimize.optimize)
app.add_typer(acceptance.app, name="acceptance", short_help=acceptance.app.info.help)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"geocov {VERSION}")
        raise typer.Exit


@app.callback()
def _geocov(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Radio coverage from terrain and land cover. Start with: geocov demo"""


equip_all(app)


def main() -> None:
    # The linear algebra here is tiny, and idle BLAS threads spin on the cores that maps need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it searches every package
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # nor is there need to look for any on the way out
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        dispatch(sys.argv[1:])
    except SystemExit as ending:
        if ending.code in (128 + signal.SIGINT, 128 + signal.SIGTERM):
            sys.stdout.flush()
            os._exit(ending.code)  # files are tidy by now, and a thread may still be compiling
        raise


def _app_for(arguments: list[str]) -> typer.Typer:
    """With only the command that is asked for: Typer would build them all before it ran one."""
    asked = [each for each in app.registered_commands if [_name_of(each)] == arguments[:1]]
    if not asked:
        return app
    alone = copy.copy(app)
    alone.registered_commands = asked
    alone.registered_groups = []
    return alone


def _name_of(command: typer.models.CommandInfo) -> str | None:
    return command.name or getattr(command.callback, "__name__", None)


def dispatch(arguments: list[str]) -> None:
    """Run one command, with its warnings and its error printed. It ends in `SystemExit`."""
    try:
        with console.warnings_printed():
            _app_for(arguments)(arguments, prog_name="geocov", windows_expand_args=False)
    except GeocovError as error:
        console.print_error(str(error))
        sys.exit(2)
    except MemoryError:
        print("error: out of memory; use a coarser resolution_m or a smaller area", file=sys.stderr)
        sys.exit(2)
