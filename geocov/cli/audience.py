"""The units that a command prints in, and whom its figures are for.

They are found before it runs, so that its first warning, and an error in the study itself, are in
those units too. Whatever cannot be read here is left for the command to refuse.
"""

import contextlib
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from geocov.errors import GeocovError
from geocov.files.text import is_file, read_text
from geocov.measures import METRIC, Measures

_ASKS_FOR_US = re.compile(r"""^\s*["']?units["']?\s*=\s*["']+us["']""", re.M)


class Audience(NamedTuple):
    measures: Measures = METRIC
    whom: str | None = None
    """A sentence that says whom the figures are for, if there is any choice."""


def audience_of(arguments: Mapping[str, Any]) -> Audience:
    """From a command's arguments: its `study`, `results` or `before`, and its `subscriber`."""
    audience = Audience()
    subscriber = arguments.get("subscriber")
    study = arguments.get("study")
    results = arguments.get("results") or arguments.get("before")
    with contextlib.suppress(GeocovError):
        if isinstance(study, Path) and is_file(study):
            audience = _of_study(study, subscriber)
        elif isinstance(results, Path):
            audience = _of_results(results, subscriber)
    paths = [os.fspath(each) for each in arguments.values() if isinstance(each, Path)]
    return audience._replace(measures=audience.measures.keeping(paths))


def _of_study(path: Path, subscriber: str | None) -> Audience:
    """Site tables may be long, so a study is loaded only if its text gives a reason to."""
    from geocov.study.contents import LARGEST_FILE_BYTES, measures_of
    from geocov.study.schema import Study, find_subscriber

    text, _ = read_text(path, LARGEST_FILE_BYTES)
    measures = Measures("us" if _ASKS_FOR_US.search(text) else "metric")
    if measures.is_us or "subscribers" in text:
        with contextlib.suppress(GeocovError):
            study = Study.load(path)
            name = subscriber and find_subscriber(study, subscriber).name
            return Audience(measures_of(study), _whom(name, study.subscribers or ()))
    return Audience(measures)


def _of_results(folder: Path, subscriber: str | None) -> Audience:
    from geocov.engine.summary.summary import measures_in
    from geocov.results.reader import as_results

    summary = as_results(folder, subscriber).summary
    return Audience(measures_in(summary), _whom(summary.subscriber, summary.subscribers))


def _whom(subscriber: str | None, others: Collection[object]) -> str | None:
    if subscriber:
        return f'For the subscriber "{subscriber}"'
    return "For the study's own [receiver]; --subscriber chooses another" if others else None
