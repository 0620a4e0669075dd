"""The study being edited: its history, its file, and the draft that outlives the server.

Each step of the history knows the version of the file that it was made from, and Save replaces only
that version. So no order of Undo, Redo, loading and restarting can write over another's change.
A step is saved as a change to the text that it came from, so Undo also brings back comments.
"""

import contextlib
import hashlib
import itertools
import os
from collections.abc import Callable
from pathlib import Path

from geocov.errors import InputError, OutputError
from geocov.files.text import listed
from geocov.planner import drafts
from geocov.planner.drafts import Draft, draft_path
from geocov.planner.edit_kinds import Edit
from geocov.planner.edits import Edited, antenna_files
from geocov.planner.history import History, Step, last_of_each_run
from geocov.planner.set_aside import applied
from geocov.planner.uploads import uploaded_files
from geocov.study.contents import origin_of
from geocov.study.saving.text import lists_sites_itself, save_study
from geocov.study.schema import Study
from geocov.study.section import keys_of

MOST_READINGS = 4


class Document:
    """It is not safe for threads; `Session` holds a lock around it.

    Attributes:
        saved: The study in the file, as it was last read.
        antennas: The antenna files that the page may choose from.
        boundaries: The files of the area's boundary that it may choose from.
        notice: What the user should know of the last thing that was done.
        draft_error: Why unsaved work is not being kept, if it is not.
    """

    def __init__(self, path: Path, claim: Callable[[Path], None] = lambda path: None) -> None:
        """`claim` is given each file before its draft is used, and may raise an error."""
        self.antennas: list[str] = []
        self.boundaries: list[str] = []
        self.notice = ""
        self.draft_error = ""
        self._tried_tables: tuple[Study, bool] | None = None
        self._claim = claim
        self._files: tuple[Path, ...] = (path,)
        self._read(path)
        claim(path)
        self._history = self._restored_history()
        self._adopt_saved()

    @property
    def step(self) -> Step:
        return self._history.step

    @property
    def study(self) -> Study:
        return self.step.study

    @property
    def is_unsaved(self) -> bool:
        return self.study != self.saved

    @property
    def has_work(self) -> bool:
        """Whether there are edits to the file as it was last read, on the page or under Redo."""
        undone = (step for step in self._history.later if step.is_work)
        return self.is_unsaved or any(step.base == self._read_digest for step in undone)

    @property
    def undo_label(self) -> str | None:
        return self.step.label if self._history.earlier else None

    @property
    def redo_label(self) -> str | None:
        later = self._history.later
        return later[0].label if later else None

    def has_changed_on_disk(self) -> bool:
        """The study's file, or a site table that it reads, since they were last read."""
        return _digest(self._files) != self._read_digest

    def is_stale(self) -> bool:
        """Whether the files have changes that the present study was not made from."""
        return _digest(self._files) != self.step.base

    def save_effects(self) -> list[str]:
        """What Save would do to the file, beyond the edits that were asked for."""
        effects = []
        tables = origin_of(self.saved).site_files
        if tables and self._outgrows_tables():
            has_columns = tables[0].suffix.lower() != ".qth"
            effects.append(
                f"Save will list the sites in {self.path.name}, which will then no longer read "
                f"{listed([table.name for table in tables], 3)}. No other file is changed."
                + " The other columns and unused rows are copied as comments."
                * has_columns
            )
        in_file = keys_of(self.saved.model)
        if dropped := [key for key in self.step.set_aside.get("model", {}) if key in in_file]:
            effects.append(
                f"Save will leave out what {self.study.model.name} does not use: "
                f"{', '.join(dropped)}. Choosing {self.saved.model.name} again brings that back."
            )
        return effects

    def edit(self, edit: Edit) -> Edited:
        folder = self.study.folder
        uploads = [*uploaded_files(folder, "antenna"), *uploaded_files(folder, "boundary")]
        known_files = [*self.antennas, *self.boundaries, *uploads]
        edited = applied(edit, self.study, known_files, self.step.set_aside)
        self.add(edited)
        return edited

    def add(self, edited: Edited, is_proved: bool = False) -> None:
        if edited.study == self.study:
            return
        step = Step(
            edited.study,
            edited.label,
            self.step.base,
            is_work=True,
            is_edit=True,
            is_proved=is_proved,
            cause=edited.cause,
            set_aside=self.step.set_aside if edited.set_aside is None else edited.set_aside,
        )
        self._history.add(step)
        self.notice = ""

    def undo(self) -> None:
        self._history.undo()
        self.notice = ""

    def redo(self) -> None:
        self._history.redo()
        self.notice = ""

    def prove(self) -> None:
        """Note that the present step can be mapped."""
        self._offer_files(self.study)
        self._history.prove()

    def take_back(self) -> None:
        """Forget the present step, which cannot be mapped. Redo is as it was before that step."""
        self._history.take_back()

    def reload(self) -> None:
        """Take the study from its file again. Undo and Redo still lead to all that they did."""
        self._read(self.path)
        self._adopt_saved()
        if self.is_unsaved:
            self._history.insert(Step(self.saved, f"load {self.path.name}", self._read_digest))
        self.notice = ""

    def save(self) -> None:
        self._refuse_if_stale()
        self._files = origin_of(Study.load(self.path)).files  # a glob may match more tables now
        self._write(self.path, self._refuse_if_stale)

    def save_copy(self) -> None:
        """Beside the study, under a name that is free. The copy becomes the document's file."""
        original = self.path
        paths = (original.with_stem(f"{original.stem}-{number}") for number in itertools.count(2))
        self._write(next(filter(is_free, paths)))
        self.notice = f"Saved as {self.path.name}, which is now the file in use. {self.notice}"
        self.keep_draft()
        with contextlib.suppress(OSError, OutputError):
            drafts.note_copy(original, self.path)
            draft_path(original).unlink()
        self._claim(self.path)

    def keep_draft(self) -> None:
        """Put unsaved work where the next planner on this file will find it."""
        history = self._history
        kept = [step for step in last_of_each_run(list(history)) if step.study != self.saved]
        draft = Draft(
            [step for step in history.earlier if step in kept],
            self.step if self.is_unsaved else None,
            [step for step in history.later if step in kept],
        )
        try:
            drafts.write_draft(self.path, draft)
            self.draft_error = ""
        except (OSError, OutputError) as error:
            self.draft_error = f"Unsaved work will not outlast this planner: {error}"

    def _outgrows_tables(self) -> bool:
        """Whether the sites differ from their tables' by more than [site_defaults] accounts for."""
        study = self.study
        if study.site_defaults == self.saved.site_defaults:
            return study.all_sites != self.saved.all_sites
        if not self._tried_tables or self._tried_tables[0] is not study:
            self._tried_tables = study, lists_sites_itself(study, self.path)
        return self._tried_tables[1]

    def _refuse_if_stale(self) -> None:
        if self.is_stale():
            raise OutputError(
                f"{self.path.name}, or a site table that it reads, has changed on disk, and the "
                "study here lacks those changes, so nothing was saved; save a copy, or load the "
                "file"
            )

    def _read(self, path: Path) -> None:
        """The files must be the same before and after, or the digest could be of unread text."""
        files = (path, *self._files[1:])
        for _ in range(MOST_READINGS):
            digest = _digest(files)
            study = Study.load(path)
            files = origin_of(study).files
            if _digest(files) == digest:
                break
        else:
            raise InputError(f"{path} keeps changing; try again when it has been written")
        self.saved = study
        self.path = path
        self._files = files
        self._read_digest = digest
        self._offer_files(study)

    def _offer_files(self, study: Study) -> None:
        self.antennas = list(dict.fromkeys([*self.antennas, *antenna_files(study)]))
        if isinstance(boundary := study.area.boundary, str) and boundary not in self.boundaries:
            self.boundaries.append(boundary)

    def _write(self, path: Path, last_check: Callable[[], None] = lambda: None) -> None:
        base = self.step.base
        warnings = save_study(self.study, path, last_check)
        self._read(path)
        for step in self._history:
            if step.base == base:
                step.base = self._read_digest
        for step in *self._history.earlier, self.step:
            step.is_work = False
        self.step.study = self.saved
        self._adopt_saved()
        self.prove()
        self.notice = " ".join(f"{text[0].upper()}{text[1:]}." for text in warnings)

    def _adopt_saved(self) -> None:
        """Each step that has the saved study becomes that of the file, with its latest comments."""
        for step in self._history:
            if step.study == self.saved:
                step.study = self.saved
                step.base = self._read_digest

    def _restored_history(self) -> History:
        opened = Step(self.saved, f"load {self.path.name}", self._read_digest)
        draft = drafts.read_draft(self.path, self.saved)
        if draft is None:
            aside = drafts.move_draft_aside(self.path)
            self.notice = f"Earlier unsaved work could not be read, and was left in {aside}."
            return History([opened])
        present = [draft.present] if draft.present and draft.present.study != self.saved else []
        steps = [*draft.earlier, opened, *present, *draft.later]
        for step in steps:
            self._offer_files(step.study)
        if present:
            self.notice = "Your unsaved work was restored. Undo goes back to the saved study."
        elif draft.later or draft.earlier:
            button = "Redo" if draft.later else "Undo"
            self.notice = f"This is the saved study. {button} brings back your unsaved work."
        return History(steps, position=len(draft.earlier) + len(present))


def results_folder(study_file: Path) -> Path:
    """Where Export writes, unless the user chose a folder."""
    return study_file.with_name(f"{study_file.stem}-results")


def is_free(study_file: Path) -> bool:
    """Whether a copy can take a name, and replace no study, results or unsaved work."""
    taken = study_file, results_folder(study_file), draft_path(study_file)
    return not any(map(os.path.lexists, taken))


def _digest(files: tuple[Path, ...]) -> str:
    """Of their contents. A file that is gone counts as changed."""
    digest = hashlib.sha256()
    for path in files:
        with contextlib.suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
