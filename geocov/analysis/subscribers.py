"""Asking a question for one of a study's subscribers."""

from pathlib import Path
from typing import NamedTuple

from geocov.files.rasters.side_files import files_behind
from geocov.study.inputs import study_files
from geocov.study.schema import Study, find_subscriber


class Chosen(NamedTuple):
    """One subscriber of a study; or, with no name, its own [receiver]."""

    name: str | None
    """As the study spells it."""
    whole: Study

    @property
    def study(self) -> Study:
        """Of that subscriber alone, so that the others and the requirements are never opened."""
        return self.whole.for_subscriber(self.name)

    @property
    def named_files(self) -> list[Path]:
        """All that the whole study names. No output may replace one, though it was not read."""
        return files_behind(study_files(self.whole))


def choose(study: Study, subscriber: str | None) -> Chosen:
    return Chosen(None if subscriber is None else find_subscriber(study, subscriber).name, study)


def for_whom(title: str, subscriber: str | None) -> str:
    """A title that says whose figures it heads."""
    return f"{title}, for {subscriber}" if subscriber else title
