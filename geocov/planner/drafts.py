"""Unsaved work, in the cache folder, where the next planner on a file will find it."""

import contextlib
import hashlib
import itertools
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import filelock

from geocov.errors import GeocovError, OutputError
from geocov.files.writing import replace_file
from geocov.folders import cache_root
from geocov.planner.history import Step
from geocov.study.contents import origin_of, with_former_names
from geocov.study.schema import Study, parse_study


class Draft(NamedTuple):
    """The steps of a history whose studies are in no file."""

    earlier: list[Step]
    """Work that loading the file put behind Undo."""
    present: Step | None
    """None if the page showed the saved study."""
    later: list[Step]
    """Work that Redo leads to."""


class Claim:
    """The sole use of one file's draft. Two planners would each replace the other's work in it."""

    def __init__(self) -> None:
        self._lock: filelock.BaseFileLock | None = None

    def move_to(self, study_file: Path) -> None:
        """Claim a file, and then give up the last one."""
        draft = draft_path(study_file)
        lock = filelock.FileLock(draft.with_suffix(".lock"), timeout=0, thread_local=False)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise GeocovError(
                f"{study_file} is already open in another planner; use that one"
            ) from None
        except OSError as error:
            raise OutputError(
                f"cannot keep unsaved work in {draft.parent}: {error.strerror}; set "
                "GEOCOV_CACHE_DIR to a folder that can be written"
            ) from None
        self.close()
        self._lock = lock

    def close(self) -> None:
        if self._lock:
            self._lock.release()
            self._lock = None


def draft_path(study_file: Path) -> Path:
    name = hashlib.sha256(os.fsencode(os.path.realpath(study_file))).hexdigest()[:24]
    return cache_root() / "drafts" / f"{name}.json"


def write_draft(study_file: Path, draft: Draft) -> None:
    """Replace a file's draft, or remove it if there is nothing to keep."""
    if not any(draft):
        draft_path(study_file).unlink(missing_ok=True)
        return
    kept = {
        "file": str(study_file),
        "earlier": [_as_json(step) for step in draft.earlier],
        "later": [_as_json(step) for step in draft.later],
    }
    present = _as_json(draft.present) if draft.present else {}
    replace_file(draft_path(study_file), json.dumps(kept | present).encode())


def read_draft(study_file: Path, saved: Study) -> Draft | None:
    """The draft of a file that holds `saved`. None if it is there but is damaged."""
    path = draft_path(study_file)
    if not path.exists():
        return Draft([], None, [])
    try:
        kept = json.loads(path.read_bytes())
        draft = Draft(
            [_as_step(each, study_file, saved) for each in kept.get("earlier", [])],
            _as_step(kept, study_file, saved) if "study" in kept else None,
            [_as_step(each, study_file, saved) for each in kept.get("later", [])],
        )
    except (OSError, ValueError, KeyError, TypeError, AttributeError, GeocovError):
        return None
    return draft if any(draft) else None


def move_draft_aside(study_file: Path) -> Path:
    """Give a damaged draft a name under which nothing will replace it, and return that."""
    draft = draft_path(study_file)
    endings = itertools.chain([".unread"], (f".unread-{number}" for number in itertools.count(2)))
    aside = next(path for path in map(draft.with_suffix, endings) if not os.path.lexists(path))
    try:
        return draft.replace(aside)
    except OSError as error:
        raise OutputError(
            f"cannot read or move the unsaved work in {draft}: {error.strerror}"
        ) from None


def note_copy(original: Path, copy: Path) -> None:
    """Record that work on a file went on in a copy beside it."""
    names = [*_copy_names(original), copy.name]
    replace_file(draft_path(original).with_suffix(".copies"), json.dumps(names).encode())


def copy_with_work(study_file: Path) -> Path | None:
    """The latest copy of a file, or of its copies, that has unsaved work."""
    for name in reversed(_copy_names(study_file)):
        copy = study_file.with_name(name)
        if len(name) <= len(study_file.name):  # a link's record, which could lead in a circle
            continue
        if found := copy_with_work(copy):
            return found
        if copy.is_file() and draft_path(copy).exists():
            return copy
    return None


def _copy_names(study_file: Path) -> list[str]:
    with contextlib.suppress(OSError, ValueError, TypeError):
        names = json.loads(draft_path(study_file).with_suffix(".copies").read_bytes())
        return [Path(name).name for name in names]
    return []


def _as_json(step: Step) -> dict[str, Any]:
    origin = origin_of(step.study)
    return {
        "digest": step.base,
        "study": step.study.model_dump(mode="json", exclude_none=True),
        "former_names": origin.former_names,
        "text": origin.file and origin.file.text,
        "set_aside": step.set_aside,
    }


def _as_step(kept: dict[str, Any], study_file: Path, saved: Study) -> Step:
    """Its study is a change to the text that it came from or, failing that, to the saved study."""
    source = saved
    if kept.get("text"):
        with contextlib.suppress(GeocovError):  # a site table that the text names may be gone
            source = parse_study(kept["text"], study_file, [])
    plain = Study.from_dict(kept["study"], saved.folder)
    study = source.replace(**dict(plain) | {"sites": plain.all_sites})
    return Step(
        with_former_names(study, dict(kept.get("former_names", {}))),
        "restore unsaved work",
        str(kept["digest"]),
        is_work=True,
        set_aside={owner: dict(keys) for owner, keys in kept.get("set_aside", {}).items()},
    )
