"""A run's warnings, as far as a client can read them."""

import itertools
import re

from geocov.engine.summary.summary import Summary, measures_in
from geocov.plots.wording import capitalised

_QUOTED = re.compile(r'"[^"]*"')
_FOR_THE_PLANNER = re.compile(r"\w_\w|\[\w|[/\\]\w+[/\\.]|\w\.[a-z]{2,8}\b|--\w| = |geocov \w")
"""A key, a table, a path, a file, a flag or a command."""


def in_plain_words(warning: str, summary: Summary) -> str:
    """A warning without its file and its advice to the planner; empty if nothing is left."""
    for file in summary.inputs:
        warning = warning.replace(f'": {file.path}: ', '": ')
    names = {site.name for site in summary.sites} | {each.name for each in summary.requirements}
    names |= summary.subscribers.keys()

    def is_plain(clause: str) -> bool:
        unnamed = _QUOTED.sub(lambda quote: "" if quote[0][1:-1] in names else quote[0], clause)
        return not _FOR_THE_PLANNER.search(unnamed)

    warning = measures_in(summary).in_text(warning)
    clauses = "; ".join(itertools.takewhile(is_plain, warning.split("; ")))
    return f"{capitalised(clauses)}." if clauses else ""
