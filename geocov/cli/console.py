"""What commands share in printing. Figures go to standard output and all else to standard error."""

import contextlib
import json
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from geocov.cli.audience import Audience
from geocov.errors import GeocovWarning
from geocov.files.text import escaped
from geocov.files.us_keys import name_as_read, record_as_read
from geocov.measures import Measures

Json = Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")]
Threads = Annotated[
    int | None, typer.Option(min=1, help="Threads to use.  [default: one for each processor]")
]

COMPILING_NOTE_S = 3.0

_printed_warnings: dict[str, None] = {}
_audience = [Audience()]
"""That of the command which is running."""


def address(audience: Audience) -> None:
    """Set the units of all that this command prints, and whom its figures are for."""
    _audience[:] = [audience]


def print_in(system: str) -> None:
    """Print in the units that a flag asks for, whatever those of any study."""
    address(_audience[0]._replace(measures=Measures(system, measures().names)))


def measures() -> Measures:
    """The units in which this command prints."""
    return _audience[0].measures


def print_whom() -> None:
    """Say whom the figures are for, if the study has subscribers."""
    if whom := _audience[0].whom:
        print(escaped(whom))


def note(text: str) -> None:
    print("\n".join(map(escaped, text.split("\n"))), file=sys.stderr, flush=True)


def print_error(message: str) -> None:
    note(f"error: {measures().in_text(message)}")


def print_warnings(messages: Iterable[str]) -> None:
    """Each is printed once, however often it comes."""
    for message in messages:
        if message not in _printed_warnings:
            _printed_warnings[message] = None
            note(f"warning: {measures().in_text(message)}")


def printed_warnings() -> list[str]:
    """Those of this command so far, in order."""
    return list(_printed_warnings)


@contextlib.contextmanager
def warnings_printed() -> Iterator[None]:
    """Print every `GeocovWarning` that is issued, so that no command can drop one."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, GeocovWarning):
            print_warnings([str(message)])
        else:
            show_other(message, category, *where, **more)

    _printed_warnings.clear()
    address(Audience())
    with warnings.catch_warnings(action="always", category=GeocovWarning):
        warnings.showwarning = show
        yield


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> None:
    """Text on the left and figures on the right, never wrapped or cut."""
    from rich.cells import cell_len

    lines = [list(map(escaped, line)) for line in (headings, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = []
        for column, (cell, width) in enumerate(zip(line, widths, strict=True)):
            gap = " " * (width - cell_len(cell))
            cells.append(cell + gap if column < text_columns else gap + cell)
        print("  ".join(cells).rstrip())


def print_records(
    records: Iterable[Mapping[str, Any]], styles: Mapping[str, str], text_columns: int = 1
) -> None:
    """A table with a column for each key of `styles`, whose values are format specifications.

    A column whose key ends in a metric unit is put in the command's own.
    """
    styles = {name_as_read(name, measures()): style for name, style in styles.items()}
    rows = [
        ["-" if each[name] is None else format(each[name], style) for name, style in styles.items()]
        for each in (record_as_read(record, measures()) for record in records)
    ]
    print_table(list(styles), rows, text_columns)


def write_plot(path: Path, draw: Callable[[str], bytes], inputs: Iterable[Path] = ()) -> None:
    """`draw` takes the format that the file's name asks for."""
    from geocov.files.writing import replace_file
    from geocov.plots.figures import picture_format

    replace_file(path, draw(picture_format(path)), inputs)


@contextlib.contextmanager
def notices() -> Iterator[None]:
    """Say when kernels are being compiled, and show each download."""
    from geocov.files.downloads.progress import on_download
    from geocov.jit.kernel import on_compiling

    with (
        on_compiling(_compiling_notes()),
        _download_bar() as show_download,
        on_download(show_download),
    ):
        yield


def _compiling_notes() -> Callable[[int], None]:
    """Lines, and not a bar, since the total is not known and another bar may be showing."""
    told_at: float | None = None

    def tell(compiled: int) -> None:
        nonlocal told_at
        if told_at is None:
            note("Compiling for this machine; later runs will skip this.")
        elif time.monotonic() - told_at < COMPILING_NOTE_S:
            return
        else:
            note(f"  {compiled} functions so far")
        told_at = time.monotonic()

    return tell


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function that takes the work done and the work in all. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextlib.contextmanager
def _download_bar() -> Iterator[Callable[[str, int, int | None], None]]:
    """A function that takes a file's name, its bytes so far and its size."""
    with contextlib.ExitStack() as stack:
        bars: dict[str, Callable[[int, int], None]] = {}

        def show(name: str, done: int, total: int | None) -> None:
            if name not in bars:
                stack.close()
                note(f"Downloading {name}" + (f" ({total / 1e6:.1f} MB)" if total else ""))
                bars[name] = stack.enter_context(progress_bar(""))
            bars[name](done, total or 2 * done)
            if done == total:
                stack.close()

        yield show
