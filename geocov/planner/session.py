"""One open study: what the page asks of it, and the thread that keeps its map up to date."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import NamedTuple

from geocov.errors import GeocovError, InputError
from geocov.interruption import abandoned_when, checkpoint
from geocov.planner.document import Document
from geocov.planner.drafts import Claim, copy_with_work
from geocov.planner.edit_kinds import Edit
from geocov.planner.edits import Cause, Edited
from geocov.planner.mapping import Baseline, Mapper, StagedMap
from geocov.planner.tasks import Task, Work, explained
from geocov.results.hillshade import Hillshade, shade_terrain
from geocov.study.schema import Study

PROGRESS_EVERY_S = 0.4
PATIENCE_S = 5.0
"""How long closing waits for each thread, which may be compiling."""


class MappingFailure(NamedTuple):
    """Why a study could not be mapped."""

    number: int
    message: str
    cause: Cause


class Proposal(NamedTuple):
    """A changed study that is mapped, but is not the document's until it is accepted.

    Attributes:
        changes: What it would change, in words.
        warnings: What it promises, in words; and then the optimiser's notes.
        subscriber: Whose map shows what is promised; None for the study's own [receiver].
        layer: The layer that does.
    """

    edited: Edited
    changes: list[str]
    warnings: list[str]
    subscriber: str | None
    layer: str


class Session:
    """Hold `lock` to read its attributes. `version` rises with every change to them.

    Attributes:
        shown: The last good map.
        pictures: Rises when `shown` or `baseline` changes.
        grounds: Rises when `ground` changes.
        share: Of the sharper map that is done, if it is slow.
        revision: Rises when the study on the page changes.
        load_error: Why the file, which has changed on disk, cannot be followed.
        copy_with_work: A copy of the file, in which an earlier planner left unsaved work.
    """

    def __init__(self, path: Path, claim: Claim, threads: int | None = None) -> None:
        """The first map is made here, so that a study that cannot be mapped is refused at once."""
        self.lock = threading.Condition()
        self._claim = claim
        self.document = Document(path, claim.move_to)
        self.copy_with_work = copy_with_work(path)
        self.mapper = Mapper(threads)
        self.shown = self.mapper.first(self.document.saved)
        self.ground: Hillshade = shade_terrain(self.shown.held.prepared)
        self._saved_baseline: Baseline | None = None
        self._before_proposal: Baseline | None = None
        self.problem: MappingFailure | None = None
        self.proposal: Proposal | None = None
        self.task: Task | None = None
        self.is_stale = self.document.is_stale()
        self.load_error = ""
        self.share: float | None = None
        self.version = 0
        self.revision = 0
        self.pictures = 0
        self.grounds = 0
        self._ground_key = _ground_key(self.shown)
        self._tasks: list[Task] = []
        self._failed: list[Study] = []
        self._outdated = threading.Event()
        self._is_closed = False
        self._worker = threading.Thread(target=self._keep_mapping, daemon=True)
        self._worker.start()

    @property
    def study(self) -> Study:
        """The one on the page."""
        return self.proposal.edited.study if self.proposal else self.document.study

    @property
    def baseline(self) -> Baseline | None:
        """What changes are told from: the study that a proposal would change, or the saved one."""
        return self._before_proposal if self.proposal else self._saved_baseline

    @property
    def is_mapped(self) -> bool:
        """Whether `shown` is the final map of the study on the page."""
        return self.shown.stage == "final" and self.shown.study == self.study

    @property
    def is_busy(self) -> bool:
        return self._next_to_map() is not None

    def edit(self, edit: Edit) -> Cause:
        with self._changing():
            return self.document.edit(edit).cause

    def change(self, action: Callable[[Document], None]) -> None:
        """Undo, redo or reload."""
        with self._changing():
            action(self.document)

    def save(self, as_copy: bool) -> None:
        """An edit that has no map yet is given time to get one, or to be taken back."""
        with self.lock:
            study = self.study
            self.lock.wait_for(lambda: self.shown.study == self.study or not self.is_busy)
            if self.study != study:
                raise InputError("the last edit could not be kept, so nothing was saved")
            with self._changing():
                if as_copy:
                    self.document.save_copy()
                else:
                    self.document.save()

    def open_copy(self) -> None:
        """Go on in the copy that has unsaved work. That of this file stays in its own draft."""
        with self._changing():
            if not self.copy_with_work:
                raise InputError("no copy of this study has unsaved work")
            if self.document.draft_error and self.document.has_work:
                raise InputError("save this study first, since its unsaved work cannot be kept")
            self.document = Document(self.copy_with_work, self._claim.move_to)
            self.copy_with_work = copy_with_work(self.document.path)

    def search(self, label: str, seek: Callable[[StagedMap, Task], Proposal]) -> None:
        """Start a search for a proposal, from the study's final map. An edit stops it."""

        def work(task: Task, study: Study) -> None:
            with self.lock:
                self.lock.wait_for(
                    lambda: self.is_mapped or not self.is_busy or task.stopped.is_set()
                )
                checkpoint()
                if not self.is_mapped:
                    raise InputError("the study cannot be mapped, so nothing can be proposed")
                final = self.shown
            proposal = seek(final, task)
            baseline = Baseline.of(final)
            with self.lock:
                checkpoint()
                self.task = None
                with self._changing():
                    self.proposal = proposal
                    self._before_proposal = baseline

        self.start(label, work, is_search=True)

    def settle_proposal(self, is_accepted: bool) -> None:
        with self.lock:
            proposal, self.proposal = self.proposal, None
            self._before_proposal = None
            self.pictures += 1
            with self._changing():
                if proposal and is_accepted:
                    self.document.add(proposal.edited, is_proved=True)

    def start(self, label: str, work: Work, is_search: bool = False) -> None:
        """`work` is given the study as it is now."""
        with self.lock:
            self._refuse_during_proposal()
            if self.task and self.task.is_running:
                raise InputError(f'"{self.task.label}" is still running; wait for it, or stop it')
            self.task = Task(label, self.study, work, self.announce, is_search)
            self._tasks = [*(task for task in self._tasks if task.is_alive), self.task]
            self.task.start()
            self.announce()

    def dismiss_task(self) -> None:
        """Stop it if it is running, and otherwise forget how it ended."""
        with self.lock:
            if self.task and self.task.is_running:
                self.task.stop()
            else:
                self.task = None
            self.announce()

    def announce(self) -> None:
        with self.lock:
            self.version += 1
            self.lock.notify_all()

    def wait_for_news(self, version: int, seconds: float) -> bool:
        """Whether anything has changed since `version`. While nothing has, the file is watched."""
        with self.lock:
            if not self.lock.wait_for(lambda: self.version != version, seconds):
                self._watch_file()
            return self.version != version

    def close(self) -> None:
        with self.lock:
            self._is_closed = True
            self._outdated.set()
            for task in self._tasks:
                task.stop()
            self.announce()
        for task in self._tasks:
            task.join(PATIENCE_S)
        self._worker.join(PATIENCE_S)

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """Around any change to the study on the page."""
        with self.lock:
            self._refuse_during_proposal()
            before = self.study
            try:
                yield
                self.problem = None
                self._failed = []
                if self.study != before:
                    self._outdated.set()
                    self.revision += 1
                    self._outdate_task()
                self.document.keep_draft()
            finally:
                self.is_stale = self.document.is_stale()
                if not self.is_stale:
                    self.load_error = ""
                self.announce()

    def _outdate_task(self) -> None:
        """The study has changed. An export goes on, with the study that it was given."""
        task = self.task
        if task and not task.is_running:
            self.task = None  # how it ended was news of another study
        elif task and task.is_search:
            task.was_outdated = True
            task.stop()

    def _refuse_during_proposal(self) -> None:
        if self.proposal:
            raise InputError("accept or drop the proposal first")

    def _watch_file(self) -> None:
        """A file that was changed elsewhere is loaded, unless that would lose work."""
        document = self.document
        before = self.is_stale, self.load_error
        self.is_stale = document.is_stale()
        self.load_error = ""
        if document.has_changed_on_disk() and not document.has_work and not self.proposal:
            try:
                Study.load(document.path)  # first, so that a failure is announced only once
                self.change(Document.reload)
            except GeocovError as error:
                self.load_error = f"The file cannot be loaded: {error}"
        if (self.is_stale, self.load_error) != before:
            self.announce()

    def _next_to_map(self) -> Study | None:
        """The study on the page; then the saved one, which changes are told from."""
        has_ground = _ground_key(self.shown) == self._ground_key
        if not (self.is_mapped and has_ground) and self.study not in self._failed:
            return self.study
        saved = self.document.saved
        has_baseline = self._saved_baseline is not None and self._saved_baseline.study == saved
        return None if has_baseline or saved in self._failed else saved

    def _keep_mapping(self) -> None:
        while True:
            with self.lock:
                self.lock.wait_for(lambda: self._is_closed or self.is_busy)
                study = self._next_to_map()
                if self._is_closed or study is None:
                    return
                is_on_page = study == self.study
                self._outdated = outdated = threading.Event()
            try:
                with abandoned_when(outdated):
                    if is_on_page:
                        self._map_for_page(study)
                    else:
                        self._set_baseline(self.mapper.final(study))
            except CancelledError:
                continue
            except Exception as error:
                self._fail(study, explained(error))

    def _map_for_page(self, study: Study) -> None:
        if not self.is_mapped:
            for staged in self.mapper.maps(study, self._progress()):
                self._show(staged)
        if study == self.document.saved:
            self._set_baseline(self.shown)
        if (key := _ground_key(self.shown)) != self._ground_key:
            ground = shade_terrain(self.shown.held.prepared)
            with self.lock:
                self.ground = ground
                self._ground_key = key
                self.grounds += 1
                self.announce()

    def _show(self, staged: StagedMap) -> None:
        with self.lock:
            if staged.study != self.study:
                raise CancelledError
            if staged.stage == "final" and not self.proposal:
                self.document.prove()
            self.shown = staged
            self.share = None
            self.pictures += 1
            self.announce()

    def _set_baseline(self, final: StagedMap) -> None:
        baseline = Baseline.of(final)
        with self.lock:
            self._saved_baseline = baseline
            self.pictures += 1
            self.announce()

    def _fail(self, study: Study, message: str) -> None:
        """An edit that cannot be mapped is taken back, and the last good map stays."""
        with self.lock:
            self._failed.append(study)
            self.share = None
            if study == self.study:
                step = self.document.step
                is_new = not self.proposal and not step.is_proved
                self.problem = MappingFailure(
                    self.version, message, step.cause if is_new else Cause()
                )
                if self.proposal:
                    self.proposal = None
                else:
                    self.document.take_back()
                    self.document.keep_draft()
                    if self.task and self.task.is_running:
                        self._outdate_task()
                self.revision += 1
            self.announce()

    def _progress(self) -> Callable[[int, int], None]:
        told_at = time.monotonic()

        def tell(done: int, total: int) -> None:
            nonlocal told_at
            if time.monotonic() - told_at > PROGRESS_EVERY_S:
                told_at = time.monotonic()
                with self.lock:
                    self.share = done / total
                    self.announce()

        return tell


def _ground_key(staged: StagedMap) -> object:
    grid = staged.grid
    return staged.study.terrain, staged.study.clutter, grid.crs.name, grid.bounds, grid.step
