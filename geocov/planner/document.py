"""The study being edited: its history, its file, and the draft that outlives the server."""

import contextlib
import hashlib
import itertools
import json
import os
from dataclasses import dataclass
from pathlib import Path

from geocov.errors import GeocovError, InputError, OutputError
from geocov.files.writing import replace_file
from geocov.folders import cache_root
from geocov.planner.edits import Cause, Edited, antenna_files
from geocov.study.saving.text import save_study
from geocov.study.schema import Study, origin_of

MOST_STEPS = 200


@dataclass(eq=False)
class Step:
    study: Study
    label: str
    cause: Cause
    is_proved: bool
    """Whether it has been mapped, or came from a file. Only other steps are ever taken back."""


class Document:
    """It is not safe for threads; `Session` holds a lock around it.

    Attributes:
        saved: The study in the file, as it was last read.
        antennas: The antenna files that the page may choose from.
        notice: What the user should know of how it was opened or saved.
    """

    def __init__(self, path: Path) -> None:
        self.antennas: list[str] = []
        self.notice = ""
        self._read(path)
        self._steps = [Step(self.saved, "open", Cause(), is_proved=True)]
        self._position = 0
        self._restore_draft()

    @property
    def step(self) -> Step:
        return self._steps[self._position]

    @property
    def study(self) -> Study:
        return self.step.study

    @property
    def is_unsaved(self) -> bool:
        return self.study != self.saved

    @property
    def undo_label(self) -> str | None:
        return self.step.label if self._position else None

    @property
    def redo_label(self) -> str | None:
        later = self._steps[self._position + 1 :]
        return later[0].label if later else None

    def has_changed_on_disk(self) -> bool:
        """The study's file, or a site table that it reads."""
        return _digest(self._files) != self._read_digest

    def add(self, edited: Edited, is_proved: bool = False) -> None:
        if edited.study != self.study:
            kept = self._steps[: self._position + 1]
            self._steps = [*kept, Step(*edited, is_proved)][-MOST_STEPS:]
            self._position = len(self._steps) - 1
            self.notice = ""

    def undo(self) -> None:
        self._position = max(self._position - 1, 0)

    def redo(self) -> None:
        self._position = min(self._position + 1, len(self._steps) - 1)

    def take_back(self) -> None:
        """Forget the present step, which cannot be mapped, and any that were built on it."""
        if self._position and not self.step.is_proved:
            del self._steps[self._position :]
            self._position -= 1

    def reload(self) -> None:
        """Take the study from its file again. Undo brings back what was here."""
        self._read(self.path)
        self.add(Edited(self.saved, f"load {self.path.name}"), is_proved=True)
        self.notice = ""

    def save(self) -> None:
        if self.has_changed_on_disk():
            raise OutputError(
                f"{self.path.name}, or a site table that it reads, has changed on disk since it "
                "was read, so it was not replaced; save a copy, or load the file"
            )
        self._write(self.path)

    def save_copy(self) -> None:
        """Beside the study, under a name that no file has. The copy becomes the document's file."""
        original = self.path
        paths = (original.with_stem(f"{original.stem}-{number}") for number in itertools.count(2))
        self._write(next(path for path in paths if not os.path.lexists(path)))
        self.notice = f"Saved as {self.path.name}, which is now the file in use. {self.notice}"
        with contextlib.suppress(OSError):
            draft_path(original).unlink()

    def keep_draft(self) -> None:
        """Put unsaved work where the next planner on this file will find it."""
        draft = draft_path(self.path)
        try:
            if self.is_unsaved:
                settings = self.study.model_dump(mode="json", exclude_none=True)
                kept = {"file": str(self.path), "digest": self._read_digest, "study": settings}
                replace_file(draft, json.dumps(kept).encode())
            else:
                draft.unlink(missing_ok=True)
        except (OSError, OutputError) as error:
            self.notice = f"Unsaved work will not outlast this planner: {error}"

    def _read(self, path: Path) -> None:
        self.saved = Study.load(path)
        self.path = path
        self._files = origin_of(self.saved).files
        self._read_digest = _digest(self._files)
        self.antennas = list(dict.fromkeys([*self.antennas, *antenna_files(self.saved)]))

    def _write(self, path: Path) -> None:
        warnings = save_study(self._tied_to_file(self.study), path)
        self._read(path)
        self.step.study = self.saved
        self.step.is_proved = True
        self.notice = " ".join(f"{text[0].upper()}{text[1:]}." for text in warnings)

    def _tied_to_file(self, study: Study) -> Study:
        """The same study, as a change to the file as it was last read, with that one's comments."""
        return self.saved.replace(**dict(study) | {"sites": study.all_sites})

    def _restore_draft(self) -> None:
        draft = draft_path(self.path)
        if not draft.exists():
            return
        try:
            kept = json.loads(draft.read_bytes())
            study = self._tied_to_file(Study.from_dict(kept["study"], self.saved.folder))
            digest = str(kept["digest"])
        except (OSError, ValueError, KeyError, TypeError, GeocovError) as error:
            aside = draft.with_suffix(".unread")
            try:
                draft.replace(aside)
            except OSError:
                raise InputError(f"cannot read the unsaved work in {draft}: {error}") from None
            self.notice = f"Earlier unsaved work could not be read, and was left in {aside}."
            return
        if study != self.saved:
            self.add(Edited(study, "restore unsaved work"), is_proved=True)
            self._read_digest = digest
            self.notice = "Your unsaved work was restored. Undo goes back to the saved study."


def draft_path(study_file: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.realpath(study_file))).hexdigest()[:24]
    return cache_root() / "drafts" / f"{name}.json"


def _digest(files: tuple[Path, ...]) -> str:
    """Of their contents. A file that is gone counts as changed."""
    digest = hashlib.sha256()
    for path in files:
        with contextlib.suppress(OSError), path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()
