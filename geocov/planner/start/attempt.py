"""One try at a first map: download the ground, write the study, and open the planner on it."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, Literal, NamedTuple

from geocov.engine.opening.prepared import prepare
from geocov.errors import DownloadError, MissingTerrainError, OutputError
from geocov.files.downloads.progress import BYTES, RETRIES, TILES
from geocov.files.downloads.sources import entries_of, named
from geocov.files.writing import in_words, replace_file
from geocov.interruption import abandoned_when, checkpoint
from geocov.jit.kernel import on_compiling
from geocov.measures import METRIC
from geocov.planner.start.wording import for_the_page
from geocov.planner.tasks import explained
from geocov.study.contents import measures_of
from geocov.study.schema import Study, parse_study

PATIENCE_S = 5.0
Outcome = Literal["running", "cancelled", "failed", "ready"]


class Download(NamedTuple):
    """How the tiles of one data set are arriving."""

    tiles_done: int = 0
    tiles: int | None = None
    """None until the first is sought."""
    done_bytes: int = 0
    """Of the present tile, as is the next."""
    total_bytes: int | None = None
    retrying: str = ""


class Attempt:
    """It runs on a thread of its own. A new study's file stays only if the planner opens.

    Attributes:
        downloads: By the kind of their data set.
        lacks: If it failed for want of data: a download, or terrain where the user's has none.
    """

    def __init__(self, path: Path, text: str | None, open_planner: Callable[[Path], None]) -> None:
        """`text` is that of a new study, or None for one that is at `path` already."""
        self.path = path
        self.outcome: Outcome = "running"
        self.downloads: dict[str, Download] = {}
        self.is_compiling = False
        self.error = ""
        self.lacks: Literal["download", "terrain"] | None = None
        self.text = text
        self._has_written = False
        self._measures = METRIC
        self._open_planner = open_planner
        self._cancelled = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self.outcome == "running"

    @property
    def step(self) -> str:
        """The one that is under way, or that failed: a kind of data set, or "map"."""
        unfinished = (
            kind for kind, each in self.downloads.items() if each.tiles != each.tiles_done
        )
        return next(unfinished, "map")

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def close(self) -> None:
        self.cancel()
        self._thread.join(PATIENCE_S)
        if self.is_running:  # it is compiling, and the program is about to end
            self._withdraw()

    def _run(self) -> None:
        try:
            with (
                abandoned_when(self._cancelled),
                TILES.heard_by(self._note_tile),
                BYTES.heard_by(self._note_bytes),
                RETRIES.heard_by(self._note_retry),
                on_compiling(self._note_compiling),
            ):
                self._open()
            self.outcome = "ready"
        except CancelledError:
            self.outcome = "cancelled"
        except Exception as error:
            self.error = self._measures.in_text(for_the_page(explained(error), self.path.parent))
            if isinstance(error, DownloadError):
                self.lacks = "download"
            elif isinstance(error, MissingTerrainError):
                self.lacks = "terrain"
            self.outcome = "failed"

    def _open(self) -> None:
        text = self.text
        study = Study.load(self.path) if text is None else parse_study(text, self.path, [])
        self._measures = measures_of(study)
        self.downloads = {kind: Download() for kind in _kinds_to_download(study)}
        prepare(study)
        checkpoint()
        try:
            if text is not None:
                self._write(text)
            self._open_planner(self.path)
        except Exception:
            self._withdraw()
            raise

    def _write(self, text: str) -> None:
        try:
            self.path.touch(exist_ok=False)
        except FileExistsError:
            raise OutputError(
                f"{self.path.name} has appeared meanwhile, and was left as it is; try again, "
                "which takes another name"
            ) from None
        except OSError as error:
            raise OutputError(
                f"cannot write {self.path.name}: {in_words(error)}; run geocov serve in a folder "
                "that can be written"
            ) from None
        self._has_written = True
        replace_file(self.path, text.encode())

    def _withdraw(self) -> None:
        """Remove the new study's file, unless someone has changed it."""
        with contextlib.suppress(OSError):
            if self._has_written and self.path.read_bytes() in (b"", (self.text or "").encode()):
                self.path.unlink()

    def _note_tile(self, kind: str, done: int, count: int) -> None:
        self.downloads = self.downloads | {kind: Download(done, count)}

    def _note_bytes(self, name: str, done_bytes: int, total_bytes: int | None) -> None:
        if name.endswith(".tif"):  # and not the list of tiles
            self._change_download(done_bytes=done_bytes, total_bytes=total_bytes, retrying="")

    def _note_retry(self, cause: str, number: int, tries: int) -> None:
        self._change_download(done_bytes=0, retrying=f"{cause}; try {number} of {tries}")

    def _note_compiling(self, _: int) -> None:
        self.is_compiling = True

    def _change_download(self, **changes: Any) -> None:
        if download := self.downloads.get(self.step):
            self.downloads = self.downloads | {self.step: download._replace(**changes)}


def _kinds_to_download(study: Study) -> list[str]:
    land_cover = study.clutter.source if study.clutter else None
    sources = {"terrain": study.terrain.source, "land-cover": land_cover}
    return [
        kind
        for kind, source in sources.items()
        if source and any(named(entry, study.folder, kind) for entry in entries_of(source, kind))
    ]
