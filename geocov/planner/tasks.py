"""Long work that runs beside the map, with progress, and that the user can stop."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path

from geocov.errors import GeocovError
from geocov.interruption import abandoned_when, checkpoint
from geocov.study.schema import Study

Work = Callable[["Task", Study], None]


class Task:
    """`work` runs on a thread of its own, and `on_change` is called from it.

    Attributes:
        study: The one that it was started on.
        share: Of the work that is done, if that is known.
        error: Why it failed, if it did.
        is_search: Whether it only seeks an answer, which is of no use once the study has changed.
        was_stopped: Whether it ended early because the user stopped it.
        was_outdated: Whether that was by changing the study.
        files: Those that it wrote for the page to offer, by name, once it has finished.
    """

    def __init__(
        self, label: str, study: Study, work: Work, on_change: Callable[[], None], is_search: bool
    ) -> None:
        self.label = label
        self.study = study
        self.is_search = is_search
        self.was_outdated = False
        self.share: float | None = None
        self.error = ""
        self.was_stopped = False
        self.files: dict[str, Path] = {}
        self.is_running = True
        self.stopped = threading.Event()
        self._on_change = on_change
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """A search is over at once, though its thread runs on to its next checkpoint."""
        self.stopped.set()
        if self.is_search and self.is_running:
            self.was_stopped = True
            self.is_running = False

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def join(self, seconds: float) -> None:
        self._thread.join(seconds)

    def report(self, done: float, total: float) -> None:
        if self.is_search:
            checkpoint()
        share = round(done / total, 2) if total else None
        if share != self.share:
            self.share = share
            self._on_change()

    def _run(self, work: Work) -> None:
        try:
            with abandoned_when(self.stopped):
                work(self, self.study)
        except CancelledError:
            self.was_stopped = True
        except Exception as error:
            self.error = "" if self.was_stopped else explained(error)
        finally:
            self.is_running = False
            self._on_change()


def explained(error: Exception) -> str:
    """For the page. A fault of geocov's own is printed whole, and the planner goes on."""
    if isinstance(error, GeocovError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; use a coarser resolution_m"
    traceback.print_exception(error)
    return f"geocov failed ({type(error).__name__}); its terminal has the details"
